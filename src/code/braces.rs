//! Finds the definitions of a language with braces. Open brackets are kept in a list, so no depth can exhaust the stack.

use std::ops::Range;

use super::declaration::{Opening, Statement};
use super::definition::{Definition, DefinitionKind};
use super::language::{Feature, Signatures, SourceLanguage, is_among};
use super::lexer::{Lexer, Token, TokenKind};
use super::spans::{closer_of, line_end};

/// Brackets that are nested deeper are only counted.
const MAX_DEPTH: usize = 4096;
/// A longer statement is a list of values. Forgetting it bounds the work for each brace.
const MAX_TOKENS: usize = 256;

/// How much of its first line stands for a function with no name, on each side of its start.
const MAX_TITLE_BYTES: usize = 200;

/// A line that starts or ends with one of these is part of a longer statement.
const CONTINUATIONS: &[&str] = &["extends", "implements", "throws", "rethrows", "where"];

/// An open bracket.
#[derive(Clone, Copy)]
struct Frame {
    opener: Token,
    /// Where the tokens of its current statement start.
    first_token: usize,
    /// The definition whose body it is.
    definition: Option<usize>,
    is_code: bool,
    /// Whether the statement around it goes on after it.
    is_group: bool,
    is_in_macro: bool,
    /// Each statement in it starts with this keyword, as in Go's `type ( … )`.
    implied: Option<Token>,
}

/// How deep the brackets were, and how long the statement, at an `#if`.
#[derive(Clone, Copy)]
struct Conditional<'a> {
    depth: usize,
    tokens: usize,
    /// `if`, `ifdef` or `ifndef`, and the word after that.
    keyword: &'a [u8],
    subject: &'a [u8],
}

impl Conditional<'_> {
    fn is_opposite_of(self, other: Self) -> bool {
        self.subject == other.subject
            && matches!((self.keyword, other.keyword), (b"ifdef", b"ifndef") | (b"ifndef", b"ifdef"))
    }
}

struct Scanner<'a> {
    source: &'a [u8],
    language: &'a SourceLanguage,
    /// The first stands for the file.
    frames: Vec<Frame>,
    uncounted_depth: usize,
    open_braces: usize,
    open_definitions: usize,
    /// The current statement of each frame.
    tokens: Vec<Token>,
    conditionals: Vec<Conditional<'a>>,
    /// The last conditional, if it has ended with brackets left open.
    unbalanced: Option<Conditional<'a>>,
    /// The names that the earlier branches of a conditional gave the function whose body may come next.
    other_names: Vec<Range<usize>>,
    /// The number of conditionals up to the one whose later branches are passed over.
    skipped_from: Option<usize>,
    /// The signature of an old-style C function, whose parameters are declared before its body.
    old_signature: Option<Definition>,
    /// The definition for the body of a `typedef` whose name is still to come.
    unnamed: Option<usize>,
    definitions: Vec<Definition>,
}

/// The definitions that hold or touch the `wanted` lines, which are in order, and perhaps more.
pub(super) fn scan(source: &[u8], language: &SourceLanguage, mut wanted: &[Range<usize>]) -> Vec<Definition> {
    let wanted_to = wanted.last().map_or(0, |last| last.end);
    let opener = Token { kind: TokenKind::Open(b'{'), starts_line: true, start: 0, end: 0 };
    let is_code = language.signatures == Signatures::Bare;
    let mut scanner = Scanner {
        source,
        language,
        frames: vec![Frame {
            opener,
            first_token: 0,
            definition: None,
            is_code,
            is_group: false,
            is_in_macro: false,
            implied: None,
        }],
        uncounted_depth: 0,
        open_braces: 0,
        open_definitions: 0,
        tokens: Vec::new(),
        conditionals: Vec::new(),
        unbalanced: None,
        other_names: Vec::new(),
        skipped_from: None,
        old_signature: None,
        unnamed: None,
        definitions: Vec::new(),
    };
    let has_optional_semicolons = language.has(Feature::OptionalSemicolons);
    let mut end = 0;
    let mut lexer = Lexer::new(source, language);
    let mut skip_unwanted = |scanner: &Scanner, lexer: &mut Lexer, at: usize| {
        wanted = &wanted[wanted.iter().take_while(|lines| lines.end <= at).count()..];
        // A `typedef` that waits for its name is the only thing outside a block that its contents can change.
        if scanner.unnamed.is_none() {
            lexer.skip_block(wanted.first().map_or(source.len(), |lines| lines.start));
        }
    };
    while let Some(token) = lexer.next() {
        if has_optional_semicolons && token.starts_line && scanner.ends_before(token) {
            scanner.end_statement(end);
        }
        // A comment that is wanted may belong to the first definition after it.
        let is_between =
            || scanner.open_definitions == 0 && scanner.tokens.is_empty() && scanner.old_signature.is_none();
        if end > wanted_to && is_between() {
            return scanner.definitions;
        }
        match token.kind {
            TokenKind::Directive => scanner.directive(token, end),
            _ if scanner.skipped_from.is_some() => {}
            TokenKind::Open(b'{') => {
                scanner.open(token, b'{');
                skip_unwanted(&scanner, &mut lexer, token.start);
            }
            TokenKind::Open(bracket) => scanner.open(token, bracket),
            TokenKind::Close(bracket) => scanner.close(token, bracket, end),
            TokenKind::Punctuation if source[token.start] == b';' => {
                scanner.end_statement(token.end);
                if scanner.is_in_block() && lexer.is_past_failed_skip() {
                    skip_unwanted(&scanner, &mut lexer, token.start);
                }
            }
            _ => scanner.push(token),
        }
        end = token.end;
    }
    scanner.close_to(1, end);
    scanner.end_statement(end);
    scanner.definitions
}

impl Scanner<'_> {
    #[inline]
    fn frame(&self) -> &Frame {
        self.frames.last().expect("the file's frame stays")
    }

    /// Whether the innermost open bracket is a brace.
    #[inline]
    fn is_in_block(&self) -> bool {
        self.frames.len() > 1 && self.uncounted_depth == 0 && self.frame().opener.kind == TokenKind::Open(b'{')
    }

    #[inline]
    fn statement(&self) -> Statement<'_> {
        Statement { source: self.source, language: self.language, tokens: &self.tokens[self.frame().first_token..] }
    }

    #[inline(always)]
    fn push(&mut self, token: Token) {
        let Frame { first_token, implied, .. } = *self.frame();
        match self.tokens.len() - first_token {
            0 => self.tokens.extend(implied.map(|keyword| Token { starts_line: false, ..keyword })),
            MAX_TOKENS.. => self.tokens.truncate(first_token),
            // A label, such as `public:`, is no part of what follows it.
            1 if self.language.has(Feature::InitializerLists) && token.text(self.source) == b":" => {
                return self.tokens.truncate(first_token);
            }
            _ => {}
        }
        self.tokens.push(token);
    }

    /// Whether the line's end before a token ends the statement.
    fn ends_before(&self, next: Token) -> bool {
        let statement = self.statement();
        let Some(last) = statement.tokens.last() else { return false };
        let (last_text, next_text) = (last.text(self.source), next.text(self.source));
        let could_end =
            last.kind != TokenKind::Punctuation || matches!(last_text, b">" | b"?" | b"!" | b"+" | b"-" | b"*");
        // In the shell, only an operator that joins commands takes a statement on to the next line.
        let could_end = could_end || self.language.has(Feature::ShellWords) && !matches!(last_text, b"|" | b"&");
        let could_start =
            next.kind == TokenKind::Word && !is_among(CONTINUATIONS, next_text) || matches!(next_text, b"@" | b"*");
        could_end && could_start && !is_among(CONTINUATIONS, last_text) && !statement.ends_with_decorator()
    }

    /// Where a statement starts. A keyword that was only implied stands on an earlier line.
    fn start_of_statement(&self) -> usize {
        let skipped = usize::from(self.frame().implied.is_some());
        self.statement().tokens.get(skipped).map_or(0, |first| first.start)
    }

    fn end_statement(&mut self, end: usize) {
        let Frame { first_token, is_code, .. } = *self.frame();
        self.other_names.clear();
        let statement = self.statement();
        // In C, a statement that is run defines nothing unless it starts with `typedef`, and most are such.
        let is_plain =
            is_code && self.language.has(Feature::Preprocessor) && !self.language.has(Feature::ExpressionBodies);
        let may_define = statement
            .tokens
            .first()
            .is_some_and(|first| !is_plain || is_among(self.language.bodiless, first.text(self.source)));
        if let Some((kind, name)) = may_define.then(|| statement.without_body(is_code)).flatten() {
            let kind = if kind == DefinitionKind::Type { DefinitionKind::Minor } else { kind };
            let mut definition = Definition::new(kind, name, self.start_of_statement()..end);
            match self.unnamed.take().filter(|&body| self.definitions[body].extent.start == definition.extent.start) {
                Some(body) => self.definitions[body] = Definition { title: definition.extent.start, ..definition },
                None => {
                    definition.title = definition.extent.start;
                    self.definitions.push(definition);
                }
            }
        } else if !is_code && self.language.has(Feature::Preprocessor) {
            self.note_old_signature();
        }
        self.tokens.truncate(first_token);
    }

    /// Keeps `f(a, b) int a;` in mind for as long as only declarations of parameters follow.
    fn note_old_signature(&mut self) {
        let statement = self.statement();
        let Some(parameters) = statement.tokens.iter().position(|token| token.kind == TokenKind::Group(b'(')) else {
            return;
        };
        let signature = Statement { tokens: &statement.tokens[..=parameters], ..statement };
        let has_declaration = statement.tokens.get(parameters + 1).is_some_and(|token| token.kind == TokenKind::Word);
        match has_declaration.then(|| signature.opening(false)) {
            Some(Opening::Definition(kind, name)) => {
                self.old_signature = Some(Definition::new(kind, name, self.start_of_statement()..0))
            }
            _ => self.old_signature = None,
        }
    }

    #[inline]
    fn open(&mut self, opener: Token, bracket: u8) {
        if self.frames.len() >= MAX_DEPTH {
            self.uncounted_depth += 1;
            return;
        }
        let follows_bang = matches!(self.statement().tokens, [.., name, bang] if name.end == bang.start && name.kind == TokenKind::Word && bang.text(self.source) == b"!");
        let is_in_macro = self.frame().is_in_macro || follows_bang && self.language.types.contains(&"macro_rules");
        let mut frame = Frame {
            opener,
            first_token: 0,
            definition: None,
            is_code: true,
            is_group: true,
            is_in_macro,
            implied: None,
        };
        if bracket == b'{' {
            self.open_braces += 1;
            self.open_brace(&mut frame);
        } else if bracket == b'(' && self.language.has(Feature::ShellWords) {
            if matches!(self.statement().tokens, [.., Token { kind: TokenKind::Group(b'('), start, end, .. }] if end - start == 2)
            {
                self.open_brace(&mut frame);
            }
        } else if bracket == b'('
            && self.language.has(Feature::BoundFunctions)
            && let Some(name) = self.statement().wrapped_function()
        {
            self.define(
                &mut frame,
                Definition::new(DefinitionKind::Function, name, self.start_of_statement()..self.source.len()),
            );
        } else if let [keyword] = *self.statement().tokens
            && self.language.has(Feature::Receivers)
            && is_among(self.language.types, keyword.text(self.source))
        {
            frame.implied = Some(keyword);
        }
        self.frames.push(Frame { first_token: self.tokens.len(), ..frame });
    }

    fn open_brace(&mut self, frame: &mut Frame) {
        let statement = self.statement();
        let is_empty = statement.tokens.is_empty();
        let is_typedef = statement.tokens.first().is_some_and(|first| first.text(self.source) == b"typedef");
        let extent = self.start_of_statement()..self.source.len();
        let definition = match statement.opening(self.frame().is_code) {
            Opening::Literal => return,
            Opening::Definition(kind, name) => Some(Definition::new(kind, name, extent)),
            Opening::Declarations if is_typedef => {
                self.unnamed = Some(self.definitions.len());
                Some(Definition::new(DefinitionKind::Extension, extent.start..extent.start, extent))
            }
            Opening::Declarations => {
                frame.is_code = false;
                None
            }
            // A function with no name that nothing holds is shown by its first line.
            Opening::Code
                if self.open_definitions == 0
                    && self.language.has(Feature::BoundFunctions)
                    && let Some(start) = statement.anonymous_function() =>
            {
                let before = &self.source[start.saturating_sub(MAX_TITLE_BYTES)..start];
                let first =
                    start - before.rsplit(|&byte| byte == b'\n').next().unwrap_or_default().trim_ascii_start().len();
                let line = &self.source[first..self.source.len().min(start + MAX_TITLE_BYTES)];
                let name = first..first + line[..line_end(line, 0)].trim_ascii_end().len();
                Some(Definition::new(DefinitionKind::Extension, name, first..self.source.len()))
            }
            Opening::Code => self.old_signature.take().filter(|_| is_empty),
        };
        self.old_signature = None;
        if let Some(definition) =
            definition.filter(|definition| !frame.is_in_macro || definition.kind != DefinitionKind::Extension)
        {
            frame.is_code = definition.kind == DefinitionKind::Function
                || definition.kind == DefinitionKind::Extension && self.language.extensions.is_empty() && !is_typedef;
            let others =
                self.other_names.drain(..).map(|name| Definition::new(DefinitionKind::Minor, name.clone(), name));
            self.definitions.extend(others);
            self.define(frame, definition);
        }
        frame.is_group = is_typedef;
        if !is_typedef {
            self.tokens.truncate(self.frame().first_token);
        }
    }

    /// Makes a frame the body of a definition.
    fn define(&mut self, frame: &mut Frame, definition: Definition) {
        frame.definition = Some(self.definitions.len());
        self.definitions.push(if frame.is_in_macro {
            Definition { kind: DefinitionKind::Minor, ..definition }
        } else {
            definition
        });
        self.open_definitions += 1;
    }

    /// `last_end` is where the token before the bracket ends.
    #[inline]
    fn close(&mut self, closer: Token, bracket: u8, last_end: usize) {
        if self.uncounted_depth > 0 {
            self.uncounted_depth -= 1;
            return;
        }
        let closes = |frame: &Frame| matches!(frame.opener.kind, TokenKind::Open(open) if closer_of(open) == bracket);
        // A brace also closes the parentheses that were left open inside it. Any other stray bracket closes nothing.
        let reach = if bracket == b'}' && self.open_braces > 0 { MAX_DEPTH } else { 1 };
        let Some(above) = self.frames[1..].iter().rev().take(reach).position(closes) else { return };
        if bracket == b'}' || self.frame().implied.is_some() {
            self.end_statement(last_end);
        }
        self.old_signature.take_if(|_| bracket == b'}');
        self.close_to(self.frames.len() - 1 - above, closer.end);
    }

    /// Closes frames until `depth` are left.
    #[inline]
    fn close_to(&mut self, depth: usize, end: usize) {
        while self.frames.len() > depth
            && let Some(Frame { opener, first_token, definition, is_group, .. }) = self.frames.pop()
        {
            self.open_braces -= usize::from(opener.kind == TokenKind::Open(b'{'));
            self.tokens.truncate(first_token);
            if let Some(definition) = definition {
                self.definitions[definition].extent.end = end;
                self.open_definitions -= 1;
            }
            if let (TokenKind::Open(bracket), true) = (opener.kind, is_group) {
                self.push(Token { kind: TokenKind::Group(bracket), end, ..opener });
            }
        }
    }

    /// Each branch of a conditional may open, or close, the same brace. Only one of them can be counted.
    fn directive(&mut self, directive: Token, last_end: usize) {
        let source = self.source;
        let text = directive.text(source);
        let name_after = |from: usize| {
            let start = from + text[from..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
            start
                ..start + text[start..].iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count()
        };
        let word = name_after(1);
        match &text[word.clone()] {
            b"define" => {
                let name = name_after(word.end);
                let name = directive.start + name.start..directive.start + name.end;
                self.definitions.push(Definition::new(DefinitionKind::Type, name, directive.span()));
            }
            keyword @ (b"if" | b"ifdef" | b"ifndef") => {
                let subject = &text[name_after(word.end)];
                let mut start = Conditional { depth: self.frames.len(), tokens: self.tokens.len(), keyword, subject };
                // `#ifdef A … #endif #ifndef A` has two branches, as if it had an `#else`.
                if let Some(first) =
                    self.unbalanced.take().filter(|&first| first.is_opposite_of(start) && first.depth < start.depth)
                {
                    self.undo_branch(first, last_end);
                    start = Conditional { keyword, ..first };
                }
                self.conditionals.push(start);
            }
            b"else" | b"elif" | b"elifdef" | b"elifndef" if self.skipped_from.is_none() => {
                match self.conditionals.last() {
                    Some(start) if self.frames.len() < start.depth => self.skipped_from = Some(self.conditionals.len()),
                    Some(&start) => {
                        self.undo_branch(start, last_end);
                        self.conditionals.last_mut().into_iter().for_each(|start| start.subject = b"");
                    }
                    None => {}
                }
            }
            b"endif" => {
                self.skipped_from.take_if(|from| *from == self.conditionals.len());
                self.unbalanced = self.conditionals.pop().filter(|start| start.depth < self.frames.len());
                if let Some(dead) = self.unbalanced.take_if(|start| start.subject == b"0") {
                    self.undo_branch(dead, last_end);
                }
            }
            _ => {}
        }
    }

    /// Closes what a branch of a conditional has left open, and forgets the statement that it has begun.
    fn undo_branch(&mut self, start: Conditional, last_end: usize) {
        self.close_to(start.depth, last_end);
        if self.tokens.len() > start.tokens
            && let Opening::Definition(DefinitionKind::Function, name) = self.statement().opening(self.frame().is_code)
        {
            self.other_names.push(name);
        }
        self.tokens.truncate(start.tokens.max(self.frame().first_token));
    }
}
