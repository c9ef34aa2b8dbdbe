//! The table of languages. To add one, give it an entry here and a sample in `tests/fixtures/code`.

use bstr::ByteSlice;

use super::language::Feature::*;
use super::language::{BlockSyntax, Page, Quote, QuoteEscape, Signatures, SourceLanguage, is_among};

const C: SourceLanguage = SourceLanguage {
    names: &["c"],
    features: &[Preprocessor],
    signatures: Signatures::Typed,
    types: &["struct", "union", "enum"],
    bodiless: &["typedef"],
    ..SourceLanguage::BASE
};

const CPP: SourceLanguage = SourceLanguage {
    names: &["h", "cc", "cpp", "cxx", "c++", "hh", "hpp", "hxx", "h++", "inl", "ipp", "tcc", "cu", "cuh", "C", "H"],
    features: &[Preprocessor, DelimitedStrings, OperatorNames, InitializerLists],
    types: &["class", "struct", "union", "enum"],
    bodiless: &["typedef", "using"],
    ..C
};

const VERBATIM: Quote = Quote { escapes: QuoteEscape::Doubled, ..Quote::raw("@\"", "\"") };

const CSHARP: SourceLanguage = SourceLanguage {
    names: &["cs", "csx"],
    strings: &[
        VERBATIM.opened_by("@$\"").with_braces(),
        VERBATIM.opened_by("$@\"").with_braces(),
        VERBATIM,
        Quote::line("\"").opened_by("$\"").with_braces(),
        Quote::line("\""),
        Quote::line("'"),
    ],
    name_bytes: "",
    features: &[Preprocessor, OperatorNames, ExpressionBodies, CountedQuotes],
    signatures: Signatures::Typed,
    types: &["class", "struct", "interface", "enum", "record"],
    bodiless: &["record"],
    ..SourceLanguage::BASE
};

const GO: SourceLanguage = SourceLanguage {
    names: &["go"],
    strings: &[Quote::line("\""), Quote::line("'"), Quote::raw("`", "`")],
    features: &[Receivers, OptionalSemicolons],
    functions: &["func"],
    types: &["type"],
    bodiless: &["type"],
    before_type_literal: &["interface", "struct"],
    ..SourceLanguage::BASE
};

const JAVA: SourceLanguage = SourceLanguage {
    names: &["java"],
    strings: &[Quote::lines("\"\"\""), Quote::line("\""), Quote::line("'")],
    signatures: Signatures::Typed,
    types: &["class", "interface", "enum", "record"],
    ..SourceLanguage::BASE
};

const JAVASCRIPT: SourceLanguage = SourceLanguage {
    names: &["js", "mjs", "cjs", "jsx"],
    interpreters: &["node", "nodejs", "bun"],
    strings: &[Quote::line("\""), Quote::line("'"), Quote::lines("`").with_code(&["${"])],
    name_bytes: "$#",
    features: &[RegexLiterals, BoundFunctions, OptionalSemicolons, Jsx],
    signatures: Signatures::Bare,
    functions: &["function"],
    types: &["class"],
    ..SourceLanguage::BASE
};

const TYPESCRIPT: SourceLanguage = SourceLanguage {
    names: &["ts", "mts", "cts"],
    features: &[RegexLiterals, BoundFunctions, OptionalSemicolons, TypeStatements],
    interpreters: &["deno", "ts-node", "tsx"],
    types: &["class", "interface", "enum", "type"],
    bodiless: &["type"],
    before_type_literal: &[":", "|", "&", "<", ",", "?", "=>", "is", "keyof", "extends"],
    ..JAVASCRIPT
};

const TSX: SourceLanguage = SourceLanguage {
    names: &["tsx"],
    interpreters: &[],
    features: &[RegexLiterals, BoundFunctions, OptionalSemicolons, TypeStatements, Jsx],
    ..TYPESCRIPT
};

const VUE: SourceLanguage = SourceLanguage { names: &["vue"], interpreters: &[], page: Some(Page::Vue), ..TYPESCRIPT };
const SVELTE: SourceLanguage = SourceLanguage { names: &["svelte"], page: Some(Page::Svelte), ..VUE };

const KOTLIN: SourceLanguage = SourceLanguage {
    names: &["kt", "kts"],
    interpreters: &["kotlin"],
    strings: &[
        Quote::raw("\"\"\"", "\"\"\"").with_code(&["${", "$"]),
        Quote::line("\"").with_code(&["${", "$"]),
        Quote::line("'"),
    ],
    features: &[QuotedNames, NestedComments, ExpressionBodies, OptionalSemicolons],
    functions: &["fun"],
    types: &["class", "interface", "object", "typealias"],
    constructors: &["constructor"],
    bodiless: &["class", "interface", "object", "typealias"],
    ..SourceLanguage::BASE
};

const PHP_STRING: Quote = Quote::lines("\"").with_code(&["{$", "${", "$"]);

const PHP: SourceLanguage = SourceLanguage {
    page: Some(Page::Php),
    names: &["php", "phtml"],
    interpreters: &["php"],
    line_comments: &["//", "#"],
    strings: &[PHP_STRING, Quote::lines("'"), Quote { open: "`", close: "`", ..PHP_STRING }],
    here_document: Some(PHP_STRING.opened_by("<<<")),
    functions: &["function"],
    types: &["class", "interface", "trait", "enum"],
    ..SourceLanguage::BASE
};

const PYTHON: SourceLanguage = SourceLanguage {
    names: &["py", "pyi", "pyw", "bzl", "SConstruct"],
    interpreters: &["python", "pypy", "uv"],
    blocks: BlockSyntax::Indentation,
    line_comments: &["#"],
    block_comments: &[],
    strings: &[Quote::lines("\"\"\""), Quote::lines("'''"), Quote::line("\""), Quote::line("'")],
    features: &[PrefixedStrings, TypeStatements],
    functions: &["def"],
    types: &["class"],
    ..SourceLanguage::BASE
};

pub(super) const RUBY_STRING: Quote = Quote::lines("\"").with_code(&["#{", "#@@", "#@", "#$"]);

const RUBY: SourceLanguage = SourceLanguage {
    names: &["rb", "rake", "gemspec", "ru", "Rakefile", "Gemfile"],
    interpreters: &["ruby"],
    blocks: BlockSyntax::EndWord,
    line_comments: &["#"],
    block_comments: &[Quote::raw("=begin", "\n=end")],
    strings: &[RUBY_STRING, Quote::lines("'"), Quote { open: "`", close: "`", ..RUBY_STRING }],
    here_document: Some(RUBY_STRING.opened_by("<<")),
    name_bytes: "@",
    features: &[RegexLiterals, PercentLiterals],
    functions: &["def"],
    types: &["class", "module"],
    ..SourceLanguage::BASE
};

const RUST: SourceLanguage = SourceLanguage {
    names: &["rs"],
    strings: &[Quote::lines("\""), Quote::line("'")],
    features: &[NestedComments, Lifetimes, HashedStrings],
    functions: &["fn"],
    types: &["struct", "enum", "union", "trait", "type", "macro_rules"],
    extensions: &["impl"],
    bodiless: &["struct", "type", "macro_rules"],
    ..SourceLanguage::BASE
};

const SHELL_STRING: Quote = Quote::lines("\"").with_code(&["$(", "${", "`", "$"]);

const SHELL: SourceLanguage = SourceLanguage {
    names: &["sh", "bash", "zsh", "ksh", "bats", ".bashrc", ".bash_profile", ".profile", ".zshrc", "PKGBUILD"],
    interpreters: &["sh", "bash", "zsh", "ksh", "dash", "ash"],
    line_comments: &["#"],
    block_comments: &[],
    strings: &[Quote { open: "$'", ..Quote::lines("'") }, SHELL_STRING, Quote::raw("'", "'")],
    here_document: Some(SHELL_STRING.opened_by("<<")),
    name_bytes: "-:.",
    features: &[ShellWords, OptionalSemicolons],
    signatures: Signatures::Bare,
    functions: &["function"],
    ..SourceLanguage::BASE
};

const SWIFT: SourceLanguage = SourceLanguage {
    names: &["swift"],
    interpreters: &["swift"],
    strings: &[Quote::lines("\"\"\"").with_code(&["\\("]), Quote::line("\"").with_code(&["\\("])],
    features: &[NestedComments, HashedStrings, QuotedNames, OptionalSemicolons],
    functions: &["func"],
    types: &["class", "struct", "enum", "protocol", "actor", "typealias"],
    extensions: &["extension"],
    constructors: &["init", "deinit", "subscript"],
    bodiless: &["typealias"],
    ..SourceLanguage::BASE
};

const MARKDOWN: SourceLanguage =
    SourceLanguage { names: &["md", "markdown", "mdx"], blocks: BlockSyntax::Headings, ..SourceLanguage::BASE };

pub(crate) static LANGUAGES: [SourceLanguage; 18] = [
    C, CPP, CSHARP, GO, JAVA, JAVASCRIPT, KOTLIN, PHP, PYTHON, RUBY, RUST, SHELL, SWIFT, TYPESCRIPT, TSX, VUE, SVELTE,
    MARKDOWN,
];

/// The language of a file, by its name, or else by the `#!` in the text that `head` gives.
pub(crate) fn language_of<'t>(path: &[u8], head: impl FnOnce() -> &'t [u8]) -> Option<&'static SourceLanguage> {
    // A member of an archive is called `ARCHIVE{MEMBER}`.
    let mut name = path.trim_end_with(|c| c == '}').rsplit(|byte| b"/{".contains(byte)).next()?;
    for suffix in [".gz", ".zst", ".xz", ".bz2", ".lz4"] {
        name = name.strip_suffix(suffix.as_bytes()).unwrap_or(name);
    }
    let key = name.rfind_byte(b'.').filter(|&dot| dot > 0).map(|dot| &name[dot + 1..]);
    let key = key.or(Some(name).filter(|name| name.len() > 2 && !name[0].is_ascii_lowercase()));
    let named = |key: &[u8]| LANGUAGES.iter().find(|language| is_among(language.names, key));
    key.and_then(|key| named(key).or_else(|| named(&key.to_ascii_lowercase()))).or_else(|| {
        let command = head().lines().next()?.strip_prefix(b"#!")?;
        let mut programs = command.fields().filter_map(|word| word.rsplit_str("/").next());
        let program = programs.find(|word| *word != b"env" && !word.starts_with(b"-") && !word.contains(&b'='))?;
        let program = program.trim_end_with(|c| c.is_ascii_digit() || c == '.');
        LANGUAGES.iter().find(|language| is_among(language.interpreters, program))
    })
}
