//! Finds, without folding, the places near which a few needles may match in any case.
//!
//! Some letters have a spelling of another length, such as k and the Kelvin sign. But in a range
//! of a needle that has none of those, each byte has a few values and a fixed place, so the vector
//! filter can look for it.

use std::ops::Range;

use bstr::ByteSlice;

use crate::matcher::{Needles, spellings};
use crate::simd::{CandidateBits, SimdLevel, TeddyMasks};

/// With more needles than the filter has bits, too much passes.
const MAX_NEEDLES: usize = 8;
/// A landmark is taken from this many of a needle's first bytes.
const MAX_BYTES: usize = 64;

/// For each byte of a range of a needle, the values that it can have.
type Landmark = Vec<Vec<u8>>;

/// The longest range of a UTF-8 needle whose spellings all have one length.
fn landmark(needle: &[u8]) -> Landmark {
    let mut ranges = vec![Landmark::new()];
    for (start, end, c) in needle.char_indices().take_while(|&(start, ..)| start < MAX_BYTES) {
        let forms: Vec<Vec<u8>> = spellings(c).iter().map(|c| c.to_string().into_bytes()).collect();
        match ranges.last_mut().filter(|_| forms.iter().all(|form| form.len() == end - start)) {
            Some(range) => range.extend((0..end - start).map(|i| forms.iter().map(|form| form[i]).collect())),
            None => ranges.push(Landmark::new()),
        }
    }
    ranges.into_iter().max_by_key(Vec::len).unwrap_or_default()
}

pub(in crate::matcher::exact) struct Landmarks {
    masks: TeddyMasks,
    simd: SimdLevel,
}

impl Landmarks {
    pub fn new(needles: &Needles, simd: SimdLevel) -> Option<Self> {
        // The stray bytes of a needle that is not UTF-8 could match part of a character that is folded.
        if needles.len() > MAX_NEEDLES
            || needles.has_wildcards()
            || !simd.has_look_up()
            || !needles.iter().all(|needle| needle.is_utf8())
        {
            return None;
        }
        let landmarks: Vec<Landmark> = needles.iter().map(landmark).collect();
        let shortest = landmarks.iter().min_by_key(|landmark| landmark.len()).filter(|shortest| shortest.len() > 1)?;
        let offsets = TeddyMasks::choose_offsets(&shortest.iter().map(|values| values[0]).collect::<Vec<u8>>());
        let mut masks = TeddyMasks::new(&offsets);
        for (bit, landmark) in landmarks.iter().enumerate() {
            for (number, &offset) in offsets.iter().enumerate() {
                match landmark.get(offset) {
                    Some(values) => values.iter().for_each(|&byte| masks.admit(number, Some(byte), bit)),
                    None => masks.admit(number, None, bit),
                }
            }
        }
        Some(Self { masks, simd })
    }

    /// The first and the last place, among the first few in `range`, where a landmark may start.
    pub fn next(&self, text: &[u8], range: Range<usize>, marks: &mut CandidateBits) -> Option<Range<usize>> {
        self.masks.sieve(self.simd, text, range, marks);
        marks.span()
    }
}
