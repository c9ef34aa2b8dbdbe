//! Selects the lines and records of logs by their times and fields.

mod bisect;
mod field_names;
mod input;
mod line_tests;
mod notes;
mod select;

pub(super) use self::bisect::ranges_by_bisection;
pub(super) use self::field_names::FieldNames;
pub(super) use self::input::{LogInput, TimeCursor};
pub(super) use self::line_tests::LineTests;
pub(super) use self::notes::LogNotes;
pub(super) use self::select::select;
