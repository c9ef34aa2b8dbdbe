//! Brute force: try the needle at every position.

use std::fmt;
use std::ops::Range;

use super::engine::Engine;
use super::literal::Literal;
use crate::matcher::HitSink;

pub(super) struct Naive(pub Literal);

impl Engine for Naive {
    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        let needle = &*self.0.bytes;
        let Range { start: mut at, end } = self.0.fitting(text, starts);
        while at < end {
            let mut matched = 0;
            while matched < needle.len() && text[at + matched] == needle[matched] {
                matched += 1;
            }
            if matched == needle.len() {
                sink.report(self.0.at(at));
                at = sink.wanted().max(at + 1);
            } else {
                at += 1;
            }
        }
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        writeln!(out, "naive builds nothing: it compares the needle, left to right, at every position")
    }
}
