//! Finds exact strings at memory speed.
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
//! # Ok::<(), ssearch::Error>(())
//! ```

#[doc(hidden)]
pub mod cli;
mod contain;
mod error;
mod finder;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzz;
mod index;
mod input;
mod messages;
mod output;
mod scan;
mod search;
mod sys;
mod vector;
mod words;
mod workers;

pub use error::Error;
pub use finder::{Finder, Match, Matches};
pub use search::Algorithm;
