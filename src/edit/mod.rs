//! Replaces matches in files, or shows what that would change. See [`Editor`].

mod diff;
mod editor;
mod failure;
mod replacements;
mod rewrite;
mod staged;
#[cfg(all(test, unix))]
mod tests;
mod text;

pub use self::diff::DiffLine;
pub use self::editor::{EditMode, EditSink, EditSummary, Editor};
