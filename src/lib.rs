//! Finds strings, regular expressions and fuzzy matches at memory speed.
//!
//! A [`Finder`] holds needles compiled for an [`Algorithm`]. It reports every occurrence,
//! overlapping ones too, in a slice or in a reader.
//!
//! ```
//! use ssearch::{Algorithm, Finder};
//!
//! let finder = Finder::new("aba")?;
//! let offsets: Vec<u64> = finder.find_iter(b"ababa").map(|found| found.offset()).collect();
//! assert_eq!(offsets, [0, 2]);
//!
//! let finder = Finder::compile(["sun", "set", "sunset"], Algorithm::BoyerMoore)?;
//! assert_eq!(finder.count(b"sunset"), 3);
//!
//! let finder = Finder::builder().ignore_case(true).whole_words(true).build(["sun"])?;
//! assert_eq!(finder.count(b"Sun at sunset"), 1);
//! # Ok::<(), ssearch::Error>(())
//! ```
//!
//! With the feature `fs`, a `Searcher` searches files, trees and readers for lines, on all cores and through indexes.
//! Depend on the crate with `default-features = false`, which leaves out the command and all that only it needs.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports, reason = "the command asks more of a search"))]

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "fs")]
mod contain;
mod error;
mod finder;
#[cfg(feature = "fs")]
mod framing;
#[cfg(all(feature = "cli", any(test, fuzzing)))]
#[doc(hidden)]
pub mod fuzz;
#[cfg(feature = "fs")]
mod index;
#[cfg(feature = "fs")]
mod input;
mod matcher;
#[cfg(feature = "fs")]
mod pipeline;
#[cfg(feature = "cli")]
mod printer;
#[cfg(feature = "fs")]
mod request;
#[cfg(feature = "fs")]
mod searcher;
mod simd;
#[cfg(feature = "fs")]
mod sys;
#[cfg(feature = "fs")]
mod walk;
#[cfg(feature = "fs")]
mod words;

pub use error::Error;
pub use finder::{Finder, FinderBuilder, Match, Matches};
pub use matcher::{Algorithm, Syntax};
#[cfg(feature = "fs")]
pub use searcher::{CancelToken, LineMatch, SearchError, Searcher, SearcherBuilder, Sink, Summary};
