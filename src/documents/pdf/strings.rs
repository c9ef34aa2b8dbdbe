//! The text that a PDF's dictionaries hold, as opposed to what its pages draw.

use encoding_rs::Encoding;
use hayro_interpret::hayro_syntax::object::{self, Array, Dict, Name};
use hayro_interpret::hayro_syntax::page::Page;

/// The characters from 0x80 to 0xA0 in PDFDocEncoding, which is otherwise Latin-1.
const UPPER_CONTROLS: &str = "•†‡…—–ƒ⁄‹›−‰„“”‘’‚™ﬁﬂŁŒŠŸŽıłœšž\u{fffd}€";
/// The flags of an annotation that is hidden, or is not shown on a screen.
const INVISIBLE: u32 = 1 << 1 | 1 << 5;

pub(super) fn text_of(dictionary: &Dict, key: &str) -> Option<String> {
    let string = dictionary.get::<object::String>(key)?;
    let bytes = string.as_bytes();
    let character = |&byte: &u8| {
        let upper = byte.checked_sub(0x80).and_then(|place| UPPER_CONTROLS.chars().nth(place.into()));
        upper.unwrap_or(byte.into())
    };
    Some(match Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding.decode(bytes).0.into_owned(),
        None => bytes.iter().map(character).collect(),
    })
}

/// The comments on a page, and the values of its form fields.
pub(super) fn annotations(page: &Page) -> impl Iterator<Item = String> {
    let all =
        page.raw().get::<Array>("Annots").into_iter().flat_map(|array| Vec::from_iter(array.filter_iter::<Dict>()));
    all.filter(|annotation| annotation.get::<u32>("F").unwrap_or(0) & INVISIBLE == 0).filter_map(|annotation| {
        match annotation.get::<Name>("Subtype").as_deref() {
            Some(b"Link" | b"Popup") => None,
            Some(b"Widget") => text_of(&annotation, "V").or_else(|| text_of(&annotation.get::<Dict>("Parent")?, "V")),
            _ => text_of(&annotation, "Contents"),
        }
    })
}
