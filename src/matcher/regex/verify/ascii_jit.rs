//! Selects lines of plain ASCII for a pattern with back-references, by PCRE2's JIT. Whether a line matches does not
//! depend on which match is preferred, so only the other lines and the matches' extents need the backtracker.

use std::fmt::Write;
use std::sync::OnceLock;

use pcre2_sys::PCRE2_NEWLINE_LF;

use super::backtracker::Backtracker;
use super::{Verified, Verifier};
use crate::matcher::regex::syntax::ast::{Bounds, Look, Node};
use crate::matcher::regex::syntax::classes::Semantics;
use crate::matcher::{Folding, Hit, LineEnd};
use crate::sys::pcre2::{Pcre2Code, Pcre2Options};

/// A line that needs more steps than this goes to the backtracker, whose time is polynomial.
const LIMIT: &str = "(*LIMIT_MATCH=100000)";

pub(crate) struct AsciiJit {
    backtracker: Backtracker,
    /// `None` if PCRE2 might read the pattern otherwise.
    pattern: Option<String>,
    code: OnceLock<Option<Pcre2Code>>,
}

fn translate(node: &Node, case: Folding, out: &mut String) -> Option<()> {
    let mut enclose = |open: &str, separator: &str| {
        out.push_str(open);
        for (number, child) in node.children().iter().enumerate() {
            out.push_str(if number == 0 { "" } else { separator });
            translate(child, case, out)?;
        }
        out.write_char(')').ok()
    };
    match node {
        Node::Concatenation(_) => enclose("(?:", ""),
        Node::Alternation(branches) => enclose("(?:", "|").filter(|()| !branches.is_empty()),
        Node::Group(_) => enclose("(", ""),
        // The engines differ in what a repetition that matches nothing leaves in its groups.
        Node::Repetition(inner, _) if inner.may_be_empty() => None,
        Node::Repetition(inner, Bounds { min, max }) => {
            if let Node::Class(_) = **inner {
                translate(inner, case, out)?
            } else {
                enclose("(?:", "")?
            }
            write!(out, "{{{min},{}}}", max.map(|max| max.to_string()).unwrap_or_default()).ok()
        }
        Node::Class(class) => {
            // A byte that no such line holds keeps the class from being empty.
            out.push_str(r"[\xff");
            for range in class.iter().filter(|range| range.start().is_ascii()) {
                write!(out, r"\x{:02x}-\x{:02x}", range.start() as u32, 0x7f.min(range.end() as u32)).ok()?;
            }
            out.write_char(']').ok()
        }
        Node::Look(look) => out
            .write_str(match look {
                Look::LineStart => r"\A",
                Look::LineEnd => r"\z",
                Look::AfterLoneReturn => return None,
                Look::WordStart => r"\b(?=\w)",
                Look::WordEnd => r"\b(?<=\w)",
                Look::WordBoundary => r"\b",
                Look::NotWordBoundary => r"\B",
                Look::NoWordBefore => r"(?<!\w)",
                Look::NoWordAfter => r"(?!\w)",
            })
            .ok(),
        Node::BackReference(group) if case == Folding::Exact => write!(out, r"\g{{{group}}}").ok(),
        Node::BackReference(group) => write!(out, r"(?i:\g{{{group}}})").ok(),
        Node::InvalidByte(_) | Node::Widened | Node::Unknown => None,
    }
}

impl AsciiJit {
    pub fn new(backtracker: Backtracker, tree: &Node, semantics: Semantics) -> Self {
        let mut pattern = String::from(LIMIT);
        let translated = translate(tree, semantics.case, &mut pattern).filter(|()| semantics.line_end != LineEnd::Nul);
        Self { backtracker, pattern: translated.map(|()| pattern), code: OnceLock::new() }
    }

    /// `None` if the backtracker has to say.
    fn quickly_selects(&self, line: &[u8]) -> Option<bool> {
        let pattern = self.pattern.as_ref().filter(|_| line.is_ascii() && !line.ends_with(b"\r"))?;
        let options = Pcre2Options { flags: 0, extra_flags: 0, newline: PCRE2_NEWLINE_LF };
        let code = self
            .code
            .get_or_init(|| Pcre2Code::new(pattern.as_bytes(), options).ok().map(Pcre2Code::with_jit))
            .as_ref()?;
        code.find(line, 0, |_| ()).ok().map(|found| found.is_some())
    }
}

impl Verifier for AsciiJit {
    fn selects(&self, line: &[u8]) -> Verified<bool> {
        self.quickly_selects(line).map_or_else(|| self.backtracker.selects(line), Ok)
    }

    fn find(&self, line: &[u8], from: usize) -> Verified<Option<Hit>> {
        if from == 0 && self.quickly_selects(line) == Some(false) {
            Ok(None)
        } else {
            self.backtracker.find(line, from)
        }
    }
}
