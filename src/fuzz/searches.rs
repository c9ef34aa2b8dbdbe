//! Each kind of search, against its plainest algorithm.

use std::sync::Arc;

use crate::matcher::*;
use crate::simd::{LineTally, SimdLevel};

/// Longer patterns would spend the time on building automata.
pub(super) const MAX_PATTERN_BYTES: usize = 48;

/// The engines against the oracle. The input is three bytes of options, needles that end with 0xff, and a text.
pub fn kernels(input: &[u8]) {
    let Some((&[options, count, chunk_end], rest)) = input.split_first_chunk() else { return };
    let mut fields: Vec<&[u8]> = rest.splitn(usize::from(count % 40) + 2, |&byte| byte == 0xff).collect();
    let text = fields.pop().unwrap_or_default().repeat(if options & 6 == 6 { 12 } else { 1 });
    let case = if options & 1 == 1 { Folding::Fold } else { Folding::Exact };
    fields.retain(|needle| !needle.is_empty() && (case == Folding::Exact || str::from_utf8(needle).is_ok()));
    let Some(needles) = Needles::from_list(fields).ok().filter(|needles| !needles.is_empty()) else { return };
    let all = oracle::occurrences(&needles, case, &text);
    let needles = Arc::new(needles);
    let variants: Vec<_> = oracle::variants(case).collect();
    oracle::check(
        &needles,
        variants[usize::from(options >> 3) % variants.len()],
        &text,
        &all,
        text.len() * usize::from(chunk_end) / 255,
    );
}

/// A query with needles that end with 0xfe, and the text that follows them.
pub(super) fn query(options: u8, input: &[u8]) -> Option<(Query, &[u8])> {
    let mut fields: Vec<&[u8]> = input.splitn(4, |&byte| byte == 0xfe).collect();
    let text = fields.pop()?;
    let bits = |at: u8, count: u8| usize::from(options >> at) % (1 << count);
    let edges = Boundaries {
        boundary: [Boundary::Any, Boundary::Any, Boundary::Word, Boundary::Line][bits(0, 2)],
        characters: [Characters::Utf8, Characters::Bytes][bits(2, 1)],
        line_end: [LineEnd::Newline, LineEnd::Text][bits(3, 1)],
    };
    let case = [Folding::Exact, Folding::Fold][bits(4, 1)].among(edges.characters);
    let simd = SimdLevel::available().take(1 + bits(5, 2)).last()?;
    let needles = Needles::from_list(fields).ok().filter(|needles| !needles.is_empty() && !needles.may_hold(b'\n'))?;
    Some((Query { edges, case, simd, ..Query::new(needles) }, text))
}

/// How many lines are selected, and the matches. `None` if the query is refused, or runs out of steps.
fn answer(query: &Query, algorithm: Algorithm, text: &[u8]) -> Option<(u64, Vec<Hit>)> {
    let search = compile(&Query { algorithm, ..query.clone() }).ok()?;
    let mut tally = LineTally::new(b'\n');
    let mut hits = Vec::new();
    let mut keep = |hit| {
        hits.push(hit);
        Flow::Continue
    };
    search.count_lines(text, 0..text.len(), &mut tally).ok()?;
    search.matches(text, 0..text.len(), &mut HitSink::new(&mut keep)).ok()?;
    Some((tally.total(), hits))
}

fn compare(query: &Query, oracle: Algorithm, others: &[Algorithm], text: &[u8]) {
    let Some(expected) = answer(query, oracle, text) else { return };
    for &algorithm in others {
        assert_eq!(answer(query, algorithm, text).as_ref(), Some(&expected), "{algorithm}: {query:?}");
    }
}

/// Grep's syntaxes, and the filters against the automaton alone.
pub fn patterns(input: &[u8]) {
    let Some((query, text)) = input.split_first().and_then(|(&options, rest)| query(options, rest)) else { return };
    let kind = NeedleKind::Pattern(if input[0] < 0x80 { PosixSyntax::Extended } else { PosixSyntax::Basic });
    if query.needles.longest() <= MAX_PATTERN_BYTES {
        // A lone line would go straight to the automaton.
        let text = [b"\n", text].concat();
        compare(&Query { kind, ..query }, Algorithm::Dfa, &[Algorithm::Auto, Algorithm::Narrow], &text);
    }
}

/// Rust's and Perl's syntaxes: what is translated for the prefilters, against the syntax's own engine on every line.
pub fn translations(input: &[u8]) {
    let Some((query, text)) = input.split_first().and_then(|(&options, rest)| query(options, rest)) else { return };
    let query = match input[0] < 0x80 {
        true => Query { kind: NeedleKind::Rust, dialect: Dialect::Ripgrep, ..query },
        false => Query { kind: NeedleKind::Perl, ..query },
    };
    if query.needles.longest() <= MAX_PATTERN_BYTES {
        compare(&query, Algorithm::Dfa, &[Algorithm::Auto, Algorithm::Narrow], &[b"\n", text].concat());
    }
}

/// The filters of approximate search against the distance table.
pub fn near(input: &[u8]) {
    let Some((&[options, most], rest)) = input.split_first_chunk() else { return };
    let Some((query, text)) = query(options, rest) else { return };
    let errors = if options < 0x80 { Metric::Edits } else { Metric::Mismatches };
    let query = Query { max_distance: Some(MaxDistance { most: most % 40, errors, letters: Letters::Text }), ..query };
    compare(&query, Algorithm::Naive, &[Algorithm::Auto, Algorithm::Simd, Algorithm::BoyerMoore], text);
}
