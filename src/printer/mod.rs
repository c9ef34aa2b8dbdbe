//! Records to bytes: grep's format, offsets, JSON and colour.

pub(crate) mod bed;
mod color;
mod format;
mod json;
mod marks;
mod page;
pub(crate) mod progress;
mod ranked;
mod record;

mod writer;

pub(crate) use color::Palette;
pub(crate) use format::{Format, Layout};
pub(crate) use marks::Marks;
pub(crate) use page::Page;
pub(crate) use ranked::{Ranked, RankedFormat};
pub(crate) use record::{Line, Occurrence, Place, Role, Subject};

pub(crate) use writer::{Due, Ending, Event, Hint, Messages, Outcome, Problem, Report, Tally, Writer};
