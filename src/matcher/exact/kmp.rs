//! Knuth–Morris–Pratt: after a mismatch, keep the longest part of the match that can still grow.

use std::fmt;
use std::ops::Range;

use super::engine::Engine;
use super::literal::Literal;
use crate::matcher::HitSink;

pub(super) struct Kmp {
    needle: Literal,
    failure: Vec<u32>,
}

/// Entry `i` is the length of the longest proper prefix of `needle[..=i]` that is also its suffix.
pub(super) fn failure_table(needle: &[u8]) -> Vec<u32> {
    let mut failure = vec![0; needle.len()];
    let mut matched = 0;
    for (i, &byte) in needle.iter().enumerate().skip(1) {
        matched = advance(needle, &failure, matched, byte);
        failure[i] = matched as u32;
    }
    failure
}

/// How much of the needle is matched when `byte` follows a match of its first `matched` bytes.
#[inline]
fn advance(needle: &[u8], failure: &[u32], mut matched: usize, byte: u8) -> usize {
    loop {
        if needle[matched] == byte {
            return matched + 1;
        }
        if matched == 0 {
            return 0;
        }
        matched = failure[matched - 1] as usize;
    }
}

impl Kmp {
    pub fn new(needle: Literal) -> Self {
        Self { failure: failure_table(&needle.bytes), needle }
    }
}

impl Engine for Kmp {
    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        let needle = &*self.needle.bytes;
        let text = self.needle.cut(text, starts.end);
        let mut at = starts.start;
        let mut matched = 0;
        while at < text.len() {
            matched = advance(needle, &self.failure, matched, text[at]);
            at += 1;
            if matched == needle.len() {
                sink.report(self.needle.at(at - matched));
                matched = self.failure[matched - 1] as usize;
                if sink.wanted() >= at {
                    at = sink.wanted();
                    matched = 0;
                }
            }
        }
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        self.needle.tabulate(out, "failure table", &self.failure)
    }
}
