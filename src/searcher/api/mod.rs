//! What a caller sees: the searcher, its operands, the ways to receive results, and their types.

pub(crate) mod builder;
pub(crate) mod cancel;
pub(crate) mod delivery;
pub(crate) mod events;
pub(crate) mod files;
pub(crate) mod item;
pub(crate) mod iter;
pub(crate) mod matches;
pub(crate) mod operand;
pub(crate) mod searcher;
pub(crate) mod sink;
pub(crate) mod spans;
pub(crate) mod statistics;
