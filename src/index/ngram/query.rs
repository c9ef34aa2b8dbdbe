//! Finds the blocks that have all the grams of a needle.

use super::{OVERHANG, ROW_COUNT, ROWS, row_of};
use crate::index::plan::{Blocks, Step};
use crate::index::store::{Container, Fault};

/// More grams than this seldom rule out another block.
const MAX_CLAUSES: usize = 32;
/// A gram with more spellings than this is in nearly every block.
const MAX_SPELLINGS: usize = 16;

/// For each of some grams of a needle, the rows of its spellings. A block needs a bit in one row of each.
pub(in crate::index) struct Clauses(Vec<Vec<usize>>);

impl Clauses {
    /// `None` if the needle has no whole gram.
    pub fn new(steps: &[Step], gram: usize) -> Option<Self> {
        let starts = 0..Step::fitting(steps, OVERHANG).len();
        let mut clauses: Vec<Vec<usize>> = starts.filter_map(|start| rows(&steps[start..], gram)).collect();
        // Sorting by hash also mixes the grams, so those that are kept come from all over the needle.
        clauses.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        clauses.dedup();
        clauses.truncate(MAX_CLAUSES);
        (!clauses.is_empty()).then_some(Self(clauses))
    }

    /// Adds the blocks in which the needle may start to `found`.
    pub fn search(&self, segment: &Container, found: &mut Blocks) -> Result<(), Fault> {
        let (table, width) = (segment.section(ROWS)?, found.len().div_ceil(8));
        if table.len != ROW_COUNT * width {
            return Err(Fault::Damaged);
        }
        let (mut alive, mut clause) = (vec![u8::MAX; width], vec![0; width]);
        for rows in &self.0 {
            clause.fill(0);
            for row in rows {
                clause.iter_mut().zip(table.get(row * width..(row + 1) * width)?).for_each(|(bits, row)| *bits |= row);
            }
            alive.iter_mut().zip(&clause).for_each(|(bits, clause)| *bits &= clause);
            if alive.iter().fold(0, |any, bits| any | bits) == 0 {
                return Ok(());
            }
        }
        found.add_bits(&alive);
        Ok(())
    }
}

/// The rows of every gram that `steps` can begin with, if they are sure to begin with a whole one.
fn rows(steps: &[Step], gram: usize) -> Option<Vec<usize>> {
    let (mut steps, mut partial, mut rows) = (steps.iter(), vec![Vec::new()], Vec::new());
    while !partial.is_empty() {
        partial = steps.next()?.extend(&partial)?;
        partial.iter_mut().for_each(|bytes| bytes.make_ascii_lowercase());
        partial.sort_unstable();
        partial.dedup();
        let whole = partial.extract_if(.., |bytes| bytes.len() >= gram);
        rows.extend(
            whole.map(|bytes| row_of(bytes[..gram].iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)), gram)),
        );
    }
    rows.sort_unstable();
    rows.dedup();
    (rows.len() <= MAX_SPELLINGS).then_some(rows)
}
