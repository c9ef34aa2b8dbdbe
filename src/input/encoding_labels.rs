//! The names of encodings: WHATWG's labels, and what iconv, Python and Windows call the same encodings.

use encoding_rs::Encoding;

/// An encoding of text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextEncoding {
    pub(crate) whatwg: &'static Encoding,
    pub(crate) repertoire: Repertoire,
}

/// Which characters an encoding really has. WHATWG's labels are for reading, and stand for Windows' supersets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Repertoire {
    Whole,
    Ascii,
    /// ISO 8859 and EUC, which have no byte from 0x80 to 0x9f, and no ASCII byte inside a character.
    Iso,
    /// Shift_JIS without NEC's and IBM's rows.
    ShiftJis,
}

impl Repertoire {
    fn of(label: &str, whatwg: &'static Encoding) -> Self {
        let bare = label.replace(['-', '_', ' '], "").to_ascii_lowercase();
        let has = |parts: &[&str]| parts.iter().any(|part| bare.contains(part));
        match &bare[..] {
            _ if has(&["ascii", "ansix3"]) => Self::Ascii,
            "shiftjis" | "sjis" | "xsjis" | "csshiftjis" => Self::ShiftJis,
            "euckr" | "cseuckr" | "euccn" | "gb2312" | "csgb2312" | "ksx1001" | "l1" | "l5" => Self::Iso,
            _ if whatwg.is_single_byte() && has(&["8859", "latin", "isoir", "819", "2859", "tis620"]) => Self::Iso,
            _ => Self::Whole,
        }
    }

    /// Whether the repertoire has the character that the superset stores as these bytes.
    pub fn has(self, stored: &[u8]) -> bool {
        match self {
            Self::Whole => true,
            Self::Ascii => stored.is_ascii(),
            Self::Iso => stored.is_ascii() || stored.iter().all(|&byte| byte >= 0xa0),
            Self::ShiftJis => !matches!(stored, [0x87 | 0xed.., _]),
        }
    }
}

impl TextEncoding {
    /// The encoding that WHATWG, iconv, Python or Windows calls so, such as `latin1`, `utf-16le` or `cp932`.
    pub fn for_label(label: &str) -> Option<Self> {
        encoding_for(label).map(|whatwg| Self { whatwg, repertoire: Repertoire::of(label, whatwg) })
    }
}

/// A WHATWG label, and its other names in lower case without punctuation.
const ALIASES: &[(&str, &str)] = &[
    ("utf-8", "u8 utf utf8sig cp65001"),
    ("utf-16le", "u16 cp1200 ucs2 ucs2le unicodelittle unicodelittleunmarked"),
    ("utf-16be", "cp1201 ucs2be unicodebig unicodebigunmarked"),
    ("shift_jis", "cp932 932 mskanji shiftjis windows31j sjiswin cswindows31j"),
    ("euc-jp", "eucjp ujis cp51932 cp20932 eucjpms eucjpwin"),
    ("iso-2022-jp", "iso2022jp cp50220 cp50221"),
    ("euc-kr", "euckr cp949 949 ms949 uhc cp51949 ksx1001"),
    ("gbk", "cp936 936 ms936 euccn eucgb2312cn"),
    ("gb18030", "cp54936 gb180302000"),
    ("big5", "cp950 950 ms950 big5tw big5hkscs bigfive"),
    ("ibm866", "cp866"),
    ("koi8-r", "koi8r cp20866"),
    ("koi8-u", "koi8u cp21866"),
    ("macintosh", "macroman cp10000"),
    ("x-mac-cyrillic", "maccyrillic macuk macukrainian cp10007"),
    ("windows-874", "cp874 tis620 thai"),
    ("windows-1252", "latin usascii ansi msansi"),
    ("iso-8859-13", "latin7 l7"),
    ("iso-8859-14", "latin8 l8"),
    ("iso-8859-15", "latin9"),
    ("iso-8859-16", "latin10 l10 iso885916"),
];

pub(crate) fn encoding_for(name: &str) -> Option<&'static Encoding> {
    let bare = name.replace(['-', '_', ' '], "").to_ascii_lowercase();
    let alias = ALIASES.iter().find(|(_, names)| names.split(' ').any(|alias| alias == bare));
    let code_page = bare.trim_start_matches(char::is_alphabetic).parse::<u32>().ok();
    let is_code_page = ["cp", "windows", "ms", "1", "2"].iter().any(|start| bare.starts_with(start));
    let by_number = code_page.filter(|_| is_code_page).map(|number| match number {
        28591..=28606 => format!("iso-8859-{}", number - 28590),
        1250..=1258 => format!("windows-{number}"),
        _ => ALIASES
            .iter()
            .find(|(_, names)| names.split(' ').any(|alias| alias == format!("cp{number}")))
            .map_or("", |&(label, _)| label)
            .into(),
    });
    let spellings = [name.into(), bare.replace("utf", "utf-"), name.replace('_', "-")];
    let mut labels = spellings.into_iter().chain(alias.map(|&(label, _)| label.into())).chain(by_number);
    labels.find_map(|label: String| Encoding::for_label_no_replacement(label.as_bytes()))
}

#[test]
fn other_programs_names_are_known() {
    let names =
        "cp932 euc_jp latin-1 utf_16_be UTF16LE iso8859_5 Windows-936 cp28595 koi8_r mac_roman utf-8-sig cp1251";
    let expected =
        "Shift_JIS EUC-JP windows-1252 UTF-16BE UTF-16LE ISO-8859-5 GBK ISO-8859-5 KOI8-R macintosh UTF-8 windows-1251";
    for (name, expected) in names.split(' ').zip(expected.split(' ')) {
        assert_eq!(encoding_for(name).map(Encoding::name), Some(expected), "{name}");
    }
    assert_eq!(encoding_for("cp437"), None);
}
