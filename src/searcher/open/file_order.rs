//! Puts files in another order than the walk's.

use std::time::SystemTime;

use crate::request::{Sort, SortKey};
use crate::sys::path_of;
use crate::walk;

/// The time by which a file is ordered, if it is ordered by one and has it.
pub(crate) fn time_of(sort: Sort, path: &[u8]) -> Option<SystemTime> {
    let metadata = || path_of(path).metadata().ok();
    match sort.key() {
        SortKey::Path | SortKey::Time => None,
        SortKey::Modified => metadata()?.modified().ok(),
        SortKey::Accessed => metadata()?.accessed().ok(),
        SortKey::Created => metadata()?.created().ok(),
    }
}

/// Items with equal times keep their order, and those that have no time count as the latest.
pub(crate) fn apply<T>(sort: Sort, items: &mut [(Option<SystemTime>, T)], path: impl Fn(&T) -> &[u8]) {
    items.sort_by(|(a_time, a), (b_time, b)| {
        let ascending = match sort.key() {
            SortKey::Path => walk::order(path(a), path(b)),
            _ => (a_time.is_none(), a_time).cmp(&(b_time.is_none(), b_time)),
        };
        if matches!(sort, Sort::Descending(_)) { ascending.reverse() } else { ascending }
    });
}
