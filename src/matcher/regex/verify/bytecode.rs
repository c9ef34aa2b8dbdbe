//! Compiles a pattern to instructions for the backtracker, and works out which captures each of them depends on.

use std::ops::Range;

use regex_syntax::hir::ClassUnicode;

use crate::matcher::regex::syntax::ast::{Bounds, Look, Node};
use crate::matcher::regex::syntax::classes::members;

/// A place that holds an offset while a match is tried.
pub(crate) type CaptureSlot = usize;

pub(crate) enum Instruction {
    /// Takes a character of the class with this index.
    Class(usize),
    Look(Look),
    /// Goes on to the next instruction, and on failure to this one.
    Split(usize),
    Jump(usize),
    /// Stores the current offset.
    Save(CaptureSlot),
    /// Ends the group with this number, which started at the offset in its [`open_slot`].
    Close(usize),
    BackReference(usize),
    /// Leaves a loop whose last iteration, which started at the offset in the slot, took no characters.
    ExitIfEmpty {
        slot: CaptureSlot,
        exit: usize,
    },
    Match,
}

pub(crate) struct CharacterClass {
    pub ascii: u128,
    pub all: ClassUnicode,
}

/// Where a group's start waits until the group closes, so that a reference from inside sees its last whole match.
pub(crate) fn open_slot(group: usize) -> CaptureSlot {
    3 * (group - 1)
}

/// The start and end of a group's last match.
pub(crate) fn capture_slots(group: usize) -> Range<CaptureSlot> {
    open_slot(group) + 1..open_slot(group) + 3
}

#[derive(Default)]
pub(crate) struct Bytecode {
    pub instructions: Vec<Instruction>,
    pub classes: Vec<CharacterClass>,
    pub groups: usize,
    pub slots: usize,
    /// By instruction, the slots whose present values can change whether the rest of the pattern matches.
    pub live_slots: Vec<Vec<CaptureSlot>>,
}

fn count_groups(node: &Node) -> usize {
    usize::from(matches!(node, Node::Group(_))) + node.children().iter().map(count_groups).sum::<usize>()
}

struct Compiler {
    code: Bytecode,
    /// The copies of a repeated class share one entry.
    class_numbers: foldhash::HashMap<*const ClassUnicode, usize>,
}

impl Compiler {
    fn push(&mut self, instruction: Instruction) -> usize {
        self.code.instructions.push(instruction);
        self.code.instructions.len() - 1
    }

    /// Makes these branches lead to the next instruction to be pushed.
    fn land(&mut self, branches: impl IntoIterator<Item = usize>) {
        let here = self.code.instructions.len();
        for branch in branches {
            if let Instruction::Split(target)
            | Instruction::Jump(target)
            | Instruction::ExitIfEmpty { exit: target, .. } = &mut self.code.instructions[branch]
            {
                *target = here;
            }
        }
    }

    /// `opened` groups come before the node.
    fn node(&mut self, node: &Node, mut opened: usize) {
        match node {
            Node::Class(class) => {
                let classes = &mut self.code.classes;
                let number = *self.class_numbers.entry(class).or_insert_with(|| {
                    let ascii = members(class).take_while(char::is_ascii).fold(0, |bits, c| bits | 1 << u32::from(c));
                    classes.push(CharacterClass { ascii, all: class.clone() });
                    classes.len() - 1
                });
                self.push(Instruction::Class(number));
            }
            Node::Look(look) => _ = self.push(Instruction::Look(*look)),
            Node::BackReference(group) => _ = self.push(Instruction::BackReference(*group as usize)),
            Node::Group(node) => {
                self.push(Instruction::Save(open_slot(opened + 1)));
                self.node(node, opened + 1);
                self.push(Instruction::Close(opened + 1));
            }
            Node::Concatenation(nodes) => {
                for node in nodes {
                    self.node(node, opened);
                    opened += count_groups(node);
                }
            }
            Node::Alternation(nodes) => {
                let mut jumps = Vec::new();
                for (number, node) in (1..).zip(nodes) {
                    let split = (number < nodes.len()).then(|| self.push(Instruction::Split(0)));
                    self.node(node, opened);
                    opened += count_groups(node);
                    jumps.extend(split.map(|_| self.push(Instruction::Jump(0))));
                    self.land(split);
                }
                self.land(jumps);
            }
            Node::Repetition(node, count) => self.repetition(node, *count, opened),
            Node::InvalidByte(_) | Node::Widened | Node::Unknown => {
                unreachable!("the backtracker is given none of these")
            }
        }
    }

    fn repetition(&mut self, node: &Node, Bounds { min, max }: Bounds, opened: usize) {
        (0..min).for_each(|_| self.node(node, opened));
        let mut exits = Vec::new();
        for _ in min..max.unwrap_or(min + 1) {
            let split = self.push(Instruction::Split(0));
            exits.push(split);
            let slot = (max.is_none() && node.may_be_empty()).then_some(self.code.slots);
            if let Some(slot) = slot {
                self.code.slots += 1;
                self.push(Instruction::Save(slot));
            }
            self.node(node, opened);
            exits.extend(slot.map(|slot| self.push(Instruction::ExitIfEmpty { slot, exit: 0 })));
            if max.is_none() {
                self.push(Instruction::Jump(split));
            }
        }
        self.land(exits);
    }
}

impl Bytecode {
    pub fn new(tree: &Node) -> Self {
        let groups = count_groups(tree);
        let mut compiler =
            Compiler { code: Self { groups, slots: 3 * groups, ..Self::default() }, class_numbers: Default::default() };
        compiler.node(tree, 0);
        compiler.push(Instruction::Match);
        let mut code = compiler.code;
        code.live_slots = vec![Vec::new(); code.instructions.len()];
        while code.update_liveness() {}
        code
    }

    /// One backward pass of the usual liveness analysis. Says whether it added anything.
    fn update_liveness(&mut self) -> bool {
        let mut has_changed = false;
        for (at, instruction) in self.instructions.iter().enumerate().rev() {
            let next = || self.live_slots[at + 1].clone();
            let mut live = match *instruction {
                Instruction::Match => Vec::new(),
                Instruction::Class(_) | Instruction::Look(_) => next(),
                Instruction::Jump(target) => self.live_slots[target].clone(),
                Instruction::Split(target) => [next(), self.live_slots[target].clone()].concat(),
                Instruction::ExitIfEmpty { slot, exit } => [next(), self.live_slots[exit].clone(), vec![slot]].concat(),
                Instruction::BackReference(group) => next().into_iter().chain(capture_slots(group)).collect(),
                Instruction::Save(saved) => next().into_iter().filter(|&slot| slot != saved).collect(),
                Instruction::Close(group) => next()
                    .into_iter()
                    .map(|slot| if capture_slots(group).contains(&slot) { open_slot(group) } else { slot })
                    .collect(),
            };
            live.sort_unstable();
            live.dedup();
            has_changed |= live != self.live_slots[at];
            self.live_slots[at] = live;
        }
        has_changed
    }
}
