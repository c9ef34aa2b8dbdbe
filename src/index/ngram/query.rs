//! Finds the blocks that have all the grams of some spelling of a needle.
//!
//! A needle in any case has too many spellings to try one by one. But the next gram depends only on
//! the last few bytes, so spellings that end alike share one set of the blocks that are still alive.

use super::{OVERHANG, ROW_COUNT, ROWS, row_of};
use crate::index::blocks::Blocks;
use crate::index::steps::Step;
use crate::index::store::{Container, IndexError};
use crate::simd::word_at;

/// With more endings than this they are all joined, as at a wildcard.
const MAX_ENDINGS: usize = 32;

/// Takes the blocks of one ending to another, if they have a bit in all these rows.
struct Edge {
    from: usize,
    to: usize,
    rows: Vec<usize>,
}

/// The edges of each step of a needle.
pub(in crate::index) struct Grams(Vec<Vec<Edge>>);

impl Grams {
    /// `None` if some spelling of the needle has no whole gram.
    pub fn new(steps: &[Step], gram: usize) -> Option<Self> {
        let row = |bytes: &[u8]| row_of(word_at(bytes, 0), gram);
        let mut layers = Vec::new();
        let mut endings = vec![Vec::new()];
        let mut has_gram = false;
        for step in Step::fitting(steps, OVERHANG) {
            let mut edges = Vec::new();
            let mut next = Vec::<Vec<u8>>::new();
            for (from, ending) in endings.iter().enumerate() {
                let spellings = step.extend(std::slice::from_ref(ending)).filter(|_| endings.len() <= MAX_ENDINGS);
                let mut spellings = spellings.unwrap_or_else(|| vec![Vec::new()]);
                spellings.iter_mut().for_each(|bytes| bytes.make_ascii_lowercase());
                spellings.dedup();
                for mut bytes in spellings {
                    let rows = bytes.windows(gram).map(row).collect();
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

    /// Adds the blocks in which the needle may start to `found`.
    pub fn search(&self, segment: &Container, found: &mut Blocks) -> Result<(), IndexError> {
        let table = segment.section(ROWS)?;
        let width = found.len().div_ceil(8);
        if table.len != ROW_COUNT * width || width == 0 {
            return Err(IndexError::Damaged);
        }
        let is_empty = |blocks: &[u8]| blocks.iter().fold(0, |any, bits| any | bits) == 0;
        // One set of `width` bytes for each ending.
        let mut alive = vec![u8::MAX; width];
        let mut next = Vec::new();
        let mut passing = vec![0; width];
        for edges in &self.0 {
            next.clear();
            next.resize(edges.iter().map(|edge| (edge.to + 1) * width).max().unwrap_or(0), 0);
            for Edge { from, to, rows } in edges.iter().filter(|edge| !is_empty(&alive[edge.from * width..][..width])) {
                passing.copy_from_slice(&alive[from * width..][..width]);
                for row in rows {
                    passing
                        .iter_mut()
                        .zip(table.get(row * width..(row + 1) * width)?)
                        .for_each(|(bits, row)| *bits &= row);
                }
                next[to * width..].iter_mut().zip(&passing).for_each(|(bits, passing)| *bits |= passing);
            }
            if is_empty(&next) {
                return Ok(());
            }
            std::mem::swap(&mut alive, &mut next);
        }
        alive.chunks(width).for_each(|blocks| found.add_bits(blocks));
        Ok(())
    }
}
