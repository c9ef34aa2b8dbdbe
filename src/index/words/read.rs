//! Recalls from the inverted index the evidence that reading the files would give.

use std::io;

use super::{DICTIONARY, LINE_LENGTHS, PARTS, POSTINGS, Part, postings};
use crate::index::plan::{Finder, Scope, Trust};
use crate::index::store::{Container, Fault, Form, Section, SegmentRecord};
use crate::index::{Design, Kind};
use crate::input::walk::{Entry, Found, Rules};
use crate::words::{Evidence, Language, Text, Totals, varint};

/// What an index knows of some files.
#[derive(Default)]
pub(crate) struct Recalled {
    pub totals: Totals,
    pub bytes: u64,
    /// The files that have a term.
    pub texts: Vec<Text>,
    /// The paths of the files that have to be read.
    pub unknown: Vec<Vec<u8>>,
}

/// The words index that covers one operand.
pub(crate) struct WordIndex {
    pub(in crate::index) scope: Scope,
    pub(in crate::index) trust: Trust,
}

impl WordIndex {
    /// Fails if an index is required and there is none for this language.
    pub fn find(finder: &Finder, operand: &Entry, language: Language) -> io::Result<Option<Self>> {
        let found = finder.find(operand, &[Kind::Words]);
        let fits = |scope: &Scope| scope.index.catalogue.header.design == Design::Words { language };
        let scope = found.scopes.into_iter().find(fits);
        if scope.is_none() && !found.has_faulty {
            finder.without_index()?;
        }
        Ok(scope.map(|scope| Self { scope, trust: finder.trust }))
    }

    pub fn description(&self) -> String {
        self.scope.index.catalogue.header.to_string()
    }

    /// Recalls all the files in the catalogue, if it is trusted to stand in for a walk.
    pub fn recall_listed(&self, rules: &Rules, terms: &[String]) -> Option<Recalled> {
        let recall = || self.recall(&self.scope.list(rules, |_| Ok(true))?, terms);
        (self.trust == Trust::Assume && self.scope.can_list(rules)).then(|| self.scope.index.attempt(recall))?
    }

    /// Recalls the files that a walk found. `None` if the index cannot be used.
    pub fn recall_found(&self, files: &[Found], terms: &[String]) -> Option<Recalled> {
        self.scope.index.attempt(|| {
            let (mut fresh, mut stale) = (Vec::new(), Vec::new());
            for file in files {
                match self.scope.find(&file.path)? {
                    Some(number)
                        if self.scope.index.catalogue.stamp(number)? == file.status.stamp
                            && (file.is_stamp_telling || self.trust == Trust::Assume) =>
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

    fn recall(&self, files: &[usize], terms: &[String]) -> Result<Recalled, Fault> {
        let (index, mut recalled) = (&self.scope.index, Recalled::default());
        let segments = &index.catalogue.segments;
        let (mut wanted, mut is_needed) = (Vec::with_capacity(files.len()), vec![false; segments.len()]);
        for &file in files {
            let extent = index.catalogue.extent(file)?;
            match extent.form {
                Form::Binary => {}
                Form::Utf16 | Form::Packed | Form::Uncovered => recalled.unknown.push(self.scope.path(file)?),
                Form::Plain | Form::Marked => {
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
            recalled.texts.push(Text::new(self.scope.path(file)?, evidence));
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
fn list_at(lists: Section<'_>, start: usize) -> Result<&[u8], Fault> {
    let head_end = lists.len.min(start.saturating_add(10));
    let mut head = lists.get(start..head_end)?;
    let len = varint::pop(&mut head).ok_or(Fault::Damaged)? as usize;
    let start = head_end - head.len();
    lists.get(start..start.saturating_add(len))
}

impl Gatherer<'_> {
    fn add(&mut self, segment: &Container) -> Result<(), Fault> {
        let rows = segment.section(PARTS)?.rows()?;
        let parts: Vec<Part> =
            rows.map(|[address, words, lines, lengths_end]| Part { address, words, lines, lengths_end }).collect();
        // Parts are in the order of their addresses too.
        let first =
            self.wanted.partition_point(|wanted| parts.first().is_some_and(|part| wanted.address < part.address));
        let mut wanted = self.wanted[first..].iter().peekable();
        let file_of = |part: &Part| {
            while wanted.next_if(|wanted| wanted.address < part.address).is_some() {}
            wanted.next_if(|wanted| wanted.address == part.address).map(|wanted| wanted.file)
        };
        let files: Vec<Option<usize>> = parts.iter().map(file_of).collect();

        let dictionary = fst::Map::new(segment.section(DICTIONARY)?.all()?).map_err(|_| Fault::Damaged)?;
        for (number, term) in self.terms.iter().enumerate() {
            let Some(start) = dictionary.get(term) else { continue };
            postings::decode(list_at(segment.section(POSTINGS)?, start as usize)?, &parts, |part, positions| {
                if let Some(evidence) = files[part].map(|file| self.evidence.entry(file).or_default()) {
                    evidence.positions.resize(self.terms.len(), Vec::new());
                    evidence.positions[number].extend(positions.iter().map(|position| evidence.words + position));
                }
            })?;
        }
        // The last part's file may go on in another segment, and have a term there.
        if let Some(&Some(file)) = files.last() {
            self.evidence.entry(file).or_default();
        }

        let (lengths, mut lengths_start) = (segment.section(LINE_LENGTHS)?, 0);
        for (part, file) in parts.iter().zip(files) {
            let range = std::mem::replace(&mut lengths_start, part.lengths_end) as usize..part.lengths_end as usize;
            let Some(file) = file else { continue };
            self.totals.add(Totals { files: 0, lines: part.lines, words: part.words });
            if let Some(evidence) = self.evidence.get_mut(&file) {
                evidence.words += part.words;
                evidence.lines += part.lines;
                evidence.line_lengths.extend(lengths.get(range)?);
            }
        }
        Ok(())
    }
}
