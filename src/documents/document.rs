//! What has been read of a document.

use std::ops::Range;

use crate::input::{Mark, Place, Places};

/// What stands between two printed lines once they are one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Joint {
    Nothing,
    Space,
    Hyphen,
    HyphenAndSpace,
}

impl Joint {
    pub const ALL: [Self; 4] = [Self::Nothing, Self::Space, Self::Hyphen, Self::HyphenAndSpace];

    pub fn text(self) -> &'static [u8] {
        [&b""[..], b" ", b"-", b"- "][self as usize]
    }
}

/// The end of a printed line that can be read in two ways, such as a hyphen that may or may not be the word's own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Join {
    pub position: usize,
    /// The likelier reading, which the text has.
    pub written: Joint,
    pub other: Joint,
}

impl Join {
    pub fn range(self) -> Range<usize> {
        self.position..self.position + self.written.text().len()
    }
}

#[derive(Debug, Default)]
pub(crate) struct Document {
    /// UTF-8, in which each line has its newline.
    pub text: Vec<u8>,
    pub places: Places,
    /// The names of a spreadsheet's sheets.
    pub sheets: Vec<String>,
    /// In order.
    pub joins: Vec<Join>,
    /// Says how many pages have no text that can be read.
    pub notice: Option<String>,
    /// Why part of it could not be read.
    pub damage: Option<String>,
}

impl Document {
    /// Gives some joins, which are in order, their other readings.
    pub fn rejoin(&mut self, joins: &[Join]) {
        let mut text = Vec::with_capacity(self.text.len());
        let mut marks = self.places.0.iter_mut().peekable();
        let mut copied = 0;
        let last = Join { position: self.text.len(), written: Joint::Nothing, other: Joint::Nothing };
        for join in joins.iter().chain([&last]) {
            while let Some(mark) = marks.next_if(|mark| mark.position < join.position as u64) {
                let position = (mark.position + text.len() as u64).saturating_sub(copied as u64);
                *mark = Mark { position, offset: position, ..*mark };
            }
            text.extend(&self.text[copied..join.position]);
            text.extend(join.other.text());
            copied = join.range().end;
        }
        (self.text, self.joins) = (text, Vec::new());
    }

    /// The text of the line with this number, from 1, and the number that results there have.
    pub fn line(&self, number: u64) -> Option<(&[u8], u64)> {
        let mut lines = self.text.split(|&byte| byte == b'\n');
        let start: usize = lines.by_ref().take(number as usize - 1).map(|line| line.len() + 1).sum();
        Some((lines.next()?, self.places.relocate(Place { line: number, ..Place::default() }, start as u64).line))
    }
}
