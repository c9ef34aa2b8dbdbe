//! Many paths in one buffer.

use std::borrow::Cow;
use std::ops::Range;

#[derive(Default)]
pub(crate) struct Paths<'a> {
    text: Cow<'a, [u8]>,
    /// Where each ends in the text.
    ends: Vec<usize>,
}

impl<'a> Paths<'a> {
    /// `None` if the ends do not cut the text into pieces.
    pub fn new(text: &'a [u8], ends: Vec<usize>) -> Option<Self> {
        (ends.is_sorted() && ends.last().copied().unwrap_or(0) == text.len())
            .then_some(Self { text: text.into(), ends })
    }

    pub fn of<'p>(paths: impl ExactSizeIterator<Item = &'p [u8]> + Clone) -> Self {
        let mut all = Self::with_capacity(paths.len(), paths.clone().map(<[u8]>::len).sum());
        paths.for_each(|path| all.push(path));
        all
    }

    /// `count` paths will take no more than about `bytes` together.
    pub(super) fn with_capacity(count: usize, bytes: usize) -> Self {
        let mut text = Vec::with_capacity(bytes);
        crate::sys::prefer_huge_pages(text.spare_capacity_mut());
        Self { text: text.into(), ends: Vec::with_capacity(count) }
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    fn start(&self, number: usize) -> usize {
        number.checked_sub(1).map_or(0, |before| self.ends[before])
    }

    #[inline]
    pub fn get(&self, number: usize) -> &[u8] {
        &self.text[self.start(number)..self.ends[number]]
    }

    pub(super) fn push(&mut self, path: &[u8]) {
        self.text.to_mut().extend_from_slice(path);
        self.ends.push(self.text.len());
    }

    pub(super) fn extend_from(&mut self, other: &Paths, numbers: Range<usize>) {
        let bytes = other.start(numbers.start)..other.start(numbers.end);
        let base = self.text.len();
        self.ends.extend(other.ends[numbers].iter().map(|end| end - bytes.start + base));
        self.text.to_mut().extend_from_slice(&other.text[bytes]);
    }

    /// The first of these paths for which `is_before` is false.
    pub fn partition_point(&self, mut numbers: Range<usize>, is_before: impl Fn(&[u8]) -> bool) -> usize {
        while !numbers.is_empty() {
            let middle = numbers.start.midpoint(numbers.end);
            if is_before(self.get(middle)) { numbers.start = middle + 1 } else { numbers.end = middle }
        }
        numbers.start
    }
}

/// `directory/name`, as grep would print it.
pub(crate) fn join(directory: &[u8], name: &[u8]) -> Vec<u8> {
    let slashes = directory.iter().rev().take_while(|&&byte| byte == b'/').count();
    let separator: &[u8] = if directory.is_empty() { b"" } else { b"/" };
    [&directory[..directory.len() - slashes], separator, name].concat()
}
