//! No silent miss: names the likely cause of a missed match, and its remedy.

use std::fmt;
use std::sync::OnceLock;

use bstr::ByteSlice;
use encoding_rs::WINDOWS_1252;

use super::plan::selection::{LineCriteria, Selection};
use crate::Setting;
use crate::input::misread::{LONE_RETURNS, wide_form};
use crate::input::signs::{self, accent_forms};
use crate::input::{Compression, Head};
use crate::matcher::{
    self, Boundaries, Boundary, Flow, Hit, HitSink, LineEnd, Matcher, Multiline, NeedleKind, Needles, Query, bases,
};
use crate::request::{Hints, NameGlob, NeedleForm, Request, Unit};

/// A likely cause of missed matches, with the setting that remedies it.
#[derive(Clone, Debug)]
pub struct Hint {
    path: Option<Vec<u8>>,
    cause: String,
}

impl Hint {
    pub(super) fn about_search(cause: impl Into<String>) -> Self {
        Self { path: None, cause: cause.into() }
    }

    pub(super) fn about_languages(inputs: u64) -> Option<Self> {
        let what =
            if inputs == 1 { "1 file with matches was".into() } else { format!("{inputs} files with matches were") };
        (inputs > 0).then(|| {
            Self::about_search(format!("{what} left out, in no language that is known by its name or #! line"))
        })
    }

    /// This hint, followed by another about the search.
    pub(super) fn and(self, other: Option<Self>) -> Self {
        Self { cause: other.into_iter().fold(self.cause, |own, other| format!("{own}; also, {other}")), ..self }
    }

    /// The input that it is about, unless it is about the request.
    pub fn path(&self) -> Option<&[u8]> {
        self.path.as_deref()
    }
}

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause)
    }
}

/// When a hint is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Urgency {
    IfNothingSelected,
    Always,
}

pub(super) struct InputHint {
    pub hint: Hint,
    pub urgency: Urgency,
}

/// An input that the scan has begun to read.
pub(super) struct InputHead<'a> {
    pub path: &'a [u8],
    pub head: Head<'a>,
    pub selection: &'a Selection,
    /// Whether the input was found in a directory.
    pub is_inside: bool,
    /// Whether the search has selected something already.
    pub has_selected: bool,
}

/// Only this many of a list's needles are looked into.
const MAX_NEEDLES: usize = 100;
/// A file of a tree is taken to have no colour codes if this much of it has none, which spares a second pass over it.
const COLOUR_SAMPLE: usize = 2 << 10;

/// The causes that a setting remedies.
#[derive(Clone, Copy)]
enum Cause {
    AsPattern,
    AsPerl,
    AsCodes,
    AsGlob,
    AsMultiline,
    InHeader,
    NotUtf8,
    OtherAccents,
    RawUtf16,
}

impl From<Cause> for String {
    fn from(cause: Cause) -> Self {
        use crate::Setting::*;
        match cause {
            Cause::AsPattern => {
                format!("the needle was taken as an exact string; for a regular expression, give {Extended}")
            }
            Cause::AsPerl => format!(
                r"the pattern reads as Perl's, but {Basic} and {Extended} have no [\d], (?…) or the like; give {Perl}"
            ),
            Cause::AsCodes => {
                format!("codes such as N or R in the needle were taken as letters; to match their bases, give {Iupac}")
            }
            Cause::AsGlob => {
                format!("{Include} matches a file's name alone, and has no braces; for a path or {{a,b}}, give {Globs}")
            }
            Cause::AsMultiline => {
                format!(r"the pattern holds \n, which no line does; to match across lines, give {Multiline}")
            }
            Cause::InHeader => {
                format!("the needle is in a header, and only sequences were searched; for an ID, give {SequenceIds}")
            }
            Cause::NotUtf8 => format!("it is not UTF-8; try {Encoding} with its encoding, such as latin1"),
            Cause::OtherAccents => {
                format!("it spells accents in another Unicode form than the needle; try {Normalize}")
            }
            Cause::RawUtf16 => format!("it is UTF-16, which {Raw} takes as bytes; leave {Raw} out"),
        }
    }
}

/// The search for the needles that end with blanks, without those.
struct Trimmed {
    criteria: LineCriteria,
    /// The needles as they were given.
    given: Needles,
    selection: OnceLock<Option<Selection>>,
    /// Finds the trimmed needles as whole words, so that `id=1 ` is not said to be missed in `id=12`.
    words: OnceLock<Option<Box<dyn Matcher>>>,
}

impl Trimmed {
    fn new(criteria: &LineCriteria) -> Option<Self> {
        let ends_blank =
            |needle: &&[u8]| matches!(needle.last(), Some(b' ' | b'\t')) && !needle.trim_ascii_end().is_empty();
        let given = Needles::from_list(criteria.query.needles.iter().filter(ends_blank).take(10 * MAX_NEEDLES)).ok()?;
        let query = criteria.query.with(Needles::from_list(given.iter().map(<[u8]>::trim_ascii_end)).ok()?);
        let criteria = LineCriteria { query, ..criteria.clone() };
        (!given.is_empty()).then(|| Self { criteria, given, selection: OnceLock::new(), words: OnceLock::new() })
    }

    /// A needle that the text has only without its blanks.
    fn missed_in(&self, text: &[u8]) -> Option<&[u8]> {
        let query = &self.criteria.query;
        let boundary = if query.edges.boundary == Boundary::Line { Boundary::Line } else { Boundary::Word };
        let words = || matcher::compile(&Query { edges: Boundaries { boundary, ..query.edges }, ..query.clone() }).ok();
        let mut has_blanks = std::collections::BTreeMap::new();
        let mut note = |hit: Hit| {
            let given = self.given.get(hit.needle);
            *has_blanks.entry(hit.needle).or_default() |=
                text[hit.end..].starts_with(&given[given.trim_ascii_end().len()..]);
            Flow::Continue
        };
        self.words.get_or_init(words).as_ref()?.matches(text, 0..text.len(), &mut HitSink::new(&mut note)).ok()?;
        has_blanks.into_iter().find(|(_, has_blanks): &(_, bool)| !has_blanks).map(|(needle, _)| self.given.get(needle))
    }
}

pub(super) struct HintFinder {
    request: Request,
    /// The first needles that are not ASCII.
    accented: Vec<String>,
    are_bases: bool,
    has_several: bool,
    /// What to say of the needles when nothing was selected and no file explains it.
    misread_needles: Option<Cause>,
    trimmed: Option<Trimmed>,
}

impl HintFinder {
    pub fn new(request: &Request, criteria: &LineCriteria) -> Self {
        let query = &criteria.query;
        let is_text = request.pattern.form == NeedleForm::Text;
        let needles = || query.needles.iter().filter(|_| is_text);
        let accented = needles().filter(|needle| !needle.is_ascii()).filter_map(|needle| needle.to_str().ok());
        let is_bases = |needle: &[u8]| needle.len() > 1 && bases::are_bases(needle);
        let has_newline = |needle: &[u8]| needle.replace(r"\\", "").contains_str(r"\n") && !needle.contains_str("[^");
        Self {
            request: request.clone(),
            accented: accented.take(MAX_NEEDLES).map(String::from).collect(),
            are_bases: is_text && needles().take(MAX_NEEDLES).all(is_bases),
            has_several: query.needles.len() > 1 && !query.has_patterns(),
            misread_needles: match query.kind {
                _ if request.unit == Unit::SequenceById => None,
                _ if let Unit::Sequence(options) | Unit::Site(options) = request.unit => {
                    let has_codes =
                        |needle: &[u8]| bases::are_codes(needle) && needle.find_not_byteset("ACGTUacgtu").is_some();
                    (!options.iupac && needles().take(MAX_NEEDLES).any(has_codes)).then_some(Cause::AsCodes)
                }
                _ if query.has_patterns()
                    && query.multiline == Multiline::Off
                    && query.edges.line_end != LineEnd::Nul
                    && needles().take(MAX_NEEDLES).any(has_newline) =>
                {
                    Some(Cause::AsMultiline)
                }
                NeedleKind::Pattern(_) => {
                    needles().take(MAX_NEEDLES).any(signs::reads_as_perl).then_some(Cause::AsPerl)
                }
                NeedleKind::Perl | NeedleKind::Rust => None,
                _ if request.pattern.fixed_strings => None,
                _ => needles().take(MAX_NEEDLES).any(signs::reads_as_pattern).then_some(Cause::AsPattern),
            },
            trimmed: is_text.then(|| Trimmed::new(criteria)).flatten(),
        }
    }

    /// What to say of the archives and documents that a walk has left shut.
    pub fn about_shut(&self, archives: u64, documents: u64, has_missed: bool) -> Option<Hint> {
        let is_heard = (has_missed || self.request.hints == Hints::ForPeople) && !self.request.is_edit();
        let kinds = [(archives, "archive", Setting::Archives), (documents, "document", Setting::Documents)];
        let (counts, settings): (Vec<_>, Vec<_>) = kinds
            .into_iter()
            .filter(|&(count, ..)| count > 0)
            .map(|(count, noun, setting)| {
                (format!("{count} {noun}{}", if count == 1 { "" } else { "s" }), setting.to_string())
            })
            .unzip();
        let verb = if archives + documents == 1 { "was" } else { "were" };
        (is_heard && !counts.is_empty()).then(|| {
            Hint::about_search(format!("{} {verb} not opened; give {}", counts.join(" and "), settings.join(" and ")))
        })
    }

    pub fn about_needles(&self) -> Option<Hint> {
        let is_for_paths =
            |glob: &NameGlob| matches!(glob, NameGlob::Include(glob) if glob.find_byteset("/{").is_some());
        let has_path_glob = self.request.files.name_globs.iter().any(is_for_paths);
        has_path_glob
            .then_some(Cause::AsGlob)
            .or(self.misread_needles.filter(|_| !self.request.invert))
            .map(Hint::about_search)
    }

    /// Why matches may be missing from a file, whatever is found in it.
    fn hidden_content(&self, text: &[u8]) -> Option<String> {
        if self.request.is_raw() {
            None
        } else if let Some(compression) = Compression::of(text) {
            Some(format!(
                "it is compressed twice, the second time with {}; decompress it once and pipe it in",
                compression.name()
            ))
        } else if let Some(signs::ForeignFormat { name, opener }) = signs::foreign_format(text) {
            Some(format!("it is {name}, which is not read; pipe it in through {opener}"))
        } else if !self.request.reading.archives && text.starts_with(b"#!") && text.contains_str(b"\nPK\x03\x04") {
            Some(format!("it is a zip archive behind a script; try {}", Setting::Archives))
        } else if self.are_bases && signs::is_wrapped_fasta(text) {
            Some(format!("it is FASTA, whose sequences go on across lines; try {}", Setting::Sequences))
        } else {
            (self.request.pattern.line_end != LineEnd::Nul && signs::has_lone_returns(text))
                .then(|| LONE_RETURNS.into())
        }
    }

    /// Why nothing may have been found in a file.
    fn misreading(&self, Head { text, is_whole }: Head, selection: &Selection, is_inside: bool) -> Option<String> {
        let may_have_colours = !is_inside || text[..text.len().min(COLOUR_SAMPLE)].find_byte(0x1b).is_some();
        let is_accented = !self.accented.is_empty() && !text.is_ascii();
        let is_undecoded = self.request.pattern.form == NeedleForm::Text && !self.request.pattern.wide;
        if let Some(cause) = is_undecoded.then(|| wide_form(text)).flatten() {
            Some(cause)
        } else if is_undecoded && self.request.reading.raw && matches!(text, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
            Some(Cause::RawUtf16.into())
        } else if (is_accented || self.request.pattern.syntax.is_some())
            && signs::is_legacy_text(text, is_whole)
            && (is_accented
                || signs::is_mostly_invalid(text) && selection.may_select_in(text.to_str_lossy().as_bytes()))
        {
            Some(Cause::NotUtf8.into())
        } else if is_accented
            && !self.request.pattern.normalize
            && text.find_byte(0).is_none()
            && signs::has_other_accents(&text.to_str_lossy(), &self.accented)
        {
            Some(Cause::OtherAccents.into())
        } else if may_have_colours
            && signs::without_colours(text)
                .is_some_and(|plain| selection.may_select_in(&plain) && !selection.may_select_in(text))
        {
            Some(r"terminal colour codes split the match; remove them with sed 's/\x1b\[[0-9;]*[mK]//g'".into())
        } else {
            let Trimmed { criteria, selection, .. } = self.trimmed.as_ref()?;
            let matches = selection
                .get_or_init(|| Selection::new(criteria, self.request.policy).ok())
                .as_ref()?
                .may_select_in(text);
            matches.then(|| "a needle would match without its trailing blanks; remove them".into())
        }
    }

    /// Why one needle of several was missed: the file has it, but only in another spelling.
    fn missed_needle(&self, Head { text, is_whole }: Head) -> Option<String> {
        let is_legacy = signs::is_legacy_text(text, is_whole);
        let as_latin1 = if is_legacy { WINDOWS_1252.decode(text).0 } else { "".into() };
        self.accented.iter().filter(|&needle| !text.contains_str(needle)).find_map(|needle| {
            let is_respelled =
                !self.request.pattern.normalize && accent_forms(needle).any(|other| text.contains_str(other));
            (as_latin1.contains(needle).then_some(Cause::NotUtf8))
                .or(is_respelled.then_some(Cause::OtherAccents))
                .map(String::from)
        })
    }

    /// Why one line of a list was missed: it ends with a blank that the file does not have there.
    fn missed_entry(&self, text: &[u8]) -> Option<String> {
        let needle =
            self.trimmed.as_ref().filter(|_| self.request.has_list && !self.request.is_raw())?.missed_in(text)?;
        Some(format!("the list's line '{}' would match without its trailing blanks; remove them", needle.as_bstr()))
    }

    pub fn inspect(
        &self,
        InputHead { path, head, selection, is_inside, has_selected }: InputHead,
    ) -> Option<InputHint> {
        let hint = |cause: String, urgency| InputHint { hint: Hint { path: Some(path.into()), cause }, urgency };
        let may_have_missed_all = !has_selected && !selection.invert;
        if self.request.unit.reads_sequences() {
            let is_in_header = may_have_missed_all
                && self.request.unit != Unit::SequenceById
                && signs::is_in_header(head.text, self.request.needles().take(MAX_NEEDLES));
            return is_in_header.then(|| hint(Cause::InHeader.into(), Urgency::IfNothingSelected));
        }
        // A script that searches a tree should not hear of each compressed file in it.
        let is_heard = !is_inside || self.request.hints == Hints::ForPeople;
        if let Some(cause) = self.hidden_content(head.text) {
            return Some(hint(cause, if is_heard { Urgency::Always } else { Urgency::IfNothingSelected }));
        }
        let may_miss_one = !is_inside && self.has_several && !self.accented.is_empty();
        let missed = may_miss_one.then(|| self.missed_needle(head)).flatten();
        match missed.or_else(|| is_heard.then(|| self.missed_entry(head.text))?) {
            Some(cause) => Some(hint(cause, Urgency::Always)),
            None => Some(hint(
                may_have_missed_all.then(|| self.misreading(head, selection, is_inside))??,
                Urgency::IfNothingSelected,
            )),
        }
    }
}
