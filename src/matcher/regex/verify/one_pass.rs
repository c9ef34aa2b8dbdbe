//! Matches a pattern that is a row of classes, in which the next character always decides where a repetition ends.
//!
//! Such a pattern, as `user=([0-9]+)`, can match a text in only one way. So one loop finds the end of a match and its
//! groups, with no automaton, and the rules of POSIX and Perl give the same answer.

use std::ops::Range;

use regex_syntax::hir::ClassUnicode;

use crate::matcher::regex::syntax::ast::{Bounds, Node};
use crate::matcher::regex::syntax::classes::{Semantics, holds, members, single};
use crate::matcher::{Characters, Multiline};

/// A longer pattern is left to the automata, which bounds the test for ambiguity.
const MAX_STEPS: usize = 256;
const ONCE: Bounds = Bounds { min: 1, max: Some(1) };

/// Some characters of one class.
struct Run {
    class: ClassUnicode,
    /// Which bytes are members by themselves.
    bytes: [bool; 256],
    /// Whether some member takes several bytes.
    is_wide: bool,
    min: usize,
    max: usize,
}

impl Run {
    /// Where the longest run from `at` ends. `Err` has that place too, if the run is too short.
    #[inline(always)]
    fn forwards(&self, text: &[u8], mut at: usize) -> Result<usize, usize> {
        let mut count = 0;
        while count < self.max
            && let Some(&byte) = text.get(at)
        {
            if self.bytes[usize::from(byte)] {
                at += 1;
            } else if let Some(length) = self.wide_member(byte, || bstr::decode_utf8(&text[at..])) {
                at += length;
            } else {
                break;
            }
            count += 1;
        }
        if count >= self.min { Ok(at) } else { Err(at) }
    }

    /// The length of the longest run that ends `text`, unless it is too short.
    #[inline(always)]
    fn backwards(&self, text: &[u8]) -> Option<usize> {
        let (mut at, mut count) = (text.len(), 0);
        while count < self.max
            && let Some(&byte) = text[..at].last()
        {
            if self.bytes[usize::from(byte)] {
                at -= 1;
            } else if let Some(length) = self.wide_member(byte, || bstr::decode_last_utf8(&text[..at])) {
                at -= length;
            } else {
                break;
            }
            count += 1;
        }
        (count >= self.min).then_some(text.len() - at)
    }

    /// The length of the character that holds `byte`, if it has several bytes and is a member.
    #[inline(always)]
    fn wide_member(&self, byte: u8, decode: impl FnOnce() -> (Option<char>, usize)) -> Option<usize> {
        let (character, length) = (self.is_wide && !byte.is_ascii()).then(decode)?;
        holds(&self.class, character?).then_some(length)
    }
}

enum Step {
    Literal(Vec<u8>),
    Run(Box<Run>),
    /// The start and the end of a group, by its number from 0.
    Open(usize),
    Close(usize),
}

pub(crate) struct OnePass {
    steps: Vec<Step>,
    /// The name of each group, if it has one.
    pub groups: Vec<Option<Box<str>>>,
    /// False if an assertion or a lazy repetition was left out. It then finds only the groups of a known match.
    pub is_complete: bool,
}

struct Builder {
    pattern: OnePass,
    semantics: Semantics,
    /// The characters that an earlier repetition could still take, with which the next step must not start.
    taken: ClassUnicode,
}

impl Builder {
    fn new(semantics: Semantics) -> Self {
        let pattern = OnePass { steps: Vec::new(), groups: Vec::new(), is_complete: true };
        Self { pattern, semantics, taken: ClassUnicode::empty() }
    }

    fn class(&mut self, class: &ClassUnicode, Bounds { min, max }: Bounds) -> Option<()> {
        let mut class = class.clone();
        if self.semantics.multiline == Multiline::Off {
            class.difference(&single(self.semantics.line_end.terminator().into()));
        }
        let mut shared = self.taken.clone();
        shared.intersect(&class);
        let steps = &mut self.pattern.steps;
        if !shared.ranges().is_empty() || steps.len() >= MAX_STEPS || max.is_some_and(|max| max < min) {
            return None;
        }
        if min > 0 {
            self.taken = ClassUnicode::empty();
        }
        if max != Some(min) {
            self.taken.union(&class);
        }
        let only = members(&class).next().filter(|_| members(&class).nth(1).is_none() && Bounds { min, max } == ONCE);
        match (only.map(|character| self.semantics.encode(character)), steps.last_mut()) {
            (Some(bytes), Some(Step::Literal(literal))) => literal.extend(bytes),
            (Some(bytes), _) => steps.push(Step::Literal(bytes)),
            (None, _) => {
                let are_bytes = self.semantics.characters == Characters::Bytes;
                steps.push(Step::Run(Box::new(Run {
                    bytes: std::array::from_fn(|byte| (are_bytes || byte < 0x80) && holds(&class, (byte as u8).into())),
                    is_wide: !are_bytes && !class.is_ascii(),
                    class,
                    min: min as usize,
                    max: max.map_or(usize::MAX, |max| max as usize),
                })));
            }
        }
        Some(())
    }

    fn group(&mut self, name: Option<Box<str>>, inside: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        let number = self.pattern.groups.len();
        self.pattern.groups.push(name);
        self.pattern.steps.push(Step::Open(number));
        inside(self)?;
        self.pattern.steps.push(Step::Close(number));
        Some(())
    }

    fn node(&mut self, node: &Node) -> Option<()> {
        match node {
            Node::Class(class) => self.class(class, ONCE),
            Node::Repetition(node, bounds) => match &**node {
                Node::Class(class) => self.class(class, *bounds),
                Node::Concatenation(nodes) if let [Node::Class(class)] = &nodes[..] => self.class(class, *bounds),
                _ => None,
            },
            Node::Concatenation(nodes) => nodes.iter().try_for_each(|node| self.node(node)),
            Node::Group(node) => self.group(None, |builder| builder.node(node)),
            Node::Look(_) | Node::Widened => {
                self.pattern.is_complete = false;
                Some(())
            }
            Node::Alternation(_) | Node::InvalidByte(_) | Node::BackReference(_) | Node::Unknown => None,
        }
    }

    #[cfg(feature = "fs")]
    fn hir(&mut self, hir: &regex_syntax::hir::Hir) -> Option<()> {
        use regex_syntax::hir::HirKind;
        match hir.kind() {
            HirKind::Concat(parts) => parts.iter().try_for_each(|part| self.hir(part)),
            // The parser drops a group that is repeated no times, and keeps the numbers of the later ones.
            HirKind::Capture(group) if group.index as usize == self.pattern.groups.len() + 1 => {
                self.group(group.name.clone(), |builder| builder.hir(&group.sub))
            }
            _ if hir.properties().explicit_captures_len() > 0 => None,
            kind => {
                self.pattern.is_complete &= !matches!(kind, HirKind::Repetition(repetition) if !repetition.greedy);
                self.node(&crate::matcher::regex::syntax::rust::to_tree(hir, self.semantics))
            }
        }
    }
}

impl OnePass {
    /// `None` if the pattern has another form, or is ambiguous.
    pub fn of_tree(tree: &Node, semantics: Semantics) -> Option<Self> {
        let mut builder = Builder::new(semantics);
        builder.node(tree).map(|()| builder.pattern)
    }

    #[cfg(feature = "fs")]
    pub fn of_hir(hir: &regex_syntax::hir::Hir, semantics: Semantics) -> Option<Self> {
        let mut builder = Builder::new(semantics);
        builder.hir(hir).map(|()| builder.pattern)
    }

    /// The end of the match that starts at `at`, or as `Err` the place where it failed. Fills in the `groups` it is given.
    #[inline(always)]
    pub fn match_at(&self, text: &[u8], at: usize, groups: &mut [Option<Range<usize>>]) -> Result<usize, usize> {
        self.match_rest(0, text, at, groups)
    }

    /// As [`Self::match_at`], where the first `done` steps are known to end at `at`.
    #[inline(always)]
    pub fn match_rest(
        &self,
        done: usize,
        text: &[u8],
        mut at: usize,
        groups: &mut [Option<Range<usize>>],
    ) -> Result<usize, usize> {
        for step in &self.steps[done..] {
            match step {
                Step::Literal(literal) => {
                    // A literal is short, so a loop is quicker than a call of memcmp.
                    let found = text.get(at..at + literal.len()).ok_or(at)?;
                    let same = found.iter().zip(literal).take_while(|(found, wanted)| found == wanted).count();
                    at += same;
                    if same < literal.len() {
                        return Err(at);
                    }
                }
                Step::Run(run) => at = run.forwards(text, at)?,
                Step::Open(number) => groups.get_mut(*number).into_iter().for_each(|group| *group = Some(at..at)),
                Step::Close(number) => groups.get_mut(*number).into_iter().flatten().for_each(|group| group.end = at),
            }
        }
        Ok(at)
    }

    /// The longest literal from which the start of a match can be found, and how many steps come before it. Of those
    /// steps, only the first that takes a character may vary in length.
    pub fn anchor(&self) -> Option<(usize, &[u8])> {
        let first = self.steps.iter().position(|step| matches!(step, Step::Literal(_) | Step::Run(_)))?;
        let is_fixed = |step: &Step| !matches!(step, Step::Run(run) if run.min != run.max);
        let reachable = self.steps.iter().enumerate().take_while(|&(number, step)| number <= first || is_fixed(step));
        let literals = reachable.filter_map(|(number, step)| match step {
            Step::Literal(literal) => Some((number, &literal[..])),
            _ => None,
        });
        literals.min_by_key(|(_, literal)| std::cmp::Reverse(literal.len()))
    }

    pub fn is_literal(&self) -> bool {
        matches!(self.steps[..], [Step::Literal(_)])
    }

    pub fn longest_literal(&self) -> usize {
        self.steps
            .iter()
            .map(|step| if let Step::Literal(literal) = step { literal.len() } else { 0 })
            .max()
            .unwrap_or(0)
    }

    /// The fewest characters that the first `steps` steps take, which is about the most that they read before they fail.
    pub fn least_before(&self, steps: usize) -> usize {
        let least = |step: &Step| match step {
            Step::Literal(literal) => literal.len(),
            Step::Run(run) => run.min,
            Step::Open(_) | Step::Close(_) => 0,
        };
        self.steps[..steps].iter().map(least).sum()
    }

    /// Where in `text` the first `steps` steps start, if they end with it.
    #[inline(always)]
    pub fn start_of(&self, steps: usize, text: &[u8]) -> Option<usize> {
        self.steps[..steps].iter().try_rfold(text.len(), |end, step| match step {
            Step::Literal(literal) => text[..end].strip_suffix(&literal[..]).map(<[u8]>::len),
            Step::Run(run) => Some(end - run.backwards(&text[..end])?),
            Step::Open(_) | Step::Close(_) => Some(end),
        })
    }
}
