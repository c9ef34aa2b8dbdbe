//! The files of a tar. The crate reads GNU's sparse members, and those that pax headers describe are filled in here.

use std::cell::Cell;
use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read};
use std::ops::Range;

use tar::{Archive, Entry};

use super::{Stop, Visit};

const BLOCK: usize = 512;
/// A sparse member may have this many stretches of data.
const MAX_STRETCHES: u64 = 1 << 20;
/// A long name or a pax header is held in memory, and this is all that may come between two members.
const MAX_HEADER_BYTES: u64 = 16 << 20;

fn bad_map() -> io::Error {
    io::Error::other("the map of a sparse member is damaged")
}

fn number(text: &[u8]) -> io::Result<u64> {
    str::from_utf8(text).ok().and_then(|text| text.trim_end().parse().ok()).ok_or_else(bad_map)
}

/// What pax headers say of a sparse member.
#[derive(Default)]
struct Sparseness {
    name: Option<Vec<u8>>,
    size: Option<u64>,
    /// The offset and length of each stretch of data, in turn.
    map: Vec<u64>,
    /// Whether the map stands before the data instead.
    is_map_in_data: bool,
}

impl Sparseness {
    fn of(entry: &mut Entry<impl Read>) -> io::Result<Self> {
        let mut found = Self::default();
        for extension in entry.pax_extensions()?.into_iter().flatten().flatten() {
            let value = extension.value_bytes();
            match extension.key_bytes().strip_prefix(b"GNU.sparse.").unwrap_or_default() {
                b"name" => found.name = Some(value.into()),
                b"size" | b"realsize" => found.size = Some(number(value)?),
                b"major" => found.is_map_in_data = value == b"1",
                b"offset" | b"numbytes" | b"map" => {
                    value
                        .split(|&byte| byte == b',')
                        .try_for_each(|text| number(text).map(|number| found.map.push(number)))?;
                }
                _ => {}
            }
        }
        Ok(found)
    }

    fn fill_in<R: BufRead>(mut self, size: u64, mut data: R) -> io::Result<Filled<R>> {
        if self.is_map_in_data {
            let mut used = 0;
            let mut next = || {
                let mut line = Vec::new();
                used += data.by_ref().take(32).read_until(b'\n', &mut line)?;
                number(&line)
            };
            let count = Some(next()?).filter(|&count| count <= MAX_STRETCHES).ok_or_else(bad_map)?;
            self.map = (0..2 * count).map(|_| next()).collect::<io::Result<_>>()?;
            data.read_exact(&mut [0; BLOCK][..used.next_multiple_of(BLOCK) - used])?;
        }
        let stretches = self.map.as_chunks().0.iter().map(|&[start, length]| start..start.saturating_add(length));
        Ok(Filled { data, stretches: stretches.collect(), rest: 0..size })
    }
}

/// A sparse member with its zeros.
struct Filled<R> {
    data: R,
    stretches: VecDeque<Range<u64>>,
    rest: Range<u64>,
}

impl<R: Read> Read for Filled<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let Range { start: at, end } = self.rest;
        while self.stretches.pop_front_if(|stretch| stretch.end <= at).is_some() {}
        let next = self.stretches.front().map_or(end..end, |stretch| stretch.start.min(end)..stretch.end.min(end));
        let count = match next.contains(&at) {
            true => self.data.by_ref().take(next.end - at).read(out)?,
            false => io::repeat(0).take(next.start - at).read(out)?,
        };
        self.rest.start += count as u64;
        Ok(count)
    }
}

/// Bytes of which so many must come.
struct Whole<R>(R, u64);

impl<R: Read> Read for Whole<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self.0.read(out)? {
            0 if self.1 > 0 && !out.is_empty() => Err(io::Error::other("the tar is cut short")),
            count => {
                self.1 = self.1.saturating_sub(count as u64);
                Ok(count)
            }
        }
    }
}

/// Fails once it has given as many bytes as its allowance.
struct Rationed<'a, R>(R, &'a Cell<u64>);

impl<R: Read> Read for Rationed<'_, R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(out)?;
        let left = self.1.get().checked_sub(count as u64);
        self.1.set(left.ok_or_else(|| io::Error::other("a tar header is over the limit of 16 MiB"))?);
        Ok(count)
    }
}

pub(super) fn walk(reader: impl Read, visit: Visit) -> Result<(), Stop> {
    let allowance = Cell::new(MAX_HEADER_BYTES);
    let mut archive = Archive::new(Rationed(BufReader::with_capacity(64 << 10, reader), &allowance));
    for entry in archive.entries()? {
        let mut entry = entry?;
        let (kind, size) = (entry.header().entry_type(), entry.size());
        allowance.set(size.saturating_add(MAX_HEADER_BYTES));
        if !(kind.is_file() || kind.is_contiguous() || kind.is_gnu_sparse()) {
            continue;
        }
        let (name, sparseness) = (entry.path_bytes().into_owned(), Sparseness::of(&mut entry));
        match sparseness {
            Ok(mut sparseness @ Sparseness { size: Some(size), .. }) => {
                let name = sparseness.name.take().unwrap_or(name);
                match sparseness.fill_in(size, BufReader::new(entry)) {
                    Ok(filled) => visit(&name, Ok(&mut Whole(filled, size)))?,
                    Err(error) => visit(&name, Err(error))?,
                }
            }
            Ok(_) => visit(&name, Ok(&mut Whole(entry, size)))?,
            Err(error) => visit(&name, Err(error))?,
        }
    }
    Ok(())
}
