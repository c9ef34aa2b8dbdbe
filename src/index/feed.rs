//! Reads the files of one segment, and notes those that were not as the walk found them.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8};
use indicatif::ProgressBar;

use crate::index::BLOCK;
use crate::index::store::{ContainerWriter, FileRecord, Form, SegmentRecord};
use crate::input::walk::Entry;
use crate::input::{FileKind, Packing, Status, is_tar, is_zip};
use crate::vector::count_byte;

pub(super) fn full_path(root: &Path, file: &FileRecord) -> PathBuf {
    if file.path.is_empty() { root.to_owned() } else { root.join(OsStr::from_bytes(&file.path)) }
}

/// What reading a file, or part of it, showed.
pub(super) struct Verdict {
    pub source: usize,
    pub form: io::Result<Form>,
}

/// Part of an open file.
pub(super) struct Piece<'a> {
    file: &'a File,
    /// The address of the file's first byte.
    pub address: u64,
    pub file_size: u64,
    pub range: Range<u64>,
}

impl Piece<'_> {
    pub fn read(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        self.file.read_exact_at(out, offset)
    }

    /// The file's form, given some of its first bytes.
    pub fn form(&self, known: &[u8]) -> io::Result<Form> {
        let head = &mut [0; 512][..self.file_size.min(512) as usize];
        match known.get(..head.len()) {
            Some(known) => head.copy_from_slice(known),
            None => self.read(0, head)?,
        }
        Ok(match Encoding::for_bom(head) {
            Some((encoding, _)) if encoding == UTF_8 => Form::Marked,
            Some(_) => Form::Utf16,
            None if Packing::of(head).is_some() || is_zip(head) || is_tar(head) => Form::Packed,
            None => Form::Plain,
        })
    }
}

pub(super) struct Feed<'a> {
    root: &'a Path,
    /// All the files of the build, in the order of their addresses, with no gaps.
    sources: &'a [&'a FileRecord],
    pub segment: SegmentRecord,
    progress: &'a ProgressBar,
    /// For each block, the newlines of the last file in it. A search needs no other file's.
    newlines: Vec<u16>,
    /// Those that are not `Plain`.
    pub(super) verdicts: Vec<Verdict>,
}

impl<'a> Feed<'a> {
    pub(super) fn new(
        root: &'a Path,
        sources: &'a [&'a FileRecord],
        segment: SegmentRecord,
        progress: &'a ProgressBar,
    ) -> Self {
        Self { root, sources, segment, progress, newlines: vec![0; segment.blocks()], verdicts: Vec::new() }
    }

    /// Calls `read` with the piece of each file that lies in `addresses`.
    pub fn for_each_piece(&mut self, addresses: Range<u64>, mut read: impl FnMut(&Piece) -> io::Result<Form>) {
        let first = self.sources.partition_point(|file| file.extent.addresses().end <= addresses.start);
        for (source, file) in self.sources.iter().enumerate().skip(first) {
            let (address, file_size) = (file.extent.start, file.extent.size);
            if address >= addresses.end {
                break;
            }
            let range = addresses.start.saturating_sub(address)..file_size.min(addresses.end - address);
            let entry = Entry::known(full_path(self.root, file).as_os_str().as_bytes(), FileKind::Regular);
            let form = entry.open().and_then(|input| {
                // Later pieces of the file may be read first, by other threads.
                crate::sys::settle_writes(&input.file);
                let form = read(&Piece { file: &input.file, address, file_size, range });
                let is_unchanged = Status::of(&input.file)?.stamp == file.stamp;
                if is_unchanged { form } else { Ok(Form::Uncovered) }
            });
            // A file that has gone, or is shorter than it claims to be, is no error: searches will read it.
            let form = form.or_else(|error| match error.kind() {
                io::ErrorKind::NotFound | io::ErrorKind::UnexpectedEof => Ok(Form::Uncovered),
                _ => Err(error),
            });
            if !matches!(form, Ok(Form::Plain)) {
                self.verdicts.push(Verdict { source, form });
            }
        }
        self.progress.inc(self.segment.clip(&addresses).count() as u64);
    }

    /// Reads the bytes from `offset` in the segment on, even past its end. Returns how many there were.
    pub fn read(&mut self, offset: usize, out: &mut [u8]) -> usize {
        let base = self.segment.start;
        let start = base + offset as u64;
        let end =
            self.sources.last().map_or(0, |last| last.extent.addresses().end).clamp(start, start + out.len() as u64);
        let mut newlines = std::mem::take(&mut self.newlines);
        self.for_each_piece(start..end, |piece| {
            let at = piece.address + piece.range.start;
            let bytes = &mut out[(at - start) as usize..][..piece.range.clone().count()];
            piece.read(piece.range.start, bytes)?;
            let at = (at - base) as usize;
            if let Some(count) = newlines.get_mut(at / BLOCK).filter(|_| piece.range.start == 0) {
                *count = 0;
            }
            let (first, rest) = bytes.split_at(bytes.len().min(BLOCK - at % BLOCK));
            for (count, block) in
                newlines.iter_mut().skip(at / BLOCK).zip([first].into_iter().chain(rest.chunks(BLOCK)))
            {
                *count += count_byte(block, b'\n') as u16;
            }
            if piece.range.start == 0 { piece.form(bytes) } else { Ok(Form::Plain) }
        });
        self.newlines = newlines;
        (end - start) as usize
    }

    /// Writes the first section of a segment, once all of it has been read.
    pub fn write_newlines(&self, out: &mut ContainerWriter) -> io::Result<()> {
        out.section(&self.newlines.iter().flat_map(|count| count.to_le_bytes()).collect::<Vec<u8>>())
    }
}
