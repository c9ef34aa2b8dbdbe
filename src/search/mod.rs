//! Patterns in, positions in a byte slice out.

mod algorithm;
mod case;
pub(crate) mod exact;
mod hit;
mod needles;

pub use algorithm::Algorithm;
pub(crate) use case::{Case, fold_char, spellings};
pub(crate) use hit::{Flow, Hit, NeedleId, Sink};
pub(crate) use needles::{MAX_LIST_BYTES, MAX_NEEDLE_BYTES, MAX_NEEDLES, Needles};
