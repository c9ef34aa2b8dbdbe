//! Replaces matches in files, or shows what that would change. See [`Editor`].

mod choose;
mod diff;
mod editor;
mod failure;
mod flush;
mod names;
mod original;
mod replacements;
mod rewrite;
mod sink;
mod slips;
mod staged;
mod temporary;
#[cfg(all(test, unix))]
mod tests;
mod text;

pub use self::diff::DiffLine;
pub use self::editor::{EditMode, Editor};
pub use self::sink::{EditSink, EditSummary};
