//! Finds the definitions of a language whose blocks show in their indentation.

use bstr::ByteSlice;
use memchr::memrchr;

use super::definition::{Definition, DefinitionKind};
use super::language::{BlockSyntax, Feature, SourceLanguage, is_among};
use super::lexer::{Lexer, Token, TokenKind};
use super::spans::line_end;

/// The column of a line's first token, with a tab stop every eight.
fn indentation(source: &[u8], at: usize) -> usize {
    let start = memrchr(b'\n', &source[..at]).map_or(0, |end| end + 1);
    source[start..at].iter().fold(0, |column, &byte| if byte == b'\t' { (column / 8 + 1) * 8 } else { column + 1 })
}

struct Open {
    definition: usize,
    indentation: usize,
    /// Where its first line ends.
    line_end: usize,
}

/// The name after a keyword, without a `self.` before it. It has any `?`, `!` or `=` at its end, or is an operator.
fn name_after(source: &[u8], keyword: Token) -> Option<std::ops::Range<usize>> {
    let rest = source[keyword.end..].strip_prefix(b" ")?;
    let start = keyword.end + 1 + rest.iter().take_while(|&&byte| byte == b' ').count();
    let length = source[start..].iter().position(|byte| b" \t\r\n(;#".contains(byte)).unwrap_or(source.len() - start);
    let whole = &source[start..start + length];
    let own = whole.rfind_byte(b'.').map(|dot| dot + 1).or(whole.rfind("::").map(|colons| colons + 2)).unwrap_or(0);
    let name = &whole[own..];
    let is_word = name.first().is_some_and(|&first| first.is_ascii_alphabetic() || first == b'_' || !first.is_ascii());
    let length = if is_word { name.find_byteset(":[<").unwrap_or(name.len()) } else { name.len() };
    (length > 0).then_some(start + own..start + own + length)
}

/// Whether a Ruby method is `def name(…) = value`. `rest` is its line after the name.
fn is_endless(rest: &[u8]) -> bool {
    let mut depth = 0_usize;
    let mut outside = rest.iter().take(1024).filter(|&&byte| {
        depth += usize::from(byte == b'(');
        let is_outside = depth == 0 && byte != b' ';
        depth = depth.saturating_sub(usize::from(byte == b')'));
        is_outside
    });
    outside.next() == Some(&b'=')
}

/// Where a block ends whose last token ends at `end`. The comments after that are its own while they are indented.
fn with_trailing_comments(source: &[u8], mut end: usize, next: usize, least: usize) -> usize {
    let mut start = line_end(source, end) + 1;
    while start < next {
        let line = &source[start..line_end(source, start)];
        let blanks = line.len() - line.trim_ascii_start().len();
        match line.get(blanks) {
            Some(b'#') if indentation(source, start + blanks) > least => end = start + line.len(),
            Some(_) => break,
            None => {}
        }
        start += line.len() + 1;
    }
    end
}

/// The definitions that start before `wanted_to`, and perhaps more.
pub(super) fn scan(source: &[u8], language: &SourceLanguage, wanted_to: usize) -> Vec<Definition> {
    let has_end_word = language.blocks == BlockSyntax::EndWord;
    let mut definitions = Vec::<Definition>::new();
    let mut open = Vec::<Open>::new();
    let mut brackets = 0_usize;
    let (mut line_indentation, mut this_line_end) = (0, 0);
    // Where the statement starts, with the decorators above it.
    let mut start = 0;
    let mut is_decorated = false;
    let mut last = Token { kind: TokenKind::Punctuation, starts_line: true, start: 0, end: 0 };
    for token in Lexer::new(source, language) {
        let text = token.text(source);
        // In Ruby, `x.class`, `:end` and `end:` are no keywords.
        let is_keyword = token.kind == TokenKind::Word
            && (token.starts_line || !matches!(last.text(source), b"." | b":" | b"def"))
            && source.get(token.end) != Some(&b':');
        let kind = [(language.functions, DefinitionKind::Function), (language.types, DefinitionKind::Type)]
            .into_iter()
            .find_map(|(words, kind)| (is_keyword && is_among(words, text)).then_some(kind));
        let is_end = has_end_word && is_keyword && text == b"end";

        // No definition stands inside brackets, so one there shows that they were never closed.
        if token.starts_line && (brackets == 0 || kind.is_some() || has_end_word) {
            brackets = 0;
            line_indentation = indentation(source, token.start);
            let closes = !has_end_word || is_end || kind.is_some();
            let mut end = last.end;
            while let Some(block) = open.pop_if(|block| closes && block.indentation >= line_indentation) {
                end = match is_end && block.indentation == line_indentation {
                    true => token.end,
                    false => with_trailing_comments(source, end, token.start, block.indentation),
                };
                definitions[block.definition].extent.end = end;
            }
            if !std::mem::replace(&mut is_decorated, text == b"@") {
                if last.start > wanted_to && open.is_empty() {
                    return definitions;
                }
                start = token.start;
            }
        } else if is_end
            && source[token.end..].iter().find(|&&byte| byte != b' ').is_none_or(|byte| b"\r\n#;".contains(byte))
            && let Some(block) = open.pop_if(|block| token.start < block.line_end)
        {
            definitions[block.definition].extent.end = token.end;
        }

        if let Some((kind, name)) = kind.and_then(|kind| Some((kind, name_after(source, token)?)))
            && (kind == DefinitionKind::Function || &source[name.clone()][..1] != b"<")
        {
            if name.end > this_line_end {
                this_line_end = line_end(source, name.end);
            }
            let has_block = !(has_end_word && is_endless(&source[name.end..this_line_end]));
            open.extend(has_block.then_some(Open {
                definition: definitions.len(),
                indentation: line_indentation,
                line_end: this_line_end,
            }));
            definitions.push(Definition::new(kind, name, start..this_line_end));
        }
        if text == b"type" && token.starts_line && brackets == 0 && language.has(Feature::TypeStatements) {
            let end = line_end(source, token.end);
            let is_alias = |name: &std::ops::Range<usize>| {
                source[name.start].is_ascii_alphabetic()
                    && matches!(source[name.end..end].trim_ascii_start(), [b'[', ..] | [b'=', b' ', ..])
            };
            definitions.extend(
                name_after(source, token)
                    .filter(is_alias)
                    .map(|name| Definition::new(DefinitionKind::Minor, name, start..end)),
            );
        }
        match token.kind {
            TokenKind::Open(_) => brackets += 1,
            TokenKind::Close(_) => brackets = brackets.saturating_sub(1),
            _ => {}
        }
        last = token;
    }
    let mut end = last.end;
    for block in open.into_iter().rev() {
        end = with_trailing_comments(source, end, source.len(), block.indentation);
        definitions[block.definition].extent.end = end;
    }
    definitions
}
