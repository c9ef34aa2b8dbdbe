//! The zone map of a log: the least and greatest time in each part of it. An n-gram index keeps one for each large file.

use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

use super::segment_reader;
use super::store::{FileRecord, Fingerprint, Form, IndexContainer, IndexError, Locked, RootFolder};
use crate::input::decode::UTF8_BOM;
use crate::input::{Compression, Decompressor, FileVersion, Input, Metadata, read_signature};
use crate::logs::{self, Resolution, SAMPLE_BYTES, StampReader, TimeLayout, WrittenSpan};
use crate::pipeline::workers::Workers;

/// The revision goes up whenever timestamps are found or read otherwise, which puts older maps out of use.
const REVISION: u64 = 2;
/// A smaller text is searched sooner than a map is read.
const LEAST_TEXT_BYTES: u64 = 1 << 20;
/// A zone ends at the first record after this many bytes.
const ZONE_BYTES: u64 = 64 << 10;
/// Each thread takes this much of a plain file at a time.
const PIECE_BYTES: u64 = 16 << 20;
/// A file with a longer line gets no zones.
const MAX_LINE_BYTES: usize = 16 << 20;

/// Whole records that follow one another.
#[derive(Clone, Copy, Debug)]
pub(super) struct Zone {
    /// An offset in the text.
    pub end: u64,
    pub newlines: u64,
    pub times: WrittenSpan,
}

pub(super) struct ZoneMap {
    version: FileVersion,
    fingerprint: Fingerprint,
    /// There are none if the file has no timestamps.
    pub zones: Vec<Zone>,
}

impl ZoneMap {
    /// The map of this version of a file, if there is a sound one.
    pub fn read(folder: &RootFolder, version: FileVersion) -> Option<Self> {
        Self::of_inode(folder, version.inode).ok().filter(|map| map.version == version)
    }

    fn of_inode(folder: &RootFolder, inode: u64) -> Result<Self, IndexError> {
        let container = IndexContainer::open(&folder.zone_map(inode), inode)?;
        let [REVISION, size, modified, changed, fingerprint] = container.section(0)?.row(0)? else {
            return Err(IndexError::Damaged);
        };
        let zone =
            |[end, newlines, times @ ..]: [u64; 5]| Zone { end, newlines, times: WrittenSpan::from_numbers(times) };
        let zones = Vec::from_iter(container.section(1)?.rows()?.map(zone));
        container.check_mapping()?;
        let version = FileVersion { size, inode, modified: modified as i64, changed: changed as i64 };
        let is_sound = zones.is_sorted_by(|a, b| a.end < b.end) && zones.iter().all(|zone| zone.newlines <= zone.end);
        is_sound.then_some(Self { version, fingerprint: Fingerprint(fingerprint), zones }).ok_or(IndexError::Damaged)
    }

    fn write(&self, locked: &Locked) -> io::Result<()> {
        let FileVersion { size, inode, modified, changed } = self.version;
        locked.replace_unflushed(&locked.folder.zone_map(inode), inode, |out| {
            out.numbers([REVISION, size, modified as u64, changed as u64, self.fingerprint.0])?;
            out.numbers(
                self.zones.iter().flat_map(|zone| [zone.end, zone.newlines].into_iter().chain(zone.times.to_numbers())),
            )
        })
    }

    /// `earlier` is the map of a shorter version of a file that only grows.
    fn build(root: &Path, file: &FileRecord, earlier: Option<Self>, workers: &Workers) -> io::Result<Self> {
        let input = Input { origin: Some(0), ..segment_reader::open(root, file)? };
        let is_growing = file.extent.form == Form::Growing;
        let size = if is_growing { file.version.size } else { file.extent.size };
        let head = read_signature(input.reader(0))?;
        let compression = Compression::of(&head).filter(|_| file.extent.form == Form::Decompressed);
        let text_from = |offset: u64| -> Box<dyn Read> {
            match compression {
                Some(compression) => {
                    Box::new(Decompressor::new(input.reader(0), compression).on_threads(workers.count()))
                }
                None => Box::new(input.reader(offset).take(size - offset)),
            }
        };
        let start = if head.starts_with(UTF8_BOM) { UTF8_BOM.len() as u64 } else { 0 };
        let mut sample = Vec::new();
        text_from(start).take(SAMPLE_BYTES as u64).read_to_end(&mut sample)?;

        let earlier = earlier
            .filter(|map| is_growing && map.version.size <= size && map.fingerprint.fits(&input, map.version.size));
        let mut zones = earlier.map_or(Vec::new(), |map| map.zones);
        if let Ok(layout) = logs::detect(&sample, b'\n', &Default::default()) {
            let start = zones.last().map_or(start, |last| last.end);
            let step = if compression.is_some() { size } else { PIECE_BYTES };
            let pieces = Vec::from_iter((start..size).step_by(step as usize).map(|from| from..size.min(from + step)));
            // A piece is read from the byte before it, which shows whether it starts a line.
            let survey = |piece: &Range<u64>| {
                let from = piece.start - u64::from(piece.start > start);
                survey(text_from(from), from, piece.clone(), &layout)
            };
            let first_new = zones.len();
            for piece in workers.map(&pieces, survey) {
                for zone in piece? {
                    // Lines before a piece's first timestamp belong to the record before them.
                    match zones[first_new..].last_mut().filter(|_| zone.times == WrittenSpan::Empty) {
                        Some(last) => (last.end, last.newlines) = (zone.end, last.newlines + zone.newlines),
                        None => zones.push(zone),
                    }
                }
            }
            // The last record of a growing file may go on.
            zones.pop_if(|_| is_growing);
        }
        if !is_growing && Metadata::of(&input.file)?.version != file.version {
            return Err(io::Error::other("it has changed"));
        }
        Ok(Self { version: file.version, fingerprint: Fingerprint::of(&input, file.version.size)?, zones })
    }
}

/// The zones of the lines that start in `piece`. `text` starts at `offset`. Only the first zone may have no timestamp.
fn survey(mut text: impl Read, mut offset: u64, piece: Range<u64>, layout: &TimeLayout) -> io::Result<Vec<Zone>> {
    let mut zones = Vec::<Zone>::new();
    let mut zone_start = piece.start;
    let mut buffer = Vec::new();
    while offset < piece.end {
        let is_last = text.by_ref().take(256 << 10).read_to_end(&mut buffer)? == 0;
        if buffer.len() > MAX_LINE_BYTES {
            return Err(io::Error::other("a line is too long"));
        }
        let mut reader = StampReader::new(layout, Resolution::Second);
        let mut done = 0;
        let unterminated = (is_last && !buffer.is_empty()).then_some(buffer.len());
        for content_end in memchr::memchr_iter(b'\n', &buffer).chain(unterminated) {
            let (rest, length) = (&buffer[done..], content_end - done);
            let newlines = u64::from(content_end < buffer.len());
            let start = offset;
            offset += length as u64 + newlines;
            done = content_end + newlines as usize;
            if !piece.contains(&start) {
                continue;
            }
            let stamp = reader.read(rest, length);
            let is_full = |zone: &Zone| zone.times == WrittenSpan::Empty || start - zone_start >= ZONE_BYTES;
            if zones.last().is_none_or(|zone| stamp.is_some() && is_full(zone)) {
                zones.push(Zone { end: start, newlines: 0, times: WrittenSpan::Empty });
                zone_start = start;
            }
            let zone = zones.last_mut().expect("one has been pushed");
            (zone.end, zone.newlines) = (offset, zone.newlines + newlines);
            stamp.into_iter().for_each(|stamp| zone.times.add(stamp));
        }
        if is_last {
            break;
        }
        buffer.drain(..done);
    }
    Ok(zones)
}

/// Gives each large text file a map of its current version, and removes the maps of all other files.
pub(super) fn update(locked: &Locked, root: &Path, files: &[FileRecord], workers: &Workers) -> io::Result<()> {
    let is_wanted = |file: &&FileRecord| {
        matches!(file.extent.form, Form::Plain | Form::WithBom | Form::Growing | Form::Decompressed)
            && file.text_size() >= LEAST_TEXT_BYTES
    };
    let mut kept = foldhash::HashSet::default();
    for file in files.iter().filter(is_wanted).filter(|file| kept.insert(file.version.inode)) {
        let earlier = ZoneMap::of_inode(&locked.folder, file.version.inode).ok();
        // A file that cannot be read now has no map, and a search reads all of it.
        if earlier.as_ref().is_none_or(|map| map.version != file.version)
            && let Ok(map) = ZoneMap::build(root, file, earlier, workers)
        {
            map.write(locked)?;
        }
    }
    locked.remove_zone_maps(|inode| !kept.contains(&inode));
    Ok(())
}
