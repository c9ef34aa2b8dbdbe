//! Results to bytes: grep's format, ripgrep's, offsets, JSON, BED and colour.

mod bed;
mod buffer;
mod color;
mod escape;
mod format;
mod json;
mod label;
mod lines;
mod prefix;
mod ranked;
mod render;
pub(crate) mod ripgrep;
mod statistics;
mod style;
mod styled;
mod values;
mod writer;

use std::io::Write;
use std::ops::ControlFlow;
use std::sync::Mutex;

pub(crate) use buffer::OutputBuffer;
pub(crate) use color::Palette;
pub(crate) use escape::printable;
pub(crate) use format::{Format, Layout, LineStyle};
pub(crate) use json::json_text;
pub(crate) use label::Names;
pub(crate) use ranked::RankedFormat;
use render::Renderer;
pub(crate) use style::PrintStyle;
pub(crate) use values::{CountStyle, ValueNames};

pub(crate) use writer::{Diagnostics, Messages, Writer};

use ssearch::command::results::{ChunkResults, ChunkSink, Event};

/// The sink that prints. Workers format chunks side by side, and one writer puts them out in order.
pub(crate) struct Printer<'a, W: Write> {
    format: &'a Format,
    writer: Mutex<Writer<'a, W>>,
}

impl<'a, W: Write> Printer<'a, W> {
    pub fn new(format: &'a Format, writer: Writer<'a, W>) -> Self {
        Self { format, writer: writer.into() }
    }

    pub fn into_writer(self) -> Writer<'a, W> {
        self.writer.into_inner().expect("no worker has panicked")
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

    fn commit(&self, events: Vec<Event<Vec<u8>>>) -> ControlFlow<()> {
        self.writer.lock().expect("no worker panics").write(events)
    }
}
