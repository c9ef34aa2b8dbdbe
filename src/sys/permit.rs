//! Shares out open files and address space, so that a search that works on one thread works on many.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::system::{spare_addresses, spare_descriptors};

static DESCRIPTORS: LazyLock<AtomicU64> = LazyLock::new(|| spare_descriptors().into());
static ADDRESSES: LazyLock<AtomicU64> = LazyLock::new(|| spare_addresses().into());

/// The right to hold something that is scarce. Dropping it gives that back.
#[derive(Debug)]
pub(crate) struct Reservation {
    pool: &'static AtomicU64,
    amount: u64,
}

impl Reservation {
    fn take(pool: &'static AtomicU64, amount: u64) -> Option<Self> {
        pool.try_update(Relaxed, Relaxed, |left| left.checked_sub(amount)).ok().map(|_| Self { pool, amount })
    }

    /// To keep a file open while other work goes on.
    pub fn for_descriptor() -> Option<Self> {
        Self::take(&DESCRIPTORS, 1)
    }

    /// For a mapping, or a buffer that the search could do without.
    pub fn for_mapping(bytes: u64) -> Option<Self> {
        Self::take(&ADDRESSES, bytes)
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.pool.fetch_add(self.amount, Relaxed);
    }
}
