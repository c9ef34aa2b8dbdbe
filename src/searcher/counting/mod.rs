//! Counts results under their values. Each worker has a table of its own, and the tables are merged at the end.

mod table;
mod tally;
mod values;

pub(super) use self::tally::Tally;
pub use self::values::ValueCounts;
