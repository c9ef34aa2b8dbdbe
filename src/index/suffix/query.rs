//! Counts and locates a needle by binary search.

use std::cmp::Ordering;
use std::ops::Range;

use super::{POSITION_BITS, POSITIONS, SAMPLE_BYTES, SAMPLE_EVERY, SAMPLES, TEXT};
use crate::index::blocks::Blocks;
use crate::index::steps::NeedleStep;
use crate::index::store::{IndexContainer, IndexError, Section};
use crate::index::{BLOCK, TAIL};

/// When case is ignored, a needle is followed until it has more spellings in the text than this,
const MAX_SPELLINGS: usize = 32;
/// or fewer occurrences than this.
const FEW_OCCURRENCES: usize = 4;

/// The part of a needle that is looked up: the longest range with no wildcard that a segment is sure to hold.
pub(in crate::index) struct Pattern {
    /// How many bytes of the needle come before it.
    lead: usize,
    steps: Vec<NeedleStep>,
}

impl Pattern {
    pub fn new(steps: &[NeedleStep]) -> Option<Self> {
        let mut best: Option<Self> = None;
        let mut lead = 0;
        for run in NeedleStep::fitting(steps, TAIL).split(|step| *step == NeedleStep::Any) {
            if run.len() > best.as_ref().map_or(0, |best| best.steps.len()) {
                best = Some(Self { lead, steps: run.to_vec() });
            }
            // Past a character whose spellings differ in length, the lead would be unknown.
            if !run.iter().all(NeedleStep::is_one_byte) {
                break;
            }
            lead += run.len() + 1;
        }
        best
    }

    /// About how many binary searches it takes.
    pub fn cost(&self) -> usize {
        1 + 4 * self.steps.iter().filter(|step| matches!(step, NeedleStep::Cases(_))).count().min(12)
    }
}

pub(in crate::index) struct SuffixArray<'a> {
    text: Section<'a>,
    positions: Section<'a>,
    samples: Section<'a>,
}

/// The first index in `range` for which `is_before` is false.
fn partition(
    mut range: Range<usize>,
    is_before: impl Fn(usize) -> Result<bool, IndexError>,
) -> Result<usize, IndexError> {
    while !range.is_empty() {
        let middle = range.start.midpoint(range.end);
        if is_before(middle)? { range.start = middle + 1 } else { range.end = middle }
    }
    Ok(range.start)
}

impl<'a> SuffixArray<'a> {
    pub fn new(segment: &'a IndexContainer) -> Result<Self, IndexError> {
        Ok(Self {
            text: segment.section(TEXT)?,
            positions: segment.section(POSITIONS)?,
            samples: segment.section(SAMPLES)?,
        })
    }

    /// The length of the text, with its tail.
    pub fn len(&self) -> usize {
        self.text.len
    }

    fn position(&self, rank: usize) -> Result<usize, IndexError> {
        let at = rank * POSITION_BITS / 8;
        let shift = rank * POSITION_BITS % 8;
        let word = self.positions.get(at..at + 4)?.iter().rfold(0, |word, &byte| word << 8 | usize::from(byte));
        Ok(word >> shift & ((1 << POSITION_BITS) - 1))
    }

    /// Compares the suffix of some rank, cut to the needle's length, with the needle.
    fn compare(&self, rank: usize, needle: &[u8]) -> Result<Ordering, IndexError> {
        let position = self.position(rank)?;
        Ok(self.text.get(position..self.len().min(position + needle.len()))?.cmp(needle))
    }

    /// Compares a sampled suffix, from its stored bytes if they can tell.
    fn compare_sample(&self, sample: usize, needle: &[u8]) -> Result<Ordering, IndexError> {
        let known = needle.len().min(SAMPLE_BYTES);
        let stored = self.samples.get(sample * SAMPLE_BYTES..sample * SAMPLE_BYTES + known)?;
        match stored.cmp(&needle[..known]) {
            // A zero at the end may be padding.
            Ordering::Equal if known < needle.len() || stored.last() == Some(&0) => {
                self.compare(sample * SAMPLE_EVERY, needle)
            }
            order => Ok(order),
        }
    }

    /// The ranks of the suffixes that start with `needle`.
    fn find(&self, needle: &[u8]) -> Result<Range<usize>, IndexError> {
        let bound = |is_before: fn(Ordering) -> bool| {
            let samples = 0..self.len().div_ceil(SAMPLE_EVERY);
            let sample = partition(samples, |sample| self.compare_sample(sample, needle).map(is_before))?;
            let ranks = sample.saturating_sub(1) * SAMPLE_EVERY..self.len().min(sample * SAMPLE_EVERY);
            partition(ranks, |rank| self.compare(rank, needle).map(is_before))
        };
        let start = bound(Ordering::is_lt)?;
        let is_absent = start == self.len() || self.compare(start, needle)?.is_ne();
        Ok(start..if is_absent { start } else { bound(Ordering::is_le)? })
    }

    /// How many occurrences start in the first `size` bytes. The needle is no longer than a tail.
    pub fn count(&self, needle: &[u8], size: usize) -> Result<u64, IndexError> {
        let in_tail = self.text.get(size..self.len())?.windows(needle.len()).filter(|&window| window == needle).count();
        Ok(self.find(needle)?.len().saturating_sub(in_tail) as u64)
    }

    /// Adds the blocks in which the needle may start to `found`.
    pub fn search(&self, pattern: &Pattern, found: &mut Blocks) -> Result<(), IndexError> {
        let mut spellings = vec![Vec::new()];
        let mut runs = Vec::new();
        for (number, step) in pattern.steps.iter().enumerate() {
            spellings = step.extend(&spellings).unwrap_or_default();
            // Only a step that branches, or the last, is worth a look.
            if matches!(step, NeedleStep::Byte(_)) && number + 1 < pattern.steps.len() {
                continue;
            }
            runs = spellings.iter().map(|spelling| self.find(spelling)).collect::<Result<_, _>>()?;
            let mut occurs = runs.iter().map(|run| !run.is_empty());
            spellings.retain(|_| occurs.next() == Some(true));
            if spellings.len() > MAX_SPELLINGS || runs.iter().map(Range::len).sum::<usize>() < FEW_OCCURRENCES {
                break;
            }
        }
        // So many occurrences leave few blocks without one, unless they cluster, and take long to list.
        if runs.iter().map(Range::len).sum::<usize>() > 8 * found.segment_blocks() {
            found.fill();
            return Ok(());
        }
        for rank in runs.into_iter().flatten() {
            // A match that starts before this segment, or in its tail, is a neighbour's.
            if let Some(start) = self.position(rank)?.checked_sub(pattern.lead) {
                found.add(start / BLOCK);
            }
        }
        Ok(())
    }
}
