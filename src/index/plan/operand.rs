//! Turns an index's answers into a plan for each file: which ranges of it are worth reading.

use std::ops::Range;
use std::sync::Arc;

use super::Scope;
use super::lookup::{Answer, Lookup};
use super::regions::{self, Block, Padding};
use super::times::{RecordQuery, ZoneChoice};
use crate::index::store::{Extent, Form, FormatVersion, IndexError, SegmentRecord};
use crate::index::tags::Tag;
use crate::index::zone_map::ZoneMap;
use crate::index::{BLOCK, Freshness};
use crate::input::{DecompressionPlan, FileVersion, Input, ReadOptions};
use crate::logs::{Clock, Moment, TimeSpan};
use crate::pipeline::workers;

/// Skipping fewer bytes than this costs more than scanning them.
const LEAST_SKIP: u64 = 64 << 10;

/// What an index knows of part of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Unknown,
    /// No match starts here.
    NoHit {
        newlines: u64,
    },
    /// Exactly this many occurrences start here.
    Hits(u64),
}

impl Content {
    pub fn newlines(self) -> Option<u64> {
        if let Self::NoHit { newlines } = self { Some(newlines) } else { None }
    }
}

/// The bytes of a file from the range before, up to `end`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct IndexedRange {
    pub end: u64,
    pub content: Content,
}

/// What holds for a file as long as it has this version.
pub(crate) struct FilePlan {
    pub version: FileVersion,
    /// How many bytes a scan would go through.
    pub size: u64,
    pub read_plan: ReadPlan,
    /// This many of the file's first bytes are known to hold no NUL.
    pub nul_free: u64,
    /// The times of the parts that only a window has ruled out.
    pub left_out: Option<TimeSpan>,
}

#[derive(Debug)]
pub(crate) enum ReadPlan {
    /// Whatever follows the last is unknown, unless there are none.
    IndexedRanges(Vec<IndexedRange>),
    Regions(DecompressionPlan),
    /// The file with this number is read in whole records, which depend on its zone map and on when it last changed.
    ByZones(usize),
    /// All of the file is read if one of these ranges has a match, since what is around that may start anywhere.
    WholeIfMatching(Vec<IndexedRange>),
}

impl FilePlan {
    pub fn rules_out_file(&self) -> bool {
        matches!(&self.read_plan, ReadPlan::IndexedRanges(ranges) if ranges.is_empty())
    }
}

/// An index, as it serves the files of one operand.
pub(crate) struct OperandIndex {
    pub(in crate::index) scope: Scope,
    pub(in crate::index) lookup: Arc<Lookup>,
    pub(in crate::index) reading: ReadOptions,
    pub(in crate::index) freshness: Freshness,
    pub(in crate::index) padding: Option<Padding>,
    /// How many threads were asked for.
    pub(in crate::index) threads: Option<usize>,
    pub(in crate::index) reports_nuls: bool,
    pub(in crate::index) records: Option<RecordQuery>,
}

/// The part of a file that lies in one segment.
struct Share<'a> {
    answer: &'a Answer,
    segment: &'a SegmentRecord,
    addresses: Range<u64>,
    tag: Tag,
}

impl Share<'_> {
    #[inline]
    fn may_match(&self) -> bool {
        self.answer.blocks.first_among(self.tag, self.blocks()) < self.blocks().end
    }

    fn may_match_in(&self, block: usize) -> bool {
        self.answer.blocks.has(self.tag, block)
    }

    #[inline]
    fn blocks(&self) -> Range<usize> {
        let offset = |address: u64| (address - self.segment.start) as usize;
        offset(self.addresses.start) / BLOCK..offset(self.addresses.end).div_ceil(BLOCK)
    }
}

impl OperandIndex {
    pub fn is_tree(&self) -> bool {
        self.scope.is_tree
    }

    /// Format 1 knew fewer compressed formats, and took the others for plain. A file's first bytes must then decide.
    pub fn may_have_missed_compression(&self) -> bool {
        self.reading.decompress && self.scope.index.catalogue.header.format == FormatVersion::First
    }

    /// `None` if the file has to be scanned.
    pub fn plan(&self, path: &[u8]) -> Option<FilePlan> {
        self.scope.index.attempt(|| self.scope.find(path)?.map_or(Ok(None), |file| self.plan_file(file)))?
    }

    /// Plans a file that has grown or been renamed, if the index has the user's word that it has done no more.
    pub fn plan_by_fingerprint(&self, input: &Input) -> Option<FilePlan> {
        let index = &self.scope.index;
        index.attempt(|| index.follow(input)?.map_or(Ok(None), |file| self.plan_file(file)))?
    }

    fn plan_file(&self, file: usize) -> Result<Option<FilePlan>, IndexError> {
        let catalogue = &self.scope.index.catalogue;
        let extent = catalogue.extent(file)?;
        let has_reported_nul = || Ok::<_, IndexError>(self.reports_nuls && self.nul_free(extent)? < extent.size);
        let read_plan = match self.may_match(extent)? {
            false if has_reported_nul()? => return Ok(None),
            false => ReadPlan::IndexedRanges(Vec::new()),
            true if !self.is_searched_as_indexed(extent.form)
                || self.lookup.site == crate::matcher::LiteralScope::File =>
            {
                return Ok(None);
            }
            true if let Some(records) = self.records => match extent.form {
                _ if records.fits_zones => ReadPlan::ByZones(file),
                Form::Plain if !has_reported_nul()? => ReadPlan::WholeIfMatching(self.ranges(extent)?),
                _ => return Ok(None),
            },
            true if extent.form != Form::Decompressed => ReadPlan::IndexedRanges(self.ranges(extent)?),
            true if let Some(decompression_plan) = self.decompression_plan(extent)? => {
                ReadPlan::Regions(decompression_plan)
            }
            true => return Ok(None),
        };
        let is_read_in_ranges = matches!(&read_plan, ReadPlan::IndexedRanges(ranges) if !ranges.is_empty());
        let nul_free = if is_read_in_ranges { self.nul_free(extent)? } else { 0 };
        Ok(Some(FilePlan { version: catalogue.version(file)?, size: extent.size, read_plan, nul_free, left_out: None }))
    }

    /// `None` if all of the file has to be read.
    pub fn plan_by_zones(&self, file: usize, input: &Input) -> Option<FilePlan> {
        let index = &self.scope.index;
        let window = self.records?.window;
        index.attempt(|| {
            let (version, extent) = (index.catalogue.version(file)?, index.catalogue.extent(file)?);
            let Some(map) = ZoneMap::read(&index.folder, version).filter(|map| !map.zones.is_empty()) else {
                return Ok(None);
            };
            let clock = Clock::new(Moment::at(input.metadata.version.modified_at()));
            let choice = ZoneChoice::new(&map.zones, &self.blocks(extent)?, window, clock);
            let nul_free = self.nul_free(extent)?;
            let plan = |read_plan, nul_free| FilePlan {
                version,
                size: extent.size,
                read_plan,
                nul_free,
                left_out: choice.left_out,
            };
            if extent.form == Form::Decompressed {
                // Where every NUL counts, a file that has one must be read up to it.
                let is_enough = self.padding.is_some() || nul_free == extent.size;
                return Ok(choice
                    .decompression_plan(index, extent, workers::count(self.threads))?
                    .filter(|_| is_enough)
                    .map(|regions| plan(ReadPlan::Regions(regions), 0)));
            }
            let mut ranges = IndexedRanges::default();
            for &Block { end, newlines, may_match } in &choice.zones {
                ranges.push(end, if may_match { Content::Unknown } else { Content::NoHit { newlines } });
            }
            Ok(Some(plan(ReadPlan::IndexedRanges(ranges.0), nul_free)))
        })?
    }

    fn nul_free(&self, extent: Extent) -> Result<u64, IndexError> {
        let mut known_end = extent.start;
        for share in self.shares(extent) {
            let share = share?;
            if let Some(block) = share.blocks().find(|&block| share.answer.summaries[block].may_have_nul) {
                return Ok((share.segment.start + (block * BLOCK) as u64).saturating_sub(extent.start));
            }
            known_end = share.addresses.end;
        }
        Ok(known_end - extent.start)
    }

    fn decompression_plan(&self, extent: Extent) -> Result<Option<DecompressionPlan>, IndexError> {
        if self.padding.is_none() {
            return Ok(None);
        }
        regions::plan(&self.scope.index, extent, &self.blocks(extent)?, self.padding, workers::count(self.threads))
    }

    fn blocks(&self, extent: Extent) -> Result<Vec<Block>, IndexError> {
        let mut blocks = Vec::new();
        for share in self.shares(extent) {
            let share = share?;
            blocks.extend(share.blocks().map(|block| Block {
                end: extent.size.min(share.segment.start + ((block + 1) * BLOCK) as u64 - extent.start),
                newlines: share.answer.summaries[block].newlines.into(),
                may_match: share.may_match_in(block),
            }));
        }
        Ok(blocks)
    }

    /// Tells whether a file may match. The sizes of those that cannot are added to `left_out`.
    pub(super) fn candidate_test(&self, left_out: &mut u64) -> impl FnMut(Extent) -> Result<bool, IndexError> {
        // Files mostly follow one another in the addresses too, so one look rules out many.
        let mut clear = 0..0;
        let takes_plain = self.is_searched_as_indexed(Form::Plain);
        move |extent: Extent| {
            if !clear.contains(&extent.start) {
                clear = self.clear_from(extent.start)?;
            }
            let is_clear = extent.addresses().end <= clear.end && extent.form == Form::Plain && takes_plain;
            let is_wanted = !is_clear && self.may_match(extent)?;
            *left_out = left_out.saturating_add(if is_wanted { 0 } else { extent.size });
            Ok(is_wanted)
        }
    }

    /// Addresses from `start` on at which no match starts.
    fn clear_from(&self, start: u64) -> Result<Range<u64>, IndexError> {
        let Some(share) = self.shares(Extent { start, size: 1, form: Form::Plain }).next().transpose()? else {
            return Ok(0..0);
        };
        let end = share.segment.start + (share.answer.blocks.next_from(share.blocks().start) * BLOCK) as u64;
        Ok(start..end.min(share.segment.end()))
    }

    fn is_searched_as_indexed(&self, form: Form) -> bool {
        match form {
            // Earlier formats took a PDF for plain.
            _ if self.reading.documents && self.scope.index.catalogue.header.format < FormatVersion::Fourth => false,
            // An index does not record which files are V7 tars, or zips behind a prefix.
            _ if self.reading.archives && form != Form::Growing && form != Form::Decompressed => false,
            // With no walk, no file's first bytes are looked at.
            Form::Plain if self.may_have_missed_compression() && self.freshness == Freshness::Assume => false,
            Form::Plain | Form::WithBom | Form::Binary | Form::Growing => true,
            Form::Decompressed => self.reading.decompress,
            Form::Utf16 => !self.reading.honours_bom,
            Form::Compressed => !self.reading.decompress,
            Form::Uncovered => false,
        }
    }

    #[inline]
    fn shares(&self, extent: Extent) -> impl Iterator<Item = Result<Share<'_>, IndexError>> {
        let segments = &self.scope.index.catalogue.segments;
        SegmentRecord::holding(segments, &extent.addresses()).map(move |number| {
            let segment = &segments[number];
            Ok(Share {
                answer: self.lookup.answer(number)?,
                segment,
                addresses: segment.clip(&extent.addresses()),
                tag: Tag::of_file_at(extent.start),
            })
        })
    }

    #[inline]
    fn may_match(&self, extent: Extent) -> Result<bool, IndexError> {
        // A compressed file is opened even so, since its first bytes earn a hint, and a growing one for its tail.
        if !self.is_searched_as_indexed(extent.form) || matches!(extent.form, Form::Compressed | Form::Growing) {
            return Ok(true);
        }
        for share in self.shares(extent) {
            if share?.may_match() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn ranges(&self, extent: Extent) -> Result<Vec<IndexedRange>, IndexError> {
        let file = extent.addresses();
        let mut ranges = IndexedRanges::default();
        for share in self.shares(extent) {
            let share = share?;
            let Share { answer, segment, .. } = share;
            // A count is the file's own only if the segment has no other file's bytes, and no mark.
            let is_own = file.start <= segment.start && !matches!(extent.form, Form::WithBom | Form::Growing);
            if let Some(count) = answer.count.filter(|count| is_own && count.reach <= file.end) {
                ranges.push(share.addresses.end - file.start, Content::Hits(count.hits));
                continue;
            }
            let offset_of = |block: usize| file.end.min(segment.start + (block * BLOCK) as u64) - file.start;
            let Range { start: mut block, end } = share.blocks();
            // The newlines of the block that a file ends in are those of another file.
            let whole_end = end.min(((file.end - segment.start) / BLOCK as u64) as usize);
            while block < end {
                let candidate = answer.blocks.first_among(share.tag, block..whole_end);
                if block < candidate {
                    let newlines = answer.summaries[block..candidate].iter().map(|own| u64::from(own.newlines)).sum();
                    ranges.push(offset_of(candidate), Content::NoHit { newlines });
                }
                block = candidate + 1;
                if candidate < end {
                    ranges.push(offset_of(block), Content::Unknown);
                }
            }
        }
        Ok(ranges.0)
    }
}

/// Joins ranges as they are added.
#[derive(Default)]
struct IndexedRanges(Vec<IndexedRange>);

impl IndexedRanges {
    #[inline]
    fn push(&mut self, end: u64, content: Content) {
        if let [.., before, last] = self.0[..]
            && (before.content, content) == (Content::Unknown, Content::Unknown)
            && last.content.newlines().is_some()
            && last.end - before.end < LEAST_SKIP
        {
            self.0.pop();
        }
        let joined = self.0.last().and_then(|last| match (last.content, content) {
            (Content::Unknown, Content::Unknown) => Some(Content::Unknown),
            (Content::NoHit { newlines: a }, Content::NoHit { newlines: b }) => {
                Some(Content::NoHit { newlines: a + b })
            }
            _ => None,
        });
        self.0.truncate(self.0.len() - usize::from(joined.is_some()));
        self.0.push(IndexedRange { end, content: joined.unwrap_or(content) });
    }
}
