//! Records to bytes: grep's format, offsets, JSON and colour.

pub(crate) mod bed;
mod buffer;
mod color;
mod format;
mod json;
pub(crate) mod progress;
mod ranked;
mod record;
mod spans;

mod writer;

pub(crate) use buffer::OutputBuffer;
pub(crate) use color::Palette;
pub(crate) use format::{Format, Layout};
pub(crate) use ranked::{Ranked, RankedFormat};
pub(crate) use record::{InputLabel, Line, Occurrence, Place, Role};
pub(crate) use spans::MatchSpans;

pub(crate) use writer::{Counts, Event, Hint, HintUrgency, InputEnd, Messages, Outcome, Report, SkipReason, Writer};
