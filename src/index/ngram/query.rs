//! Finds the blocks that have all the grams of some spelling of a needle.
//!
//! A needle in any case has too many spellings to try one by one. But the next gram depends only on
//! the last few bytes, so spellings that end alike share one set of the blocks that are still alive.

use super::rows::GramRows;
use super::{OVERHANG, row_of, trigrams};
use crate::index::blocks::Blocks;
use crate::index::steps::NeedleStep;
use crate::index::store::{FormatVersion, IndexContainer, IndexError};
use crate::simd::word_at;

/// With more endings than this they are all joined, as at a wildcard.
const MAX_ENDINGS: usize = 32;

/// Takes the blocks of one ending to another, if they have a bit in all these rows.
struct Edge {
    from: usize,
    to: usize,
    rows: Vec<usize>,
}

/// A needle with this many grams is rare enough without its trigrams.
const ENOUGH_GRAMS: usize = 12;

/// What to look up for one needle in each of a segment's tables.
pub(in crate::index) struct NeedleGrams {
    grams: Option<Grams>,
    trigrams: Option<Grams>,
}

impl NeedleGrams {
    /// `None` if the needle is too short for either table.
    pub fn new(steps: &[NeedleStep], gram: usize, format: FormatVersion) -> Option<Self> {
        let grams = Grams::new(steps, gram, |bytes| row_of(word_at(bytes, 0), gram));
        let wants_trigrams =
            gram > 3 && format >= FormatVersion::Third && (grams.is_none() || steps.len() < gram + ENOUGH_GRAMS);
        let trigrams = wants_trigrams.then(|| Grams::new(steps, 3, trigrams::row_of)).flatten();
        (grams.is_some() || trigrams.is_some()).then_some(Self { grams, trigrams })
    }

    /// Adds the blocks in which the needle may start to `found`.
    pub fn search(&self, segment: &IndexContainer, found: &mut Blocks) -> Result<(), IndexError> {
        let mut blocks = vec![u8::MAX; found.width()];
        let rows = GramRows::of_grams(segment, blocks.len())?;
        if let Some(trigrams) = &self.trigrams
            && let Some(rows) = GramRows::of_trigrams(segment)?
        {
            trigrams.narrow(rows, &mut blocks)?;
        }
        let mut blocks = blocks.repeat(rows.tagging().count());
        if let Some(grams) = &self.grams {
            grams.narrow(rows, &mut blocks)?;
        }
        found.add_bits(&blocks);
        Ok(())
    }
}

/// The edges of each step of a needle.
struct Grams(Vec<Vec<Edge>>);

impl Grams {
    /// `None` if some spelling of the needle has no whole gram.
    fn new(steps: &[NeedleStep], gram: usize, row: impl Fn(&[u8]) -> usize) -> Option<Self> {
        let mut layers = Vec::new();
        let mut endings = vec![Vec::new()];
        let mut has_gram = false;
        for step in NeedleStep::fitting(steps, OVERHANG) {
            let mut edges = Vec::new();
            let mut next = Vec::<Vec<u8>>::new();
            for (from, ending) in endings.iter().enumerate() {
                let spellings = step.extend(std::slice::from_ref(ending)).filter(|_| endings.len() <= MAX_ENDINGS);
                let mut spellings = spellings.unwrap_or_else(|| vec![Vec::new()]);
                spellings.iter_mut().for_each(|bytes| bytes.make_ascii_lowercase());
                spellings.dedup();
                for mut bytes in spellings {
                    let rows = bytes.windows(gram).map(&row).collect();
                    bytes.drain(..bytes.len().saturating_sub(gram - 1));
                    let to = next.iter().position(|known| *known == bytes).unwrap_or(next.len());
                    next.extend((to == next.len()).then_some(bytes));
                    edges.push(Edge { from, to, rows });
                }
            }
            has_gram |= edges.iter().all(|edge| !edge.rows.is_empty());
            layers.push(edges);
            endings = next;
        }
        has_gram.then_some(Self(layers))
    }

    /// Removes the blocks in which the needle cannot start.
    fn narrow(&self, table: GramRows, blocks: &mut [u8]) -> Result<(), IndexError> {
        let width = blocks.len();
        let mut buffer = vec![0; width];
        let is_empty = |blocks: &[u8]| blocks.iter().fold(0, |any, bits| any | bits) == 0;
        // One set of `width` bytes for each ending.
        let mut alive = blocks.to_vec();
        blocks.fill(0);
        let mut next = Vec::new();
        let mut passing = vec![0; width];
        for edges in &self.0 {
            next.clear();
            next.resize(edges.iter().map(|edge| (edge.to + 1) * width).max().unwrap_or(0), 0);
            for Edge { from, to, rows } in edges.iter().filter(|edge| !is_empty(&alive[edge.from * width..][..width])) {
                passing.copy_from_slice(&alive[from * width..][..width]);
                for row in rows {
                    table.read(*row, &mut buffer)?;
                    passing.iter_mut().zip(&buffer).for_each(|(bits, row)| *bits &= row);
                }
                next[to * width..].iter_mut().zip(&passing).for_each(|(bits, passing)| *bits |= passing);
            }
            if is_empty(&next) {
                return Ok(());
            }
            std::mem::swap(&mut alive, &mut next);
        }
        alive.chunks(width).for_each(|ending| blocks.iter_mut().zip(ending).for_each(|(bits, alive)| *bits |= alive));
        Ok(())
    }
}
