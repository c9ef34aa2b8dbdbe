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
//! With the feature `fs`, a `Searcher` searches files, trees and readers, on all cores and through indexes:
//!
//! | to | use |
//! | --- | --- |
//! | describe a search | a `Request`, or `Searcher::builder` for the simplest |
//! | receive results | `Searcher::search` with a closure, `Searcher::iter` for owned ones, or `Searcher::search_all` with a `Sink` |
//! | count results under a key | `Request::count_by` and `Searcher::count` |
//! | replace matches in files, or get the diff | `edit` |
//! | list files | `list_files` |
//! | build and watch indexes | `index` |
//! | rank documents by words | `ranking` |
//!
//! The `ssearch` command has no other way in. The settings for its rarer flags are left out of these pages, and may
//! change in any release.
//!
//! Depend on the crate with `default-features = false`, which leaves out the command and all that only it needs. The
//! feature `documents` adds the readers of PDF, Office and EPUB files.

mod algorithm;
#[cfg(feature = "fs")]
mod code;
#[cfg(feature = "fs")]
#[doc(hidden)]
pub mod command;
#[cfg(feature = "fs")]
mod contain;
#[cfg(feature = "fs")]
mod documents;
#[cfg(feature = "fs")]
pub mod edit;
mod error;
mod finder;
#[cfg(feature = "fs")]
mod framing;
#[cfg(all(feature = "fs", any(test, fuzzing)))]
#[doc(hidden)]
pub mod fuzz;
#[cfg(feature = "fs")]
mod git;
#[cfg(feature = "fs")]
pub mod index;
#[cfg(feature = "fs")]
mod input;
#[cfg(feature = "fs")]
mod listener;
#[cfg(feature = "fs")]
mod logs;
mod matcher;
#[cfg(feature = "fs")]
mod pipeline;
#[cfg(feature = "fs")]
mod progress;
#[cfg(feature = "fs")]
pub mod ranking;
#[cfg(feature = "fs")]
pub mod request;
#[cfg(feature = "fs")]
mod searcher;
mod setting;
mod simd;
#[cfg(feature = "fs")]
mod sys;
#[cfg(feature = "fs")]
mod walk;
#[cfg(feature = "fs")]
mod words;

pub use algorithm::Algorithm;
pub use error::Error;
#[cfg(feature = "fs")]
pub use error::SearchError;
pub use finder::{Finder, FinderBuilder, Match};
#[cfg(feature = "fs")]
pub use git::Commit;
#[cfg(feature = "fs")]
pub use input::Part;
#[cfg(feature = "fs")]
pub use matcher::Strand;
pub use matcher::Syntax;
#[cfg(feature = "fs")]
pub use request::Request;
#[cfg(feature = "fs")]
pub use searcher::{
    CancelToken, CountRow, EnclosingFunction, FilePath, LineMatch, Lines, Operand, OwnedMatch, Searcher,
    SearcherBuilder, Sink, Site, Summary, ValueCounts, list_files,
};
use setting::Setting;
