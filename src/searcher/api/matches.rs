//! A result as the library's callers receive it, and the batches in which results wait for their turn.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use super::events::InputInfo;
use super::item::{Item, Line, Part, Place, Role};
use super::searcher::Searcher;
use crate::git::Commit;
use crate::logs::Moment;
use crate::matcher::Strand;

/// The innermost function or type that holds a line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EnclosingFunction {
    /// The name of the function or type.
    pub name: Vec<u8>,
    /// The numbers of the line that names it, and of its last.
    pub lines: std::ops::RangeInclusive<u64>,
}

/// Where a match is in a sequence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Site {
    /// The ID of its record.
    pub id: Vec<u8>,
    /// The positions of the match's letters in the sequence, from 0.
    pub span: Range<u64>,
    /// The strand on which the needle was found.
    pub strand: Strand,
}

/// One result: a selected line or one of context, or else the occurrence, excerpt, sequence or row of values that the
/// request asks for. [`OwnedMatch`] has all that is known of it.
#[derive(Clone, Copy, Debug)]
pub struct LineMatch<'a> {
    pub(super) searcher: &'a Searcher,
    pub(super) input: &'a InputInfo,
    pub(super) path: &'a Path,
    pub(super) batch: &'a MatchBatch,
    pub(super) stored: &'a StoredMatch,
}

impl<'a> LineMatch<'a> {
    /// The path that was searched, with the names below it.
    pub fn path(&self) -> &'a Path {
        self.path
    }

    /// The line's number, from 1. In a document, that of its page or row.
    pub fn line_number(&self) -> u64 {
        self.stored.place.line
    }

    /// How many bytes of the input come before the result.
    pub fn offset(&self) -> u64 {
        self.stored.place.offset
    }

    /// The result's text, without the last newline. A row of values has tabs between them.
    pub fn line(&self) -> &'a [u8] {
        &self.batch.text[self.stored.text.clone()]
    }

    /// Where the matches are in [`Self::line`].
    pub fn matches(&self) -> &'a [Range<usize>] {
        &self.batch.spans[self.stored.spans.clone()]
    }

    /// The line with its matches replaced, if the request has a replacement and the line a match.
    pub fn replaced(&self) -> Option<&'a [u8]> {
        self.stored.replaced.clone().map(|replaced| &self.batch.text[replaced])
    }

    /// Whether the line is only context for a selected one, or names the function that holds it.
    pub fn is_context(&self) -> bool {
        self.stored.role != Role::Selected
    }
}

/// A [`LineMatch`] that can be kept.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OwnedMatch {
    /// As [`LineMatch::path`].
    pub path: PathBuf,
    /// As [`LineMatch::line_number`].
    pub line_number: u64,
    /// As [`LineMatch::offset`].
    pub offset: u64,
    /// As [`LineMatch::line`].
    pub line: Vec<u8>,
    /// Where the matches are in the line.
    pub matches: Vec<Range<usize>>,
    /// As [`Searcher::groups`], for a whole line and a pattern that has groups.
    pub groups: Vec<Vec<Option<Range<usize>>>>,
    /// As [`LineMatch::replaced`].
    pub replaced: Option<Vec<u8>>,
    /// As [`LineMatch::is_context`].
    pub is_context: bool,
    /// What holds a selected line, if the request shows functions.
    pub function: Option<EnclosingFunction>,
    /// The time of the result's line, if the request reads times, or else that of its commit.
    pub time: Option<SystemTime>,
    /// In a history, the commit that added or removed the line.
    pub commit: Option<Arc<Commit>>,
    /// The part of the input that the line's number counts in.
    pub part: Part,
    /// The sequence and the position in it, for a match in a sequence.
    pub site: Option<Site>,
}

fn system_time(Moment { seconds, nanos }: Moment) -> Option<SystemTime> {
    let whole = Duration::from_secs(seconds.unsigned_abs());
    let epoch = SystemTime::UNIX_EPOCH;
    if seconds < 0 { epoch.checked_sub(whole) } else { epoch.checked_add(whole) }?.checked_add(Duration::new(0, nanos))
}

impl From<&LineMatch<'_>> for OwnedMatch {
    fn from(found: &LineMatch) -> Self {
        let LineMatch { searcher, input, stored, .. } = found;
        let has_groups = stored.is_whole_line && !found.matches().is_empty() && searcher.has_groups();
        Self {
            path: found.path().into(),
            line_number: found.line_number(),
            offset: found.offset(),
            line: found.line().into(),
            matches: found.matches().into(),
            groups: has_groups.then(|| searcher.groups(found.line()).ok()).flatten().unwrap_or_default(),
            replaced: found.replaced().map(Vec::from),
            is_context: found.is_context(),
            function: stored.function.as_deref().cloned(),
            time: stored.time.or(input.commit.as_ref().map(|commit| commit.time.instant)).and_then(system_time),
            commit: input.commit.clone(),
            part: stored.place.part,
            site: stored.site.as_deref().cloned(),
        }
    }
}

#[derive(Debug)]
pub(super) struct StoredMatch {
    pub role: Role,
    place: Place,
    is_whole_line: bool,
    /// The result's parts of the batch's text and spans.
    text: Range<usize>,
    replaced: Option<Range<usize>>,
    spans: Range<usize>,
    time: Option<Moment>,
    function: Option<Box<EnclosingFunction>>,
    site: Option<Box<Site>>,
}

/// Copies of a chunk's results.
#[derive(Debug, Default)]
pub(super) struct MatchBatch {
    pub matches: Vec<StoredMatch>,
    text: Vec<u8>,
    spans: Vec<Range<usize>>,
}

impl MatchBatch {
    pub fn footprint(&self) -> usize {
        size_of_val(&self.matches[..]) + self.text.len() + size_of_val(&self.spans[..])
    }

    fn keep_text(&mut self, text: &[u8]) -> Range<usize> {
        let start = self.text.len();
        self.text.extend(text);
        start..self.text.len()
    }

    fn keep(
        &mut self,
        role: Role,
        place: Place,
        text: &[u8],
        spans: impl IntoIterator<Item = Range<usize>>,
    ) -> StoredMatch {
        let start = self.spans.len();
        self.spans.extend(spans);
        let (text, spans) = (self.keep_text(text), start..self.spans.len());
        StoredMatch {
            role,
            place,
            is_whole_line: false,
            text,
            replaced: None,
            spans,
            time: None,
            function: None,
            site: None,
        }
    }

    pub fn add(&mut self, item: Item, time: Option<Moment>) {
        fn without_newline(text: &[u8]) -> &[u8] {
            text.strip_suffix(b"\n").unwrap_or(text)
        }
        let whole = |text: &[u8]| Some(0..text.len()).filter(|span| !span.is_empty());
        let stored = match item {
            Item::GroupBreak => return,
            Item::Line(&Line { role, place, text, spans, replaced, function, .. }) => StoredMatch {
                is_whole_line: true,
                replaced: replaced.map(|replaced| self.keep_text(without_newline(&replaced.text))),
                function: function
                    .map(|own| EnclosingFunction { name: own.name.into(), lines: own.line..=own.last_line }.into()),
                ..self.keep(role, place, without_newline(text), spans.iter())
            },
            Item::LinePart(part) => self.keep(part.role, part.place, part.text, [part.span.clone()]),
            Item::Occurrence(found) => self.keep(
                Role::Selected,
                found.place,
                found.text.unwrap_or_default(),
                found.text.map(|_| found.span.clone()),
            ),
            Item::JoinedLines(text) | Item::Sequence(text) => {
                self.keep(Role::Selected, Place::default(), without_newline(text), None)
            }
            Item::Values(row) => self.keep(
                Role::Selected,
                row.place,
                &bstr::join("\t", row.values().map(Option::unwrap_or_default)),
                None,
            ),
            Item::Site(site) => {
                let letters = site.letters.unwrap_or_default();
                let stored = self.keep(Role::Selected, Place::default(), letters, whole(letters));
                StoredMatch {
                    site: Some(Site { id: site.id.into(), span: site.span.clone(), strand: site.strand }.into()),
                    ..stored
                }
            }
        };
        self.matches.push(StoredMatch { time, ..stored });
    }
}
