//! What a hit belongs to: a line, a log record or a sequence. Each is a frame, and a chunk holds whole frames where it can.

mod lines;
mod records;
pub(crate) mod sequences;
mod traits;
mod whole;

pub(crate) use self::lines::LineFraming;
pub(crate) use self::records::{RecordCursor, RecordFraming, Selects};
pub(crate) use self::traits::Framing;
pub use self::traits::TooLong;
pub(crate) use self::whole::WholeFraming;
