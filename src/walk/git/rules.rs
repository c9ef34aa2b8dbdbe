//! The rules of one ignore file, as git reads them.

use std::borrow::Cow;

use gix_glob::pattern::{Case, Mode};
use gix_glob::{Pattern, wildmatch};

use crate::walk::globs::Verdict;
use crate::walk::rule_set::{Glob, RuleSet};

pub(super) struct GitGlob {
    pattern: Pattern,
    case: Case,
}

pub(super) struct IgnoreFile {
    pub globs: RuleSet<GitGlob>,
    /// How much of a path from the top of the work tree leads to the file's directory.
    pub base: usize,
}

impl IgnoreFile {
    pub fn parse(text: &[u8], base: usize, case: Case) -> Self {
        let globs = gix_ignore::parse(text, false).map(|(pattern, ..)| GitGlob { pattern, case }).collect();
        Self { globs: RuleSet::new(globs, case == Case::Fold), base }
    }
}

impl Glob for GitGlob {
    fn text(&self) -> &[u8] {
        &self.pattern.text
    }

    fn verdict<'p>(&self, name: &[u8], path: &dyn Fn() -> Cow<'p, [u8]>, is_directory: bool) -> Option<Verdict> {
        let mode = self.pattern.mode;
        let is_for_names = mode.contains(Mode::NO_SUB_DIR) && !mode.contains(Mode::ABSOLUTE);
        let applies = (is_directory || !mode.contains(Mode::MUST_BE_DIR))
            && if is_for_names { self.matches(name) } else { self.matches(&path()) };
        applies.then(|| if self.pattern.is_negative() { Verdict::Include } else { Verdict::Exclude })
    }
}

impl GitGlob {
    /// Git takes the start that has no wildcard off both, which decides whether a `**` after it spans directories.
    fn matches(&self, path: &[u8]) -> bool {
        let pattern = &self.pattern;
        let (literal, rest) = pattern.text.split_at(pattern.first_wildcard_pos.unwrap_or(pattern.text.len()));
        let Some((start, path)) = path.split_at_checked(literal.len()) else { return false };
        let (starts_alike, mode) = match self.case {
            Case::Sensitive => (start == literal, wildmatch::Mode::empty()),
            Case::Fold => (start.eq_ignore_ascii_case(literal), wildmatch::Mode::IGNORE_CASE),
        };
        starts_alike && wildmatch(rest.into(), path.into(), mode | wildmatch::Mode::NO_MATCH_SLASH_LITERAL)
    }
}
