//! Reads the chapters of an EPUB, in the order of its spine.

use std::io;

use foldhash::{HashMap, HashSet};

use super::flow::{ElementRole, TextFlow, WhiteSpace};
use super::xml::{Element, Package, resolve};
use crate::documents::writer::DocumentWriter;

fn role_of(element: Element) -> ElementRole {
    match element.name() {
        "body" | "svg" | "p" | "div" | "h1" | "h2" | "h3" | "h4" | "h5" | "h6" | "li" | "dt" | "dd" | "blockquote"
        | "section" | "article" | "aside" | "header" | "footer" | "nav" | "figure" | "figcaption" | "caption"
        | "address" | "hr" | "ul" | "ol" | "dl" | "table" | "summary" => ElementRole::TextParagraph,
        "pre" => ElementRole::Preformatted,
        "tr" => ElementRole::Row,
        "td" | "th" => ElementRole::Cell,
        "br" => ElementRole::Character(' '),
        "head" | "script" | "style" | "rt" | "rp" | "annotation" => ElementRole::Hidden,
        _ => ElementRole::Other,
    }
}

pub(super) fn read(package: &mut Package, writer: &mut DocumentWriter) -> io::Result<()> {
    let mut contents = None;
    package.elements("META-INF/container.xml", |element| {
        contents = contents.take().or_else(|| Some(resolve("", &element.attribute("full-path")?)));
    })?;
    let contents = contents.ok_or_else(|| io::Error::other("the document is damaged: it names no contents"))?;
    // Fonts are often listed here too, which keeps nobody from the text.
    let mut encrypted = HashSet::default();
    if package.has("META-INF/encryption.xml") {
        package.elements("META-INF/encryption.xml", |element| {
            encrypted.extend(element.attribute("URI").map(|part| resolve("", &part)))
        })?;
    }
    let (mut parts, mut spine) = (HashMap::default(), Vec::new());
    package.elements(&contents, |element| {
        match (element.attribute("id"), element.attribute("href"), element.attribute("idref")) {
            (.., Some(id)) => spine.push(id.into_owned()),
            (Some(id), Some(part), _) if element.attribute("media-type").is_none_or(|kind| kind.ends_with("ml")) => {
                parts.insert(id.into_owned(), resolve(&contents, &part));
            }
            _ => {}
        }
    })?;
    // A damaged chapter does not keep the later ones from being read.
    let mut outcome = Ok(());
    for part in spine.iter().filter_map(|id| parts.remove(id)) {
        if encrypted.contains(&part) {
            return Err(io::Error::other("the book is encrypted, and needs a password or a licence"));
        }
        let mut flow = TextFlow::new(role_of, WhiteSpace::Collapsed);
        match package.walk(&part, |node| flow.write(node, writer)) {
            Err(error) if error.kind() == io::ErrorKind::FileTooLarge => return Err(error),
            read => outcome = outcome.and(read),
        }
    }
    outcome
}
