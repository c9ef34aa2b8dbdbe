//! Every filter against the rule in `docs/approximate.md`, worked out with whole tables.

use std::ops::Range;

use fastrand::Rng;

use crate::matcher::edges::is_word;
use crate::matcher::*;
use crate::simd::{LineTally, SimdLevel};

const ALPHABETS: [&str; 4] = ["ab", "ACGT", "abAq _", "aéÉяЯ中k\u{212a} "];

/// The distance from the needle to each prefix of the text.
fn distances(query: &Query, needle: &[char], text: &[char]) -> Vec<usize> {
    let differs = |a: char, b: char| usize::from(query.case.fold(a) != query.case.fold(b));
    if query.max_distance.unwrap().errors == Metric::Mismatches {
        let count = needle.iter().zip(text).map(|(&a, &b)| differs(a, b)).sum();
        return (0..=text.len()).map(|length| if length == needle.len() { count } else { 999 }).collect();
    }
    needle.iter().fold((0..=text.len()).collect(), |above: Vec<usize>, &letter| {
        let mut row = vec![above[0] + 1];
        (0..text.len())
            .for_each(|at| row.push((above[at] + differs(letter, text[at])).min(above[at + 1].min(row[at]) + 1)));
        row
    })
}

fn occurrences(query: &Query, needle: &[char], line: &[char]) -> Vec<(Range<usize>, u8)> {
    let MaxDistance { most, errors, .. } = query.max_distance.unwrap();
    let is_allowed = |start: usize, end: usize| match query.edges.boundary {
        Boundary::Any => true,
        Boundary::Word => !is_word(line[..start].last().copied()) && !is_word(line.get(end).copied()),
        Boundary::Line => (start, end) == (0, line.len()),
    };
    let best = |start: usize| {
        let rest = &line[start..line.len().min(start + needle.len() + usize::from(most))];
        let parts = distances(query, needle, rest)
            .into_iter()
            .enumerate()
            .filter(|&(length, _)| is_allowed(start, start + length));
        parts.map(|(length, distance)| (distance, length.abs_diff(needle.len()), length)).min().unwrap_or((999, 0, 0))
    };
    let best: Vec<_> = (0..line.len()).map(best).collect();
    let offset = |at: usize| String::from_iter(&line[..at]).len();
    let is_kept = |&(start, &(distance, gap, _)): &(usize, &(usize, usize, usize))| {
        let mut rivals = best[start.saturating_sub(distance)..line.len().min(start + distance + 1)].iter();
        distance <= most.into()
            && (errors == Metric::Mismatches || rivals.all(|rival| (rival.0, rival.1) >= (distance, gap)))
    };
    best.iter()
        .enumerate()
        .filter(is_kept)
        .map(|(start, fit)| (offset(start)..offset(start + fit.2), fit.0 as u8))
        .collect()
}

fn line(rng: &mut Rng, alphabet: &[char], needles: &[Vec<char>], most: usize) -> Vec<char> {
    let mut line = Vec::new();
    for _ in 0..rng.choice([0, 1, 1, 3]).unwrap() {
        line.extend((0..rng.choice([0, 0, 2, 70]).unwrap()).map(|_| alphabet[rng.usize(..alphabet.len())]));
        let mut copy = rng.choice(needles).unwrap().clone();
        for _ in 0..rng.usize(..=most + 1) {
            let at = rng.usize(..=copy.len());
            copy.splice(
                at..copy.len().min(at + rng.usize(..2)),
                rng.choice(alphabet).copied().filter(|_| rng.u8(..3) > 0),
            );
        }
        line.extend(copy);
    }
    line
}

#[test]
fn every_filter_and_width_follows_the_rule() {
    for seed in 0..250 {
        let rng = &mut Rng::with_seed(seed);
        let alphabet: Vec<char> = rng.choice(ALPHABETS).unwrap().chars().collect();
        let length = rng.choice([2, 3, 5, 8, 8, 12, 20, 20, 64, 70]).unwrap();
        let most = rng.choice([0, 1, 1, 2, 3, 6, 31, 33]).unwrap().min(length - 1);
        let needle = |rng: &mut Rng| (0..length).map(|_| alphabet[rng.usize(..alphabet.len())]).collect();
        let needles: Vec<Vec<char>> = (0..rng.usize(1..3)).map(|_| needle(rng)).collect();
        let errors = rng.choice([Metric::Edits, Metric::Edits, Metric::Mismatches]).unwrap();
        let mut query = Query::new(Needles::from_list(needles.iter().map(String::from_iter)).unwrap());
        query.max_distance = Some(MaxDistance { most: most as u8, errors, letters: Letters::Text });
        query.case = if length < 20 && rng.bool() { Folding::Fold } else { Folding::Exact };
        query.edges.boundary = rng.choice([Boundary::Any, Boundary::Any, Boundary::Word, Boundary::Line]).unwrap();

        let mut text = String::new();
        let mut expected = Vec::new();
        let mut lines = 0;
        for _ in 0..rng.usize(1..8) {
            let line = line(rng, &alphabet, &needles, most);
            let before = expected.len();
            for (id, needle) in query.needles.ids().zip(&needles) {
                let hit = |(at, distance): (Range<usize>, u8)| Hit {
                    distance,
                    ..Hit::exact(text.len() + at.start..text.len() + at.end, id)
                };
                expected.extend(occurrences(&query, needle, &line).into_iter().map(hit));
            }
            lines += u64::from(expected.len() > before);
            text.extend(line.iter().chain(&['\n']));
        }
        expected.sort();

        let (text, chunk_end) = (text.as_bytes(), rng.usize(..=text.len()));
        let sweeps = SimdLevel::available().map(|simd| (Algorithm::Simd, simd));
        for (algorithm, simd) in
            sweeps.chain([Algorithm::Auto, Algorithm::BoyerMoore, Algorithm::Naive].map(|one| (one, query.simd)))
        {
            let search = compile(&Query { algorithm, simd, ..query.clone() }).unwrap();
            let mut hits = Vec::new();
            let mut tally = LineTally::new(b'\n');
            for part in [0..chunk_end, chunk_end..text.len()] {
                let mut keep = |hit| {
                    hits.push(hit);
                    Flow::Continue
                };
                search.matches(text, part.clone(), &mut HitSink::new(&mut keep)).unwrap();
                search.count_lines(text, part, &mut tally).unwrap();
            }
            assert_eq!((hits, tally.total()), (expected.clone(), lines), "seed {seed}, {algorithm} {simd:?}");
        }
    }
}

#[test]
fn pieces_that_prove_common_give_way_and_lose_nothing() {
    let rng = &mut Rng::with_seed(1);
    let word = |rng: &mut Rng| rng.choice(["encycl", "encycl", "opedia", "opedi", " ", "é", "\n"]).unwrap();
    let text: String = (0..300_000).map(|number| if number / 20_000 % 3 == 0 { word(rng) } else { "filler" }).collect();
    let max_distance = Some(MaxDistance { most: 1, errors: Metric::Edits, letters: Letters::Text });
    let query = Query { max_distance, ..Query::new(Needles::from_list(["encyclopedia"]).unwrap()) };
    let count = |algorithm| {
        compile(&Query { algorithm, ..query.clone() })?
            .count_matches(text.as_bytes(), 0..text.len())
            .map_err(|_| unreachable!())
    };
    let counts: [Result<u64, crate::Error>; 3] = [Algorithm::Auto, Algorithm::Simd, Algorithm::Naive].map(count);
    assert!(
        counts[0] == counts[2] && counts[1] == counts[2] && counts[2].as_ref().is_ok_and(|&count| count > 5000),
        "{counts:?}"
    );
}
