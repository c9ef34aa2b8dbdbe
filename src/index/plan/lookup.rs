//! The needles of one search, put to one index. Each segment is asked once, when a file in it is first met.

use std::sync::{Arc, OnceLock};

use super::{IndexQuery, Policy};
use crate::index::blocks::Blocks;
use crate::index::ngram::Grams;
use crate::index::steps::Step;
use crate::index::store::{Container, Fault, Index, SegmentRecord};
use crate::index::suffix::{Pattern, SuffixArray};
use crate::index::{Design, TAIL};
use crate::search::{Case, NeedleId, Required, Site};

/// The section of a segment that counts each block's newlines.
const NEWLINES: usize = 0;
/// Preparing more needles than this would take more memory than the search.
const MAX_NEEDLES: usize = 1 << 17;
/// Each needle reads a few rows of 16,384, so beyond this many the rows are more work than the data.
const MAX_NGRAM_NEEDLES: usize = 2048;
/// Preparing a needle for the n-gram index takes as long as scanning about this many bytes.
const NGRAM_NEEDLE_BYTES: u64 = 256 << 10;
/// So does a binary search in a segment whose pages are not mapped yet.
const BINARY_SEARCH_BYTES: u64 = 256 << 10;

/// What a segment knows of the needles.
pub(super) struct Answer {
    /// Where a match may start.
    pub blocks: Blocks,
    pub newlines: Vec<u16>,
    pub count: Option<Count>,
}

/// The exact number of occurrences that start in a segment.
#[derive(Clone, Copy)]
pub(super) struct Count {
    pub hits: u64,
    /// They end before this address.
    pub reach: u64,
}

enum Probes {
    Grams(Vec<Grams>),
    Suffixes { patterns: Vec<Pattern>, counted: Option<Vec<u8>> },
}

pub(in crate::index) struct Lookup {
    pub index: Arc<Index>,
    probes: Probes,
    answers: Vec<OnceLock<Result<Answer, Fault>>>,
}

impl Lookup {
    /// Prepares a search of `bytes` of data. Fails with the reason if the index would not help.
    pub fn new(index: Arc<Index>, query: &IndexQuery, policy: Policy, bytes: u64) -> Result<Self, &'static str> {
        const TOO_MANY: &str = "for so many needles a scan is faster";
        let (&Required { strings: ref needles, case, site }, segments) = (query.required()?, &index.catalogue.segments);
        let is_literal = needles.len() == 1 && !needles.has_wildcards() && case == Case::Exact && site == Site::Match;
        let counted = (query.is_plain_count && is_literal).then(|| needles.get(NeedleId(0)));
        let steps = needles.ids().map(|id| Step::of(needles, id, case));
        let affords = |work: usize, room: u64| policy == Policy::Always || work as u64 <= room.max(1);
        let probes = match index.catalogue.header.design {
            _ if needles.len() > MAX_NEEDLES => return Err(TOO_MANY),
            Design::Ngram { gram } => {
                if !affords(needles.len(), (bytes / NGRAM_NEEDLE_BYTES).clamp(8, MAX_NGRAM_NEEDLES as u64)) {
                    return Err(TOO_MANY);
                }
                let grams: Option<_> = steps.map(|steps| Grams::new(&steps, gram)).collect();
                Probes::Grams(grams.ok_or("a needle is shorter than a gram")?)
            }
            Design::Suffix => {
                let room =
                    segments.iter().map(|segment| segment.size).max().unwrap_or(0).min(bytes) / BINARY_SEARCH_BYTES;
                let patterns = affords(needles.len(), room).then_some(steps).ok_or(TOO_MANY)?;
                let patterns: Option<Vec<_>> = patterns.map(|steps| Pattern::new(&steps)).collect();
                let patterns = patterns.ok_or("a needle starts with too many wildcards")?;
                if !affords(patterns.iter().map(Pattern::cost).sum(), room) {
                    return Err("for so many spellings a scan is faster");
                }
                Probes::Suffixes { patterns, counted: counted.filter(|needle| needle.len() <= TAIL).map(Vec::from) }
            }
            Design::Words { .. } => return Err("it holds words"),
        };
        Ok(Self { probes, answers: segments.iter().map(|_| OnceLock::new()).collect(), index })
    }

    #[inline]
    pub(super) fn answer(&self, number: usize) -> Result<&Answer, Fault> {
        let segment = &self.index.catalogue.segments[number];
        let ask = || self.index.with_segment(segment, |container| self.ask(segment, container));
        self.answers[number].get_or_init(ask).as_ref().map_err(Fault::clone)
    }

    fn ask(&self, segment: &SegmentRecord, container: &Container) -> Result<Answer, Fault> {
        let newlines = container.section(NEWLINES)?.get(0..2 * segment.blocks())?;
        let newlines = newlines.as_chunks().0.iter().map(|&count| u16::from_le_bytes(count)).collect();
        let (mut blocks, mut count) = (Blocks::none(segment.blocks()), None);
        match &self.probes {
            Probes::Grams(needles) => {
                search_each(needles, &mut blocks, |needle, found| needle.search(container, found))?
            }
            Probes::Suffixes { patterns, counted } => {
                let array = SuffixArray::new(container)?;
                search_each(patterns, &mut blocks, |pattern, found| array.search(pattern, found))?;
                if let Some(needle) = counted {
                    let hits = array.count(needle, segment.size as usize)?;
                    count = Some(Count { hits, reach: segment.start + array.len() as u64 });
                }
            }
        }
        Ok(Answer { blocks, newlines, count })
    }
}

/// Gathers the blocks of all needles, and gives up on the segment once it is clear that few will be skipped.
fn search_each<T>(
    needles: &[T],
    found: &mut Blocks,
    search: impl Fn(&T, &mut Blocks) -> Result<(), Fault>,
) -> Result<(), Fault> {
    for (done, needle) in needles.iter().enumerate() {
        if done > 0 && done.is_power_of_two() && found.count() * 8 > found.len() * 7 {
            found.fill();
            break;
        }
        search(needle, found)?;
    }
    Ok(())
}
