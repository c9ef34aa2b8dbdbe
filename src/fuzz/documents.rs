//! The readers of documents. The input is a part's XML or a page's operators, so that no checksum stands in its way.

use std::io::Cursor;

use crate::documents::{self, Document};
use crate::input::{Margins, Opened, ReadOptions, Source};

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let (mut file, mut directory) = (Vec::new(), Vec::new());
    for (name, content) in members {
        let [checksum, size, offset] =
            [crc32fast::hash(content), content.len() as u32, file.len() as u32].map(u32::to_le_bytes);
        let fields = [&[0; 10][..], &checksum, &size, &size, &[name.len() as u8, 0, 0, 0]].concat();
        directory.extend([b"PK\x01\x02\0\0", &fields[..], &[0; 10], &offset, name.as_bytes()].concat());
        file.extend([b"PK\x03\x04", &fields[..], name.as_bytes(), content].concat());
    }
    let [size, offset] = [directory.len() as u32, file.len() as u32].map(u32::to_le_bytes);
    let count = members.len() as u8;
    [&file[..], &directory, b"PK\x05\x06\0\0\0\0", &[count, 0, count, 0], &size, &offset, &[0, 0]].concat()
}

fn stored(format: u8, content: &[u8]) -> Vec<u8> {
    let link = |kind: &str, target: &str| format!(r#"<r Id="a" Type="{kind}" Target="{target}"/>"#).into_bytes();
    match format % 5 {
        0 => zip(&[
            ("[Content_Types].xml", b""),
            ("_rels/.rels", &link("officeDocument", "word/d")),
            ("word/d", content),
        ]),
        1 => zip(&[
            ("[Content_Types].xml", b""),
            ("_rels/.rels", &link("officeDocument", "xl/w")),
            ("xl/_rels/w.rels", &[link("styles", "s"), link("sharedStrings", "s")].concat()),
            ("xl/w", br#"<sheet name="A" r:id="a"/>"#),
            ("xl/s", content),
        ]),
        2 => zip(&[("mimetype", b""), ("content.xml", content), ("styles.xml", content)]),
        3 => zip(&[
            ("mimetype", b""),
            ("META-INF/container.xml", br#"<r full-path="o"/>"#),
            ("o", br#"<item id="a" href="c"/><itemref idref="a"/>"#),
            ("c", content),
        ]),
        _ => {
            let start = format!(
                "%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n\
                 3 0 obj<</Type/Page/MediaBox[0 0 600 800]/Contents 4 0 R\
                 /Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Times-Roman>>>>>>>>endobj\n\
                 4 0 obj<</Length {}>>stream\n",
                content.len()
            );
            [start.as_bytes(), content, b"\nendstream endobj\ntrailer<</Root 1 0 R>>\n%%EOF"].concat()
        }
    }
}

fn read(input: &[u8]) -> Option<Document> {
    let (&format, content) = input.split_first()?;
    let reading = ReadOptions { documents: true, ..ReadOptions::default() };
    match Source::open_member(Cursor::new(stored(format, content)), &reading, Margins::WHOLE_LINES).ok()? {
        Opened::Document(stored) => documents::read_uncontained(stored, 1).ok(),
        _ => None,
    }
}

/// No reader panics, and what one gives is whole lines of UTF-8 with no control characters, whichever way it is joined.
pub fn documents(input: &[u8]) {
    let Some(mut document) = read(input) else { return };
    document.rejoin(&document.joins.clone());
    let text = str::from_utf8(&document.text).expect("the text is UTF-8");
    assert!(text.is_empty() || text.ends_with('\n'));
    assert!(!text.contains(|character: char| character.is_ascii_control() && !"\t\n".contains(character)));
    assert!(document.places.0.is_sorted_by_key(|mark| mark.position));
}

#[test]
fn each_reader_passes_on_damaged_samples() {
    let samples: [&[u8]; 5] = [
        b"\0<d><p><t>one</t><tab/><txbxContent><p><t>two</t></p></txbxContent></p><tr><tc><p><t>&amp;</t></p></tc></tr></d>",
        b"\x01<d><si><t>one</t></si><cellXfs><xf numFmtId=\"14\"/></cellXfs><row r=\"2\"><c r=\"B2\" s=\"0\"><v>45</v></c><c t=\"s\"><v>0</v></c></row></d>",
        b"\x02<spreadsheet><table name=\"A\"><table-row number-rows-repeated=\"2\"><table-cell><annotation><p>x</p></annotation><p>one</p></table-cell></table-row></table></spreadsheet>",
        b"\x03<body><p>one<br>two</p><pre>a\nb</pre><table><tr><td>&eacute;</td></tr></table></body>",
        b"\x04BT /F 10 Tf 12 TL 72 700 Td (one inter-) Tj (national \\302e) ' 200 0 Td (x) Tj ET",
    ];
    let mut rng = fastrand::Rng::with_seed(1);
    for sample in samples {
        assert!(read(sample).is_some_and(|document| document.text.windows(3).any(|word| word == b"one")));
        for _ in 0..300 {
            let mut input = sample.to_vec();
            let [from, to] = [(); 2].map(|()| rng.usize(1..sample.len()));
            let piece = sample[from..sample.len().min(from + rng.usize(..20))].to_vec();
            input.splice(to..sample.len().min(to + rng.usize(..8)), piece);
            documents(&input);
        }
    }
}
