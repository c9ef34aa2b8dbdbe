//! Replaces matches by a template with `$1`, `$name` and `${name}`, as ripgrep does.

use std::ops::Range;

use super::{Captures, Groups, Hit, Query, name_styles};
use crate::Error;

#[derive(Debug, PartialEq, Eq)]
enum TemplatePiece {
    Text(Vec<u8>),
    Numbered(usize),
    Named(String),
}

/// The group that `rest`, which follows a `$`, starts by naming. If there is one, it is taken off.
fn take_group(rest: &mut &[u8]) -> Option<TemplatePiece> {
    let is_braced = rest.starts_with(b"{");
    let inside = &rest[usize::from(is_braced)..];
    let (name, after) =
        inside.split_at(inside.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count());
    let name = str::from_utf8(name).ok().filter(|name| !name.is_empty())?;
    *rest = if is_braced { after.strip_prefix(b"}")? } else { after };
    Some(name.parse().map_or_else(|_| TemplatePiece::Named(name.into()), TemplatePiece::Numbered))
}

fn parse(mut template: &[u8]) -> Vec<TemplatePiece> {
    let mut parts = Vec::new();
    while let Some(&byte) = template.split_off_first() {
        let is_escaped_dollar = byte == b'$' && template.starts_with(b"$");
        template = &template[usize::from(is_escaped_dollar)..];
        match ((byte == b'$' && !is_escaped_dollar).then(|| take_group(&mut template)).flatten(), parts.last_mut()) {
            (Some(group), _) => parts.push(group),
            (None, Some(TemplatePiece::Text(text))) => text.push(byte),
            (None, _) => parts.push(TemplatePiece::Text(vec![byte])),
        }
    }
    parts
}

/// Some lines with their matches replaced.
#[derive(Default)]
#[non_exhaustive]
pub struct Replaced {
    /// The lines, with their terminators.
    pub text: Vec<u8>,
    /// Where each replacement is in `text`. Unless spans were asked for, only the first is given.
    pub spans: Vec<Range<usize>>,
}

pub(crate) struct Replacer {
    parts: Vec<TemplatePiece>,
    /// Compiled only if the template needs some group other than the whole match.
    captures: Option<Captures>,
    /// Set, in place of the parts, if the replacement is a name that takes the style of each match.
    name: Option<Vec<u8>>,
}

impl Replacer {
    pub fn new(template: &[u8], query: &Query) -> Result<Self, Error> {
        let parts = parse(template);
        let needs_groups =
            parts.iter().any(|part| matches!(part, TemplatePiece::Numbered(1..) | TemplatePiece::Named(_)));
        Ok(Self { parts, captures: needs_groups.then(|| Captures::new(query)).transpose()?, name: None })
    }

    pub fn in_style(name: &[u8]) -> Self {
        Self { parts: Vec::new(), captures: None, name: Some(name.into()) }
    }

    #[inline]
    fn append_name(&self, text: &[u8], Hit { start, end, .. }: Hit, out: &mut Vec<u8>) {
        if let Some(name) = &self.name {
            name_styles::write_in_style(name, [&text[..start], &text[start..end], &text[end..]], out);
        }
    }

    /// The first group that the template names and no pattern has.
    pub fn missing_group(&self) -> Option<String> {
        let captures = self.captures.as_ref()?;
        self.parts.iter().find_map(|part| match part {
            TemplatePiece::Numbered(number) if *number > captures.group_count() => Some(number.to_string()),
            TemplatePiece::Named(name) if !captures.has_name(name) => Some(name.clone()),
            _ => None,
        })
    }

    /// Whether the text that [`Self::expand`] is given must be the match's line, rather than any that holds the match.
    pub fn needs_line(&self) -> bool {
        self.captures.as_ref().is_some_and(Captures::needs_line)
    }

    /// The replacement of the match that a search from `from` gave. A group that is not there is empty, and one that
    /// ends with the match ends at `last_end` instead. It is put together in `buffer`, unless it is one piece.
    #[inline]
    pub fn expand<'a>(
        &'a self,
        text: &'a [u8],
        from: usize,
        hit: Hit,
        last_end: usize,
        buffer: &'a mut Vec<u8>,
    ) -> Result<&'a [u8], &'static str> {
        let mut only = &[][..];
        buffer.clear();
        self.append_name(text, hit, buffer);
        self.for_each_piece(text, from, hit, last_end, |piece| match self.parts.len() {
            1 => only = piece,
            _ => buffer.extend_from_slice(piece),
        })?;
        Ok(if self.parts.len() == 1 { only } else { buffer })
    }

    #[inline(always)]
    fn for_each_piece<'a>(
        &'a self,
        text: &'a [u8],
        from: usize,
        hit: Hit,
        last_end: usize,
        mut receive: impl FnMut(&'a [u8]),
    ) -> Result<(), &'static str> {
        let mut groups = Groups::new();
        self.captures.iter().try_for_each(|captures| captures.groups(text, from, hit, &mut groups))?;
        let group = |number: usize| {
            let Range { start, end } =
                if number == 0 { hit.start..hit.end } else { groups.get(number - 1)?.clone()? };
            text.get(start..if end == hit.end { last_end } else { end })
        };
        for part in &self.parts {
            let piece = match part {
                TemplatePiece::Text(text) => Some(&text[..]),
                TemplatePiece::Numbered(number) => group(*number),
                TemplatePiece::Named(name) => {
                    self.captures.as_ref().and_then(|captures| group(captures.group_number(hit.needle, name)?))
                }
            };
            receive(piece.unwrap_or_default());
        }
        Ok(())
    }

    /// Appends the replacement of a match, and notes where it is.
    #[inline]
    pub fn append(&self, text: &[u8], from: usize, hit: Hit, out: &mut Replaced) -> Result<(), &'static str> {
        let start = out.text.len();
        self.append_name(text, hit, &mut out.text);
        self.for_each_piece(text, from, hit, hit.end, |piece| match piece {
            // A call of memcpy would take several times as long.
            &[byte] => out.text.push(byte),
            _ => out.text.extend_from_slice(piece),
        })?;
        out.spans.push(start..out.text.len());
        Ok(())
    }
}

#[test]
fn a_name_is_as_long_as_it_can_be_unless_it_has_braces() {
    let text = |text: &str| TemplatePiece::Text(text.into());
    assert_eq!(
        parse(b"$1a-${1}a$$1$ ${"),
        [TemplatePiece::Named("1a".into()), text("-"), TemplatePiece::Numbered(1), text("a$1$ ${")]
    );
}
