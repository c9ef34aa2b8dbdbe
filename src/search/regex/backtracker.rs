//! Judges lines for a pattern with back-references, which no automaton can.

use fancy_regex::{BytesMode, Regex, RegexBuilder, RuntimeError};
use regex_syntax::hir::ClassUnicode;

use super::classes::Rules;
use super::judge::{Judge, Judged};
use super::tree::{Count, Look, Node};
use crate::search::{Case, Characters, Hit, LineEnd, NeedleId, fold_char};

/// A second or two of work on one line.
const MAX_STEPS: usize = 50_000_000;

pub(super) struct Backtracker {
    /// The first stops at any match, and the second tries for the longest.
    regexes: [Regex; 2],
    id: NeedleId,
}

fn spell_class(class: &ClassUnicode, rules: Rules) -> String {
    let member = |c: char| match rules.characters {
        Characters::Utf8 => format!(r"\x{{{:x}}}", u32::from(c)),
        Characters::Bytes => format!(r"\x{:02x}", u32::from(c)),
    };
    let ranges: String =
        class.iter().map(|range| format!("{}-{}", member(range.start()), member(range.end()))).collect();
    if ranges.is_empty() { r"[^\s\S]".into() } else { format!("[{ranges}]") }
}

fn spell_look(look: Look, rules: Rules) -> String {
    let pattern = match look {
        Look::LineStart => r"\A",
        Look::LineEnd if rules.line_end == LineEnd::Text => r"(?=\r?\z)",
        Look::LineEnd => r"\z",
        Look::WordStart => "(?<!W)(?=W)",
        Look::WordEnd => "(?<=W)(?!W)",
        Look::WordEdge => "(?:(?<!W)(?=W)|(?<=W)(?!W))",
        Look::NoWordEdge => "(?:(?<=W)(?=W)|(?<!W)(?!W))",
        Look::NoWordBefore => "(?<!W)",
        Look::NoWordAfter => "(?!W)",
    };
    pattern.replace('W', &spell_class(&rules.word(), rules))
}

/// The pattern in the crate's syntax.
fn spell(node: &Node, rules: Rules) -> String {
    let all = |nodes: &[Node]| Vec::from_iter(nodes.iter().map(|node| spell(node, rules)));
    match node {
        Node::Class(class) => spell_class(class, rules),

        Node::Look(look) => spell_look(*look, rules),
        Node::Sequence(nodes) => all(nodes).concat(),
        Node::Choice(nodes) => format!("(?:{})", all(nodes).join("|")),
        // The crate refuses to repeat what has no characters, for which once is as good as often.
        Node::Repeat(node, count)
            if !node.has(&|node| matches!(node, Node::Class(_) | Node::Group(_) | Node::BackReference(_))) =>
        {
            if count.least == 0 { String::new() } else { spell(node, rules) }
        }
        Node::Repeat(node, Count { least, most }) => {
            format!("(?:{}){{{least},{}}}", spell(node, rules), most.map(|most| most.to_string()).unwrap_or_default())
        }
        Node::Group(node) => format!("({})", spell(node, rules)),
        Node::BackReference(number) if rules.case == Case::Exact => format!(r"\k<{number}>"),
        Node::BackReference(number) => format!(r"(?i:\k<{number}>)"),
        Node::Stray(_) | Node::Unknown => unreachable!("no backtracker is given it"),
    }
}

fn limit(error: fancy_regex::Error) -> &'static str {
    match error {
        fancy_regex::Error::RuntimeError(RuntimeError::StackOverflow) => "matching back-references ran out of stack",
        _ => "matching back-references ran out of steps",
    }
}

impl Backtracker {
    pub fn new(tree: &Node, id: NeedleId, rules: Rules) -> Result<Self, String> {
        let mut builder = RegexBuilder::new(&spell(tree, rules));
        match rules.characters {
            Characters::Utf8 => builder.bytes_mode(BytesMode::UnicodeBytes).backref_fold(Some(fold_char)),
            Characters::Bytes => builder.bytes_mode(BytesMode::Ascii),
        };
        let mut build = |is_longest| {
            let built = builder.backtrack_limit(MAX_STEPS).leftmost_longest(is_longest).build();
            built.map_err(|_| "it is too big, or nests too deep, for a pattern with back-references".to_owned())
        };
        Ok(Self { regexes: [build(false)?, build(true)?], id })
    }
}

impl Judge for Backtracker {
    fn selects(&self, line: &[u8]) -> Judged<bool> {
        self.regexes[0].is_match(line).map_err(limit)
    }

    fn find(&self, line: &[u8], from: usize) -> Judged<Option<Hit>> {
        let found = self.regexes[1].find_from_pos(line, from).map_err(limit)?;
        Ok(found.map(|found| Hit::exact(found.start()..found.end(), self.id)))
    }
}
