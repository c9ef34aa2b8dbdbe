//! Counts results by their values, aggregates those, or reports them as rows.

mod accumulator;
mod counts;
mod distribution;
mod groups;
mod key;
mod plan;
mod rows;
mod short_index;
mod short_value;
mod table;
mod tally;

pub use self::counts::{CountRow, ValueCounts};
pub(crate) use self::plan::ValuePlan;
pub(crate) use self::tally::Tally;
