//! From a merged chunk to the items that a sink formats, or to values that are counted.

pub(crate) mod recorder;
pub(crate) mod replacing;
pub(crate) mod results;
pub(crate) mod values;
