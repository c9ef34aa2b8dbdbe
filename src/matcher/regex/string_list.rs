//! Finds the matches of a pattern that is an alternation of strings, as `&&|\|\||->`, by a search for those strings.

use std::ops::Range;

use super::ast::Node;
use super::classes::{Semantics, members};
use super::literals::{self, List};
use super::patterns;
use crate::matcher::exact::Exact;
use crate::matcher::{Algorithm, Case, Flow, Hit, HitSink, NeedleId, Query};

/// Groups in a row multiply the strings, so their number needs a bound.
const MAX_STRINGS: usize = 256;

pub(super) struct StringList(Exact);

/// The strings that a node matches, if it has only single characters, groups and alternations.
fn spell(node: &Node, semantics: Semantics) -> Option<List> {
    let mut lists = node.children().iter().map(|child| spell(child, semantics));
    let list = match node {
        Node::Class(class) if members(class).nth(1).is_none() => vec![semantics.encode(members(class).next()?)],
        Node::Alternation(_) => lists.collect::<Option<Vec<_>>>()?.concat(),
        Node::Concatenation(_) | Node::Group(_) => lists.try_fold(vec![Vec::new()], |mut starts: List, ends| {
            match &ends?[..] {
                [end] => starts.iter_mut().for_each(|start| start.extend(end)),
                ends if starts.len() * ends.len() > MAX_STRINGS => return None,
                ends => {
                    starts = starts.iter().flat_map(|start| ends.iter().map(|end| [&start[..], end].concat())).collect()
                }
            }
            Some(starts)
        })?,
        _ => return None,
    };
    (list.len() <= MAX_STRINGS).then_some(list)
}

impl StringList {
    /// `None` unless the query has one pattern, of several strings of which none starts another. At most one of them
    /// then matches at any place, so the rules of POSIX and Perl give the same answer.
    pub fn new(query: &Query) -> Option<Self> {
        let (id, semantics) = (NeedleId(0), Semantics::of(query));
        if query.needles.len() != 1
            || query.algorithm != Algorithm::Auto
            || semantics.literal_case != Case::Exact
            || !query.needles.get(id).contains(&b'|')
            || patterns::may_be_deep(query.needles.get(id))
        {
            return None;
        }
        let list = literals::distinct(spell(&patterns::tree(query, id).ok()?, semantics)?);
        let may_end_line = |byte: &u8| b"\n\r\0".contains(byte);
        let suits = list.len() > 1
            && !list.iter().flatten().any(may_end_line)
            && !list.windows(2).any(|pair| pair[1].starts_with(&pair[0]));
        suits.then(|| literals::search_for(&list, query).ok().map(Self))?
    }

    #[inline]
    pub fn report(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        let mut receive = |hit: Hit| {
            sink.report(Hit::exact(hit.start..hit.end, NeedleId(0)));
            if sink.wanted() < starts.end { Flow::SkipTo(hit.end.max(sink.wanted())) } else { Flow::Stop }
        };
        self.0.find(text, starts.clone(), &mut HitSink::new(&mut receive));
    }
}
