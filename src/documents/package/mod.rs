//! Reads the documents that are zips of XML.

mod epub;
mod flow;
mod number_formats;
mod office;
mod open_document;
mod workbook;
mod xml;

use std::io;

use self::xml::Package;
use super::document::Document;
use super::writer::DocumentWriter;
use crate::input::Zip;

pub(super) fn read(zip: Zip) -> io::Result<Document> {
    let mut package = Package::new(zip);
    let mut writer = DocumentWriter::default();
    let read = if package.has("[Content_Types].xml") {
        office::read(&mut package, &mut writer)
    } else if package.has("content.xml") {
        open_document::read(&mut package, &mut writer)
    } else {
        epub::read(&mut package, &mut writer)
    };
    match read {
        Err(error) if writer.0.text.is_empty() || error.kind() == io::ErrorKind::FileTooLarge => Err(error),
        read => Ok(Document { damage: read.err().map(|error| error.to_string()), ..writer.0 }),
    }
}
