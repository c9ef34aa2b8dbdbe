//! Reads a query's patterns, and makes their verifiers.

use std::sync::LazyLock;

use super::ast::{Look, Node};
use super::classes::Semantics;
use super::lazy_dfa::LazyDfa;
use super::parse::{TOO_BIG, parse};
use super::verifier::Verifier;
use crate::Error;
use crate::matcher::{Boundary, Characters, Kind, NeedleId, Query};

/// An automaton with this many states takes some tens of megabytes. A longer pattern may have more.
pub(super) const MAX_STATES: u64 = 1 << 19;

type Build = Box<dyn FnOnce() -> Box<dyn Verifier> + Send>;
/// A verifier is built when a line first comes before it, which for most of a long list is never.
pub(super) type LazyVerifier = LazyLock<Box<dyn Verifier>, Build>;

fn bad(id: NeedleId, cause: impl Into<String>) -> Error {
    Error::BadPattern { needle: id.index(), cause: cause.into() }
}

/// Whether it may nest too deep for an ordinary stack.
pub(super) fn may_be_deep(pattern: &[u8]) -> bool {
    memchr::memchr2_iter(b'(', b'{', pattern).nth(30).is_some()
}

/// A pattern with what `-w` or `-x` ask around it. Of a Perl pattern, only the outline.
pub(super) fn tree(query: &Query, id: NeedleId) -> Result<Node, Error> {
    let pattern = query.needles.get(id);
    let semantics = Semantics::of(query);
    let tree = match query.kind {
        Kind::Pattern(syntax) => parse(pattern, syntax, semantics).map_err(|cause| bad(id, cause))?,
        _ if may_be_deep(pattern) => return Ok(Node::Unknown),
        _ => return Ok(super::outline::outline(pattern, semantics)),
    };
    if tree.size() > MAX_STATES.max(4 * pattern.len() as u64) {
        return Err(bad(id, TOO_BIG));
    }
    Ok(match query.edges.boundary {
        Boundary::Any => tree,
        Boundary::Word => {
            Node::Concatenation(vec![Node::Look(Look::NoWordBefore), tree, Node::Look(Look::NoWordAfter)])
        }
        Boundary::Line => Node::Concatenation(vec![Node::Look(Look::LineStart), tree, Node::Look(Look::LineEnd)]),
    })
}

/// The trees of patterns that have been read once already.
pub(super) fn trees(query: &Query, ids: &[NeedleId]) -> Vec<Node> {
    ids.iter().map(|&id| tree(query, id).expect("it was read before")).collect()
}

fn ready(verifier: impl Verifier + 'static) -> LazyVerifier {
    LazyLock::new(Box::new(|| Box::new(verifier)))
}

/// The verifier of regular patterns.
pub(super) fn automaton(query: &Query, ids: Vec<NeedleId>) -> LazyVerifier {
    let is_deep = ids.iter().any(|&id| may_be_deep(query.needles.get(id)));
    let query = query.clone();
    let build = move || LazyDfa::new(&trees(&query, &ids), ids, Semantics::of(&query));
    if is_deep { ready(build().finished()) } else { LazyLock::new(Box::new(|| Box::new(build()))) }
}

/// The verifier of a pattern that cannot share one, if this is such a pattern.
pub(super) fn own_verifier(query: &Query, id: NeedleId, tree: &Node) -> Result<Option<LazyVerifier>, Error> {
    let semantics = Semantics::of(query);
    let in_bytes = tree.has_invalid_bytes().then(|| tree.in_bytes());
    let (tree, semantics) = in_bytes
        .as_ref()
        .map_or((tree, semantics), |tree| (tree, Semantics { characters: Characters::Bytes, ..semantics }));
    let verifier = match query.kind {
        #[cfg(feature = "fs")]
        Kind::Perl => super::perl::Perl::new(query.needles.get(id), id, semantics, query.edges.boundary).map(ready),
        #[cfg(feature = "fs")]
        _ if tree.has_back_reference() && tree.size() <= MAX_STATES => {
            Ok(ready(super::backtracker::Backtracker::new(tree, id, semantics)))
        }
        _ if tree.has_back_reference() => Err(String::from(TOO_BIG)),
        _ if in_bytes.is_none() => return Ok(None),
        _ if tree.size() > MAX_STATES => Err(String::from(TOO_BIG)),
        _ => Ok(ready(LazyDfa::new(std::slice::from_ref(tree), vec![id], semantics).finished())),
    };
    verifier.map(Some).map_err(|cause| bad(id, cause))
}
