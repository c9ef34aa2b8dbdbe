//! Aho–Corasick, the linear fallback.
//!
//! The automaton holds the needles reversed and reads each window backwards. Its state at a
//! position then names the needles that *start* there, so hits come out in order and those
//! that the receiver skips are never listed.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use aho_corasick::Anchored;
use aho_corasick::automaton::Automaton as _;
use aho_corasick::nfa::contiguous::NFA;

use super::Subset;
use crate::engine::{Engine, NeedleId, Needles, Sink};

const WINDOW: usize = 16 << 10;
/// An automaton has a state for each needle byte and can number only so many, so a huge list gets several.
const MAX_BYTES: usize = 64 << 20;

pub(super) struct Automaton {
    needles: Arc<Needles>,
    /// Each holds longer needles than the one before, or as long.
    shards: Vec<Shard>,
    longest: usize,
}

struct Shard {
    nfa: NFA,
    ids: Vec<NeedleId>,
}

impl Automaton {
    pub fn new(set: &Subset) -> Self {
        let needles = Arc::clone(&set.needles);
        let mut ids = set.ids.to_vec();
        ids.sort_unstable_by_key(|&id| (needles.get(id).len(), needles.get(id), id));
        ids.dedup_by_key(|id| needles.get(*id));

        let mut bytes = 0;
        let groups = ids.chunk_by(|&id, _| {
            bytes += needles.get(id).len();
            bytes < MAX_BYTES || std::mem::take(&mut bytes) == 0
        });
        let shard = |ids: &[NeedleId]| {
            let reversed = ids.iter().map(|&id| needles.get(id).iter().rev().copied().collect::<Vec<u8>>());
            let nfa = NFA::builder().prefilter(false).build(reversed).expect("a shard has few enough states");
            Shard { nfa, ids: ids.to_vec() }
        };
        Self { shards: groups.map(shard).collect(), longest: set.longest(), needles }
    }
}

impl Engine for Automaton {
    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut Sink) {
        let (mut at, mut matching) = (starts.start, Vec::new());
        while at < starts.end {
            let end = starts.end.min(at + WINDOW.max(self.longest));
            for shard in self.shards.iter().rev() {
                let mut state = shard.nfa.start_state(Anchored::No).expect("an NFA can search unanchored");
                for position in (at..text.len().min(end + self.longest - 1)).rev() {
                    state = shard.nfa.next_state(Anchored::No, state, text[position]);
                    if position < end && shard.nfa.is_match(state) {
                        matching.push((position, shard, state));
                    }
                }
            }
            matching.reverse();
            matching.sort_by_key(|&(position, ..)| position);
            for (start, shard, state) in matching.drain(..) {
                if start < sink.wanted() {
                    continue;
                }
                // A state lists its longest needle first.
                for index in (0..shard.nfa.match_len(state)).rev() {
                    sink.report(self.needles.hit(shard.ids[shard.nfa.match_pattern(state, index).as_usize()], start));
                    if start < sink.wanted() {
                        break;
                    }
                }
            }
            at = sink.wanted().max(end);
        }
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        writeln!(out, "Aho–Corasick: {} needles", self.shards.iter().map(|shard| shard.ids.len()).sum::<usize>())
    }
}
