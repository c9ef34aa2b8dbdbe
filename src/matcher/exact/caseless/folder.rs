//! Folds a text as far as some needles require: ASCII, and the classes of the needles' own characters.

use std::collections::BTreeMap;
use std::ops::Range;

use bstr::ByteSlice;

use crate::matcher::{Folding, Needles, fold_char, spellings};
use crate::simd::{BLOCK, FoldRules, PairRange, Shift, SimdLevel};

/// Each shift costs the kernel ten instructions a block. Greek, the alphabet that needs most, needs about this many.
const MAX_SHIFTS: usize = 12;

pub(in crate::matcher::exact) struct Folder {
    /// The characters outside ASCII that change, and what each becomes.
    folds: foldhash::HashMap<char, char>,
    /// The folds in the form that the kernel takes.
    rules: FoldRules,
    simd: SimdLevel,
}

fn leading_pair(c: char) -> [u8; 2] {
    let mut bytes = [0; 4];
    c.encode_utf8(&mut bytes);
    [bytes[0], bytes[1]]
}

/// What to add to each byte of `from` to make it `to`, if both have two bytes.
fn difference(from: char, to: char) -> Option<[u8; 2]> {
    let a = leading_pair(from);
    let b = leading_pair(to);
    (from.len_utf8() == 2 && to.len_utf8() == 2).then(|| [b[0].wrapping_sub(a[0]), b[1].wrapping_sub(a[1])])
}

/// The distinct characters of the needles that have other cases outside ASCII, or may have.
fn alphabet(needles: &Needles) -> foldhash::HashSet<char> {
    // The dotless i, the Kelvin sign and the long s are the only such cases of ASCII letters.
    let holds = |letter: u8| needles.may_hold(letter) || needles.may_hold(letter.to_ascii_uppercase());
    let mut alphabet: foldhash::HashSet<char> = b"iks".iter().filter(|&&b| holds(b)).map(|&b| char::from(b)).collect();
    if !needles.is_ascii() {
        alphabet.extend(needles.iter().flat_map(ByteSlice::chars).filter(|c| !c.is_ascii()));
    }
    alphabet
}

impl Folder {
    pub fn new(needles: &Needles, case: Folding, simd: SimdLevel) -> Self {
        let mut folds = BTreeMap::new();
        for c in alphabet(needles).into_iter().filter(|_| case == Folding::Fold) {
            let folded = fold_char(c);
            folds.extend(spellings(c).into_iter().filter(|&c| c != folded && !c.is_ascii()).map(|c| (c, folded)));
        }

        let mut rules = FoldRules::default();
        for (from, to) in folds.clone() {
            let [lead, second] = leading_pair(from);
            let range = PairRange { lead, first: second, last: second };
            let Some(add) = difference(from, to) else {
                rules.except(range);
                continue;
            };
            // One shift serves two letters if all between them fold the same way, needed or not.
            let room = rules.shifts.len() < MAX_SHIFTS;
            let previous = rules.shifts.last_mut();
            if let Some(shift) = previous.filter(|shift| shift.range.lead == lead && shift.add == add) {
                let between =
                    (1..second - shift.range.last).filter_map(|back| char::from_u32(from as u32 - back as u32));
                let between: Vec<(char, char)> = between.map(|c| (c, fold_char(c))).collect();
                if between.iter().all(|&(from, to)| difference(from, to) == Some(add)) {
                    shift.range.last = second;
                    folds.extend(between);
                    continue;
                }
            }
            if room { rules.shifts.push(Shift { range, add }) } else { rules.except(range) }
        }
        Self { folds: folds.into_iter().collect(), rules, simd }
    }

    /// The most times longer a text can be than its folded form.
    pub fn growth(&self) -> usize {
        self.folds.iter().map(|(from, to)| from.len_utf8().div_ceil(to.len_utf8())).max().unwrap_or(1)
    }

    pub fn fold_needle(&self, needle: &[u8], out: &mut Vec<u8>) {
        if needle.is_ascii() {
            return out.extend(needle.iter().map(u8::to_ascii_lowercase));
        }
        let mut folded = Folded::default();
        self.fold(needle, 0..needle.len(), &mut folded);
        out.extend_from_slice(folded.bytes());
    }

    /// Folds `range` of `text`, and the rest of a character that the range ends in.
    pub(super) fn fold(&self, text: &[u8], range: Range<usize>, out: &mut Folded) {
        out.reset(range.clone());
        let mut at = range.start;
        while at < range.end {
            let room = (range.end - at).next_multiple_of(BLOCK);
            let mut done = self.rules.fold_blocks(self.simd, text, at, &mut out.buffer[out.len..][..room]);
            // If the kernel stopped inside a two-byte character, that one is done again.
            done -= usize::from(done > 0 && matches!(text[at + done - 1], 0xc2..=0xdf));
            at += done;
            out.len += done;
            let stop = range.end.min(if at == 0 { 1 } else { at + BLOCK });
            while at < stop {
                at += self.fold_one(&text[at..], out);
            }
        }
    }

    /// Folds the character, or stray byte, that `text` starts with. Returns its length.
    #[inline]
    fn fold_one(&self, text: &[u8], out: &mut Folded) -> usize {
        let target = &mut out.buffer[out.len..];
        let decoded = if text[0].is_ascii() { None } else { bstr::decode_utf8(text).0 };
        let Some(c) = decoded else {
            target[0] = text[0].to_ascii_lowercase();
            out.len += 1;
            return 1;
        };
        let length = self.folds.get(&c).unwrap_or(&c).encode_utf8(target).len();
        out.len += length;
        if length < c.len_utf8() {
            let origin = out.origin_of(out.len) + c.len_utf8() - length;
            out.anchors.push(Anchor { position: out.len, origin });
        }
        c.len_utf8()
    }
}

/// A position in the folded copy, and the position in the text that it came from.
#[derive(Clone, Copy)]
struct Anchor {
    position: usize,
    origin: usize,
}

/// A folded copy of part of a text.
#[derive(Default)]
pub(super) struct Folded {
    buffer: Vec<u8>,
    len: usize,
    /// One at the start, and one after each character that became shorter.
    anchors: Vec<Anchor>,
}

impl Folded {
    fn reset(&mut self, range: Range<usize>) {
        // The kernel writes whole blocks.
        let room = range.len() + 2 * BLOCK;
        if self.buffer.len() < room {
            self.buffer.resize(room, 0);
        }
        self.len = 0;
        self.anchors.clear();
        self.anchors.push(Anchor { position: 0, origin: range.start });
    }

    pub fn bytes(&self) -> &[u8] {
        &self.buffer[..self.len]
    }

    /// Where in the text the byte at `position` came from.
    #[inline]
    pub fn origin_of(&self, position: usize) -> usize {
        let anchor = self.anchors[self.anchors.partition_point(|anchor| anchor.position <= position) - 1];
        anchor.origin + (position - anchor.position)
    }

    /// The first position that came from `origin` or later.
    #[inline]
    pub fn position_of(&self, origin: usize) -> usize {
        let next = self.anchors.partition_point(|anchor| anchor.origin <= origin);
        let Some(anchor) = next.checked_sub(1).map(|last| self.anchors[last]) else { return 0 };
        let position = anchor.position.saturating_add(origin - anchor.origin);
        self.anchors.get(next).map_or(position, |next| position.min(next.position))
    }
}
