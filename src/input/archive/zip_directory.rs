//! Finds and reads a zip's central directory (APPNOTE 4.3.12 to 4.3.16).
//!
//! The `zip` crate keeps one member of each name, and takes a zip stored inside a truncated one for the whole.

use std::io::{self, Read, Seek, SeekFrom};

use memchr::memmem;

pub(super) const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
pub(super) const CENTRAL_HEADER: &[u8] = b"PK\x01\x02";
const END_RECORD: &[u8] = b"PK\x05\x06";
const END_RECORD_64: &[u8] = b"PK\x06\x06";
const END_RECORD_BYTES: usize = 22;
/// The zip64 end record and its locator, which stand before the end record.
const ZIP64_BYTES: u64 = 56 + 20;
/// The end record and the longest comment.
pub(crate) const TAIL_BYTES: usize = END_RECORD_BYTES + u16::MAX as usize;

const IS_ENCRYPTED: u64 = 1;
const HAS_DESCRIPTOR: u64 = 8;
const UNIX: u8 = 3;

pub(super) fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte))
}

pub(super) fn read_bytes(reader: &mut impl Read, count: u64) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; count as usize];
    reader.read_exact(&mut bytes).map(|()| bytes).map_err(|error| match error.kind() {
        io::ErrorKind::UnexpectedEof => io::Error::other("the zip is cut short"),
        _ => error,
    })
}

pub(super) fn damaged() -> io::Error {
    io::Error::other("the zip is damaged")
}

/// A member, as its central or local header describes it.
pub(super) struct MemberHeader {
    pub name: Vec<u8>,
    flags: u64,
    pub method: u64,
    /// When the member was last changed, in seconds since 1970. A zip has no zone, so it is only right to a day.
    pub changed: Option<i64>,
    pub checksum: u64,
    pub compressed_size: u64,
    pub size: u64,
    /// Where its local header is.
    pub offset: u64,
    pub is_zip64: bool,
    is_link: bool,
}

impl MemberHeader {
    /// Reads the name and extra fields that follow `fields`, the 26 bytes that both kinds of header share.
    fn read(reader: &mut impl Read, fields: &[u8], offset: u64) -> io::Result<Self> {
        let mut header = Self {
            name: read_bytes(reader, number(&fields[22..24]))?,
            flags: number(&fields[2..4]),
            method: number(&fields[4..6]),
            changed: dos_time(number(&fields[6..10])),
            checksum: number(&fields[10..14]),
            compressed_size: number(&fields[14..18]),
            size: number(&fields[18..22]),
            offset,
            is_zip64: false,
            is_link: false,
        };
        let mut extra = &read_bytes(reader, number(&fields[24..26]))?[..];
        while let Some(head) = extra.split_off(..4)
            && let Some(mut data) = extra.split_off(..number(&head[2..]) as usize)
        {
            if head[..2] == [1, 0] {
                header.is_zip64 = true;
                for field in [&mut header.size, &mut header.compressed_size, &mut header.offset] {
                    if *field == u64::from(u32::MAX) {
                        *field = number(data.split_off(..8).ok_or_else(damaged)?);
                    }
                }
            }
        }
        Ok(header)
    }

    /// Reads a local header, after its signature.
    pub fn read_local(reader: &mut impl Read) -> io::Result<Self> {
        let fields = read_bytes(reader, 26)?;
        Self::read(reader, &fields, 0)
    }

    fn read_central(reader: &mut impl Read) -> io::Result<Self> {
        let fields =
            Some(read_bytes(reader, 46)?).filter(|fields| fields.starts_with(CENTRAL_HEADER)).ok_or_else(damaged)?;
        let header = Self::read(reader, &fields[6..32], number(&fields[42..46]))?;
        read_bytes(reader, number(&fields[32..34]))?;
        Ok(Self { is_link: fields[5] == UNIX && number(&fields[40..42]) & 0o170_000 == 0o120_000, ..header })
    }

    pub fn is_file(&self) -> bool {
        !self.is_link && !self.name.ends_with(b"/")
    }

    pub fn is_encrypted(&self) -> bool {
        self.flags & IS_ENCRYPTED != 0
    }

    /// Whether its checksum and sizes follow its data.
    pub fn has_descriptor(&self) -> bool {
        self.flags & HAS_DESCRIPTOR != 0
    }
}

/// Whether the last bytes of a file hold the signature of a zip's end record. As for `unzip`, any bytes may follow it.
pub(crate) fn has_end_record(tail: &[u8]) -> bool {
    memmem::find(tail, END_RECORD).is_some()
}

fn read_tail(file: &mut (impl Read + Seek)) -> io::Result<Vec<u8>> {
    let size = file.seek(SeekFrom::End(0))?;
    let start = file.seek(SeekFrom::Start(size.saturating_sub(TAIL_BYTES as u64)))?;
    read_bytes(file, size - start)
}

/// The members that the file's last sound directory lists, in stored order. `None` if there is no such directory.
pub(super) fn read_directory(file: &mut (impl Read + Seek)) -> io::Result<Option<Vec<MemberHeader>>> {
    /// Bounds the work for a file that is full of false end records.
    const MAX_TRIES: usize = 16;
    let tail = read_tail(file)?;
    let tail_start = file.stream_position()? - tail.len() as u64;
    let mut records = memmem::rfind_iter(&tail, END_RECORD).take(MAX_TRIES);
    Ok(records.find_map(|at| directory_before(file, tail_start + at as u64, tail.get(at..at + END_RECORD_BYTES)?).ok()))
}

fn directory_before(file: &mut (impl Read + Seek), mut end: u64, record: &[u8]) -> io::Result<Vec<MemberHeader>> {
    let mut size = number(&record[12..16]);
    let mut stated_start = number(&record[16..20]);
    if let Some(start) = end.checked_sub(ZIP64_BYTES) {
        file.seek(SeekFrom::Start(start))?;
        let record = read_bytes(file, ZIP64_BYTES)?;
        if record.starts_with(END_RECORD_64) {
            end = start;
            size = number(&record[40..48]);
            stated_start = number(&record[48..56]);
        }
    }
    let start = end.checked_sub(size).ok_or_else(damaged)?;
    // Offsets count from the start of the zip, which a launch script or a program may precede.
    let prefix = start.checked_sub(stated_start).ok_or_else(damaged)?;
    file.seek(SeekFrom::Start(start))?;
    let mut directory = file.by_ref().take(size);
    let mut members = Vec::new();
    while directory.limit() > 0 {
        let header = MemberHeader::read_central(&mut directory)?;
        members.push(MemberHeader { offset: header.offset.saturating_add(prefix), ..header });
    }
    members.sort_by_key(|header| header.offset);
    Ok(members)
}

/// The time that MS-DOS packed into these 32 bits. Its least, in 1980, stands for none.
fn dos_time(bits: u64) -> Option<i64> {
    let field = |shift: u32, width: u32| (bits >> shift & ((1 << width) - 1)) as i64;
    let year = Some(1980 + field(25, 7)).filter(|&year| year > 1980)?;
    let midnight = crate::logs::Moment::of_date(year, field(21, 4) as u8, field(16, 5) as u8)?;
    Some(midnight.seconds + 3600 * field(11, 5) + 60 * field(5, 6))
}
