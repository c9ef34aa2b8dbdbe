//! Results to bytes: grep's format, ripgrep's, offsets, JSON, BED and colour.

mod bed;
mod buffer;
mod color;
mod escape;
mod format;
mod json;
mod label;
mod ranked;
mod render;
pub(crate) mod ripgrep;
mod shaped;
mod sort;
mod writer;

use std::io::Write;
use std::ops::ControlFlow;
use std::sync::Mutex;

pub(crate) use buffer::OutputBuffer;
pub(crate) use color::Palette;
pub(crate) use escape::printable;
pub(crate) use format::{Format, Layout};
pub(crate) use label::Names;
pub(crate) use ranked::{Ranked, RankedFormat};
use render::Renderer;
pub(crate) use shaped::Shaping;
use sort::Sorter;
pub(crate) use sort::{Sort, SortKey};
pub(crate) use writer::{Diagnostics, Messages, Outcome, Writer};

use crate::searcher::{ChunkResults, ChunkSink, Event};

/// The sink that prints. Workers format chunks side by side, and one writer puts them out in order.
pub(crate) struct Printer<'a, W: Write> {
    format: &'a Format,
    writer: Mutex<Writer<'a, W>>,
    sorter: Option<Mutex<Sorter>>,
}

impl<'a, W: Write> Printer<'a, W> {
    pub fn new(format: &'a Format, writer: Writer<'a, W>, sort: Option<Sort>) -> Self {
        Self { format, writer: writer.into(), sorter: sort.map(|sort| Sorter::new(sort).into()) }
    }

    pub fn into_writer(self) -> Writer<'a, W> {
        let mut writer = self.writer.into_inner().expect("no worker has panicked");
        if let Some(sorter) = self.sorter {
            // A failed write is noted in the writer's outcome.
            let _ = writer.write(sorter.into_inner().expect("no worker has panicked").into_sorted());
        }
        writer
    }
}

impl<W: Write + Send> ChunkSink for Printer<'_, W> {
    type Batch = Vec<u8>;

    fn render(&self, results: &mut ChunkResults, spill: &mut dyn FnMut(Vec<u8>)) -> Vec<u8> {
        let mut renderer = Renderer {
            format: self.format,
            label: self.format.label_for(results.input()),
            out: OutputBuffer::new(spill),
            spans: Vec::new(),
        };
        renderer.reserve(results.size_hint());
        results.visit(
            #[inline(always)]
            |item| renderer.item(item),
        );
        renderer.out.into_bytes()
    }

    fn footprint(batch: &Vec<u8>) -> usize {
        batch.capacity()
    }

    fn commit(&self, mut events: Vec<Event<Vec<u8>>>) -> ControlFlow<()> {
        if let Some(sorter) = &self.sorter {
            events = sorter.lock().expect("no worker panics").hold(events);
        }
        self.writer.lock().expect("no worker panics").write(events)
    }
}
