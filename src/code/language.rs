//! What the scanner must know of a language.

pub(super) type Keywords = &'static [&'static str];

pub(super) fn is_among(words: Keywords, text: &[u8]) -> bool {
    words.iter().any(|word| word.len() == text.len() && word.as_bytes()[0] == text[0] && word.as_bytes() == text)
}

/// What shows where a definition ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum BlockSyntax {
    Braces,
    Indentation,
    /// An `end` that is indented no further than the definition.
    EndWord,
    Headings,
}

/// Whether `name(…) {` defines a function with no keyword.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Signatures {
    Never,
    /// Inside a function it needs a return type, which tells it from a macro for a loop.
    Typed,
    /// A signature defines a function wherever it stands.
    Bare,
}

/// How a string holds its own closing quote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum QuoteEscape {
    None,
    Backslash,
    Doubled,
}

/// How a string holds code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Interpolation {
    None,
    /// After one of these marks. One that ends with a bracket or a backquote runs to its match, and any other is
    /// followed by a variable's name.
    After(Keywords),
    /// In braces, where `{{` is a brace and a colon starts a format.
    Braces,
}

/// A kind of string, or of block comment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Quote {
    pub open: &'static str,
    pub close: &'static str,
    pub escapes: QuoteEscape,
    pub spans_lines: bool,
    pub interpolation: Interpolation,
}

impl Quote {
    /// One that ends with its line, and has backslash escapes.
    pub const fn line(mark: &'static str) -> Self {
        Self {
            open: mark,
            close: mark,
            escapes: QuoteEscape::Backslash,
            spans_lines: false,
            interpolation: Interpolation::None,
        }
    }

    pub const fn lines(mark: &'static str) -> Self {
        Self { spans_lines: true, ..Self::line(mark) }
    }

    /// One that spans lines, and in which a backslash is like any other byte.
    pub const fn raw(open: &'static str, close: &'static str) -> Self {
        Self { close, escapes: QuoteEscape::None, ..Self::lines(open) }
    }

    pub const fn with_code(self, marks: Keywords) -> Self {
        Self { interpolation: Interpolation::After(marks), ..self }
    }

    /// This quote with another opener, such as one with a prefix.
    pub const fn opened_by(self, open: &'static str) -> Self {
        Self { open, ..self }
    }

    pub const fn with_braces(self) -> Self {
        Self { interpolation: Interpolation::Braces, ..self }
    }
}

/// Syntax that only some languages have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Feature {
    NestedComments,
    /// `#define` and `#if`.
    Preprocessor,
    /// `'a` is no string.
    Lifetimes,
    /// `r#"…"#` and `#"…"#`.
    HashedStrings,
    /// `R"x(…)x"`.
    DelimitedStrings,
    /// `/…/`.
    RegexLiterals,
    /// `%w[…]` and `?"`.
    PercentLiterals,
    /// A comment starts only where a word could, `${…}` is one word, and a function's body may be in parentheses.
    ShellWords,
    /// `f"…"` holds code, and a string that is a statement by itself is a comment.
    PrefixedStrings,
    /// Three quotes or more, after as many `$` as it takes braces to hold code.
    CountedQuotes,
    /// A name may stand in backquotes.
    QuotedNames,
    /// `<a>text</a>`.
    Jsx,
    /// `type Name = …` defines a type.
    TypeStatements,
    /// `operator==` is a name.
    OperatorNames,
    /// A constructor has `: member{value}` before its body.
    InitializerLists,
    /// `func (r T) name()`, and `type ( … )`.
    Receivers,
    /// `name = function` and `name = () =>` define a function.
    BoundFunctions,
    /// `name() => value;` and `fun name() = value` define one.
    ExpressionBodies,
    /// A line's end may end a statement.
    OptionalSemicolons,
}

/// The markup in which a language's code is embedded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Page {
    /// Code stands between `<?` and `?>`.
    Php,
    /// Code stands in `<script>`, in `{{ }}` and in the attributes that are directives.
    Vue,
    /// Code stands in `<script>` and in `{ }`.
    Svelte,
}

#[derive(Debug)]
pub(crate) struct SourceLanguage {
    /// The ends of file names, and whole names that start with a dot or a capital.
    pub(super) names: Keywords,
    /// The programs that a `#!` line may name.
    pub(super) interpreters: Keywords,
    pub(super) blocks: BlockSyntax,
    pub(super) page: Option<Page>,
    pub(super) line_comments: Keywords,
    pub(super) block_comments: &'static [Quote],
    /// A longer opener comes before its prefixes.
    pub(super) strings: &'static [Quote],
    /// What starts a here-document, and how its text holds code.
    pub(super) here_document: Option<Quote>,
    /// The bytes that a name may have besides letters, digits and `_`.
    pub(super) name_bytes: &'static str,
    pub(super) features: &'static [Feature],
    pub(super) signatures: Signatures,
    /// The keywords that come before the name of a function, of a type, or of a type that is extended.
    pub(super) functions: Keywords,
    pub(super) types: Keywords,
    pub(super) extensions: Keywords,
    /// Keywords that are a function's whole name.
    pub(super) constructors: Keywords,
    /// The keywords among `types` that define a type even with no body.
    pub(super) bodiless: Keywords,
    /// After these, a brace in a declaration opens a type and not the body.
    pub(super) before_type_literal: Keywords,
}

impl SourceLanguage {
    /// What most languages with braces share.
    pub(super) const BASE: Self = Self {
        names: &[],
        interpreters: &[],
        blocks: BlockSyntax::Braces,
        page: None,
        line_comments: &["//"],
        block_comments: &[Quote::raw("/*", "*/")],
        strings: &[Quote::line("\""), Quote::line("'")],
        here_document: None,
        name_bytes: "$",
        features: &[],
        signatures: Signatures::Never,
        functions: &[],
        types: &[],
        extensions: &[],
        constructors: &[],
        bodiless: &[],
        before_type_literal: &[],
    };

    /// Whether this is a programming language, with code, comments and strings.
    pub(crate) fn is_code(&self) -> bool {
        self.blocks != BlockSyntax::Headings
    }

    #[inline]
    pub(super) fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }
}
