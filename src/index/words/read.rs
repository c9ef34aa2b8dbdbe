//! Recalls from the inverted index the evidence that reading the files would give.

use std::io;

use fst::Streamer;

use super::{DICTIONARY, FileShare, LINE_LENGTHS, PARTS, POSTINGS, postings};
use crate::contain::contain;
use crate::index::plan::{Locator, Scope};
use crate::index::store::{Form, FormatVersion, IndexContainer, IndexError, Section, SegmentRecord};
use crate::index::{Freshness, IndexKind, IndexSpec};
use crate::input::ReadOptions;
use crate::walk::{Entry, FoundFile, Rules};
use crate::words::{Evidence, Language, MatchedFile, Totals, fingerprint, is_still_a_term, varint};

/// What an index knows of some files.
#[derive(Default)]
pub(crate) struct Recalled {
    pub totals: Totals,
    pub bytes: u64,
    /// The files that have a term.
    pub texts: Vec<MatchedFile>,
    /// The paths of the files that have to be read.
    pub unknown: Vec<Vec<u8>>,
}

/// The words index that covers one operand.
pub(crate) struct WordIndex {
    pub(in crate::index) scope: Scope,
    pub(in crate::index) freshness: Freshness,
    /// Whether compressed files are searched as their content.
    pub(in crate::index) decompresses: bool,
}

impl WordIndex {
    /// Fails if an index is required and there is none for this language.
    pub fn find(
        locator: &Locator,
        operand: &Entry,
        language: Language,
        reading: &ReadOptions,
    ) -> io::Result<Option<Self>> {
        let found = locator.find(operand, &[IndexKind::Words]);
        let fits = |scope: &Scope| scope.index.catalogue.header.spec == IndexSpec::Words { language };
        let scope = found.scopes.into_iter().find(fits);
        if scope.is_none() && !found.has_broken {
            locator.without_index()?;
        }
        // Earlier formats took a PDF for plain or binary.
        let has_documents = || reading.documents || operand.head().is_some_and(|head| reading.sees_container(&head));
        let scope =
            scope.filter(|scope| scope.index.catalogue.header.format >= FormatVersion::Fourth || !has_documents());
        Ok(scope.map(|scope| Self { scope, freshness: locator.freshness, decompresses: reading.decompress }))
    }

    pub fn description(&self) -> String {
        self.scope.index.catalogue.header.to_string()
    }

    /// Recalls all the files in the catalogue, if it is trusted to stand in for a walk.
    pub fn recall_listed(&self, rules: &Rules, terms: &[String]) -> Option<Recalled> {
        let recall = || self.recall(&self.scope.list(rules)?, terms);
        (self.freshness == Freshness::Assume && self.scope.can_list(rules)).then(|| self.scope.index.attempt(recall))?
    }

    /// Recalls the files that a walk found. `None` if the index cannot be used.
    pub fn recall_found(&self, files: &[FoundFile], terms: &[String]) -> Option<Recalled> {
        self.scope.index.attempt(|| {
            let mut fresh = Vec::new();
            let mut stale = Vec::new();
            for file in files {
                match self.scope.find(&file.path)? {
                    Some(number)
                        if self.scope.index.catalogue.version(number)? == file.metadata.version
                            && (file.has_reliable_version || self.freshness == Freshness::Assume) =>
                    {
                        fresh.push(number)
                    }
                    _ => stale.push(file.path.clone()),
                }
            }
            let mut recalled = self.recall(&fresh, terms)?;
            recalled.unknown.append(&mut stale);
            Ok(recalled)
        })
    }

    /// The addresses of the files whose words would now give other terms.
    fn outdated_files(&self) -> Result<foldhash::HashSet<u64>, IndexError> {
        let index = &self.scope.index;
        let mut addresses = foldhash::HashSet::default();
        let header = &index.catalogue.header;
        match (header.format, header.spec) {
            (FormatVersion::Second | FormatVersion::Third | FormatVersion::Fourth, _)
                if header.terms_fingerprint == fingerprint() =>
            {
                return Ok(addresses);
            }
            (FormatVersion::First, IndexSpec::Words { language }) if !language.is_turkish() => {}
            _ => return Err(IndexError::OtherTerms),
        }
        for segment in &index.catalogue.segments {
            index.with_segment(segment, |segment| {
                let parts = parts_of(segment)?;
                let lists = segment.section(POSTINGS)?;
                let starts = with_dictionary(segment, |dictionary| {
                    // Each term has a list, which bounds the walk of a dictionary that is damaged.
                    let mut terms = dictionary.stream();
                    let mut starts = Vec::new();
                    for _ in 0..lists.len {
                        let Some((term, start)) = terms.next() else { break };
                        starts.extend((!is_still_a_term(term)).then_some(start));
                    }
                    starts
                })?;
                starts.into_iter().try_for_each(|start| {
                    postings::decode(list_at(lists, start as usize)?, &parts, |part, _| {
                        _ = addresses.insert(parts[part].address)
                    })
                })
            })?;
        }
        Ok(addresses)
    }

    fn recall(&self, files: &[usize], terms: &[String]) -> Result<Recalled, IndexError> {
        let index = &self.scope.index;
        let mut recalled = Recalled::default();
        let segments = &index.catalogue.segments;
        let outdated = self.outdated_files()?;
        let mut wanted = Vec::with_capacity(files.len());
        let mut is_needed = vec![false; segments.len()];
        for &file in files {
            let extent = index.catalogue.extent(file)?;
            match extent.form {
                // Format 1 knew fewer compressed formats, and took the others for binary files.
                Form::Binary if index.catalogue.header.format == FormatVersion::First && self.decompresses => {
                    recalled.unknown.push(self.scope.path(file)?)
                }
                Form::Binary => {}
                _ if outdated.contains(&extent.start) => recalled.unknown.push(self.scope.path(file)?),
                Form::Utf16 | Form::Compressed | Form::Uncovered | Form::Growing | Form::Decompressed => {
                    recalled.unknown.push(self.scope.path(file)?)
                }
                Form::Plain | Form::WithBom => {
                    wanted.push(Wanted { address: extent.start, file });
                    is_needed[SegmentRecord::holding(segments, &extent.addresses())].fill(true);
                    recalled.bytes = recalled.bytes.saturating_add(extent.size);
                }
            }
        }
        wanted.sort_unstable_by_key(|wanted| wanted.address);

        let totals = Totals { files: wanted.len() as u64, ..Totals::default() };
        let mut gatherer = Gatherer { terms, wanted, totals, evidence: Default::default() };
        for (segment, _) in segments.iter().zip(is_needed).filter(|&(_, is_needed)| is_needed) {
            index.with_segment(segment, |segment| gatherer.add(segment))?;
        }
        for (file, evidence) in gatherer.evidence.into_iter().filter(|(_, evidence)| !evidence.positions.is_empty()) {
            recalled.texts.push(MatchedFile::new(self.scope.path(file)?, evidence));
        }
        recalled.texts.sort_unstable_by(|a, b| a.path.cmp(&b.path));
        Ok(Recalled { totals: gatherer.totals, ..recalled })
    }
}

struct Wanted {
    address: u64,
    file: usize,
}

/// Puts the evidence of files together from their parts, segment by segment.
struct Gatherer<'a> {
    terms: &'a [String],
    /// By address.
    wanted: Vec<Wanted>,
    totals: Totals,
    evidence: foldhash::HashMap<usize, Evidence>,
}

/// The postings that start at an offset, after their length.
fn list_at(lists: Section<'_>, start: usize) -> Result<&[u8], IndexError> {
    let head_end = lists.len.min(start.saturating_add(10));
    let mut head = lists.get(start..head_end)?;
    let len = varint::pop(&mut head).ok_or(IndexError::Damaged)? as usize;
    let start = head_end - head.len();
    lists.get(start..start.saturating_add(len))
}

fn parts_of(segment: &IndexContainer) -> Result<Vec<FileShare>, IndexError> {
    let rows = segment.section(PARTS)?.rows()?;
    Ok(rows.map(|[address, words, lines, lengths_end]| FileShare { address, words, lines, lengths_end }).collect())
}

/// The crate panics on a dictionary that is not sound.
fn with_dictionary<T>(segment: &IndexContainer, read: impl FnOnce(fst::Map<&[u8]>) -> T) -> Result<T, IndexError> {
    let bytes = segment.section(DICTIONARY)?.all()?;
    contain(|| fst::Map::new(bytes).ok().filter(|map| map.as_fst().verify().is_ok()).map(read))
        .flatten()
        .ok_or(IndexError::Damaged)
}

impl Gatherer<'_> {
    fn add(&mut self, segment: &IndexContainer) -> Result<(), IndexError> {
        let parts = parts_of(segment)?;
        // Parts are in the order of their addresses too.
        let first =
            self.wanted.partition_point(|wanted| parts.first().is_some_and(|part| wanted.address < part.address));
        let mut wanted = self.wanted[first..].iter().peekable();
        let file_of = |part: &FileShare| {
            while wanted.next_if(|wanted| wanted.address < part.address).is_some() {}
            wanted.next_if(|wanted| wanted.address == part.address).map(|wanted| wanted.file)
        };
        let files: Vec<Option<usize>> = parts.iter().map(file_of).collect();

        let starts: Vec<_> =
            with_dictionary(segment, |dictionary| self.terms.iter().map(|term| dictionary.get(term)).collect())?;
        for (number, start) in starts.into_iter().enumerate() {
            let Some(start) = start else { continue };
            postings::decode(list_at(segment.section(POSTINGS)?, start as usize)?, &parts, |part, positions| {
                if let Some(evidence) = files[part].map(|file| self.evidence.entry(file).or_default()) {
                    evidence.positions.resize(self.terms.len(), Vec::new());
                    evidence.positions[number]
                        .extend(positions.iter().map(|position| evidence.words.saturating_add(*position)));
                }
            })?;
        }
        // The last part's file may go on in another segment, and have a term there.
        if let Some(&Some(file)) = files.last() {
            self.evidence.entry(file).or_default();
        }

        let lengths = segment.section(LINE_LENGTHS)?;
        let mut lengths_start = 0;
        for (part, file) in parts.iter().zip(files) {
            let range = std::mem::replace(&mut lengths_start, part.lengths_end) as usize..part.lengths_end as usize;
            let Some(file) = file else { continue };
            self.totals.add(Totals { files: 0, lines: part.lines, words: part.words });
            if let Some(evidence) = self.evidence.get_mut(&file) {
                evidence.words = evidence.words.saturating_add(part.words);
                evidence.lines = evidence.lines.saturating_add(part.lines);
                evidence.line_lengths.extend(lengths.get(range)?);
            }
        }
        Ok(())
    }
}
