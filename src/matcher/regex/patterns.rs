//! Reads a query's patterns, and makes their judges.

use std::sync::LazyLock;

use super::automaton::Automaton;
use super::classes::Rules;
use super::judge::Judge;
use super::parse::{TOO_BIG, parse};
use super::tree::{Look, Node};
use crate::Error;
use crate::matcher::{Boundary, Characters, Kind, NeedleId, Query};

/// An automaton with this many states takes some tens of megabytes. A longer pattern may have more.
pub(super) const MAX_STATES: u64 = 1 << 19;

type Build = Box<dyn FnOnce() -> Box<dyn Judge> + Send>;
/// A judge is built when a line first comes before it, which for most of a long list is never.
pub(super) type LazyJudge = LazyLock<Box<dyn Judge>, Build>;

fn bad(id: NeedleId, cause: impl Into<String>) -> Error {
    Error::BadPattern { needle: id.index(), cause: cause.into() }
}

/// Whether it may nest too deep for an ordinary stack.
pub(super) fn may_be_deep(pattern: &[u8]) -> bool {
    memchr::memchr2_iter(b'(', b'{', pattern).nth(30).is_some()
}

/// A pattern with what `-w` or `-x` ask around it. Of a Perl pattern, only the outline.
pub(super) fn tree(query: &Query, id: NeedleId) -> Result<Node, Error> {
    let (pattern, rules) = (query.needles.get(id), Rules::of(query));
    let tree = match query.kind {
        Kind::Pattern(syntax) => parse(pattern, syntax, rules).map_err(|cause| bad(id, cause))?,
        _ if may_be_deep(pattern) => return Ok(Node::Unknown),
        _ => return Ok(super::outline::outline(pattern, rules)),
    };
    if tree.size() > MAX_STATES.max(4 * pattern.len() as u64) {
        return Err(bad(id, TOO_BIG));
    }
    Ok(match query.edges.boundary {
        Boundary::Any => tree,
        Boundary::Word => Node::Sequence(vec![Node::Look(Look::NoWordBefore), tree, Node::Look(Look::NoWordAfter)]),
        Boundary::Line => Node::Sequence(vec![Node::Look(Look::LineStart), tree, Node::Look(Look::LineEnd)]),
    })
}

/// The trees of patterns that have been read once already.
pub(super) fn trees(query: &Query, ids: &[NeedleId]) -> Vec<Node> {
    ids.iter().map(|&id| tree(query, id).expect("it was read before")).collect()
}

fn ready(judge: impl Judge + 'static) -> LazyJudge {
    LazyLock::new(Box::new(|| Box::new(judge)))
}

/// The judge of regular patterns.
pub(super) fn automaton(query: &Query, ids: Vec<NeedleId>) -> LazyJudge {
    let (is_deep, query) = (ids.iter().any(|&id| may_be_deep(query.needles.get(id))), query.clone());
    let build = move || Automaton::new(&trees(&query, &ids), ids, Rules::of(&query));
    if is_deep { ready(build().finished()) } else { LazyLock::new(Box::new(|| Box::new(build()))) }
}

/// The judge of a pattern that cannot share one, if this is such a pattern.
pub(super) fn own_judge(query: &Query, id: NeedleId, tree: &Node) -> Result<Option<LazyJudge>, Error> {
    let (rules, in_bytes) = (Rules::of(query), tree.has_strays().then(|| tree.in_bytes()));
    let (tree, rules) =
        in_bytes.as_ref().map_or((tree, rules), |tree| (tree, Rules { characters: Characters::Bytes, ..rules }));
    let judge = match query.kind {
        #[cfg(feature = "cli")]
        Kind::Perl => super::perl::Perl::new(query.needles.get(id), id, rules, query.edges.boundary).map(ready),
        #[cfg(feature = "cli")]
        _ if tree.refers_back() && tree.size() <= MAX_STATES => {
            Ok(ready(super::backtracker::Backtracker::new(tree, id, rules)))
        }
        _ if tree.refers_back() => Err(String::from(TOO_BIG)),
        _ if in_bytes.is_none() => return Ok(None),
        _ if tree.size() > MAX_STATES => Err(String::from(TOO_BIG)),
        _ => Ok(ready(Automaton::new(std::slice::from_ref(tree), vec![id], rules).finished())),
    };
    judge.map(Some).map_err(|cause| bad(id, cause))
}
