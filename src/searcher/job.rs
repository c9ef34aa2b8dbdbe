//! The search of one input: what its chunks share.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use super::api::events::InputInfo;
use super::merge::Merge;
use super::open::git::ChangedLines;
use super::plan::scan_plan::InputGoal;
use super::search::logs::LogInput;
use crate::code::SourceLanguage;
use crate::framing::Framing;
use crate::framing::sequences::SequenceFormat;
use crate::input::{HeadGatherer, Input, Regions};

pub(crate) struct Job {
    pub info: Arc<InputInfo>,
    /// Kept only if it must be checked or moved at the end, or read ahead for a NUL.
    pub input: Option<Input>,

    /// The start of a stream, until it has been inspected.
    pub head: Mutex<HeadGatherer>,
    /// The ranges of a compressed file that are still to be read, if it is not read whole.
    pub regions: Option<Mutex<Regions>>,
    pub is_mapped: bool,
    pub framing: Arc<dyn Framing>,
    pub language: Option<&'static SourceLanguage>,
    pub log: Option<LogInput>,
    /// The file's new lines, if only those are selected.
    pub changes: Option<ChangedLines>,
    pub sequences: Option<SequenceFormat>,
    pub offsets_are_stored: bool,
    /// An index says that this many of the file's first bytes hold no NUL.
    pub nul_free: u64,
    pub input_goal: InputGoal,
    pub merge: Mutex<Merge>,
    /// Whether the input has been counted among those whose matches are left out for their language.
    pub lacks_language: AtomicBool,
    pub is_done: AtomicBool,
}

impl Job {
    /// The input, if the text's offsets are those of a file.
    pub fn file(&self) -> Option<&Input> {
        self.input.as_ref().filter(|input| self.offsets_are_stored && input.origin.is_none() && input.size().is_some())
    }
    pub fn is_done(&self) -> bool {
        self.is_done.load(Ordering::Relaxed)
    }

    pub fn finish(&self) {
        self.is_done.store(true, Ordering::Relaxed);
    }
}
