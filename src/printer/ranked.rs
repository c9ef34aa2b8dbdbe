//! The records of a search by words.

use super::format::{Format, Layout};
use super::json::string_or_bytes;
use super::marks::Marks;
use super::page::Page;
use super::record::{Line, Place, Role};

/// A document, shown by its best line.
pub(crate) struct Ranked<'a> {
    pub path: &'a [u8],
    pub score: f64,
    pub line: u64,
    pub text: &'a [u8],
    /// The words of the query in `text`.
    pub marks: &'a Marks,
}

pub(crate) struct RankedFormat<'a>(pub &'a Format);

impl RankedFormat<'_> {
    pub fn ranked(&self, page: &mut Page, ranked: &Ranked) {
        let Ranked { path, score, line, text, marks } = *ranked;
        if self.0.layout == Layout::Json {
            page.put(br#"{"path":"#);
            string_or_bytes(page, path);
            page.put(format!(r#","score":{score:.3},"line":{line},"text":"#).as_bytes());
            string_or_bytes(page, text);
            return page.put(b"}\n");
        }
        self.0.name(page, &self.0.subject(path, true, None), b':');
        self.0.palette.byte_offset.paint(page, format!("{score:.3}").as_bytes());
        self.0.punctuate(page, b':');
        self.0.palette.line_number.paint(page, line.to_string().as_bytes());
        self.0.punctuate(page, b':');
        self.0.body(
            page,
            text,
            &Line { role: Role::Selected, place: Place { line, column: 0, offset: 0 }, text, marks },
        );
        page.push(b'\n');
    }

    pub fn term(&self, page: &mut Page, term: &str, frequency: u64) {
        // A term is letters and digits, so it needs no escapes.
        let record = match self.0.layout {
            Layout::Json => format!("{{\"term\":\"{term}\",\"df\":{frequency}}}\n"),
            _ => format!("{term}: df {frequency}\n"),
        };
        page.put(record.as_bytes());
    }

    pub fn posting(&self, page: &mut Page, term: &str, path: &[u8], line: Option<u64>, positions: &[u64]) {
        let listed = |separator: &str| positions.iter().map(u64::to_string).collect::<Vec<_>>().join(separator);
        let frequency = positions.len();
        if self.0.layout == Layout::Json {
            page.put(format!(r#"{{"term":"{term}","path":"#).as_bytes());
            string_or_bytes(page, path);
            let line = line.map(|line| format!(r#","line":{line}"#)).unwrap_or_default();
            return page.put(format!("{line},\"tf\":{frequency},\"positions\":[{}]}}\n", listed(",")).as_bytes());
        }
        page.put(b"  ");
        self.0.name(page, &self.0.subject(path, true, None), b':');
        let line = line.map(|line| format!("{line}:")).unwrap_or_default();
        page.put(format!("{line} tf {frequency}, positions {}\n", listed(" ")).as_bytes());
    }
}
