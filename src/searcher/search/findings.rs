//! What a chunk's search found. The merge trims it, and a sink is given what is left.

use super::found::{FoundLines, Run};
use super::hits::{FoundHits, ListedHit};
use super::sequences::FoundSequences;

pub(crate) enum Findings {
    Lines(FoundLines),
    Hits(FoundHits),
    Sequences(Box<FoundSequences>),
}

impl Findings {
    pub fn stopped_at(&self) -> Option<usize> {
        match self {
            Self::Lines(found) => found.stopped_at,
            Self::Hits(found) => found.stopped_at,
            Self::Sequences(_) => None,
        }
    }

    /// How many lines or hits were found, apart from those on the chunk boundaries.
    pub fn count(&self) -> u64 {
        match self {
            Self::Lines(found) => found.count,
            Self::Hits(found) => found.unlisted + found.listed.len() as u64,
            Self::Sequences(found) => found.selected.count,
        }
    }

    /// Whether matches were dropped because the input is in no known language.
    pub fn lacks_language(&self) -> bool {
        matches!(
            self,
            Self::Lines(FoundLines { lacks_language: true, .. }) | Self::Hits(FoundHits { lacks_language: true, .. })
        )
    }

    pub fn footprint(&self) -> usize {
        match self {
            Self::Lines(found) => found.runs.len() * size_of::<Run>(),
            Self::Hits(found) => found.listed.len() * size_of::<ListedHit>(),
            Self::Sequences(found) => found.footprint(),
        }
    }
}
