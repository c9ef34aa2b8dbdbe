//! The strings that a line must hold for a pattern to match in it.

use std::sync::Arc;

use super::classes::{Rules, members};
use super::tree::{Count, Node};
use crate::Error;
use crate::matcher::exact::Exact;
use crate::matcher::{Algorithm, Needles, Query, Strings};

/// A class with more members than this says too little to be worth spelling out.
const MAX_MEMBERS: usize = 4;
/// A sequence is spelled out until it has more spellings than this, or is this long.
const MAX_SPELLINGS: usize = 16;
const MAX_LENGTH: usize = 256;

/// Strings of which one must be there. If case is ignored, they are folded.
pub(super) type List = Vec<Vec<u8>>;

/// What is known of a node's matches.
enum Known {
    /// They are just these.
    Exactly(List),
    /// They hold all of this.
    Holding(Vec<Strings>),
}

impl Known {
    fn requirements(self) -> Vec<Strings> {
        match self {
            Self::Exactly(list) if list.is_empty() || list.iter().any(Vec::is_empty) => Vec::new(),
            Self::Exactly(list) => Needles::from_list(list).map(Arc::new).map(Strings::OneOf).into_iter().collect(),
            Self::Holding(all) => all,
        }
    }
}

/// `None` if any line may match.
pub(super) fn required(node: &Node, rules: Rules) -> Option<Strings> {
    all_of(know(node, rules).requirements())
}

fn all_of(mut parts: Vec<Strings>) -> Option<Strings> {
    if parts.len() > 1 { Some(Strings::All(parts)) } else { parts.pop() }
}

fn know(node: &Node, rules: Rules) -> Known {
    match node {
        Node::Class(class) if members(class).nth(4 * MAX_MEMBERS).is_none() => {
            let list = distinct(members(class).map(|c| rules.encode(rules.case.fold(c))).collect());
            if list.len() <= MAX_MEMBERS { Known::Exactly(list) } else { Known::Holding(Vec::new()) }
        }
        Node::Look(_) => Known::Exactly(vec![Vec::new()]),
        Node::Group(node) => know(node, rules),
        Node::Choice(nodes) => either(nodes.iter().map(|node| know(node, rules)).collect()),
        Node::Repeat(node, Count::MAYBE) => either(vec![know(node, rules), Known::Exactly(vec![Vec::new()])]),
        Node::Sequence(_) | Node::Repeat(..) => {
            let mut speller = Speller { rules, done: Vec::new(), run: vec![Vec::new()], is_whole: true };
            speller.add(node);
            speller.finish()
        }
        Node::Class(_) | Node::Stray(_) | Node::BackReference(_) | Node::Unknown => Known::Holding(Vec::new()),
    }
}

pub(super) fn distinct(mut list: List) -> List {
    list.sort_unstable();
    list.dedup();
    list
}

fn either(branches: Vec<Known>) -> Known {
    let lists = branches.iter().map(|branch| if let Known::Exactly(list) = branch { Some(&list[..]) } else { None });
    if let Some(lists) = lists.collect::<Option<Vec<_>>>() {
        return Known::Exactly(distinct(lists.concat()));
    }
    let each: Option<_> = branches.into_iter().map(|branch| all_of(branch.requirements())).collect();
    Known::Holding(each.map(Strings::Any).into_iter().collect())
}

/// Spells a sequence out, in runs that end wherever too much is possible.
struct Speller {
    rules: Rules,
    done: Vec<Strings>,
    run: List,
    is_whole: bool,
}

impl Speller {
    fn add(&mut self, node: &Node) {
        match node {
            Node::Sequence(nodes) => nodes.iter().for_each(|node| self.add(node)),
            Node::Group(node) => self.add(node),
            Node::Repeat(node, count) if *count != Count::MAYBE => self.repeat(node, *count),
            _ => self.append(know(node, self.rules)),
        }
    }

    /// The copies that must be there follow what comes before, and also lead what comes after.
    fn repeat(&mut self, node: &Node, Count { least, most }: Count) {
        match (least > 0).then(|| know(node, self.rules)) {
            Some(Known::Exactly(list)) => {
                let copies = (least as usize).min(if list.len() == 1 { MAX_LENGTH } else { 1 });
                (0..copies).for_each(|_| self.append(Known::Exactly(list.clone())));
                if most != Some(copies as u32) {
                    self.end_run();
                    (0..copies).for_each(|_| self.append(Known::Exactly(list.clone())));
                }
            }
            known => self.append(known.unwrap_or(Known::Holding(Vec::new()))),
        }
    }

    fn append(&mut self, known: Known) {
        let longest = |list: &List| list.iter().map(Vec::len).max().unwrap_or(0);
        match known {
            Known::Exactly(list) => {
                let is_many = self.run.len() * list.len() > MAX_SPELLINGS.max(self.run.len()).max(list.len());
                if is_many || longest(&self.run) + longest(&list) > MAX_LENGTH {
                    self.end_run();
                }
                self.run =
                    self.run.iter().flat_map(|start| list.iter().map(move |end| [&start[..], end].concat())).collect();
            }
            Known::Holding(parts) => {
                self.end_run();
                self.done.extend(parts);
            }
        }
    }

    fn end_run(&mut self) {
        self.done.extend(Known::Exactly(distinct(std::mem::replace(&mut self.run, vec![Vec::new()]))).requirements());
        self.is_whole = false;
    }

    fn finish(mut self) -> Known {
        if self.is_whole {
            return Known::Exactly(distinct(self.run));
        }
        self.end_run();
        Known::Holding(self.done)
    }
}

pub(super) fn shortest(list: &List) -> usize {
    list.iter().map(Vec::len).min().unwrap_or(0)
}

/// Lists of which each is required on its own, the most promising first.
pub(super) fn lists(strings: &Strings) -> Vec<List> {
    let mut lists = match strings {
        Strings::OneOf(needles) => vec![needles.iter().map(Vec::from).collect()],
        Strings::All(parts) => parts.iter().flat_map(lists).collect(),
        Strings::Any(parts) => vec![distinct(parts.iter().flat_map(|part| lists(part).swap_remove(0)).collect())],
    };
    // Past eight bytes, a string is hardly rarer for being longer.
    lists.sort_by_key(|list| (std::cmp::Reverse(shortest(list).min(8)), list.len()));
    lists.dedup();
    lists
}

/// A search for the strings wherever they lie, with the query's way with case.
pub(super) fn search_for(list: &List, query: &Query) -> Result<Exact, Error> {
    Exact::new(&Query { algorithm: Algorithm::Auto, ..query.for_strings(list)? })
}
