//! Gives each character a short code, the same for all that no pattern tells apart.
//!
//! An automaton over codes has one state for a class, however many forms its members take in UTF-8. Codes of word
//! characters are made of ASCII word bytes, and no others are, so its ASCII word tests serve every script.

use std::ops::Range;

use regex_syntax::hir::{Class, ClassBytes, ClassBytesRange, ClassUnicode, Hir};

use crate::matcher::Characters;
use crate::matcher::edges::is_word;
use crate::matcher::regex::syntax::ast::Node;
use crate::matcher::regex::syntax::classes::{Semantics, holds};

/// A character as the automaton reads it, in the first [`Alphabet::width`] bytes.
pub(crate) type LetterCode = [u8; 4];

/// The number of any byte that is not UTF-8, which no class holds.
const INVALID_BYTE: u32 = char::MAX as u32 + 1;
/// Characters below this are looked up, not searched for.
const TABULATED: u32 = 0x800;

pub(crate) struct Alphabet {
    semantics: Semantics,
    pub width: usize,
    /// Where each range of characters with one code starts, and its code.
    starts: Vec<u32>,
    codes: Vec<LetterCode>,
    table: Vec<LetterCode>,
}

fn spans(class: &ClassUnicode) -> Vec<Range<u32>> {
    class.iter().map(|range| u32::from(range.start())..u32::from(range.end()) + 1).collect()
}

/// The numbers of the ranges that make up some sorted spans, whose ends are all among `starts`.
fn ranges<'a>(starts: &'a [u32], spans: &'a [Range<u32>]) -> impl Iterator<Item = usize> + 'a {
    let mut at = 0;
    let mut seek = move |wanted: u32| {
        // Most ends of a large class follow one another, and need no binary search.
        at +=
            if starts.get(at + 1) == Some(&wanted) { 1 } else { starts[at..].partition_point(|&start| start < wanted) };
        at
    };
    spans.iter().flat_map(move |span| seek(span.start)..seek(span.end))
}

fn bounds(span: &Range<u32>) -> [u32; 2] {
    [span.start, span.end]
}

/// Cuts the characters into ranges, and numbers those so that two are equal if they are in the same sets.
fn partition(mut sets: Vec<Vec<Range<u32>>>) -> (Vec<u32>, Vec<usize>) {
    sets.sort_unstable_by(|a, b| a.iter().map(bounds).cmp(b.iter().map(bounds)));
    sets.dedup();
    let mut starts: Vec<u32> = sets.iter().flatten().flat_map(bounds).chain([0]).collect();
    // Each set is in order already, which a stable sort makes use of.
    starts.sort();
    starts.dedup();

    let mut letters = vec![0; starts.len()];
    // For each letter, the one that was last split from it.
    let mut successors = vec![0];
    for set in &sets {
        let first_new = successors.len();
        for range in ranges(&starts, set) {
            let letter = letters[range];
            if successors[letter] < first_new {
                successors[letter] = successors.len();
                successors.push(0);
            }
            letters[range] = successors[letter];
        }
    }
    (starts, letters)
}

impl Alphabet {
    pub fn new(trees: &[Node], semantics: Semantics) -> Self {
        let word = trees.iter().any(Node::has_word_assertion).then(|| semantics.word());
        let mut sets = Vec::from_iter(word.iter().map(spans));
        for tree in trees {
            tree.walk(&mut |node| {
                if let Node::Class(class) = node {
                    sets.push(spans(class));
                }
            });
        }
        let (starts, letters) = partition(sets);

        // Word characters and the others are numbered apart, each in digits of their own.
        let side = |c: Option<char>| usize::from(word.as_ref().zip(c).is_some_and(|(word, c)| holds(word, c)));
        let mut digits = [Vec::new(), Vec::new()];
        for byte in 0..=u8::MAX {
            digits[usize::from(word.is_some() && byte.is_ascii() && is_word(Some(byte.into())))].push(byte);
        }
        let mut counts = [0, 0];
        let mut new_code = |start: u32| {
            let side = side(char::from_u32(start));
            let (number, base) = (counts[side], digits[side].len());
            counts[side] += 1;
            std::array::from_fn(|place| digits[side][number / base.pow(place as u32) % base])
        };
        let mut known = vec![None::<LetterCode>; letters.iter().max().map_or(0, |last| last + 1)];
        let code = |(&start, letter): (&u32, usize)| *known[letter].get_or_insert_with(|| new_code(start));
        let codes = starts.iter().zip(letters).map(code).collect();
        let fits = |width: &usize| (0..2).all(|side| counts[side] <= digits[side].len().pow(*width as u32));

        let mut alphabet = Self { semantics, width: (1..4).find(fits).unwrap_or(4), starts, codes, table: Vec::new() };
        // A long list has many alphabets, so only one that tells such characters apart has the larger table.
        let is_wide = alphabet.starts.iter().any(|start| (0x100..TABULATED).contains(start));
        let tabulated = if is_wide { TABULATED } else { 0x100 };
        for (number, &code) in alphabet.codes.iter().enumerate() {
            let end = alphabet.starts.get(number + 1).map_or(tabulated, |&next| next.min(tabulated));
            alphabet.table.resize(end as usize, code);
        }
        alphabet
    }

    fn search(&self, number: u32) -> LetterCode {
        self.codes[self.starts.partition_point(|&start| start <= number) - 1]
    }

    /// The code and length of a character, or else of an invalid byte.
    fn decoded(&self, c: Option<char>) -> (LetterCode, usize) {
        let Some(c) = c else { return (self.search(INVALID_BYTE), 1) };
        (self.table.get(c as usize).copied().unwrap_or_else(|| self.search(c.into())), c.len_utf8())
    }

    /// The code of an ASCII character, if codes are one byte.
    #[inline(always)]
    pub fn ascii(&self, byte: u8) -> Option<u8> {
        Some(self.table[..0x80].get(usize::from(byte))?[0]).filter(|_| self.width == 1)
    }

    /// The code of the byte at `at`, if it is a whole character.
    #[inline(always)]
    fn short(&self, line: &[u8], at: usize) -> Option<(LetterCode, usize)> {
        match line[at] {
            0x80.. if self.semantics.characters == Characters::Utf8 => None,
            byte => Some((self.table[usize::from(byte)], 1)),
        }
    }

    /// The code of two bytes, if they are one character and that is in the table.
    #[inline(always)]
    fn two_bytes(&self, bytes: [u8; 2]) -> Option<(LetterCode, usize)> {
        let [first @ 0xc2..=0xdf, second @ 0x80..=0xbf] = bytes else { return None };
        Some((*self.table.get(usize::from(first & 0x1f) << 6 | usize::from(second & 0x3f))?, 2))
    }

    /// The code and length of the character that starts at `at`.
    #[inline(always)]
    pub fn after(&self, line: &[u8], at: usize) -> (LetterCode, usize) {
        let known = self.short(line, at).or_else(|| self.two_bytes(*line[at..].first_chunk()?));
        known.unwrap_or_else(|| self.decoded(bstr::decode_utf8(&line[at..]).0))
    }

    /// The code and the length of the character that ends at `at`.
    #[inline(always)]
    pub fn before(&self, line: &[u8], at: usize) -> (LetterCode, usize) {
        let known = self.short(line, at - 1).or_else(|| self.two_bytes(*line[..at].last_chunk()?));
        known.unwrap_or_else(|| self.decoded(bstr::decode_last_utf8(&line[..at]).0))
    }

    pub fn any(&self) -> Hir {
        Hir::concat(vec![Hir::dot(regex_syntax::hir::Dot::AnyByte); self.width])
    }

    pub fn class(&self, class: &ClassUnicode) -> Hir {
        let spans = spans(class);

        let mut last = None;
        let codes = ranges(&self.starts, &spans).map(|range| &self.codes[range]);
        let codes = codes.filter(|&code| last.replace(code) != Some(code));
        let mut codes: Vec<&[u8]> = codes.map(|code| &code[..self.width]).collect();
        codes.sort_unstable();
        codes.dedup();
        one_of(&codes, 0)
    }
}

/// Matches any of some sorted codes, from their byte `place` on.
fn one_of(codes: &[&[u8]], place: usize) -> Hir {
    if codes.first().is_none_or(|code| place + 1 == code.len()) {
        let bytes = codes.iter().map(|code| ClassBytesRange::new(code[place], code[place]));
        return Hir::class(Class::Bytes(ClassBytes::new(bytes)));
    }
    let branch = |codes: &[&[u8]]| Hir::concat(vec![Hir::literal([codes[0][place]]), one_of(codes, place + 1)]);
    Hir::alternation(codes.chunk_by(|a, b| a[place] == b[place]).map(branch).collect())
}
