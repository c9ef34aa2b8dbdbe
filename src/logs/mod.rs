//! What a line of a log says of itself: its time and its fields.

mod bound;
mod clock;
mod cursor;
mod detect;
pub(crate) mod fields;
mod format;
mod layout;
mod line_prefix;
pub(crate) mod messages;
mod moment;
mod reader;
#[cfg(test)]
mod tests;
mod timestamp;
mod window;
mod zone;

pub(crate) use self::clock::{Clock, Time, TimeSpan, WrittenSpan};
pub(crate) use self::detect::{MAX_PREAMBLE_BYTES, NoTimestamps, SAMPLE_BYTES, detect};
pub(crate) use self::format::TimeFormat;
pub(crate) use self::layout::{TimeLayout, TimeOptions};
pub(crate) use self::line_prefix::LinePrefix;
pub(crate) use self::moment::{DAY, Moment};
pub(crate) use self::reader::{Resolution, StampReader};
pub(crate) use self::timestamp::Stamp;
pub(crate) use self::window::TimeWindow;
