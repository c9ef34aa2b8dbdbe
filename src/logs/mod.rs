//! What a line of a log says of itself: its time and its fields.

mod calendar;
mod clock;
mod detect;
pub(crate) mod fields;
mod layout;
mod line_prefix;
mod spelling;
mod window;

pub(crate) use self::calendar::{DAY, Date, Moment};
pub(crate) use self::clock::{Clock, Span, Time, WrittenSpan};
pub(crate) use self::detect::{NoTimestamps, SAMPLE_BYTES, detect};
pub(crate) use self::layout::{Resolution, StampReader, TimeLayout};
pub(crate) use self::spelling::{Stamp, TimeFormat};
pub(crate) use self::window::Window;
