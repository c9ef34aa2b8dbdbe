//! No silent miss: names the likely cause of a missed match, and its remedy.

use std::io::IsTerminal;
use std::sync::{Arc, OnceLock};

use bstr::ByteSlice;
use encoding_rs::WINDOWS_1252;

use super::accents::accent_forms;
use super::args::{Args, FileGlob};
use super::misread::{LONE_RETURNS, compressed, signs, wide_form};
use crate::input::{Compression, Head, is_zip};
use crate::matcher::{Kind, Needles, bases};
use crate::searcher::{Hint, HintUrgency, InputHead, Inspector, LineCriteria, Selection};
use crate::walk::Verdict;

/// Only this many of a list's needles are looked into.
const MAX_NEEDLES: usize = 100;

const AS_PATTERN: &str = "the needle was taken as an exact string; for a regular expression, give -E";
const AS_PERL: &str = r"the pattern reads as Perl's, but -G and -E have no \d, (?…) or the like; give -P";
const AS_CODES: &str = "codes such as N or R in the needle were taken as letters; to match their bases, give --iupac";
const IN_HEADER: &str = "the needle is in a header, and only sequences were searched; for an ID, give --by-id";
const AS_GLOB: &str = "--include matches a file's name alone, and has no braces; for a path or {a,b}, give --glob";
const NOT_UTF8: &str = "it is not UTF-8; try --encoding with its encoding, such as latin1";
const OTHER_ACCENTS: &str = "it spells accents in another Unicode form than the needle; try --normalize";

pub(super) struct Hints<'a> {
    args: &'a Args,
    /// The first needles that are not ASCII.
    accented: Vec<String>,
    needles: Arc<Needles>,
    are_bases: bool,
    has_several: bool,
    /// What to say of the needles when nothing was selected and no file explains it.
    misread_needles: Option<&'static str>,
    /// The search for the needles that end with blanks, without those.
    trimmed: Option<(LineCriteria, OnceLock<Option<Selection>>)>,
    is_on_terminal: OnceLock<bool>,
}

impl<'a> Hints<'a> {
    pub fn new(args: &'a Args, criteria: &LineCriteria) -> Self {
        let query = &criteria.query;
        let needles = || query.needles.iter().filter(|_| !args.has_byte_needles());
        let accented = needles().filter(|needle| !needle.is_ascii()).filter_map(|needle| needle.to_str().ok());
        let is_bases = |needle: &[u8]| needle.len() > 1 && bases::are_bases(needle);
        let trimmed =
            needles().filter(|needle| matches!(needle.last(), Some(b' ' | b'\t'))).map(<[u8]>::trim_ascii_end);
        let trimmed = Needles::from_list(trimmed.filter(|needle| !needle.is_empty())).ok();
        let trimmed = trimmed.filter(|needles| !needles.is_empty());
        Self {
            args,
            accented: accented.take(MAX_NEEDLES).map(String::from).collect(),
            needles: query.needles.clone(),
            are_bases: !args.has_byte_needles() && needles().take(MAX_NEEDLES).all(is_bases),
            has_several: query.needles.len() > 1 && !query.has_patterns(),
            misread_needles: match query.kind {
                _ if args.sequences.by_id => None,
                _ if args.sequences.fasta => {
                    let has_codes =
                        |needle: &[u8]| bases::are_codes(needle) && needle.find_not_byteset("ACGTUacgtu").is_some();
                    (!args.sequences.iupac && needles().take(MAX_NEEDLES).any(has_codes)).then_some(AS_CODES)
                }
                Kind::Pattern(_) => needles().take(MAX_NEEDLES).any(signs::reads_as_perl).then_some(AS_PERL),
                Kind::Perl | Kind::Rust => None,
                _ if args.matching.fixed_strings => None,
                _ => needles().take(MAX_NEEDLES).any(signs::reads_as_pattern).then_some(AS_PATTERN),
            },
            trimmed: trimmed
                .map(|needles| (LineCriteria { query: query.with(needles), ..criteria.clone() }, OnceLock::new())),
            is_on_terminal: OnceLock::new(),
        }
    }

    pub fn about_needles(&self) -> Option<&'static str> {
        let is_for_paths = |glob: &FileGlob| matches!(glob, FileGlob::One(glob, Verdict::Include) if glob.as_encoded_bytes().find_byteset("/{").is_some());
        let has_path_glob = self.args.inputs.file_globs.iter().any(is_for_paths);
        has_path_glob.then_some(AS_GLOB).or(self.misread_needles.filter(|_| !self.args.matching.invert_match))
    }

    /// Why matches may be missing from a file, whatever is found in it.
    fn hidden_content(&self, text: &[u8]) -> Option<String> {
        if self.args.is_raw() {
            None
        } else if let Some(compression) = Compression::of(text) {
            let is_second_layer = self.args.reading().decompress;
            Some(if is_second_layer {
                format!(
                    "it is compressed twice, the second time with {}; decompress it once and pipe it in",
                    compression.name()
                )
            } else {
                compressed(compression)
            })
        } else if let Some(signs::ForeignFormat { name, opener }) = signs::foreign_format(text) {
            Some(format!("it is {name}, which is not read; pipe it in through {opener}"))
        } else if is_zip(text)
            || !self.args.inputs.archives && text.starts_with(b"#!") && text.contains_str(b"\nPK\x03\x04")
        {
            Some("it is a zip archive; try --archives".into())
        } else if signs::is_tar_of_compressed(text) {
            Some("it is a tar archive with compressed members; try --archives".into())
        } else if self.are_bases && signs::is_wrapped_fasta(text) {
            Some("it is FASTA, whose sequences go on across lines; try --fasta".into())
        } else {
            (!self.args.matching.null_data && signs::has_lone_returns(text)).then(|| LONE_RETURNS.into())
        }
    }

    /// Why nothing may have been found in a file.
    fn misreading(&self, Head { text, is_whole }: Head, selection: &Selection) -> Option<String> {
        let trimmed = self
            .trimmed
            .as_ref()
            .map(|(criteria, built)| built.get_or_init(|| Selection::new(criteria, Default::default()).ok()));
        let is_accented = !self.accented.is_empty() && !text.is_ascii();
        let is_undecoded = !self.args.has_byte_needles() && !self.args.matching.wide;
        if let Some(cause) = is_undecoded.then(|| wide_form(text)).flatten() {
            Some(cause)
        } else if is_accented && signs::is_legacy_text(text, is_whole) {
            Some(NOT_UTF8.into())
        } else if is_accented
            && !self.args.matching.normalize
            && text.find_byte(0).is_none()
            && signs::has_other_accents(&text.to_str_lossy(), &self.accented)
        {
            Some(OTHER_ACCENTS.into())
        } else if signs::without_colours(text)
            .is_some_and(|plain| selection.may_select_in(&plain) && !selection.may_select_in(text))
        {
            Some(r"terminal colour codes split the match; remove them with sed 's/\x1b\[[0-9;]*[mK]//g'".into())
        } else {
            let matches = trimmed?.as_ref()?.may_select_in(text);
            matches.then(|| "a needle would match without its trailing blanks; remove them".into())
        }
    }

    /// Why one needle of several was missed: the file has it, but only in another spelling.
    fn missed_needle(&self, Head { text, is_whole }: Head) -> Option<String> {
        let is_legacy = signs::is_legacy_text(text, is_whole);
        let as_latin1 = if is_legacy { WINDOWS_1252.decode(text).0 } else { "".into() };
        self.accented.iter().filter(|&needle| !text.contains_str(needle)).find_map(|needle| {
            let is_respelled =
                !self.args.matching.normalize && accent_forms(needle).any(|other| text.contains_str(other));
            (as_latin1.contains(needle).then_some(NOT_UTF8)).or(is_respelled.then_some(OTHER_ACCENTS)).map(String::from)
        })
    }
}

impl Inspector for Hints<'_> {
    fn inspect(&self, InputHead { head, selection, is_inside, has_selected }: InputHead) -> Option<Hint> {
        if self.args.sequences.fasta {
            let is_wanted = !has_selected && !selection.invert && !self.args.sequences.by_id;
            let is_in_header = is_wanted && signs::is_in_header(head.text, self.needles.iter().take(MAX_NEEDLES));
            return is_in_header.then(|| Hint { cause: IN_HEADER.into(), urgency: HintUrgency::IfNothingSelected });
        }
        if let Some(cause) = self.hidden_content(head.text) {
            // A script that searches a tree should not hear of each compressed file in it.
            let is_heard = !is_inside || *self.is_on_terminal.get_or_init(|| std::io::stderr().is_terminal());
            return Some(Hint {
                cause,
                urgency: if is_heard { HintUrgency::Always } else { HintUrgency::IfNothingSelected },
            });
        }
        let may_miss_one = !is_inside && self.has_several && !self.accented.is_empty();
        let missed = may_miss_one
            .then(|| self.missed_needle(head))
            .flatten()
            .map(|cause| Hint { cause, urgency: HintUrgency::Always });
        let misread = || (!has_selected && !selection.invert).then(|| self.misreading(head, selection)).flatten();
        missed.or_else(|| Some(Hint { cause: misread()?, urgency: HintUrgency::IfNothingSelected }))
    }
}
