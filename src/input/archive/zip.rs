//! The files of a zip.

use std::io::{self, BufRead, BufReader, Cursor, Read, Seek};

use flate2::CrcReader;
use flate2::bufread::DeflateDecoder;
use zip::ZipArchive;

use super::{Stop, Visit};

/// A zip that cannot seek is held in memory if it is no larger than this, since its directory is at its end.
const MAX_HELD_BYTES: u64 = 32 << 20;

const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
const DIRECTORY: &[u8] = b"PK\x01\x02";
const DESCRIPTOR: &[u8] = b"PK\x07\x08";
const IS_ENCRYPTED: u64 = 1;
const HAS_DESCRIPTOR: u64 = 8;
const STORED: u64 = 0;
const DEFLATED: u64 = 8;

fn encrypted() -> io::Error {
    io::Error::other("it is encrypted")
}

/// Goes by the directory.
pub(super) fn walk_file(reader: impl Read + Seek, visit: Visit) -> Result<(), Stop> {
    let mut archive = ZipArchive::new(reader).map_err(io::Error::other)?;
    let mut files = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_data(index).map_err(io::Error::other)?;
        if entry.is_file() {
            files.push((entry.header_start(), index, entry.name_raw().to_vec(), entry.encrypted()));
        }
    }
    files.sort_unstable();
    for (_, index, name, is_encrypted) in files {
        match if is_encrypted { Err(encrypted()) } else { archive.by_index(index).map_err(io::Error::other) } {
            Ok(mut file) => visit(&name, Ok(&mut file))?,
            Err(error) => visit(&name, Err(error))?,
        }
    }
    Ok(())
}

pub(super) fn walk(mut reader: impl Read, visit: Visit) -> Result<(), Stop> {
    let mut held = Vec::new();
    let read = reader.by_ref().take(MAX_HELD_BYTES).read_to_end(&mut held);
    if read.as_ref().is_ok_and(|&size| (size as u64) < MAX_HELD_BYTES) {
        return walk_file(Cursor::new(held), visit);
    }
    let walked = walk_stream(BufReader::new(Cursor::new(held).chain(reader)), visit);
    read.map_err(Stop::from).and(walked)
}

fn take(reader: &mut impl Read, count: u64) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; count as usize];
    reader.read_exact(&mut bytes).map(|()| bytes).map_err(|_| io::Error::other("the zip is cut short"))
}

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// The packed size in a header's zip64 field, if it has one.
fn zip64_size(mut extra: &[u8]) -> Option<u64> {
    loop {
        let (head, rest) = extra.split_at_checked(4)?;
        if head[..2] == [1, 0] {
            return rest.get(8..16).map(number);
        }
        extra = rest.get(number(&head[2..]) as usize..)?;
    }
}

/// Goes by the header before each file. The crate's reader of streams takes no file whose size follows it.
fn walk_stream(mut reader: impl BufRead, visit: Visit) -> Result<(), Stop> {
    loop {
        match &take(&mut reader, 4)?[..] {
            LOCAL_HEADER => {}
            DIRECTORY => return Ok(()),
            _ => return Err(io::Error::other("the zip is damaged").into()),
        }
        let header = take(&mut reader, 26)?;
        let [flags, method, mut checksum, size, name, extra] =
            [2..4, 4..6, 10..14, 14..18, 22..24, 24..26].map(|at| number(&header[at]));
        let (name, long_size) = (take(&mut reader, name)?, zip64_size(&take(&mut reader, extra)?));
        let has_descriptor = flags & HAS_DESCRIPTOR != 0;
        let is_readable = flags & IS_ENCRYPTED == 0 && matches!(method, STORED | DEFLATED);
        let size = long_size.filter(|_| size == u64::from(u32::MAX)).unwrap_or(size);
        let ends_itself = has_descriptor && is_readable && method == DEFLATED;
        if has_descriptor && !ends_itself && size == 0 && !name.ends_with(b"/") {
            visit(&name, Err(io::Error::other("its end cannot be told in a zip this large that is nested or piped")))?;
            return Err(io::Error::other("the files after that one were not searched").into());
        }

        let mut packed = reader.by_ref().take(if ends_itself { u64::MAX } else { size });
        let mut found = None;
        if is_readable {
            let unpacked: Box<dyn Read> =
                if method == DEFLATED { Box::new(DeflateDecoder::new(&mut packed)) } else { Box::new(&mut packed) };
            let mut unpacked = CrcReader::new(unpacked);
            if !name.ends_with(b"/") {
                visit(&name, Ok(&mut unpacked))?;
            }
            found = io::copy(&mut unpacked, &mut io::sink()).ok().map(|_| unpacked.crc().sum());
        } else {
            let unknown = || io::Error::other(format!("its compression method ({method}) is not known here"));
            visit(&name, Err(if flags & IS_ENCRYPTED == 0 { unknown() } else { encrypted() }))?;
        }

        let is_long = long_size.is_some() || ends_itself && u64::MAX - packed.limit() >= u32::MAX.into();
        if !ends_itself {
            io::copy(&mut packed, &mut io::sink())?;
        } else if found.is_none() {
            return Err(io::Error::other("the files after a damaged one were not searched").into());
        }
        if has_descriptor {
            let first = take(&mut reader, 4)?;
            checksum = number(&if first == DESCRIPTOR { take(&mut reader, 4)? } else { first });
            take(&mut reader, if is_long { 16 } else { 8 })?;
        }
        if found.is_some_and(|found| u64::from(found) != checksum) {
            visit(&name, Err(io::Error::other("its checksum is wrong")))?;
        }
    }
}
