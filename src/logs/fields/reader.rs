//! Reads some named fields from one line after another.

use super::escapes::decode;
use super::shapes::Shapes;
use super::value::RawValue;
use super::{access_log, json, logfmt};

/// How many of a line's braces are tried as the start of its object. It keeps the time linear.
const MOST_BRACES: usize = 8;

/// The names of the fields of a line, for a message.
pub(crate) fn names_in(line: &[u8]) -> Vec<Vec<u8>> {
    let mut names = Vec::<Vec<u8>>::new();
    let brace = FieldReader::new([]).read_json(line);
    let access = access_log::parse(line);
    names.extend(access.iter().flat_map(|_| access_log::FIELDS.map(|(name, _)| name.into())));
    let pairs =
        access.map_or(0, |access| access.start_of_pairs(line).unwrap_or(line.len()))..brace.unwrap_or(line.len());
    logfmt::for_each_pair(line, pairs, &mut |before, _| names.push(before.key().into()));
    brace.and_then(|brace| json::for_each_member(line, brace, |name, _| names.push(name.into())));
    names
}

pub(crate) struct FieldReader<'a> {
    /// No two are the same.
    names: Vec<&'a [u8]>,
    /// For each name as it was given, its place in `names`.
    places: Vec<usize>,
    values: Vec<Option<RawValue>>,
    /// For each name, the field that it is in an access log.
    access_fields: Vec<Option<access_log::Field>>,
    /// The values in a line's object, while the pairs before it are read.
    in_object: Vec<Option<RawValue>>,
    scratch: json::JsonScratch,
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
            access_fields: names.iter().map(|name| access_log::Field::named(name)).collect(),
            in_object: Vec::new(),
            names,
            places,
            scratch: Default::default(),
            shapes: Shapes::default(),
            decoded: Vec::new(),
        }
    }

    /// How many names it was given.
    pub fn len(&self) -> usize {
        self.places.len()
    }

    /// Finds the fields of a line, which comes without its terminator.
    #[inline]
    pub fn read(&mut self, line: &[u8]) {
        match self.read_json(line) {
            Some(0) => {}
            Some(brace) => {
                self.in_object.clone_from(&self.values);
                self.read_text(&line[..brace]);
                self.values.iter_mut().zip(&self.in_object).for_each(|(value, later)| *value = later.or(*value));
            }
            None => self.read_text(line.strip_suffix(b"\r").unwrap_or(line)),
        }
    }

    #[inline]
    fn read_text(&mut self, text: &[u8]) {
        let Self { names, values, access_fields, .. } = self;
        let mut start = 0;
        if access_fields.iter().any(Option::is_some)
            && let Some(access) = access_log::parse(text)
        {
            for (value, field) in values.iter_mut().zip(access_fields) {
                *value = field.and_then(|field| access.value(text, field));
            }
            let Some(pairs) = access.start_of_pairs(text) else { return };
            start = pairs;
        }
        logfmt::for_each_pair(text, start..text.len(), &mut |before, value| {
            if let Some(own) = names.iter().position(|name| before.has_key(name)) {
                values[own] = Some(value);
            }
        });
    }

    /// Finds the fields of the JSON object that ends a line and is no pair's value, and says where that starts.
    #[inline(always)]
    pub fn read_json(&mut self, line: &[u8]) -> Option<usize> {
        self.values.fill(None);
        if line.starts_with(b"{") && self.read_object(line, 0) {
            return Some(0);
        }
        let rest = line.get(1..).filter(|rest| rest.trim_ascii_end().ends_with(b"}"))?;
        let mut braces = memchr::memchr_iter(b'{', rest).take(MOST_BRACES).map(|length| length + 1);
        let brace = braces.find(|&brace| self.read_object(line, brace)).filter(|&brace| line[brace - 1] != b'=');
        if brace.is_none() {
            self.values.fill(None);
        }
        brace
    }

    #[inline]
    fn read_object(&mut self, line: &[u8], start: usize) -> bool {
        let Self { names, values, scratch, shapes, .. } = self;
        if shapes.read(line, start, values) {
            return true;
        }
        let is_object = json::Search { text: line, names, values, scratch }.whole_object(start);
        if is_object {
            shapes.learn(line, start, values);
        } else {
            values.fill(None);
        }
        is_object
    }

    /// The value that the name with this number has in the line that was read last, with its escapes decoded.
    #[inline(always)]
    pub fn value<'v>(&'v mut self, line: &'v [u8], name: usize) -> Option<&'v [u8]> {
        let value = self.values[self.places[name]]?;
        Some(if value.has_escapes { decode(value.bytes(line), &mut self.decoded) } else { value.bytes(line) })
    }
}
