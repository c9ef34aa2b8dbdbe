//! Reads the files of one segment, and notes those that were not as the walk found them.

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::progress::Progress;

use crate::index::store::{FileRecord, Form, SegmentRecord};
use crate::index::summary::{self, BlockSummary};
use crate::input::{FileKind, Input, Metadata, SIGNATURE_BYTES, read_signature};
use crate::sys::{bytes_of, path_of};
use crate::walk::Entry;

pub(super) fn full_path(root: &Path, file: &FileRecord) -> PathBuf {
    if file.path.is_empty() { root.to_owned() } else { root.join(path_of(&file.path)) }
}

pub(super) fn open(root: &Path, file: &FileRecord) -> io::Result<Input> {
    Entry::known(&bytes_of(&full_path(root, file)), FileKind::Regular).open()
}

/// The address after a file's last byte. That of a growing file lies past what is covered.
fn stored_end(file: &FileRecord) -> u64 {
    file.extent.start + file.version.size
}

/// What reading a file, or part of it, showed.
pub(super) struct ReadOutcome {
    pub source: usize,
    pub form: io::Result<Form>,
}

/// Part of an open file.
pub(super) struct FileRange<'a> {
    input: &'a Input,
    /// The address of the file's first byte.
    pub address: u64,
    pub file_size: u64,
    pub range: Range<u64>,
}

impl FileRange<'_> {
    pub fn read(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        self.input.read_exact_at(offset, out)
    }

    /// The file's form, given some of its first bytes.
    pub fn form(&self, known: &[u8]) -> io::Result<Form> {
        match known.get(..self.file_size.min(SIGNATURE_BYTES as u64) as usize) {
            Some(head) => Ok(Form::of(head)),
            None => Ok(Form::of(&read_signature(self.input.reader(0))?)),
        }
    }
}

pub(super) struct SegmentReader<'a> {
    root: &'a Path,
    /// All the files of the build, in the order of their addresses. A gap after a small one reads as zeros.
    sources: &'a [&'a FileRecord],
    pub segment: SegmentRecord,
    progress: &'a Progress,
    pub summaries: Vec<BlockSummary>,
    /// The outcomes of the files that are not `Plain`.
    pub(super) outcomes: Vec<ReadOutcome>,
}

impl<'a> SegmentReader<'a> {
    pub(super) fn new(
        root: &'a Path,
        sources: &'a [&'a FileRecord],
        segment: SegmentRecord,
        progress: &'a Progress,
    ) -> Self {
        Self {
            root,
            sources,
            segment,
            progress,
            summaries: vec![BlockSummary::default(); segment.blocks()],
            outcomes: Vec::new(),
        }
    }

    /// Calls `read` with the piece of each file that lies in `addresses`.
    pub fn for_each_piece(&mut self, addresses: Range<u64>, mut read: impl FnMut(&FileRange) -> io::Result<Form>) {
        let first = self.sources.partition_point(|file| stored_end(file) <= addresses.start);
        for (source, file) in self.sources.iter().enumerate().skip(first) {
            let address = file.extent.start;
            let file_size = file.version.size;
            if address >= addresses.end {
                break;
            }
            let range = addresses.start.saturating_sub(address)..file_size.min(addresses.end - address);
            let form = open(self.root, file).and_then(|input| {
                // Later pieces of the file may be read first, by other threads.
                crate::sys::settle_writes(&input.file);
                let form = read(&FileRange { input: &input, address, file_size, range });
                // A file that only grows is checked by its fingerprint, at each search.
                let now = Metadata::of(&input.file)?.version;
                let is_unchanged =
                    now == file.version || file.extent.form == Form::Growing && now.inode == file.version.inode;
                if is_unchanged { form } else { Ok(Form::Uncovered) }
            });
            // A file that has gone, or is shorter than it claims to be, is no error: searches will read it.
            let form = form.or_else(|error| match error.kind() {
                io::ErrorKind::NotFound | io::ErrorKind::UnexpectedEof => Ok(Form::Uncovered),
                _ => Err(error),
            });
            if !matches!(form, Ok(Form::Plain)) {
                self.outcomes.push(ReadOutcome { source, form });
            }
        }
        self.progress.advance(self.segment.clip(&addresses).count() as u64);
    }

    /// Reads the bytes from `offset` in the segment on, even past its end. Returns how many there were.
    pub fn read(&mut self, offset: usize, out: &mut [u8]) -> usize {
        let base = self.segment.start;
        let start = base + offset as u64;
        let end = self.sources.last().map_or(0, |last| stored_end(last)).clamp(start, start + out.len() as u64);
        let mut summaries = std::mem::take(&mut self.summaries);
        let mut filled = 0;
        self.for_each_piece(start..end, |piece| {
            let at = piece.address + piece.range.start;
            let place = (at - start) as usize;
            out[filled..place].fill(0);
            filled = place + piece.range.clone().count();
            let bytes = &mut out[place..filled];
            piece.read(piece.range.start, bytes)?;
            summary::note(&mut summaries, (at - base) as usize, bytes, piece.range.start == 0);
            if piece.range.start == 0 { piece.form(bytes) } else { Ok(Form::Plain) }
        });
        out[filled..(end - start) as usize].fill(0);
        self.summaries = summaries;
        (end - start) as usize
    }
}
