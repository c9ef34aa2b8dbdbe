//! Counts results by their values, aggregates those, or reports them as rows.

mod accumulator;
mod groups;
mod key;
mod plan;
mod rows;
mod table;
mod tally;
mod values;

pub(crate) use self::plan::ValuePlan;
pub(crate) use self::tally::Tally;
pub use self::values::{CountRow, ValueCounts};
