//! The results of a search by words.

use super::buffer::OutputBuffer;
use super::format::{Format, Layout};
use super::json::string_or_bytes;
use ssearch::command::results::{Posting, Role};
use ssearch::ranking::RankedDocument;

pub(crate) struct RankedFormat<'a>(pub &'a Format);

impl RankedFormat<'_> {
    pub fn document(
        &self,
        out: &mut OutputBuffer,
        RankedDocument { path, score, line, text, spans, .. }: &RankedDocument,
    ) {
        if self.0.layout == Layout::Json {
            out.put(br#"{"path":"#);
            string_or_bytes(out, path);
            out.put(format!(r#","score":{score:.3},"line":{line},"text":"#).as_bytes());
            string_or_bytes(out, text);
            return out.put(b"}\n");
        }
        self.0.name(out, &self.0.label(path, true, None), b':');
        self.0.palette.byte_offset.paint(out, format!("{score:.3}").as_bytes());
        self.0.punctuate(out, b':');
        self.0.palette.line_number.paint(out, line.to_string().as_bytes());
        self.0.punctuate(out, b':');
        self.0.body(out, text, Role::Selected, spans);
        out.push(b'\n');
    }

    pub fn term(&self, out: &mut OutputBuffer, term: &str, frequency: u64) {
        // A term is letters and digits, so it needs no escapes.
        let result = match self.0.layout {
            Layout::Json => format!("{{\"term\":\"{term}\",\"df\":{frequency}}}\n"),
            _ => format!("{term}: df {frequency}\n"),
        };
        out.put(result.as_bytes());
    }

    pub fn posting(&self, out: &mut OutputBuffer, term: &str, Posting { path, line, positions, .. }: &Posting) {
        let listed = |separator: &str| positions.iter().map(u64::to_string).collect::<Vec<_>>().join(separator);
        let frequency = positions.len();
        if self.0.layout == Layout::Json {
            out.put(format!(r#"{{"term":"{term}","path":"#).as_bytes());
            string_or_bytes(out, path);
            let line = line.map(|line| format!(r#","line":{line}"#)).unwrap_or_default();
            return out.put(format!("{line},\"tf\":{frequency},\"positions\":[{}]}}\n", listed(",")).as_bytes());
        }
        out.put(b"  ");
        self.0.name(out, &self.0.label(path, true, None), b':');
        let line = line.map(|line| format!("{line}:")).unwrap_or_default();
        out.put(format!("{line} tf {frequency}, positions {}\n", listed(" ")).as_bytes());
    }
}
