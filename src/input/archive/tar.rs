//! Reads the members of a tar in the V7, ustar, GNU or pax format, as `tar --ignore-zeros` does.
//!
//! The `tar` crate splits pax records at newlines rather than by their lengths, which loses names and sizes.

use std::io::{self, BufRead, BufReader, Read};
use std::ops::Range;

use bstr::ByteSlice;

use super::sparse::{BLOCK, SparseMap};
use super::{Stop, Visit};

/// A long name or a pax header is held in memory.
const MAX_HEADER_BYTES: u64 = 16 << 20;

const NAME: Range<usize> = 0..100;
const SIZE: Range<usize> = 124..136;
const CHECKSUM: Range<usize> = 148..156;
const TYPE: usize = 156;
const MAGIC: Range<usize> = 257..263;
const PREFIX: Range<usize> = 345..500;
/// The fields of GNU's old sparse format.
const SPARSE_MAP: Range<usize> = 386..482;
const SPARSE_CONTINUES: usize = 482;
const SPARSE_SIZE: Range<usize> = 483..495;
const EXTENSION_CONTINUES: usize = 504;

type Block = [u8; BLOCK];

fn cut_short() -> io::Error {
    io::Error::other("the tar is cut short")
}

fn damaged() -> io::Error {
    io::Error::other("a tar header is damaged, or other bytes follow the tar")
}

fn until_nul(field: &[u8]) -> &[u8] {
    &field[..field.find_byte(0).unwrap_or(field.len())]
}

/// A numeric field: octal digits, or base 256 if the top bit is set.
fn number(field: &[u8]) -> Option<u64> {
    let append = |base: u64| move |number: u64, digit: u8| number.checked_mul(base)?.checked_add(digit.into());
    match field {
        [0x80, digits @ ..] => digits.iter().copied().try_fold(0, append(256)),
        _ => {
            let digits = until_nul(field).trim_ascii();
            let are_octal = digits.iter().all(|digit| matches!(digit, b'0'..=b'7'));
            are_octal.then(|| digits.iter().map(|digit| digit - b'0').try_fold(0, append(8)))?
        }
    }
}

/// Some old programs summed the bytes as signed.
fn has_valid_checksum(block: &Block) -> bool {
    let bytes = || (0..BLOCK).map(|at| if CHECKSUM.contains(&at) { b' ' } else { block[at] });
    number(&block[CHECKSUM]).is_some_and(|stored| {
        stored > 0
            && (stored == bytes().map(u64::from).sum::<u64>()
                || stored as i64 == bytes().map(|byte| i64::from(byte as i8)).sum::<i64>())
    })
}

/// Whether `head` starts with a tar header, perhaps after the zero blocks of an empty tar.
pub(crate) fn is_tar(head: &[u8]) -> bool {
    head.as_chunks()
        .0
        .iter()
        .find(|block| **block != [0; BLOCK])
        .is_some_and(|block| block.contains(&0) && has_valid_checksum(block))
}

/// What long-name and pax headers say of the member that follows them.
#[derive(Default)]
struct ExtendedHeader {
    name: Option<Vec<u8>>,
    size: Option<u64>,
    sparse: SparseMap,
}

impl ExtendedHeader {
    /// Reads records of the form `LENGTH KEY=VALUE\n`, in which the value may hold any byte.
    fn add_pax_records(&mut self, mut records: &[u8]) -> Option<()> {
        let decimal = |text: &[u8]| text.to_str().ok()?.parse::<u64>().ok();
        while records.first().is_some_and(|&byte| byte != 0) {
            let length = decimal(records.split_once_str(" ")?.0)?;
            let record = records.split_off(..usize::try_from(length).ok()?)?.strip_suffix(b"\n")?;
            match record.split_once_str(" ")?.1.split_once_str("=")? {
                (b"path", name) => self.name = Some(name.into()).filter(|_| !name.is_empty()),
                (b"size", size) => self.size = decimal(size),
                (key, value) if let Some(key) = key.strip_prefix(b"GNU.sparse.") => {
                    self.sparse.add_pax_record(key, value)?
                }
                _ => {}
            }
        }
        Some(())
    }
}

fn name_in(header: &Block) -> Vec<u8> {
    match until_nul(&header[PREFIX]) {
        prefix if &header[MAGIC] == b"ustar\0" && !prefix.is_empty() => {
            [prefix, b"/", until_nul(&header[NAME])].concat()
        }
        _ => until_nul(&header[NAME]).into(),
    }
}

/// A reader that fails if it ends before giving this many bytes.
struct Exactly<R> {
    reader: R,
    left: u64,
}

impl<R: Read> Read for Exactly<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self.reader.read(out)? {
            0 if self.left > 0 && !out.is_empty() => Err(cut_short()),
            count => {
                self.left = self.left.saturating_sub(count as u64);
                Ok(count)
            }
        }
    }
}

struct TarReader<R>(R);

impl<R: BufRead> TarReader<R> {
    /// `None` at the end of the input.
    fn block(&mut self) -> io::Result<Option<Block>> {
        let mut bytes = Vec::with_capacity(BLOCK);
        self.0.by_ref().take(BLOCK as u64).read_to_end(&mut bytes)?;
        match Block::try_from(&bytes[..]) {
            Ok(block) => Ok(Some(block)),
            Err(_) if bytes.iter().all(|&byte| byte == 0) => Ok(None),
            Err(_) => Err(io::Error::other("the tar is cut short, or other bytes follow it")),
        }
    }

    /// Lets `read` take any part of `size` bytes of data, and skips the rest of their blocks.
    fn with_data<T>(&mut self, size: u64, read: impl FnOnce(&mut dyn BufRead) -> T) -> io::Result<T> {
        let mut data = self.0.by_ref().take(size);
        let result = read(&mut data);
        let left = data.limit();
        let padding = size.wrapping_neg() % BLOCK as u64;
        let skipped = io::copy(&mut self.0.by_ref().take(left.saturating_add(padding)), &mut io::sink())?;
        if skipped < left { Err(cut_short()) } else { Ok(result) }
    }

    fn extended_header(&mut self, size: u64) -> io::Result<Vec<u8>> {
        if size > MAX_HEADER_BYTES {
            return Err(io::Error::other("a tar header is over the limit of 16 MiB"));
        }
        let mut bytes = Vec::new();
        self.with_data(size, |data| data.read_to_end(&mut bytes))?.map(|_| bytes)
    }

    fn old_sparse_map(&mut self, header: &Block) -> io::Result<SparseMap> {
        let mut map = SparseMap::default();
        map.size = Some(number(&header[SPARSE_SIZE]).ok_or_else(damaged)?);
        let mut add = |fields: &[u8]| {
            let mut used = fields.chunks_exact(SIZE.len()).take_while(|field| field[0] != 0);
            used.try_for_each(|field| map.add_number(number(field)?)).ok_or_else(damaged)
        };
        add(&header[SPARSE_MAP])?;
        let mut continues = header[SPARSE_CONTINUES] != 0;
        while continues {
            let extension = self.block()?.ok_or_else(cut_short)?;
            add(&extension[..EXTENSION_CONTINUES])?;
            continues = extension[EXTENSION_CONTINUES] != 0;
        }
        Ok(map)
    }

    fn member(
        &mut self,
        header: &Block,
        stored_size: u64,
        mut overrides: ExtendedHeader,
        visit: Visit,
    ) -> Result<(), Stop> {
        let size = overrides.size.unwrap_or(stored_size);
        let name = overrides.sparse.name.take().or(overrides.name).unwrap_or_else(|| name_in(header));
        let sparse = match header[TYPE] {
            // Hard links and directories have no data, whatever their size field says.
            b'1' | b'5' => return Ok(()),
            // Symbolic links, devices, FIFOs, volume labels and GNU's directory dumps.
            b'2'..=b'4' | b'6' | b'V' | b'D' => return Ok(self.with_data(size, |_| ())?),
            _ if name.ends_with(b"/") && size == 0 => return Ok(()),
            b'S' => self.old_sparse_map(header)?,
            // POSIX says to take an unknown type for a regular file.
            _ => overrides.sparse,
        };
        // A reproducible archive gives every member the time 0, which says nothing.
        let changed =
            number(&header[136..148]).and_then(|seconds| seconds.try_into().ok()).filter(|&seconds| seconds > 0);
        let visited = self.with_data(size, |data| match sparse.size {
            None => visit(&name, changed, Ok(&mut Exactly { reader: data, left: size })),
            Some(left) => match sparse.expand(left, data) {
                Ok(reader) => visit(&name, changed, Ok(&mut Exactly { reader, left })),
                Err(error) => visit(&name, changed, Err(error)),
            },
        });
        Ok(visited??)
    }
}

pub(super) fn walk(reader: impl Read, visit: Visit) -> Result<(), Stop> {
    let mut tar = TarReader(BufReader::with_capacity(64 << 10, reader));
    let mut overrides = ExtendedHeader::default();
    // After a damaged header, the members from the next sound one on are still searched.
    let mut outcome = Ok(());
    while let Some(header) = tar.block()? {
        if header == [0; BLOCK] {
            continue;
        }
        let Some(size) = number(&header[SIZE]).filter(|_| has_valid_checksum(&header)) else {
            outcome = Err(damaged().into());
            continue;
        };
        match header[TYPE] {
            b'L' => overrides.name = Some(until_nul(&tar.extended_header(size)?).into()),
            b'x' | b'X' => {
                if overrides.add_pax_records(&tar.extended_header(size)?).is_none() {
                    outcome = Err(damaged().into());
                }
            }
            b'K' | b'g' => tar.with_data(size, |_| ())?,
            _ => tar.member(&header, size, std::mem::take(&mut overrides), visit)?,
        }
    }
    outcome
}
