//! Plans the reading of a log in whole records, from its zone map and the blocks that may match.

use super::regions::{self, Block};
use crate::index::store::{Extent, Index, IndexError};
use crate::index::zone_map::Zone;
use crate::input::DecompressionPlan;
use crate::logs::{Clock, TimeSpan, TimeWindow, WrittenSpan};

/// What an index must know of a search whose chunks hold whole records.
#[derive(Clone, Copy)]
pub(crate) struct RecordQuery {
    pub window: Option<TimeWindow>,
    /// Whether the search finds records and times as a zone map does, and reports nothing from outside them.
    pub fits_zones: bool,
}

impl RecordQuery {
    /// Whether an index can help even if the needles rule nothing out.
    pub fn rules_out_by_time(self) -> bool {
        self.fits_zones && self.window.is_some()
    }
}

/// Which zones are worth reading.
pub(super) struct ZoneChoice {
    pub zones: Vec<Block>,
    /// The times of those that only the window rules out.
    pub left_out: Option<TimeSpan>,
}

impl ZoneChoice {
    /// `blocks` are the file's, and say where a needle may match.
    pub fn new(zones: &[Zone], blocks: &[Block], window: Option<TimeWindow>, mut clock: Clock) -> Self {
        let mut left_out: Option<TimeSpan> = None;
        let mut first = 0;
        let choose = |zone: &Zone| {
            let last = first + blocks[first..].iter().take_while(|block| block.end < zone.end).count();
            let may_match = blocks.get(first..=last).is_none_or(|own| own.iter().any(|block| block.may_match));
            first = last;
            let mut is_in_window = || match (window, zone.times) {
                (Some(_), WrittenSpan::Empty) => false,
                (Some(window), WrittenSpan::Between(least, greatest))
                    if clock.span(least, greatest).is_some_and(|span| !window.overlaps(span)) =>
                {
                    let span = TimeSpan { least: clock.time(least), greatest: clock.time(greatest) };
                    left_out = Some(left_out.map_or(span, |all| all.join(span)));
                    false
                }
                _ => true,
            };
            Block { end: zone.end, newlines: zone.newlines, may_match: may_match && is_in_window() }
        };
        let zones = zones.iter().map(choose).collect();
        Self { zones, left_out }
    }

    pub fn decompression_plan(
        &self,
        index: &Index,
        extent: Extent,
        threads: usize,
    ) -> Result<Option<DecompressionPlan>, IndexError> {
        regions::plan(index, extent, &self.zones, None, threads)
    }
}
