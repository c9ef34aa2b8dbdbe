//! Puts the files of a search in another order than the walk's.

use std::cmp::Ordering;
use std::sync::Arc;
use std::time::SystemTime;

use crate::searcher::{Event, InputInfo, Notice};
use crate::sys::path_of;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SortKey {
    Path,
    Modified,
    Accessed,
    Created,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sort {
    pub key: SortKey,
    pub is_reversed: bool,
}

impl Sort {
    /// Items with equal times keep their order, and those that have no time count as the latest.
    pub fn apply<T>(self, items: Vec<T>, path: impl Fn(&T) -> &[u8]) -> impl Iterator<Item = T> {
        let time = |item: &T| match self.key {
            SortKey::Path => None,
            SortKey::Modified => path_of(path(item)).metadata().ok()?.modified().ok(),
            SortKey::Accessed => path_of(path(item)).metadata().ok()?.accessed().ok(),
            SortKey::Created => path_of(path(item)).metadata().ok()?.created().ok(),
        };
        let mut timed: Vec<(Option<SystemTime>, T)> = items.into_iter().map(|item| (time(&item), item)).collect();
        let compare = |(a_time, a): &(Option<SystemTime>, T), (b_time, b): &(Option<SystemTime>, T)| match self.key {
            SortKey::Path => crate::walk::order(path(a), path(b)),
            _ => (a_time.is_none(), a_time).cmp(&(b_time.is_none(), b_time)),
        };
        timed.sort_by(|a, b| if self.is_reversed { Ordering::reverse(compare(a, b)) } else { compare(a, b) });
        timed.into_iter().map(|(_, item)| item)
    }
}

type Events = Vec<Event<Vec<u8>>>;

/// Holds the output of each input until the search is over. Only the files that have some need their times read.
pub(super) struct Sorter {
    sort: Sort,
    held: Vec<(Arc<InputInfo>, Events)>,
}

impl Sorter {
    pub fn new(sort: Sort) -> Self {
        Self { sort, held: Vec::new() }
    }

    /// Gives back the events that belong to no input.
    pub fn hold(&mut self, events: Events) -> Events {
        let mut others = Vec::new();
        for event in events {
            match (&event, self.held.last_mut()) {
                (Event::Results(input, ..) | Event::Notice(Notice::End(input, _)), Some((last, own)))
                    if Arc::ptr_eq(input, last) =>
                {
                    own.push(event)
                }
                (Event::Results(input, ..) | Event::Notice(Notice::End(input, _)), _) => {
                    self.held.push((Arc::clone(input), vec![event]))
                }
                _ => others.push(event),
            }
        }
        others
    }

    pub fn into_sorted(self) -> Events {
        self.sort.apply(self.held, |(input, _)| &input.path).flat_map(|(_, events)| events).collect()
    }
}
