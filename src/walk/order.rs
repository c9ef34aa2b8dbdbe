//! The order of a walk.

use std::cmp::Ordering;

use super::entry::Entry;

/// By bytes, except that a directory's entries come before a longer name.
pub(crate) fn order(a: &[u8], b: &[u8]) -> Ordering {
    let shared = crate::simd::common_prefix(a, b);
    let rank = |path: &[u8]| path.get(shared).map(|&byte| if byte == b'/' { 0 } else { byte });
    rank(a).cmp(&rank(b))
}

/// Part of a walk: from one path on, and up to another.
#[derive(Default)]
pub(crate) struct PathSpan {
    pub from: Option<Vec<u8>>,
    pub to: Option<Vec<u8>>,
}

impl PathSpan {
    /// Whether an entry is in it, or is a directory that leads into it.
    pub fn reaches(&self, Entry { path, .. }: &Entry) -> bool {
        let leads_to = |from: &[u8]| from.strip_prefix(&path[..]).is_some_and(|rest| rest.starts_with(b"/"));
        self.from.as_ref().is_none_or(|from| order(path, from).is_ge() || leads_to(from))
            && self.to.as_ref().is_none_or(|to| order(path, to).is_lt())
    }
}
