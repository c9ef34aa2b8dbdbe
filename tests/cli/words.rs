//! Ranked search by words.

use std::ops::Range;

use fastrand::Rng;
use serde_json::json;

use crate::sandbox::{Run, SSEARCH, Sandbox};

impl Sandbox {
    fn words(&self, query: &str, args: &str) -> Run {
        self.run(SSEARCH, &["--words", query].into_iter().chain(args.split_whitespace()).collect::<Vec<_>>(), b"")
    }
}

fn harbour() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("d/a", "One ship came\nhome late.\n")
        .write("d/b", "Ship after ship\n")
        .write("d/c", "Home, countrymen!\n\nlate late\n");
    sandbox.write("d/binary", "ship\0");
    sandbox
}

#[test]
fn scores_worked_out_by_hand() {
    // N = 3 and the mean length is 4. Each term is in two files, so idf = ln 1.6 = 0.470004.
    // a has 5 words: 2.2 / (1 + 1.2 × (0.25 + 0.75 × 5/4)) = 0.907216 for each term.
    // b has 3, two of them "ship": 4.4 / (2 + 0.975) = 1.478992.
    // c has 4: 1 for "home", and 4.4 / 3.2 = 1.375 for "late".
    let sandbox = harbour();
    for flags in ["--no-index d", "--require-index d", "--trust-index d"] {
        sandbox.words("ships", flags).prints("d/b:0.695:1:Ship after ship\nd/a:0.426:1:One ship came\n");
        sandbox.words("late home", flags).prints("d/c:1.116:3:late late\nd/a:0.853:2:home late.\n");
        // As lines, N = 6 and the mean is 2: ln(1 + 5.5 / 1.5) × 1 = 1.540445.
        sandbox.words("countryman", &format!("--document line {flags}")).prints("d/c:1.540:1:Home, countrymen!\n");
        sandbox.ssearch("--build-index=words d").succeeds();
    }
}

#[cfg(unix)]
#[test]
fn operators_and_reports() {
    let sandbox = harbour();
    sandbox.words("\"came home\"", "-l d").prints("d/a\n");
    sandbox.words("ship -late", "-l d").prints("d/b\n");
    sandbox.words("late after OR countryman", "-l d").prints("d/c\n");
    sandbox.words("ship OR home", "-c --top 1 d").prints("3\n");
    sandbox.words("ship", "-l --top 1 d").prints("d/b\n");
    sandbox
        .words("after", "--color=always -Z d/b")
        .succeeds()
        .text()
        .split_once("Ship \x1b[01;31m\x1b[Kafter")
        .unwrap();
    assert_eq!(
        sandbox.words("after", "--json d/b").json(),
        [json!({"path": "d/b", "score": 0.288, "line": 1, "text": "Ship after ship"})]
    );
    assert_eq!(sandbox.words("ships", "--language none d").status, 1);
    sandbox.shell("cat d/b | ssearch --words after").prints("(standard input):0.288:1:Ship after ship\n");
    sandbox
        .ssearch("--terms ships,x d")
        .prints("ship: df 2\n  d/a: tf 1, positions 1\n  d/b: tf 2, positions 0 2\nx: df 0\n");
    sandbox.words("\"ship", "d").fails("quote");
    sandbox.words("", "d").fails("no word");
    sandbox.words("ship", "-v d").fails("-v");
    sandbox.words("ship", "-l missing d/b").says("d/b\n", "missing: No such file", 2);
}

#[test]
fn a_file_in_several_segments() {
    let sandbox = Sandbox::new();
    let text: String = (0..300_000).map(|line| format!("w{} x{}\nend\n", line % 1000, line % 7)).collect();
    sandbox.write("d/a", "w1 end\n").write("d/big", format!("{text}{} last word", "long ".repeat(700_000)));
    sandbox.ssearch("-j4 --build-index=words d").succeeds();
    for (query, args) in
        [("\"x3 end w4\"", ""), ("w999 x2", "--document line --top 99"), ("last", ""), ("end", "-c --document line")]
    {
        let indexed = sandbox.words(query, &format!("--stats {args} d"));
        assert!(indexed.succeeds().stdout == sandbox.words(query, &format!("--no-index {args} d")).stdout, "{query}");
        assert_eq!(indexed.statistic("bytes read"), 0);
    }
}

/// The documents that hold `phrase` and one of `either`, and not `without`, as `PATH:SCORE` in order.
fn rank(documents: &[Vec<&str>], phrase: &[&str], either: [&str; 2], without: &str) -> Vec<String> {
    let mut terms = [phrase, &either].concat();
    terms.sort_unstable();
    terms.dedup();
    let count = documents.len() as f64;
    let mean = documents.concat().len() as f64 / count;
    let score = |words: &[&str]| -> f64 {
        let of_term = |term: &&str| {
            let df = documents.iter().filter(|other| other.contains(term)).count() as f64;
            let tf = words.iter().filter(|&word| word == term).count() as f64;
            (1.0 + (count - df + 0.5) / (df + 0.5)).ln() * tf * 2.2
                / (tf + 1.2 * (0.25 + 0.75 * words.len() as f64 / mean))
        };
        terms.iter().map(of_term).sum()
    };
    let matches = |words: &[&str]| {
        words.windows(phrase.len()).any(|run| run == phrase)
            && either.iter().any(|word| words.contains(word))
            && !words.contains(&without)
    };
    let mut found: Vec<_> =
        documents.iter().zip(0..).filter(|(words, _)| matches(words)).map(|(words, n)| (score(words), n)).collect();
    found.sort_by_key(|&(score, number)| (-(score * 1e9).round() as i64, number));
    found.iter().map(|(score, number)| format!("d/{number}:{score:.3}")).collect()
}

const WORDS: &[&str] = &["red", "red", "red", "blue", "blue", "green", "grey", "tan"];

fn some_of(rng: &mut Rng, words: &[&'static str], counts: Range<usize>) -> Vec<&'static str> {
    (0..rng.usize(counts)).map(|_| words[rng.usize(..words.len())]).collect()
}

#[test]
fn a_brute_force_ranker_agrees() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..40 {
        let documents = Vec::from_iter((0..rng.usize(2..10)).map(|_| some_of(rng, WORDS, 0..14)));
        let phrase = some_of(rng, &WORDS[..6], 1..3);
        let either = [(); 2].map(|()| WORDS[rng.usize(..WORDS.len())]);
        let sandbox = Sandbox::new();
        for (number, words) in documents.iter().enumerate() {
            let text: String = words.chunks(4).map(|line| line.join(", ") + "\n").collect();
            sandbox.write(&format!("d/{number}"), text);
        }
        let query = format!("\"{}\" {} OR {} -tan", phrase.join(" "), either[0], either[1]);
        let expected = rank(&documents, &phrase, either, "tan");
        for step in 0..4 {
            match step {
                1 | 3 => _ = sandbox.ssearch("--build-index=words d").succeeds(),
                2 => _ = sandbox.write("d/1", std::fs::read(sandbox.path("d/1")).unwrap()),
                _ => {}
            }
            let shown = sandbox.words(&query, "d").text();
            let shown: Vec<&str> = shown.lines().filter_map(|line| line.rsplitn(3, ':').last()).collect();
            assert_eq!(shown, expected, "{query} in {documents:?}, after step {step}");
        }
    }
}

#[test]
fn scripts_without_spaces_and_either_form_of_accents() {
    let sandbox = Sandbox::new();
    sandbox
        .write("d/a", "大学の東")
        .write("d/b", "東大のカ\u{3099}ラス")
        .write("d/c", "ไปโรงเรียน")
        .write("d/d", "the\u{301}");
    for _ in 0..2 {
        for (query, found) in [("東大", "d/b\n"), ("ガラス", "d/b\n"), ("โรง", "d/c\n"), ("THÉ", "d/d\n")] {
            sandbox.words(query, "-l d").prints(found);
        }
        sandbox.ssearch("--build-index=words d").succeeds();
    }
}
