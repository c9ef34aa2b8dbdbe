//! What has the last word on a line.

use crate::matcher::Hit;

/// An answer, or the limit that kept a backtracker from giving one.
pub(super) type Verified<T> = Result<T, &'static str>;

/// Compiled patterns. A line comes without its terminator.
pub(super) trait Verifier: Send + Sync {
    fn selects(&self, line: &[u8]) -> Verified<bool>;

    /// The leftmost match that starts at `from` or later. It may be empty.
    fn find(&self, line: &[u8], from: usize) -> Verified<Option<Hit>>;
}
