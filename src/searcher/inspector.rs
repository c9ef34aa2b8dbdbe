//! Lets the caller look at the start of each input, for the causes of missed matches.

use super::events::Hint;
use super::selection::Selection;
use crate::input::Head;

/// An input that the scan has begun to read.
pub(crate) struct InputHead<'a> {
    pub head: Head<'a>,
    pub selection: &'a Selection,
    /// Whether it was found in a directory.
    pub is_inside: bool,
    /// Whether the search has selected something already.
    pub has_selected: bool,
}

pub(crate) trait Inspector: Sync {
    fn inspect(&self, sighting: InputHead) -> Option<Hint>;
}
