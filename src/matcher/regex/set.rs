//! Splits the patterns into groups, each with one verifier and one prefilter.
//!
//! A few patterns share one automaton. One for thousands would have too many states to keep, so those are grouped
//! by strings that they need, and a line comes only before the verifiers whose keys it holds.

use std::collections::BTreeMap;
use std::ops::Range;

use super::patterns::{self, LazyVerifier, MAX_STATES};
use super::prefilter::LinePrefilter;
use super::prefilter::literals::{self, LiteralList};
use super::syntax::ast::Node;
use super::syntax::classes::Semantics;
use super::verify::Verified;
use crate::Error;
use crate::matcher::exact::Exact;
use crate::matcher::{Algorithm, Empty, Hit, NeedleId, Query, Strings};

const FEW_PATTERNS: usize = 16;
/// A pattern's key is the least common of its first few lists of strings.
const TRIED_LISTS: usize = 4;
/// Shorter strings are in too many lines to be keys, if there is any other.
const GOOD_KEY: usize = 3;

/// An index into [`RegexSet::verifiers`].
pub(super) type VerifierId = usize;

pub(super) struct LiteralDispatch {
    pub search: Exact,
    /// By a key's number, the verifiers that it calls.
    pub verifier_ids: Vec<Vec<VerifierId>>,
}

/// Judges lines for a group of patterns.
pub(super) struct LineVerifier {
    verifier: LazyVerifier,
    /// Whether a line's last CR is part of its end, and so is kept from the patterns.
    strips_return: bool,
}

impl LineVerifier {
    #[inline(always)]
    fn content<'a>(&self, line: &'a [u8]) -> &'a [u8] {
        line.strip_suffix(b"\r").filter(|_| self.strips_return).unwrap_or(line)
    }

    #[inline]
    pub fn selects(&self, line: &[u8]) -> Verified<bool> {
        self.verifier.selects(self.content(line))
    }

    #[inline]
    pub fn find(&self, line: &[u8], from: usize) -> Verified<Option<Hit>> {
        let line = self.content(line);
        if from > line.len() { Ok(None) } else { self.verifier.find(line, from) }
    }
}

pub(super) struct RegexSet {
    pub verifiers: Vec<LineVerifier>,
    /// Each prefilter, and the verifiers that confirm its candidates.
    pub prefilters: Vec<(Range<VerifierId>, LinePrefilter)>,
    pub keys: Option<LiteralDispatch>,
    /// What a line must hold for any pattern to match.
    pub required: Option<Strings>,
    pub empty: Empty,
}

/// What is kept of a pattern until its verifier is made.
struct Pattern {
    id: NeedleId,
    size: u64,
    lists: Vec<LiteralList>,
    own_verifier: Option<LazyVerifier>,
}

fn read(query: &Query, empty: &mut Empty) -> Result<Vec<Pattern>, Error> {
    let is_keyed = query.needles.len() > FEW_PATTERNS && query.algorithm != Algorithm::Dfa;
    let mut all = Vec::new();
    let mut seen = foldhash::HashSet::default();
    for id in query.needles.ids().filter(|&id| seen.insert(query.needles.get(id))) {
        let tree = patterns::tree(query, id)?;
        if tree.matches_everywhere() && !query.is_perl() {
            *empty = Empty::InEveryLine;
        } else if *empty == Empty::Nowhere && (tree.may_be_empty() || query.is_perl() && !tree.is_complete()) {
            *empty = Empty::InSomeLines;
        }
        let required = is_keyed.then(|| literals::required(&tree, Semantics::of(query))).flatten();
        let mut lists = required.as_ref().map(literals::lists).unwrap_or_default();
        lists.truncate(TRIED_LISTS);

        let sees_returns = query.takes_crlf_as_newline() && !Semantics::of_pattern(query, id).crlf_is_newline;
        let own_verifier = patterns::own_verifier(query, id, &tree)?
            .or_else(|| sees_returns.then(|| patterns::automaton(query, vec![id])));
        all.push(Pattern { id, size: tree.size(), lists, own_verifier });
    }
    Ok(all)
}

/// The patterns by their keys. Those that have none are under the empty list.
fn group(patterns: Vec<Pattern>) -> BTreeMap<LiteralList, Vec<Pattern>> {
    let mut uses = foldhash::HashMap::<&LiteralList, usize>::default();
    patterns.iter().flat_map(|pattern| &pattern.lists).for_each(|list| *uses.entry(list).or_default() += 1);
    let weakness = |list: &&LiteralList| (GOOD_KEY.saturating_sub(literals::shortest(list)), uses[list]);
    let keys: Vec<LiteralList> =
        patterns.iter().map(|one| one.lists.iter().min_by_key(weakness).cloned().unwrap_or_default()).collect();

    let mut groups = BTreeMap::<LiteralList, Vec<Pattern>>::new();
    for (key, pattern) in keys.into_iter().zip(patterns) {
        groups.entry(key).or_default().push(Pattern { lists: Vec::new(), ..pattern });
    }
    groups
}

/// Verifiers for a group, each with its patterns.
fn verifiers(query: &Query, group: Vec<Pattern>) -> Vec<(LazyVerifier, Vec<NeedleId>)> {
    let mut verifiers = Vec::new();
    let mut batches = Vec::<Vec<NeedleId>>::new();
    let mut size = 0;
    for pattern in group {
        match (pattern.own_verifier, batches.last_mut()) {
            (Some(verifier), _) => verifiers.push((verifier, vec![pattern.id])),
            (None, Some(batch)) if size + pattern.size <= MAX_STATES => {
                batch.push(pattern.id);
                size += pattern.size;
            }
            (None, _) => {
                batches.push(vec![pattern.id]);
                size = pattern.size;
            }
        }
    }
    batches.into_iter().map(|ids| (patterns::automaton(query, ids.clone()), ids)).chain(verifiers).collect()
}

/// A tree, and the verifiers of the patterns that it was made from.
struct Filtered {
    verifier_ids: Range<VerifierId>,
    trees: Vec<Node>,
}

/// Each Perl pattern has a verifier of its own, but a few can share one pass over the text. An approximation that is not
/// complete keeps its own, since it may let so many lines through that the others would be run in vain.
fn share_prefilters(query: &Query, all: Vec<Filtered>) -> Vec<Filtered> {
    let can_share = |filtered: &Filtered| query.is_perl() && filtered.trees.iter().all(Node::is_complete);
    let mut shared = Vec::<Filtered>::new();
    for next in all {
        match shared.last_mut() {
            Some(last) if last.trees.len() < FEW_PATTERNS && can_share(last) && can_share(&next) => {
                last.verifier_ids.end = next.verifier_ids.end;
                last.trees.extend(next.trees);
            }
            _ => shared.push(next),
        }
    }
    shared
}

impl RegexSet {
    pub fn new(query: &Query) -> Result<Self, Error> {
        let mut set =
            Self { verifiers: Vec::new(), prefilters: Vec::new(), keys: None, required: None, empty: Empty::Nowhere };
        let mut verifier_ids = BTreeMap::<Vec<u8>, Vec<VerifierId>>::new();
        let mut unkeyed = Vec::new();
        for (key, group) in group(read(query, &mut set.empty)?) {
            for (verifier, ids) in verifiers(query, group) {
                let verifier_id = set.verifiers.len();
                set.verifiers.push(LineVerifier {
                    verifier,
                    strips_return: Semantics::of_pattern(query, ids[0]).crlf_is_newline,
                });
                key.iter().for_each(|string| verifier_ids.entry(string.clone()).or_default().push(verifier_id));
                if key.is_empty() {
                    unkeyed.push(Filtered {
                        verifier_ids: verifier_id..verifier_id + 1,
                        trees: patterns::trees(query, &ids),
                    });
                }
            }
        }
        let mut required = Vec::new();
        for Filtered { verifier_ids, trees } in share_prefilters(query, unkeyed) {
            let tree = Node::alternation(trees);
            let strings = literals::required(&tree, Semantics::of(query));
            set.prefilters.push((verifier_ids, LinePrefilter::new(tree, strings.as_ref(), query)));
            required.push(strings);
        }
        if !verifier_ids.is_empty() {
            let (keys, verifier_ids): (LiteralList, _) = verifier_ids.into_iter().unzip();
            let search = literals::search_for(&keys, query)?;
            required.push(Some(search.strings()));
            set.keys = Some(LiteralDispatch { search, verifier_ids });
        }
        let required: Option<Vec<Strings>> = required.into_iter().collect();
        set.required =
            required.and_then(|mut parts| if parts.len() > 1 { Some(Strings::Any(parts)) } else { parts.pop() });
        Ok(set)
    }

    /// The prefilter and its verifier, if there is no other of either.
    #[inline]
    pub fn sole_prefilter(&self) -> Option<(VerifierId, &LinePrefilter)> {
        self.prefilters.first().filter(|_| self.verifiers.len() == 1).map(|(_, prefilter)| (0, prefilter))
    }
}
