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
//! Depend on it with `default-features = false`, which leaves out the command and all that only it needs.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports, reason = "the command asks more of a search"))]

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod contain;
mod error;
mod finder;
#[cfg(all(feature = "cli", any(test, fuzzing)))]
#[doc(hidden)]
pub mod fuzz;
#[cfg(feature = "cli")]
mod index;
#[cfg(feature = "cli")]
mod input;
mod matcher;
#[cfg(feature = "cli")]
mod messages;
#[cfg(feature = "cli")]
mod printer;
#[cfg(feature = "cli")]
mod searcher;
mod simd;
#[cfg(feature = "cli")]
mod sys;
#[cfg(feature = "cli")]
mod walk;
#[cfg(feature = "cli")]
mod words;
#[cfg(feature = "cli")]
mod workers;

pub use error::Error;
pub use finder::{Finder, FinderBuilder, Match, Matches};
pub use matcher::{Algorithm, Syntax};
