//! Office Open XML: finds the parts of a Word, PowerPoint or Excel file by their relationships, and reads their prose.

use std::io;

use foldhash::HashSet;

use super::flow::{ElementRole, TextFlow, WhiteSpace};
use super::workbook;
use super::xml::{Element, Package, resolve};
use crate::documents::writer::DocumentWriter;
use crate::input::Part;

/// The kinds of part that hold more of the text of the part that names them.
const RELATED_TEXT: &[&str] =
    &["footnotes", "endnotes", "header", "footer", "comments", "notesSlide", "drawing", "diagramData", "chart"];

pub(super) struct Relationship {
    pub id: String,
    /// The last word of its type.
    pub kind: String,
    pub part: String,
}

/// The parts inside the package that a part names.
pub(super) fn relationships(package: &mut Package, part: &str) -> io::Result<Vec<Relationship>> {
    let list = resolve(part, &format!("_rels/{}.rels", part.rsplit('/').next().unwrap_or_default()));
    let mut found = Vec::new();
    if package.has(&list) {
        package.elements(&list, |element| {
            if let [Some(id), Some(kind), Some(target), mode] =
                ["Id", "Type", "Target", "TargetMode"].map(|name| element.attribute(name))
                && mode.is_none_or(|mode| mode != "External")
            {
                let kind = kind.rsplit('/').next().unwrap_or_default().into();
                found.push(Relationship { id: id.into(), kind, part: resolve(part, &target) });
            }
        })?;
    }
    Ok(found)
}

pub(super) fn role_of(element: Element) -> ElementRole {
    match element.name() {
        "p" | "si" | "is" => ElementRole::Paragraph,
        "t" => ElementRole::Text,
        // A comment on a slide or a cell.
        "text" if element.attribute("multiLine").is_none() => ElementRole::TextParagraph,
        "tr" => ElementRole::Row,
        "tc" => ElementRole::Cell,
        "txbxContent" => ElementRole::Aside,
        "tab" | "ptab" => ElementRole::Character('\t'),
        "br" | "cr" => ElementRole::Character(' '),
        "noBreakHyphen" => ElementRole::Character('-'),
        // Properties, deleted text, a second copy for older programs, and guides to pronunciation.
        "pPr" | "lstStyle" | "del" | "moveFrom" | "Fallback" | "rt" | "rPh" => ElementRole::Hidden,
        _ => ElementRole::Other,
    }
}

/// Writes a part's prose, and then that of its footnotes, comments, charts and the like. None is written twice.
pub(super) fn write_prose(
    package: &mut Package,
    part: &str,
    seen: &mut HashSet<String>,
    writer: &mut DocumentWriter,
) -> io::Result<()> {
    let mut left = vec![part.to_owned()];
    while let Some(part) = left.pop() {
        if seen.insert(part.clone()) {
            let mut flow = TextFlow::new(role_of, WhiteSpace::Kept);
            package.walk(&part, |node| flow.write(node, writer))?;
            let mut related = relationships(package, &part)?;
            related.sort_by_key(|own| RELATED_TEXT.iter().position(|kind| *kind == own.kind));
            left.extend(related.into_iter().rev().filter(|own| RELATED_TEXT.contains(&&*own.kind)).map(|own| own.part));
        }
    }
    Ok(())
}

fn write_slides(package: &mut Package, presentation: &str, writer: &mut DocumentWriter) -> io::Result<()> {
    let parts =
        foldhash::HashMap::from_iter(relationships(package, presentation)?.into_iter().map(|own| (own.id, own.part)));
    let mut slides = Vec::new();
    package.elements(presentation, |element| {
        slides.extend(element.relationship().filter(|_| element.name() == "sldId").and_then(|id| parts.get(&*id)));
    })?;
    let mut seen = HashSet::default();
    for (slide, number) in slides.into_iter().zip(1..) {
        writer.mark(Part::Page, number);
        write_prose(package, slide, &mut seen, writer)?;
    }
    Ok(())
}

pub(super) fn read(package: &mut Package, writer: &mut DocumentWriter) -> io::Result<()> {
    let main = relationships(package, "")?.into_iter().find(|own| own.kind == "officeDocument").map(|own| own.part);
    match main {
        None => Err(io::Error::other("the document is damaged: it names no main part")),
        Some(main) if main.ends_with(".bin") => {
            Err(io::Error::other("it is in Excel's binary format (.xlsb), which is not read; save it as .xlsx"))
        }
        Some(main) if main.starts_with("xl/") => workbook::read(package, &main, writer),
        Some(main) if main.starts_with("ppt/") => write_slides(package, &main, writer),
        Some(main) => write_prose(package, &main, &mut HashSet::default(), writer),
    }
}
