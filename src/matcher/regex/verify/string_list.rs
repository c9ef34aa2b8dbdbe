//! Finds the matches of a pattern that is an alternation of strings, as `&&|\|\||->`, by a search for those strings.

use std::ops::Range;

use crate::matcher::exact::Exact;
use crate::matcher::regex::patterns;
use crate::matcher::regex::prefilter::literals::{self, LiteralList};
use crate::matcher::regex::syntax::ast::Node;
use crate::matcher::regex::syntax::classes::{Semantics, members};
use crate::matcher::{Folding, HitSink, Query};

/// Groups in a row multiply the strings, so their number needs a bound.
const MAX_STRINGS: usize = 256;

pub(crate) struct StringList(Exact);

/// The strings that a node matches, if it has only single characters, groups and alternations.
fn spell(node: &Node, semantics: Semantics) -> Option<LiteralList> {
    let mut lists = node.children().iter().map(|child| spell(child, semantics));
    let list = match node {
        Node::Class(class) if members(class).nth(1).is_none() => vec![semantics.encode(members(class).next()?)],
        Node::Alternation(_) => lists.collect::<Option<Vec<_>>>()?.concat(),
        Node::Concatenation(_) | Node::Group(_) => {
            lists.try_fold(vec![Vec::new()], |mut starts: LiteralList, ends| {
                match &ends?[..] {
                    [end] => starts.iter_mut().for_each(|start| start.extend(end)),
                    ends if starts.len() * ends.len() > MAX_STRINGS => return None,
                    ends => {
                        starts =
                            starts.iter().flat_map(|start| ends.iter().map(|end| [&start[..], end].concat())).collect()
                    }
                }
                Some(starts)
            })?
        }
        _ => return None,
    };
    (list.len() <= MAX_STRINGS).then_some(list)
}

impl StringList {
    /// `None` unless the query has one pattern, of several strings that match alike in every syntax.
    pub fn new(query: &Query) -> Option<Self> {
        let (id, semantics) = (patterns::sole_shallow(query)?, Semantics::of(query));
        if semantics.literal_case != Folding::Exact || !query.needles.get(id).contains(&b'|') {
            return None;
        }
        let list = literals::distinct(spell(&patterns::tree(query, id).ok()?, semantics)?);
        let strings = query.for_strings(&list).ok()?;
        let suits = list.len() > 1 && strings.needles.match_alike_in_every_syntax();
        suits.then(|| literals::search_for(&list, query).ok().map(Self))?
    }

    #[inline]
    pub fn report(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        literals::report_as_matches(&self.0, text, starts, sink);
    }
}
