//! Office, OpenDocument and EPUB files, and what holds for every document.

use std::io::Read;

use flate2::Compression;
use flate2::read::DeflateEncoder;

use crate::pdfs::pdf;
use crate::sandbox::{SSEARCH, Sandbox};

fn zip(members: &[(&str, &str)]) -> Vec<u8> {
    let (mut file, mut directory) = (Vec::new(), Vec::new());
    for (name, content) in members {
        let mut stored = Vec::new();
        DeflateEncoder::new(content.as_bytes(), Compression::fast()).read_to_end(&mut stored).unwrap();
        let numbers =
            [crc32fast::hash(content.as_bytes()), stored.len() as u32, content.len() as u32, name.len() as u32];
        let fields = [&b"\0\0\0\0\x08\0\0\0\0\0"[..], numbers.map(u32::to_le_bytes).as_flattened()].concat();
        directory.extend(
            [b"PK\x01\x02\0\0", &fields[..], &[0; 10], &(file.len() as u32).to_le_bytes(), name.as_bytes()].concat(),
        );
        file.extend([b"PK\x03\x04", &fields[..], name.as_bytes(), &stored].concat());
    }
    let numbers = [0, 0x1_0001 * members.len() as u32, directory.len() as u32, file.len() as u32];
    [&file[..], &directory, b"PK\x05\x06", numbers.map(u32::to_le_bytes).as_flattened(), &[0, 0]].concat()
}

/// Each is `KIND:TARGET`, and has its target for its ID.
fn links(all: &[&str]) -> String {
    let link = |own: &&str| {
        let (kind, target) = own.split_once(':').unwrap();
        format!(r#"<Relationship Id="{target}" Type="http://example.com/{kind}" Target="{target}"/>"#)
    };
    format!("<Relationships>{}</Relationships>", String::from_iter(all.iter().map(link)))
}

fn office(main: &str, parts: &[(&str, &str)]) -> Vec<u8> {
    zip(&[&[("[Content_Types].xml", "<Types/>"), ("_rels/.rels", &links(&[&format!("officeDocument:{main}")]))], parts]
        .concat())
}

fn docx(paragraph: &str) -> Vec<u8> {
    office(
        "word/document.xml",
        &[("word/document.xml", &format!("<w:body><w:p><w:t>{paragraph}</w:t></w:p></w:body>"))],
    )
}

fn numbered_text(document: Vec<u8>) -> String {
    Sandbox::new().write("document", document).run(SSEARCH, &["-n", "", "document"], b"").succeeds().text()
}

#[test]
fn a_word_file_has_all_that_a_reader_sees_and_nothing_else() {
    let body = "<w:body><w:p><w:pPr><w:tabs><w:tab/></w:tabs></w:pPr><w:r><w:t>It isn’t to</w:t></w:r><w:del><w:delText>gone</w:delText></w:del>\
        <mc:Choice><w:txbxContent><w:p><w:t>A box</w:t></w:p></w:txbxContent></mc:Choice><mc:Fallback><w:p><w:t>A box</w:t></w:p></mc:Fallback>\
        <w:instrText>PAGE</w:instrText><w:softHyphen/><w:t>tal</w:t><w:br/><w:t>R&amp;D\u{a0}cafe&#x301;</w:t></w:p><w:p/>\
        <w:tr><w:tc><w:p><w:t>a</w:t></w:p><w:p><w:t>b</w:t></w:p></w:tc><w:tc><w:p/></w:tc><w:tc><w:p><w:t>c</w:t></w:p></w:tc></w:tr></w:body>";
    let parts = [
        ("word/document.xml", body),
        ("word/_rels/document.xml.rels", &links(&["header:h.xml", "footnotes:/word/N.xml", "styles:none.xml"])),
        ("word/h.xml", "<hdr><p><t>Head</t></p></hdr>"),
        ("word/n.xml", "<notes><p><t>Note</t></p></notes>"),
    ];
    assert_eq!(
        numbered_text(office("word/document.xml", &parts)),
        "1:It isn't total R&D café\n2:A box\n3:a b\t\tc\n4:Note\n5:Head\n"
    );
}

#[test]
fn slides_are_numbered_in_their_order_with_their_notes() {
    let parts = [
        ("ppt/p.xml", r#"<l><sldId id="7" r:id="b.xml"/><sldId id="8" r:id="a.xml"/></l>"#),
        ("ppt/_rels/p.xml.rels", &links(&["slide:a.xml", "slide:b.xml"])),
        ("ppt/a.xml", "<s><a:p><a:t>Last</a:t></a:p></s>"),
        ("ppt/b.xml", "<s><a:p><a:t>First</a:t></a:p></s>"),
        ("ppt/_rels/b.xml.rels", &links(&["notesSlide:n.xml"])),
        ("ppt/n.xml", "<s><a:p><a:t>Say it</a:t></a:p></s>"),
    ];
    assert_eq!(numbered_text(office("ppt/p.xml", &parts)), "1:First\n1:Say it\n2:Last\n");
    let slides = "<o><draw:page><draw:text-box><text:p>First</text:p></draw:text-box></draw:page><draw:page/><draw:page><text:p>Last</text:p></draw:page></o>";
    assert_eq!(numbered_text(zip(&[("mimetype", ""), ("content.xml", slides)])), "1:First\n3:Last\n");
}

#[test]
fn a_row_has_its_sheet_its_number_and_its_values() {
    let cells = r#"<w><row r="3"><c r="A3" t="s"><v>1</v></c><c r="C3" s="1"><f>NOW()</f><v>45717</v></c><c t="b"><v>1</v></c><c><v>1250.5</v></c></row></w>"#;
    let parts = [
        ("xl/w.xml", r#"<w><sheet name="Q1 &amp; 2" r:id="1.xml"/></w>"#),
        ("xl/_rels/w.xml.rels", &links(&["worksheet:1.xml", "sharedStrings:s.xml", "styles:f.xml"])),
        ("xl/s.xml", "<s><si><t/></si><si><r><t>two\n</t></r><r><t>lines</t></r><rPh><t>x</t></rPh></si></s>"),
        (
            "xl/f.xml",
            r#"<s><cellStyleXfs><xf numFmtId="0"/></cellStyleXfs><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></s>"#,
        ),
        ("xl/1.xml", cells),
        ("xl/_rels/1.xml.rels", &links(&["comments:c.xml"])),
        ("xl/c.xml", r#"<l><comment ref="B9"><text><t>Check</t></text></comment></l>"#),
    ];
    let expected = "Q1 & 2!3:two lines\t\t2025-03-01\tTRUE\t1250.5\nQ1 & 2!9:Check\n";
    assert_eq!(numbered_text(office("xl/w.xml", &parts)), expected);
    let table = r#"<office:spreadsheet><table:table table:name="Q1 &amp; 2"><table:table-row table:number-rows-repeated="2"/>
        <table:table-row><table:table-cell><text:p>two</text:p><text:p>lines</text:p></table:table-cell><table:table-cell/>
        <table:table-cell office:value-type="date" office:date-value="2025-03-01"><text:p>1/3/25</text:p></table:table-cell>
        <table:table-cell office:value-type="boolean" office:boolean-value="true"/><table:table-cell office:value-type="float" office:value="1250.5"/>
        <table:table-cell table:number-columns-repeated="16000"/></table:table-row><table:table-row table:number-rows-repeated="5"/>
        <table:table-row><table:table-cell><office:annotation><text:p>Check</text:p></office:annotation></table:table-cell></table:table-row>
        <table:table-row table:number-rows-repeated="1000000"/></table:table></office:spreadsheet>"#;
    assert_eq!(numbered_text(zip(&[("mimetype", ""), ("content.xml", table)])), expected);
    let sandbox = Sandbox::new();
    let found = &sandbox.write("a", office("xl/w.xml", &parts)).ssearch("--json TRUE a").json()[1]["data"];
    assert!(found["sheet"] == "Q1 & 2" && found["row"] == 3);
}

#[test]
fn notes_do_not_split_a_paragraph_and_chapters_follow_the_spine() {
    let text = "<o><text:tracked-changes><text:p>gone</text:p></text:tracked-changes><text:p>One\n <text:span>two</text:span><text:note>\
        <text:note-citation>1</text:note-citation><text:p>Note</text:p></text:note><text:s/>three</text:p></o>";
    let styles = "<o><style:header-style/><style:footer><text:p>Foot</text:p></style:footer></o>";
    assert_eq!(
        numbered_text(zip(&[("mimetype", ""), ("content.xml", text), ("styles.xml", styles)])),
        "1:One two three\n2:Note\n3:Foot\n"
    );
    let book = [
        ("mimetype", "application/epub+zip"),
        ("META-INF/container.xml", r#"<c><rootfile full-path="b/o.opf"/></c>"#),
        (
            "b/o.opf",
            r#"<p><item id="x" href="a%20b.xhtml"/><item id="y" href="c.xhtml"/><itemref idref="y"/><itemref idref="x"/></p>"#,
        ),
        ("b/a b.xhtml", "<html><head><title>No</title></head><body><pre>a\n  b</pre></body></html>"),
        ("b/c.xhtml", "<html><body><p>Caf&eacute;\n<b>no</b>ir<br>x</p></body></html>"),
    ];
    assert_eq!(numbered_text(zip(&book)), "1:Café noir x\n2:a\n3:b\n");
}

#[test]
fn a_curly_needle_finds_straight_quotes_only_in_documents() {
    let sandbox = Sandbox::new();
    sandbox.write("a", docx("it's")).write("b", "it's\n").write("c", "it’s\n");
    sandbox.ssearch("it’s a b c").prints("a:it's\nc:it’s\n");
    sandbox.ssearch("-c it --not ’s a").says_nothing("0\n", 1);
}

#[test]
fn documents_are_opened_when_named_piped_or_asked_for() {
    let sandbox = Sandbox::new();
    sandbox
        .write("d/a", docx("red falcon"))
        .write("d/b", pdf(&["(grey falcon) Tj"]))
        .write("d/c", zip(&[("in", "falcon")]));
    sandbox.ssearch("-r falcon d").says(
        "",
        "1 archive and 2 documents were not opened; give --archives and --documents",
        1,
    );
    sandbox.ssearch("-r --documents falcon d").prints("d/a:red falcon\nd/b:grey falcon\n");
    sandbox.ssearch("-l --archives falcon d/a d/b").prints("d/a{word/document.xml}\nd/b\n");
    sandbox.run(SSEARCH, &["falcon"], &docx("red falcon")).prints("red falcon\n");
    sandbox.ssearch("-Uc Tj d/b").prints("1\n");
    sandbox.ssearch("-l --all-match -e red -e falcon d/a d/b").prints("d/a\n");
    assert_eq!(sandbox.ssearch("--documents -l --words falcons d").text().lines().count(), 2);
    let edit = sandbox.ssearch("falcon --replace kite --write d/b");
    assert!(edit.status == 1 && edit.stderr.contains("d/b: it is a document, and is left"), "{}", edit.stderr);
    #[cfg(unix)]
    {
        sandbox.shell("tar -czf t d/a d/b; gzip -k d/b").succeeds();
        sandbox
            .ssearch("--documents falcon t d/b.gz")
            .prints("t{d/a}:red falcon\nt{d/b}:grey falcon\nd/b.gz:grey falcon\n");
        sandbox.ssearch("falcon t").says("", "2 documents were not opened; give --documents", 1);
        sandbox.ssearch("-l --archives red t").prints("t{d/a}{word/document.xml}\n");
        sandbox.shell_with_rg("rg -c Tj d/b; rg --documents gr.y d/b").prints("1\ngrey falcon\n");
    }
}

#[test]
fn what_cannot_be_read_is_one_error_and_the_rest_is_searched() {
    let sandbox = Sandbox::new();
    let compound = |stream: &str| {
        let name = Vec::from_iter(stream.encode_utf16().flat_map(u16::to_le_bytes));
        [&b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"[..], &[0; 504], &name, &[0; 100]].concat()
    };
    let entities = r#"<!DOCTYPE d [<!ENTITY a SYSTEM "good"><!ENTITY b "&a;&a;">]><d><p><t>&b; &a;</t></p></d>"#;
    sandbox.write("good", docx("key")).write("entities", office("word/d", &[("word/d", entities)]));
    sandbox.ssearch("-l key entities good").prints("good\n");
    let rows = r#"<spreadsheet><table><table-row number-rows-repeated="99999999"><table-cell number-columns-repeated="9999"><p>TEXT</p></table-cell></table-row></table></spreadsheet>"#;
    for (document, cause) in [
        (docx("key")[..300].to_vec(), "cut short"),
        (office("word/d", &[("word/d", &"<p>".repeat(20_000))]), "too deep"),
        (office("word/d", &[("word/other", "")]), "missing"),
        (zip(&[("mimetype", ""), ("content.xml", &rows.replace("TEXT", &"key".repeat(99_999)))]), "1 GiB"),
        (zip(&[("mimetype", ""), ("content.xml", ""), ("META-INF/manifest.xml", "<encryption-data/>")]), "password"),
        (compound("EncryptedPackage"), "password"),
        (compound("WordDocument"), ".doc"),
    ] {
        sandbox.write("bad", document).ssearch("-l key bad good").says("good\n", cause, 2);
    }
    sandbox.write("other", compound("key")).ssearch("-c k other").prints("1\n");
}

#[test]
fn an_index_keeps_the_text_until_the_document_changes() {
    for kind in ["ngram", "words"] {
        let sandbox = Sandbox::new();
        sandbox
            .write("d/a", docx("red falcon"))
            .write("d/b", pdf(&["", "(a well-) Tj (known heron) '"]))
            .write("d/c", "heron\n");
        sandbox.ssearch(&format!("-q --build-index={kind} --documents d")).succeeds();
        let folder = std::fs::read_dir(sandbox.path("indexes")).unwrap().next().unwrap().unwrap().path();
        let texts = || std::fs::read_dir(folder.join("texts")).map_or(0, Iterator::count);
        assert_eq!(texts(), 2);
        sandbox.write("d/a", docx("red kite"));
        sandbox.ssearch("-rn --documents -e red -e well-known d").prints("d/a:1:red kite\nd/b:2:a well-known heron\n");
        let ranked = |flags: &str| sandbox.ssearch(&format!("{flags} --documents --words heron d")).succeeds().text();
        assert!(ranked("").contains(":2:a wellknown heron") && ranked("") == ranked("--no-index"));
        #[cfg(target_os = "linux")]
        if sandbox.has("strace", "strace") {
            sandbox
                .shell("strace -fe openat ssearch -r --documents heron d 2>&1 | grep -cE '\"(d/)?b\"'")
                .says_nothing("0\n", 1);
            sandbox.shell("find indexes/*/texts -perm /077").prints("");
        }
        std::fs::remove_file(sandbox.path("d/b")).unwrap();
        sandbox.ssearch(&format!("-q --build-index={kind} d")).succeeds();
        assert_eq!(texts(), 1);
        sandbox.ssearch("--drop-index d").succeeds();
        assert!(!folder.exists());
    }
}
