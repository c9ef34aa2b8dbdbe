//! Colours, as grep reads them from `GREP_COLORS` and writes them.

use super::buffer::OutputBuffer;

/// The parameters of an SGR escape sequence, such as `01;31`. If there are none, nothing is written.
#[derive(Clone, Debug, Default)]
pub(crate) struct Color {
    parameters: String,
    /// Whether to clear to the end of the line, so that a background colour does not run on.
    erases: bool,
}

impl Color {
    pub fn is_plain(&self) -> bool {
        self.parameters.is_empty()
    }

    #[inline(never)]
    fn sequence(&self, out: &mut OutputBuffer, parameters: &str) {
        out.put(b"\x1b[");
        out.put(parameters.as_bytes());
        out.put(if self.erases { b"m\x1b[K" } else { b"m" });
    }

    #[inline]
    pub fn start(&self, out: &mut OutputBuffer) {
        if !self.is_plain() {
            self.sequence(out, &self.parameters);
        }
    }

    #[inline]
    pub fn end(&self, out: &mut OutputBuffer) {
        if !self.is_plain() {
            self.sequence(out, "");
        }
    }

    #[inline]
    pub fn paint(&self, out: &mut OutputBuffer, text: &[u8]) {
        self.start(out);
        out.put(text);
        self.end(out);
    }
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
        ] = values.map(|(_, parameters)| Color { parameters: parameters.to_owned(), erases });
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
