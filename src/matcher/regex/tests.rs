//! The prefilters and verifiers against a plain reading of the tree, on seeded random patterns.

use std::collections::BTreeSet;
use std::ops::Range;

use bstr::ByteSlice;
use fastrand::Rng;

use super::prefilter::inner_literal::InnerLiteral;
use super::prefilter::spaced_bytes::SpacedBytes;
use super::syntax::ast::{Look, Node};
use super::syntax::classes::{Semantics, holds};
use super::verify::anchored::AnchoredSearch;
use super::verify::string_list::StringList;
use super::{Regex, patterns};
use crate::matcher::edges::is_word;
use crate::matcher::*;
use crate::simd::{LineTally, SimdLevel};

const LETTERS: [&str; 12] = ["a", "a", "b", "b", "c", "A", " ", "1", "é", "Я", "中", "\r"];
const ATOMS: [&str; 10] = [".", "[ab]", "[^a]", "[a-cé]", r"\w", r"\W", r"\s", "[[:upper:]]", "ab", "abca"];
const LOOKS: [&str; 6] = ["^", "$", r"\b", r"\B", r"\<", r"\>"];
const COUNTS: [&str; 8] = ["*", "+", "?", "{2}", "{1,3}", "{2,}", "{0,70}", "{9}"];
const KINDS: &[NeedleKind] = &[
    NeedleKind::Pattern(PosixSyntax::Extended),
    #[cfg(feature = "fs")]
    NeedleKind::Perl,
    #[cfg(feature = "fs")]
    NeedleKind::Rust,
];

fn pattern(rng: &mut Rng, depth: u32, looks: &[&str]) -> String {
    let part = |rng: &mut Rng| {
        let atom = match rng.u8(..10) {
            0 => return rng.choice(looks).unwrap().to_string(),
            1 if depth > 0 => format!("({}|{})", pattern(rng, depth - 1, looks), pattern(rng, depth - 1, looks)),
            1..=4 => rng.choice(ATOMS).unwrap().into(),
            _ => rng.choice(LETTERS).unwrap().to_owned(),
        };
        atom + if rng.u8(..3) == 0 { COUNTS[rng.usize(..if depth == 2 { 8 } else { 6 })] } else { "" }
    };
    (0..rng.usize(1..5)).map(|_| part(rng)).collect()
}

fn text(rng: &mut Rng) -> Vec<u8> {
    let letters = rng.choice([4, 8, 12]).unwrap();
    let breaks = rng.choice([3, 10, 80]).unwrap();
    let letter = |rng: &mut Rng| match rng.u8(..) {
        0 if letters == 12 => &b"\xd0"[..],
        _ if rng.u8(..breaks) == 0 => b"\n",
        _ => LETTERS[rng.usize(..letters)].as_bytes(),
    };
    (0..rng.choice([0, 5, 64, 400]).unwrap()).flat_map(|_| letter(rng)).copied().collect()
}

struct Model<'a> {
    semantics: Semantics,
    line: &'a [u8],
}

impl Model<'_> {
    fn holds(&self, look: Look, at: usize) -> bool {
        let (before, after) = match self.semantics.characters {
            Characters::Utf8 => (bstr::decode_last_utf8(&self.line[..at]).0, bstr::decode_utf8(&self.line[at..]).0),
            Characters::Bytes => {
                let letter = |at: usize| self.line.get(at).filter(|byte| byte.is_ascii()).map(|&byte| char::from(byte));
                (letter(at.wrapping_sub(1)), letter(at))
            }
        };
        let before = is_word(before);
        let after = is_word(after);
        match look {
            Look::AfterLoneReturn => unreachable!("the parser makes none"),
            Look::LineStart => at == 0,
            Look::LineEnd => at == self.line.len(),
            Look::WordStart => !before && after,
            Look::WordEnd => before && !after,
            Look::WordBoundary => before != after,
            Look::NotWordBoundary => before == after,
            Look::NoWordBefore => !before,
            Look::NoWordAfter => !after,
        }
    }

    fn ends(&self, node: &Node, starts: BTreeSet<usize>) -> BTreeSet<usize> {
        let next = |at: usize| (at < self.line.len()).then(|| self.semantics.decode(&self.line[at..]));
        match node {
            Node::Class(class) => {
                let step =
                    |at| next(at).filter(|(c, _)| c.is_some_and(|c| holds(class, c))).map(|(_, length)| at + length);
                starts.into_iter().filter_map(step).collect()
            }
            Node::Look(look) => starts.into_iter().filter(|&at| self.holds(*look, at)).collect(),
            Node::Alternation(nodes) => nodes.iter().flat_map(|node| self.ends(node, starts.clone())).collect(),
            Node::Repetition(node, count) => {
                let mut fresh = (0..count.min).fold(starts, |starts, _| self.ends(node, starts));
                let mut all = fresh.clone();
                let mut copies = count.min;
                while !fresh.is_empty() && Some(copies) != count.max {
                    fresh = &self.ends(node, fresh) - &all;
                    copies += 1;
                    all.extend(&fresh);
                }
                all
            }
            _ => node.children().iter().fold(starts, |starts, node| self.ends(node, starts)),
        }
    }

    /// The leftmost, then longest, matches, empty ones among them.
    fn matches(&self, tree: &Node) -> Vec<Range<usize>> {
        let mut found = Vec::new();
        let mut at = 0;
        while at <= self.line.len() {
            let end = self.ends(tree, [at].into()).pop_last();
            found.extend(end.map(|end| at..end));
            let step = if at < self.line.len() { self.semantics.decode(&self.line[at..]).1 } else { 1 };
            at = end.unwrap_or(0).max(at + step);
        }
        found
    }
}

/// How many lines are selected, where they end, and the matches.
type Answer = (u64, Vec<usize>, Vec<Range<usize>>);

fn expected(query: &Query, text: &[u8]) -> Answer {
    let tree = Node::Alternation(patterns::trees(query, &Vec::from_iter(query.needles.ids())));
    let mut ends = Vec::new();
    let mut matches = Vec::new();
    let mut start = 0;
    for line in text.lines_with_terminator().map(|line| line.strip_suffix(b"\n").unwrap_or(line)) {
        let content = line.strip_suffix(b"\r").filter(|_| query.takes_crlf_as_newline()).unwrap_or(line);
        let found = Model { semantics: Semantics::of(query), line: content }.matches(&tree);
        ends.extend((!found.is_empty()).then_some(start + line.len()));
        matches.extend(found.into_iter().filter(|one| !one.is_empty()).map(|one| start + one.start..start + one.end));
        start += line.len() + 1;
    }
    (ends.len() as u64, ends, matches)
}

fn answer(query: &Query, text: &[u8]) -> Answer {
    let regex = Regex::new(query).unwrap();
    let mut tally = LineTally::new(b'\n');
    let listed = |search: &dyn Fn(&mut HitSink) -> MatchResult| {
        let mut hits = Vec::new();
        let mut keep = |hit: Hit| {
            hits.push(hit.start..hit.end);
            Flow::Continue
        };
        search(&mut HitSink::new(&mut keep)).unwrap();
        hits
    };
    regex.count_lines(text, 0..text.len(), &mut tally).unwrap();
    let ends = listed(&|sink| regex.lines(text, 0..text.len(), sink)).into_iter().map(|place| place.end);
    (tally.total(), ends.collect(), listed(&|sink| regex.matches(text, 0..text.len(), sink)))
}

fn query(rng: &mut Rng, patterns: &[String]) -> Query {
    let characters = rng.choice([Characters::Utf8, Characters::Utf8, Characters::Bytes]).unwrap();
    let boundary = rng.choice([Boundary::Any, Boundary::Any, Boundary::Any, Boundary::Word, Boundary::Line]).unwrap();
    Query {
        kind: NeedleKind::Pattern(PosixSyntax::Extended),
        case: rng.choice([Folding::Exact, Folding::Exact, Folding::Fold]).unwrap().among(characters),
        edges: Boundaries { boundary, characters, line_end: rng.choice([LineEnd::Newline, LineEnd::Text]).unwrap() },
        ..Query::new(Needles::from_list(patterns).unwrap())
    }
}

#[test]
fn every_filter_and_width_agrees_with_the_model() {
    for seed in 0..700 {
        let rng = &mut Rng::with_seed(seed);
        let list: Vec<String> =
            (0..rng.choice([1, 1, 1, 1, 3, 20]).unwrap()).map(|_| pattern(rng, 2, &LOOKS)).collect();
        let query = query(rng, &list);
        let text = text(rng);
        let expected = expected(&query, &text);
        let streams = SimdLevel::available().map(|simd| (Algorithm::Narrow, simd));
        for (algorithm, simd) in streams.chain([Algorithm::Auto, Algorithm::Dfa].map(|one| (one, query.simd))) {
            let query = Query { algorithm, simd, ..query.clone() };
            assert_eq!(
                answer(&query, &text),
                expected,
                "seed {seed}, {algorithm} {simd:?}: {list:?} in {:?}",
                text.as_bstr()
            );
        }
    }
}

#[test]
fn the_last_copy_of_a_group_joins_the_literal_after_it() {
    let query = |pattern: &str| Query {
        kind: NeedleKind::Pattern(PosixSyntax::Extended),
        ..Query::new(Needles::from_list([pattern]).unwrap())
    };
    let required = |pattern| Regex::new(&query(pattern)).unwrap().required().unwrap().strings.to_string();
    assert_eq!(required(r"(\w+\.)+com"), r#"".com""#);
    assert_eq!(required(r"(\w+\.)*com"), r#""com""#);
    for seed in 0..1000 {
        let rng = &mut Rng::with_seed(seed);
        let [before, inside, after] = [0; 3].map(|_| pattern(rng, 0, &LOOKS));
        let query = query(&format!("{before}({inside}){}{after}", rng.choice(["+", "{2}", "{1,3}"]).unwrap()));
        // A shorter text would go to the verifier without being filtered.
        let text: Vec<u8> = (0..30).flat_map(|_| text(rng)).collect();
        let unfiltered = Query { algorithm: Algorithm::Dfa, ..query.clone() };
        assert_eq!(answer(&query, &text), answer(&unfiltered, &text), "seed {seed}");
    }
}

#[test]
fn spaced_bytes_lose_no_line() {
    // A class of a few members would be spelled out as strings, which would then be sought instead.
    let gaps =
        ["[a-h]", "[a-h ]{2}", "[a-h]{1,2}", "([a-h]c){2}", "([a-h]|bc)", "[a-hé]", "[a-h]?", r"\b[a-h]", "(b[a-h])+"];
    let (mut spaced, mut lines) = (0, 0);
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let part = |rng: &mut Rng| [rng.choice(["a", "b", "c", " ", "1"]).unwrap(), rng.choice(gaps).unwrap()].concat();
        let list = [String::from_iter((0..rng.usize(2..5)).map(|_| part(rng)))];
        let query = Query { kind: *rng.choice(KINDS).unwrap(), ..query(rng, &list) };
        // Rust's syntax refuses `é` in a class where characters are bytes.
        let Ok(tree) = patterns::tree(&query, NeedleId(0)) else { continue };
        if SpacedBytes::new(&tree, 1, query.simd).is_none() {
            continue;
        }
        // A shorter text would go to the verifier without being filtered.
        let text: Vec<u8> = (0..40).flat_map(|_| text(rng)).collect();
        let found = answer(&query, &text);
        assert_eq!(found, answer(&Query { algorithm: Algorithm::Dfa, ..query }, &text), "seed {seed}: {list:?}");
        spaced += 1;
        lines += found.0;
    }
    assert!(spaced > 500 && lines > 500, "{spaced} patterns selected {lines} lines");
}

/// A row of classes, some in groups, which is often one-pass.
fn row_of_classes(rng: &mut Rng) -> String {
    let classes = ["a", "b", "c", " ", "é", "[ab]", "[^a]", r"\w", r"\s", "[éЯ1]", "."];
    let part = |rng: &mut Rng| {
        let run = [rng.choice(classes).unwrap(), rng.choice(["", "", "+", "*", "?", "{2}", "{1,3}"]).unwrap()].concat();
        if rng.bool() { format!("({run})") } else { run }
    };
    (0..rng.usize(1..5)).map(|_| part(rng)).collect()
}

#[test]
fn an_anchored_search_agrees_with_the_model_also_when_it_gives_up() {
    let (mut anchored, mut given_up) = (0, 0);
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let list = [row_of_classes(rng)];
        let query = query(rng, &list);
        let Some(search) = AnchoredSearch::new(&query) else { continue };
        let text: Vec<u8> = (0..if seed % 8 == 0 { 30 } else { 1 }).flat_map(|_| text(rng)).collect();
        assert_eq!(answer(&query, &text), expected(&query, &text), "seed {seed}: {list:?} in {:?}", text.as_bstr());
        anchored += 1;
        let flow = search.report(&text, 0..text.len(), &mut HitSink::new(&mut |_| Flow::Continue));
        given_up += usize::from(flow.is_continue());
    }
    assert!(anchored > 200 && given_up > 3, "{anchored} were anchored, and {given_up} gave up");
}

#[test]
fn an_alternation_of_strings_has_the_matches_that_its_engine_finds() {
    let mut matches = 0;
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let word = |rng: &mut Rng| String::from_iter((0..rng.usize(..4)).map(|_| rng.choice(LETTERS).unwrap()));
        let either = |rng: &mut Rng| Vec::from_iter((0..rng.usize(2..4)).map(|_| word(rng))).join("|");
        let list = [if rng.bool() { either(rng) } else { format!("({}){}({})", either(rng), word(rng), either(rng)) }];
        let query = Query { kind: *rng.choice(KINDS).unwrap(), ..query(rng, &list) };
        if StringList::new(&query).is_none() {
            continue;
        }
        let (by_engine, text) = (Query { algorithm: Algorithm::Dfa, ..query.clone() }, text(rng));
        assert!(StringList::new(&by_engine).is_none());
        let found = answer(&query, &text);
        assert_eq!(found, answer(&by_engine, &text), "seed {seed}: {list:?} in {:?}", text.as_bstr());
        matches += found.2.len();
    }
    assert!(matches > 500, "only {matches} matches were compared");
}

#[test]
fn a_search_from_an_inner_literal_agrees_with_the_model() {
    let mut matches = 0;
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let literal = rng.choice(["aab", "aba", "aé", "中"]).unwrap();
        let list = [format!("{}{literal}{}", pattern(rng, 0, &LOOKS), rng.choice(["", "b*", r"\w?", r"\>"]).unwrap())];
        let query = Query { algorithm: Algorithm::Dfa, ..query(rng, &list) };
        if InnerLiteral::new(&patterns::trees(&query, &[NeedleId(0)]), Semantics::of(&query)).is_none() {
            continue;
        }
        let text = text(rng).replace("c", literal);
        let found = answer(&query, &text);
        assert_eq!(found, expected(&query, &text), "seed {seed}: {list:?} in {:?}", text.as_bstr());
        matches += found.2.len();
    }
    assert!(matches > 500, "only {matches} matches were compared");
}

#[cfg(feature = "fs")]
#[test]
fn one_pass_finds_the_groups_that_the_backtracker_does() {
    let mut compared = 0;
    for seed in 0..2000 {
        let rng = &mut Rng::with_seed(seed);
        let list = [row_of_classes(rng)];
        let query = query(rng, &list);
        let (tree, semantics) = (patterns::tree(&query, NeedleId(0)).unwrap(), Semantics::of(&query));
        let Some(one_pass) = super::verify::one_pass::OnePass::of_tree(&tree, semantics) else { continue };
        let backtracker = super::verify::backtracker::Backtracker::new(&tree, NeedleId(0), semantics);
        for line in text(rng).lines() {
            for span in (Model { semantics, line }).matches(&tree) {
                let mut groups = vec![None; one_pass.groups.len()];
                assert_eq!(one_pass.match_at(&line[..span.end], span.start, &mut groups), Ok(span.end));
                assert_eq!(groups, backtracker.groups(line, span).unwrap(), "seed {seed}: {list:?}");
                compared += groups.len();
            }
        }
    }
    assert!(compared > 5000, "only {compared} groups were compared");
}

#[test]
fn windows_and_changes_of_filter_lose_no_line() {
    for seed in 0..25 {
        let rng = &mut Rng::with_seed(seed);
        let list = [format!("abca{}", pattern(rng, 1, &LOOKS))];
        let long_line = [&b"b".repeat(300_000)[..], b"abcaab\n"].concat();
        let text: Vec<u8> = (0..900).flat_map(|part| if part == 500 { long_line.clone() } else { text(rng) }).collect();
        let query = query(rng, &list);
        assert!(answer(&query, &text) == answer(&Query { algorithm: Algorithm::Dfa, ..query }, &text), "seed {seed}");
    }
}

#[test]
fn more_letters_than_one_byte_can_tell_apart() {
    let letters: Vec<char> = ('一'..).take(400).collect();
    let pairs: Vec<String> = letters.chunks(2).map(String::from_iter).collect();
    let rng = &mut Rng::with_seed(1);
    let text: String =
        (0..600).map(|_| rng.choice([" ", "\n", "\r", "x", &pairs[0], &pairs[199], &pairs[77]]).unwrap()).collect();
    for list in [format!(r"\<({})+\B.", pairs.join("|")), format!("({}).?$", pairs.join("|"))] {
        let query = Query { algorithm: Algorithm::Dfa, ..query(&mut Rng::with_seed(0), &[list]) };
        let edges = Boundaries { boundary: Boundary::Any, characters: Characters::Utf8, line_end: LineEnd::Text };
        let query = Query { edges, case: Folding::Exact, ..query };
        assert_eq!(answer(&query, text.as_bytes()), expected(&query, text.as_bytes()));
    }
}

#[cfg(feature = "fs")]
#[test]
fn an_approximation_loses_no_line_of_a_perl_pattern() {
    let looks = [
        "^",
        "$",
        r"\b",
        r"(?<=a)",
        r"(?!b)",
        r"\K",
        r"[^\d ]",
        r"[]\Wa-c]",
        r"\D",
        "(?i)",
        "(?-i)",
        r"(?i:\x61)",
        r"\p{Lu}",
        "[[:upper:]1]",
        r"(?=a\s)",
        "(?<n>a|)",
        "[^é]",
        r"\h",
        "(?>a|ab)",
        "b*+",
        "(?m)",
        r"\z",
    ];
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let list = [pattern(rng, 1, &looks)];
        let query = Query { kind: NeedleKind::Perl, ..query(rng, &list) };
        let text = text(rng);
        if Regex::new(&query).is_err() {
            continue;
        }
        let unfiltered = answer(&Query { algorithm: Algorithm::Dfa, ..query.clone() }, &text);
        assert_eq!(answer(&query, &text), unfiltered, "seed {seed}: {list:?} in {:?}", text.as_bstr());
    }
}

#[cfg(feature = "fs")]
#[test]
fn an_automaton_finds_the_lines_and_matches_that_pcre2_does() {
    use super::verify::Verifier;
    use super::verify::perl_dfa::{PerlWithDfa, SpanEngine, has_same_preferences, suits};

    let (mut compared, mut located) = (0, 0);
    for seed in 0..12_000 {
        let rng = &mut Rng::with_seed(seed);
        let list = [pattern(
            rng,
            1,
            &[
                "^",
                "$",
                r"\b",
                r"\B",
                "(?i)",
                r"\d+?",
                "(?U)",
                "(?:a|ab)",
                "(?:a?ab|a?b?.)",
                "(?:a+a.|a+b?)",
                r"\p{Lu}",
                r"\A",
                r"[^\d ]",
            ],
        )];
        let dialect = rng.choice([Dialect::Grep, Dialect::Ripgrep]).unwrap();
        let query = Query { kind: NeedleKind::Perl, dialect, ..query(rng, &list) };
        let approximation = patterns::tree(&query, NeedleId(0)).unwrap();
        if !suits(&approximation) {
            continue;
        }
        let perl = || patterns::perl(&query, NeedleId(0)).unwrap();
        let span_engine = if has_same_preferences(list[0].as_ref(), &approximation) {
            SpanEngine::Automaton
        } else {
            SpanEngine::Pcre2
        };
        let (alone, with_dfa) = (perl(), PerlWithDfa::new(perl(), approximation, Semantics::of(&query), span_engine));
        for line in text(rng).split_str("\n") {
            let Ok(expected) = alone.selects(line) else { continue };
            assert_eq!(with_dfa.selects(line), Ok(expected), "seed {seed}: {list:?} in {:?}", line.as_bstr());
            compared += 1;
            for from in (0..line.len()).filter(|_| line.is_ascii()) {
                let Ok(expected) = alone.find(line, from) else { continue };
                assert_eq!(with_dfa.find(line, from), Ok(expected), "seed {seed}: {list:?} in {:?}", line.as_bstr());
                located += usize::from(span_engine == SpanEngine::Automaton && expected.is_some());
            }
        }
    }
    assert!(compared > 1000 && located > 1000, "only {compared} lines and {located} matches were compared");
}

#[cfg(feature = "fs")]
#[test]
fn nested_repetitions_of_a_regular_perl_pattern_reach_no_limit() {
    let query = Query { kind: NeedleKind::Perl, ..Query::new(Needles::from_list([r"a(?:\s*.+\s*){0,8}z\b"]).unwrap()) };
    let text = format!("z a{0}zz1\nz é a{0}\na{0}z", " b c".repeat(300));
    let (regex, mut tally) = (Regex::new(&query).unwrap(), LineTally::new(b'\n'));
    regex.count_lines(text.as_bytes(), 0..text.len(), &mut tally).unwrap();
    assert_eq!(tally.total(), 1);
}
