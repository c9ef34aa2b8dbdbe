//! Reads the cells of an Excel workbook.

use std::io;

use foldhash::{HashMap, HashSet};

use super::flow::{TextFlow, WhiteSpace};
use super::number_formats::{Epoch, NumberKind, shown};
use super::office::{relationships, role_of, write_prose};
use super::xml::{Element, Package, XmlEvent};
use crate::documents::writer::{DocumentWriter, too_large};
use crate::input::{MAX_DOCUMENT_BYTES, Part};

const MAX_COLUMNS: usize = 16 << 10;

/// What the cells of all the sheets refer to.
struct Workbook {
    /// The shared strings, end to end, and where each ends.
    strings: String,
    string_ends: Vec<usize>,
    styles: Vec<NumberKind>,
    epoch: Epoch,
}

/// A cell's text on one line. Control characters, a CR above all, are stored as `_x000D_`.
fn on_one_line(lines: &str) -> String {
    lines.trim_end_matches('\n').replace("_x000D_", "").replace(['\n', '\t'], " ")
}

/// The column, from 0, and the row of a reference such as `AB12`.
fn position(reference: &str) -> (Option<usize>, Option<u64>) {
    let (letters, digits) = reference.split_at(reference.bytes().take(3).take_while(u8::is_ascii_uppercase).count());
    (
        letters.bytes().fold(0usize, |column, letter| 26 * column + usize::from(letter - b'A') + 1).checked_sub(1),
        digits.parse().ok(),
    )
}

/// A header or a footer without its codes, such as `&C` for the centre and `&"Arial"` for a font.
fn without_codes(header: &str) -> String {
    let mut text = String::new();
    let mut rest = header.chars().peekable();
    while let Some(character) = rest.next() {
        match (character == '&').then(|| rest.next()).flatten() {
            None | Some('&') => text.push(character),
            Some('L' | 'C' | 'R') if !text.is_empty() => text.push('\t'),
            Some('"') => _ = rest.find(|&next| next == '"'),
            Some('K') => _ = rest.nth(5),
            Some('0'..='9') => while rest.next_if(char::is_ascii_digit).is_some() {},
            Some(_) => {}
        }
    }
    text
}

impl Workbook {
    fn read_strings(&mut self, package: &mut Package, part: &str) -> io::Result<()> {
        let mut flow = TextFlow::new(role_of, WhiteSpace::Kept);
        package.walk(part, |node| {
            flow.add(node)?;
            if let XmlEvent::End("si") = node {
                self.strings.push_str(&on_one_line(&flow.take_lines()));
                self.string_ends.push(self.strings.len());
            }
            Ok(())
        })
    }

    fn read_styles(&mut self, package: &mut Package, part: &str) -> io::Result<()> {
        let mut own_formats = HashMap::default();
        let mut is_for_cells = false;
        package.walk(part, |node| {
            match node {
                XmlEvent::Start(element) => match (element.name(), element.number("numFmtId").unwrap_or(0)) {
                    ("numFmt", id) => {
                        _ = own_formats
                            .insert(id, NumberKind::of_code(&element.attribute("formatCode").unwrap_or_default()))
                    }
                    ("cellXfs", _) => is_for_cells = true,
                    ("xf", id) if is_for_cells => {
                        self.styles.push(own_formats.get(&id).copied().unwrap_or(NumberKind::of_built_in(id)))
                    }
                    _ => {}
                },
                XmlEvent::End("cellXfs") => is_for_cells = false,
                _ => {}
            }
            Ok(())
        })
    }

    fn string(&self, number: usize) -> Option<&str> {
        let end = *self.string_ends.get(number)?;
        Some(&self.strings[number.checked_sub(1).map_or(0, |before| self.string_ends[before])..end])
    }
}

/// What a cell's stored value is.
#[derive(Clone, Copy)]
enum CellType {
    Number(NumberKind),
    SharedString,
    Boolean,
    Text,
}

struct Sheet<'a> {
    workbook: &'a Workbook,
    part: Part,
    row: u64,
    line: String,
    /// The column that the line has reached, and that of the current cell.
    written_column: usize,
    column: Option<usize>,
    cell_type: CellType,
    value: String,
    is_in_value: bool,
    is_phonetic: bool,
}

impl Sheet<'_> {
    fn start(&mut self, element: Element) {
        match element.name() {
            "row" => {
                self.row = element.number("r").map_or(self.row + 1, |row| row as u64);
                (self.written_column, self.column) = (0, None);
            }
            "c" => {
                let next = self.column.map_or(0, |last| last + 1);
                self.column =
                    Some(element.attribute("r").and_then(|own| position(&own).0).unwrap_or(next).min(MAX_COLUMNS));
                let style = element.number("s").and_then(|style| self.workbook.styles.get(style));
                self.cell_type = match element.attribute("t").as_deref() {
                    None | Some("n") => CellType::Number(style.copied().unwrap_or(NumberKind::Plain)),
                    Some("s") => CellType::SharedString,
                    Some("b") => CellType::Boolean,
                    Some(_) => CellType::Text,
                };
            }
            "rPh" => self.is_phonetic = true,
            name => self.is_in_value = !self.is_phonetic && (matches!(name, "v" | "t") || is_header(name)),
        }
    }

    fn end_cell(&mut self) -> io::Result<()> {
        let column = self.column.unwrap_or(0);
        let gap = column.saturating_sub(self.written_column).max(usize::from(!self.line.is_empty()));
        self.line.extend(std::iter::repeat_n('\t', gap));
        self.written_column = column;
        match self.cell_type {
            CellType::Number(kind) => {
                self.line.push_str(shown(&self.value, kind, self.workbook.epoch).as_ref().unwrap_or(&self.value))
            }
            CellType::Boolean => self.line.push_str(if self.value == "0" { "FALSE" } else { "TRUE" }),
            CellType::Text => self.line.push_str(&on_one_line(&self.value)),
            CellType::SharedString => {
                let string = self.value.trim().parse().ok().and_then(|number| self.workbook.string(number));
                self.line.push_str(string.ok_or_else(|| io::Error::other("a cell names a string that is not there"))?);
            }
        }
        if self.line.len() as u64 > MAX_DOCUMENT_BYTES { Err(too_large()) } else { Ok(()) }
    }

    fn add(&mut self, node: XmlEvent, writer: &mut DocumentWriter) -> io::Result<()> {
        match node {
            XmlEvent::Start(element) => self.start(element),
            XmlEvent::Text(text) if self.is_in_value => self.value.push_str(text),
            XmlEvent::Text(_) => {}
            XmlEvent::End("c") if !self.value.is_empty() => {
                self.end_cell()?;
                self.value.clear();
            }
            XmlEvent::End("row") if !self.line.is_empty() => {
                writer.mark(self.part, self.row);
                writer.line(&self.line)?;
                self.line.clear();
            }
            XmlEvent::End(name) if is_header(name) => {
                writer.mark(self.part, 0);
                writer.line(&without_codes(&std::mem::take(&mut self.value)))?;
                self.is_in_value = false;
            }
            XmlEvent::End(name) => (self.is_in_value, self.is_phonetic) = (false, self.is_phonetic && name != "rPh"),
        }
        Ok(())
    }
}

fn is_header(name: &str) -> bool {
    matches!(name, "oddHeader" | "oddFooter" | "evenHeader" | "evenFooter" | "firstHeader" | "firstFooter")
}

fn write_comments(package: &mut Package, part: &str, sheet: Part, writer: &mut DocumentWriter) -> io::Result<()> {
    let mut flow = TextFlow::new(role_of, WhiteSpace::Kept);
    package.walk(part, |node| {
        if let XmlEvent::Start(element) = node
            && let Some(reference) = element.attribute("ref")
        {
            writer.mark(sheet, position(&reference).1.unwrap_or(0));
        }
        flow.write(node, writer)
    })
}

pub(super) fn read(package: &mut Package, main: &str, writer: &mut DocumentWriter) -> io::Result<()> {
    let related = relationships(package, main)?;
    let mut workbook =
        Workbook { strings: String::new(), string_ends: Vec::new(), styles: Vec::new(), epoch: Epoch::Of1900 };
    for own in &related {
        match &*own.kind {
            "sharedStrings" if package.has(&own.part) => workbook.read_strings(package, &own.part)?,
            "styles" => workbook.read_styles(package, &own.part)?,
            _ => {}
        }
    }
    let parts = HashMap::from_iter(related.iter().map(|own| (&*own.id, &*own.part)));
    let mut sheets = Vec::new();
    package.elements(main, |element| match element.name() {
        "workbookPr" if matches!(element.attribute("date1904").as_deref(), Some("1" | "true")) => {
            workbook.epoch = Epoch::Of1904
        }
        "sheet" => sheets.extend(
            element.attribute("name").map(String::from).zip(element.relationship().and_then(|id| parts.get(&*id))),
        ),
        _ => {}
    })?;
    let mut seen = HashSet::default();
    for ((name, part), index) in sheets.into_iter().zip(0..) {
        writer.0.sheets.push(name);
        let mut sheet = Sheet {
            workbook: &workbook,
            part: Part::Sheet(index),
            row: 0,
            line: String::new(),
            written_column: 0,
            column: None,
            cell_type: CellType::Text,
            value: String::new(),
            is_in_value: false,
            is_phonetic: false,
        };
        package.walk(part, |node| sheet.add(node, writer))?;
        for own in relationships(package, part)? {
            // What is in no row, such as a text box, has the number 0.
            writer.mark(sheet.part, 0);
            match &*own.kind {
                "comments" => write_comments(package, &own.part, sheet.part, writer)?,
                "drawing" => write_prose(package, &own.part, &mut seen, writer)?,
                _ => {}
            }
        }
    }
    Ok(())
}
