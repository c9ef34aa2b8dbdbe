//! From a chunk to what is selected in it: matches first, and then the filters that choose among them.

pub(crate) mod chunks;
pub(crate) mod code_filter;
pub(crate) mod filter;
pub(crate) mod findings;
pub(crate) mod found;
pub(crate) mod functions;
pub(crate) mod hits;
pub(crate) mod line_cursor;
pub(crate) mod lines;
pub(crate) mod logs;
pub(crate) mod sequences;
