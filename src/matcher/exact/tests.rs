//! Every engine and SIMD level against the oracle.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;

use super::oracle::{check, occurrences, variants};
use super::set::MAX_TEDDY;
use super::{CompiledNeedles, Exact, Options};
use crate::matcher::{Algorithm, Boundary, Flow, Folding, Hit, HitSink, Matcher, Needles, Query};
use crate::simd::{Fenced, LineTally, SimdLevel};

fn auto() -> Options {
    Options { algorithm: Algorithm::Auto, case: Folding::Exact, simd: SimdLevel::chosen(), between: None }
}

fn check_with(
    variants: impl Iterator<Item = Options>,
    needles: Needles,
    case: Folding,
    text: &[u8],
    chunk_end: usize,
) -> usize {
    let all = occurrences(&needles, case, text);
    let needles = Arc::new(needles);
    variants.for_each(|options| check(&needles, options, text, &all, chunk_end));
    all.len()
}

fn check_all(list: &[impl AsRef<[u8]>], case: Folding, text: &[u8], chunk_end: usize) -> usize {
    check_with(variants(case), Needles::from_list(list).unwrap(), case, text, chunk_end)
}

/// Only `auto` treats a list as more than its needles one by one.
fn check_auto(list: &[Vec<u8>], text: &[u8]) -> usize {
    let auto = variants(Folding::Exact).filter(|options| options.algorithm == Algorithm::Auto);
    check_with(auto, Needles::from_list(list).unwrap(), Folding::Exact, text, text.len() / 3)
}

fn random<T: Copy>(rng: &mut Rng, alphabet: &[T], len: usize) -> Vec<T> {
    (0..len).map(|_| alphabet[rng.usize(..alphabet.len())]).collect()
}

fn pieces(rng: &mut Rng, text: &[u8], count: usize, lengths: Range<usize>) -> Vec<Vec<u8>> {
    (0..count).map(|_| text[rng.usize(..text.len() - lengths.end)..][..rng.usize(lengths.clone())].to_vec()).collect()
}

const CASED: &[char] = &[
    'a', 'A', 'i', 'I', 'ı', 'İ', 'k', 'K', '\u{212a}', 's', 'ſ', 'σ', 'ς', 'Σ', 'я', 'Я', 'п', 'П', 'р', 'Р', 'Ⱥ',
    'ⱥ', 'ß', 'ẞ', '𐐀', '𐐨', '中', ' ',
];

const CASES: u64 = 150;

fn some_of<T: Copy>(rng: &mut Rng, alphabet: &[T], lengths: Range<usize>) -> Vec<T> {
    let len = rng.usize(lengths);
    random(rng, alphabet, len)
}

#[test]
fn small_alphabets() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..CASES {
        let list = Vec::from_iter((0..rng.usize(1..5)).map(|_| some_of(rng, b"aab", 1..10)));
        let text = some_of(rng, b"aaaabbb\n", 0..400);
        let chunk_end = rng.usize(..=text.len());
        check_all(&list[..1], Folding::Exact, &text, chunk_end);
        check_all(&list, Folding::Exact, &text, chunk_end);
    }
}

#[test]
fn any_case() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..CASES {
        let list = Vec::from_iter((0..rng.usize(1..4)).map(|_| String::from_iter(some_of(rng, CASED, 1..4))));
        let mut text = String::from_iter(some_of(rng, CASED, 0..300)).into_bytes();
        text.insert(rng.usize(..=text.len()), 0xd0);
        check_all(&list, Folding::Fold, &text, rng.usize(..=text.len()));
    }
}

#[test]
fn wildcards() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..CASES {
        let mut needles = Needles::default();
        needles.push_with_wildcards(&some_of(rng, &[Some(0), Some(1), None], 1..8)).unwrap();
        let text = some_of(rng, &[0, 1], 0..200);
        check_with(variants(Folding::Exact), needles, Folding::Exact, &text, rng.usize(..=text.len()));
    }
}

#[test]
fn a_hit_at_every_alignment_and_no_read_outside_the_text() {
    let mut rng = Rng::with_seed(2);
    let mut memory = Fenced::new(1024);
    for length in [1, 2, 3, 4, 7, 9, 17, 64, 65, 130] {
        let needle = random(&mut rng, b"bcdefgh", length);
        let list = [needle.clone(), [&needle[..], b"zz"].concat()];
        for before in 0..130 {
            let text =
                [&vec![b'a'; before], &needle, &vec![b'a'; if before % 2 == 0 { 0 } else { rng.usize(..70) }][..]]
                    .concat();
            let list = &list[..1 + before / 2 % 2];
            let case = if before % 3 == 0 { Folding::Fold } else { Folding::Exact };
            assert_eq!(check_all(list, case, memory.before_fence(&text), before), 1);
            assert_eq!(check_all(list, case, memory.after_fence(&text), text.len()), 1);
        }
    }
}

#[test]
fn long_texts_on_which_probes_are_sampled_and_corrected() {
    let mut rng = Rng::with_seed(3);
    for alphabet in [&b"ab"[..], b"ACGT", b"etaoin shrdlu\nETA"] {
        let text = random(&mut rng, alphabet, 40_000);
        for length in [3, 5, 8, 20, 300] {
            let needle = pieces(&mut rng, &text, 1, length..length + 1);
            assert!(check_all(&needle, Folding::Exact, &text, 17_001) > 0);
            assert!(check_all(&needle, Folding::Fold, &text, 17_001) > 0);
        }
    }
}

#[test]
fn any_case_among_ranges_that_are_skipped() {
    let mut rng = Rng::with_seed(6);
    let spellings = ["Sherlock", "ſHERLOC\u{212a}", "herloc", "ПрОгРаМмА", "пр\u{1c82}грамма", "грамм", "\n"];
    for gap in [10, 3000, 40_000] {
        let mut piece = |_| "x ".repeat(rng.usize(..gap)) + rng.choice(spellings).unwrap();
        let text: String = (0..100_000 / gap + 12).map(&mut piece).collect::<String>() + "SHERLOCK программА";
        for list in [&["sherlock"][..], &["ПРОГРАММА"], &["sherlock", "программа"]] {
            let vector = variants(Folding::Fold).filter(|options| options.algorithm == Algorithm::Auto).take(2);
            let chunk_end = text.find("erloc").unwrap_or(0);
            assert!(
                check_with(vector, Needles::from_list(list).unwrap(), Folding::Fold, text.as_bytes(), chunk_end) > 0
            );
        }
    }
}

#[test]
fn repetitive_text_goes_to_the_linear_fallback_and_back() {
    let text = [b"ab".repeat(150_000), b"c".repeat(5000), b"ab".repeat(100)].concat();
    assert_eq!(check_auto(&[b"ab".repeat(20)], &text), 150_000 - 19 + 100 - 19);
    assert_eq!(check_auto(&[[b"ab".repeat(20), b"c".to_vec()].concat()], &text), 1);
    let nested: Vec<Vec<u8>> = (1..50).map(|length| vec![b'c'; length]).collect();
    assert!(check_auto(&nested, &text[299_000..]) > 200_000);
    let near_misses: Vec<Vec<u8>> = (0..60).map(|n| [b"ab".repeat(100 + 9 * n), b"c".to_vec()].concat()).collect();
    assert_eq!(check_auto(&near_misses, &text[296_000..301_000]), 60);
}

#[test]
fn lists_on_both_sides_of_each_switch() {
    let mut rng = Rng::with_seed(4);
    let text = random(&mut rng, b"abcdefghijklmnop \n", 3000);
    for count in [2, 8, 9, MAX_TEDDY, MAX_TEDDY + 1, 100, 101, 5000, 5001] {
        for lengths in [1..4, 4..9, 8..9, 7..30, 16..40] {
            let mut list = pieces(&mut rng, &text, count, lengths);
            assert!(check_auto(&list, &text[..if count > 101 { 500 } else { 3000 }]) > 0);
            list[0] = b"a".to_vec();
            assert!(check_auto(&list, &text[..500]) > 0);
        }
    }
}

#[test]
fn long_lists_on_text_that_is_full_of_them() {
    let mut rng = Rng::with_seed(5);
    let any_byte: Vec<u8> = (0..=255).collect();
    // These reach a small table, a large one, grams of 16 bytes, and an automaton with no table.
    for (alphabet, count, lengths) in [
        (&b"abcd\n"[..], 50, 2..9),
        (b"abcdefghijklmnop", 30_000, 2..9),
        (b"ACGT", 3000, 32..33),
        (&any_byte, 9000, 40..41),
    ] {
        let text = random(&mut rng, alphabet, 20_000);
        let list = pieces(&mut rng, &text, count, lengths.clone());
        let known: foldhash::HashSet<&[u8]> = list.iter().map(Vec::as_slice).collect();
        let text = text.repeat(10);
        let places = (0..text.len()).flat_map(|start| lengths.clone().map(move |length| start..start + length));
        let all: Vec<_> =
            places.filter(|place| text.get(place.clone()).is_some_and(|piece| known.contains(piece))).collect();
        let needles = Arc::new(Needles::from_list(&list).unwrap());
        check(&needles, auto(), &text, &all, 70_001);
        let automaton = super::set::fallback_for(&needles);
        assert_eq!(automaton.count(&text, 0..text.len()), all.len() as u64);
    }
}

#[test]
fn the_method_follows_the_list() {
    let method = |count: usize, between: Option<u8>| {
        let needles = Arc::new(Needles::from_list((0..count).map(|n| format!("needle {n}"))).unwrap());
        CompiledNeedles::new(&needles, Options { between, ..auto() }).unwrap().method
    };
    assert_eq!(method(1, None), "simd");
    assert_eq!(
        method(MAX_TEDDY, None),
        if SimdLevel::chosen().has_look_up() { "vector filter" } else { "shared bytes" }
    );
    assert_eq!(method(MAX_TEDDY + 1, None), "shared bytes");
    assert_eq!(method(MAX_TEDDY + 1, Some(b'\n')), "hash set");
    let short = |count: usize| Arc::new(Needles::from_list((0..count).map(|n| n.to_string())).unwrap());
    let methods = [100, 200_000].map(|count| CompiledNeedles::new(&short(count), auto()).unwrap().method);
    assert_eq!(methods, ["gram chains", "hash filter"]);
}

#[test]
fn needles_that_share_bytes_are_found_however_dense_those_are() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (shared, gap) in [(":id=", 0), (":id=", 9), (":id=", 200), (".", 0), (".", 200)] {
        let mut id = |most: u32| format!("{}{shared}{}", rng.digit(4), rng.u32(..most));
        let needles = Needles::from_list((0..300).map(|_| id(2000))).unwrap();
        let text: String = (0..400).map(|_| id(9000) + &" ".repeat(gap)).collect();
        let all = occurrences(&needles, Folding::Exact, text.as_bytes());
        let needles = Arc::new(needles);
        assert_eq!(CompiledNeedles::new(&needles, auto()).unwrap().method, "shared bytes");
        for simd in SimdLevel::available() {
            super::oracle::check(&needles, Options { simd, ..auto() }, text.as_bytes(), &all, text.len() / 3);
        }
    }
}

/// Checks which lines `query` selects, and how many, with the text searched in two parts.
fn check_lines(query: &Query, text: &[u8], chunk_end: usize) {
    let mut hits = occurrences(&query.needles, query.case, text);
    hits.retain(|hit| query.edges.admit(text, hit));
    let ends = Vec::from_iter(memchr::memchr_iter(b'\n', text));
    let line_of = |at: usize| ends.partition_point(|&end| end < at);
    let expected = |part: &Range<usize>| {
        BTreeSet::from_iter(hits.iter().filter(|hit| part.contains(&hit.start)).map(|hit| line_of(hit.start)))
    };
    for simd in SimdLevel::available() {
        let search = Exact::new(&Query { simd, ..query.clone() }).unwrap();
        let mut tally = LineTally::new(b'\n');
        for part in [0..chunk_end, chunk_end..text.len()] {
            let mut found = BTreeSet::new();
            let mut receive = |hit: Hit| {
                found.insert(line_of(hit.start));
                Flow::Continue
            };
            search.lines(text, part.clone(), &mut HitSink::new(&mut receive)).unwrap();
            assert!(found == expected(&part), "{simd:?}, {part:?}");
            search.count_lines(text, part, &mut tally).unwrap();
        }
        assert_eq!(tally.total(), expected(&(0..text.len())).len() as u64, "{simd:?}, chunk_end {chunk_end}");
    }
}

#[test]
fn common_whole_words_beside_any_neighbour() {
    let mut rng = Rng::with_seed(7);
    let mut memory = Fenced::new(256 << 10);
    for word in ["a", "the", "struct", "abcdefgh", "-x", "да"] {
        let mut query = Query::new(Needles::from_list([word]).unwrap());
        query.edges.boundary = Boundary::Word;
        for (count, late) in [(500, ""), (500, "é"), (500, "—"), (30_000, ""), (30_000, "é")] {
            let mut piece = |at| {
                *rng.choice(&[word, word, "\n", " ", "_", "7", "Z", if at > count * 3 / 4 { late } else { "." }])
                    .unwrap()
            };
            let text = format!("{word}\n{}\n{word}", String::from_iter((0..count).map(&mut piece)));
            check_lines(&query, memory.before_fence(text.as_bytes()), rng.usize(..text.len()));
            check_lines(&query, memory.after_fence(text.as_bytes()), text.len());
        }
    }
}

#[test]
fn a_list_whose_needles_hold_each_other_selects_the_same_lines() {
    let mut rng = Rng::with_seed(8);
    let letters = ["a", "b", "c", "d", "e", "K", "k", "\u{212a}", "é", "É"];
    for round in 0..60 {
        let mut word = |len: Range<usize>| String::from_iter((0..rng.usize(len)).map(|_| letters[rng.usize(..10)]));
        let mut list = vec!["a".to_owned(), "ke".to_owned(), "é".to_owned()];
        list.extend((0..2 * MAX_TEDDY).map(|_| word(4..12)));
        let text = String::from_iter(
            (0..200)
                .flat_map(|line| [word(0..3), list[line % list.len()].clone(), "\n".into(), word(0..4), "\n".into()]),
        );
        let mut query = Query::new(Needles::from_list(&list).unwrap());
        query.case = [Folding::Exact, Folding::Fold, Folding::FoldAscii][round % 3];
        assert!(Exact::new(&query).unwrap().essential().is_some());
        check_lines(&query, text.as_bytes(), rng.usize(..text.len()));
    }
}
