//! Sparse members of a tar, read with their holes as zeros.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read};
use std::ops::Range;

/// Everything in a tar is padded to a multiple of this.
pub(super) const BLOCK: usize = 512;
/// A sparse member may have this many ranges of data.
const MAX_RANGES: usize = 1 << 20;

fn decimal(text: &[u8]) -> Option<u64> {
    str::from_utf8(text).ok()?.trim_end().parse().ok()
}

/// What the headers say of a sparse member.
#[derive(Default)]
pub(super) struct SparseMap {
    pub name: Option<Vec<u8>>,
    /// The size with the holes. `None` if the member is not sparse.
    pub size: Option<u64>,
    /// The offset and length of each range of data, in turn.
    numbers: Vec<u64>,
    /// In version 1.0 of GNU's format, the map stands before the data instead.
    is_in_data: bool,
}

impl SparseMap {
    /// `None` if the map is over its limit.
    pub fn add_number(&mut self, number: u64) -> Option<()> {
        (self.numbers.len() < 2 * MAX_RANGES).then(|| self.numbers.push(number))
    }

    /// Takes the record `GNU.sparse.KEY`. `None` if it is damaged.
    pub fn add_pax_record(&mut self, key: &[u8], value: &[u8]) -> Option<()> {
        match key {
            b"name" => self.name = Some(value.into()),
            b"size" | b"realsize" => self.size = Some(decimal(value)?),
            b"major" => self.is_in_data = value == b"1",
            b"offset" | b"numbytes" | b"map" => {
                value.split(|&byte| byte == b',').try_for_each(|text| self.add_number(decimal(text)?))?
            }
            _ => {}
        }
        Some(())
    }

    /// The member's `size` bytes, given its stored data.
    pub fn expand<R: BufRead>(mut self, size: u64, mut data: R) -> io::Result<impl Read + use<R>> {
        let damaged = || io::Error::other("the map of a sparse member is damaged");
        if self.is_in_data {
            let mut used = 0;
            let mut next = || {
                let mut line = Vec::new();
                used += data.by_ref().take(32).read_until(b'\n', &mut line)?;
                decimal(&line).ok_or_else(damaged)
            };
            for _ in 0..next()?.saturating_mul(2) {
                self.add_number(next()?).ok_or_else(damaged)?;
            }
            data.read_exact(&mut [0; BLOCK][..used.next_multiple_of(BLOCK) - used])?;
        }
        let ranges = self.numbers.as_chunks().0.iter().map(|&[start, length]| start..start.saturating_add(length));
        Ok(SparseReader { data, ranges: ranges.collect(), rest: 0..size })
    }
}

struct SparseReader<R> {
    data: R,
    ranges: VecDeque<Range<u64>>,
    rest: Range<u64>,
}

impl<R: Read> Read for SparseReader<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let Range { start: at, end } = self.rest;
        while self.ranges.pop_front_if(|range| range.end <= at).is_some() {}
        let next = self.ranges.front().map_or(end..end, |range| range.start.min(end)..range.end.min(end));
        let count = match next.contains(&at) {
            true => self.data.by_ref().take(next.end - at).read(out)?,
            false => io::repeat(0).take(next.start - at).read(out)?,
        };
        self.rest.start += count as u64;
        Ok(count)
    }
}
