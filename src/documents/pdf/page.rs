//! Reads one page.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use hayro_interpret::hayro_syntax::content::TypedIter;
use hayro_interpret::hayro_syntax::page::Page;
use hayro_interpret::kurbo::Rect;
use hayro_interpret::{
    Context, InterpreterCache, InterpreterSettings, InterpreterWarning, RenderContent, TransformExt, interpret,
    interpret_page,
};

use super::device::GlyphCollector;
use super::lines::{self, TextLine};
use super::{streams, strings};
use crate::contain::contain;

/// A page with no text and more paths than this has a drawing, or text that was turned into outlines.
const MAX_RULES: usize = 20;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum PageContent {
    #[default]
    Text,
    Pictures,
    UnnamedGlyphs,
    Damaged,
}

pub(super) enum PageTrouble {
    Damaged,
    TooLarge,
    Endless,
}

#[derive(Default)]
pub(super) struct PageText {
    pub lines: Vec<TextLine>,
    /// Comments, and the values of fields, that the page does not draw.
    pub notes: Vec<String>,
    pub content: PageContent,
}

impl PageText {
    pub fn footprint(&self) -> usize {
        let lines = self.lines.iter().map(|line| size_of_val(line) + line.text.len());
        lines.chain(self.notes.iter().map(String::len)).sum()
    }
}

pub(super) fn read<'a>(
    page: &Page<'a>,
    cache: &InterpreterCache<'a>,
    deadline: Instant,
) -> Result<PageText, PageTrouble> {
    if Instant::now() > deadline {
        return Err(PageTrouble::Endless);
    }
    let (operators, is_whole) = contain(|| streams::content(page)).ok_or(PageTrouble::Damaged)??;
    let lacks_font = Arc::new(AtomicBool::new(false));
    let noted = Arc::clone(&lacks_font);
    let settings = InterpreterSettings {
        render_content: RenderContent::ANNOTATIONS,
        warning_sink: Arc::new(move |warning| {
            _ = noted.fetch_or(matches!(warning, InterpreterWarning::UnsupportedFont), Relaxed)
        }),
        ..InterpreterSettings::default()
    };
    let mut collector = GlyphCollector::new(deadline);
    let notes = contain(|| {
        let (width, height) = page.render_dimensions();
        let bounds = Rect::new(0.0, 0.0, width.into(), height.into());
        let mut context = Context::new(page.initial_transform(true).to_kurbo(), bounds, cache, page.xref(), settings);
        interpret(TypedIter::new(&operators), page.resources(), &mut context, &mut collector);
        interpret_page(page, &mut context, &mut collector);
        let mut room = streams::MAX_STREAM_BYTES as usize;
        Vec::from_iter(
            strings::annotations(page)
                .take_while(|note| room.checked_sub(note.len()).map(|left| room = left).is_some()),
        )
    });
    if collector.is_endless {
        return Err(PageTrouble::Endless);
    }
    let GlyphCollector { glyphs, images, paths, unnamed, unnamed_letters, .. } = collector;
    let content = match glyphs.all.len() {
        _ if notes.is_none() || !is_whole => PageContent::Damaged,
        drawn if 2 * unnamed > drawn && 3 * unnamed_letters < unnamed => PageContent::UnnamedGlyphs,
        0 if lacks_font.load(Relaxed) => PageContent::UnnamedGlyphs,
        0 if images > 0 || paths > MAX_RULES => PageContent::Pictures,
        _ => PageContent::Text,
    };
    let mut notes = notes.unwrap_or_default();
    notes.retain(|note| !glyphs.text.contains(&note.replace(char::is_whitespace, "")));
    Ok(PageText { lines: lines::of(&glyphs), notes, content })
}
