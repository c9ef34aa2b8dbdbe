//! What a sink is told of each input, around its results.

use std::io;
use std::sync::Arc;

/// An input whose search has begun.
#[derive(Debug)]
pub(crate) struct InputInfo {
    pub path: Vec<u8>,
    /// Whether it was found in a directory or an archive, rather than named.
    pub is_inside: bool,
    pub size: Option<u64>,
    pub first_nul: Option<u64>,
    /// Whether a notice is to stand for all its lines.
    pub is_binary: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    /// Lines, or occurrences.
    pub selected: u64,
    /// Matches in the selected lines, where they were looked for.
    pub matches: u64,
    /// Whether a result was withheld for not being text.
    pub has_hidden: bool,
}

impl Counts {
    pub fn add(&mut self, other: Self) {
        self.selected += other.selected;
        self.matches += other.matches;
        self.has_hidden |= other.has_hidden;
    }
}

/// How the search of an input ended.
#[derive(Debug, Default)]
pub(crate) struct InputEnd {
    /// Whether selected lines were withheld because the input is binary.
    pub is_binary: bool,
    pub searched: u64,
    /// The offset of the first NUL that was seen, and whether the search stopped there.
    pub first_nul: Option<u64>,
    pub stopped_at_nul: bool,
    pub error: Option<io::Error>,
}

impl InputEnd {
    pub fn failed(error: io::Error) -> Self {
        Self { error: Some(error), ..Self::default() }
    }
}

/// Why a path was not searched.
pub(crate) enum SkipReason {
    Unreadable(io::Error),
    /// The configuration rules it out.
    Refused(io::Error),
    /// It is a link to a directory above it.
    Loop,
}

/// When a hint is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum HintUrgency {
    IfNothingSelected,
    Always,
}

/// A likely cause of missed matches in an input, and its remedy.
#[derive(Debug)]
pub(crate) struct Hint {
    pub cause: String,
    pub urgency: HintUrgency,
}

/// What a sink is told besides results.
pub(crate) enum Notice {
    Hint(Vec<u8>, Hint),
    /// Nothing more comes for this input.
    End(Arc<InputInfo>, InputEnd),
    Skipped(Vec<u8>, SkipReason),
}

pub(crate) enum Event<Batch> {
    Results(Arc<InputInfo>, Batch, Counts),
    Notice(Notice),
}
