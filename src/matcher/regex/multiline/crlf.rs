//! Rewrites a pattern that is matched across lines, so that it takes CRLF as it would take LF.
//!
//! Whatever matches a newline then matches both bytes, and nothing matches the CR alone. A search by lines needs none
//! of this, since its verifiers are given each line without its CR.

use bstr::ByteSlice;
use regex_syntax::hir::{self, Class, ClassBytes, ClassBytesRange, ClassUnicode, Hir, HirKind};

use crate::matcher::regex::syntax::ast::{Bounds, Look, Node};
use crate::matcher::regex::syntax::classes::{holds, single};

fn without_line_ends(class: &ClassUnicode) -> ClassUnicode {
    let mut rest = class.clone();
    rest.difference(&single('\r'));
    rest.difference(&single('\n'));
    rest
}

pub(crate) fn in_tree(tree: &Node) -> Node {
    let [cr, lf] = ['\r', '\n'].map(|c| Node::Class(single(c)));
    tree.map_leaves(&|leaf| {
        let Node::Class(class) = leaf else { return leaf.clone() };
        let newline = || Node::Concatenation(vec![Node::Repetition(cr.clone().into(), Bounds::MAYBE), lf.clone()]);
        let lone_return = || Node::Concatenation(vec![cr.clone(), Node::Look(Look::AfterLoneReturn)]);
        let ends =
            Vec::from_iter(holds(class, '\n').then(newline).into_iter().chain(holds(class, '\r').then(lone_return)));
        let rest = without_line_ends(class);
        let rest = (ends.is_empty() || !rest.ranges().is_empty()).then_some(Node::Class(rest));
        Node::alternation(rest.into_iter().chain(ends).collect())
    })
}

pub(crate) fn in_hir(hir: &Hir) -> Hir {
    let newline = || Hir::alternation(vec![Hir::literal(*b"\n"), Hir::literal(*b"\r\n")]);
    crate::matcher::regex::syntax::rust::map_leaves(hir, &|leaf| match leaf.kind() {
        HirKind::Literal(literal) => {
            let pieces = literal.0.split_str("\n").flat_map(|piece| [newline(), Hir::literal(piece)]);
            Hir::concat(pieces.skip(1).collect())
        }
        HirKind::Class(class) => {
            let has = |byte: u8| match class {
                Class::Unicode(class) => holds(class, byte.into()),
                Class::Bytes(class) => class.iter().any(|range| (range.start()..=range.end()).contains(&byte)),
            };
            let mut rest = class.clone();
            match &mut rest {
                Class::Unicode(rest) => *rest = without_line_ends(rest),
                Class::Bytes(rest) => {
                    rest.difference(&ClassBytes::new([10, 13].map(|end| ClassBytesRange::new(end, end))))
                }
            }
            let lone_return = || Hir::concat(vec![Hir::literal(*b"\r"), Hir::look(hir::Look::StartCRLF)]);
            let ends = has(b'\n').then(newline).into_iter().chain(has(b'\r').then(lone_return));
            Hir::alternation([Hir::class(rest)].into_iter().chain(ends).collect())
        }
        HirKind::Look(hir::Look::EndLF) => Hir::look(hir::Look::EndCRLF),
        _ => leaf.clone(),
    })
}

/// The length of the token that the rest of a Perl pattern starts with: an escape, a class, a comment or a byte.
fn perl_token_length(rest: &[u8], is_extended: bool) -> usize {
    let through = |end: &str| rest[1..].find(end).map_or(rest.len(), |at| 1 + at + end.len());
    let digits = |is_digit: fn(&u8) -> bool| rest[2..].iter().take(2).take_while(|byte| is_digit(byte)).count();
    match rest {
        [b'\\', b'Q', ..] => through(r"\E"),
        [b'\\', b'p' | b'P' | b'x' | b'o', b'{', ..] => through("}"),
        [b'\\', b'p' | b'P' | b'c', _, ..] => 3,
        [b'\\', b'x', ..] => 2 + digits(u8::is_ascii_hexdigit),
        [b'\\', b'0', ..] => 2 + digits(u8::is_ascii_digit),
        [b'\\', _, ..] => 2,
        [b'(', b'?', b'#', ..] | [b'(', b'*', b'A'..=b'Z', ..] => through(")"),
        [b'#', ..] if is_extended => through("\n"),
        [b'[', ..] => {
            let mut at = 1 + usize::from(rest.get(1) == Some(&b'^'));
            at += usize::from(rest.get(at) == Some(&b']'));
            while at < rest.len() && rest[at] != b']' {
                at += match &rest[at..] {
                    inside @ [b'\\', ..] => perl_token_length(inside, false),
                    inside @ [b'[', b':', ..] => inside.find(":]").map_or(1, |end| end + 2),
                    _ => 1,
                };
            }
            rest.len().min(at + 1)
        }
        _ => 1,
    }
}

/// `takes` says whether a token, as a pattern by itself, matches all of a text.
pub(crate) fn in_perl(pattern: &[u8], takes: impl Fn(&[u8], &[u8]) -> bool) -> Vec<u8> {
    const SKIP_RETURN: &[u8] = br"(?:\r(?=\n))?+";
    const NOT_INSIDE_CRLF: &[u8] = br"(?!(?<=\r)\n)";
    let sets_extended =
        |at: usize| pattern[at + 2..].iter().take_while(|flag| flag.is_ascii_alphabetic()).any(|&flag| flag == b'x');
    let is_extended = pattern.find_iter("(?").any(sets_extended);
    let (mut rest, mut out) = (pattern, Vec::new());
    while !rest.is_empty() {
        let token;
        (token, rest) = rest.split_at(perl_token_length(rest, is_extended));
        let is_atom = matches!(token, [b'\\' | b'[' | b'.', ..]) || token == b"\n" && !is_extended;
        match token {
            b"$" | br"\Z" => out.extend([b"(?=", SKIP_RETURN, token, b")"].concat()),
            [b'\\', b'Q', ..] => out.extend(token.replace("\n", r"\E(?:\r?\n)\Q")),
            br"\R" | br"\X" => out.extend(token),
            _ if !is_atom || !takes(token, b"\r") && !takes(token, b"\n") => out.extend(token),
            // A repeated group would take a frame of PCRE2's stack for each character.
            _ if let [b'*' | b'+', after @ ..] = rest
                && !after.starts_with(b"+")
                && takes(token, b"\r") =>
            {
                let repetition;
                (repetition, rest) = rest.split_at(1 + usize::from(after.starts_with(b"?")));
                out.extend([token, repetition, NOT_INSIDE_CRLF].concat());
            }
            _ => out.extend([b"(?:", SKIP_RETURN, token, b")"].concat()),
        }
    }
    out
}
