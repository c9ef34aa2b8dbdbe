//! Reads OpenDocument texts, presentations and spreadsheets.

use std::io;

use super::flow::{ElementRole, TextFlow, WhiteSpace};
use super::xml::{Element, Package, XmlEvent};
use crate::documents::writer::{DocumentWriter, too_large};
use crate::input::{MAX_DOCUMENT_BYTES, Part};

/// Programs fill a sheet to its edges with empty cells, but none has more columns or rows than this.
const MAX_COLUMNS: usize = 16 << 10;
const MAX_ROWS: usize = 16 << 20;

fn role_of(element: Element) -> ElementRole {
    match element.name() {
        "p" | "h" => ElementRole::TextParagraph,
        "table-row" => ElementRole::Row,
        "table-cell" | "covered-table-cell" => ElementRole::Cell,
        "note" | "annotation" | "text-box" | "custom-shape" => ElementRole::Aside,
        "s" | "line-break" => ElementRole::Character(' '),
        "tab" => ElementRole::Character('\t'),
        // Deleted text, a picture's data and description, guides to pronunciation, and the patterns of an index's entries.
        "tracked-changes" | "binary-data" | "desc" | "ruby-text" | "table-of-content-source" => ElementRole::Hidden,
        _ => ElementRole::Other,
    }
}

/// A cell's value, unless that is its text.
fn value_of(cell: Element) -> Option<String> {
    let value = match &*cell.attribute("value-type")? {
        "float" | "currency" | "percentage" => cell.attribute("value")?.into(),
        "boolean" => cell.attribute("boolean-value")?.to_uppercase(),
        "date" => cell.attribute("date-value")?.trim_end_matches("T00:00:00").into(),
        _ => return None,
    };
    Some(value)
}

/// Reads a spreadsheet's rows. The text of each cell, and of the comments on it, comes from a flow.
#[derive(Default)]
struct Rows {
    row: u64,
    row_count: usize,
    line: String,
    comments: String,
    /// How many tabs are due before the next value.
    gap: usize,
    cell_count: usize,
    value: Option<String>,
    cell: Option<TextFlow>,
    comment: Option<TextFlow>,
}

impl Rows {
    fn end_cell(&mut self, text: &str) -> io::Result<()> {
        let value = self.value.take().unwrap_or_else(|| text.trim_end().replace(['\n', '\t'], " "));
        if value.is_empty() {
            self.gap = MAX_COLUMNS.min(self.gap + self.cell_count);
            return Ok(());
        } else if (self.line.len() + (value.len() + 1) * self.cell_count) as u64 > MAX_DOCUMENT_BYTES {
            return Err(too_large());
        }
        for _ in 0..self.cell_count {
            self.line.extend(std::iter::repeat_n('\t', std::mem::replace(&mut self.gap, 1)));
            self.line.push_str(&value);
        }
        Ok(())
    }

    fn end_row(&mut self, writer: &mut DocumentWriter) -> io::Result<()> {
        let sheet = Part::Sheet(writer.0.sheets.len().saturating_sub(1) as u32);
        let (line, comments) = (std::mem::take(&mut self.line), std::mem::take(&mut self.comments));
        let rows = self.row + 1..=self.row + self.row_count as u64;
        for row in rows.take_while(|_| !line.is_empty() || !comments.is_empty()) {
            writer.mark(sheet, row);
            [&*line].into_iter().chain(comments.lines()).try_for_each(|line| writer.line(line))?;
        }
        (self.row, self.gap) = (self.row + self.row_count as u64, 0);
        Ok(())
    }

    fn add(&mut self, node: XmlEvent, writer: &mut DocumentWriter) -> io::Result<()> {
        let flow = || TextFlow::new(role_of, WhiteSpace::Collapsed);
        match (node, self.comment.as_mut().or(self.cell.as_mut())) {
            (XmlEvent::Start(element), _) if matches!(element.name(), "annotation" | "shapes") => {
                self.comment = Some(flow())
            }
            (XmlEvent::End("annotation" | "shapes"), _) => {
                self.comments.extend(self.comment.take().map(|mut own| own.take_lines()))
            }
            (XmlEvent::End("table-cell" | "covered-table-cell"), _) => {
                let text = self.cell.take().map(|mut own| own.take_lines()).unwrap_or_default();
                self.end_cell(&text)?;
            }
            (_, Some(flow)) => flow.add(node)?,
            (XmlEvent::Start(element), None) => match element.name() {
                "table" => {
                    writer.0.sheets.push(element.attribute("name").unwrap_or_default().into());
                    self.row = 0;
                }
                "table-row" => self.row_count = element.number("number-rows-repeated").unwrap_or(1).min(MAX_ROWS),
                "table-cell" | "covered-table-cell" => {
                    self.cell_count = element.number("number-columns-repeated").unwrap_or(1).min(MAX_COLUMNS);
                    (self.value, self.cell) = (value_of(element), Some(flow()));
                }
                _ => {}
            },
            (XmlEvent::End("table-row"), None) => self.end_row(writer)?,
            _ => {}
        }
        Ok(())
    }
}

/// Headers and footers are kept with the styles of the pages.
fn write_headers(package: &mut Package, writer: &mut DocumentWriter) -> io::Result<()> {
    let is_header =
        |name: &str| matches!(name.split('-').next(), Some("header" | "footer")) && !name.ends_with("-style");
    let mut header = None;
    package.walk("styles.xml", |node| {
        match (node, &mut header) {
            (XmlEvent::Start(element), None)
                if is_header(element.name()) && element.attribute("display").is_none_or(|own| own != "false") =>
            {
                header = Some(TextFlow::new(role_of, WhiteSpace::Collapsed));
            }
            (XmlEvent::End(name), _) if is_header(name) => header = None,
            (_, Some(flow)) => flow.write(node, writer)?,
            _ => {}
        }
        Ok(())
    })
}

pub(super) fn read(package: &mut Package, writer: &mut DocumentWriter) -> io::Result<()> {
    let mut is_encrypted = false;
    if package.has("META-INF/manifest.xml") {
        package.elements("META-INF/manifest.xml", |element| is_encrypted |= element.name() == "encryption-data")?;
    }
    if is_encrypted {
        return Err(io::Error::other("the document needs a password"));
    }
    let mut flow = TextFlow::new(role_of, WhiteSpace::Collapsed);
    let mut rows = None;
    let mut slides = 0;
    package.walk("content.xml", |node| {
        match node {
            XmlEvent::Start(element) if element.name() == "spreadsheet" => rows = Some(Rows::default()),
            XmlEvent::Start(element) if element.name() == "page" => {
                slides += 1;
                writer.mark(Part::Page, slides);
            }
            _ => {}
        }
        match &mut rows {
            Some(rows) => rows.add(node, writer),
            None => flow.write(node, writer),
        }
    })?;
    if rows.is_some() {
        writer.mark(Part::Sheet(0), 0);
    }
    if slides == 0 && package.has("styles.xml") { write_headers(package, writer) } else { Ok(()) }
}
