//! Checks what hayro takes on trust: it inflates a stream to any size, and passes over damage in silence.

use std::io::{self, Read};

use bstr::ByteSlice;
use flate2::read::ZlibDecoder;
use hayro_interpret::hayro_syntax::object::{Array, Dict, Object, Stream};
use hayro_interpret::hayro_syntax::page::Page;
use hayro_interpret::hayro_syntax::{Filter, Pdf};
use memchr::memmem;

use super::page::PageTrouble;
use crate::documents::writer::too_large;
use crate::input::MAX_DOCUMENT_BYTES;

/// One stream, or the content of one page, may expand to this. Several threads may each hold one.
pub(super) const MAX_STREAM_BYTES: u64 = 256 << 20;
/// Deflate expands no more than this many times.
const MAX_RATIO: u64 = 1032;
/// How far before a stream its dictionary is looked at.
const DICTIONARY_BYTES: usize = 4 << 10;

pub(super) fn has_end(pdf: &[u8]) -> bool {
    // Some programs pad a file, or append a signature of their own. A later revision that is cut short has objects.
    memmem::rfind(pdf, b"%%EOF").is_some_and(|end| !pdf[end..].contains_str(" obj"))
}

pub(super) fn declared_pages(pdf: &Pdf) -> Option<usize> {
    pdf.xref().get::<Dict>(pdf.xref().root_id())?.get::<Dict>("Pages")?.get::<u32>("Count").map(|count| count as usize)
}

/// How many bytes come of inflating so many times over, as far as a limit.
fn inflated_size(stored: &[u8], layers: usize) -> u64 {
    let inflate = |inner, _| Box::new(ZlibDecoder::new(inner)) as Box<dyn Read>;
    let mut reader = (0..layers).fold(Box::new(stored) as Box<dyn Read>, inflate).take(MAX_STREAM_BYTES + 1);
    // A stream that is damaged expands only as far as the damage.
    let _ = io::copy(&mut reader, &mut io::sink());
    MAX_STREAM_BYTES + 1 - reader.limit()
}

/// Measures each stream that could expand past the limit. Images are never decoded, so they are left out.
pub(super) fn refuse_bombs(pdf: &[u8]) -> io::Result<()> {
    let (mut at, mut total) = (0, 0);
    while let Some(keyword) = memmem::find(&pdf[at..], b"stream").map(|length| at + length) {
        let before = &pdf[keyword.saturating_sub(DICTIONARY_BYTES).max(at)..keyword];
        let dictionary = before.rsplit_once_str("obj").map_or(before, |(_, dictionary)| dictionary);
        let content = pdf[keyword + "stream".len()..].trim_ascii_start();
        let length = memmem::find(content, b"endstream").unwrap_or(content.len());
        at = pdf.len().min(pdf.len() - content.len() + length + "endstream".len());
        let layers = dictionary.find_iter("/Fl").count().min(8);
        let could_be_large = layers > 1 || length as u64 * MAX_RATIO > MAX_STREAM_BYTES / 4;
        if could_be_large && !(dictionary.contains_str("/Image") && dictionary.contains_str("/Width")) {
            let size = (1..=layers.max(1)).map(|layers| inflated_size(content, layers)).max().unwrap_or(0);
            total += size;
            if size > MAX_STREAM_BYTES {
                return Err(io::Error::other("the PDF has a stream that expands to over the limit of 256 MiB"));
            } else if total > MAX_DOCUMENT_BYTES {
                return Err(too_large());
            }
        }
    }
    Ok(())
}

/// Appends a stream's content, and says whether that is all of it.
fn decode(stream: &Stream, out: &mut Vec<u8>) -> bool {
    let filters = stream.filters();
    let expands = |filter: &&Filter| !matches!(filter, Filter::AsciiHexDecode | Filter::Ascii85Decode | Filter::Crypt);
    if filters[..] == [Filter::FlateDecode] && !stream.dict().contains_key("DecodeParms") {
        // The checksum is left unread, since some programs write none, and readers do not mind.
        let stored = stream.raw_data();
        let inflater = flate2::bufread::DeflateDecoder::new(stored.get(2..).unwrap_or_default());
        stored.len() <= 2 || inflater.take(MAX_STREAM_BYTES + 1).read_to_end(out).is_ok()
    } else {
        filters.iter().filter(expands).count() < 2 && stream.decoded_data().map(|data| out.extend(&*data)).is_ok()
    }
}

/// A page's operators, and whether those are all of them.
pub(super) fn content(page: &Page) -> Result<(Vec<u8>, bool), PageTrouble> {
    let as_stream = |object| if let Some(Object::Stream(stream)) = object { Some(stream) } else { None };
    let streams = match page.raw().get::<Array>("Contents") {
        Some(array) => {
            let mut items = array.flex_iter();
            Vec::from_iter(array.raw_iter().map(|_| as_stream(items.next::<Object>())))
        }
        None if page.raw().get_ref("Contents").is_some() => vec![page.raw().get::<Stream>("Contents")],
        None => Vec::new(),
    };
    let (mut operators, mut is_whole) = (Vec::new(), true);
    for stream in streams {
        is_whole &= stream.is_some_and(|stream| decode(&stream, &mut operators));
        operators.push(b'\n');
        if operators.len() as u64 > MAX_STREAM_BYTES {
            return Err(PageTrouble::TooLarge);
        }
    }
    Ok((operators, is_whole))
}
