//! Keeps a fast filter linear: when the text defeats it, a linear engine takes over for a while.

use std::fmt;
use std::ops::Range;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::engine::Engine;
use crate::matcher::HitSink;
use crate::matcher::budget::GaveUp;

/// A fallback searches at least this far before the filter gets another try.
const FALLBACK_RANGE: usize = 256 << 10;

/// A search that is fast on most text, and knows when it is not.
pub(super) trait Prefilter: Send + Sync {
    /// As [`Engine::search`], until it has spent more than its budget.
    fn try_search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> Result<(), GaveUp>;

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result;
}

type Build = Box<dyn FnOnce() -> Box<dyn Engine> + Send>;

pub(super) struct Guarded<F> {
    pub filter: F,
    /// Built when first needed, which on most text is never.
    fallback: LazyLock<Box<dyn Engine>, Build>,
    /// The fallback is not built until the filter has wasted as many steps as that would take.
    price: usize,
    wasted: AtomicUsize,
    range: usize,
}

impl<F: Prefilter> Guarded<F> {
    pub fn new(
        filter: F,
        longest: usize,
        price: usize,
        fallback: impl FnOnce() -> Box<dyn Engine> + Send + 'static,
    ) -> Self {
        // Each change of engine may cost a needle's length, so a range is several needles long.
        Self {
            filter,
            fallback: LazyLock::new(Box::new(fallback)),
            price,
            wasted: 0.into(),
            range: FALLBACK_RANGE.max(4 * longest),
        }
    }
}

impl<F: Prefilter> Engine for Guarded<F> {
    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        let mut from = starts.start;
        while let Err(GaveUp { at, spent }) = self.filter.try_search(text, from..starts.end, sink) {
            if self.wasted.fetch_add(spent, Ordering::Relaxed) < self.price {
                from = at;
                continue;
            }
            let end = starts.end.min(at + self.range);
            self.fallback.search(text, at..end, sink);
            from = sink.wanted().max(end);
            if from >= starts.end {
                break;
            }
        }
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        self.filter.explain(out)
    }
}
