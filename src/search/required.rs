//! What a match must hold, which is all that an index is told of a search.

use std::sync::Arc;

use super::case::Case;
use super::needles::Needles;

/// Where the strings lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Site {
    /// They are the matches, and every occurrence is one.
    Match,
    /// A match starts with one.
    Start,
}

#[derive(Clone, Debug)]
pub(crate) struct Required {
    pub strings: Arc<Needles>,
    pub case: Case,
    pub site: Site,
}
