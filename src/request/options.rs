//! How needles are matched and inputs are read.

use std::ffi::OsString;

use crate::input::encoding_labels::TextEncoding;
use crate::matcher::{Algorithm, Boundary, LineEnd, Multiline, Syntax};

/// Whether letters match in their other cases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Case {
    /// A letter matches only its own case.
    #[default]
    Sensitive,
    /// A letter matches its other cases, by Unicode simple folding.
    Insensitive,
    /// A letter matches its other cases unless a needle has a literal capital.
    Smart,
}

/// How far a match may be from its needle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Distance {
    /// This many insertions, deletions or substitutions of characters.
    Edits(u8),
    /// This many substitutions.
    Mismatches(u8),
}

/// What needles are made of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum NeedleForm {
    /// Text, which lies within a line.
    #[default]
    Text,
    /// Any bytes. Inputs are then taken as they are stored.
    Bytes,
    /// Bytes that are given as hex pairs, with `??` for any.
    Hex,
}

/// How needles are read and matched.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PatternOptions {
    /// `None` for exact strings.
    pub syntax: Option<Syntax>,
    /// Whether needles are meant as exact strings. With Rust's or Perl's syntax, only its rules for case and words then count.
    #[doc(hidden)]
    pub fixed_strings: bool,
    /// Whether patterns that Rust's syntax refuses are read as Perl's.
    #[doc(hidden)]
    pub fall_back_to_perl: bool,
    /// Whether `\d`, `\D` and `\r` are letters in the basic and extended syntaxes, as they are in GNU grep.
    #[doc(hidden)]
    pub gnu_escapes: bool,
    /// What needles are made of.
    #[doc(hidden)]
    pub form: NeedleForm,
    /// Whether each needle also matches as UTF-16LE, at any offset.
    #[doc(hidden)]
    pub wide: bool,
    /// Whether letters match in their other cases.
    pub case: Case,
    /// Whether a needle is a name of several words, which matches in each style (`user_id`, `userId`, `USER-ID`) and
    /// is replaced in the style that it has.
    pub keep_case: bool,
    /// What must lie on each side of a match.
    pub boundary: Boundary,
    /// Whether text is UTF-8. Otherwise every byte is a character, and classes, case and words are ASCII's.
    #[doc(hidden)]
    pub unicode: bool,
    /// Whether each needle also matches in its NFC and NFD spellings.
    #[doc(hidden)]
    pub normalize: bool,
    /// What ends a line.
    #[doc(hidden)]
    pub line_end: LineEnd,
    /// Whether a match may hold line ends.
    pub multiline: Multiline,
    /// How far a match may be from its needle.
    pub distance: Option<Distance>,
    /// What does the searching.
    #[doc(hidden)]
    pub algorithm: Algorithm,
}

impl Default for PatternOptions {
    fn default() -> Self {
        Self {
            syntax: None,
            fixed_strings: false,
            fall_back_to_perl: false,
            gnu_escapes: false,
            form: NeedleForm::Text,
            wide: false,
            case: Case::Sensitive,
            keep_case: false,
            boundary: Boundary::Any,
            unicode: true,
            normalize: false,
            line_end: LineEnd::Text,
            multiline: Multiline::Off,
            distance: None,
            algorithm: Algorithm::Auto,
        }
    }
}

/// What is done with a binary file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Binary {
    /// The file is reported to match, and its lines are withheld.
    #[default]
    Notice,
    /// The file is taken for text.
    Text,
    /// The file is taken to have no match. By ripgrep's policy, one that is named still gets the notice.
    Skip,
}

/// What is done with a directory that is named.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Directories {
    /// The directory is an error.
    Refuse,
    /// The directory is passed over.
    Skip,
    /// The directory's files are searched.
    #[default]
    Recurse,
}

/// How an input's bytes become text.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    /// What is done with a binary file.
    #[doc(hidden)]
    pub binary: Binary,
    /// Whether a line that is not UTF-8 is withheld, as binary data is.
    #[doc(hidden)]
    pub hide_invalid_text: bool,
    /// Whether an input is taken as it is stored: byte-order marks, compressed files, archives and documents are then bytes.
    pub raw: bool,
    /// The encoding of an input that has no byte-order mark, if it is not UTF-8.
    pub encoding: Option<TextEncoding>,
    /// Whether gzip, zstd, xz, bzip2, lz4 and lzma, which are known by their content, are decompressed even if
    /// inputs are `raw`, or the policy is ripgrep's.
    #[doc(hidden)]
    pub decompress: bool,
    /// Whether those are decompressed, and `brotli` and `uncompress` are run for the files that are named so.
    #[doc(hidden)]
    pub run_decompressors: bool,
    /// Whether tar and zip files are opened in directories too. Each member has the path `ARCHIVE{MEMBER}`.
    pub archives: bool,
    /// Whether PDF, Office and EPUB files are searched as their text in directories and archives too.
    pub documents: bool,
    /// If set, only so many of each input's first bytes are searched, once it is decompressed.
    #[doc(hidden)]
    pub max_bytes: Option<u64>,
    /// A program that is given each file's path, and whose output is searched in the file's place.
    #[doc(hidden)]
    pub preprocessor: Option<OsString>,
    /// If there are any, the preprocessor is run only for the files that match.
    #[doc(hidden)]
    pub preprocessor_globs: Vec<String>,
}

/// How the work is split.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Tuning {
    /// `None` for one on each core.
    pub threads: Option<usize>,
    /// The size of the pieces that inputs are cut into, if it is not to be chosen for each.
    #[doc(hidden)]
    pub chunk_size: Option<usize>,
    /// Whether large files are mapped, which is faster, and lets an index skip parts of a file.
    ///
    /// The first mapping, of a file or of an index, installs a handler for SIGBUS, so that a file that is truncated
    /// is an error and no crash. A fault anywhere else goes on to the handler that was there before.
    pub memory_map: bool,
}

/// One part of a search whose inputs, in order, are cut into spans of about equal bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub(crate) number: u64,
    pub(crate) count: u64,
}

impl Shard {
    /// Part `number` of `count`. `None` unless it is from 1 to that.
    pub fn new(number: u64, count: u64) -> Option<Self> {
        (1..=count).contains(&number).then_some(Self { number, count })
    }
}

/// What files are ordered by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SortKey {
    /// The files' paths.
    Path,
    /// When they were last changed.
    Modified,
    /// When they were last read.
    Accessed,
    /// When they were made.
    Created,
    /// Not the files, but what is selected in all of them, by the instant of its timestamp. Ties keep their order, and
    /// what has no time comes first. Past 256 MiB, results wait in a temporary file.
    Time,
}

/// An order of files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sort {
    /// The least first.
    Ascending(SortKey),
    /// The greatest first.
    Descending(SortKey),
}

impl Sort {
    /// What it orders by.
    pub fn key(self) -> SortKey {
        let (Self::Ascending(key) | Self::Descending(key)) = self;
        key
    }
}
