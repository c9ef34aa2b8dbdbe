//! Reads some named fields from one line after another.

use super::escapes::decode;
use super::shapes::Shapes;
use super::value::RawValue;
use super::{json, logfmt};

pub(crate) struct FieldReader<'a> {
    /// No two are the same.
    names: Vec<&'a [u8]>,
    /// For each name as it was given, its place in `names`.
    places: Vec<usize>,
    values: Vec<Option<RawValue>>,
    scratch: json::Scratch,
    shapes: Shapes,
    decoded: Vec<u8>,
}

impl<'a> FieldReader<'a> {
    pub fn new(given: impl IntoIterator<Item = &'a [u8]>) -> Self {
        let mut names = Vec::new();
        let place = |name| {
            names.iter().position(|&known| known == name).unwrap_or_else(|| {
                names.push(name);
                names.len() - 1
            })
        };
        let places = given.into_iter().map(place).collect();
        Self {
            values: vec![None; names.len()],
            names,
            places,
            scratch: Default::default(),
            shapes: Shapes::default(),
            decoded: Vec::new(),
        }
    }

    /// Finds the fields of a line, which comes without its terminator.
    #[inline]
    pub fn read(&mut self, line: &[u8]) {
        if !self.read_json(line) {
            self.values.fill(None);
            logfmt::search(line.strip_suffix(b"\r").unwrap_or(line), &self.names, &mut self.values);
        }
    }

    /// The same if the line is a JSON object from its first brace on. Says whether it is.
    #[inline]
    pub fn read_json(&mut self, line: &[u8]) -> bool {
        self.values.fill(None);
        let Self { names, values, scratch, shapes, .. } = self;
        let brace = if line.starts_with(b"{") { Some(0) } else { memchr::memchr(b'{', line) };
        let Some(start) = brace else { return false };
        if shapes.read(line, start, values) {
            return true;
        }
        let is_object = json::Search { text: line, names, values, scratch }.whole_object(start);
        if is_object {
            shapes.learn(line, start, values);
        }
        is_object
    }

    /// The value that the name with this number has in the line that was read last, with its escapes decoded.
    #[inline]
    pub fn value<'v>(&'v mut self, line: &'v [u8], name: usize) -> Option<&'v [u8]> {
        let value = self.values[self.places[name]]?;
        Some(if value.has_escapes { decode(value.bytes(line), &mut self.decoded) } else { value.bytes(line) })
    }
}
