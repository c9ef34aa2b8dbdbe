//! The search of one input: what its chunks share.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use super::merge::Merge;
use super::settings::InputGoal;
use crate::input::sequences::SequenceFormat;
use crate::input::{HeadGatherer, Input, Regions};
use crate::printer::InputLabel;

pub(super) struct Job {
    pub label: Arc<InputLabel>,
    /// Kept only if it must be checked or moved at the end.
    pub input: Option<Input>,
    /// Whether it was found in a directory.
    pub is_inside: bool,
    /// The start of a stream, until it has been inspected.
    pub head: Mutex<HeadGatherer>,
    /// The ranges of a compressed file that are still to be read, if it is not read whole.
    pub regions: Option<Mutex<Regions>>,
    pub is_mapped: bool,
    pub sequences: Option<SequenceFormat>,
    pub offsets_are_stored: bool,
    pub input_goal: InputGoal,
    pub merge: Mutex<Merge>,
    pub is_done: AtomicBool,
}

impl Job {
    pub fn is_done(&self) -> bool {
        self.is_done.load(Ordering::Relaxed)
    }

    pub fn finish(&self) {
        self.is_done.store(true, Ordering::Relaxed);
    }
}
