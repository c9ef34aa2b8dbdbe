//! Prints an input's name, and the numbers that stand before a result.

use ssearch::command::results::{Part, Place, Role};

use super::buffer::OutputBuffer;
use super::color::Color;
use super::escape::printable;
use super::format::{Format, Layout};
use super::label::InputLabel;
use super::ripgrep::LINK_END;
use super::style::Prefix;

#[cold]
fn padded(out: &mut OutputBuffer, number: u64, width: usize) {
    out.put(format!("{number:width$}").as_bytes());
}

/// What stands before the number of a row.
#[inline]
pub(super) fn sheet_prefix(out: &mut OutputBuffer, label: &InputLabel, place: Place) {
    if let Some(sheet) = label.sheet(place) {
        out.put(&printable(sheet.as_bytes()));
        out.push(b'!');
    }
}

impl Format {
    #[inline]
    pub(super) fn names_results(&self, label: &InputLabel) -> bool {
        label.is_shown && self.layout != Layout::Heading
    }

    pub fn listed_name(&self, out: &mut OutputBuffer, path: &[u8]) {
        self.name(out, &self.label(path, true, None), b'\n');
    }

    /// A file's name, and then `after` or the NUL that replaces it.
    pub(super) fn name(&self, out: &mut OutputBuffer, label: &InputLabel, after: u8) {
        self.path(out, label);
        match after {
            _ if self.null_after_name => out.push(0),
            b'\n' => self.end_report(out),
            _ => self.punctuate(out, after),
        }
    }

    #[inline]
    pub(super) fn path(&self, out: &mut OutputBuffer, label: &InputLabel) {
        let is_linked = self.start_link(out, label, Place::default());
        self.palette.file_name.paint(out, &label.name);
        if is_linked {
            out.put(LINK_END);
        }
    }

    /// Starts a link to a place in the input, and says whether it did.
    #[inline]
    fn start_link(&self, out: &mut OutputBuffer, label: &InputLabel, place: Place) -> bool {
        let link = self.style.hyperlink.as_ref().zip(label.link.as_ref());
        link.map(|(format, target)| format.start(out, target, place)).is_some()
    }

    #[inline(always)]
    pub(super) fn punctuate(&self, out: &mut OutputBuffer, separator: u8) {
        self.palette.separator.start(out);
        out.push(separator);
        self.palette.separator.end(out);
    }

    #[inline(always)]
    pub(super) fn number(out: &mut OutputBuffer, color: &Color, number: u64, width: usize) {
        color.start(out);
        if width > 0 {
            padded(out, number, width);
        } else {
            out.number(number);
        }
        color.end(out);
    }

    #[inline(always)]
    pub(super) fn prefix(&self, out: &mut OutputBuffer, label: &InputLabel, role: Role, place: Place, has_text: bool) {
        match self.style.prefix {
            Prefix::Padded => self.padded_fields(out, label, role, place, has_text),
            Prefix::Linked => self.linked_fields(out, label, role, place),
        }
        match place.part {
            Part::Removed => out.push(b'-'),
            Part::Added => out.push(b'+'),
            _ => {}
        }
    }

    #[inline(always)]
    fn padded_fields(&self, out: &mut OutputBuffer, label: &InputLabel, role: Role, place: Place, has_text: bool) {
        let separator = match role {
            Role::Selected => b':',
            Role::Function => b'=',
            _ => b'-',
        };
        let field = |out: &mut OutputBuffer, color: &Color, number: u64| {
            Self::number(out, color, number, label.width);
            self.punctuate(out, separator);
        };
        if self.names_results(label) {
            self.name(out, label, separator);
        }
        if self.line_numbers {
            sheet_prefix(out, label, place);
            field(out, &self.palette.line_number, place.line);
        }
        if self.columns && place.column > 0 {
            field(out, &self.palette.line_number, place.column);
        }
        if self.byte_offsets {
            field(out, &self.palette.byte_offset, place.offset);
        }
        if self.initial_tab && has_text && (self.names_results(label) || self.line_numbers || self.byte_offsets) {
            out.push(b'\t');
        }
    }

    /// The fields before a line's text. A link spans them all, but not the separator after the last.
    #[inline]
    fn linked_fields(&self, out: &mut OutputBuffer, label: &InputLabel, role: Role, place: Place) {
        let separator: &[u8] = match role {
            Role::Selected => &self.style.match_separator,
            Role::Function => b"=",
            _ => &self.style.context_separator,
        };
        let has_heading = self.layout == Layout::Heading;
        let wants_link =
            label.is_shown && self.style.hyperlink.as_ref().is_some_and(|link| !has_heading || link.depends_on_line());
        let mut target = place;
        target.line *= u64::from(self.line_numbers);
        let is_linked = wants_link && self.start_link(out, label, target);
        let mut pending: &[u8] = b"";
        if label.is_shown && !has_heading {
            self.palette.file_name.paint(out, &label.name);
            pending = if self.null_after_name { b"\0" } else { separator };
        }
        if self.line_numbers && label.sheet(place).is_some() {
            out.put(std::mem::take(&mut pending));
            sheet_prefix(out, label, place);
        }
        let mut field = |is_shown: bool, color: &Color, number: u64| {
            if is_shown {
                out.put(std::mem::replace(&mut pending, separator));
                color.start(out);
                out.number(number);
                color.end(out);
            }
        };
        field(self.line_numbers, &self.palette.line_number, place.line);
        field(self.columns && place.column > 0, &self.palette.byte_offset, place.column);
        field(self.byte_offsets, &self.palette.byte_offset, place.offset);
        if is_linked {
            out.put(LINK_END);
        }
        out.put(pending);
    }
}
