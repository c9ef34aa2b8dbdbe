//! Counts results by their values, aggregates those, or reports them as rows.

mod accumulator;
mod groups;
mod key;
mod plan;
mod rows;
mod table;
mod tally;
mod values;

pub(super) use self::plan::ValuePlan;
pub(super) use self::tally::Tally;
pub use self::values::{CountRow, ValueCounts};
