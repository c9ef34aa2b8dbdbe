//! The file that holds a catalogue or a segment: numbered sections, and a checksum for each page.
//!
//! ```text
//! magic, version │ sections… │ where each section ends │ page checksums │ checked length, section count
//! └────────────────── checked pages ───────────────────┘
//! ```
//!
//! A page is checked when it is first read, so a query pays only for what it looks at.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use crc32fast::Hasher;

use super::IndexError;
use super::pages::{PAGE, Pages};

const MAGIC: &[u8; 8] = b"ssearch\x1a";

const HEAD: usize = 12;
/// Two numbers of 8 bytes, and their checksum.
const FOOT: usize = 20;
/// How much of a file is in memory while all of it is checked.
const SWEEP: usize = 8 << 20;

/// The layouts that releases have written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::index) enum FormatVersion {
    First = 1,
    Second = 2,
    Third = 3,
    Fourth = 4,
}

impl FormatVersion {
    pub const CURRENT: Self = Self::Fourth;
}

/// Starts the checksum of a page. It differs by file and place, so a whole page in the wrong place shows too.
fn page_hasher(id: u64, page: usize) -> Hasher {
    Hasher::new_with_initial(id as u32 ^ page as u32)
}

/// Makes the page checksums of a changed file right again, so that a fuzzer gets past them.
#[cfg(any(test, fuzzing))]
pub(crate) fn reseal(bytes: &mut [u8], id: u64, checked_len: usize) {
    let (pages, checksums) = bytes.split_at_mut(checked_len);
    for (number, (page, checksum)) in pages.chunks(PAGE).zip(checksums.as_chunks_mut().0).enumerate() {
        let mut hasher = page_hasher(id, number);
        hasher.update(page);
        *checksum = hasher.finalize().to_le_bytes();
    }
}

pub(in crate::index) struct ContainerWriter {
    out: BufWriter<File>,
    id: u64,
    written: usize,
    page: Hasher,
    checksums: Vec<u8>,
    ends: Vec<u64>,
}

impl ContainerWriter {
    pub fn create(path: &Path, id: u64) -> io::Result<Self> {
        let file = crate::sys::create_private_file(path)?;
        let out = BufWriter::with_capacity(2 << 20, file);
        let mut writer =
            Self { out, id, written: 0, page: page_hasher(id, 0), checksums: Vec::new(), ends: Vec::new() };
        writer.put(MAGIC)?;
        writer.put(&(FormatVersion::CURRENT as u32).to_le_bytes())?;
        Ok(writer)
    }

    /// Adds to the section that is being written.
    pub fn put(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        self.out.write_all(bytes)?;
        while !bytes.is_empty() {
            let (part, rest) = bytes.split_at(bytes.len().min(PAGE - self.written % PAGE));
            self.page.update(part);
            self.written += part.len();
            bytes = rest;
            if self.written.is_multiple_of(PAGE) {
                self.end_page();
            }
        }
        Ok(())
    }

    fn end_page(&mut self) {
        let page = std::mem::replace(&mut self.page, page_hasher(self.id, self.written / PAGE));
        self.checksums.extend(page.finalize().to_le_bytes());
    }

    pub fn end_section(&mut self) {
        self.ends.push(self.written as u64);
    }

    pub fn section(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.put(bytes).map(|()| self.end_section())
    }

    pub fn numbers(&mut self, numbers: impl IntoIterator<Item = u64>) -> io::Result<()> {
        self.section(&numbers.into_iter().flat_map(u64::to_le_bytes).collect::<Vec<u8>>())
    }

    /// Completes the file. It then starts on its way to the disk, while other work goes on.
    pub fn finish(mut self) -> io::Result<()> {
        let ends = std::mem::take(&mut self.ends);
        self.numbers(ends.iter().copied())?;
        if !self.written.is_multiple_of(PAGE) {
            self.end_page();
        }
        let foot = [self.written as u64, ends.len() as u64].map(u64::to_le_bytes).concat();
        self.out.write_all(&[&self.checksums[..], &foot, &crc32fast::hash(&foot).to_le_bytes()].concat())?;
        crate::sys::start_writeback(&self.out.into_inner()?);
        Ok(())
    }
}

pub(in crate::index) struct IndexContainer {
    pub format: FormatVersion,
    bytes: Pages,
    id: u64,
    checked_len: usize,
    /// Section `i` is `bounds[i]..bounds[i + 1]`.
    bounds: Vec<usize>,
    /// A bit for each page that has passed.
    passed: Box<[AtomicU64]>,
}

#[inline]
fn number_at<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    *bytes[at..].first_chunk().expect("the caller has that many bytes")
}

impl IndexContainer {
    pub fn open(path: &Path, id: u64) -> Result<Self, IndexError> {
        Self::new(Pages::map(File::open(path)?)?, id)
    }

    /// For a file all of which is wanted, since reading that costs less than mapping and unmapping it.
    pub fn read(path: &Path, id: u64) -> Result<Self, IndexError> {
        Self::new(Pages::of(std::fs::read(path)?), id)
    }

    fn new(bytes: Pages, id: u64) -> Result<Self, IndexError> {
        let size = bytes.all().len();
        if size < HEAD + FOOT {
            return Err(IndexError::Damaged);
        }
        let head = bytes.get(0..HEAD);
        let format = match u32::from_le_bytes(number_at(head, MAGIC.len())) {
            1 => FormatVersion::First,
            2 => FormatVersion::Second,
            3 => FormatVersion::Third,
            4 => FormatVersion::Fourth,
            version @ 4.. if head.starts_with(MAGIC) => return Err(IndexError::Later(version)),
            _ => return Err(IndexError::Damaged),
        };

        let foot = bytes.get(size - FOOT..size);
        let [checked_len, sections] = [0, 8].map(|at| u64::from_le_bytes(number_at(foot, at)) as usize);
        let pages = checked_len.div_ceil(PAGE);
        let is_whole = crc32fast::hash(&foot[..16]).to_le_bytes() == foot[16..]
            && checked_len.checked_add(4 * pages + FOOT) == Some(size)
            && sections <= checked_len / 8;
        if !is_whole {
            return Err(IndexError::Damaged);
        }
        let passed = (0..pages.div_ceil(64)).map(|_| AtomicU64::new(0)).collect();
        let mut container = Self { format, bytes, id, checked_len, bounds: Vec::new(), passed };
        let ends = container.checked(checked_len - 8 * sections..checked_len)?.as_chunks::<8>().0;
        let bounds: Vec<usize> =
            [HEAD].into_iter().chain(ends.iter().map(|&end| u64::from_le_bytes(end) as usize)).collect();
        if !bounds.is_sorted() || bounds[sections] > checked_len {
            return Err(IndexError::Damaged);
        }
        container.bounds = bounds;
        container.checked(0..HEAD)?;
        Ok(container)
    }

    /// A hash of the whole content, made from the checksums of its pages.
    pub fn digest(&self) -> u64 {
        let checksums =
            self.bytes.all()[self.checked_len..].as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes));
        checksums.fold(0, |hash: u64, checksum| {
            (hash.rotate_left(29) ^ u64::from(checksum)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        })
    }

    /// Closes the file, for a container that is kept.
    pub fn closed(mut self) -> Self {
        self.bytes.close();
        self
    }

    pub fn section(&self, number: usize) -> Result<Section<'_>, IndexError> {
        match self.bounds.get(number..number + 2) {
            Some(&[start, end]) => Ok(Section { container: self, start, len: end - start }),
            _ => Err(IndexError::Damaged),
        }
    }

    #[inline]
    fn checked(&self, range: Range<usize>) -> Result<&[u8], IndexError> {
        let pages = range.start / PAGE..range.end.div_ceil(PAGE);
        for page in pages.clone() {
            if self.passed[page / 64].load(Ordering::Relaxed) & 1 << (page % 64) == 0 {
                // What spans pages is read from the mapping, and so is checked there.
                let whole = page * PAGE..self.checked_len.min((page + 1) * PAGE);
                self.check_page(page, if pages.len() == 1 { self.bytes.get(whole) } else { &self.bytes.all()[whole] })?;
            }
        }
        Ok(self.bytes.get(range))
    }

    #[cold]
    fn check_page(&self, page: usize, bytes: &[u8]) -> Result<(), IndexError> {
        let mut hasher = page_hasher(self.id, page);
        hasher.update(bytes);
        let checksum = self.checked_len + 4 * page;
        if hasher.finalize().to_le_bytes() != self.bytes.get(checksum..checksum + 4) {
            return Err(IndexError::Damaged);
        }
        self.passed[page / 64].fetch_or(1 << (page % 64), Ordering::Relaxed);
        Ok(())
    }

    pub fn check_all(&self) -> Result<(), IndexError> {
        for start in (0..self.checked_len).step_by(SWEEP) {
            let part = start..self.checked_len.min(start + SWEEP);
            self.checked(part.clone())?;
            self.bytes.mapping().inspect(|mapping| mapping.release(part));
        }
        Ok(())
    }

    /// Fails if the file was cut while it was mapped, which may have zeroed pages that had passed.
    pub fn check_mapping(&self) -> Result<(), IndexError> {
        if self.bytes.mapping().is_some_and(|mapping| mapping.is_broken()) { Err(IndexError::Damaged) } else { Ok(()) }
    }
}

/// Bytes that can be read only through their checksums.
#[derive(Clone, Copy)]
pub(in crate::index) struct Section<'a> {
    container: &'a IndexContainer,
    start: usize,
    pub len: usize,
}

impl<'a> Section<'a> {
    #[inline]
    pub fn get(self, range: Range<usize>) -> Result<&'a [u8], IndexError> {
        if range.start > range.end || range.end > self.len {
            return Err(IndexError::Damaged);
        }
        self.container.checked(self.start + range.start..self.start + range.end)
    }

    /// Fills `out` from `start` on, a page at a time, so that no page has to be mapped.
    pub fn read(self, mut start: usize, mut out: &mut [u8]) -> Result<(), IndexError> {
        while !out.is_empty() {
            let (part, rest) = out.split_at_mut(out.len().min(PAGE - (self.start + start) % PAGE));
            part.copy_from_slice(self.get(start..start + part.len())?);
            start += part.len();
            out = rest;
        }
        Ok(())
    }

    pub fn all(self) -> Result<&'a [u8], IndexError> {
        self.get(0..self.len)
    }

    /// All the rows of a table that has `N` numbers in each.
    pub fn rows<const N: usize>(self) -> Result<impl Iterator<Item = [u64; N]> + 'a, IndexError> {
        Ok(self.all()?.as_chunks::<8>().0.as_chunks::<N>().0.iter().map(|row| row.map(u64::from_le_bytes)))
    }

    /// One row of a table that has `N` numbers in each.
    #[inline]
    pub fn row<const N: usize>(self, index: usize) -> Result<[u64; N], IndexError> {
        let start = index.checked_mul(8 * N).filter(|&start| start <= self.len).ok_or(IndexError::Damaged)?;
        let bytes = self.get(start..start + 8 * N)?;
        Ok(std::array::from_fn(|i| u64::from_le_bytes(number_at(bytes, 8 * i))))
    }
}
