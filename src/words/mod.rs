//! Ranked search by words: tokenizer, normaliser, evidence, ranking.
//!
//! Ranking needs only the [`Evidence`] of each file. An index and a reading of the file give the
//! same evidence, so they give the same answer.

mod collection;
mod evidence;
mod fingerprint;
mod irregular;
mod normalizer;
mod query;
mod rank;
mod tokenizer;
pub(crate) mod varint;

pub(crate) use collection::{Collection, Kept, MatchedFile, ShownLine, Totals};
pub(crate) use evidence::Evidence;
pub(crate) use fingerprint::{fingerprint, is_still_a_term};
pub use normalizer::Language;
pub(crate) use normalizer::{Memo, Normalizer};
pub(crate) use query::WordQuery;
pub use rank::DocumentUnit;
pub(crate) use rank::Ranking;
pub(crate) use tokenizer::{WordToken, tokenize};
