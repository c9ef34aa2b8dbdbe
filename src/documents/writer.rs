//! Puts a document's text together.

use std::io;

use super::document::{Document, Join, Joint};
use super::spelling::as_typed;
use crate::input::{MAX_DOCUMENT_BYTES, Mark, Part};

pub(super) fn too_large() -> io::Error {
    io::Error::new(io::ErrorKind::FileTooLarge, "the document expands to over the limit of 1 GiB")
}

#[derive(Default)]
pub(super) struct DocumentWriter(pub Document);

impl DocumentWriter {
    /// What follows is on this page, or in this row.
    pub fn mark(&mut self, part: Part, number: u64) {
        let position = self.0.text.len() as u64;
        let marks = &mut self.0.places.0;
        marks.pop_if(|last| last.position == position);
        if marks.last().is_none_or(|last| (last.part, last.number) != (part, number)) {
            marks.push(Mark { position, number, offset: position, part });
        }
    }

    pub fn push(&mut self, typeset: &str) -> io::Result<()> {
        let Document { text, places, .. } = &mut self.0;
        // Marks count too, since a row of a spreadsheet may be shorter than its mark.
        if (text.len() + typeset.len() + size_of_val(&places.0[..])) as u64 > MAX_DOCUMENT_BYTES {
            return Err(too_large());
        }
        let printable = |byte: u8| if byte.is_ascii_control() && byte != b'\t' { b' ' } else { byte };
        text.extend(as_typed(typeset).bytes().map(printable));
        Ok(())
    }

    /// Joins two printed lines, in a way that may be wrong if there is an `other`.
    pub fn join(&mut self, written: Joint, other: Option<Joint>) {
        self.0.joins.extend(other.map(|other| Join { position: self.0.text.len(), written, other }));
        self.0.text.extend(written.text());
    }

    pub fn end_line(&mut self) {
        self.0.text.push(b'\n');
    }

    /// Adds a whole line, unless it is blank.
    pub fn line(&mut self, typeset: &str) -> io::Result<()> {
        let line = typeset.trim_end().trim_start_matches(|blank: char| blank.is_whitespace() && blank != '\t');
        if !line.is_empty() {
            self.push(line)?;
            self.end_line();
        }
        Ok(())
    }
}
