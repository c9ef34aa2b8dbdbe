//! What a sink is told of each input, around its results.

use std::io;
use std::sync::Arc;

use crate::git::Commit;
use crate::input::Places;

/// An input whose search has begun.
#[derive(Debug)]
#[non_exhaustive]
pub struct InputInfo {
    /// The operand and the names below it, with `/` between them on every system.
    pub path: Vec<u8>,
    /// Whether the input was found in a directory or an archive, rather than named.
    pub is_inside: bool,
    /// The input's size, if it is a regular file.
    pub size: Option<u64>,
    /// Whether a notice is to stand for all its lines.
    pub is_binary: bool,
    /// In a history, the commit whose changes to the file it holds.
    pub commit: Option<Arc<Commit>>,
    /// Set for a document: the names of its sheets, if it has any.
    pub sheets: Option<Vec<String>>,
    pub(crate) places: Places,
    pub(crate) first_nul: Option<u64>,
}

/// The numbers of lines and matches that a batch of results stands for.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Counts {
    /// Lines, occurrences or records.
    pub selected: u64,
    /// Matches in those, where they were looked for.
    pub matches: u64,
    /// Whether a result was withheld for not being text.
    pub has_hidden: bool,
}

impl std::ops::AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.selected += other.selected;
        self.matches += other.matches;
        self.has_hidden |= other.has_hidden;
    }
}

/// How the search of an input ended.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct InputEnd {
    /// Whether selected lines were withheld because the input is binary.
    pub is_binary: bool,
    /// How many of the input's bytes were gone through.
    pub searched: u64,
    /// The offset of the first NUL that was seen.
    pub first_nul: Option<u64>,
    /// Whether the search stopped at that NUL.
    pub stopped_at_nul: bool,
    /// Why it could not be searched to its end.
    pub error: Option<io::Error>,
}

impl InputEnd {
    pub(crate) fn failed(error: io::Error) -> Self {
        Self { error: Some(error), ..Self::default() }
    }
}

/// Why a path was not searched.
#[derive(Debug)]
#[non_exhaustive]
pub enum SkipReason {
    /// The path cannot be opened or listed.
    Unreadable(io::Error),
    /// The request rules it out.
    Refused(io::Error),
    /// The path is a link to a directory above it, which by the policy is no error.
    Loop,
}

/// One step of a search, in the order of its output.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<Batch> {
    /// What the sink made of some results of an input.
    Results(Arc<InputInfo>, Batch, Counts),
    /// Nothing more comes for this input.
    End(Arc<InputInfo>, InputEnd),
    /// A path was not searched.
    Skipped(Vec<u8>, SkipReason),
}

impl<Batch> Event<Batch> {
    pub(crate) fn is_failure(&self) -> bool {
        match self {
            Self::Results(..) | Self::Skipped(_, SkipReason::Loop) => false,
            Self::End(_, end) => end.error.is_some(),
            Self::Skipped(..) => true,
        }
    }
}

/// An event that holds no results, and so is the same for every sink.
pub(crate) enum Notice {
    End(Arc<InputInfo>, InputEnd),
    Skipped(Vec<u8>, SkipReason),
}

impl Notice {
    pub fn into_event<Batch>(self) -> Event<Batch> {
        match self {
            Self::End(input, end) => Event::End(input, end),
            Self::Skipped(path, reason) => Event::Skipped(path, reason),
        }
    }
}
