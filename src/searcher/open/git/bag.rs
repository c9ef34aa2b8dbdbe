//! Compares versions of a file as bags of lines, so that a line that only moved has not changed.

use std::ops::Range;

use bstr::ByteSlice;
use foldhash::{HashMap, HashSet};

use crate::git::Copied;
use crate::matcher::{MatchResult, next_line_start};
use crate::searcher::plan::selection::Selection;
use crate::simd::count_byte;

/// Fewer lines than this are searched again sooner than a search is stopped and started.
const LEAST_REUSED_BYTES: usize = 128;

/// Where a line is in its blob, which has at most 1 GiB before it is decoded.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub number: u32,
    pub offset: u32,
}

/// The selected lines of one blob.
#[derive(Default)]
pub(super) struct Bag {
    /// The selected lines, each with a newline.
    text: Vec<u8>,
    positions: Vec<Position>,
}

/// A line of one of a commit's files.
#[derive(Clone, Copy)]
pub(super) struct BagLine<'a> {
    /// The file's place among those that the commit changed.
    pub file: usize,
    pub position: Position,
    pub text: &'a [u8],
}

impl Bag {
    pub fn of(selection: &Selection, text: &[u8]) -> MatchResult<Self> {
        Self::of_delta(selection, text, [].into_iter(), &Self::default())
    }

    /// A line that was copied whole from the base is selected if it was there, so only the others are searched.
    pub fn of_delta(
        selection: &Selection,
        text: &[u8],
        copies: impl Iterator<Item = Copied>,
        base: &Self,
    ) -> MatchResult<Self> {
        let mut bag = Self::default();
        let (mut counted_to, mut number) = (0, 1);
        let mut add = |line: Range<usize>| {
            number += count_byte(&text[counted_to..line.start], b'\n') as u32;
            bag.positions.push(Position { number, offset: line.start as u32 });
            (counted_to, number) = (line.end, number + 1);
            bag.text.extend(&text[line]);
        };
        let mut searched_to = 0;
        for Copied { range, start_in_base } in
            copies.chain([Copied { range: text.len()..text.len(), start_in_base: 0 }])
        {
            let after_newline = |length: usize| range.start + length + 1;
            let lines = match text[range.clone()].find_byte(b'\n').zip(text[range.clone()].rfind_byte(b'\n')) {
                _ if range.is_empty() => range.clone(),
                Some((first, last)) if last - first >= LEAST_REUSED_BYTES => after_newline(first)..after_newline(last),
                _ => continue,
            };
            let start = std::mem::replace(&mut searched_to, lines.end);
            selection
                .for_each_selected_line(&text[start..lines.start], |line| add(start + line.start..start + line.end))?;
            let place_of = |at: usize| {
                base.positions.partition_point(|known| (known.offset as usize) < at - range.start + start_in_base)
            };
            for known in &base.positions[place_of(lines.start)..place_of(lines.end)] {
                let start = known.offset as usize - start_in_base + range.start;
                add(start..next_line_start(text, start + 1, b'\n'));
            }
        }
        if !bag.text.is_empty() && !bag.text.ends_with(b"\n") {
            bag.text.push(b'\n');
        }
        Ok(bag)
    }

    pub fn is_empty(&self) -> bool {
        self.positions.is_empty()
    }

    pub fn has_same_lines(&self, other: &Self) -> bool {
        self.text == other.text
    }

    pub fn footprint(&self) -> usize {
        self.text.capacity() + self.positions.capacity() * size_of::<Position>()
    }

    pub fn lines(&self, file: usize) -> impl Iterator<Item = BagLine<'_>> {
        let lines = self.text.lines_with_terminator().zip(&self.positions);
        lines.map(move |(text, &position)| BagLine { file, position, text })
    }
}

fn without_end(line: &[u8]) -> &[u8] {
    let line = line.strip_suffix(b"\n").unwrap_or(line);
    line.strip_suffix(b"\r").unwrap_or(line)
}

/// The last copies of each line that `these` hold more often than `those`.
pub(super) fn surplus<'a, T: Copy>(these: &[T], those: &[T], text: impl Fn(&T) -> &'a [u8]) -> Vec<T> {
    let common = these.iter().zip(those).take_while(|(this, that)| text(this) == text(that)).count();
    let mut copies = HashMap::<&[u8], usize>::default();
    those[common..].iter().for_each(|line| *copies.entry(without_end(text(line))).or_default() += 1);
    let is_surplus = |line: &T| match copies.get_mut(without_end(text(line))) {
        Some(left) if *left > 0 => {
            *left -= 1;
            false
        }
        _ => true,
    };
    these[common..].iter().copied().filter(is_surplus).collect()
}

/// The lines that a merge removed and added: those of the first parent that all hold and it lacks, and its own that none holds.
pub(super) fn merge_changes<'a>(file: usize, new: &'a Bag, parents: &[&'a Bag]) -> [Vec<BagLine<'a>>; 2] {
    let set = |bag: &'a Bag| HashSet::from_iter(bag.lines(file).map(|line| without_end(line.text)));
    let (own, inherited) = (set(new), Vec::from_iter(parents.iter().copied().map(set)));
    let holders = |line: &BagLine| inherited.iter().filter(|set| set.contains(without_end(line.text))).count();
    let is_removed = |line: &BagLine| holders(line) == parents.len() && !own.contains(without_end(line.text));
    [parents[0].lines(file).filter(is_removed).collect(), new.lines(file).filter(|line| holders(line) == 0).collect()]
}
