//! Turns the paragraphs and tables of any of the formats into lines, given what each element is for.

use std::io;

use super::xml::{Element, XmlEvent};
use crate::documents::writer::{DocumentWriter, too_large};
use crate::input::MAX_DOCUMENT_BYTES;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ElementRole {
    /// The element ends a line, unless it is in a cell. What it holds is text only inside an [`ElementRole::Text`].
    Paragraph,
    Text,
    /// Both of those.
    TextParagraph,
    /// A paragraph in which each newline ends a line too.
    Preformatted,
    Row,
    Cell,
    /// A footnote or a text box, whose lines follow the paragraph that it interrupts.
    Aside,
    /// The element stands for a character.
    Character(char),
    /// Nothing in it can be seen.
    Hidden,
    Other,
}

/// Whether a run of white space in the XML is one space.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum WhiteSpace {
    Kept,
    Collapsed,
}

/// The main text, or an aside.
#[derive(Default)]
struct Story {
    line: String,
    /// The lines of the asides in that line, each with its newline.
    asides: String,
    /// How many elements of each kind are open.
    texts: usize,
    cells: usize,
    preformatted: usize,
}

pub(super) struct TextFlow {
    role_of: fn(Element) -> ElementRole,
    white_space: WhiteSpace,
    open: Vec<ElementRole>,
    story: Story,
    interrupted: Vec<Story>,
    /// Whole lines, each with its newline.
    finished: String,
}

impl TextFlow {
    pub fn new(role_of: fn(Element) -> ElementRole, white_space: WhiteSpace) -> Self {
        Self {
            role_of,
            white_space,
            open: Vec::new(),
            story: Story::default(),
            interrupted: Vec::new(),
            finished: String::new(),
        }
    }

    fn space(&mut self) {
        if self.story.line.ends_with(|last| last != ' ' && last != '\t') {
            self.story.line.push(' ');
        }
    }

    fn end_line(&mut self) {
        let Story { line, asides, cells: 0, .. } = &mut self.story else { return self.space() };
        let finished = self.interrupted.last_mut().map_or(&mut self.finished, |outer| &mut outer.asides);
        if !line.is_empty() {
            finished.extend([line, "\n"]);
        }
        finished.push_str(asides);
        line.clear();
        asides.clear();
    }

    fn text(&mut self, text: &str) {
        let (separators, collapses): (&[char], _) = match (self.story.preformatted, self.white_space) {
            (0, WhiteSpace::Collapsed) => (&[' ', '\t', '\r', '\n'], true),
            (0, WhiteSpace::Kept) => (&['\r', '\n'], true),
            _ => (&['\n'], false),
        };
        for (number, piece) in text.split(separators).enumerate() {
            match number {
                0 => {}
                _ if collapses => self.space(),
                _ => self.end_line(),
            }
            self.story.line.push_str(piece);
        }
    }

    fn start(&mut self, role: ElementRole) {
        match role {
            ElementRole::Paragraph | ElementRole::TextParagraph | ElementRole::Preformatted | ElementRole::Row => {
                self.end_line()
            }
            ElementRole::Aside => self.interrupted.push(std::mem::take(&mut self.story)),
            ElementRole::Character(character) => self.story.line.push(character),
            _ => {}
        }
        self.story.texts +=
            usize::from(matches!(role, ElementRole::Text | ElementRole::TextParagraph | ElementRole::Preformatted));
        self.story.cells += usize::from(role == ElementRole::Cell);
        self.story.preformatted += usize::from(role == ElementRole::Preformatted);
    }

    fn end(&mut self, role: ElementRole) {
        self.story.texts -=
            usize::from(matches!(role, ElementRole::Text | ElementRole::TextParagraph | ElementRole::Preformatted));
        self.story.cells -= usize::from(role == ElementRole::Cell);
        self.story.preformatted -= usize::from(role == ElementRole::Preformatted);
        match role {
            ElementRole::Paragraph | ElementRole::TextParagraph | ElementRole::Preformatted | ElementRole::Row => {
                self.end_line()
            }
            ElementRole::Cell => {
                self.story.line.truncate(self.story.line.trim_end_matches(' ').len());
                self.story.line.push('\t');
            }
            ElementRole::Aside => {
                self.end_line();
                self.story = self.interrupted.pop().unwrap_or_default();
                // A slide's text box interrupts no paragraph, and its lines must not wait for the next slide.
                if self.story.line.is_empty() && self.story.texts == 0 {
                    self.end_line();
                }
            }
            _ => {}
        }
    }

    pub fn add(&mut self, node: XmlEvent) -> io::Result<()> {
        let is_hidden = self.open.last() == Some(&ElementRole::Hidden);
        match node {
            XmlEvent::Start(element) => {
                let role = if is_hidden { ElementRole::Hidden } else { (self.role_of)(element) };
                self.open.push(role);
                self.start(role);
            }
            XmlEvent::End(_) => self.open.pop().into_iter().for_each(|role| self.end(role)),
            XmlEvent::Text(text) if self.story.texts > 0 && !is_hidden => self.text(text),
            XmlEvent::Text(_) => {}
        }
        if (self.story.line.len() + self.story.asides.len()) as u64 > MAX_DOCUMENT_BYTES {
            Err(too_large())
        } else {
            Ok(())
        }
    }

    /// The whole lines so far, each with its newline.
    pub fn take_lines(&mut self) -> String {
        std::mem::take(&mut self.finished)
    }

    /// Adds a node, and writes any lines that it finishes.
    pub fn write(&mut self, node: XmlEvent, writer: &mut DocumentWriter) -> io::Result<()> {
        self.add(node)?;
        if self.open.is_empty() {
            self.end_line();
        }
        if !self.finished.is_empty() {
            self.finished.lines().try_for_each(|line| writer.line(line))?;
            self.finished.clear();
        }
        Ok(())
    }
}
