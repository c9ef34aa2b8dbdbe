//! Tells from the tokens of a statement what it defines. Each pair of brackets in it is one token.

use std::ops::Range;

use super::definition::DefinitionKind;
use super::language::{Feature, Keywords, Signatures, SourceLanguage, is_among};
use super::lexer::{Token, TokenKind};

/// Words that come before parentheses and a brace, or before a call, and name no function or return type.
const CONTROL: Keywords = &[
    "if",
    "else",
    "for",
    "foreach",
    "while",
    "do",
    "switch",
    "case",
    "catch",
    "try",
    "with",
    "using",
    "lock",
    "fixed",
    "synchronized",
    "return",
    "new",
    "throw",
    "await",
    "yield",
    "when",
    "constexpr",
    "function",
    "delegate",
    "in",
    "is",
];
/// Words whose parentheses hold no parameters.
const ATTRIBUTES: Keywords = &[
    "__attribute__",
    "__attribute",
    "__declspec",
    "__printf",
    "__aligned",
    "__section",
    "alignas",
    "_Alignas",
    "decltype",
    "typeof",
    "__typeof__",
    "sizeof",
    "noexcept",
    "throw",
    "explicit",
    "requires",
];
/// Words that follow a declaration's name and parameters.
const CLAUSES: Keywords = &["extends", "implements", "permits", "throws", "where", "requires", "final", "rethrows"];

/// Functions that take a function and give another. So do those whose names start with `with` or `wrap`.
const WRAPPERS: Keywords = &[
    "memo",
    "forwardRef",
    "useCallback",
    "useEffectEvent",
    "observer",
    "defineComponent",
    "debounce",
    "throttle",
    "memoize",
    "once",
    "curry",
    "cache",
    "asyncHandler",
    "action",
];

const PARENTHESES: TokenKind = TokenKind::Group(b'(');

/// What a statement's brace opens.
pub(super) enum Opening {
    Definition(DefinitionKind, Range<usize>),
    /// A namespace, or a type with no name, in which functions may be defined.
    Declarations,
    Code,
    /// A type or a value in a declaration that goes on after it.
    Literal,
}

pub(super) struct Statement<'a> {
    pub source: &'a [u8],
    pub language: &'a SourceLanguage,
    pub tokens: &'a [Token],
}

impl Statement<'_> {
    #[inline]
    fn text(&self, index: usize) -> &[u8] {
        self.tokens
            .get(index)
            .filter(|token| !matches!(token.kind, TokenKind::Group(_)))
            .map_or(b"", |token| token.text(self.source))
    }

    fn kind(&self, index: usize) -> Option<TokenKind> {
        self.tokens.get(index).map(|token| token.kind)
    }

    fn is_word(&self, index: usize) -> bool {
        self.kind(index) == Some(TokenKind::Word)
    }

    fn before(&self, index: usize) -> &[u8] {
        self.text(index.wrapping_sub(1))
    }

    /// The indexes from `from` on that are outside angle brackets.
    fn outer(&self, from: usize) -> impl Iterator<Item = usize> {
        let mut depth = 0_usize;
        (from..self.tokens.len()).filter(move |&index| {
            let was_outside = depth == 0;
            match self.text(index) {
                b"<" => depth += usize::from(!self.is_comparison(index)),
                b">" => depth = depth.saturating_sub(1),
                _ => {}
            }
            was_outside && depth == 0
        })
    }

    /// Whether the `<` at `index` has a blank on each side, and opens no template's parameters.
    fn is_comparison(&self, index: usize) -> bool {
        let Token { start, end, .. } = self.tokens[index];
        self.source[..start].last().is_some_and(u8::is_ascii_whitespace)
            && self.source.get(end) == Some(&b' ')
            && self.before(index) != b"template"
    }

    fn find(&self, from: usize, text: &str) -> Option<usize> {
        self.outer(from).find(|&index| self.text(index) == text.as_bytes())
    }

    /// Whether a word is spelt as macros for attributes are.
    fn looks_like_macro(&self, index: usize) -> bool {
        let word = self.text(index);
        word.starts_with(b"__") || word.len() > 1 && !word.iter().any(u8::is_ascii_lowercase)
    }

    /// The first keyword among `lists` that is not the name of a member.
    fn keyword(&self, lists: &[Keywords]) -> Option<usize> {
        let is_keyword =
            |index: usize| self.is_word(index) && lists.iter().any(|words| is_among(words, self.text(index)));
        let first =
            self.outer(0).find(|&index| is_keyword(index) && !matches!(self.before(index), b"." | b"::" | b"->"))?;
        // In `enum class A` and `class func a`, the second says what it is. In `struct class {`, that is a name.
        Some(first + usize::from(is_keyword(first + 1) && self.is_word(first + 2)))
    }

    /// The token that comes before the parentheses at `index`, and before any type parameters.
    fn before_parameters(&self, from: usize, index: usize) -> Option<usize> {
        let name = self.outer(from).take_while(|&outer| outer < index).last()?;
        let has_square_parameters =
            self.kind(name) == Some(TokenKind::Group(b'[')) && self.language.has(Feature::Receivers);
        name.checked_sub(usize::from(has_square_parameters))
    }

    fn function_after(&self, keyword: usize) -> Option<usize> {
        let has_receiver = keyword == 0 && self.language.has(Feature::Receivers) && self.kind(1) == Some(PARENTHESES);
        let from = keyword + 1 + usize::from(has_receiver);
        let Some(parameters) = self.outer(from).find(|&index| self.kind(index) == Some(PARENTHESES)) else {
            return Some(from).filter(|&name| !has_receiver && self.is_word(name) && name + 1 == self.tokens.len());
        };
        let name = self.before_parameters(from, parameters).filter(|&name| name >= from)?;
        let is_operator =
            self.language.constructors.contains(&"init") && self.kind(name) == Some(TokenKind::Punctuation);
        let is_name = self.is_word(name)
            && !is_among(self.language.functions, self.text(name))
            && (!has_receiver || name == from);
        (is_name || is_operator || self.kind(name) == Some(TokenKind::Literal)).then_some(name)
    }

    /// The name in a declaration of a type that may have macros around it. `None` if it declares something else.
    fn typed_type_after(&self, keyword: usize) -> Option<Opening> {
        let mut name = None;
        for index in self.outer(keyword + 1) {
            match self.kind(index)? {
                TokenKind::Word if is_among(CLAUSES, self.text(index)) => break,
                TokenKind::Word if is_among(ATTRIBUTES, self.text(index)) => {}
                TokenKind::Word
                    if name.is_some_and(|name| !self.looks_like_macro(name)) && self.looks_like_macro(index) => {}
                TokenKind::Word => name = Some(index),
                // Parameters follow a record's name at once. After two names, they are a function's.
                PARENTHESES if name.is_none() && !is_among(ATTRIBUTES, self.before(index)) => return None,
                PARENTHESES
                    if name.is_some_and(|name| name > keyword + 1 || name + 1 < index)
                        && !is_among(ATTRIBUTES, self.before(index)) =>
                {
                    return None;
                }
                TokenKind::Group(_) => {}
                _ if self.text(index) == b":" => break,
                _ if self.text(index) == b"::" => name = None,
                _ => return None,
            }
        }
        Some(name.map_or(Opening::Declarations, |name| self.defines(DefinitionKind::Type, name)))
    }

    fn defines(&self, kind: DefinitionKind, name: usize) -> Opening {
        Opening::Definition(kind, self.tokens[name].span())
    }

    fn by_keyword(&self) -> Option<Opening> {
        let SourceLanguage { functions, types, extensions, constructors, .. } = *self.language;
        let keyword = self.keyword(&[functions, types, extensions, constructors])?;
        let word = self.text(keyword);
        if is_among(constructors, word) {
            Some(self.defines(DefinitionKind::Function, keyword))
        } else if is_among(functions, word) {
            self.function_after(keyword).map(|name| self.defines(DefinitionKind::Function, name))
        } else if is_among(extensions, word) {
            let from = self.find(keyword, "for").unwrap_or(keyword) + 1;
            let is_last_name = |&index: &usize| self.is_word(index) && !matches!(self.text(index + 1), b"::" | b".");
            let name =
                self.outer(from).filter(is_last_name).find(|&index| !matches!(self.text(index), b"dyn" | b"mut"));
            Some(self.defines(DefinitionKind::Extension, name.unwrap_or(keyword)))
        } else if self.language.signatures == Signatures::Typed {
            self.find(0, "=").is_none().then(|| self.typed_type_after(keyword))?
        } else {
            let name = keyword + 1 + usize::from(self.text(keyword + 1) == b"!");
            let is_named = self.is_word(name)
                && !is_among(&["extends", "implements", "var", "let", "in", "of", "as"], self.text(name));
            let is_anonymous_class = word == b"class" && (name == self.tokens.len() || self.text(name) == b"extends");
            (is_named && self.text(0) != b"import")
                .then(|| self.defines(DefinitionKind::Type, name))
                .or(is_anonymous_class.then_some(Opening::Declarations))
        }
    }

    /// The name of a function that is declared as in C, and whether a colon follows its parameters.
    fn typed_signature(&self, is_in_code: bool) -> Option<(usize, bool)> {
        let mut best: Option<(u8, usize)> = None;
        let mut last = None;
        let mut has_colon = false;
        for index in self.outer(0) {
            let text = self.text(index);
            if text == b"=" || text == b"new" && best.is_none() && self.is_word(index + 1) && is_in_code {
                return None;
            } else if best.is_some() && (matches!(text, b":" | b"->" | b"=>") || is_among(CLAUSES, text)) {
                // After a macro, `public:` is a label, and the declaration is still to come.
                if !(text == b":" && is_among(&["public", "protected", "private"], self.before(index))) {
                    has_colon = text == b":";
                    break;
                }
            } else if let Some(name) = last.filter(|&name| self.kind(index) == Some(PARENTHESES) && self.is_word(name))
            {
                let has_type = self.has_type_before(name);
                let is_annotation = (0..name)
                    .rev()
                    .step_by(2)
                    .find(|&dot| self.text(dot) != b".")
                    .is_some_and(|at| self.text(at) == b"@");
                let is_control = is_among(CONTROL, self.text(name)) && (is_in_code || !has_type);
                if !is_annotation && !is_control && !is_among(ATTRIBUTES, self.text(name)) && (has_type || !is_in_code)
                {
                    let rank =
                        2 * u8::from(!self.looks_like_macro(name)) + u8::from(has_type && self.looks_like_macro(name));
                    // Of two macros with a type before them the first is the function, and of other equals the last.
                    best = best.filter(|&(other, _)| other > rank || (other, rank) == (1, 1)).or(Some((rank, name)));
                }
            }
            last = Some(index);
        }
        let (_, name) = best?;
        let ends_as_lambda = matches!(self.before(self.tokens.len()), b"->" | b"," | b".");
        (!ends_as_lambda && !matches!(self.before(name), b"." | b"->" | b"new")).then_some((name, has_colon))
    }

    fn has_type_before(&self, name: usize) -> bool {
        let before = self.before(name);
        self.is_word(name.wrapping_sub(1)) && !is_among(CONTROL, before)
            || matches!(before, b"*" | b"&" | b">" | b"?")
            || self.kind(name.wrapping_sub(1)) == Some(TokenKind::Group(b'['))
    }

    /// Where the last item of a list starts.
    fn last_item(&self) -> usize {
        self.outer(0).filter(|&index| self.text(index) == b",").last().map_or(0, |comma| comma + 1)
    }

    /// The name of a method that has only modifiers before it, and at most a return type after its parameters.
    fn bare_signature(&self, is_in_code: bool) -> Option<usize> {
        let from = self.last_item();
        let is_parameters = |&index: &usize| {
            self.kind(index) == Some(PARENTHESES) && (index + 1 == self.tokens.len() || self.text(index + 1) == b":")
        };
        let parameters = self.outer(from).find(is_parameters)?;
        let name = self.before_parameters(from, parameters)?;
        let name = name - usize::from(name > from && self.text(name) == b"?");
        let is_decorated = self.text(from) == b"@";
        let is_modifier =
            |index: usize| self.is_word(index) && !is_among(CONTROL, self.text(index)) || self.text(index) == b"*";
        let is_name = match self.kind(name)? {
            // A class, and an object after its first member, may have a method that is called `catch`.
            TokenKind::Word => {
                !is_among(CONTROL, self.text(name)) || self.text(name) != b"function" && (!is_in_code || from > 0)
            }
            kind => matches!(kind, TokenKind::Literal | TokenKind::Group(b'[')),
        };
        (is_name && (is_decorated || (from..name).all(is_modifier))).then_some(name)
    }

    /// The name that a function with no name of its own is assigned to.
    fn bound_function(&self, has_body: bool) -> Option<usize> {
        let from = self.last_item();
        let sign = self
            .outer(from)
            .filter(|&index| self.text(index) == b"=")
            .last()
            .or_else(|| self.find(from, ":").filter(|&colon| has_body && colon == from + 1))?;
        let value = sign + 1 + usize::from(self.text(sign + 1) == b"async");
        let parameters = self.outer(value).next()?;
        let is_arrow = matches!(
            (self.kind(parameters)?, self.text(parameters + 1)),
            (PARENTHESES, b"=>" | b":") | (TokenKind::Word, b"=>")
        );
        let is_function = match has_body {
            true => self.text(value) == b"function" || is_arrow && self.before(self.tokens.len()) == b"=>",
            false => is_arrow && self.find(value, "=>").is_some(),
        };
        let name = self.find(from, ":").filter(|&colon| colon < sign).unwrap_or(sign).checked_sub(1)?;
        (is_function && matches!(self.kind(name)?, TokenKind::Word | TokenKind::Literal)).then_some(name)
    }

    /// The name in `name = wrapper`, where the parentheses that come next hold a function.
    pub fn wrapped_function(&self) -> Option<Range<usize>> {
        let from = self.last_item();
        let sign = self.find(from, "=")?;
        let callee = self
            .outer(sign + 1)
            .last()
            .filter(|&callee| callee == sign + 1 || callee == sign + 3 && self.before(callee) == b".")?;
        let is_wrapper = is_among(WRAPPERS, self.text(callee))
            || matches!(self.text(callee), [b'w', b'i', b't', b'h', b'A'..=b'Z', ..] | [b'w', b'r', b'a', b'p', ..])
                && callee == sign + 1;
        let name = self.find(from, ":").filter(|&colon| colon < sign).unwrap_or(sign).checked_sub(1)?;
        (is_wrapper && self.is_word(name)).then(|| self.tokens[name].span())
    }

    /// Where the function with no name starts whose body comes next, if one does.
    pub fn anonymous_function(&self) -> Option<usize> {
        let from = self.last_item();
        let is_function = self.before(self.tokens.len()) == b"=>" || self.find(from, "function").is_some();
        is_function.then(|| self.tokens.get(from).map(|first| first.start))?
    }

    /// What the brace after the statement opens. `is_in_code` is whether it stands among statements that are run.
    pub fn opening(&self, is_in_code: bool) -> Opening {
        let language = self.language;
        let last = self.before(self.tokens.len());
        // In `f<T extends {`, the brace is part of a type parameter.
        if matches!(last, b"=" | b"<" | b"," | b"|" | b"&" | b"extends")
            && self.outer(0).last() != Some(self.tokens.len() - 1)
        {
            return Opening::Literal;
        }
        let function = |name| self.defines(DefinitionKind::Function, name);
        let found = self.by_keyword().or_else(|| match language.signatures {
            Signatures::Never => None,
            Signatures::Typed if let Some(name) = self.function_returning_pointer().filter(|_| !is_in_code) => {
                Some(Opening::Definition(DefinitionKind::Function, name))
            }
            Signatures::Typed => self.typed_signature(is_in_code).map(|(name, has_colon)| {
                let ends_with_member = self.is_word(self.tokens.len() - 1) || last == b">";
                if has_colon && ends_with_member && language.has(Feature::InitializerLists) {
                    Opening::Literal
                } else {
                    function(name)
                }
            }),
            Signatures::Bare => self.bare_signature(is_in_code).map(function),
        });
        match found {
            Some(Opening::Definition(kind, _))
                if is_among(language.before_type_literal, last)
                    && (kind == DefinitionKind::Function || !self.is_word(self.tokens.len() - 1)) =>
            {
                Opening::Literal
            }
            Some(opening) => opening,
            None if let Some(name) =
                language.has(Feature::BoundFunctions).then(|| self.bound_function(true)).flatten() =>
            {
                function(name)
            }
            None if self.outer(0).any(|index| matches!(self.text(index), b"namespace" | b"extern"))
                && self.find(0, "=").is_none() =>
            {
                Opening::Declarations
            }
            None => Opening::Code,
        }
    }

    /// Whether the token is the first of two pairs of parentheses.
    fn is_before_parameters(&self, index: usize) -> bool {
        self.kind(index) == Some(PARENTHESES) && self.kind(index + 1) == Some(PARENTHESES)
    }

    /// The name in C's `(*name)`, `(*name[2])` or `(*name(int a))`.
    fn name_in_parentheses(&self, group: usize) -> Option<Range<usize>> {
        let is_name_byte = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        let start = self.tokens[group].start + 1;
        let declarator = self.source[start..self.tokens[group].end].split(|byte| b"([".contains(byte)).next()?;
        let end = declarator.iter().rposition(is_name_byte)? + 1;
        let length = declarator[..end].iter().rev().take_while(|byte| is_name_byte(byte)).count();
        Some(start + end - length..start + end)
    }

    /// The name of a C function that returns a pointer to a function: `void (*name(int a))(int)`.
    fn function_returning_pointer(&self) -> Option<Range<usize>> {
        let group = self.tokens.len().checked_sub(2).filter(|&group| self.is_before_parameters(group))?;
        self.tokens[group].text(self.source).starts_with(b"(*").then(|| self.name_in_parentheses(group))?
    }

    /// The name that a C `typedef` defines: the last one, or the one in the first parentheses of `(*name)(…)`.
    fn typedef_name(&self, keyword: usize) -> Option<Range<usize>> {
        if let Some(group) = self.outer(keyword).find(|&index| self.is_before_parameters(index)) {
            return self.name_in_parentheses(group);
        }
        let name = self
            .outer(keyword + 1)
            .filter(|&index| self.is_word(index) && !is_among(ATTRIBUTES, self.text(index)))
            .last()?;
        Some(self.tokens[name].span())
    }

    /// What a statement that has ended with no body defines.
    pub fn without_body(&self, is_in_code: bool) -> Option<(DefinitionKind, Range<usize>)> {
        let language = self.language;
        let span = |index: usize| self.tokens[index].span();
        let named =
            |opening| if let Some(Opening::Definition(kind, name)) = opening { Some((kind, name)) } else { None };
        if let Some(keyword) = self.keyword(&[language.bodiless]) {
            return match self.text(keyword) {
                b"typedef" => self.typedef_name(keyword).map(|name| (DefinitionKind::Type, name)),
                // `import { type Name }` defines nothing.
                _ if language.has(Feature::TypeStatements) && self.find(keyword, "=").is_none() => None,
                b"using" => (self.text(keyword + 2) == b"=").then(|| (DefinitionKind::Type, span(keyword + 1))),
                _ => named(self.by_keyword()).filter(|(kind, _)| *kind == DefinitionKind::Type),
            };
        }
        let name = match language.signatures {
            _ if language.has(Feature::BoundFunctions) => self.bound_function(false)?,
            _ if !language.has(Feature::ExpressionBodies) => return None,
            Signatures::Typed => {
                Statement { tokens: &self.tokens[..self.find(0, "=>")?], ..*self }.typed_signature(is_in_code)?.0
            }
            _ => return named(Statement { tokens: &self.tokens[..self.find(0, "=")?], ..*self }.by_keyword()),
        };
        Some((DefinitionKind::Function, span(name)))
    }

    /// Whether the statement ends with a decorator, which belongs to what comes on the next line.
    pub fn ends_with_decorator(&self) -> bool {
        let end = self.tokens.len() - usize::from(self.kind(self.tokens.len().wrapping_sub(1)) == Some(PARENTHESES));
        (0..end.saturating_sub(1))
            .rev()
            .step_by(2)
            .find(|&dot| self.text(dot) != b".")
            .is_some_and(|at| self.text(at) == b"@")
    }
}
