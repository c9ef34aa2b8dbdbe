//! Aho–Corasick, which is linear whatever the needles and the text.
//!
//! The automaton holds the needles reversed and reads each window backwards. Its state at a
//! position then names the needles that *start* there, so hits come out in order and those
//! that the receiver skips are never listed. Each step waits for the memory that the last one
//! named, so several parts of a window are read in step.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use aho_corasick::Anchored;
use aho_corasick::automaton::{Automaton as Machine, StateID};
use aho_corasick::dfa::DFA;
use aho_corasick::nfa::contiguous::NFA;

use super::subset::Subset;
use crate::matcher::exact::engine::Engine;
use crate::matcher::exact::union::Union;
use crate::matcher::{HitSink, NeedleId, Needles};

const LANES: usize = 8;
/// How many positions each lane has. A power of two would put all lanes in one cache set.
const LANE_BYTES: usize = 1000;
/// A table of transitions is built if it is sure to be no larger than this.
const MAX_TABLE_BYTES: usize = 256 << 20;
/// An automaton has a state for each needle byte and can number only so many, so a huge list gets several.
const MAX_SHARD_BYTES: usize = 64 << 20;

/// The most that a table of transitions for these needles would take, if it is worth building.
pub(super) fn table_bytes(set: &Subset) -> Option<usize> {
    let states = Some(set.bytes()).filter(|&states| states < MAX_TABLE_BYTES / 8)?;
    // A byte of the needles is a class of its own, and so is each gap between them.
    let classes = 1 + set.alphabet().windows(2).filter(|pair| pair[0] || pair[1]).count();
    Some(states * classes.next_power_of_two() * size_of::<StateID>()).filter(|&bytes| bytes <= MAX_TABLE_BYTES)
}

pub(super) fn compile(set: &Subset) -> Box<dyn Engine> {
    const FITS: &str = "a shard has few enough states";
    let needles = &set.needles;
    let longest = set.longest();
    let mut ids = set.ids.to_vec();
    ids.sort_unstable_by_key(|&id| (needles.get(id), id));
    ids.dedup_by_key(|id| needles.get(*id));
    let reversed = |id: &NeedleId| needles.get(*id).iter().rev().copied().collect::<Vec<u8>>();
    if table_bytes(set).is_some() {
        let machine = DFA::builder().prefilter(false).build(ids.iter().map(reversed)).expect(FITS);
        return Box::new(Automaton { machine, ids, needles: Arc::clone(needles), longest });
    }

    let mut bytes = 0;
    let shards = ids.chunk_by(|&id, _| {
        bytes += needles.get(id).len();
        bytes < MAX_SHARD_BYTES || std::mem::take(&mut bytes) == 0
    });
    let shard = |ids: &[NeedleId]| -> Box<dyn Engine> {
        let machine = NFA::builder().prefilter(false).build(ids.iter().map(reversed)).expect(FITS);
        Box::new(Automaton { machine, ids: ids.to_vec(), needles: Arc::clone(needles), longest })
    };
    Union::of(shards.map(shard).collect(), longest)
}

struct Automaton<M> {
    machine: M,
    /// By the machine's own numbers.
    ids: Vec<NeedleId>,
    needles: Arc<Needles>,
    longest: usize,
}

impl<M: Machine> Automaton<M> {
    /// The state after reading back to `at` from as far as a needle can reach.
    fn state_at(&self, text: &[u8], at: usize) -> StateID {
        let start = self.machine.start_state(Anchored::No).expect("the machine can search unanchored");
        let after = &text[at..text.len().min(at + self.longest - 1)];
        after.iter().rfold(start, |state, &byte| self.machine.next_state(Anchored::No, state, byte))
    }

    /// Lists the state at each position from `at` on, for a window that ends by `end`.
    fn read_window(&self, text: &[u8], Range { start: at, end }: Range<usize>, states: &mut Vec<StateID>) {
        let whole = text[at..end].as_chunks::<LANE_BYTES>().0.first_chunk::<LANES>();
        let Some(lanes) = whole.filter(|_| self.longest < LANE_BYTES) else {
            states.resize((end - at).min(LANE_BYTES.max(4 * self.longest)), StateID::ZERO);
            let mut state = self.state_at(text, at + states.len());
            for (slot, &byte) in states.iter_mut().zip(&text[at..]).rev() {
                state = self.machine.next_state(Anchored::No, state, byte);
                *slot = state;
            }
            return;
        };
        states.resize(LANES * LANE_BYTES, StateID::ZERO);
        let slots = states.as_chunks_mut::<LANE_BYTES>().0.first_chunk_mut::<LANES>().expect("it has that size");
        let mut current: [StateID; LANES] =
            std::array::from_fn(|lane| self.state_at(text, at + (lane + 1) * LANE_BYTES));
        for i in (0..LANE_BYTES).rev() {
            for lane in 0..LANES {
                current[lane] = self.machine.next_state(Anchored::No, current[lane], lanes[lane][i]);
                slots[lane][i] = current[lane];
            }
        }
    }

    /// The index of the first state, from `from` on, at which some needle starts.
    #[inline]
    fn next_match(&self, states: &[StateID], mut from: usize) -> Option<usize> {
        while from < states.len() {
            // Of the special states, a search with no anchor and no prefilter meets only matches.
            let is_match = |&state: &StateID| self.machine.is_special(state);
            match states[from..].first_chunk::<16>() {
                Some(group) if !group.iter().fold(false, |any, state| any | is_match(state)) => from += group.len(),
                _ => return states[from..].iter().position(is_match).map(|index| from + index),
            }
        }
        None
    }
}

impl<M: Machine + Send + Sync> Engine for Automaton<M> {
    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        let mut at = starts.start;
        let mut states = Vec::new();
        while at < starts.end {
            self.read_window(text, at..starts.end, &mut states);
            let mut from = 0;
            while let Some(index) = self.next_match(&states, from) {
                let start = at + index;
                let state = states[index];
                // A state lists its longest needle first.
                for number in (0..self.machine.match_len(state)).rev() {
                    sink.report(
                        self.needles.hit(self.ids[self.machine.match_pattern(state, number).as_usize()], start),
                    );
                    if start < sink.wanted() {
                        break;
                    }
                }
                from = sink.wanted().max(start + 1) - at;
            }
            at = sink.wanted().max(at + states.len());
        }
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        writeln!(out, "Aho–Corasick: {} needles in {} bytes", self.ids.len(), self.machine.memory_usage())
    }
}
