//! How the pages of a PDF become paragraphs, and what becomes of one that is damaged.

use std::io::{self, Read};

use flate2::Compression;
use flate2::read::ZlibEncoder;

use crate::sandbox::{Run, SSEARCH, Sandbox};

fn stream(entries: &str, content: &[u8]) -> Vec<u8> {
    [format!("<<{entries}/Length {}>>stream\n", content.len()).as_bytes(), content, b"\nendstream"].concat()
}

/// The pages have these streams, and `entries` in their dictionaries. `extra` is object 3, which they know as the form `X`.
fn assemble(contents: Vec<Vec<u8>>, entries: &str, extra: Vec<u8>) -> Vec<u8> {
    let kids = String::from_iter((0..contents.len()).map(|page| format!("{} 0 R ", 4 + 2 * page)));
    let font = "/Type/Font/Subtype/Type1/BaseFont/Courier";
    let resources = format!("/Font<</F<<{font}>>/G<<{font}/ToUnicode 3 0 R>>>>/XObject<</X 3 0 R>>");
    let pages =
        format!("<</Type/Pages/Kids[{kids}]/Count {}/MediaBox[0 0 600 800]/Resources<<{resources}>>>>", contents.len());
    let mut objects = vec![b"<</Type/Catalog/Pages 2 0 R>>".into(), pages.into_bytes(), extra];
    for content in contents {
        objects.push(format!("<</Type/Page/Parent 2 0 R/Contents {} 0 R{entries}>>", objects.len() + 2).into());
        objects.push(content);
    }
    let (mut file, mut table) = (b"%PDF-1.4\n".to_vec(), String::new());
    for (object, number) in objects.iter().zip(1..) {
        table += &format!("{:010} 00000 n \n", file.len());
        file.extend([format!("{number} 0 obj\n").as_bytes(), object, b"\nendobj\n"].concat());
    }
    let (size, start) = (objects.len() + 1, file.len());
    file.extend(format!("xref\n0 {size}\n0000000000 65535 f \n{table}trailer<</Size {size}/Root 1 0 R>>\nstartxref\n{start}\n%%EOF\n").bytes());
    file
}

/// Text starts at the top left, in letters of 10 points that are 6 wide, on lines that are 12 apart.
fn page(operators: &str) -> Vec<u8> {
    stream("", format!("BT /F 10 Tf 12 TL 72 700 Td {operators} ET").as_bytes())
}

pub fn pdf(pages: &[&str]) -> Vec<u8> {
    assemble(pages.iter().copied().map(page).collect(), "", b"null".into())
}

fn search(document: Vec<u8>, args: &[&str]) -> Run {
    Sandbox::new().write("document", document).run(SSEARCH, &[args, &["document"]].concat(), b"")
}

#[test]
fn printed_lines_become_paragraphs_and_rows() {
    let text = r"(The o\256ce staff gave their) Tj (Notice in May.) ' (A new one.) ' 0 -30 Td [(k)20(ern)-300(ed Mu)600(\310ller)] TJ
        0 -30 Td (Name) Tj 100 0 Td (Sum due) Tj -100 -12 Td (Ada) Tj 100 0 Td (5) Tj";
    search(pdf(&[text]), &[""])
        .prints("The ofice staff gave their Notice in May.\nA new one.\nkern ed Müller\nName\tSum due\nAda\t5\n");
}

#[test]
fn a_hyphen_at_a_line_s_end_is_read_as_the_needle_has_it() {
    let document = || pdf(&["(an inter-) Tj (national and long-) ' (term deal, see a/) ' (b) '"]);
    search(document(), &["international"]).prints("an international and longterm deal, see a/b\n");
    search(document(), &["-o", "and long-term deal"]).prints("and long-term deal\n");
    search(document(), &["-oE", r"long-\w+"]).prints("long-term\n");
}

#[test]
fn a_paragraph_goes_on_in_the_next_column_and_page() {
    let first = "0 -600 Td (It starts at the foot of a) Tj 250 600 Td (column, and runs on to the) Tj /F 7 Tf 0 -600 Td (A footnote.) Tj /F 10 Tf 0 -40 Td (1) Tj";
    let document = || pdf(&[first, "(next page, where it ends.) Tj"]);
    search(document(), &["-n", "foot of a column, and runs on to the next page"])
        .prints("1:It starts at the foot of a column, and runs on to the next page, where it ends.\n");
    search(document(), &["-no", "-e", "ends", "-e", "footnote"]).prints("2:ends\n1:footnote\n");
    assert_eq!(search(document(), &["--json", "ends"]).json()[1]["data"]["page"], 2);
}

#[test]
fn other_scripts_are_in_reading_order_and_get_no_spaces_of_ours() {
    let map = b"1 begincodespacerange <00> <ff> endcodespacerange 5 beginbfchar <61> <05d0> <62> <05d1> <63> <05d2> <78> <4e2d> <79> <6587> endbfchar";
    let document =
        assemble(vec![page("/G 10 Tf (c 12 ba) Tj 0 -40 Td (xyxyxyxyxyxyxyxy) Tj (yx) '")], "", stream("", map));
    search(document, &[""]).prints(&format!("אב 12 ג\n{}文中\n", "中文".repeat(8)));
}

#[test]
fn comments_fields_and_many_pages_are_read() {
    let notes = "/Annots[<</Subtype/Text/Contents<FEFF00e900740065>>><</Subtype/Widget/V(filled in)>><</Subtype/Text/F 2/Contents(hidden)>>]";
    search(assemble(vec![page("(Body.) Tj")], notes, b"null".into()), &[""]).prints("Body.\néte\nfilled in\n");
    let pages = Vec::from_iter((1..=90).map(|number| format!("(Page {number}.) Tj")));
    let expected = String::from_iter((1..=90).map(|number| format!("{number}:Page {number}.\n")));
    for threads in ["-j1", "-j4"] {
        search(pdf(&Vec::from_iter(pages.iter().map(String::as_str))), &["-n", threads, "Page"]).prints(&expected);
    }
}

#[test]
fn pictures_damage_and_endless_pages_are_said() {
    let with_second_page = |content, extra| assemble(vec![page("(key) Tj"), content], "", extra);
    let draws = stream("", b"/X Do");
    let image = stream("/Subtype/Image/Width 1/Height 1/ColorSpace/DeviceGray/BitsPerComponent 8", b"a");
    search(with_second_page(draws.clone(), image), &["key"]).says("key\n", "1 of 2 pages with only pictures", 0);
    search(with_second_page(stream("/Filter/FlateDecode", b"x\x9c\xff\xff"), b"null".into()), &["key"])
        .says("key\n", "damaged", 2);
    let whole = pdf(&["(key) Tj"]);
    search(whole[..whole.len() - 9].into(), &["key"]).says("key\n", "cut short", 2);
    search(b"%PDF-1.7\nkey\n".into(), &["key"]).fails("damaged");
    search(b"%PDF-1.7 is a key\n".into(), &["key"]).prints("%PDF-1.7 is a key\n");
    search(with_second_page(draws.clone(), stream("/Subtype/Form/BBox[0 0 9 9]", b"/X Do /X Do")), &["key"])
        .fails("without end");

    let mut twice = Vec::new();
    let once = ZlibEncoder::new(io::repeat(b' ').take(257 << 20), Compression::fast());
    ZlibEncoder::new(once, Compression::fast()).read_to_end(&mut twice).unwrap();
    let bomb = stream("/Subtype/Form/BBox[0 0 9 9]/Filter[/FlateDecode/FlateDecode]", &twice);
    search(with_second_page(draws, bomb), &["key"]).fails("256 MiB");
}
