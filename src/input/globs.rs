//! `--include`, `--exclude` and `--exclude-dir`, by grep's rules.

use std::ffi::CString;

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
        if glob.iter().any(|byte| matches!(byte, b'?' | b'[')) {
            sys::use_utf8_globs();
        }
        // No name holds a NUL, so a glob that does matches none.
        self.0.extend(CString::new(glob).map(|glob| (glob, verdict)));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether a path is left out. A glob may match all of it, or any part of it that follows a slash.
    /// The last glob that matches decides. If none does, a list that starts by including excludes.
    pub fn exclude(&self, path: &[u8]) -> bool {
        let Some((_, first)) = self.0.first() else { return false };
        let Ok(path) = CString::new(path) else { return false };
        let starts = || [0].into_iter().chain(memchr::memchr_iter(b'/', path.as_bytes()).map(|slash| slash + 1));
        let matches = |glob: &CString| starts().any(|start| sys::glob_matches(glob, &path.as_c_str()[start..]));
        match self.0.iter().rev().find(|(glob, _)| matches(glob)) {
            Some((_, verdict)) => *verdict == Verdict::Exclude,
            None => *first == Verdict::Include,
        }
    }
}
