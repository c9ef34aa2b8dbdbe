//! What the classic algorithms take.

use std::fmt;
use std::ops::Range;

use crate::matcher::{Hit, NeedleId};

/// One needle that is not empty and has no wildcard: what the classic algorithms take.
#[derive(Clone, Debug)]
pub(super) struct Literal {
    pub bytes: Box<[u8]>,
    pub id: NeedleId,
}

impl Literal {
    #[inline]
    pub fn at(&self, start: usize) -> Hit {
        Hit::exact(start..start + self.bytes.len(), self.id)
    }

    /// `text`, cut so that whatever matches in it starts before `end`.
    pub fn cut<'t>(&self, text: &'t [u8], end: usize) -> &'t [u8] {
        &text[..text.len().min(end + self.bytes.len() - 1)]
    }

    /// The part of `starts` where the whole needle fits in `text`.
    pub fn fitting(&self, text: &[u8], starts: Range<usize>) -> Range<usize> {
        starts.start..starts.end.min((text.len() + 1).saturating_sub(self.bytes.len()))
    }

    /// Prints a table with a row for each of the needle's bytes.
    pub fn tabulate(&self, out: &mut dyn fmt::Write, title: &str, values: &[u32]) -> fmt::Result {
        let all: Vec<String> = values.iter().map(u32::to_string).collect();
        writeln!(out, "{title}: {}", all.join(" "))?;
        writeln!(out, "  index  byte  value")?;
        for (index, (&byte, value)) in self.bytes.iter().zip(values).enumerate() {
            writeln!(out, "  {index:>5}  {:>4}  {value:>5}", shown(byte))?;
        }
        Ok(())
    }
}

/// A byte as it appears in a table.
pub(super) fn shown(byte: u8) -> String {
    if byte == b' ' { "' '".into() } else { byte.escape_ascii().to_string() }
}
