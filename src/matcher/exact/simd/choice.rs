//! Which of a needle's bytes to probe. The data decides, since no one table of byte frequencies
//! fits English, Russian, DNA and disk images.

use crate::simd::{MAX_PROBES, Probes};

pub(super) const SAMPLE_BYTES: usize = 4096;
/// Up to three probes keep pace with memory, so there is no gain in using fewer.
const FREE_PROBES: usize = 3;
/// One false candidate in this many bytes costs about as much as one more probe.
const TOLERATED_GAP: usize = 2048;
/// So many false candidates are seen before their rate is judged.
const MISSES_PER_VERDICT: usize = 32;

/// Before any data is seen: the first, middle and last byte.
pub(super) fn spread(needle: &[u8]) -> Probes {
    Probes::new(needle, [0, needle.len() / 2, needle.len() - 1])
}

/// The bytes that are rarest in `text`, and as many as it takes to make a false candidate unlikely.
pub(super) fn rarest(needle: &[u8], text: &[u8]) -> Probes {
    if needle.len() <= FREE_PROBES {
        return spread(needle);
    }
    let mut seen = [1_u32; 256];
    text[..SAMPLE_BYTES].iter().for_each(|&byte| seen[usize::from(byte)] += 1);

    let mut probes = Probes::new(needle, []);
    let mut expected_gap = 1.0;
    while probes.len() < FREE_PROBES || (expected_gap < TOLERATED_GAP as f64 && probes.len() < MAX_PROBES) {
        // Neighbouring bytes go together in real text, so a probe next to another says less.
        let cost = |&index: &usize| {
            let crowded = probes.offsets().iter().any(|&other| index.abs_diff(other as usize) == 1);
            seen[usize::from(needle[index])] << u32::from(crowded)
        };
        let unused = (0..needle.len().min(SAMPLE_BYTES)).filter(|&index| !probes.has(index));
        let Some(index) = unused.min_by_key(cost) else { break };
        probes.add(needle, index);
        expected_gap *= SAMPLE_BYTES as f64 / f64::from(seen[usize::from(needle[index])]);
    }
    probes
}

/// Corrects the probes during a search. When false candidates come too often, the byte at which
/// the last one failed becomes a probe.
pub(super) struct Learner {
    pub probes: Probes,
    since: usize,
    misses: usize,
}

impl Learner {
    pub fn new(probes: Probes, at: usize) -> Self {
        Self { probes, since: at, misses: 0 }
    }

    /// Notes that the candidate at `at` differed at needle index `index`. True if the probes changed.
    #[inline]
    pub fn note_miss(&mut self, needle: &[u8], at: usize, index: usize) -> bool {
        self.misses += 1;
        if self.misses < MISSES_PER_VERDICT {
            return false;
        }
        let too_often = at - self.since < self.misses * TOLERATED_GAP;
        self.since = at;
        self.misses = 0;
        let changes = too_often && self.probes.len() < MAX_PROBES;
        if changes {
            self.probes.add(needle, index);
        }
        changes
    }
}
