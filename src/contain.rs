//! Survives a panic in a crate that trusts its input more than we can.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

thread_local! {
static IS_EXPECTED: Cell<bool> = const { Cell::new(false) };
}

/// The result of `work`, or `None` if it panicked.
pub(crate) fn contain<T>(work: impl FnOnce() -> T) -> Option<T> {
    let was_expected = IS_EXPECTED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_EXPECTED.set(was_expected);
    result.ok()
}

/// Whether a panic on this thread would be contained, so that a panic hook need not report it.
pub fn is_containing() -> bool {
    IS_EXPECTED.get()
}
