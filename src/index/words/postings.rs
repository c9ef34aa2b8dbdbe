//! One term's postings: its document frequency, and for each part the gap from the part before,
//! the term frequency, and the gaps between positions. Each code's parameter is the gap to expect.

use super::FileShare;
use super::bits::{BitWriter, PostingBitReader};
use crate::index::store::IndexError;

/// The parameter for the gaps between `count` numbers below `range`.
#[inline]
fn parameter(range: u64, count: u64) -> u32 {
    // Words cluster, so the usual gap is well under the mean.
    (range / count.saturating_add(1).saturating_mul(2)).clamp(1, 1 << 28).ilog2()
}

/// Tells which part a word of the segment is in.
pub(super) struct PartTable {
    /// The number of each part's first word, and then the total.
    starts: Vec<u32>,
    /// The part of every `STEP`th word.
    landmarks: Vec<u32>,
}

impl PartTable {
    const STEP: usize = 32;

    pub fn new(parts: &[FileShare]) -> Self {
        let mut starts = vec![0];
        let mut landmarks = Vec::new();
        for (number, part) in parts.iter().enumerate() {
            starts.push(starts[number] + part.words as u32);
            landmarks.resize((starts[number + 1] as usize).div_ceil(Self::STEP), number as u32);
        }
        Self { starts, landmarks }
    }

    #[inline]
    fn part_of(&self, word: u32) -> usize {
        let first = self.landmarks[word as usize / Self::STEP] as usize;
        first + self.starts[first + 1..].iter().take_while(|&&start| start <= word).count()
    }
}

/// Writes the postings of a term that occurs at these word numbers of the segment.
pub(super) fn encode(mut occurrences: &[u32], parts: &PartTable, out: &mut BitWriter) {
    let mut postings = Vec::with_capacity(occurrences.len().min(parts.starts.len()));
    let starts = &parts.starts;
    while let Some(&first) = occurrences.first() {
        let part = parts.part_of(first);
        let (inside, rest) = occurrences.split_at(occurrences.iter().take_while(|&&at| at < starts[part + 1]).count());
        postings.push((part, inside));
        occurrences = rest;
    }
    out.code(postings.len() as u32 - 1, 0);
    let part_parameter = parameter(starts.len() as u64 - 1, postings.len() as u64);
    let mut next_part = 0;
    for (part, positions) in postings {
        out.code((part - next_part) as u32, part_parameter);
        next_part = part + 1;
        out.code(positions.len() as u32 - 1, 0);
        let k = parameter(u64::from(starts[part + 1] - starts[part]), positions.len() as u64);
        let mut next = starts[part];
        for &position in positions {
            out.code(position - next, k);
            next = position + 1;
        }
    }
}

/// Calls `visit` with each part's number and the positions in it.
pub(super) fn decode(
    bytes: &[u8],
    parts: &[FileShare],
    mut visit: impl FnMut(usize, &[u64]),
) -> Result<(), IndexError> {
    let mut reader = PostingBitReader { bytes, at: 0 };
    let mut code = |k: u32| reader.code(k).ok_or(IndexError::Damaged);
    let frequency = code(0)? + 1;
    let part_parameter = parameter(parts.len() as u64, frequency);
    let mut part = 0;
    let mut positions = Vec::new();
    for _ in 0..frequency {
        part += code(part_parameter)? as usize;
        let count = code(0)? + 1;
        let k = parameter(parts.get(part).ok_or(IndexError::Damaged)?.words, count);
        let mut next = 0;
        positions.clear();
        for _ in 0..count {
            next += code(k)? + 1;
            positions.push(next - 1);
        }
        visit(part, &positions);
        part += 1;
    }
    Ok(())
}
