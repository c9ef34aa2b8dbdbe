//! Tells documents from other files by their content.

use std::io::{self, Read, Seek};

use memchr::memmem;

use super::archive::{Seekable, Zip, is_zip};

/// The most that a document may have, and the most that it may expand to.
pub(crate) const MAX_DOCUMENT_BYTES: u64 = 1 << 30;

/// A document that has not been parsed.
#[cfg_attr(not(feature = "documents"), allow(dead_code, reason = "nothing parses documents"))]
pub(crate) enum StoredDocument {
    Pdf(Vec<u8>),
    /// An Office, OpenDocument or EPUB file, each of which is a zip.
    Package(Zip),
}

/// A text may start with the same letters, but is unlikely to end its first line with the version.
pub(crate) fn is_pdf(head: &[u8]) -> bool {
    let start = head.strip_prefix(super::decode::UTF8_BOM).unwrap_or(head).trim_ascii_start();
    let Some([b'1' | b'2', b'.', b'0'..=b'9', rest @ ..]) = start.strip_prefix(b"%PDF-") else { return false };
    !matches!(rest, [b' ', letter, ..] if letter.is_ascii_alphabetic())
}

/// Microsoft's container for old Office files, for new ones that have a password, and for much else.
pub(crate) fn is_compound_file(head: &[u8]) -> bool {
    head.starts_with(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")
}

/// Whether a zip's first member is one that a document's usually is. Only its directory can tell for certain.
pub(super) fn starts_like_package(head: &[u8]) -> bool {
    const NAME_START: usize = 30;
    let names = ["[Content_Types].xml", "_rels/", "docProps/", "word/", "xl/", "ppt/", "mimetypeapplication/"];
    is_zip(head) && names.iter().any(|name| head.get(NAME_START..).is_some_and(|own| own.starts_with(name.as_bytes())))
}

fn holds_document(zip: &Zip) -> bool {
    zip.has("[Content_Types].xml") && ["word/", "xl/", "ppt/"].into_iter().any(|directory| zip.has_below(directory))
        || zip.has("mimetype") && (zip.has("content.xml") || zip.has("META-INF/container.xml"))
}

/// Whether a zip is a document. It is given back at its start.
pub(super) fn is_package(file: Box<dyn Seekable>) -> (Box<dyn Seekable>, bool) {
    let (is_document, mut file) =
        Zip::new(file).map_or_else(|file| (false, file), |zip| (holds_document(&zip), zip.into_file()));
    let is_rewound = file.rewind().is_ok();
    (file, is_document && is_rewound)
}

/// Why a compound file cannot be read, if the names of its streams say that it is a document.
fn refusal(bytes: &[u8]) -> Option<&'static str> {
    // Each entry of the directory has 128 bytes, and starts with a name in UTF-16.
    let has_stream = |name: &str| {
        let name = Vec::from_iter(name.bytes().chain([0]).flat_map(|letter| [letter, 0]));
        memmem::find_iter(bytes, &name).any(|at| at % 128 == 0)
    };
    let causes = [
        ("EncryptedPackage", "it is an Office document that needs a password"),
        ("WordDocument", "it is in Word's old binary format (.doc), which is not read; save it as .docx"),
        ("Workbook", "it is in Excel's old binary format (.xls), which is not read; save it as .xlsx"),
        ("Book", "it is in Excel's old binary format (.xls), which is not read; save it as .xlsx"),
        ("PowerPoint Document", "it is in PowerPoint's old binary format (.ppt), which is not read; save it as .pptx"),
    ];
    causes.into_iter().find(|(stream, _)| has_stream(stream)).map(|(_, cause)| cause)
}

pub(super) fn read_pdf(reader: impl Read) -> io::Result<StoredDocument> {
    let mut bytes = Vec::new();
    match reader.take(MAX_DOCUMENT_BYTES + 1).read_to_end(&mut bytes)? as u64 {
        ..=MAX_DOCUMENT_BYTES => Ok(StoredDocument::Pdf(bytes)),
        _ => Err(io::Error::other("the document is over the limit of 1 GiB")),
    }
}

/// A zip or a compound file, once it has been looked into.
pub(super) enum Examined {
    Document(StoredDocument),
    /// The file is no document, and is back at its start.
    Other(Box<dyn Seekable>),
}

pub(super) fn examine(mut file: Box<dyn Seekable>, head: &[u8]) -> io::Result<Examined> {
    if is_compound_file(head) {
        let mut bytes = Vec::new();
        file.rewind()?;
        (&mut file).take(MAX_DOCUMENT_BYTES / 4).read_to_end(&mut bytes)?;
        refusal(&bytes).map_or(Ok(()), |cause| Err(io::Error::other(cause)))?;
    } else {
        file = match Zip::new(file) {
            Ok(zip) if holds_document(&zip) => return Ok(Examined::Document(StoredDocument::Package(zip))),
            Ok(zip) => zip.into_file(),
            Err(_) if starts_like_package(head) => {
                return Err(io::Error::other("the document is cut short or damaged"));
            }
            Err(file) => file,
        };
    }
    file.rewind()?;
    Ok(Examined::Other(file))
}
