//! Results as bytes, in which form they wait to be sorted.

use std::ops::Range;

use crate::input::Part;
use crate::logs::Moment;
use crate::matcher::Replaced;
use crate::searcher::api::events::Counts;
use crate::searcher::api::item::{Item, Line, LinePart, Place, Role, ValueRow};
use crate::searcher::api::spans::MatchSpans;
use crate::words::varint;

const LINE: u8 = 0;
const MULTILINE: u8 = 1;
const LINE_PART: u8 = 2;
const VALUES: u8 = 3;

fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    varint::push(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// Each start is stored plus one, so that zero can end the list.
fn put_spans(out: &mut Vec<u8>, spans: impl Iterator<Item = Range<usize>>) {
    spans.flat_map(|span| [span.start + 1, span.end]).chain([0]).for_each(|number| varint::push(out, number as u64));
}

/// Appends a selected line, or a part of one. No other result has a time to be sorted by.
pub(crate) fn write(item: Item, time: Option<Moment>, out: &mut Vec<u8>) {
    let mut start = |kind, Place { line, column, offset, part }, text| {
        out.push(kind);
        let part = match part {
            Part::Sheet(index) => u64::from(index) + 2,
            _ => (part == Part::Page).into(),
        };
        // The nanoseconds are stored plus one, so that zero can stand for no time.
        let nanos = time.map_or(0, |time| u64::from(time.nanos) + 1);
        [line, column, offset, part, nanos].into_iter().for_each(|number| varint::push(out, number));
        time.iter().for_each(|time| varint::push(out, time.seconds as u64));
        put_bytes(out, text);
    };
    match item {
        Item::Line(line) => {
            start(if line.is_multiline { MULTILINE } else { LINE }, line.place, line.text);
            put_spans(out, line.spans.iter());
            put_bytes(out, line.spans.distances());
            put_bytes(out, line.replaced.map_or(&[], |replaced| &replaced.text));
            put_spans(out, line.replaced.into_iter().flat_map(|replaced| replaced.spans.iter().cloned()));
        }
        Item::LinePart(part) => {
            start(LINE_PART, part.place, part.text);
            put_spans(out, [part.span.clone()].into_iter());
        }
        Item::Values(row) => start(VALUES, row.place, row.encoded),
        _ => {}
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn number(&mut self) -> u64 {
        varint::pop(&mut self.0).unwrap_or(0)
    }

    fn bytes(&mut self) -> &'a [u8] {
        let length = self.number() as usize;
        self.0.split_off(..length).unwrap_or_default()
    }

    fn spans(&mut self) -> impl Iterator<Item = Range<usize>> {
        std::iter::from_fn(|| Some(self.number().checked_sub(1)? as usize..self.number() as usize))
    }
}

/// Calls `visitor` with each result that [`write`] has made these bytes of.
pub(crate) fn read_each(bytes: &[u8], visitor: &mut dyn FnMut(Item, Option<Moment>)) -> Counts {
    let mut reader = Reader(bytes);
    let mut counts = Counts::default();
    let mut spans = MatchSpans::default();
    let mut replaced = Replaced::default();
    while let Some(&kind) = reader.0.split_off_first() {
        let [line, column, offset, part, nanos] = [(); 5].map(|()| reader.number());
        let part =
            [Part::Whole, Part::Page].get(part as usize).copied().unwrap_or(Part::Sheet(part.saturating_sub(2) as u32));
        let place = Place { line, column, offset, part };
        let time = nanos.checked_sub(1).map(|nanos| Moment { seconds: reader.number() as i64, nanos: nanos as u32 });
        let mut visitor = |item: Item| visitor(item, time);
        let text = reader.bytes();
        let role = Role::Selected;
        counts.selected += 1;
        if kind == VALUES {
            visitor(Item::Values(&ValueRow { place, encoded: text, index: 0 }));
            continue;
        } else if kind == LINE_PART {
            let span = reader.spans().last().unwrap_or_default();
            counts.matches += 1;
            visitor(Item::LinePart(&LinePart { role, place, text, span, index: 0 }));
            continue;
        }
        spans.clear();
        for span in reader.spans() {
            counts.matches += 1;
            spans.add(span);
        }
        spans.distances.extend(reader.bytes());
        reader.bytes().clone_into(&mut replaced.text);
        replaced.spans.clear();
        replaced.spans.extend(reader.spans());
        let replaced = Some(&replaced).filter(|replaced| !replaced.spans.is_empty());
        visitor(Item::Line(&Line {
            role,
            place,
            text,
            spans: &spans,
            replaced,
            function: None,
            is_multiline: kind == MULTILINE,
            index: 0,
        }));
    }
    counts
}
