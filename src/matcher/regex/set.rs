//! Splits the patterns into groups, each with one verifier and one prefilter.
//!
//! A few patterns share one automaton. One for thousands would have too many states to keep, so those are grouped
//! by strings that they need, and a line comes only before the verifiers whose keys it holds.

use std::collections::BTreeMap;

use super::ast::Node;
use super::classes::Semantics;
use super::literals::{self, List};
use super::patterns::{self, LazyVerifier, MAX_STATES};
use super::prefilter::Prefilter;
use crate::Error;
use crate::matcher::exact::Exact;
use crate::matcher::{Algorithm, Empty, NeedleId, Query, Strings};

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

pub(super) struct RegexSet {
    pub verifiers: Vec<LazyVerifier>,
    pub prefilters: Vec<(VerifierId, Prefilter)>,
    pub keys: Option<LiteralDispatch>,
    /// What a line must hold for any pattern to match.
    pub required: Option<Strings>,
    pub empty: Empty,
}

/// What is kept of a pattern until its verifier is made.
struct Pattern {
    id: NeedleId,
    size: u64,
    lists: Vec<List>,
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
        } else if *empty == Empty::Nowhere && (tree.may_be_empty() || query.is_perl()) {
            *empty = Empty::InSomeLines;
        }
        let required = is_keyed.then(|| literals::required(&tree, Semantics::of(query))).flatten();
        let mut lists = required.as_ref().map(literals::lists).unwrap_or_default();
        lists.truncate(TRIED_LISTS);

        all.push(Pattern { id, size: tree.size(), lists, own_verifier: patterns::own_verifier(query, id, &tree)? });
    }
    Ok(all)
}

/// The patterns by their keys. Those that have none are under the empty list.
fn group(patterns: Vec<Pattern>) -> BTreeMap<List, Vec<Pattern>> {
    let mut uses = foldhash::HashMap::<&List, usize>::default();
    patterns.iter().flat_map(|pattern| &pattern.lists).for_each(|list| *uses.entry(list).or_default() += 1);
    let weakness = |list: &&List| (GOOD_KEY.saturating_sub(literals::shortest(list)), uses[list]);
    let keys: Vec<List> =
        patterns.iter().map(|one| one.lists.iter().min_by_key(weakness).cloned().unwrap_or_default()).collect();

    let mut groups = BTreeMap::<List, Vec<Pattern>>::new();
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

impl RegexSet {
    pub fn new(query: &Query) -> Result<Self, Error> {
        let mut set =
            Self { verifiers: Vec::new(), prefilters: Vec::new(), keys: None, required: None, empty: Empty::Nowhere };
        let mut verifier_ids = BTreeMap::<Vec<u8>, Vec<VerifierId>>::new();
        let mut required = Vec::new();
        for (key, group) in group(read(query, &mut set.empty)?) {
            for (verifier, ids) in verifiers(query, group) {
                let verifier_id = set.verifiers.len();
                set.verifiers.push(verifier);
                key.iter().for_each(|string| verifier_ids.entry(string.clone()).or_default().push(verifier_id));
                if key.is_empty() {
                    let tree = Node::alternation(patterns::trees(query, &ids));
                    required.push(literals::required(&tree, Semantics::of(query)));
                    set.prefilters.push((verifier_id, Prefilter::new(&tree, query)));
                }
            }
        }
        if !verifier_ids.is_empty() {
            let (keys, verifier_ids): (List, _) = verifier_ids.into_iter().unzip();
            let search = literals::search_for(&keys, query)?;
            required.push(Some(search.strings()));
            set.keys = Some(LiteralDispatch { search, verifier_ids });
        }
        let required: Option<Vec<Strings>> = required.into_iter().collect();
        set.required =
            required.and_then(|mut parts| if parts.len() > 1 { Some(Strings::Any(parts)) } else { parts.pop() });
        Ok(set)
    }
}
