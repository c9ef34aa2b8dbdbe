//! Many needles in one pass. Each method hands over to the next when the text defeats it:
//! Teddy or the shared bytes to the shift-or filter or the hash filter, and those to Aho–Corasick, which is linear.

mod aho_corasick;
mod dictionary;
mod sampled;
mod shared_bytes;
mod shift_or;
mod subset;
mod teddy;
mod whole;

use std::sync::Arc;

use self::sampled::Sampled;
use self::shared_bytes::SharedBytes;
use self::shift_or::ShiftOr;
use self::subset::Subset;
pub(super) use self::teddy::MAX_TEDDY;
use self::teddy::Teddy;
use self::whole::Whole;
use super::engine::Engine;
use super::guard::{Guarded, Prefilter};
use super::options::Options;
use super::union::{Crowded, Union};
use crate::matcher::{NeedleId, Needles};
use crate::simd::SimdLevel;

/// The hash filter's stride is bound by its shortest needle, so needles are filtered in classes
/// of length, each starting at one of these.
const CLASS_STARTS: [usize; 5] = [1, 2, 4, 8, 16];
/// A class this small goes to Teddy, where each needle then has a bit of its own.
const SMALL_CLASS: usize = 8;

/// A table of transitions up to this size is built in a few milliseconds, and mostly stays in the cache.
const SMALL_TABLE_BYTES: usize = 16 << 20;
/// The hash filter is slower than the shift-or filter unless it can step over many positions.
const LEAST_SAMPLED: usize = 16;

/// Building the automaton takes about as long, for each byte of the needles, as this many verifications.
const STEPS_PER_BUILT_BYTE: usize = 3;

pub(super) struct CompiledSet {
    pub engine: Box<dyn Engine>,
    pub method: &'static str,
}

impl Subset {
    /// Makes `filter` hand over to the automaton.
    fn guard(self, filter: impl Prefilter + 'static) -> Box<dyn Engine> {
        Box::new(Guarded::new(filter, self.longest(), STEPS_PER_BUILT_BYTE * self.bytes(), move || {
            self::aho_corasick::compile(&self)
        }))
    }

    fn shortest(&self) -> usize {
        self.texts().map(<[u8]>::len).min().unwrap_or(0)
    }

    fn longest(&self) -> usize {
        self.texts().map(<[u8]>::len).max().unwrap_or(0)
    }
}

pub(super) fn compile(needles: &Arc<Needles>, ids: Vec<NeedleId>, options: Options) -> CompiledSet {
    let set = Subset { needles: Arc::clone(needles), ids: ids.into() };
    let fits_teddy = set.ids.len() <= MAX_TEDDY && options.simd.has_look_up() && set.shortest() > 0;
    let room = if options.simd.has_look_up() { SMALL_CLASS } else { 0 };
    match options.between {
        _ if fits_teddy => CompiledSet { engine: teddy(set, options.simd), method: "vector filter" },
        Some(terminator) => CompiledSet { engine: Box::new(Whole::new(&set, terminator)), method: "hash set" },
        None if let Some(filter) = SharedBytes::new(&set, options.simd) => {
            let engine = Guarded::new(filter, set.longest(), 0, move || many(&set, options.simd, room).engine);
            CompiledSet { engine: Box::new(engine), method: "shared bytes" }
        }
        None => many(&set, options.simd, room),
    }
}

#[cfg(test)]
pub(super) fn fallback_for(needles: &Arc<Needles>) -> Box<dyn Engine> {
    self::aho_corasick::compile(&Subset { needles: Arc::clone(needles), ids: needles.ids().collect() })
}

fn teddy(set: Subset, simd: SimdLevel) -> Box<dyn Engine> {
    Box::new(Guarded::new(Teddy::new(&set, simd), set.longest(), 0, move || many(&set, simd, 0).engine))
}

/// How many verifications for every 16 bytes of text take as long as the automaton would.
fn allowance(set: &Subset) -> usize {
    match self::aho_corasick::table_bytes(set) {
        Some(..=SMALL_TABLE_BYTES) => 1,
        Some(_) => 4,
        // With no table, it misses the cache several times for each byte.
        None => 256,
    }
}

/// `room` says how many needles may go to Teddy.
fn many(set: &Subset, simd: SimdLevel, room: usize) -> CompiledSet {
    match (set.shortest() < LEAST_SAMPLED).then(|| ShiftOr::new(set, 2 * allowance(set), simd)).flatten() {
        Some(shift_or) => CompiledSet { engine: set.clone().guard(shift_or), method: "gram chains" },
        None => CompiledSet { engine: by_length(set, simd, room), method: "hash filter" },
    }
}

/// A pass for each class of length. Small classes share a pass of Teddy.
fn by_length(set: &Subset, simd: SimdLevel, room: usize) -> Box<dyn Engine> {
    let mut classes = vec![Vec::new(); CLASS_STARTS.len()];
    for (&id, text) in set.ids.iter().zip(set.texts()) {
        classes[CLASS_STARTS.partition_point(|&start| start <= text.len()) - 1].push(id);
    }
    classes.retain(|class| !class.is_empty());

    let mut small = Vec::new();
    let mut large = Vec::<Vec<NeedleId>>::new();
    for class in classes {
        match large.last_mut() {
            // Needles of 8 bytes are selective enough to take the longer ones along, unless those are most.
            Some(last) if set.needles.get(last[0]).len() >= 8 && class.len() <= last.len() => last.extend(class),
            _ if small.len() + class.len() <= room => small.extend(class),
            _ => large.push(class),
        }
    }
    let sampled = |class: Subset| class.clone().guard(Sampled::new(&class, allowance(&class)));
    let mut parts: Vec<_> = large.into_iter().map(|class| sampled(set.with(class))).collect();
    if !small.is_empty() {
        parts.push(teddy(set.with(small), simd));
    }
    match parts.len() {
        1 => parts.remove(0),
        _ => set.clone().guard(Crowded { union: Union { parts, longest: set.longest() }, allowance: allowance(set) }),
    }
}
