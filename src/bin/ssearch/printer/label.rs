//! How an input is named in the output.

use std::borrow::Cow;

use ssearch::command::results::{Commit, Part, Place};

/// Which results name their input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Names {
    Always,
    Never,
    #[default]
    InsideDirectories,
}

#[derive(Debug)]
pub(crate) struct InputLabel<'a> {
    /// The path, escaped if the output is a terminal.
    pub name: Cow<'a, [u8]>,
    pub is_shown: bool,
    pub commit: Option<&'a Commit>,
    pub sheets: &'a [String],
    /// The input's absolute path for a URL, if paths are hyperlinks.
    pub link: Option<Vec<u8>>,
    /// The width to which numbers are padded.
    pub width: usize,
}

impl InputLabel<'_> {
    /// The name of the sheet that a place is in.
    #[inline]
    pub fn sheet(&self, place: Place) -> Option<&str> {
        if let Part::Sheet(index) = place.part { self.sheets.get(index as usize).map(String::as_str) } else { None }
    }
}
