//! Shares patterns out among judges, and says how the lines for each are found.
//!
//! A few patterns share one automaton. One for thousands would have too many states to keep, so those are grouped
//! by strings that they need, and a line comes only before the judges whose keys it holds.

use std::collections::BTreeMap;

use super::classes::Rules;
use super::filter::Filter;
use super::patterns::{self, LazyJudge, MAX_STATES};
use super::strings::{self, List};
use super::tree::Node;
use crate::Error;
use crate::matcher::exact::Exact;
use crate::matcher::{Algorithm, Empty, NeedleId, Query, Strings};

const FEW_PATTERNS: usize = 16;
/// A pattern's key is the least common of its first few lists of strings.
const TRIED_LISTS: usize = 4;
/// Shorter strings are in too many lines to be keys, if there is any other.
const GOOD_KEY: usize = 3;

/// A judge's place in the panel.
pub(super) type Seat = usize;

pub(super) struct Keys {
    pub search: Exact,
    /// By a key's number, the judges that it calls.
    pub seats: Vec<Vec<Seat>>,
}

pub(super) struct Panel {
    pub judges: Vec<LazyJudge>,
    pub filters: Vec<(Seat, Filter)>,
    pub keys: Option<Keys>,
    /// What a line must hold for any pattern to match.
    pub required: Option<Strings>,
    pub empty: Empty,
}

/// What is kept of a pattern until its judge is made.
struct Pattern {
    id: NeedleId,
    size: u64,
    lists: Vec<List>,
    own_judge: Option<LazyJudge>,
}

fn read(query: &Query, empty: &mut Empty) -> Result<Vec<Pattern>, Error> {
    let is_keyed = query.needles.len() > FEW_PATTERNS && query.algorithm != Algorithm::Dfa;
    let (mut all, mut seen) = (Vec::new(), foldhash::HashSet::default());
    for id in query.needles.ids().filter(|&id| seen.insert(query.needles.get(id))) {
        let tree = patterns::tree(query, id)?;
        if tree.matches_everywhere() && !query.is_perl() {
            *empty = Empty::InEveryLine;
        } else if *empty == Empty::Nowhere && (tree.may_be_empty() || query.is_perl()) {
            *empty = Empty::InSomeLines;
        }
        let required = is_keyed.then(|| strings::required(&tree, Rules::of(query))).flatten();
        let mut lists = required.as_ref().map(strings::lists).unwrap_or_default();
        lists.truncate(TRIED_LISTS);

        all.push(Pattern { id, size: tree.size(), lists, own_judge: patterns::own_judge(query, id, &tree)? });
    }
    Ok(all)
}

/// The patterns by their keys. Those that have none are under the empty list.
fn group(patterns: Vec<Pattern>) -> BTreeMap<List, Vec<Pattern>> {
    let mut uses = foldhash::HashMap::<&List, usize>::default();
    patterns.iter().flat_map(|pattern| &pattern.lists).for_each(|list| *uses.entry(list).or_default() += 1);
    let weakness = |list: &&List| (GOOD_KEY.saturating_sub(strings::shortest(list)), uses[list]);
    let keys: Vec<List> =
        patterns.iter().map(|one| one.lists.iter().min_by_key(weakness).cloned().unwrap_or_default()).collect();

    let mut groups = BTreeMap::<List, Vec<Pattern>>::new();
    for (key, pattern) in keys.into_iter().zip(patterns) {
        groups.entry(key).or_default().push(Pattern { lists: Vec::new(), ..pattern });
    }
    groups
}

/// Judges for a group, each with its patterns.
fn judges(query: &Query, group: Vec<Pattern>) -> Vec<(LazyJudge, Vec<NeedleId>)> {
    let (mut judges, mut batches, mut size) = (Vec::new(), Vec::<Vec<NeedleId>>::new(), 0);
    for pattern in group {
        match (pattern.own_judge, batches.last_mut()) {
            (Some(judge), _) => judges.push((judge, vec![pattern.id])),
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
    batches.into_iter().map(|ids| (patterns::automaton(query, ids.clone()), ids)).chain(judges).collect()
}

impl Panel {
    pub fn new(query: &Query) -> Result<Self, Error> {
        let mut panel =
            Self { judges: Vec::new(), filters: Vec::new(), keys: None, required: None, empty: Empty::Nowhere };
        let (mut seats, mut required) = (BTreeMap::<Vec<u8>, Vec<Seat>>::new(), Vec::new());
        for (key, group) in group(read(query, &mut panel.empty)?) {
            for (judge, ids) in judges(query, group) {
                let seat = panel.judges.len();
                panel.judges.push(judge);
                key.iter().for_each(|string| seats.entry(string.clone()).or_default().push(seat));
                if key.is_empty() {
                    let tree = Node::choice(patterns::trees(query, &ids));
                    required.push(strings::required(&tree, Rules::of(query)));
                    panel.filters.push((seat, Filter::new(&tree, query)));
                }
            }
        }
        if !seats.is_empty() {
            let (keys, seats): (List, _) = seats.into_iter().unzip();
            let search = strings::search_for(&keys, query)?;
            required.push(Some(search.strings()));
            panel.keys = Some(Keys { search, seats });
        }
        let required: Option<Vec<Strings>> = required.into_iter().collect();
        panel.required =
            required.and_then(|mut parts| if parts.len() > 1 { Some(Strings::Any(parts)) } else { parts.pop() });
        Ok(panel)
    }
}
