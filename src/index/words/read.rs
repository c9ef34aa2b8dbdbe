//! Recalls from the inverted index the evidence that reading the files would give.

use std::collections::BTreeSet;
use std::io;

use super::{DICTIONARY, LINE_LENGTHS, PARTS, POSTINGS, Part, postings};
use crate::index::plan::{Finder, Scope, Trust};
use crate::index::store::{Container, Extent, Fault, Form, SegmentRecord};
use crate::index::{Design, Kind};
use crate::input::Reading;
use crate::input::walk::{Entry, Rules};
use crate::words::{Candidate, Evidence, Language, Origin, varint};

pub(crate) enum Recalled {
    /// The file has to be read.
    Unknown,
    Binary,
    Text {
        evidence: Evidence,
        bytes: u64,
    },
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

    pub fn trusted_listing(&self, rules: &Rules) -> Option<Vec<Candidate>> {
        let can_list = self.trust == Trust::Assume && self.scope.can_list(rules);
        let files = can_list.then(|| self.scope.index.attempt(|| self.scope.list(rules, |_| Ok(true))))??;
        Some(
            files
                .into_iter()
                .map(|file| Candidate { path: file.path, origin: Origin::Catalogue(file.number) })
                .collect(),
        )
    }

    /// What the index knows of each file. `None` if it cannot be used.
    pub fn recall(&self, files: &[Candidate], terms: &[String], reading: &Reading) -> Option<Vec<Recalled>> {
        let index = &self.scope.index;
        let recall = || {
            let (mut recalled, mut by_address, mut needed) =
                (Vec::with_capacity(files.len()), foldhash::HashMap::default(), BTreeSet::new());
            by_address.reserve(files.len());
            for (number, file) in files.iter().enumerate() {
                recalled.push(match self.fresh_extent(file)? {
                    Some(Extent { form: Form::Binary, .. }) => Recalled::Binary,
                    Some(extent @ Extent { form: Form::Plain | Form::Marked, .. }) => {
                        by_address.insert(extent.start, number);
                        needed.extend(SegmentRecord::holding(&index.catalogue.segments, &extent.addresses()));
                        Recalled::Text { evidence: Evidence::default(), bytes: extent.size }
                    }
                    _ => Recalled::Unknown,
                });
            }
            for segment in needed.into_iter().map(|number| &index.catalogue.segments[number]) {
                index.with_segment(segment, |segment| add_segment(segment, terms, &by_address, &mut recalled))?;
            }
            Ok(recalled)
        };
        reading.encoding.is_none().then(|| index.attempt(recall))?
    }

    fn fresh_extent(&self, file: &Candidate) -> Result<Option<Extent>, Fault> {
        let catalogue = &self.scope.index.catalogue;
        let number = match file.origin {
            Origin::Catalogue(number) => Some(number),
            Origin::Walk(stamp) => match self.scope.find(&file.path)? {
                Some(number) if catalogue.stamp(number)? == stamp => Some(number),
                _ => None,
            },
        };
        number.map(|number| catalogue.extent(number)).transpose()
    }
}

/// Adds a segment's parts to the evidence of the files that `by_address` numbers.
fn add_segment(
    segment: &Container,
    terms: &[String],
    by_address: &foldhash::HashMap<u64, usize>,
    recalled: &mut [Recalled],
) -> Result<(), Fault> {
    let table = segment.section(PARTS)?;
    let part =
        |row| table.row(row).map(|[address, words, lines, lengths_end]| Part { address, words, lines, lengths_end });
    let parts: Vec<Part> = (0..table.len / 32).map(part).collect::<Result<_, _>>()?;
    fn evidence_of<'a>(file: Option<&usize>, recalled: &'a mut [Recalled]) -> Option<&'a mut Evidence> {
        if let Recalled::Text { evidence, .. } = &mut recalled[*file?] { Some(evidence) } else { None }
    }

    let dictionary = fst::Map::new(segment.section(DICTIONARY)?.all()?).map_err(|_| Fault::Damaged)?;
    let lists = segment.section(POSTINGS)?;
    for (number, start) in
        terms.iter().enumerate().filter_map(|(number, term)| Some((number, dictionary.get(term)? as usize)))
    {
        let head_end = lists.len.min(start.saturating_add(10));
        let mut head = lists.get(start..head_end)?;
        let len = varint::pop(&mut head).ok_or(Fault::Damaged)? as usize;
        let start = head_end - head.len();
        postings::decode(lists.get(start..start.saturating_add(len))?, &parts, |part, positions| {
            if let Some(evidence) = evidence_of(by_address.get(&parts[part].address), recalled) {
                evidence.positions.resize(terms.len(), Vec::new());
                evidence.positions[number].extend(positions.iter().map(|position| evidence.words + position));
            }
        })?;
    }

    let (lengths, mut lengths_start) = (segment.section(LINE_LENGTHS)?, 0);
    for (number, part) in parts.iter().enumerate() {
        if let Some(evidence) = evidence_of(by_address.get(&part.address), recalled) {
            evidence.words += part.words;
            evidence.lines += part.lines;
            // The last part's file may go on in another segment, and have a term there.
            if !evidence.positions.is_empty() || number + 1 == parts.len() {
                evidence.line_lengths.extend(lengths.get(lengths_start..part.lengths_end as usize)?);
            }
        }
        lengths_start = part.lengths_end as usize;
    }
    Ok(())
}
