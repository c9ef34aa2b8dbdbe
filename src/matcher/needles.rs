//! The strings to look for, packed so that millions of them stay small.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::OnceLock;

use super::hit::{Hit, NeedleId};
use crate::Error;

pub(crate) const MAX_NEEDLE_BYTES: usize = 64 << 20;
pub(crate) const MAX_LIST_BYTES: usize = 1 << 30;
pub(crate) const MAX_NEEDLES: usize = 10_000_000;

#[derive(Clone, Debug)]
pub(crate) struct Needles {
    bytes: Vec<u8>,
    /// Needle `i` is `bytes[bounds[i]..bounds[i + 1]]`.
    bounds: Vec<u32>,
    /// The literal pieces of each needle that has wildcards.
    pieces: BTreeMap<NeedleId, Vec<Range<usize>>>,
    longest: usize,
    has_inline_case_flag: OnceLock<bool>,
}

impl Default for Needles {
    fn default() -> Self {
        Self {
            bytes: Vec::new(),
            bounds: vec![0],
            pieces: BTreeMap::new(),
            longest: 0,
            has_inline_case_flag: OnceLock::new(),
        }
    }
}

impl Needles {
    pub fn from_list(list: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Self, Error> {
        let mut needles = Self::default();
        for needle in list {
            needles.push(needle.as_ref())?;
        }
        Ok(needles)
    }

    pub fn push(&mut self, needle: &[u8]) -> Result<(), Error> {
        if needle.len() > MAX_NEEDLE_BYTES {
            return Err(Error::needle_too_long());
        }
        if self.len() == MAX_NEEDLES || self.bytes.len() + needle.len() > MAX_LIST_BYTES {
            return Err(Error::list_too_long());
        }
        self.bytes.extend_from_slice(needle);
        self.bounds.push(self.bytes.len() as u32);
        self.longest = self.longest.max(needle.len());
        Ok(())
    }

    /// Adds a needle in which `None` stands for any byte.
    pub fn push_with_wildcards(&mut self, needle: &[Option<u8>]) -> Result<(), Error> {
        let id = NeedleId(self.len() as u32);
        self.push(&needle.iter().map(|byte| byte.unwrap_or(0)).collect::<Vec<u8>>())?;
        if needle.contains(&None) {
            let mut start = 0;
            let pieces = needle.split(Option::is_none).map(|piece| {
                let range = start..start + piece.len();
                start = range.end + 1;
                range
            });
            self.pieces.insert(id, pieces.filter(|piece| !piece.is_empty()).collect());
        }
        Ok(())
    }

    /// The same list with `rewrite` applied to each literal piece.
    pub fn map(&self, rewrite: impl Fn(&[u8], &mut Vec<u8>)) -> Result<Self, Error> {
        let mut mapped = Self::default();
        let mut bytes = Vec::new();
        for id in self.ids() {
            let needle = self.get(id);
            let Some(pieces) = self.pieces(id) else {
                bytes.clear();
                rewrite(needle, &mut bytes);
                mapped.push(&bytes)?;
                continue;
            };
            let mut pattern = Vec::new();
            let mut done = 0;
            for piece in pieces {
                bytes.clear();
                rewrite(&needle[piece.clone()], &mut bytes);
                pattern.extend((done..piece.start).map(|_| None).chain(bytes.iter().copied().map(Some)));
                done = piece.end;
            }
            pattern.extend((done..needle.len()).map(|_| None));
            mapped.push_with_wildcards(&pattern)?;
        }
        Ok(mapped)
    }

    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn longest(&self) -> usize {
        self.longest
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = NeedleId> + use<> {
        (0..self.len() as u32).map(NeedleId)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.ids().map(|id| self.get(id))
    }

    /// A needle's bytes, with zero for each wildcard.
    #[inline]
    pub fn get(&self, id: NeedleId) -> &[u8] {
        &self.bytes[self.bounds[id.index()] as usize..self.bounds[id.index() + 1] as usize]
    }

    /// A needle's bytes, with `None` for each wildcard.
    pub fn spelled(&self, id: NeedleId) -> Vec<Option<u8>> {
        let is_literal = |at: usize| {
            self.pieces(id).is_none_or(|pieces| {
                pieces.get(pieces.partition_point(|piece| piece.end <= at)).is_some_and(|piece| piece.contains(&at))
            })
        };
        self.get(id).iter().enumerate().map(|(at, &byte)| is_literal(at).then_some(byte)).collect()
    }

    /// Where a needle with wildcards is literal. `None` if it has no wildcard.
    pub fn pieces(&self, id: NeedleId) -> Option<&[Range<usize>]> {
        self.pieces.get(&id).map(Vec::as_slice)
    }

    /// The longest range of a needle that has no wildcard.
    pub fn longest_piece(&self, id: NeedleId) -> Range<usize> {
        match self.pieces(id) {
            None => 0..self.get(id).len(),
            Some(pieces) => pieces.iter().rev().max_by_key(|piece| piece.len()).cloned().unwrap_or(0..0),
        }
    }

    pub fn has_wildcards(&self) -> bool {
        !self.pieces.is_empty()
    }

    pub fn has_empty(&self) -> bool {
        self.iter().any(<[u8]>::is_empty)
    }

    /// Whether none is empty, may hold a line end, or starts another. At most one then matches at any place, so the
    /// rules of POSIX and Perl give the same answer.
    pub fn match_alike_in_every_syntax(&self) -> bool {
        let has_prefix_pair = || {
            let mut sorted = Vec::from_iter(self.iter());
            sorted.sort_unstable();
            sorted.windows(2).any(|pair| pair[1].starts_with(pair[0]))
        };
        !self.has_empty() && b"\n\r\0".iter().all(|&byte| !self.may_hold(byte)) && !has_prefix_pair()
    }

    /// Whether a match may hold `byte`.
    pub fn may_hold(&self, byte: u8) -> bool {
        self.has_wildcards() || memchr::memchr(byte, &self.bytes).is_some()
    }

    /// Whether a pattern among them has a flag group such as `(?i)`. Ask it only of a complete list.
    pub fn has_inline_case_flag(&self) -> bool {
        let sets_case = |at: usize| {
            self.bytes[at + 2..]
                .iter()
                .take_while(|byte| byte.is_ascii_alphabetic() || **byte == b'^')
                .any(|&flag| flag == b'i')
        };
        *self.has_inline_case_flag.get_or_init(|| memchr::memmem::find_iter(&self.bytes, b"(?").any(sets_case))
    }

    /// Whether any needle holds one of two bytes.
    pub fn has_either(&self, one: u8, other: u8) -> bool {
        memchr::memchr2(one, other, &self.bytes).is_some()
    }

    pub fn is_ascii(&self) -> bool {
        self.bytes.is_ascii()
    }

    #[inline]
    pub fn hit(&self, needle: NeedleId, start: usize) -> Hit {
        Hit::exact(start..start + self.get(needle).len(), needle)
    }
}
