//! The syntax of the `regex` crate: parses it as ripgrep does, and converts between its `Hir` and our tree.

use regex_syntax::ParserBuilder;
use regex_syntax::hir::{self, Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir, HirKind};
use regex_syntax::utf8::Utf8Sequences;

use super::ast::{Bounds, Look, Node};
use super::classes::{Semantics, single};
use super::posix::TOO_BIG;
use crate::matcher::{Boundary, Characters, Folding, LineEnd, Multiline};

const NEWLINE_NOT_ALLOWED: &str = r#"the literal "\n" is not allowed in a regex, unless the search is multiline"#;

/// A pattern with the assertions for whole words or lines around it.
pub(crate) fn parse(pattern: &[u8], semantics: Semantics, boundary: Boundary) -> Result<Hir, String> {
    let pattern = str::from_utf8(pattern).map_err(|_| r"a pattern must be UTF-8; write other bytes as (?-u:\xFF)")?;
    let is_unicode = semantics.characters == Characters::Utf8;
    let is_crlf = semantics.line_end == LineEnd::Text;
    let mut parser = ParserBuilder::new();
    parser.utf8(false).multi_line(true).unicode(is_unicode).crlf(is_crlf);
    parser
        .case_insensitive(semantics.case != Folding::Exact)
        .dot_matches_new_line(semantics.multiline == Multiline::DotAll);
    // Ripgrep puts each pattern in a group, and so takes `a)(b`.
    let mut hir = match parser.build().parse(pattern) {
        Ok(hir) => hir,
        Err(_) if let Ok(hir) = parser.build().parse(&format!("(?:{pattern})")) => hir,
        Err(regex_syntax::Error::Parse(error)) => return Err(error.kind().to_string()),
        Err(regex_syntax::Error::Translate(error)) => return Err(error.kind().to_string()),
        Err(error) => return Err(error.to_string()),
    };
    if semantics.multiline == Multiline::Off {
        let banned: &[u8] = if is_crlf { b"\r\n" } else { &[semantics.line_end.terminator()] };
        if banned.iter().any(|&byte| has_literal(&hir, byte)) {
            return Err(NEWLINE_NOT_ALLOWED.into());
        }
        if is_crlf {
            hir = without_returns(&hir);
        }
    }
    check_size(&hir)?;
    let [before, after] = match boundary {
        Boundary::Any => [Hir::empty(), Hir::empty()],
        Boundary::Word if is_unicode => [hir::Look::WordStartHalfUnicode, hir::Look::WordEndHalfUnicode].map(Hir::look),
        Boundary::Word => [hir::Look::WordStartHalfAscii, hir::Look::WordEndHalfAscii].map(Hir::look),
        Boundary::Line if is_crlf => [hir::Look::StartCRLF, hir::Look::EndCRLF].map(Hir::look),
        Boundary::Line => [hir::Look::StartLF, hir::Look::EndLF].map(Hir::look),
    };
    let hir = Hir::concat(vec![before, hir, after]);
    Ok(if semantics.rewrites_for_crlf() { crate::matcher::regex::multiline::crlf::in_hir(&hir) } else { hir })
}

/// Refuses a pattern whose automata over UTF-8 would take more than 256 MiB.
pub(crate) fn check_size(hir: &Hir) -> Result<(), String> {
    /// `\w` has about 3,400, and takes 130 KB in the automata for both directions.
    const MAX_BYTE_RANGES: u64 = 4_000_000;
    if byte_ranges(hir) > MAX_BYTE_RANGES { Err(TOO_BIG.into()) } else { Ok(()) }
}

/// How many ranges of bytes the repeated classes of a pattern expand to. The rest grows only with its length.
fn byte_ranges(hir: &Hir) -> u64 {
    fn expanded(hir: &Hir, copies: u64) -> u64 {
        match hir.kind() {
            HirKind::Class(Class::Unicode(class)) if copies > 1 => {
                let sequences = class.iter().flat_map(|range| Utf8Sequences::new(range.start(), range.end()));
                copies.saturating_mul(sequences.map(|sequence| sequence.len() as u64).sum())
            }
            HirKind::Repetition(repetition) => {
                expanded(&repetition.sub, copies.saturating_mul(repetition.max.unwrap_or(repetition.min).max(1).into()))
            }
            kind => kind.subs().iter().fold(0, |sum: u64, sub| sum.saturating_add(expanded(sub, copies))),
        }
    }
    expanded(hir, 1)
}

fn has_literal(hir: &Hir, byte: u8) -> bool {
    matches!(hir.kind(), HirKind::Literal(literal) if literal.0.contains(&byte))
        || hir.kind().subs().iter().any(|sub| has_literal(sub, byte))
}

/// Where CRLF ends lines, no class matches a CR.
fn without_returns(hir: &Hir) -> Hir {
    map_leaves(hir, &|leaf| {
        let HirKind::Class(mut class) = leaf.kind().clone() else { return leaf.clone() };
        match &mut class {
            Class::Unicode(class) => class.difference(&single('\r')),
            Class::Bytes(class) => class.difference(&ClassBytes::new([ClassBytesRange::new(b'\r', b'\r')])),
        }
        Hir::class(class)
    })
}

/// A copy in which `leaf` has translated the literals, classes and assertions.
pub(crate) fn map_leaves(hir: &Hir, leaf: &impl Fn(&Hir) -> Hir) -> Hir {
    let all = |subs: &[Hir]| subs.iter().map(|sub| map_leaves(sub, leaf)).collect();
    match hir.kind() {
        HirKind::Repetition(repetition) => Hir::repetition(repetition.with(map_leaves(&repetition.sub, leaf))),
        HirKind::Capture(group) => Hir::capture(hir::Capture {
            index: group.index,
            name: group.name.clone(),
            sub: map_leaves(&group.sub, leaf).into(),
        }),
        HirKind::Concat(subs) => Hir::concat(all(subs)),
        HirKind::Alternation(subs) => Hir::alternation(all(subs)),
        HirKind::Empty | HirKind::Literal(_) | HirKind::Class(_) | HirKind::Look(_) => leaf(hir),
    }
}

/// Whether ripgrep would search for it across lines, which it also does for any pattern with a line anchor.
pub(crate) fn has_line_anchor(hir: &Hir) -> bool {
    hir.properties().look_set().contains_anchor()
}

/// A tree that matches in every line in which `hir` does. Greediness is dropped, since it selects no other line.
pub(crate) fn to_tree(hir: &Hir, semantics: Semantics) -> Node {
    let all = |subs: &[Hir]| subs.iter().map(|sub| to_tree(sub, semantics)).collect();
    let are_bytes = semantics.characters == Characters::Bytes;
    match hir.kind() {
        HirKind::Empty => Node::EMPTY,
        HirKind::Literal(literal) if are_bytes => {
            Node::Concatenation(literal.0.iter().map(|&byte| Node::Class(single(byte.into()))).collect())
        }
        HirKind::Literal(literal) => match str::from_utf8(&literal.0) {
            Ok(text) => Node::Concatenation(text.chars().map(|c| Node::Class(single(c))).collect()),
            Err(_) => Node::Unknown,
        },
        HirKind::Class(Class::Unicode(class)) if !are_bytes || class.is_ascii() => Node::Class(class.clone()),
        HirKind::Class(Class::Bytes(class)) if are_bytes || class.is_ascii() => Node::Class(ClassUnicode::new(
            class.iter().map(|range| ClassUnicodeRange::new(range.start().into(), range.end().into())),
        )),
        HirKind::Class(_) => Node::Unknown,
        HirKind::Look(look) => look_of(*look, semantics).map_or(Node::Widened, Node::Look),
        HirKind::Repetition(repetition) => Node::Repetition(
            to_tree(&repetition.sub, semantics).into(),
            Bounds { min: repetition.min, max: repetition.max },
        ),
        HirKind::Capture(group) => to_tree(&group.sub, semantics),
        HirKind::Concat(subs) => {
            // Bit streams test several letters at once only if those are siblings.
            let flatten = |node| if let Node::Concatenation(nodes) = node { nodes } else { vec![node] };
            Node::Concatenation(subs.iter().flat_map(|sub| flatten(to_tree(sub, semantics))).collect())
        }
        HirKind::Alternation(subs) => Node::Alternation(all(subs)),
    }
}

fn look_of(look: hir::Look, semantics: Semantics) -> Option<Look> {
    use hir::Look::*;
    let is_unicode_in_bytes =
        semantics.characters == Characters::Bytes && hir::LookSet::singleton(look).contains_word_unicode();
    Some(match look {
        _ if is_unicode_in_bytes => return None,
        Start | StartLF if semantics.line_end == LineEnd::Newline => Look::LineStart,
        End | EndLF if semantics.line_end == LineEnd::Newline => Look::LineEnd,
        Start | StartLF | StartCRLF | End | EndLF | EndCRLF => return None,
        WordAscii | WordUnicode => Look::WordBoundary,
        WordAsciiNegate | WordUnicodeNegate => Look::NotWordBoundary,
        WordStartAscii | WordStartUnicode => Look::WordStart,
        WordEndAscii | WordEndUnicode => Look::WordEnd,
        WordStartHalfAscii | WordStartHalfUnicode => Look::NoWordBefore,
        WordEndHalfAscii | WordEndHalfUnicode => Look::NoWordAfter,
    })
}

/// The `Hir` of a basic or extended pattern without back-references, for a search across lines.
pub(crate) fn from_tree(tree: &Node, semantics: Semantics) -> Hir {
    use hir::Look::*;
    let is_unicode = semantics.characters == Characters::Utf8;
    let pick = |unicode, ascii| if is_unicode { unicode } else { ascii };
    tree.to_hir(&|leaf| match leaf {
        Node::Class(class) if is_unicode => Hir::class(Class::Unicode(class.clone())),
        Node::Class(class) => Hir::class(Class::Bytes(ClassBytes::new(
            class.iter().map(|range| ClassBytesRange::new(range.start() as u8, range.end() as u8)),
        ))),
        Node::InvalidByte(byte) => Hir::literal([*byte]),
        Node::Look(look) => Hir::look(match look {
            Look::LineStart => StartLF,
            Look::LineEnd if semantics.crlf_is_newline => EndCRLF,
            Look::AfterLoneReturn => StartCRLF,
            Look::LineEnd => EndLF,
            Look::WordStart => pick(WordStartUnicode, WordStartAscii),
            Look::WordEnd => pick(WordEndUnicode, WordEndAscii),
            Look::WordBoundary => pick(WordUnicode, WordAscii),
            Look::NotWordBoundary => pick(WordUnicodeNegate, WordAsciiNegate),
            Look::NoWordBefore => pick(WordStartHalfUnicode, WordStartHalfAscii),
            Look::NoWordAfter => pick(WordEndHalfUnicode, WordEndHalfAscii),
        }),
        _ => unreachable!("only the backtracker is given these"),
    })
}
