//! Keeps a fast filter linear: when the text defeats it, a linear engine takes over for a while.

use std::fmt;
use std::ops::Range;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::engine::Engine;
use crate::matcher::HitSink;

/// A fallback searches at least this far before the filter gets another try.
const FALLBACK_RANGE: usize = 256 << 10;

/// Every hit before `at` has been reported, and none from there on.
#[derive(Debug)]
pub(super) struct GaveUp {
    pub at: usize,
    /// The steps that it took to get there.
    pub spent: usize,
}

/// A search that is fast on most text, and knows when it is not.
pub(super) trait Prefilter: Send + Sync {
    /// As [`Engine::search`], until it has spent more than its [`Budget`].
    fn try_search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> Result<(), GaveUp>;

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result;
}

/// Work that a filter may spend on verifying candidates. It grows with the text covered.
pub(super) struct Budget {
    origin: usize,
    /// Sixteenths of a step allowed for each byte.
    rate: usize,
    advance: usize,
    spent: usize,
}

impl Budget {
    /// Allows `steps` for every 16 bytes past `origin`, and enough at the outset to verify a needle of `longest` bytes.
    pub fn new(origin: usize, steps: usize, longest: usize) -> Self {
        Self { origin, rate: steps, advance: 256 + longest / 4, spent: 0 }
    }

    /// Charges one step, and one more for each 16 bytes compared.
    #[inline]
    pub fn charge(&mut self, compared: usize) {
        self.spent += 1 + compared / 16;
    }

    #[inline]
    pub fn charge_steps(&mut self, steps: usize) {
        self.spent += steps;
    }

    #[inline]
    pub fn check(&self, at: usize) -> Result<(), GaveUp> {
        if self.spent > self.advance + (at - self.origin) * self.rate / 16 {
            Err(GaveUp { at, spent: self.spent })
        } else {
            Ok(())
        }
    }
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
