//! Samples in which each word `kode`, `note` or `text` says what part it stands in.

use bstr::ByteSlice;

use super::{SourcePart, SpanScanner};
use crate::code::language_of;

const SAMPLES: &[(&str, &str)] = &[
    ("c", "kode(\"text \\\" // text\", '\"', 1'000); // note \\\n note\n#error don't\nkode /* note */ kode"),
    ("cpp", "R\"x(text)\" text)x\" kode ERROR\"text(\" kode u8R\"(text\\)\" kode"),
    (
        "cs",
        "@\"text \"\" text\\\" kode $\"text {kode(\"text\"):text} {{text}}\" $$\"\"\"text {text} \" {{kode}}\"\"\" kode",
    ),
    ("go", "`text\\` kode '\\'' \"text\" // note\nkode"),
    ("java", "\"\"\"\ntext \" \\\"\"\" text\"\"\" kode '\"' /** note */ kode"),
    ("js", "`text ${kode(`text ${kode}`, '}text') /* note */} text` kode / kode / kode; x = /text[/'\"]/; kode"),
    ("jsx", "f(<a kode=\"text\" b={kode}>text's src/*.js {kode < 1 ? <b/> : 'text'} // text</a>, kode)"),
    ("ts", "const a = <kode>b; f<kode>('text'); kode! / kode // note"),
    ("tsx", "const f = <T,>(kode: T) => <List<T> a='text'>text</List>; type G = <T>(kode: T) => kode; // note"),
    (
        "kt",
        "\"text $kode ${kode(\"text\")} \\$text\" \"\"\"text\\ $kode\"\"\"\" /* /* note */ note */ fun `it's kode`()",
    ),
    (
        "php",
        "text's <?php #[kode] kode(\"text $kode {$kode['text']}\", 'text $text'); # note ?> text <?= <<<a\n text's $kode\n a . kode",
    ),
    (
        "py",
        "def f():\n  r'''note'''\n  kode(\n  'text'\n  )\n  f'text {kode[\"text\"]!r:#text{kode}} {{text}}' + r'text\\'' # note\nkode",
    ),
    (
        "rb",
        "kode \"text #{kode \"text\"} #@kode\", ?\", $', %w[text [] text], a / kode / b, /text#/, <<~a, <<'b'\n text's #{kode}\n a\n#{text}\nb\n=begin\nnote\n=end\nkode <<kode",
    ),
    ("rs", "fn f<'kode>(a: &'kode T) { r#\"text\" \\\"#; '\"'; b'\\''; /* /* note */ note */ \"text\n text\" } kode"),
    (
        "sh",
        "kode $# a#kode ${kode%% #kode} \\' \"text $(kode 'text') ${a:-\"text's\"} $kode\" $((1<<kode)) <<<kode <<-'e-1' # note\n$text's\n\te-1\nkode",
    ),
    ("swift", "\"text \\(kode(\"text\")) text\" #\"text \" \\(text) \\#(kode)\"# /* /* note */ note */ kode"),
    (
        "vue",
        "<p a=\"text\" :b=\"kode\">text's {{ kode }}<!-- note --></p><script lang=ts>kode('text') // note</script>text",
    ),
    ("svelte", "<script>kode</script>{#if kode}text's {kode('text')}{/if}<style>a { text: 0 }</style>"),
];

#[test]
fn each_word_is_in_the_part_that_it_names() {
    for (extension, sample) in SAMPLES {
        let language = language_of(format!("a.{}", extension.to_uppercase()).as_bytes(), || b"").unwrap();
        for text in [sample.to_string(), sample.replace('\n', "\r\n")] {
            let mut scanner = SpanScanner::new(text.as_bytes(), language);
            for (word, part) in
                [("kode", SourcePart::Code), ("note", SourcePart::Comments), ("text", SourcePart::Strings)]
            {
                for at in text.as_bytes().find_iter(word) {
                    assert_eq!(scanner.part_at(at), part, "{extension}: {}", &text[at..]);
                }
            }
        }
    }
}
