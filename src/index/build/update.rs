//! Reads the files that no kept segment covers, and writes segments for them.

use std::io;
use std::path::Path;

use crate::progress::Progress;

use super::compressed::{self, CompressedRun};
use super::growth::{self, Planned};
use super::layout::lay_out;
use crate::index::segment_reader::{self, ReadOutcome, SegmentReader};
use crate::index::store::{
    Extent, FileRecord, Fingerprint, Form, Header, Index, IndexContainer, Locked, SegmentRecord,
};
use crate::index::tags::TagMap;
use crate::index::{BLOCK, IndexSpec, ngram, suffix, summary, words};
use crate::input::{Compression, read_signature};
use crate::pipeline::workers::Workers;
use crate::walk::Unreadable;

/// Past this address an index starts again from 0, so that the rooms of growing files never use them up.
const LAST_ADDRESS: u64 = 1 << 59;

pub(super) struct Update<'a> {
    pub locked: &'a Locked,
    pub root: &'a Path,
    pub header: &'a Header,
    pub earlier: Option<&'a Index>,
    pub progress: &'a Progress,
    pub postponed: &'a foldhash::HashSet<Vec<u8>>,
    pub workers: &'a Workers,
    pub files: Vec<FileRecord>,
    /// In order.
    pub segments: Vec<SegmentRecord>,
    pub unreadable: Vec<Unreadable>,
}

/// How a file is to be read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Treatment {
    AsStored,
    Decompressed,
    Growing(Fingerprint),
}

/// A segment to build, and the numbers of the files that feed it.
type Work<'a> = (Planned, &'a [usize]);

impl Update<'_> {
    fn treatment(&self, file: &FileRecord) -> io::Result<Treatment> {
        let may_grow = self.header.update_policy.is_append_only && file.version.size >= growth::LEAST_BYTES;
        if !may_grow && !self.header.update_policy.decompresses {
            return Ok(Treatment::AsStored);
        }
        let input = segment_reader::open(self.root, file)?;
        let head = &read_signature(input.reader(0))?;
        Ok(match Form::of(head) {
            Form::Compressed if self.header.update_policy.decompresses && Compression::of(head).is_some() => {
                Treatment::Decompressed
            }
            Form::Plain | Form::WithBom if may_grow => Treatment::Growing(Fingerprint::of(&input, file.version.size)?),
            _ => Treatment::AsStored,
        })
    }

    fn free_address(&self) -> u64 {
        let rooms = self
            .files
            .iter()
            .filter(|file| file.extent.form == Form::Growing)
            .map(|file| growth::room_end(file.extent));
        rooms.chain(self.segments.last().map(SegmentRecord::end)).max().unwrap_or(0).next_multiple_of(BLOCK as u64)
    }

    /// Uncovers the files that have outgrown their rooms, or all if the addresses are running out.
    fn make_room(&mut self) {
        if self.free_address() > LAST_ADDRESS {
            self.segments.clear();
            self.files.iter_mut().for_each(|file| file.extent.form = Form::Uncovered);
        }
        for FileRecord { extent, version, .. } in self.files.iter_mut().filter(|file| file.extent.form == Form::Growing)
        {
            if !SegmentRecord::holding(&self.segments, &(extent.addresses().end..extent.start + version.size))
                .is_empty()
            {
                extent.form = Form::Uncovered;
            }
        }
    }

    /// Says how many bytes it read.
    pub fn run(&mut self) -> io::Result<u64> {
        self.make_room();
        let is_unread = |&number: &usize| {
            let file = &self.files[number];
            // A log that only grows would never be covered if it waited for a quiet moment.
            let is_postponed = !self.header.update_policy.is_append_only && self.postponed.contains(&file.path);
            file.extent.form == Form::Uncovered && file.version.size > 0 && !is_postponed
        };
        let unread: Vec<usize> = (0..self.files.len()).filter(is_unread).collect();
        crate::sys::wait_out_tick(unread.iter().map(|&number| self.files[number].version));
        // An error here comes again when the file is read, and is reported then.
        let treat = |&number: &usize| (number, self.treatment(&self.files[number]).unwrap_or(Treatment::AsStored));
        let treated: Vec<(usize, Treatment)> = self.workers.map(&unread, treat);
        self.progress.add_total(unread.iter().map(|&number| self.files[number].version.size).sum());

        let compressed: Vec<usize> =
            treated.iter().filter(|(_, how)| *how == Treatment::Decompressed).map(|&(number, _)| number).collect();
        let decompressed_bytes = self.decompress(&compressed)?;

        let kind = self.header.spec.kind();
        let mut free = self.free_address();
        let is_stored = |&&(number, how): &&(usize, Treatment)| {
            !matches!(how, Treatment::Growing(_)) && self.files[number].extent.form == Form::Uncovered
        };
        let stored: Vec<usize> = treated.iter().filter(is_stored).map(|&(number, _)| number).collect();
        let laid_out = lay_out(&mut self.files, &stored, free, &kind.build_limits(), self.workers.count());
        let laid_out_bytes = laid_out.last().map_or(0, |last| last.end - free);
        let gap_bytes = laid_out_bytes - stored.iter().map(|&number| self.files[number].version.size).sum::<u64>();
        self.progress.add_total(gap_bytes);
        free = laid_out.last().map_or(free, |last| last.end.next_multiple_of(BLOCK as u64));
        let mut work: Vec<Work> =
            laid_out.into_iter().map(|addresses| (Planned { addresses, absorbed: Vec::new() }, &stored[..])).collect();

        for &(number, how) in &treated {
            if let (Treatment::Growing(fingerprint), file) = (how, &mut self.files[number]) {
                file.extent = Extent { start: free, size: 0, form: Form::Growing };
                file.fingerprint = fingerprint;
                free = growth::room_end(file.extent) + growth::covered(file.version.size);
            }
        }
        let growing: Vec<usize> =
            (0..self.files.len()).filter(|&number| self.files[number].extent.form == Form::Growing).collect();
        for number in growing.chunks(1) {
            let planned = growth::extend(&mut self.files[number[0]], &mut self.segments, kind, self.workers.count());
            work.extend(planned.into_iter().map(|planned| (planned, number)));
        }
        Ok(decompressed_bytes + self.build(&work)? - gap_bytes)
    }

    fn decompress(&mut self, compressed: &[usize]) -> io::Result<u64> {
        let IndexSpec::Ngram { gram } = self.header.spec else { return Ok(0) };
        let build =
            |run: &Vec<usize>| CompressedRun::new(self.root, &self.files, run, self.progress).build(self.locked, gram);
        let runs: Vec<_> = self
            .workers
            .map(&compressed::runs(&self.files, compressed), build)
            .into_iter()
            .collect::<io::Result<_>>()?;
        let mut base = self.free_address();
        let mut bytes = 0;
        for run in runs {
            for (number, extent, fingerprint) in run.files {
                let file = &mut self.files[number];
                file.extent = Extent { start: base + extent.start, ..extent };
                file.fingerprint = fingerprint;
            }
            let size = run.segments.last().map_or(0, SegmentRecord::end);
            self.segments.extend(
                run.segments.into_iter().map(|segment| SegmentRecord { start: base + segment.start, ..segment }),
            );
            base += size.next_multiple_of(BLOCK as u64);
            bytes += size;
        }
        Ok(bytes)
    }

    fn build(&mut self, work: &[Work]) -> io::Result<u64> {
        let fresh = |planned: &Planned| {
            planned.addresses.end - planned.absorbed.last().map_or(planned.addresses.start, SegmentRecord::end)
        };
        let bytes = work.iter().map(|(planned, _)| fresh(planned)).sum();
        let needed = (bytes as f64 * self.header.spec.kind().build_limits().growth) as u64;
        if let Some(free) = self.locked.free_bytes()?.filter(|&free| needed > free) {
            let (needed, free) = (needed.div_ceil(1 << 20), free >> 20);
            return Err(io::Error::other(format!("it needs {needed} MiB of disk space, and {free} MiB is free")));
        }

        let built: Vec<_> =
            self.workers.map(work, |work| self.build_segment(work)).into_iter().collect::<io::Result<_>>()?;
        for ((segment, outcomes), (_, numbers)) in built.into_iter().zip(work) {
            self.segments.push(segment);
            for ReadOutcome { source, form } in outcomes {
                let file = &mut self.files[numbers[source]];
                let had = file.extent.form;
                let found = *form.as_ref().unwrap_or(&Form::Uncovered);
                file.extent.form =
                    if had == Form::Uncovered || found == Form::Uncovered { Form::Uncovered } else { had.max(found) };
                if let (Err(error), true) = (form, had != Form::Uncovered) {
                    let path = segment_reader::full_path(self.root, file).into_os_string().into_encoded_bytes();
                    self.unreadable.push(Unreadable { path, error });
                }
            }
        }
        // Only a file with a fingerprint has a size apart from its extent's.
        self.files
            .iter_mut()
            .filter(|file| !file.extent.form.has_fingerprint())
            .for_each(|file| file.extent.size = file.version.size);
        self.segments.sort_by_key(|segment| segment.start);
        Ok(bytes)
    }

    fn build_segment(
        &self,
        (Planned { addresses, absorbed }, numbers): &Work,
    ) -> io::Result<(SegmentRecord, Vec<ReadOutcome>)> {
        let (segment, mut out) = self.locked.create_segment(self.header.spec.kind(), addresses.clone())?;
        let start = absorbed.last().map_or(segment.start, SegmentRecord::end);
        let sources: Vec<&FileRecord> = numbers.iter().map(|&number| &self.files[number]).collect();
        let mut reader = SegmentReader::new(
            self.root,
            &sources,
            SegmentRecord { start, size: segment.end() - start, ..segment },
            self.progress,
        );
        match self.header.spec {
            IndexSpec::Ngram { gram } => {
                let files = sources.iter().map(|file| file.extent.start..file.extent.start + file.version.size);
                let mut table = ngram::GramTable::new(TagMap::new(start..segment.end(), files));
                let mut summaries = Vec::new();
                for (earlier, index) in absorbed.iter().zip(self.earlier.iter().cycle()) {
                    let absorb = |container: &IndexContainer| {
                        table
                            .absorb(container, earlier.blocks(), gram)
                            .and_then(|()| summary::read(container, earlier.blocks()))
                    };
                    summaries.extend(index.with_segment(earlier, absorb).map_err(io::Error::other)?);
                }
                table.gather(reader.segment.size as usize, gram, |offset, out| reader.read(offset, out));
                summaries.extend(&reader.summaries);
                summary::write(&summaries, &mut out).and_then(|()| table.write(&mut out))?;
            }
            IndexSpec::Suffix => suffix::write(&mut reader, &mut out)?,
            IndexSpec::Words { language } => words::write(&mut reader, language, &mut out)?,
        }
        out.finish().map(|()| (segment, reader.outcomes))
    }
}
