//! Finds the comments, strings and definitions in source code, with one scanner and a small table for each language.

mod braces;
mod declaration;
mod definition;
mod headings;
mod indentation;
mod language;
mod languages;
mod lexer;
mod outline;
mod spans;

pub(crate) use self::language::SourceLanguage;
#[cfg(any(test, fuzzing))]
pub(crate) use self::languages::LANGUAGES;
pub(crate) use self::languages::language_of;
pub(crate) use self::outline::{Holder, HolderCursor, Outline, is_plain_call};
pub use self::spans::SourcePart;
pub(crate) use self::spans::SpanScanner;
