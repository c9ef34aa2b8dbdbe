//! The strings of a search, in the form that one kind of index is asked for them.

use super::{IndexUse, Obstacle};
use crate::index::blocks::Blocks;
use crate::index::ngram::NeedleGrams;
use crate::index::steps::NeedleStep;
use crate::index::store::{FormatVersion, Header, IndexContainer, IndexError};
use crate::index::suffix::{Pattern, SuffixArray};
use crate::index::summary::BlockSummary;
use crate::index::tags::Tagging;
use crate::index::{BLOCK, IndexSpec};
use crate::matcher::{Folding, LiteralScope, Needles, Strings};

/// Preparing more needles than this would take more memory than the search.
const MAX_NEEDLES: usize = 1 << 17;
/// Each needle reads a few rows of 16,384, so beyond this many the rows are more work than the data.
const MAX_NGRAM_NEEDLES: usize = 2048;
/// Preparing a needle for the n-gram index takes as long as scanning about this many bytes.
const NGRAM_NEEDLE_BYTES: u64 = 256 << 10;
/// So does a binary search in a segment whose pages are not mapped yet.
const BINARY_SEARCH_BYTES: u64 = 256 << 10;

pub(super) enum Probe {
    Grams(Vec<NeedleGrams>),
    Suffixes(Vec<Pattern>),
    All(Vec<Probe>),
    Any(Vec<Probe>),
}

/// Prepares probes for as long as they take less time than a scan.
pub(super) struct Preparer {
    spec: IndexSpec,
    format: FormatVersion,
    case: Folding,
    /// How many more needles, or binary searches, are worth it.
    room: usize,
}

impl Preparer {
    pub fn new(&Header { spec, format, .. }: &Header, case: Folding, policy: IndexUse, bytes: u64) -> Self {
        let room = match spec {
            _ if policy == IndexUse::Always => u64::MAX,
            IndexSpec::Suffix => (spec.kind().build_limits().segment_bytes.min(bytes) / BINARY_SEARCH_BYTES).max(1),
            _ => (bytes / NGRAM_NEEDLE_BYTES).clamp(8, MAX_NGRAM_NEEDLES as u64),
        };
        Self { spec, format, case, room: room.try_into().unwrap_or(usize::MAX) }
    }

    /// Fails with the reason if the index would not help.
    pub fn prepare(&mut self, strings: &Strings) -> Result<Probe, Obstacle> {
        match strings {
            Strings::OneOf(needles) => self.one_of(needles),
            Strings::Any(parts) => {
                parts.iter().map(|part| self.prepare(part)).collect::<Result<_, _>>().map(Probe::Any)
            }
            // Leaving a part out only rules out less.
            Strings::All(parts) => {
                let mut probes = Vec::new();
                let mut reason = Obstacle::ManyNeedles;
                for part in parts {
                    probes.extend(self.prepare(part).map_err(|obstacle| reason = obstacle));
                }
                if probes.is_empty() { Err(reason) } else { Ok(Probe::All(probes)) }
            }
        }
    }

    fn one_of(&mut self, needles: &Needles) -> Result<Probe, Obstacle> {
        if needles.len() > MAX_NEEDLES.min(self.room) {
            return Err(Obstacle::ManyNeedles);
        }
        let steps = needles.ids().map(|id| NeedleStep::of(needles, id, self.case));
        let (probe, cost) = match self.spec {
            IndexSpec::Ngram { gram } => {
                let grams: Option<_> = steps.map(|steps| NeedleGrams::new(&steps, gram, self.format)).collect();
                (Probe::Grams(grams.ok_or(Obstacle::ShortNeedle)?), needles.len())
            }
            IndexSpec::Suffix => {
                let patterns: Option<Vec<_>> = steps.map(|steps| Pattern::new(&steps)).collect();
                let patterns = patterns.ok_or(Obstacle::LeadingWildcards)?;
                let cost = patterns.iter().map(Pattern::cost).sum();
                (Probe::Suffixes(patterns), cost)
            }
            IndexSpec::Words { .. } => return Err(Obstacle::HoldsWords),
        };
        self.room = self.room.checked_sub(cost).ok_or(Obstacle::ManySpellings)?;
        Ok(probe)
    }
}

impl Probe {
    /// The blocks of a segment in which a match, or for [`LiteralScope::Line`] its line, may start.
    pub fn ask(
        &self,
        segment: &IndexContainer,
        summaries: &[BlockSummary],
        tagging: Tagging,
        site: LiteralScope,
    ) -> Result<Blocks, IndexError> {
        let mut blocks = Blocks::none(summaries.len(), tagging);
        match self {
            Self::Grams(needles) => search_each(needles, &mut blocks, |needle, found| needle.search(segment, found))?,
            Self::Suffixes(patterns) => {
                let array = SuffixArray::new(segment)?;
                search_each(patterns, &mut blocks, |pattern, found| array.search(pattern, found))?;
            }
            Self::All(parts) => {
                blocks.fill();
                for part in parts {
                    blocks.intersect(&part.ask(segment, summaries, tagging, site)?);
                }
                return Ok(blocks);
            }
            Self::Any(parts) => {
                for part in parts {
                    blocks.unite(&part.ask(segment, summaries, tagging, site)?);
                }
                return Ok(blocks);
            }
        }
        match site {
            LiteralScope::Match | LiteralScope::Start | LiteralScope::File => {}
            LiteralScope::Line => blocks.reach_back_to_line_starts(summaries),
            LiteralScope::Near(bytes) => blocks.widen(bytes.div_ceil(BLOCK)),
        }
        Ok(blocks)
    }
}

/// Gathers the blocks of all needles, and gives up on the segment once it is clear that few will be skipped.
fn search_each<T>(
    needles: &[T],
    found: &mut Blocks,
    search: impl Fn(&T, &mut Blocks) -> Result<(), IndexError>,
) -> Result<(), IndexError> {
    for (done, needle) in needles.iter().enumerate() {
        if done > 0 && done.is_power_of_two() && found.is_nearly_full() {
            found.fill();
            break;
        }
        search(needle, found)?;
    }
    Ok(())
}
