//! Goes through the XML parts of a document. No entity that a part declares is expanded, and nothing is fetched.

use std::borrow::Cow;
use std::io::{self, BufReader, Read};

use quick_xml::encoding::DecodingReader;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::documents::writer::too_large;
use crate::input::{MAX_DOCUMENT_BYTES, Zip};

const MAX_DEPTH: usize = 10_000;

#[derive(Clone, Copy)]
pub(super) struct Element<'a>(&'a BytesStart<'a>);

impl<'a> Element<'a> {
    /// The element's name with no prefix, since each program may choose its own.
    pub fn name(self) -> &'a str {
        self.0.local_name().into_inner()
    }

    fn find(self, is_wanted: impl Fn(quick_xml::name::QName) -> bool) -> Option<Cow<'a, str>> {
        let found = self.0.attributes().with_checks(false).flatten().find(|attribute| is_wanted(attribute.key))?;
        found.normalized_value(XmlVersion::Implicit1_0).ok()
    }

    pub fn attribute(self, name: &str) -> Option<Cow<'a, str>> {
        self.find(|key| key.local_name().into_inner() == name)
    }

    pub fn number(self, name: &str) -> Option<usize> {
        self.attribute(name)?.trim().parse().ok()
    }

    /// The ID of the relationship that it names, which has a prefix that its own ID lacks.
    pub fn relationship(self) -> Option<Cow<'a, str>> {
        self.find(|key| key.prefix().is_some() && key.local_name().into_inner() == "id")
    }
}

/// Each start has its end, even in HTML that leaves some out.
#[derive(Clone, Copy)]
pub(super) enum XmlEvent<'a> {
    Start(Element<'a>),
    End(&'a str),
    Text(&'a str),
}

pub(super) struct Package {
    zip: Zip,
    /// How many more bytes its parts may expand to.
    room: u64,
}

/// The name of the part that `reference` leads to from the part `base`.
pub(super) fn resolve(base: &str, reference: &str) -> String {
    let directory =
        if reference.starts_with('/') { "" } else { base.rsplit_once('/').map_or("", |(directory, _)| directory) };
    let mut names = Vec::new();
    for name in directory.split('/').chain(reference.split('#').next().unwrap_or_default().split('/')) {
        match name {
            "" | "." => {}
            ".." => _ = names.pop(),
            _ => names.push(name),
        }
    }
    let path = names.join("/");
    let mut pieces = path.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece[2..].bytes())),
            None => bytes.extend([b'%'].into_iter().chain(piece.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

fn walk(content: impl Read, visit: &mut dyn FnMut(XmlEvent) -> io::Result<()>) -> io::Result<()> {
    let mut reader = Reader::from_reader(DecodingReader::new(BufReader::with_capacity(32 << 10, content)));
    let config = reader.config_mut();
    (config.check_end_names, config.allow_unmatched_ends, config.allow_dangling_amp) = (false, true, true);
    let mut buffer = Vec::new();
    // The names of the open elements, and where each starts among them.
    let (mut names, mut starts) = (String::new(), Vec::new());
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(io::Error::other)? {
            Event::Start(_) if starts.len() == MAX_DEPTH => return Err(io::Error::other("its elements nest too deep")),
            Event::Start(start) => {
                starts.push(names.len());
                names.push_str(Element(&start).name());
                visit(XmlEvent::Start(Element(&start)))?;
            }
            Event::Empty(start) => {
                visit(XmlEvent::Start(Element(&start)))?;
                visit(XmlEvent::End(Element(&start).name()))?;
            }
            Event::End(end) => {
                let name_at =
                    |depth: usize| &names[starts[depth]..starts.get(depth + 1).copied().unwrap_or(names.len())];
                let depth =
                    (0..starts.len()).rev().take(64).find(|&depth| name_at(depth) == end.local_name().into_inner());
                for start in starts.drain(depth.unwrap_or(starts.len())..).rev() {
                    visit(XmlEvent::End(&names[start..]))?;
                    names.truncate(start);
                }
            }
            Event::Text(text) => visit(XmlEvent::Text(&text))?,
            Event::CData(text) => visit(XmlEvent::Text(&text))?,
            Event::GeneralRef(reference) => match reference.resolve_char_ref() {
                Ok(Some(character)) => visit(XmlEvent::Text(character.encode_utf8(&mut [0; 4])))?,
                _ => visit(XmlEvent::Text(resolve_predefined_entity(&reference).unwrap_or("\u{fffd}")))?,
            },
            Event::Decl(declaration) => {
                let other = declaration
                    .encoder()
                    .filter(|encoding| encoding.is_ascii_compatible() && *encoding != encoding_rs::UTF_8);
                other.into_iter().for_each(|encoding| reader.get_mut().set_encoding(encoding));
            }
            Event::Eof if starts.is_empty() => return Ok(()),
            Event::Eof => return Err(io::Error::other("it is cut short")),
            _ => {}
        }
    }
}

impl Package {
    pub fn new(zip: Zip) -> Self {
        Self { zip, room: MAX_DOCUMENT_BYTES }
    }

    pub fn has(&self, part: &str) -> bool {
        self.zip.has(part)
    }

    /// Calls `visit` with each node of a part.
    pub fn walk(&mut self, part: &str, mut visit: impl FnMut(XmlEvent) -> io::Result<()>) -> io::Result<()> {
        // Opening a part counts too, since a document may name a small one any number of times.
        const OPENING_BYTES: u64 = 16 << 10;
        let mut room = self.room.saturating_sub(OPENING_BYTES);
        let walked = self.zip.open(part).and_then(|content| {
            let mut content = content.take(room);
            let walked = walk(&mut content, &mut visit);
            room = content.limit();
            walked
        });
        self.room = room;
        match walked {
            _ if room == 0 => Err(too_large()),
            Err(error) if error.kind() != io::ErrorKind::FileTooLarge => {
                Err(io::Error::other(format!("the document is damaged: {part}: {error}")))
            }
            walked => walked,
        }
    }

    /// Calls `visit` with each element of a part.
    pub fn elements(&mut self, part: &str, mut visit: impl FnMut(Element)) -> io::Result<()> {
        self.walk(part, |node| {
            if let XmlEvent::Start(element) = node {
                visit(element);
            }
            Ok(())
        })
    }
}

#[test]
fn a_reference_is_resolved_inside_the_package() {
    assert_eq!(resolve("ppt/slides/1.xml", "../notes/a%20b.xml#top"), "ppt/notes/a b.xml");
    assert_eq!(resolve("xl/workbook.xml", "/xl/100%.xml"), "xl/100%.xml");
    assert_eq!(resolve("", "../../etc/passwd"), "etc/passwd");
}
