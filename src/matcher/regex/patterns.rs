//! Reads a query's patterns, and makes their verifiers.

use std::sync::LazyLock;

use super::syntax::ast::{Look, Node};
use super::syntax::classes::Semantics;
use super::syntax::posix::{TOO_BIG, parse};
use super::verify::Verifier;
use super::verify::lazy_dfa::LazyDfa;
use super::verify::padded::{Padded, Paddings, Preference};
use crate::Error;
use crate::matcher::{Algorithm, Boundary, Characters, NeedleId, NeedleKind, Query};

/// An automaton with this many states takes some tens of megabytes. A longer pattern may have more.
pub(super) const MAX_STATES: u64 = 1 << 19;

type Build = Box<dyn FnOnce() -> Box<dyn Verifier> + Send>;
/// A verifier is built when a line first comes before it, which for most of a long list is never.
pub(super) type LazyVerifier = LazyLock<Box<dyn Verifier>, Build>;

fn bad(id: NeedleId, cause: impl Into<String>) -> Error {
    Error::BadPattern { needle: id.index(), cause: cause.into() }
}

/// Whether a pattern may nest too deep for an ordinary stack.
pub(super) fn may_be_deep(pattern: &[u8]) -> bool {
    memchr::memchr2_iter(b'(', b'{', pattern).nth(30).is_some()
}

/// The query's only pattern, if the engine is left to choose how to search for it, and any stack can parse it.
pub(super) fn sole_shallow(query: &Query) -> Option<NeedleId> {
    let id = NeedleId(0);
    (query.needles.len() == 1 && query.algorithm == Algorithm::Auto && !may_be_deep(query.needles.get(id)))
        .then_some(id)
}

/// A pattern with what `-w` or `-x` ask around it. Of a Perl pattern, only its approximation.
pub(super) fn tree(query: &Query, id: NeedleId) -> Result<Node, Error> {
    let pattern = query.needles.get(id);
    let semantics = Semantics::of_pattern(query, id);
    let allow_crlf = |tree: Node| match semantics.rewrites_for_crlf() {
        #[cfg(feature = "fs")]
        true => super::multiline::crlf::in_tree(&tree),
        _ => tree,
    };
    let tree = match query.kind {
        NeedleKind::Pattern(syntax) => parse(pattern, syntax, semantics).map_err(|cause| bad(id, cause))?,
        #[cfg(feature = "fs")]
        NeedleKind::Rust => {
            let tree = super::syntax::rust::to_tree(&hir(query, id)?, semantics);
            return if tree.size() > MAX_STATES.max(4 * pattern.len() as u64) {
                Err(bad(id, TOO_BIG))
            } else {
                Ok(tree)
            };
        }
        // PCRE2 lets groups nest only 250 deep, which it has not been asked about yet.
        #[cfg(feature = "fs")]
        NeedleKind::Perl if perl(query, id).is_ok() => {
            return Ok(allow_crlf(super::syntax::perl_approximation::approximation(
                pattern,
                semantics,
                query.edges.boundary,
            )));
        }
        _ => return Ok(Node::Unknown),
    };
    if tree.size() > MAX_STATES.max(4 * pattern.len() as u64) {
        return Err(bad(id, TOO_BIG));
    }
    let tree = allow_crlf(tree);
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

#[cfg(feature = "fs")]
pub(super) fn hir(query: &Query, id: NeedleId) -> Result<regex_syntax::hir::Hir, Error> {
    super::syntax::rust::parse(query.needles.get(id), Semantics::of_pattern(query, id), query.edges.boundary)
        .map_err(|cause| bad(id, cause))
}

#[cfg(feature = "fs")]
pub(super) fn perl(query: &Query, id: NeedleId) -> Result<super::verify::perl::Perl, Error> {
    super::verify::perl::Perl::new(query.needles.get(id), id, Semantics::of_pattern(query, id), query.edges.boundary)
        .map_err(|cause| bad(id, cause))
}

/// A pattern with a byte that is not UTF-8 is verified with every byte taken for a character.
pub(super) fn for_verifier(tree: Node, semantics: Semantics) -> (Node, Semantics) {
    if tree.has_invalid_bytes() {
        (tree.in_bytes(), Semantics { characters: Characters::Bytes, ..semantics })
    } else {
        (tree, semantics)
    }
}

pub(super) fn ready(verifier: impl Verifier + 'static) -> LazyVerifier {
    LazyLock::new(Box::new(|| Box::new(verifier)))
}

/// The verifier of regular patterns.
pub(super) fn automaton(query: &Query, ids: Vec<NeedleId>) -> LazyVerifier {
    let is_deep = ids.iter().any(|&id| may_be_deep(query.needles.get(id)));
    // Looking for a padding means parsing again, which a long list must not pay for each of its patterns.
    let may_split =
        ids.len() == 1 && query.needles.get(ids[0]).contains(&b'{') && !is_deep && query.algorithm != Algorithm::Dfa;
    let query = query.clone();
    #[cfg(feature = "fs")]
    if query.kind == NeedleKind::Rust {
        return LazyLock::new(Box::new(move || {
            let patterns = Vec::from_iter(ids.iter().map(|&id| hir(&query, id).expect("it was read before")));
            let semantics = Semantics::of(&query);
            let meta = |patterns: &[_]| super::verify::meta::Meta::leftmost_first(patterns, ids, semantics);
            match patterns
                .first()
                .filter(|_| may_split && semantics.characters == Characters::Utf8)
                .and_then(Paddings::of_hir)
            {
                Some((paddings, middle)) => {
                    Box::new(Padded { paddings, middle: meta(&[middle]), preference: Preference::Greedy, semantics })
                }
                None => {
                    let trees = Vec::from_iter(patterns.iter().map(|hir| super::syntax::rust::to_tree(hir, semantics)));
                    Box::new(
                        meta(&patterns).with_prefix(super::prefilter::prefix::PrefixPrefilter::new(&trees, semantics)),
                    )
                }
            }
        }));
    }
    if let Some((paddings, middle)) = may_split.then(|| Paddings::of_tree(&trees(&query, &ids)[0])).flatten() {
        let semantics = Semantics::of(&query);
        let padded = move || Padded {
            paddings,
            middle: LazyDfa::new(&[middle], ids, semantics),
            preference: Preference::Longest,
            semantics,
        };
        return LazyLock::new(Box::new(|| Box::new(padded())));
    }
    let semantics = Semantics::of(&query);
    if is_deep {
        return ready(LazyDfa::new(&trees(&query, &ids), ids, semantics).finished());
    }
    LazyLock::new(Box::new(move || Box::new(LazyDfa::new(&trees(&query, &ids), ids, semantics))))
}

/// The verifier of a pattern that cannot share one, if this is such a pattern.
pub(super) fn own_verifier(query: &Query, id: NeedleId, tree: &Node) -> Result<Option<LazyVerifier>, Error> {
    #[cfg(feature = "fs")]
    if query.is_perl() {
        use super::verify::perl_dfa::{PerlWithDfa, SpanEngine, suits};

        let perl = perl(query, id)?;
        let span_engine = SpanEngine::for_pattern(query.needles.get(id), tree);
        return Ok(Some(match tree.size() <= MAX_STATES && suits(tree) {
            true => ready(PerlWithDfa::new(perl, tree.clone(), Semantics::of(query), span_engine)),
            false => ready(perl),
        }));
    }
    if !tree.has_invalid_bytes() && !tree.has_back_reference() {
        return Ok(None);
    }
    let (tree, semantics) = for_verifier(tree.clone(), Semantics::of_pattern(query, id));
    match tree {
        _ if tree.size() > MAX_STATES => Err(bad(id, TOO_BIG)),
        #[cfg(feature = "fs")]
        _ if tree.has_back_reference() => {
            let backtracker = super::verify::backtracker::Backtracker::new(&tree, id, semantics);
            Ok(Some(if query.algorithm == Algorithm::Dfa {
                ready(backtracker)
            } else {
                ready(super::verify::ascii_jit::AsciiJit::new(backtracker, &tree, semantics))
            }))
        }
        _ => Ok(Some(ready(LazyDfa::new(&[tree], vec![id], semantics).finished()))),
    }
}
