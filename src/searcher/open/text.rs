//! An input whose text is in no file, such as a blob.

use std::io::{self, Cursor};
use std::sync::Arc;

use super::start::{Name, OpenInput};
use crate::git::Commit;
use crate::input::{Places, ReadOptions, Source};
use crate::searcher::api::events::SkipReason;
use crate::searcher::scan::Scan;
use crate::searcher::tasks::TaskOutput;

/// What the bytes of a [`Text`] are.
pub(crate) enum TextOrigin {
    /// The bytes of a file, in any encoding.
    Stored,
    /// Lines that have been decoded.
    Decoded,
    /// The text of a document, which has these sheets.
    Document(Vec<String>),
}

pub(crate) struct Text {
    pub bytes: Arc<Vec<u8>>,
    pub origin: TextOrigin,
    pub places: Places,
}

/// A text that is made on the worker that searches it. It may turn out to be one that the filters leave out.
pub(crate) struct TextInput {
    pub path: Vec<u8>,
    pub commit: Option<Arc<Commit>>,
    pub load: Box<dyn FnOnce() -> io::Result<Option<Text>> + Send>,
}

impl TextInput {
    /// Stands for an error, which is thus reported in its turn.
    pub fn failed(path: Vec<u8>, error: io::Error) -> Self {
        Self { path, commit: None, load: Box::new(|| Err(error)) }
    }
}

struct SharedBytes(Arc<Vec<u8>>);

impl AsRef<[u8]> for SharedBytes {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl Scan<'_> {
    pub fn start_text(&self, name: Name, text: Text, commit: Option<Arc<Commit>>, out: &mut TaskOutput) {
        let stored = self.compiled.reading(name.is_inside);
        let reading = match text.origin {
            TextOrigin::Stored => stored,
            TextOrigin::Decoded | TextOrigin::Document(_) => {
                ReadOptions { encoding: None, honours_bom: false, ..stored }
            }
        };
        let sheets = if let TextOrigin::Document(sheets) = text.origin { Some(sheets) } else { None };
        match Source::of_member(Cursor::new(SharedBytes(text.bytes)), &reading, self.compiled.plan.margins) {
            Ok(source) => {
                self.start(name, OpenInput { commit, sheets, places: text.places, ..OpenInput::new(source) }, out)
            }
            Err(error) => out.skip(name.path, SkipReason::Unreadable(error)),
        }
    }

    pub fn open_text(&self, TextInput { path, commit, load }: TextInput, out: &mut TaskOutput) {
        match load() {
            Ok(Some(text)) => self.start_text(Name { is_inside: true, ..Name::given(&path) }, text, commit, out),
            Ok(None) => {}
            Err(error) => out.skip(&path, SkipReason::Unreadable(error)),
        }
    }
}
