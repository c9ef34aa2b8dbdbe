//! The strings that a line must hold for a pattern to match in it.

use std::ops::Range;
use std::sync::Arc;

use bstr::ByteSlice;

use crate::Error;
use crate::matcher::exact::Exact;
use crate::matcher::regex::syntax::ast::{Bounds, Node};
use crate::matcher::regex::syntax::classes::{Semantics, members};
use crate::matcher::{Algorithm, Flow, Hit, HitSink, NeedleId, Needles, Query, Strings};

/// A class with more members than this says too little to be worth spelling out.
const MAX_MEMBERS: usize = 4;
/// A sequence is spelled out until it has more spellings than this, or is this long.
const MAX_SPELLINGS: usize = 16;
const MAX_LENGTH: usize = 256;

/// Strings of which one must be there. If case is ignored, they are folded.
pub(crate) type LiteralList = Vec<Vec<u8>>;

/// The literals that a node's matches are, or hold.
enum Literals {
    /// Each match is one of these literals.
    Exactly(LiteralList),
    /// Each match holds all of these strings.
    Containing(Vec<Strings>),
}

impl Literals {
    fn requirements(self) -> Vec<Strings> {
        match self {
            Self::Exactly(list) if list.is_empty() || list.iter().any(Vec::is_empty) => Vec::new(),
            Self::Exactly(list) => Needles::from_list(list).map(Arc::new).map(Strings::OneOf).into_iter().collect(),
            Self::Containing(all) => all,
        }
    }
}

/// `None` if any line may match.
pub(crate) fn required(node: &Node, semantics: Semantics) -> Option<Strings> {
    all_of(know(node, semantics).requirements())
}

fn all_of(mut parts: Vec<Strings>) -> Option<Strings> {
    if parts.len() > 1 { Some(Strings::All(parts)) } else { parts.pop() }
}

fn know(node: &Node, semantics: Semantics) -> Literals {
    match node {
        Node::Class(class) if members(class).nth(4 * MAX_MEMBERS).is_none() => {
            let list = distinct(members(class).map(|c| semantics.encode(semantics.literal_case.fold(c))).collect());
            if list.len() <= MAX_MEMBERS { Literals::Exactly(list) } else { Literals::Containing(Vec::new()) }
        }
        Node::Look(_) | Node::Widened => Literals::Exactly(vec![Vec::new()]),
        Node::Group(node) => know(node, semantics),
        Node::Alternation(nodes) => either(nodes.iter().map(|node| know(node, semantics)).collect()),
        Node::Repetition(node, Bounds::MAYBE) => {
            either(vec![know(node, semantics), Literals::Exactly(vec![Vec::new()])])
        }
        Node::Concatenation(_) | Node::Repetition(..) => LiteralExtractor::of(node, semantics).finish(),
        Node::Class(_) | Node::InvalidByte(_) | Node::BackReference(_) | Node::Unknown => {
            Literals::Containing(Vec::new())
        }
    }
}

pub(crate) fn distinct(mut list: LiteralList) -> LiteralList {
    list.sort_unstable();
    list.dedup();
    list
}

fn either(branches: Vec<Literals>) -> Literals {
    let lists = branches.iter().map(|branch| if let Literals::Exactly(list) = branch { Some(&list[..]) } else { None });
    if let Some(lists) = lists.collect::<Option<Vec<_>>>() {
        return Literals::Exactly(distinct(lists.concat()));
    }
    let each: Option<_> = branches.into_iter().map(|branch| all_of(branch.requirements())).collect();
    Literals::Containing(each.map(Strings::Any).into_iter().collect())
}

/// Spells a sequence out, in runs that end wherever too much is possible.
struct LiteralExtractor {
    semantics: Semantics,
    done: Vec<Strings>,
    run: LiteralList,
    is_whole: bool,
}

impl LiteralExtractor {
    fn of(node: &Node, semantics: Semantics) -> Self {
        let mut extractor = Self { semantics, done: Vec::new(), run: vec![Vec::new()], is_whole: true };
        extractor.add(node);
        extractor
    }

    fn add(&mut self, node: &Node) {
        match node {
            Node::Concatenation(nodes) => nodes.iter().for_each(|node| self.add(node)),
            Node::Group(node) => self.add(node),
            Node::Repetition(node, count) if *count != Bounds::MAYBE => self.repeat(node, *count),
            _ => self.append(know(node, self.semantics)),
        }
    }

    /// The copies that must be there follow what comes before, and also lead what comes after.
    fn repeat(&mut self, node: &Node, Bounds { min, max }: Bounds) {
        match (min > 0).then(|| Self::of(node, self.semantics)) {
            Some(copy) if copy.is_whole => {
                let list = distinct(copy.run);
                let copies = (min as usize).min(if list.len() == 1 { MAX_LENGTH } else { 1 });
                (0..copies).for_each(|_| self.append(Literals::Exactly(list.clone())));
                if max != Some(copies as u32) {
                    self.end_run();
                    (0..copies).for_each(|_| self.append(Literals::Exactly(list.clone())));
                }
            }
            // The end of the last copy leads what comes after, so `(\w+\.)+com` must hold `.com`.
            Some(copy) => {
                self.append(Literals::Containing(copy.done));
                self.run = copy.run;
            }
            None => self.end_run(),
        }
    }

    fn append(&mut self, known: Literals) {
        let longest = |list: &LiteralList| list.iter().map(Vec::len).max().unwrap_or(0);
        match known {
            Literals::Exactly(list) => {
                let is_many = self.run.len() * list.len() > MAX_SPELLINGS.max(self.run.len()).max(list.len());
                if is_many || longest(&self.run) + longest(&list) > MAX_LENGTH {
                    self.end_run();
                }
                self.run =
                    self.run.iter().flat_map(|start| list.iter().map(move |end| [&start[..], end].concat())).collect();
            }
            Literals::Containing(parts) => {
                self.end_run();
                self.done.extend(parts);
            }
        }
    }

    fn end_run(&mut self) {
        self.done
            .extend(Literals::Exactly(distinct(std::mem::replace(&mut self.run, vec![Vec::new()]))).requirements());
        self.is_whole = false;
    }

    fn finish(mut self) -> Literals {
        if self.is_whole {
            return Literals::Exactly(distinct(self.run));
        }
        self.end_run();
        Literals::Containing(self.done)
    }
}

pub(crate) fn shortest(list: &LiteralList) -> usize {
    list.iter().map(Vec::len).min().unwrap_or(0)
}

/// A match holds a literal from every list. The most promising list comes first.
pub(crate) fn lists(strings: &Strings) -> Vec<LiteralList> {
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

/// The longest string that each of several holds, if it has a few bytes.
pub(crate) fn common_part(list: &LiteralList) -> Option<Vec<u8>> {
    const LEAST_BYTES: usize = 3;
    /// Each part of the first string is sought in all the others, so this bounds the work.
    const MAX_BYTES: usize = 64;
    let (first, others) = list.split_first().filter(|(_, others)| !others.is_empty())?;
    let first = &first[..first.len().min(MAX_BYTES)];
    // Half a character would be folded otherwise than the whole.
    let is_boundary = |at: usize| first.get(at).is_none_or(|byte| byte & 0xc0 != 0x80);
    let mut best = 0..0;
    for start in (0..first.len()).filter(|&start| is_boundary(start)) {
        let ends = (start + LEAST_BYTES.max(best.len() + 1)..=first.len()).filter(|&end| is_boundary(end));
        let end = ends.take_while(|&end| others.iter().all(|other| other.contains_str(&first[start..end]))).last();
        best = end.map_or(best, |end| start..end);
    }
    Some(first[best].to_vec()).filter(|part| !part.is_empty() && part.is_utf8())
}

/// A search for the strings wherever they lie, with the query's way with case.
pub(crate) fn search_for(list: &LiteralList, query: &Query) -> Result<Exact, Error> {
    Exact::new(&Query {
        algorithm: Algorithm::Auto,
        case: Semantics::of(query).literal_case,
        ..query.for_strings(list)?
    })
}

/// Reports the occurrences of `strings` that do not overlap, as the matches of a query's only pattern.
#[inline]
pub(crate) fn report_as_matches(strings: &Exact, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
    let mut receive = |hit: Hit| {
        // Copying the whole hit would wait for the narrow stores that have just made it.
        sink.report(Hit::exact(hit.start..hit.end, NeedleId(0)));
        if sink.wanted() < starts.end { Flow::SkipTo(hit.end.max(sink.wanted())) } else { Flow::Stop }
    };
    strings.find(text, starts.clone(), &mut HitSink::new(&mut receive));
}
