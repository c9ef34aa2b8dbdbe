//! Indexes compressed files by their decompressed bytes, in one pass, since their sizes are not known before it.

use std::collections::VecDeque;
use std::io::{self, Cursor, Read};
use std::path::Path;

use crate::progress::Progress;

use crate::index::ngram::GramTable;
use crate::index::segment_reader::open;
use crate::index::store::{Extent, FileRecord, Fingerprint, Form, Locked, SegmentRecord, checkpoints};
use crate::index::summary::{self, BlockSummary};
use crate::index::{BLOCK, IndexKind, TAIL};
use crate::input::{
    Checkpoint, Compression, Decompressor, FileReader, Input, Metadata, read_signature, xz_checkpoints,
};

/// A checkpoint inside gzip takes 32 KiB, so this many decompressed bytes for each add 3% to the index.
const SPACING: u64 = 1 << 20;
/// A file this large is a run of its own.
const RUN_BYTES: u64 = 4 << 20;

/// Groups files, by their numbers, into runs that each go to one thread.
pub(super) fn runs(files: &[FileRecord], compressed: &[usize]) -> Vec<Vec<usize>> {
    let (large, small): (Vec<usize>, Vec<usize>) =
        compressed.iter().partition(|&&file| files[file].version.size >= RUN_BYTES);
    let mut bytes = 0;
    let small = small.chunk_by(|&file, _| {
        bytes += files[file].version.size;
        bytes < 4 * RUN_BYTES || std::mem::take(&mut bytes) == 0
    });
    large.chunks(1).chain(small).map(Vec::from).collect()
}

/// What a run has made, with addresses from 0.
#[derive(Default)]
pub(super) struct Built {
    pub segments: Vec<SegmentRecord>,
    /// Each file that was decompressed to its end, by its number.
    pub files: Vec<(usize, Extent, Fingerprint)>,
}

struct Current {
    number: usize,
    input: Input,
    start: u64,
    content: io::Chain<Cursor<Vec<u8>>, Decompressor<FileReader>>,
}

/// Some files' decompressed bytes, end to end.
pub(super) struct CompressedRun<'a> {
    root: &'a Path,
    files: &'a [FileRecord],
    waiting: std::slice::Iter<'a, usize>,
    progress: &'a Progress,
    current: Option<Current>,
    /// How many bytes have been read, and the last of them, which the next segment starts with.
    address: u64,
    tail: Vec<u8>,
    summaries: Vec<BlockSummary>,
    /// The checkpoints that are in no segment yet, by their addresses.
    checkpoints: VecDeque<Checkpoint>,
    built: Built,
}

impl<'a> CompressedRun<'a> {
    pub fn new(root: &'a Path, files: &'a [FileRecord], numbers: &'a [usize], progress: &'a Progress) -> Self {
        Self {
            root,
            files,
            waiting: numbers.iter(),
            progress,
            current: None,
            address: 0,
            tail: Vec::new(),
            summaries: Vec::new(),
            checkpoints: Default::default(),
            built: Built::default(),
        }
    }

    /// `None` if its content is not plain text, or cannot be read. It is then indexed as it is stored.
    fn start(&mut self, number: usize) -> Option<Current> {
        let input = open(self.root, &self.files[number]).ok()?;
        crate::sys::settle_writes(&input.file);
        let pinned = Input { origin: Some(0), ..input };
        let compression = Compression::of(&read_signature(pinned.reader(0)).ok()?)?;
        let blocks = (compression == Compression::Xz)
            .then(|| xz_checkpoints(pinned.metadata.version.size, SPACING, |at, out| pinned.read_exact_at(at, out)));
        let blocks = blocks.flatten();
        let mut decompress = Decompressor::new(pinned.reader(0), compression);
        if blocks.is_none() {
            decompress = decompress.noting_checkpoints(SPACING);
        }
        let head =
            read_signature(&mut decompress).ok().filter(|head| !head.is_empty() && Form::of(head) == Form::Plain)?;
        self.note(self.address, blocks.unwrap_or_default());
        Some(Current { number, input: pinned, start: self.address, content: Cursor::new(head).chain(decompress) })
    }

    fn note(&mut self, start: u64, checkpoints: Vec<Checkpoint>) {
        self.checkpoints.extend(checkpoints.into_iter().map(|checkpoint| Checkpoint {
            decompressed: start.saturating_add(checkpoint.decompressed),
            ..checkpoint
        }));
    }

    fn finish(&mut self, Current { number, input, start, .. }: Current, has_ended_well: bool) {
        // A point at the very end would be taken for the next file's.
        while self.checkpoints.pop_back_if(|checkpoint| checkpoint.decompressed >= self.address).is_some() {}
        let version = self.files[number].version;
        if let Ok(fingerprint) = Fingerprint::of(&input, version.size)
            && has_ended_well
            && Metadata::of(&input.file).is_ok_and(|now| now.version == version)
        {
            self.built.files.push((
                number,
                Extent { start, size: self.address - start, form: Form::Decompressed },
                fingerprint,
            ));
        }
        self.progress.advance(version.size);
    }

    /// Fills `out` from an address that is at most a tail behind, as far as there are bytes.
    fn read(&mut self, address: u64, out: &mut [u8]) -> usize {
        let again = &self.tail[self.tail.len() - self.address.saturating_sub(address) as usize..];
        let mut filled = again.len();
        out[..filled].copy_from_slice(again);
        while filled < out.len() {
            let Some(mut current) = self.current.take() else {
                let Some(&number) = self.waiting.next() else { break };
                self.current = self.start(number);
                continue;
            };
            let read = current.content.read(&mut out[filled..]);
            self.note(current.start, current.content.get_mut().1.take_checkpoints());
            let Ok(count @ 1..) = read else {
                self.finish(current, read.is_ok());
                continue;
            };
            let at = self.address as usize;
            let bytes = &out[filled..filled + count];
            self.summaries.resize((at + count).div_ceil(BLOCK), BlockSummary::default());
            summary::note(&mut self.summaries, at, bytes, self.address == current.start);
            self.tail.extend(&bytes[count.saturating_sub(TAIL)..]);
            self.tail.drain(..self.tail.len().saturating_sub(TAIL));
            filled += count;
            self.address += count as u64;
            self.current = Some(current);
        }
        filled
    }

    pub fn build(mut self, locked: &Locked, gram: usize) -> io::Result<Built> {
        let most = IndexKind::Ngram.build_limits().segment_bytes;
        for start in (0..).map(|number| number * most) {
            let mut table = GramTable::default();
            let size = table.gather(most as usize, gram, |offset, out| self.read(start + offset as u64, out)) as u64;
            if size == 0 {
                break;
            }
            let (segment, mut out) = locked.create_segment(IndexKind::Ngram, start..start + size)?;
            summary::write(&self.summaries[start as usize / BLOCK..][..segment.blocks()], &mut out)?;
            table.write(&mut out)?;
            let own = std::iter::from_fn(|| {
                self.checkpoints.pop_front_if(|checkpoint| checkpoint.decompressed < segment.end())
            });
            checkpoints::write(
                &Vec::from_iter(
                    own.map(|checkpoint| Checkpoint { decompressed: checkpoint.decompressed - start, ..checkpoint }),
                ),
                &mut out,
            )?;
            out.finish()?;
            self.built.segments.push(segment);
            if size < most {
                break;
            }
        }
        Ok(self.built)
    }
}
