//! Confirms that a candidate line matches, and finds where.

use crate::matcher::Hit;

/// An answer, or the limit that kept a backtracker from giving one.
pub(super) type Verified<T> = Result<T, &'static str>;

/// Compiled patterns. A line comes without its terminator.
pub(super) trait Verifier: Send + Sync {
    fn selects(&self, line: &[u8]) -> Verified<bool>;

    /// The leftmost match that starts at `from` or later. It may be empty.
    fn find(&self, line: &[u8], from: usize) -> Verified<Option<Hit>>;

    /// The same, but it may pass over matches that end after `span`. It still looks around at all of `text`.
    fn find_within(&self, text: &[u8], span: std::ops::Range<usize>) -> Verified<Option<Hit>> {
        self.find(text, span.start)
    }
}
