//! A limit on what is reported of a whole search, and the account of what it left out.

use std::cmp::Reverse;
use std::collections::BTreeMap;

/// What [`Request::max_total`](crate::Request::max_total) kept from being reported.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LeftOut {
    /// How many results, or in a list of inputs how many names.
    pub count: u64,
    /// How many inputs had something left out.
    pub inputs: u64,
    by_directory: BTreeMap<Vec<u8>, u64>,
}

impl LeftOut {
    /// Each directory with how much was left out of its own files, the greatest first.
    pub fn directories(&self) -> Vec<(&[u8], u64)> {
        let mut directories = Vec::from_iter(self.by_directory.iter().map(|(path, &count)| (&path[..], count)));
        directories.sort_by_key(|&(_, count)| Reverse(count));
        directories
    }

    /// `is_new` is whether nothing has been left out of this input before.
    pub(crate) fn add(&mut self, path: &[u8], count: u64, is_new: bool) {
        if count > 0 {
            self.count += count;
            self.inputs += u64::from(is_new);
            let directory = memchr::memrchr(b'/', path).map_or(&b"."[..], |slash| &path[..slash.max(1)]);
            *self.by_directory.entry(directory.into()).or_default() += count;
        }
    }
}

#[derive(Default)]
pub(crate) struct TotalLimit {
    /// How many more results or names may be reported.
    pub room: u64,
    pub left_out: LeftOut,
}

impl TotalLimit {
    pub fn new(room: u64) -> Self {
        Self { room, left_out: LeftOut::default() }
    }

    /// Whether one more name may be reported.
    pub fn admits(&mut self, path: &[u8]) -> bool {
        let has_room = self.room > 0;
        self.room -= u64::from(has_room);
        self.left_out.add(path, u64::from(!has_room), true);
        has_room
    }
}
