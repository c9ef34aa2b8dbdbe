//! Prints rows of values and tables of counts: with tabs, as JSON, or on a terminal in columns with bars.

use std::io::{self, Write};

use bstr::ByteSlice;
use console::{Alignment, measure_text_width, pad_str};
use ssearch::ValueCounts;
use ssearch::command::results::{CountRow, ValueRow};

use super::buffer::OutputBuffer;
use super::escape::{escape_controls, printable};
use super::format::Format;
use super::json::json_text;
use super::label::InputLabel;

/// The columns of the longest bar.
const BAR_WIDTH: f64 = 40.0;
/// A longer value does not push the other rows' bars to the right.
const MAX_VALUE_WIDTH: usize = 60;

/// The values as the user spelt them.
#[derive(Clone, Debug, Default)]
pub(crate) struct ValueNames {
    pub keys: Vec<Vec<u8>>,
    pub aggregates: Vec<Vec<u8>>,
    pub fields: Vec<Vec<u8>>,
}

impl ValueNames {
    pub fn is_empty(&self) -> bool {
        self.keys.is_empty() && self.aggregates.is_empty() && self.fields.is_empty()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum CountStyle {
    #[default]
    Plain,
    Json,
    Bars,
}

fn json_member(name: &[u8], value: &[u8]) -> Vec<u8> {
    [&json_text(name.to_str_lossy().as_bytes())[..], b":", value].concat()
}

fn json_line(members: impl Iterator<Item = Vec<u8>>) -> Vec<u8> {
    [b"{", &bstr::join(",", members)[..], b"}\n"].concat()
}

/// Prints a row of `--fields`.
#[inline]
pub(super) fn row(out: &mut OutputBuffer, format: &Format, label: &InputLabel, row: &ValueRow) {
    if let Some(names) = &format.row_names {
        let path = label.is_shown.then(|| json_member(b"path", &json_text(&label.name)));
        let commit = label.commit.map(|commit| json_member(b"commit", &json_text(commit.hash.as_bytes())));
        let line = format.line_numbers.then(|| json_member(b"line_number", row.place.line.to_string().as_bytes()));
        let values = names
            .iter()
            .zip(row.values())
            .map(|(name, value)| json_member(name, &value.map_or(b"null".into(), json_text)));
        return out.put(&json_line(commit.into_iter().chain(path).chain(line).chain(values)));
    }
    if label.is_shown {
        escape_controls(&label.name, |part| out.put(part));
        out.push(b'\t');
    }
    if format.line_numbers {
        super::prefix::sheet_prefix(out, label, row.place);
        out.number(row.place.line);
        out.push(b'\t');
    }
    for (number, value) in row.values().enumerate() {
        if number > 0 {
            out.push(b'\t');
        }
        let value = value.unwrap_or_default();
        if format.escape_names { out.put(&printable(value)) } else { escape_controls(value, |part| out.put(part)) }
    }
    out.put(b"\n");
}

fn plain_line(row: &CountRow) -> Vec<u8> {
    let mut line = row.count.to_string().into_bytes();
    let aggregates = row.aggregates.iter().map(|aggregate| aggregate.as_deref().unwrap_or_default().as_bytes());
    for cell in aggregates.chain(row.values.iter().map(|value| &value[..])) {
        line.push(b'\t');
        escape_controls(cell, |part| line.extend_from_slice(part));
    }
    line.push(b'\n');
    line
}

fn json_count(row: &CountRow, names: &ValueNames) -> Vec<u8> {
    let values = match &row.values[..] {
        [] => None,
        [only] => Some(json_member(b"value", &json_text(only))),
        all => Some(json_member(
            b"values",
            &[b"[", &bstr::join(",", all.iter().map(|value| json_text(value)))[..], b"]"].concat(),
        )),
    };
    let aggregates = names.aggregates.iter().zip(&row.aggregates).map(|(name, aggregate)| match aggregate.as_deref() {
        None => json_member(name, b"null"),
        Some(number) if number.parse::<f64>().is_ok() => json_member(name, number.as_bytes()),
        Some(time) => json_member(name, &json_text(time.as_bytes())),
    });
    json_line(values.into_iter().chain([json_member(b"count", row.count.to_string().as_bytes())]).chain(aggregates))
}

/// A bar in eighths of a column. Only a size of zero or less has none.
fn bar(size: f64, greatest: f64) -> String {
    let eighths = (8.0 * BAR_WIDTH * size / greatest).ceil() as usize;
    "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8]
}

fn write_bars<'a, R: Iterator<Item = CountRow<'a>>>(
    rows: impl Fn() -> R,
    names: &ValueNames,
    out: &mut dyn Write,
) -> io::Result<()> {
    let shown = |text: &[u8]| printable(text).to_str_lossy().into_owned();
    let cells = |row: &CountRow| {
        let aggregates = row.aggregates.iter().map(|aggregate| aggregate.clone().unwrap_or_default());
        Vec::from_iter(
            [row.count.to_string()].into_iter().chain(aggregates).chain(row.values.iter().map(|value| shown(value))),
        )
    };
    let size = |row: &CountRow| match row.aggregates.first() {
        Some(first) => first.as_deref().map_or(0.0, |text| text.parse().unwrap_or(row.count as f64)),
        None => row.count as f64,
    };
    let heading = Vec::from_iter(
        ["count".into()].into_iter().chain(names.aggregates.iter().chain(&names.keys).map(|name| shown(name))),
    );
    let mut widths = Vec::from_iter(heading.iter().map(|name| measure_text_width(name)));
    let mut greatest = 0.0;
    for row in rows() {
        greatest = size(&row).max(greatest);
        widths
            .iter_mut()
            .zip(cells(&row))
            .for_each(|(width, cell)| *width = measure_text_width(&cell).min(MAX_VALUE_WIDTH).max(*width));
    }
    let mut write = |cells: &[String], bar: String| {
        let side = |column: usize| if column <= names.aggregates.len() { Alignment::Right } else { Alignment::Left };
        let padded = cells.iter().enumerate().map(|(column, cell)| pad_str(cell, widths[column], side(column), None));
        writeln!(out, "{}", Vec::from_iter(padded.chain([bar.into()])).join("  ").trim_end())
    };
    write(&heading, String::new())?;
    rows().try_for_each(|row| write(&cells(&row), bar(size(&row).max(0.0), greatest)))
}

impl CountStyle {
    pub fn write(
        self,
        counts: &ValueCounts,
        names: &ValueNames,
        top: Option<usize>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        match self {
            Self::Plain => counts.rows(top).try_for_each(|row| out.write_all(&plain_line(&row))),
            Self::Json => counts.rows(top).try_for_each(|row| out.write_all(&json_count(&row, names))),
            Self::Bars => write_bars(|| counts.rows(top), names, out),
        }
    }
}
