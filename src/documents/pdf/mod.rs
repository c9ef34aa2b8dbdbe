//! Reads a PDF: hayro draws each page's glyphs, which become lines, and those become paragraphs.

mod device;
mod glyph;
mod lines;
mod page;
mod paragraphs;
mod streams;
mod strings;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};
use std::{io, thread};

use hayro_interpret::InterpreterCache;
use hayro_interpret::hayro_syntax::{DecryptionError, LoadPdfError, Pdf};

use self::page::{PageContent, PageText, PageTrouble};
use super::document::Document;
use super::writer::{DocumentWriter, too_large};
use crate::input::MAX_DOCUMENT_BYTES;

/// Each thread parses the fonts again, so fewer pages are not worth another.
const PAGES_FOR_A_HELPER: usize = 24;
/// Hayro recurses into objects and forms, as deep as its own limits.
const STACK_BYTES: usize = 16 << 20;
/// A page may draw one large form again and again, which no count of its own bytes shows.
const MAX_TIME: Duration = Duration::from_secs(120);

/// How many threads of this process are reading pages.
static BUSY_THREADS: AtomicUsize = AtomicUsize::new(0);

struct Busy;

impl Busy {
    fn new() -> Self {
        BUSY_THREADS.fetch_add(1, Relaxed);
        Self
    }
}

impl Drop for Busy {
    fn drop(&mut self) {
        BUSY_THREADS.fetch_sub(1, Relaxed);
    }
}

/// The reading of a document's pages, which threads share.
struct Pages<'a> {
    pdf: &'a Pdf,
    texts: Vec<OnceLock<Result<PageText, PageTrouble>>>,
    next: AtomicUsize,
    bytes: AtomicUsize,
    deadline: Instant,
    threads: usize,
}

impl<'a> Pages<'a> {
    fn start_thread<'scope>(&'scope self, scope: &'scope thread::Scope<'scope, '_>) -> io::Result<()> {
        let busy = Busy::new();
        let work = move || self.read_some(scope, busy);
        thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).map(drop)
    }

    fn read_some<'scope>(&'scope self, scope: &'scope thread::Scope<'scope, '_>, _busy: Busy) {
        let cache = InterpreterCache::new();
        while let number = self.next.fetch_add(1, Relaxed)
            && let Some(page) = self.pdf.pages().get(number)
        {
            // The other workers have taken their own documents by the time that a page has been read.
            if number > 0
                && self.texts.len() - number >= PAGES_FOR_A_HELPER
                && BUSY_THREADS.load(Relaxed) < self.threads
            {
                let _ = self.start_thread(scope);
            }
            let mut text = page::read(page, &cache, self.deadline);
            let bytes = text.as_ref().map_or(0, PageText::footprint);
            if (self.bytes.fetch_add(bytes, Relaxed) + bytes) as u64 > MAX_DOCUMENT_BYTES {
                text = Err(PageTrouble::TooLarge);
            }
            if matches!(text, Err(PageTrouble::TooLarge | PageTrouble::Endless)) {
                self.next.store(self.texts.len(), Relaxed);
            }
            self.texts[number].get_or_init(|| text);
        }
    }
}

fn open(bytes: Arc<Vec<u8>>) -> io::Result<Pdf> {
    streams::refuse_bombs(&bytes)?;
    Pdf::new(bytes).map_err(|error| {
        io::Error::other(match error {
            LoadPdfError::Decryption(DecryptionError::PasswordProtected) => "the PDF needs a password",
            LoadPdfError::Decryption(_) => "the PDF is encrypted in a way that is not read",
            LoadPdfError::Invalid => "the PDF is damaged",
        })
    })
}

fn counted(pages: usize, of: usize, what: &str) -> Option<String> {
    (pages > 0).then(|| format!("{pages} of {of} {} {what}", if of == 1 { "page" } else { "pages" }))
}

pub(super) fn read(bytes: Vec<u8>, threads: usize) -> io::Result<Document> {
    let is_cut_short = !streams::has_end(&bytes);
    let busy = Busy::new();
    let pdf = &open(bytes.into())?;
    let count = pdf.pages().len();
    let texts = std::iter::repeat_with(OnceLock::new).take(count).collect();
    let pages = Pages { pdf, texts, next: 0.into(), bytes: 0.into(), deadline: Instant::now() + MAX_TIME, threads };
    thread::scope(|scope| pages.start_thread(scope).inspect(|()| drop(busy)))?;

    let _busy = Busy::new();
    let mut texts = Vec::new();
    for text in pages.texts.into_iter().filter_map(OnceLock::into_inner) {
        texts.push(match text {
            Ok(text) => text,
            Err(PageTrouble::Damaged) => PageText { content: PageContent::Damaged, ..PageText::default() },
            Err(PageTrouble::TooLarge) => return Err(too_large()),
            Err(PageTrouble::Endless) => return Err(io::Error::other("the PDF has a page that draws without end")),
        });
    }
    let with = |content| texts.iter().filter(|text| text.content == content).count();
    let unread = [
        (PageContent::Pictures, "with only pictures"),
        (PageContent::UnnamedGlyphs, "in fonts that name no characters"),
    ];
    let unread = Vec::from_iter(unread.into_iter().filter_map(|(content, what)| counted(with(content), count, what)));
    let damage = counted(with(PageContent::Damaged), count, "cannot be read whole")
        .map(|pages| format!("the PDF is damaged: {pages}"));
    let lacks_pages = (count == 0 || streams::declared_pages(pdf) > Some(count))
        .then(|| "the PDF is damaged: pages are missing".into());
    let mut writer = DocumentWriter(Document {
        notice: (!unread.is_empty()).then(|| format!("not searched: {}", unread.join(", and "))),
        damage: is_cut_short.then(|| "the PDF is cut short".into()).or(damage).or(lacks_pages),
        ..Document::default()
    });
    paragraphs::write(&texts, &mut writer)?;
    Ok(writer.0)
}
