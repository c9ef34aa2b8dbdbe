//! Builds a segment of the inverted index: lists the term of every word, then sorts the list by term.

use std::io;

use super::bits::BitWriter;
use super::{FileShare, postings};
use crate::index::segment_reader::{FileRange, SegmentReader};
use crate::index::store::{ContainerWriter, Form};
use crate::input::HEAD_BYTES;
use crate::simd::word_at;
use crate::words::{Language, Memo, WordToken, tokenize, varint};

/// A file with a line that runs this far past a segment is left for each query to read, which bounds memory.
const MAX_OVERRUN: usize = 16 << 20;

struct Inverter {
    memo: Memo<u32>,
    numbers: foldhash::HashMap<Box<str>, u32>,
    /// The number of each word's term.
    words: Vec<u32>,
    parts: Vec<FileShare>,
    line_lengths: Vec<u8>,
}

pub(in crate::index) fn write(
    reader: &mut SegmentReader,
    language: Language,
    out: &mut ContainerWriter,
) -> io::Result<()> {
    let memo = Memo::new(language);
    let numbers = Default::default();
    let mut inverter = Inverter { memo, numbers, words: Vec::new(), parts: Vec::new(), line_lengths: Vec::new() };
    // Words take over four bytes on average. Memory that is never used costs nothing.
    inverter.words.reserve(reader.segment.size as usize / 4);
    crate::sys::prefer_huge_pages(inverter.words.spare_capacity_mut());
    let mut text = Vec::new();
    reader.for_each_piece(reader.segment.start..reader.segment.end(), |piece| {
        let form = read_lines(piece, &mut text)?;
        if form <= Form::WithBom {
            inverter.add(piece.address, &text);
        }
        Ok(form)
    });
    drop(text);
    inverter.write(out)
}

/// Reads the lines that start in a piece, if the file is text as it is stored.
fn read_lines(piece: &FileRange, text: &mut Vec<u8>) -> io::Result<Form> {
    let append = |text: &mut Vec<u8>, start: u64, end: u64| {
        let old = text.len();
        text.resize(old + (end.min(piece.file_size) - start) as usize, 0);
        piece.read(start, &mut text[old..])
    };
    text.clear();
    append(text, 0, HEAD_BYTES as u64)?;
    match piece.form(text)? {
        Form::Plain | Form::WithBom if memchr::memchr(0, text).is_some() => return Ok(Form::Binary),
        Form::Plain | Form::WithBom => {}
        other => return Ok(other),
    }

    // The byte before the piece tells whether a line starts with it.
    let start = piece.range.start.saturating_sub(1);
    text.truncate(if start == 0 { piece.range.end as usize } else { 0 });
    append(text, start + text.len() as u64, piece.range.end)?;
    let own = text.len();
    let mut end = piece.range.end;
    let first = if piece.range.start == 0 { 0 } else { memchr::memchr(b'\n', text).map_or(own, |at| at + 1) };
    while first < own && text.last() != Some(&b'\n') && end < piece.file_size {
        let old = text.len();
        if old - own > MAX_OVERRUN {
            return Ok(Form::Uncovered);
        }
        append(text, end, end + HEAD_BYTES as u64)?;
        end += HEAD_BYTES as u64;
        text.truncate(memchr::memchr(b'\n', &text[old..]).map_or(text.len(), |at| old + at + 1));
    }
    text.drain(..first);
    Ok(Form::Plain)
}

impl Inverter {
    fn add(&mut self, address: u64, text: &[u8]) {
        let first = self.words.len();
        let mut line_start = first;
        let mut lines = 0;
        tokenize(text, |token| match token {
            WordToken::Word(word) => self.words.push(self.memo.get(text, word, |term| {
                let next = self.numbers.len() as u32;
                *self.numbers.entry(term.into()).or_insert(next)
            })),
            WordToken::LineEnd => {
                varint::push(&mut self.line_lengths, (self.words.len() - line_start) as u64);
                line_start = self.words.len();
                lines += 1;
            }
        });
        let words = (self.words.len() - first) as u64;
        let lengths_end = self.line_lengths.len() as u64;
        self.parts.push(FileShare { address, words, lines, lengths_end });
    }

    fn write(self, out: &mut ContainerWriter) -> io::Result<()> {
        let Self { memo, numbers, words, parts, line_lengths } = self;
        drop(memo);
        out.numbers(parts.iter().flat_map(|part| [part.address, part.words, part.lines, part.lengths_end]))?;
        out.section(&line_lengths)?;

        // A counting sort: each bound counts down from the end of its term's occurrences to their start.
        let mut bounds = vec![0_u32; numbers.len() + 1];
        words.iter().for_each(|&term| bounds[term as usize] += 1);
        (1..bounds.len()).for_each(|term| bounds[term] += bounds[term - 1]);
        let mut occurrences = vec![0; words.len()];
        crate::sys::prefer_huge_pages(&occurrences);
        for (position, term) in words.into_iter().enumerate().rev() {
            bounds[term as usize] -= 1;
            occurrences[bounds[term as usize] as usize] = position as u32;
        }
        let parts = postings::PartTable::new(&parts);

        let mut terms: Vec<(Box<str>, u32)> = numbers.into_iter().collect();
        // Most terms differ in their first bytes, which spares the comparison a visit to each string.
        terms.sort_by_cached_key(|(term, _)| word_at(term.as_bytes(), 0).swap_bytes());
        terms
            .chunk_by_mut(|a, b| word_at(a.0.as_bytes(), 0) == word_at(b.0.as_bytes(), 0))
            .for_each(<[_]>::sort_unstable);
        let mut dictionary = fst::MapBuilder::memory();
        let mut bits = BitWriter::default();
        let mut lists = Vec::new();
        for (term, number) in terms {
            dictionary.insert(&*term, lists.len() as u64).map_err(io::Error::other)?;
            let [start, end] = [number, number + 1].map(|number| bounds[number as usize] as usize);
            postings::encode(&occurrences[start..end], &parts, &mut bits);
            bits.drain(|list| {
                varint::push(&mut lists, list.len() as u64);
                lists.extend_from_slice(list);
            });
        }
        out.section(&lists)?;
        out.section(&dictionary.into_inner().map_err(io::Error::other)?)
    }
}
