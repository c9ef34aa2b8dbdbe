//! Boyer–Moore: compare from the needle's end, and let each mismatch say how far to jump.
//!
//! As in the 1977 paper, both tables give the distance from the mismatched text byte to the next
//! text byte to look at, which lies under the needle's last byte.

use std::fmt;
use std::ops::Range;

use super::engine::Engine;
use super::literal::{Literal, shown};
use crate::matcher::HitSink;

pub(super) struct BoyerMoore {
    needle: Literal,
    /// By text byte: how far its last occurrence in the needle is from the needle's end.
    bad_character: Box<[u32; 256]>,
    /// By the needle index that mismatched: the jump that lines the matched suffix up again.
    good_suffix: Vec<u32>,
    /// The least shift at which the needle agrees with itself.
    period: usize,
}

impl BoyerMoore {
    pub fn new(needle: Literal) -> Self {
        let length = needle.bytes.len();
        let mut bad_character = Box::new([length as u32; 256]);
        for (i, &byte) in needle.bytes.iter().enumerate() {
            bad_character[usize::from(byte)] = (length - 1 - i) as u32;
        }

        let agreement = agreement_by_shift(&needle.bytes);
        let fits_whole = |shift: usize| shift + agreement[shift] as usize == length;
        let period = (1..length).find(|&shift| fits_whole(shift)).unwrap_or(length);

        // Failing all else, shift until a prefix of the needle lies on the matched suffix.
        let mut good_suffix = vec![0; length];
        let mut prefix_shift = length;
        for i in (0..length).rev() {
            if i + 1 < length && fits_whole(i + 1) {
                prefix_shift = i + 1;
            }
            good_suffix[i] = (prefix_shift + length - 1 - i) as u32;
        }
        // Better, find the suffix again with another byte before it. The least shift is written last.
        for shift in (1..length).rev().filter(|&shift| !fits_whole(shift)) {
            let matched = agreement[shift] as usize;
            good_suffix[length - 1 - matched] = (shift + matched) as u32;
        }
        Self { needle, bad_character, good_suffix, period }
    }

    /// The bad-character rule alone: jumps on from `at` to a text byte that equals the needle's last.
    #[inline]
    fn skip(&self, text: &[u8], mut at: usize) -> Option<usize> {
        loop {
            match self.bad_character[usize::from(*text.get(at)?)] {
                0 => return Some(at),
                jump => at += jump as usize,
            }
        }
    }
}

/// Entry `s` is how many bytes, from its end, the needle shares with itself moved `s` to the right.
/// This is the Z-algorithm, run backwards.
fn agreement_by_shift(needle: &[u8]) -> Vec<u32> {
    let from_end = |i: usize| needle[needle.len() - 1 - i];
    let mut agreement = vec![0; needle.len()];
    let mut known = 0..0;
    for shift in 1..needle.len() {
        let mut shared =
            if shift < known.end { (agreement[shift - known.start] as usize).min(known.end - shift) } else { 0 };
        while shift + shared < needle.len() && from_end(shared) == from_end(shift + shared) {
            shared += 1;
        }
        agreement[shift] = shared as u32;
        if shift + shared > known.end {
            known = shift..shift + shared;
        }
    }
    agreement
}

impl Engine for BoyerMoore {
    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        let needle = &*self.needle.bytes;
        let text = self.needle.cut(text, starts.end);
        let last = needle.len() - 1;
        let mut at = starts.start + last;
        // Galil's rule: right after a match, the needle's first `proven` bytes need no comparing.
        let mut proven = 0;
        while let Some(end) = self.skip(text, at) {
            if end != at {
                proven = 0;
            }
            let start = end - last;
            if let Some(i) = (proven..last).rev().find(|&i| text[start + i] != needle[i]) {
                let jump = self.bad_character[usize::from(text[start + i])].max(self.good_suffix[i]);
                at = start + i + jump as usize;
                proven = 0;
                continue;
            }
            sink.report(self.needle.at(start));
            (at, proven) = if sink.wanted() > end {
                (sink.wanted().saturating_add(last), 0)
            } else {
                (end + self.period, needle.len() - self.period)
            };
        }
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        let length = self.needle.bytes.len();
        writeln!(out, "bad-character shifts:")?;
        for (byte, &shift) in (0..=255).zip(&*self.bad_character).filter(|&(_, &shift)| (shift as usize) < length) {
            writeln!(out, "  {:>5}  {shift:>5}", shown(byte))?;
        }
        writeln!(out, "  other  {length:>5}")?;
        self.needle.tabulate(out, "good-suffix shifts", &self.good_suffix)?;
        writeln!(out, "period: {}", self.period)
    }
}
