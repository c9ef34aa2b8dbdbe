//! The device that hayro draws a page on. It keeps the glyphs, and only counts the rest.

use std::time::Instant;

use hayro_interpret::font::{self, GlyphRun};
use hayro_interpret::hayro_cmap::{BfString, WritingMode};
use hayro_interpret::hayro_syntax::object::Dict;
use hayro_interpret::kurbo::{BezPath, Rect, Vec2};
use hayro_interpret::{BlendMode, ClipPath, Device, DrawMode, DrawProps, Image, ImageDrawProps, SoftMask};

use super::glyph::{Glyph, Glyphs};
use super::strings::text_of;

/// A glyph's outline has this many units to the em.
const UNITS: f64 = 1000.0;
/// Forms that draw one another make a page without end, and each of them is clipped.
const MAX_CLIPS: usize = 500_000;
const MAX_GLYPHS: usize = 2_000_000;
const MAX_TEXT_BYTES: usize = 64 << 20;

pub(super) struct GlyphCollector {
    pub glyphs: Glyphs,
    pub images: usize,
    pub paths: usize,
    /// How many glyphs no font names, and how many of those have the codes of lower-case letters.
    pub unnamed: usize,
    pub unnamed_letters: usize,
    pub is_endless: bool,
    clips: usize,
    deadline: Instant,
    has_space: bool,
    /// Where the last run of glyphs starts among them all.
    last_run: usize,
    /// How deep marked content is nested, and at which depth it gave the text that its glyphs stand for.
    depth: usize,
    actual_text: Option<(usize, Option<String>)>,
}

impl GlyphCollector {
    pub fn new(deadline: Instant) -> Self {
        Self {
            glyphs: Glyphs::default(),
            images: 0,
            paths: 0,
            unnamed: 0,
            unnamed_letters: 0,
            is_endless: false,
            clips: 0,
            deadline,
            has_space: false,
            last_run: 0,
            depth: 0,
            actual_text: None,
        }
    }

    /// A device has no way to stop hayro but to unwind, which reaches the reader of the page.
    fn check_limits(&mut self) {
        let Glyphs { all, text } = &self.glyphs;
        if self.clips > MAX_CLIPS
            || all.len() > MAX_GLYPHS
            || text.len() > MAX_TEXT_BYTES
            || Instant::now() > self.deadline
        {
            self.is_endless = true;
            std::panic::resume_unwind(Box::new(()));
        }
    }

    fn push_text(&mut self, glyph: &font::Glyph) {
        let text = &mut self.glyphs.text;
        if let Some((_, actual)) = &mut self.actual_text {
            return text.extend(actual.take());
        }
        match glyph.as_unicode() {
            // A soft hyphen that is drawn is one that a reader sees.
            Some(BfString::Char('\u{ad}')) => text.push('-'),
            Some(BfString::Char(character)) => text.push(character),
            Some(BfString::String(characters)) => text.push_str(&characters),
            None => {
                // Old fonts, TeX's above all, mostly have Latin-1's codes, and their ligatures among its controls.
                let code = u8::try_from(glyph.char_code()).unwrap_or(0);
                self.unnamed += 1;
                self.unnamed_letters += usize::from(code.is_ascii_lowercase());
                match code {
                    0x0b..=0x0f | 0x1b..=0x1f => {
                        text.push_str(["ff", "fi", "fl", "ffi", "ffl"][usize::from(code & 0xf) - 0xb])
                    }
                    0x20..0x7f | 0xa0.. => text.push(code.into()),
                    _ => {}
                }
            }
        }
    }

    /// Drops a run that only draws the one before it again, for an outline or to look bold.
    fn drop_overprint(&mut self, start: usize) {
        let glyphs = &self.glyphs;
        let (before, run) = glyphs.all[self.last_run..].split_at(start - self.last_run);
        let is_same = |(a, b): (&Glyph, &Glyph)| {
            (a.x - b.x).abs().max((a.y - b.y).abs()) < 0.08 * a.size && glyphs.text_of(a) == glyphs.text_of(b)
        };
        if before.len() == run.len() && before.iter().zip(run).all(is_same) {
            self.glyphs.all.truncate(start);
        } else if !run.is_empty() {
            self.last_run = start;
        }
    }
}

fn advance(glyph: &font::Glyph) -> f64 {
    let units = match glyph {
        font::Glyph::Outline(outline) => outline.advance_width(),
        font::Glyph::Type3(drawn) => drawn.advance_width(),
    };
    units.map_or(0.5, |units| f64::from(units) / UNITS)
}

impl<'a> Device<'a> for GlyphCollector {
    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, _: &DrawMode) {
        let (Some(first), Some(last)) = (run.glyphs().first(), run.glyphs().last()) else { return };
        let [a, b, c, d, ..] = (props.transform * first.transform()).as_coeffs();
        let (right, up) = (Vec2::new(a, b) * UNITS, Vec2::new(c, d) * UNITS);
        let is_vertical = run.writing_mode() == WritingMode::Vertical;
        let along = if is_vertical { -up } else { right }.normalize();
        if !along.is_finite() {
            return;
        }
        let angle = ((along.atan2().to_degrees() / 5.0).round() as i16 * 5).rem_euclid(360);
        let mut size = up.dot(right.normalize().turn_90()).abs();
        // A font that stands in for another has each of its glyphs stretched to the width that it should have.
        let stretch = |glyph: &font::PositionedGlyph| glyph.transform().as_coeffs()[0];
        let em = if stretch(first) == stretch(last) { right.hypot() } else { size };
        if matches!(**first, font::Glyph::Type3(_)) {
            // A font of bitmaps may have any scale, so its widths say more of its size.
            let mean = em * run.glyphs().iter().map(|glyph| advance(glyph)).sum::<f64>() / run.glyphs().len() as f64;
            size = if (0.15 * size..1.5 * size).contains(&mean) { size } else { 2.0 * mean };
        }
        let start = self.glyphs.all.len();
        for glyph in run.glyphs() {
            let text_start = self.glyphs.text.len();
            self.push_text(glyph);
            if matches!(&self.glyphs.text[text_start..], " " | "\u{a0}" | "\t" | "\r" | "\n") {
                self.glyphs.text.truncate(text_start);
                self.has_space = true;
                continue;
            }
            let origin = (props.transform * glyph.transform().translation().to_point()).to_vec2();
            self.glyphs.all.push(Glyph {
                text: text_start as u32..self.glyphs.text.len() as u32,
                x: origin.dot(along) as f32,
                y: if is_vertical {
                    origin.dot(along.turn_90()) + size * advance(glyph) / -2.0
                } else {
                    origin.dot(along.turn_90())
                } as f32,
                width: if is_vertical { size } else { em * advance(glyph) } as f32,
                size: size as f32,
                angle,
                follows_space: std::mem::take(&mut self.has_space),
            });
            if self.glyphs.text.len() > MAX_TEXT_BYTES {
                break;
            }
        }
        self.drop_overprint(start);
        self.check_limits();
    }

    fn begin_marked_content(&mut self, _: &[u8], properties: Option<&Dict<'_>>) {
        self.depth += 1;
        let actual = properties.filter(|_| self.actual_text.is_none()).and_then(|own| text_of(own, "ActualText"));
        // An empty text hides what a reader can see, such as the number of a line.
        if let Some(text) = actual.filter(|text| !text.is_empty()) {
            self.actual_text = Some((self.depth, Some(text.replace('\u{ad}', "-"))));
        }
    }

    fn end_marked_content(&mut self) {
        self.actual_text.take_if(|(depth, _)| *depth == self.depth);
        self.depth = self.depth.saturating_sub(1);
    }

    fn draw_image(&mut self, _: Image<'a, '_>, _: ImageDrawProps<'a>) {
        self.images += 1;
    }

    fn draw_path(&mut self, _: &BezPath, _: DrawProps<'a>, _: &DrawMode) {
        self.paths += 1;
    }

    fn draw_rect(&mut self, _: &Rect, _: DrawProps<'a>, _: &DrawMode) {}

    fn push_clip_path(&mut self, _: &ClipPath) {
        self.clips += 1;
        self.check_limits();
    }

    fn push_clip_rect(&mut self, _: &Rect) {}

    fn pop_clip(&mut self) {}

    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'a>>, _: BlendMode, _: bool, _: bool) {}

    fn pop_transparency_group(&mut self) {}
}
