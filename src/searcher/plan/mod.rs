//! What a request resolves to. It is worked out once, and no later stage changes it.

pub(crate) mod binary;
pub(crate) mod compiled;
pub(crate) mod config;
pub(crate) mod log_plan;
pub(crate) mod resolve;
pub(crate) mod scan_plan;
pub(crate) mod selection;
