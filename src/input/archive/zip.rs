//! Reads the members of a zip: by its central directory, or by their local headers where that is lost.

use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};

use flate2::bufread::DeflateDecoder;

use super::zip_directory::{CENTRAL_HEADER, LOCAL_HEADER, MemberHeader, damaged, number, read_bytes, read_directory};
use super::{Seekable, Stop, Visit};
use crate::input::decompress::{Compression, Decompressor};

const DESCRIPTOR: &[u8] = b"PK\x07\x08";

const STORED: u64 = 0;
const DEFLATE: u64 = 8;
const DEFLATE64: u64 = 9;
const BZIP2: u64 = 12;
const LZMA: u64 = 14;
const OLD_ZSTD: u64 = 20;
const ZSTD: u64 = 93;
const XZ: u64 = 95;

pub(crate) fn is_zip(head: &[u8]) -> bool {
    head.starts_with(LOCAL_HEADER)
}

/// Whether a stream that starts so is worth reading to its end, to see whether it is a zip behind a prefix.
pub(super) fn may_have_prefix(head: &[u8]) -> bool {
    [&b"#!"[..], b"MZ", b"\x7fELF"].iter().any(|start| head.starts_with(start))
        || memchr::memmem::find(head, LOCAL_HEADER).is_some()
}

/// Whether the file ends with a zip, as an executable jar or a self-extracting archive does.
pub(super) fn ends_with_zip(file: &mut (impl Read + Seek)) -> bool {
    read_directory(&mut BufReader::new(file)).is_ok_and(|members| members.is_some_and(|members| !members.is_empty()))
}

fn decoder<'a>(header: &MemberHeader, mut data: impl BufRead + 'a) -> io::Result<Box<dyn Read + 'a>> {
    Ok(match header.method {
        _ if header.is_encrypted() => return Err(io::Error::other("it is encrypted")),
        STORED => Box::new(data),
        DEFLATE => Box::new(DeflateDecoder::new(data)),
        DEFLATE64 => Box::new(deflate64::Deflate64Decoder::with_buffer(data)),
        BZIP2 => Box::new(Decompressor::new(data, Compression::Bzip2)),
        ZSTD | OLD_ZSTD => Box::new(Decompressor::new(data, Compression::Zstd)),
        XZ => Box::new(Decompressor::new(data, Compression::Xz)),
        LZMA => {
            // A version, a length and five bytes of settings, which with a size make the header of a `.lzma` file.
            let settings = [&read_bytes(&mut data, 9)?[4..], &[u8::MAX; 8]].concat();
            let stream = liblzma::stream::Stream::new_lzma_decoder(u64::MAX)?;
            Box::new(
                liblzma::bufread::XzDecoder::new_stream(Cursor::new(settings).chain(data), stream).take(header.size),
            )
        }
        method => return Err(io::Error::other(format!("its compression method ({method}) is not supported"))),
    })
}

/// Fails at the end of a member whose checksum is not the expected one.
struct Checked<R> {
    reader: R,
    hasher: crc32fast::Hasher,
    expected: Option<u64>,
}

impl<R> Checked<R> {
    fn new(reader: R, expected: Option<u64>) -> Self {
        Self { reader, hasher: crc32fast::Hasher::new(), expected }
    }

    fn checksum(&self) -> u64 {
        self.hasher.clone().finalize().into()
    }
}

fn wrong_checksum() -> io::Error {
    io::Error::other("its checksum is wrong")
}

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(out)?;
        self.hasher.update(&out[..count]);
        let is_end = count == 0 && !out.is_empty();
        if is_end && self.expected.is_some_and(|expected| expected != self.checksum()) {
            Err(wrong_checksum())
        } else {
            Ok(count)
        }
    }
}

/// A zip whose members are read by name, as the parts of a document are.
#[cfg_attr(not(feature = "documents"), allow(dead_code, reason = "only documents are read by name"))]
pub(crate) struct Zip {
    file: BufReader<Box<dyn Seekable>>,
    /// By their names in lower case, since the parts of a document may name one another in any.
    members: foldhash::HashMap<Vec<u8>, MemberHeader>,
}

impl Zip {
    /// Gives the file back unless it has a directory.
    pub(in crate::input) fn new(file: Box<dyn Seekable>) -> Result<Self, Box<dyn Seekable>> {
        let mut file = BufReader::new(file);
        let Ok(Some(headers)) = read_directory(&mut file) else { return Err(file.into_inner()) };
        let by_name =
            |header: MemberHeader| (bstr::ByteSlice::replace(&header.name.to_ascii_lowercase()[..], "\\", "/"), header);
        Ok(Self { file, members: headers.into_iter().map(by_name).collect() })
    }

    pub(in crate::input) fn into_file(self) -> Box<dyn Seekable> {
        self.file.into_inner()
    }

    pub fn has(&self, name: &str) -> bool {
        self.members.contains_key(name.to_ascii_lowercase().as_bytes())
    }

    pub(in crate::input) fn has_below(&self, directory: &str) -> bool {
        self.members.keys().any(|name| name.starts_with(directory.as_bytes()))
    }

    #[cfg(feature = "documents")]
    pub fn open(&mut self, name: &str) -> io::Result<Box<dyn Read + '_>> {
        let header = self.members.get(name.to_ascii_lowercase().as_bytes());
        let header = header.ok_or_else(|| io::Error::other("it is missing"))?;
        self.file.seek(SeekFrom::Start(header.offset))?;
        if read_bytes(&mut self.file, 4)? != LOCAL_HEADER {
            return Err(damaged());
        }
        MemberHeader::read_local(&mut self.file)?;
        let content = decoder(header, self.file.by_ref().take(header.compressed_size))?;
        Ok(Box::new(Checked::new(content, Some(header.checksum))))
    }
}

fn visit_member(header: &MemberHeader, data: impl BufRead, visit: Visit) -> Result<(), Stop> {
    match decoder(header, data) {
        _ if !header.is_file() => {}
        Ok(reader) => visit(&header.name, header.changed, Ok(&mut Checked::new(reader, Some(header.checksum))))?,
        Err(error) => visit(&header.name, header.changed, Err(error))?,
    }
    Ok(())
}

pub(super) fn walk(file: impl Read + Seek, visit: Visit) -> Result<(), Stop> {
    let mut file = BufReader::new(file);
    let members = read_directory(&mut file)?;
    file.rewind()?;
    let starts_as_zip = is_zip(file.fill_buf()?);
    // A directory that leaves out the first member belongs to a later zip: one that was joined to this one, or one
    // that is stored in it and is followed by the point where the file was truncated.
    if starts_as_zip && members.as_ref().is_none_or(|members| members.first().is_none_or(|first| first.offset > 0)) {
        let listed_from = members.as_ref().and_then(|members| Some(members.first()?.offset));
        walk_local_headers(&mut file, listed_from, visit)?;
    }
    let members = members.ok_or_else(|| io::Error::other("the zip's directory is cut short or damaged"))?;
    let mut data_end = 0;
    for header in members.iter().filter(|header| header.is_file()) {
        let mut find_data = || {
            // Members that overlap are how a zip bomb multiplies its data.
            file.seek(SeekFrom::Start(Some(header.offset).filter(|&offset| offset >= data_end).ok_or_else(damaged)?))?;
            if read_bytes(&mut file, 4)? != LOCAL_HEADER {
                return Err(damaged());
            }
            MemberHeader::read_local(&mut file)?;
            data_end = file.stream_position()?.saturating_add(header.compressed_size);
            Ok(())
        };
        match find_data() {
            Ok(()) => visit_member(header, file.by_ref().take(header.compressed_size), visit)?,
            Err(error) => visit(&header.name, header.changed, Err(error))?,
        }
    }
    Ok(())
}

/// Visits members from the start of the file, up to a central directory or to the offset `listed_from`.
fn walk_local_headers(file: &mut (impl BufRead + Seek), listed_from: Option<u64>, visit: Visit) -> Result<(), Stop> {
    while Some(file.stream_position()?) != listed_from {
        match &read_bytes(file, 4)?[..] {
            LOCAL_HEADER => {}
            CENTRAL_HEADER if skip_to_next_zip(file)? => continue,
            CENTRAL_HEADER => return Ok(()),
            _ => return Err(damaged().into()),
        }
        let header = MemberHeader::read_local(file)?;
        if header.has_descriptor() && (header.method == DEFLATE && !header.is_encrypted()) {
            visit_deflated_of_unknown_size(file, &header, visit)?;
        } else if header.has_descriptor() {
            return Err(io::Error::other(
                "the zip's directory is cut short or damaged, so its members' ends are unknown",
            )
            .into());
        } else {
            let end = file.stream_position()?.saturating_add(header.compressed_size);
            visit_member(&header, file.by_ref().take(header.compressed_size), visit)?;
            file.seek(SeekFrom::Start(end))?;
        }
    }
    Ok(())
}

/// Moves to the next local header, and says whether there is one.
fn skip_to_next_zip(file: &mut (impl BufRead + Seek)) -> io::Result<bool> {
    while file.skip_until(LOCAL_HEADER[0])? > 0 {
        let mut rest = Vec::new();
        file.by_ref().take(3).read_to_end(&mut rest)?;
        let is_header = rest == LOCAL_HEADER[1..];
        file.seek_relative(-(rest.len() as i64) - i64::from(is_header))?;
        if is_header {
            return Ok(true);
        }
    }
    Ok(false)
}

fn visit_deflated_of_unknown_size(file: &mut impl BufRead, header: &MemberHeader, visit: Visit) -> Result<(), Stop> {
    let mut content = Checked::new(DeflateDecoder::new(file.by_ref()), None);
    if header.is_file() {
        visit(&header.name, header.changed, Ok(&mut content))?;
    }
    io::copy(&mut content, &mut io::sink()).map_err(|_| io::Error::other("the zip is cut short or damaged"))?;
    let found = content.checksum();
    let is_large = content.reader.total_in().max(content.reader.total_out()) >= u32::MAX.into();
    let first = read_bytes(file, 4)?;
    let checksum = number(&if first == DESCRIPTOR { read_bytes(file, 4)? } else { first });
    read_bytes(file, if header.is_zip64 || is_large { 16 } else { 8 })?;
    if found != checksum {
        visit(&header.name, header.changed, Err(wrong_checksum()))?;
    }
    Ok(())
}
