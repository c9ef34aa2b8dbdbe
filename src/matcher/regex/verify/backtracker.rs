//! Verifies lines for a pattern with back-references, which no automaton can, and finds the groups of any match.
//!
//! It backtracks on a stack in the heap. Once a line proves costly, it also remembers each state that it has tried:
//! an instruction, an offset, and the captures that can still matter. That makes the time polynomial.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;

use super::bytecode::{Bytecode, CaptureSlot, Instruction, capture_slots, open_slot};
use super::{Verified, Verifier};
use crate::matcher::regex::syntax::ast::Node;
use crate::matcher::regex::syntax::classes::{Semantics, holds};
use crate::matcher::{Folding, Hit, NeedleId};

/// Some seconds of work on one line.
const MAX_STEPS: u64 = 2_000_000_000;
/// Looking a state up takes as long as this many plain steps.
const MEMO_STEPS: u64 = 12;
/// States are remembered once a line has taken this many steps for each of its bytes.
const PLAIN_STEPS_PER_BYTE: u64 = 64;
/// A memo of more numbers than this starts again, which costs only time.
const MAX_MEMO_NUMBERS: usize = 16 << 20;
const MAX_FRAMES: usize = 48 << 20;
const UNSET: usize = usize::MAX;

pub(crate) struct Backtracker {
    code: Bytecode,
    semantics: Semantics,
    id: NeedleId,
}

/// Which of the matches that start at one place is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Any,
    Longest,
    /// The first, in Perl's order, that ends here.
    EndingAt(usize),
}

enum Frame {
    Branch { instruction: u32, at: usize },
    Restore { slot: u32, value: usize },
}

/// The states that have been tried, end to end in `numbers`.
#[derive(Default)]
struct Memo {
    numbers: Vec<usize>,
    table: HashTable<Range<u32>>,
    hasher: foldhash::fast::RandomState,
}

impl Memo {
    /// Says whether the state is new.
    fn insert(&mut self, state: impl Iterator<Item = usize>) -> bool {
        let Self { numbers, table, hasher } = self;
        if numbers.len() > MAX_MEMO_NUMBERS {
            numbers.clear();
            table.clear();
        }
        let start = numbers.len();
        numbers.extend(state);
        let stored = |span: &Range<u32>| &numbers[span.start as usize..span.end as usize];
        let hash = hasher.hash_one(&numbers[start..]);
        if table.find(hash, |span| *stored(span) == numbers[start..]).is_some() {
            numbers.truncate(start);
            return false;
        }
        table.insert_unique(hash, start as u32..numbers.len() as u32, |span| hasher.hash_one(stored(span)));
        true
    }
}

/// The search of one line.
struct Attempt<'a> {
    code: &'a Bytecode,
    semantics: Semantics,
    line: &'a [u8],
    slots: Vec<usize>,
    stack: Vec<Frame>,
    memo: Memo,
    steps: u64,
}

impl Attempt<'_> {
    #[inline]
    fn save(&mut self, slot: CaptureSlot, value: usize) {
        self.stack.push(Frame::Restore { slot: slot as u32, value: std::mem::replace(&mut self.slots[slot], value) });
    }

    fn capture(&self, group: usize) -> Option<Range<usize>> {
        let slots = &self.slots[capture_slots(group)];
        (slots[0] != UNSET).then(|| slots[0]..slots[1])
    }

    /// Where a character of the class that starts at `at` ends.
    #[inline]
    fn after_class(&self, class: usize, at: usize) -> Option<usize> {
        let class = &self.code.classes[class];
        match *self.line.get(at)? {
            byte @ ..0x80 => (class.ascii >> byte & 1 == 1).then_some(at + 1),
            _ => {
                let (c, length) = self.semantics.decode(&self.line[at..]);
                holds(&class.all, c?).then_some(at + length)
            }
        }
    }

    /// Where a copy of the group's text that starts at `at` ends.
    fn after_copy(&mut self, group: usize, mut at: usize) -> Option<usize> {
        let mut wanted = &self.line[self.capture(group)?];
        if self.semantics.case == Folding::Exact {
            let shared = crate::simd::common_prefix(wanted, &self.line[at..]);
            self.steps += shared as u64 / 16;
            return (shared == wanted.len()).then_some(at + shared);
        }
        while !wanted.is_empty() {
            let (expected, expected_length) = self.semantics.decode(wanted);
            let (found, length) = (at < self.line.len()).then(|| self.semantics.decode(&self.line[at..]))?;
            if found != expected && self.semantics.case.fold(found?) != self.semantics.case.fold(expected?) {
                return None;
            }
            wanted = &wanted[expected_length..];
            at += length;
            self.steps += 1;
        }
        Some(at)
    }

    /// Whether a branch is worth following, which it is not if it has been tried in the same state.
    #[inline]
    fn is_new_state(&mut self, instruction: usize, at: usize) -> bool {
        if self.steps <= PLAIN_STEPS_PER_BYTE * (self.line.len() as u64 + 16) {
            return true;
        }
        self.steps += MEMO_STEPS;
        let captures = self.code.live_slots[instruction].iter().map(|&slot| self.slots[slot]);
        self.memo.insert([instruction, at].into_iter().chain(captures))
    }

    /// Follows one path, leaving its alternatives on the stack. Says where it matched.
    #[inline]
    fn follow(&mut self, mut next: usize, mut at: usize) -> Option<usize> {
        loop {
            self.steps += 1;
            next += 1;
            match self.code.instructions[next - 1] {
                Instruction::Class(class) => at = self.after_class(class, at)?,
                Instruction::Look(look) => self.semantics.look_holds(look, self.line, at).then_some(())?,
                Instruction::Split(other) => {
                    self.is_new_state(next - 1, at).then_some(())?;
                    self.stack.push(Frame::Branch { instruction: other as u32, at });
                    (self.stack.len() <= MAX_FRAMES).then_some(())?;
                }
                Instruction::Jump(target) => next = target,
                Instruction::Save(slot) => self.save(slot, at),
                Instruction::Close(group) => {
                    self.save(capture_slots(group).start, self.slots[open_slot(group)]);
                    self.save(capture_slots(group).start + 1, at);
                }
                Instruction::BackReference(group) => at = self.after_copy(group, at)?,
                Instruction::ExitIfEmpty { slot, exit } if self.slots[slot] == at => next = exit,
                Instruction::ExitIfEmpty { .. } => {}
                Instruction::Match => return Some(at),
            }
        }
    }

    /// Where the wanted match from `start` ends.
    fn match_at(&mut self, start: usize, wanted: Wanted) -> Verified<Option<usize>> {
        let mut longest = None;
        self.stack.push(Frame::Branch { instruction: 0, at: start });
        while let Some(frame) = self.stack.pop() {
            let end = match frame {
                Frame::Branch { instruction, at } => self.follow(instruction as usize, at),
                Frame::Restore { slot, value } => {
                    self.slots[slot as usize] = value;
                    continue;
                }
            };
            match wanted {
                _ if self.steps > MAX_STEPS => return Err("backtracking ran out of steps"),
                _ if self.stack.len() > MAX_FRAMES => return Err("backtracking ran out of memory"),
                Wanted::Longest if end != Some(self.line.len()) => longest = longest.max(end),
                Wanted::EndingAt(expected) if end != Some(expected) => {}
                _ if end.is_some() => return Ok(end),
                _ => {}
            }
        }
        Ok(longest)
    }
}

impl Backtracker {
    pub fn new(tree: &Node, id: NeedleId, semantics: Semantics) -> Self {
        Self { code: Bytecode::new(tree), semantics, id }
    }

    fn attempt<'a>(&'a self, line: &'a [u8]) -> Attempt<'a> {
        let slots = vec![UNSET; self.code.slots];
        Attempt {
            code: &self.code,
            semantics: self.semantics,
            line,
            slots,
            stack: Vec::new(),
            memo: Memo::default(),
            steps: 0,
        }
    }

    fn leftmost(&self, line: &[u8], mut start: usize, wanted: Wanted) -> Verified<Option<Hit>> {
        let mut attempt = self.attempt(line);
        loop {
            match attempt.match_at(start, wanted)? {
                Some(end) => return Ok(Some(Hit::exact(start..end, self.id))),
                None if start == line.len() => return Ok(None),
                None => start += self.semantics.decode(&line[start..]).1,
            }
        }
    }

    /// The groups of a match, from the first on, as Perl would set them for one of that extent.
    pub fn groups(&self, line: &[u8], found: Range<usize>) -> Verified<Vec<Option<Range<usize>>>> {
        let mut attempt = self.attempt(line);
        attempt.match_at(found.start, Wanted::EndingAt(found.end))?;
        Ok((1..=self.code.groups).map(|group| attempt.capture(group)).collect())
    }

    pub fn group_count(&self) -> usize {
        self.code.groups
    }
}

impl Verifier for Backtracker {
    fn selects(&self, line: &[u8]) -> Verified<bool> {
        Ok(self.leftmost(line, 0, Wanted::Any)?.is_some())
    }

    fn find(&self, line: &[u8], from: usize) -> Verified<Option<Hit>> {
        self.leftmost(line, from, Wanted::Longest)
    }
}
