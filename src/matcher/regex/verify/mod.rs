//! Confirms that a candidate line matches, and finds where.

pub(crate) mod alphabet;
pub(crate) mod anchored;
#[cfg(feature = "fs")]
pub(crate) mod ascii_jit;
#[cfg(feature = "fs")]
pub(crate) mod backtracker;
#[cfg(feature = "fs")]
pub(crate) mod bytecode;
pub(crate) mod lazy_dfa;
#[cfg(feature = "fs")]
pub(crate) mod meta;
pub(crate) mod one_pass;
pub(crate) mod padded;
#[cfg(feature = "fs")]
pub(crate) mod perl;
#[cfg(feature = "fs")]
pub(crate) mod perl_dfa;
pub(crate) mod string_list;

use crate::matcher::Hit;

/// An answer, or the limit that kept a backtracker from giving one.
pub(crate) type Verified<T> = Result<T, &'static str>;

/// Compiled patterns. A line comes without its terminator.
pub(crate) trait Verifier: Send + Sync {
    fn selects(&self, line: &[u8]) -> Verified<bool>;

    /// The leftmost match that starts at `from` or later. It may be empty.
    fn find(&self, line: &[u8], from: usize) -> Verified<Option<Hit>>;

    /// Finds a match, but may pass over those that end after `span`. Look-around still sees all of `text`.
    fn find_within(&self, text: &[u8], span: std::ops::Range<usize>) -> Verified<Option<Hit>> {
        self.find(text, span.start)
    }
}
