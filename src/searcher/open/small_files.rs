//! Most files of a tree are small, plain and without a match. They are ruled out here, with no stream set up for them.

use std::cell::RefCell;

use super::start::{Name, OpenInput};
use crate::input::{FileKind, Head, Input, MAP_FROM, Metadata, ReadOptions, Source};
use crate::request::Context;
use crate::searcher::api::events::InputEnd;
use crate::searcher::scan::Scan;
use crate::searcher::tasks::TaskOutput;
use crate::sys::{self, Reservation};
use crate::walk::Entry;

/// Nearly every binary file has a NUL this near its start.
const BINARY_SAMPLE: usize = 1 << 10;

/// The kernel copies faster to the start of a page.
const PAGE_BYTES: usize = 4 << 10;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = RefCell::new(vec![0; MAP_FROM as usize + PAGE_BYTES]);
}

/// Searches the small files of one task.
pub(super) struct SmallFiles<'a> {
    scan: &'a Scan<'a>,
    reading: ReadOptions,
    /// How much of a file must be free of NULs for it to be ruled out.
    nul_free: usize,
    /// The one descriptor that the files take in turn.
    _descriptor: Reservation,
}

impl<'a> SmallFiles<'a> {
    /// `None` if the search has to do more with a file than find that nothing in it matches.
    pub fn new(scan: &'a Scan<'a>) -> Option<Self> {
        let (compiled, config) = (scan.compiled, &scan.compiled.config);
        let reading = compiled.reading(true);
        let needs_match = config.request.context != Some(Context::PASSTHRU) && !compiled.selection.invert;
        let is_plain = reading.reads_whole_files() && config.preprocessors.is_empty() && !config.walk.opens_archives;
        if !needs_match || !is_plain || compiled.all_needles.is_some() || config.limit == Some(0) {
            return None;
        }
        let reports_nul =
            reading.splits_binary_at_nul || config.request.details.every_input || config.walk.observer.is_some();
        let nul_free = if reports_nul { usize::MAX } else { BINARY_SAMPLE };
        Some(Self { scan, reading, nul_free, _descriptor: Reservation::for_descriptor()? })
    }

    /// Whether the entry has been dealt with. If not, nothing has been said of it, an error included.
    #[inline]
    pub fn search(&self, entry: &Entry, out: &mut TaskOutput) -> bool {
        entry.kind == Some(FileKind::Regular)
            && !entry.is_named()
            && BUFFER.with_borrow_mut(|buffer| {
                let page = buffer.as_ptr().align_offset(PAGE_BYTES);
                self.search_in(&mut buffer[page..], entry, out).is_some()
            })
    }

    #[inline]
    fn search_in(&self, buffer: &mut [u8], entry: &Entry, out: &mut TaskOutput) -> Option<()> {
        let compiled = self.scan.compiled;
        let file = entry.open_file().ok()?;
        let metadata = Metadata::of(&file).ok()?;
        let size = metadata.version.size;
        if metadata.kind != FileKind::Regular || size >= MAP_FROM || Some(metadata.id) == compiled.config.output {
            return None;
        }
        // Asking for one byte more than the file has shows whether it has grown.
        let count = sys::read_at(&file, 0, &mut buffer[..=size as usize]).ok()?;
        let text = &buffer[..count];
        if count as u64 != size || !self.reading.takes_as_stored(text) {
            return None;
        }
        let name = Name { is_inside: true, ..Name::given(&entry.path) };
        if memchr::memchr(0, &text[..count.min(self.nul_free)]).is_some() || compiled.selection.may_select_in(text) {
            let permit = Some(Reservation::for_descriptor()?.into());
            let input = Input { file: file.into(), metadata, origin: None, permit };
            let source = Source::of_whole_file(&input, text, &self.reading, compiled.plan.margins).ok()?;
            self.scan.start(name, OpenInput { input: Some(input), ..OpenInput::new(source) }, out);
        } else {
            out.pieces.extend(self.scan.inspect(name.path, true, Head::of(text)));
            compiled.config.request.progress.add_total(size);
            out.inputs += 1;
            out.read += size;
            self.scan.end(name, InputEnd::default(), out);
        }
        Some(())
    }
}
