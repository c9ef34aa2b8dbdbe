//! Some of the needles of a list.

use std::sync::Arc;

use crate::matcher::{NeedleId, Needles};

/// The needles that one engine looks for.
#[derive(Clone)]
pub(super) struct Subset {
    pub needles: Arc<Needles>,
    pub ids: Arc<[NeedleId]>,
}

impl Subset {
    pub fn with(&self, ids: Vec<NeedleId>) -> Self {
        Self { needles: Arc::clone(&self.needles), ids: ids.into() }
    }

    pub fn texts(&self) -> impl Iterator<Item = &[u8]> {
        self.ids.iter().map(|&id| self.needles.get(id))
    }

    pub fn bytes(&self) -> usize {
        self.texts().map(<[u8]>::len).sum()
    }

    /// For each byte, whether some needle has it.
    pub fn alphabet(&self) -> [bool; 256] {
        let mut has = [false; 256];
        self.texts().flatten().for_each(|&byte| has[usize::from(byte)] = true);
        has
    }

    /// About what a byte tells. A letter of prose carries four bits, and a base of DNA two.
    pub fn bits_per_byte(&self) -> u32 {
        self.alphabet().iter().filter(|&&has| has).count().max(2).ilog2().min(4)
    }
}
