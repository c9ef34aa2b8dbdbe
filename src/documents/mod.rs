//! The text of PDF, Office, OpenDocument and EPUB files, with a line for each paragraph or row.

mod document;
#[cfg(feature = "documents")]
mod package;
#[cfg(feature = "documents")]
mod pdf;
mod spelling;
#[cfg(feature = "documents")]
mod writer;

use std::io;

pub(crate) use self::document::{Document, Join, Joint};
pub(crate) use self::spelling::as_typed;
use crate::input::StoredDocument;

/// Parses a document. The pages of a large PDF are shared among as many of `threads` as no other document is using.
#[cfg(feature = "documents")]
pub(crate) fn read(stored: StoredDocument, threads: usize) -> io::Result<Document> {
    let parsed = crate::contain::contain(|| read_uncontained(stored, threads));
    parsed.unwrap_or_else(|| Err(io::Error::other("the document is damaged")))
}

/// Reads a document, and lets a panic go on to the caller, as a fuzzer needs.
#[cfg(feature = "documents")]
pub(crate) fn read_uncontained(stored: StoredDocument, threads: usize) -> io::Result<Document> {
    match stored {
        StoredDocument::Pdf(bytes) => pdf::read(bytes, threads),
        StoredDocument::Package(zip) => package::read(zip),
    }
}

#[cfg(not(feature = "documents"))]
pub(crate) fn read(_: StoredDocument, _: usize) -> io::Result<Document> {
    Err(io::Error::other("it is a document, and the library was built without the feature 'documents'"))
}
