//! The needles of one search, put to one index. Each segment is asked once, when a file in it is first met.

use std::sync::{Arc, OnceLock};

use super::probe::{Preparer, Probe};
use super::{IndexQuery, IndexUse, Obstacle};
use crate::index::blocks::Blocks;
use crate::index::store::{Index, IndexContainer, IndexError, SegmentRecord};
use crate::index::suffix::SuffixArray;
use crate::index::summary::{self, BlockSummary};
use crate::index::tags::Tagging;
use crate::index::{IndexKind, IndexSpec, TAIL, ngram};
use crate::matcher::{Folding, LiteralScope, NeedleId, RequiredLiterals, Strings};

/// What a segment knows of the needles.
pub(super) struct Answer {
    /// Where a match may start.
    pub blocks: Blocks,
    pub summaries: Vec<BlockSummary>,
    pub count: Option<Count>,
}

/// The exact number of occurrences that start in a segment.
#[derive(Clone, Copy)]
pub(super) struct Count {
    pub hits: u64,
    /// The occurrences end before this address.
    pub reach: u64,
}

pub(in crate::index) struct Lookup {
    pub index: Arc<Index>,
    probe: Probe,
    pub(super) site: LiteralScope,
    /// The one needle, if the index can count it.
    counted: Option<Vec<u8>>,
    answers: Vec<OnceLock<Result<Answer, IndexError>>>,
}

impl Lookup {
    /// Prepares a search of `bytes` of data. Fails with the reason if the index would not help.
    pub fn new(index: Arc<Index>, query: &IndexQuery, policy: IndexUse, bytes: u64) -> Result<Self, Obstacle> {
        match Self::of_needles(Arc::clone(&index), query, policy, bytes) {
            Err(_) if query.rules_out_by_time() && index.kind() == IndexKind::Ngram => {
                let answers = index.catalogue.segments.iter().map(|_| OnceLock::new()).collect();
                Ok(Self { probe: Probe::All(Vec::new()), site: LiteralScope::Line, counted: None, answers, index })
            }
            of_needles => of_needles,
        }
    }

    fn of_needles(index: Arc<Index>, query: &IndexQuery, policy: IndexUse, bytes: u64) -> Result<Self, Obstacle> {
        let &RequiredLiterals { ref strings, case, site } = query.required()?;
        let catalogue = &index.catalogue;
        let spec = catalogue.header.spec;
        let can_count =
            query.is_plain_count && (spec, case, site) == (IndexSpec::Suffix, Folding::Exact, LiteralScope::Match);
        let counted = match strings {
            Strings::OneOf(needles) if can_count && needles.len() == 1 && !needles.has_wildcards() => {
                Some(needles.get(NeedleId(0))).filter(|needle| needle.len() <= TAIL).map(Vec::from)
            }
            _ => None,
        };
        let probe = Preparer::new(&catalogue.header, case, policy, bytes).prepare(strings)?;
        Ok(Self { probe, site, counted, answers: catalogue.segments.iter().map(|_| OnceLock::new()).collect(), index })
    }

    #[inline]
    pub(super) fn answer(&self, number: usize) -> Result<&Answer, IndexError> {
        let segment = &self.index.catalogue.segments[number];
        let ask = || self.index.with_segment(segment, |container| self.ask(segment, container));
        self.answers[number].get_or_init(ask).as_ref().map_err(IndexError::clone)
    }

    fn ask(&self, segment: &SegmentRecord, container: &IndexContainer) -> Result<Answer, IndexError> {
        let summaries = summary::read(container, segment.blocks())?;
        let tagging = if self.index.kind() == IndexKind::Ngram { ngram::tagging(container)? } else { Tagging::Off };
        let blocks = self.probe.ask(container, &summaries, tagging, self.site)?;
        let mut count = None;
        if let Some(needle) = &self.counted {
            let array = SuffixArray::new(container)?;
            count = Some(Count {
                hits: array.count(needle, segment.size as usize)?,
                reach: segment.start + array.len() as u64,
            });
        }
        Ok(Answer { blocks, summaries, count })
    }
}
