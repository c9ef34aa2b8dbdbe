//! A glyph on a page.

use std::ops::Range;

/// A drawn glyph. Its coordinates turn with its text, so that `x` runs along the line and `y` down from line to line.
#[derive(Clone)]
pub(super) struct Glyph {
    /// The glyph's characters, in the text of the page's glyphs.
    pub text: Range<u32>,
    pub x: f32,
    pub y: f32,
    pub width: f32,
    /// The size of its font.
    pub size: f32,
    /// The direction of its line, in degrees.
    pub angle: i16,
    /// Whether a space was drawn before it.
    pub follows_space: bool,
}

impl Glyph {
    pub fn end(&self) -> f32 {
        self.x + self.width
    }
}

/// A page's glyphs, in the order in which they were drawn, which is nearly always that of reading.
#[derive(Default)]
pub(super) struct Glyphs {
    pub all: Vec<Glyph>,
    pub text: String,
}

impl Glyphs {
    pub fn text_of(&self, glyph: &Glyph) -> &str {
        &self.text[glyph.text.start as usize..glyph.text.end as usize]
    }
}
