//! The table of languages. To add one, give it an entry here and a sample in `tests/fixtures/code`.

use bstr::ByteSlice;

use super::language::Feature::*;
use super::language::{Blocks, Escapes, Language, Page, Quote, Signatures, is_among};

const C: Language = Language {
    names: &["c"],
    features: &[Preprocessor],
    signatures: Signatures::Typed,
    types: &["struct", "union", "enum"],
    bodiless: &["typedef"],
    ..Language::BASE
};

const CPP: Language = Language {
    names: &["h", "cc", "cpp", "cxx", "c++", "hh", "hpp", "hxx", "h++", "inl", "ipp", "tcc", "cu", "cuh", "C", "H"],
    features: &[Preprocessor, DelimitedStrings, OperatorNames, InitializerLists],
    types: &["class", "struct", "union", "enum"],
    bodiless: &["typedef", "using"],
    ..C
};

const VERBATIM: Quote = Quote { escapes: Escapes::Doubled, ..Quote::raw("@\"", "\"") };

const CSHARP: Language = Language {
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
    ..Language::BASE
};

const GO: Language = Language {
    names: &["go"],
    strings: &[Quote::line("\""), Quote::line("'"), Quote::raw("`", "`")],
    features: &[Receivers, OptionalSemicolons],
    functions: &["func"],
    types: &["type"],
    bodiless: &["type"],
    before_type_literal: &["interface", "struct"],
    ..Language::BASE
};

const JAVA: Language = Language {
    names: &["java"],
    strings: &[Quote::lines("\"\"\""), Quote::line("\""), Quote::line("'")],
    signatures: Signatures::Typed,
    types: &["class", "interface", "enum", "record"],
    ..Language::BASE
};

const JAVASCRIPT: Language = Language {
    names: &["js", "mjs", "cjs", "jsx"],
    interpreters: &["node", "nodejs", "bun"],
    strings: &[Quote::line("\""), Quote::line("'"), Quote::lines("`").with_code(&["${"])],
    name_bytes: "$#",
    features: &[RegexLiterals, BoundFunctions, OptionalSemicolons, Jsx],
    signatures: Signatures::Bare,
    functions: &["function"],
    types: &["class"],
    ..Language::BASE
};

const TYPESCRIPT: Language = Language {
    names: &["ts", "mts", "cts"],
    features: &[RegexLiterals, BoundFunctions, OptionalSemicolons, TypeStatements],
    interpreters: &["deno", "ts-node", "tsx"],
    types: &["class", "interface", "enum", "type"],
    bodiless: &["type"],
    before_type_literal: &[":", "|", "&", "<", ",", "?", "=>", "is", "keyof", "extends"],
    ..JAVASCRIPT
};

const TSX: Language = Language {
    names: &["tsx"],
    interpreters: &[],
    features: &[RegexLiterals, BoundFunctions, OptionalSemicolons, TypeStatements, Jsx],
    ..TYPESCRIPT
};

const VUE: Language = Language { names: &["vue"], interpreters: &[], page: Some(Page::Vue), ..TYPESCRIPT };
const SVELTE: Language = Language { names: &["svelte"], page: Some(Page::Svelte), ..VUE };

const KOTLIN: Language = Language {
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
    ..Language::BASE
};

const PHP_STRING: Quote = Quote::lines("\"").with_code(&["{$", "${", "$"]);

const PHP: Language = Language {
    page: Some(Page::Php),
    names: &["php", "phtml"],
    interpreters: &["php"],
    line_comments: &["//", "#"],
    strings: &[PHP_STRING, Quote::lines("'"), Quote { open: "`", close: "`", ..PHP_STRING }],
    here_document: Some(PHP_STRING.opened_by("<<<")),
    functions: &["function"],
    types: &["class", "interface", "trait", "enum"],
    ..Language::BASE
};

const PYTHON: Language = Language {
    names: &["py", "pyi", "pyw", "bzl", "SConstruct"],
    interpreters: &["python", "pypy", "uv"],
    blocks: Blocks::Indentation,
    line_comments: &["#"],
    block_comments: &[],
    strings: &[Quote::lines("\"\"\""), Quote::lines("'''"), Quote::line("\""), Quote::line("'")],
    features: &[PrefixedStrings, TypeStatements],
    functions: &["def"],
    types: &["class"],
    ..Language::BASE
};

pub(super) const RUBY_STRING: Quote = Quote::lines("\"").with_code(&["#{", "#@@", "#@", "#$"]);

const RUBY: Language = Language {
    names: &["rb", "rake", "gemspec", "ru", "Rakefile", "Gemfile"],
    interpreters: &["ruby"],
    blocks: Blocks::EndWord,
    line_comments: &["#"],
    block_comments: &[Quote::raw("=begin", "\n=end")],
    strings: &[RUBY_STRING, Quote::lines("'"), Quote { open: "`", close: "`", ..RUBY_STRING }],
    here_document: Some(RUBY_STRING.opened_by("<<")),
    name_bytes: "@",
    features: &[RegexLiterals, PercentLiterals],
    functions: &["def"],
    types: &["class", "module"],
    ..Language::BASE
};

const RUST: Language = Language {
    names: &["rs"],
    strings: &[Quote::lines("\""), Quote::line("'")],
    features: &[NestedComments, Lifetimes, HashedStrings],
    functions: &["fn"],
    types: &["struct", "enum", "union", "trait", "type", "macro_rules"],
    extensions: &["impl"],
    bodiless: &["struct", "type", "macro_rules"],
    ..Language::BASE
};

const SHELL_STRING: Quote = Quote::lines("\"").with_code(&["$(", "${", "`", "$"]);

const SHELL: Language = Language {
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
    ..Language::BASE
};

const SWIFT: Language = Language {
    names: &["swift"],
    interpreters: &["swift"],
    strings: &[Quote::lines("\"\"\"").with_code(&["\\("]), Quote::line("\"").with_code(&["\\("])],
    features: &[NestedComments, HashedStrings, QuotedNames, OptionalSemicolons],
    functions: &["func"],
    types: &["class", "struct", "enum", "protocol", "actor", "typealias"],
    extensions: &["extension"],
    constructors: &["init", "deinit", "subscript"],
    bodiless: &["typealias"],
    ..Language::BASE
};

const MARKDOWN: Language = Language { names: &["md", "markdown", "mdx"], blocks: Blocks::Headings, ..Language::BASE };

pub(crate) static LANGUAGES: [Language; 18] = [
    C, CPP, CSHARP, GO, JAVA, JAVASCRIPT, KOTLIN, PHP, PYTHON, RUBY, RUST, SHELL, SWIFT, TYPESCRIPT, TSX, VUE, SVELTE,
    MARKDOWN,
];

/// The language of a file, by its name, or else by the `#!` in the text that `head` gives.
pub(crate) fn language_of<'t>(path: &[u8], head: impl FnOnce() -> &'t [u8]) -> Option<&'static Language> {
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
