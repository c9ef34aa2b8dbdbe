//! Selects the lines and records of logs by their times and fields.

mod bisect;
mod field_names;
mod input;
mod line_tests;
mod notes;
mod select;

pub(crate) use self::bisect::ranges_by_bisection;
pub(crate) use self::field_names::FieldNames;
pub(crate) use self::input::{LogInput, TimeCursor};
pub(crate) use self::line_tests::LineTests;
pub(crate) use self::notes::LogNotes;
pub(crate) use self::select::select;
