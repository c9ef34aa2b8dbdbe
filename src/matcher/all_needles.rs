//! Tells whether a text holds every needle.

use std::borrow::Cow;
use std::ops::Range;

use bstr::ByteSlice;
use unicode_normalization::UnicodeNormalization;

use super::case::Folding;
use super::hit::{Flow, Hit, HitSink, NeedleId};
use super::needles::Needles;
use super::query::{Normalization, Query};
use super::traits::{MatchResult, Matcher, first_match_position};
use crate::Error;

pub(crate) enum AllNeedles {
    /// The needles in groups, of which a text must hold one each. Equal needles, and the spellings of one needle,
    /// share a group.
    Groups { group_of: Vec<u32>, groups: usize },
    /// One pattern's match may hide another's, so each is searched for alone.
    Searches(Vec<Box<dyn Matcher>>),
}

/// The groups that have been seen so far.
pub(crate) struct NeedlesSeen {
    seen: Vec<bool>,
    missing: usize,
}

impl NeedlesSeen {
    pub fn is_complete(&self) -> bool {
        self.missing == 0
    }

    fn add(&mut self, group: usize) {
        self.missing -= usize::from(!std::mem::replace(&mut self.seen[group], true));
    }
}

impl AllNeedles {
    pub fn new(query: &Query) -> Result<Self, Error> {
        if query.has_patterns() {
            let alone = |pattern| super::compile(&query.with(Needles::from_list([pattern])?));
            return query.needles.iter().map(alone).collect::<Result<_, _>>().map(Self::Searches);
        }
        let needles = &query.needles;
        let mut groups = foldhash::HashMap::default();
        let group_of = |id: NeedleId| {
            let mut text = Cow::Borrowed(needles.get(id));
            if let (Ok(given), Normalization::Normalized) = (text.to_str(), query.spellings) {
                text = given.nfc().collect::<String>().into_bytes().into();
            }
            if query.case != Folding::Exact {
                let fold = |part: bstr::Utf8Chunk| {
                    [part.valid().chars().map(|c| query.case.fold(c)).collect::<String>().as_bytes(), part.invalid()]
                        .concat()
                };
                text = ByteSlice::utf8_chunks(&*text).flat_map(fold).collect();
            }
            let next = groups.len() as u32;
            *groups.entry((text, needles.pieces(id))).or_insert(next)
        };
        Ok(Self::Groups { group_of: needles.ids().map(group_of).collect(), groups: groups.len() })
    }

    pub fn blank(&self) -> NeedlesSeen {
        let missing = match self {
            Self::Groups { groups, .. } => *groups,
            Self::Searches(searches) => searches.len(),
        };
        NeedlesSeen { seen: vec![false; missing], missing }
    }

    /// Ticks off the needles that start in `starts`. `search` is the compiled query.
    pub fn note_matches(
        &self,
        search: &dyn Matcher,
        text: &[u8],
        starts: Range<usize>,
        seen: &mut NeedlesSeen,
    ) -> MatchResult {
        match self {
            Self::Groups { group_of, .. } => {
                let mut receive = |hit: Hit| {
                    seen.add(group_of[hit.needle.index()] as usize);
                    if seen.is_complete() { Flow::Stop } else { Flow::Continue }
                };
                search.matches(text, starts, &mut HitSink::new(&mut receive))
            }
            Self::Searches(searches) => searches.iter().enumerate().try_for_each(|(number, search)| {
                if !seen.seen[number] && first_match_position(&**search, text, starts.clone())?.is_some() {
                    seen.add(number);
                }
                Ok(())
            }),
        }
    }
}
