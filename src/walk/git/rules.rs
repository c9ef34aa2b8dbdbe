//! The rules of one ignore file.

use bstr::ByteSlice;
use gix_glob::pattern::{Case, Mode};
use gix_glob::{Pattern, wildmatch};

pub(super) struct Rules {
    patterns: Vec<Pattern>,
    /// How much of a path leads to the file's directory.
    base: usize,
}

impl Rules {
    pub fn parse(text: &[u8], base: usize) -> Self {
        Self { patterns: gix_ignore::parse(text, false).map(|(pattern, ..)| pattern).collect(), base }
    }

    /// Whether the last rule that matches, if one does, ignores the path.
    pub fn ignore(&self, path: &[u8], is_directory: bool, case: Case) -> Option<bool> {
        let path = &path[self.base..];
        let name = &path[path.rfind_byte(b'/').map_or(0, |slash| slash + 1)..];
        let applies = |pattern: &&Pattern| {
            let is_for_names = pattern.mode.contains(Mode::NO_SUB_DIR) && !pattern.mode.contains(Mode::ABSOLUTE);
            (is_directory || !pattern.mode.contains(Mode::MUST_BE_DIR))
                && matches(pattern, if is_for_names { name } else { path }, case)
        };
        self.patterns.iter().rev().find(applies).map(|pattern| !pattern.is_negative())
    }
}

/// Git takes the start that has no wildcard off both, which decides whether a `**` after it spans directories.
fn matches(pattern: &Pattern, path: &[u8], case: Case) -> bool {
    let (literal, rest) = pattern.text.split_at(pattern.first_wildcard_pos.unwrap_or(pattern.text.len()));
    let Some((start, path)) = path.split_at_checked(literal.len()) else { return false };
    let (starts_alike, mode) = match case {
        Case::Sensitive => (start == literal, wildmatch::Mode::empty()),
        Case::Fold => (start.eq_ignore_ascii_case(literal), wildmatch::Mode::IGNORE_CASE),
    };
    starts_alike && wildmatch(rest.into(), path.into(), mode | wildmatch::Mode::NO_MATCH_SLASH_LITERAL)
}
