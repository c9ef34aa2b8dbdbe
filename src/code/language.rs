//! What the scanner must know of a language.

pub(super) type Words = &'static [&'static str];

pub(super) fn is_among(words: Words, text: &[u8]) -> bool {
    words.iter().any(|word| word.len() == text.len() && word.as_bytes()[0] == text[0] && word.as_bytes() == text)
}

/// What shows where a definition ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Blocks {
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
    /// It does anywhere.
    Bare,
}

/// A kind of string, or of block comment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Quote {
    pub open: &'static str,
    pub close: &'static str,
    pub has_escapes: bool,
    pub spans_lines: bool,
    /// What opens code inside it. The last byte is a bracket.
    pub interpolation: Option<&'static str>,
}

impl Quote {
    /// One that ends with its line, and has backslash escapes.
    pub const fn line(mark: &'static str) -> Self {
        Self { open: mark, close: mark, has_escapes: true, spans_lines: false, interpolation: None }
    }

    pub const fn lines(mark: &'static str) -> Self {
        Self { spans_lines: true, ..Self::line(mark) }
    }

    /// One that spans lines, and in which a backslash is like any other byte.
    pub const fn raw(open: &'static str, close: &'static str) -> Self {
        Self { close, has_escapes: false, ..Self::lines(open) }
    }

    pub const fn with_code(self, opener: &'static str) -> Self {
        Self { interpolation: Some(opener), ..self }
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
    /// A comment starts only where a word could.
    SpacedComments,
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

#[derive(Debug)]
pub(crate) struct Language {
    /// The ends of file names, and whole names that start with a dot or a capital.
    pub(super) names: Words,
    /// The programs that a `#!` line may name.
    pub(super) interpreters: Words,
    pub(super) blocks: Blocks,
    pub(super) line_comments: Words,
    pub(super) block_comments: &'static [Quote],
    /// A longer opener comes before its prefixes.
    pub(super) strings: &'static [Quote],
    /// What starts a here-document.
    pub(super) here_document: Option<&'static str>,
    /// The bytes that a name may have besides letters, digits and `_`.
    pub(super) name_bytes: &'static str,
    pub(super) features: &'static [Feature],
    pub(super) signatures: Signatures,
    /// The keywords that come before the name of a function, of a type, or of a type that is extended.
    pub(super) functions: Words,
    pub(super) types: Words,
    pub(super) extensions: Words,
    /// Keywords that are a function's whole name.
    pub(super) constructors: Words,
    /// Those of `types` that define one even with no body.
    pub(super) bodiless: Words,
    /// After these, a brace in a declaration opens a type and not the body.
    pub(super) before_type_literal: Words,
}

impl Language {
    /// What most languages with braces share.
    pub(super) const BASE: Self = Self {
        names: &[],
        interpreters: &[],
        blocks: Blocks::Braces,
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

    #[inline]
    pub(super) fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }
}
