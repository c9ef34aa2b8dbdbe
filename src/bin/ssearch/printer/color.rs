//! Colours, as grep reads them from `GREP_COLORS` and writes them.

use super::buffer::OutputBuffer;

/// The escape sequences before and after some text. By default there are none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Color {
    start: Box<str>,
    end: Box<str>,
}

impl Color {
    pub(super) fn new(start: String, end: &str) -> Self {
        Self { start: start.into(), end: end.into() }
    }

    /// `parameters` are those of an SGR sequence, such as `01;31`. Erasing the rest of the row keeps a background
    /// colour from running on.
    fn as_grep(parameters: &str, erases: bool) -> Self {
        let erase = if erases { "\x1b[K" } else { "" };
        if parameters.is_empty() {
            Self::default()
        } else {
            Self::new(format!("\x1b[{parameters}m{erase}"), &format!("\x1b[m{erase}"))
        }
    }

    pub fn is_plain(&self) -> bool {
        self.start.is_empty()
    }

    #[inline]
    pub fn start(&self, out: &mut OutputBuffer) {
        if !self.is_plain() {
            put_sequence(out, &self.start);
        }
    }

    #[inline]
    pub fn end(&self, out: &mut OutputBuffer) {
        if !self.is_plain() {
            put_sequence(out, &self.end);
        }
    }

    #[inline]
    pub fn paint(&self, out: &mut OutputBuffer, text: &[u8]) {
        self.start(out);
        out.put(text);
        self.end(out);
    }
}

#[inline(never)]
fn put_sequence(out: &mut OutputBuffer, sequence: &str) {
    out.put(sequence.as_bytes());
}

/// The default palette has no colours.
#[derive(Clone, Debug, Default)]
pub(crate) struct Palette {
    pub selected_match: Color,
    pub context_match: Color,
    pub selected_line: Color,
    pub context_line: Color,
    pub file_name: Color,
    pub line_number: Color,
    pub byte_offset: Color,
    pub separator: Color,
}

impl Palette {
    /// Grep's colours, changed by a value of `GREP_COLORS`. As in grep, reading stops at the first malformed entry.
    pub fn new(grep_colors: &str, invert: bool) -> Self {
        let mut values = [
            ("ms", "01;31"),
            ("mc", "01;31"),
            ("sl", ""),
            ("cx", ""),
            ("fn", "35"),
            ("ln", "32"),
            ("bn", "32"),
            ("se", "36"),
        ];
        let mut erases = true;
        let mut reverses = false;
        for entry in grep_colors.split(':') {
            let (name, value) = entry.split_once('=').map_or((entry, None), |(name, value)| (name, Some(value)));
            if value.is_some_and(|value| name.is_empty() || !value.bytes().all(|b| b.is_ascii_digit() || b == b';')) {
                break;
            }
            erases &= name != "ne";
            reverses |= name == "rv";
            for (key, old) in &mut values {
                if *key == name || name == "mt" && key.starts_with('m') {
                    *old = value.unwrap_or(old);
                }
            }
        }
        let [
            selected_match,
            context_match,
            mut selected_line,
            mut context_line,
            file_name,
            line_number,
            byte_offset,
            separator,
        ] = values.map(|(_, parameters)| Color::as_grep(parameters, erases));
        if reverses && invert {
            std::mem::swap(&mut selected_line, &mut context_line);
        }
        Self {
            selected_match,
            context_match,
            selected_line,
            context_line,
            file_name,
            line_number,
            byte_offset,
            separator,
        }
    }

    /// Whether the text of a line gets any colour.
    pub fn colors_text(&self) -> bool {
        [&self.selected_match, &self.context_match, &self.selected_line, &self.context_line]
            .iter()
            .any(|c| !c.is_plain())
    }
}
