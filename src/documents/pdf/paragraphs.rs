//! Joins printed lines into paragraphs, across columns and pages too. Where it is in doubt it joins them, since a
//! phrase that a wrong break cuts is not found.

use std::collections::BTreeMap;
use std::io;

use super::lines::{TextLine, is_unspaced};
use super::page::PageText;
use crate::documents::document::Joint;
use crate::documents::writer::DocumentWriter;
use crate::input::Part;

/// Lines further apart than this many ems are never in one block.
const MAX_LEADING: f32 = 2.6;
/// A narrower line, in ems, is more likely a label or an address than part of a wrapped paragraph.
const LEAST_COLUMN: f32 = 7.0;

/// How a line follows the one before it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Link {
    NewParagraph,
    SameParagraph,
    NextCell,
}

#[derive(Clone, Copy)]
struct Placed<'a> {
    line: &'a TextLine,
    page: u64,
    /// The right edge of the lines above and below it.
    column_right: f32,
    link: Link,
}

type Paragraph<'a> = Vec<Placed<'a>>;

fn has_same_size(a: &TextLine, b: &TextLine) -> bool {
    a.angle == b.angle && a.size.max(b.size) < 1.14 * a.size.min(b.size)
}

/// How many ems `b` is below `a`, if it is the next line of their column.
fn leading(a: &TextLine, b: &TextLine) -> Option<f32> {
    let ems = (b.y - a.y) / a.size.max(b.size);
    (a.angle == b.angle && ems > 0.0 && ems < MAX_LEADING && b.left < a.right && a.left < b.right + 4.0 * a.size)
        .then_some(ems)
}

fn ends_sentence(line: &TextLine) -> bool {
    line.text
        .trim_end_matches(['"', '\'', '”', '’', '“', '»', ')'])
        .ends_with(['.', '!', '?', ':', '。', '！', '？', '：'])
}

/// Whether the words alone show that one line goes on in the other.
fn reads_on(a: &TextLine, b: &TextLine) -> bool {
    !ends_sentence(a) && (b.text.starts_with(char::is_lowercase) || a.text.ends_with([',', '-', '\u{2010}']))
}

/// Whether the first word of `b` would not have fitted on the line before it.
fn is_wrapped(a: &Placed, b: &TextLine) -> bool {
    let TextLine { left, right, size, .. } = *a.line;
    // Text that is not justified may be wrapped early, to make its lines even.
    let slack = if ends_sentence(a.line) { size } else { 0.2 * (a.column_right - left) };
    right + b.first_word_width + slack > a.column_right && right - left > LEAST_COLUMN * size
}

/// The commonest of some numbers, to the nearest twentieth.
fn mode(numbers: impl Iterator<Item = (f32, usize)>) -> Option<f32> {
    let mut weights = BTreeMap::<i32, usize>::new();
    numbers.for_each(|(number, weight)| *weights.entry((number * 20.0).round() as i32).or_default() += weight);
    weights.into_iter().max_by_key(|&(_, weight)| weight).map(|(number, _)| number as f32 / 20.0)
}

/// How the document's body is set.
struct Style {
    size: f32,
    leading: f32,
}

impl Style {
    fn of(pages: &[PageText]) -> Self {
        let pairs = pages.iter().flat_map(|page| page.lines.windows(2)).filter(|pair| reads_on(&pair[0], &pair[1]));
        let lines = pages.iter().flat_map(|page| &page.lines);
        Self {
            size: mode(lines.map(|line| (line.size, line.text.len()))).unwrap_or(0.0),
            leading: mode(pairs.filter_map(|pair| Some((leading(&pair[0], &pair[1])?, pair[0].text.len()))))
                .unwrap_or(1.2),
        }
    }

    fn link(&self, paragraph: &[Placed], b: &TextLine) -> Link {
        let (Some(first), Some(last)) = (paragraph.first(), paragraph.last()) else { return Link::NewParagraph };
        let (first, a) = (first.line, last.line);
        let goes_on = match leading(a, b) {
            _ if a.angle != b.angle || b.text.starts_with(['•', '◦', '▪', '‣', '●', '■', '\u{f0b7}']) => {
                false
            }
            // A row's cells are drawn in turn, each from the row's top or about its middle.
            None if b.left > a.right
                && (first.y - a.size..a.y + a.size).contains(&b.y)
                && a.y - first.y < 12.0 * a.size =>
            {
                return Link::NextCell;
            }
            // The next column starts higher up, and to the right.
            None => b.y < a.y && b.left > a.left && has_same_size(a, b) && (reads_on(a, b) || is_wrapped(last, b)),
            Some(ems) if b.last_cell.is_some() => {
                ems < 1.3 * self.leading
                    && b.left > first.left + a.size
                    && b.left > a.last_cell.unwrap_or(a.left) - a.size
                    && reads_on(a, b)
            }
            Some(ems) if reads_on(a, b) => {
                let is_in_cell = a.last_cell.is_none_or(|cell| b.left > cell - a.size) || is_wrapped(last, b);
                ems < (1.35 * self.leading).max(1.9) && a.size.max(b.size) < 1.3 * a.size.min(b.size) && is_in_cell
            }
            Some(ems) if ends_sentence(a) => {
                let is_indented = paragraph.len() > 1 && b.left > a.last_cell.unwrap_or(a.left) + 0.7 * a.size;
                let is_next_row = a.last_cell.is_some_and(|cell| b.left < cell - a.size);
                ems < 1.15 * self.leading.max(1.2)
                    && has_same_size(a, b)
                    && is_wrapped(last, b)
                    && !is_indented
                    && !is_next_row
            }
            Some(ems) => {
                let is_in_cell = a.last_cell.is_none_or(|cell| b.left > cell - a.size);
                ems < 1.25 * self.leading.max(1.2) && has_same_size(a, b) && is_wrapped(last, b) && is_in_cell
            }
        };
        if goes_on { Link::SameParagraph } else { Link::NewParagraph }
    }

    /// Moves to the end the notes and numbers in a margin that were drawn between two lines of a sentence.
    fn margins_last<'a>(&self, mut rest: &'a [TextLine]) -> Vec<&'a TextLine> {
        const MAX_NOTE_LINES: usize = 8;
        let (mut body, mut margins) = (Vec::new(), Vec::new());
        while let Some(a) = rest.split_off_first() {
            let is_beside = |note: &&TextLine| {
                (note.right < a.left || note.left > a.right) && 2.0 * (note.right - note.left) < a.right - a.left
            };
            let (notes, after) = rest.split_at(rest.iter().take(MAX_NOTE_LINES).take_while(is_beside).count());
            let goes_on = |b: &TextLine| leading(a, b).is_some_and(|ems| ems < 1.1 * self.leading) && reads_on(a, b);
            if a.last_cell.is_none() && after.first().is_some_and(goes_on) {
                margins.extend(notes);
                rest = after;
            }
            body.push(a);
        }
        [body, margins].concat()
    }

    fn paragraphs<'a>(&self, lines: &'a [TextLine], page: u64) -> Vec<Paragraph<'a>> {
        let mut paragraphs = Vec::<Paragraph>::new();
        let lines = self.margins_last(lines);
        for block in lines.chunk_by(|a, b| leading(a, b).is_some()) {
            // One line that runs into the margin must not make the others seem short.
            let mut edges = Vec::from_iter(block.iter().map(|line| line.right));
            edges.sort_by(|a, b| b.total_cmp(a));
            let column_right = edges[edges.len() / 8];
            for &line in block {
                let link = self.link(paragraphs.last().map_or(&[], |last| last), line);
                let placed = Placed { line, page, column_right, link };
                match paragraphs.last_mut().filter(|_| link != Link::NewParagraph) {
                    Some(paragraph) => paragraph.push(placed),
                    None => paragraphs.push(vec![placed]),
                }
            }
        }
        paragraphs
    }
}

/// Knows running heads and page numbers by their height: on most pages that have a line there, it stands alone.
struct RunningHeads(BTreeMap<i32, [usize; 2]>);

impl RunningHeads {
    fn of(pages: &[Vec<Paragraph>]) -> Self {
        let mut heights = BTreeMap::<i32, [usize; 2]>::new();
        for paragraph in pages.iter().flatten() {
            let is_alone =
                paragraph.iter().all(|placed| (placed.line.y - paragraph[0].line.y).abs() < placed.line.size);
            paragraph
                .iter()
                .for_each(|placed| heights.entry(placed.line.y as i32).or_default()[usize::from(is_alone)] += 1);
        }
        Self(heights)
    }

    fn holds(&self, paragraph: &[Placed], pages: usize) -> bool {
        let line = paragraph[0].line;
        let [in_paragraphs, alone] = self.0[&(line.y as i32)];
        let is_usual = alone > 1 && alone >= 10 * in_paragraphs && 4 * alone >= pages;
        is_usual && (pages > 4 || !line.text.starts_with(char::is_lowercase))
            || paragraph.len() == 1 && !line.text.contains(char::is_alphabetic)
    }
}

/// Moves the first paragraph of a page to the end of the last of the page before, if it goes on from that.
fn join_across_pages(pages: &mut [Vec<Paragraph>], style: &Style) {
    let (margins, count) = (RunningHeads::of(pages), pages.len());
    let is_body = |paragraph: &Paragraph| {
        let size = paragraph.iter().map(|placed| placed.line.size).fold(0.0, f32::max);
        size > 0.93 * style.size && paragraph[0].line.angle == 0 && !margins.holds(paragraph, count)
    };
    for later in (1..count).rev() {
        let [before, after] = &mut pages[later - 1..=later] else { continue };
        let (Some(open), Some(next)) = (before.iter_mut().rfind(|own| is_body(own)), after.iter().position(is_body))
        else {
            continue;
        };
        let (last, first) = (&open[open.len() - 1], after[next][0].line);
        let is_indented = after[next].get(1).is_some_and(|second| first.left > second.line.left + 0.7 * first.size);
        let is_full = is_wrapped(last, first) && (open.len() > 1 || !ends_sentence(last.line)) && !is_indented;
        if has_same_size(last.line, first) && first.last_cell.is_none() && (reads_on(last.line, first) || is_full) {
            let mut rest = after.remove(next);
            rest[0].link = Link::SameParagraph;
            open.append(&mut rest);
        }
    }
}

/// A line without any hyphen that splits its last word, and the likelier and the other way in which it joins the next.
fn joints<'a>(line: &'a str, next: &str) -> (&'a str, Joint, Option<Joint>) {
    let word = line.rsplit(char::is_whitespace).next().unwrap_or_default();
    let next_word = next.split(char::is_whitespace).next().unwrap_or_default();
    if let Some(stem) = word.strip_suffix(['-', '\u{2010}']).filter(|stem| !stem.is_empty()) {
        let is_split = stem.ends_with(char::is_alphabetic)
            && (next.starts_with(char::is_lowercase)
                || !stem.contains(char::is_lowercase) && next.starts_with(char::is_alphabetic));
        let (written, other) = match next_word {
            "and" | "or" | "und" | "oder" | "bzw." | "sowie" | "и" | "или" => {
                (Joint::HyphenAndSpace, Joint::Nothing)
            }
            // A word that has hyphens of its own is mostly split at one of them.
            _ if is_split && !stem.contains('-') && !next_word.contains('-') => (Joint::Nothing, Joint::Hyphen),
            _ => (Joint::Hyphen, Joint::Nothing),
        };
        return (&line[..line.len() - word.len() + stem.len()], written, Some(other));
    }
    let is_inside_word = word.chars().count() > 1 && word.ends_with(['/', '_', '—', '–']);
    if is_inside_word || word.ends_with(is_unspaced) && next.starts_with(is_unspaced) {
        return (line, Joint::Nothing, Some(Joint::Space));
    }
    // An address or a name in code may be split at any of its punctuation.
    let may_be_inside_word = word.ends_with(is_unspaced)
        || !next.starts_with(char::is_alphanumeric)
        || word.ends_with(|last: char| last.is_ascii_punctuation() && last != ',')
            && !next.starts_with(char::is_uppercase);
    (line, Joint::Space, may_be_inside_word.then_some(Joint::Nothing))
}

fn write_paragraph(paragraph: &[Placed], writer: &mut DocumentWriter) -> io::Result<()> {
    for (number, Placed { line, page, .. }) in paragraph.iter().enumerate() {
        writer.mark(Part::Page, *page);
        match paragraph.get(number + 1) {
            Some(Placed { line: next, link: Link::SameParagraph, .. }) => {
                let (text, written, other) = joints(&line.text, &next.text);
                writer.push(text)?;
                writer.join(written, other);
            }
            Some(_) => writer.push(&line.text).and_then(|()| writer.push("\t"))?,
            None => writer.push(&line.text)?,
        }
    }
    writer.end_line();
    Ok(())
}

pub(super) fn write(pages: &[PageText], writer: &mut DocumentWriter) -> io::Result<()> {
    let style = Style::of(pages);
    let mut paragraphs =
        Vec::from_iter(pages.iter().zip(1..).map(|(page, number)| style.paragraphs(&page.lines, number)));
    join_across_pages(&mut paragraphs, &style);
    for ((page, paragraphs), number) in pages.iter().zip(paragraphs).zip(1..) {
        paragraphs.iter().try_for_each(|paragraph| write_paragraph(paragraph, writer))?;
        writer.mark(Part::Page, number);
        page.notes.iter().flat_map(|note| note.split(['\r', '\n'])).try_for_each(|line| writer.line(line))?;
    }
    Ok(())
}
