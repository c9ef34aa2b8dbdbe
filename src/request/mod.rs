//! What to search for.

mod policy;

pub(crate) use self::policy::{NulScope, Policy};
