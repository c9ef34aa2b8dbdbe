//! `--include`, `--exclude` and `--exclude-dir`, by grep's rules.

use std::ffi::CString;

use crate::input::Choice;
use crate::sys;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Include,
    Exclude,
}

/// Globs in the order given.
#[derive(Debug, Default)]
pub(crate) struct Globs(Vec<(CString, Verdict)>);

impl Globs {
    pub fn push(&mut self, glob: &[u8], verdict: Verdict) {
        // No name holds a NUL, so a glob that does matches none.
        self.0.extend(CString::new(glob).map(|glob| (glob, verdict)));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn exclude(&self, path: &[u8]) -> bool {
        self.choose(path) != Choice::Included
    }

    /// A glob may match all of a path, or any part of it that follows a slash. The last glob that matches decides.
    /// If none does, a list that starts by including passes the path over.
    #[inline]
    pub fn choose(&self, path: &[u8]) -> Choice {
        let Some((_, first)) = self.0.first() else { return Choice::Included };
        let Ok(path) = CString::new(path) else { return Choice::Included };
        let starts = || [0].into_iter().chain(memchr::memchr_iter(b'/', path.as_bytes()).map(|slash| slash + 1));
        let matches = |glob: &CString| starts().any(|start| sys::glob_matches(glob, &path.as_c_str()[start..]));
        match self.0.iter().rev().find(|(glob, _)| matches(glob)) {
            Some((_, Verdict::Exclude)) => Choice::Excluded,
            None if *first == Verdict::Include => Choice::PassedOver,
            _ => Choice::Included,
        }
    }
}
