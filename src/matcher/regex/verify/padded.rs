//! Verifies patterns such as `.{0,60}(a|b).{0,300}`, which cut a snippet out of a long line. An automaton for the
//! whole has too many states to cache, so this finds the middle and works outwards.

use regex_syntax::hir::ClassUnicode;

use super::{Verified, Verifier};
use crate::matcher::regex::syntax::ast::{Bounds, Node};
use crate::matcher::regex::syntax::classes::{Semantics, holds};
use crate::matcher::{Characters, Hit};

/// An automaton is quick for a lower count. The middle is tried at each place that the count before it reaches,
/// so that one must not be much higher.
const COUNTS: std::ops::RangeInclusive<u32> = 8..=1000;

/// A greedy repetition of one class, from no times up to a count.
pub(crate) struct PaddingRepeat {
    class: ClassUnicode,
    /// A bit for each ASCII member.
    ascii: u128,
    count: usize,
}

impl PaddingRepeat {
    fn new(class: &ClassUnicode, min: u32, max: Option<u32>) -> Option<Self> {
        let count = max.filter(|max| min == 0 && COUNTS.contains(max))? as usize;
        let ascii = (0..0x80_u8).filter(|&byte| holds(class, byte.into())).fold(0, |bits, byte| bits | 1 << byte);
        Some(Self { class: class.clone(), ascii, count })
    }

    fn of_node(node: &Node) -> Option<Self> {
        let Node::Repetition(inner, Bounds { min, max }) = node else { return None };
        if let Node::Class(class) = &**inner { Self::new(class, *min, *max) } else { None }
    }

    #[cfg(feature = "fs")]
    fn of_hir(hir: &regex_syntax::hir::Hir) -> Option<Self> {
        use regex_syntax::hir::{Class, HirKind};
        let HirKind::Repetition(repetition) = hir.kind() else { return None };
        let HirKind::Class(Class::Unicode(class)) = repetition.sub.kind() else { return None };
        Self::new(class, repetition.min, repetition.max).filter(|_| repetition.greedy)
    }

    #[inline]
    fn has(&self, c: Option<char>) -> bool {
        c.is_some_and(|c| if c.is_ascii() { self.ascii >> c as u32 & 1 == 1 } else { holds(&self.class, c) })
    }

    /// How many bytes the padding takes at the start of a text.
    fn take_first(&self, text: &[u8], semantics: Semantics) -> usize {
        let mut taken = 0;
        for _ in 0..self.count {
            let (c, length) = match text.get(taken) {
                Some(&byte @ ..0x80) => (Some(byte.into()), 1),
                Some(_) => semantics.decode(&text[taken..]),
                None => break,
            };
            if !self.has(c) {
                break;
            }
            taken += length;
        }
        taken
    }

    /// How many bytes the padding takes at the end of a text.
    fn take_last(&self, text: &[u8], semantics: Semantics) -> usize {
        let mut left = text.len();
        for _ in 0..self.count {
            let (c, length) = match text[..left].last() {
                Some(&byte) if byte.is_ascii() || semantics.characters == Characters::Bytes => (Some(byte.into()), 1),
                Some(_) => bstr::decode_last_utf8(&text[..left]),
                None => break,
            };
            if !self.has(c) {
                break;
            }
            left -= length;
        }
        text.len() - left
    }
}

/// The padding on each side of a pattern's middle.
pub(crate) struct Paddings {
    before: Option<PaddingRepeat>,
    after: Option<PaddingRepeat>,
}

impl Paddings {
    fn split<T>(parts: &[T], padding: impl Fn(&T) -> Option<PaddingRepeat>) -> Option<(Self, &[T])> {
        let before = parts.first().and_then(&padding);
        let after = parts.last().and_then(&padding);
        let middle = parts.get(usize::from(before.is_some())..parts.len() - usize::from(after.is_some()))?;
        (middle.len() < parts.len()).then_some((Self { before, after }, middle))
    }

    /// The paddings and the middle, if the pattern has that shape and its middle is never empty.
    pub fn of_tree(tree: &Node) -> Option<(Self, Node)> {
        let Node::Concatenation(parts) = tree else { return None };
        let (paddings, middle) = Self::split(parts, PaddingRepeat::of_node)?;
        Some((paddings, Node::Concatenation(middle.into()))).filter(|(_, middle)| !middle.may_be_empty())
    }

    #[cfg(feature = "fs")]
    pub fn of_hir(hir: &regex_syntax::hir::Hir) -> Option<(Self, regex_syntax::hir::Hir)> {
        use regex_syntax::hir::{Hir, HirKind};
        let HirKind::Concat(parts) = hir.kind() else { return None };
        let (paddings, middle) = Self::split(parts, PaddingRepeat::of_hir)?;
        let is_plain = |middle: &Hir| middle.properties().is_utf8() && middle.properties().minimum_len() > Some(0);
        Some((paddings, Hir::concat(middle.into()))).filter(|(_, middle)| is_plain(middle))
    }
}

/// Which of the matches that start at one place is taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Preference {
    Longest,
    /// The match in which the padding before the middle is longest, as in Perl.
    #[cfg(feature = "fs")]
    Greedy,
}

pub(crate) struct Padded<V> {
    pub paddings: Paddings,
    pub middle: V,
    pub preference: Preference,
    pub semantics: Semantics,
}

impl<V: Verifier> Verifier for Padded<V> {
    fn selects(&self, line: &[u8]) -> Verified<bool> {
        self.middle.selects(line)
    }

    fn find(&self, line: &[u8], from: usize) -> Verified<Option<Hit>> {
        let Self { paddings: Paddings { before, after }, middle, preference, semantics } = self;
        let take = |padding: &Option<PaddingRepeat>, at: usize| {
            at + padding.as_ref().map_or(0, |padding| padding.take_first(&line[at..], *semantics))
        };
        let Some(first) = middle.find(line, from)? else { return Ok(None) };
        // No later middle can reach further back than the first does.
        let start =
            first.start - before.as_ref().map_or(0, |before| before.take_last(&line[from..first.start], *semantics));
        let last_start = take(before, start);
        let mut end = take(after, first.end);
        let mut at = first.start;
        while at < last_start
            && let Some(next) =
                middle.find(line, at + semantics.decode(&line[at..]).1)?.filter(|next| next.start <= last_start)
        {
            end = take(after, next.end).max(if *preference == Preference::Longest { end } else { 0 });
            at = next.start;
        }
        Ok(Some(Hit { start, end, ..first }))
    }
}
