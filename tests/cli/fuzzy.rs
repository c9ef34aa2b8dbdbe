//! Approximate search: its limits, its JSON and indexes.

use crate::sandbox::{Sandbox, numbers};

#[test]
fn what_cannot_be_searched_for() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "k\n");
    sandbox.ssearch("-k2 яя f").fails("too many for a needle of 2 characters");
    sandbox.ssearch("-k256 a f").fails("limit of 255");
    sandbox.ssearch("-E -k1 abc f").fails("regular expressions");
    sandbox.ssearch(&format!("-k1 {} f", "a".repeat(10_001))).fails("10,000 characters");
}

#[test]
fn the_longest_needle_with_the_most_errors() {
    let sandbox = Sandbox::new();
    let mut rng = fastrand::Rng::with_seed(1);
    let needle: String = (0..10_000).map(|_| rng.lowercase()).collect();
    let spoil = |count: usize| {
        needle.char_indices().filter(|(at, _)| at % 30 != 15 || at / 30 >= count).map(|(_, c)| c).collect::<String>()
    };
    sandbox.write("f", format!("--{}--\n{}\n", spoil(255), spoil(256)));
    sandbox.ssearch(&format!("-O -k255 {needle} f")).prints("2:255\n");
}

#[test]
fn json_has_the_distance() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "a lantirn\n");
    assert_eq!(sandbox.ssearch("-O --json -k1 lantern f").json()[0]["distance"], 1);
    assert_eq!(sandbox.ssearch("--json -k1 lantern f").json()[1]["data"]["submatches"][0]["distance"], 1);
}

#[test]
fn an_index_is_asked_for_the_pieces() {
    let sandbox = Sandbox::new();
    // The match starts in one block, and its sound piece in the next.
    sandbox.write("f", format!("{}\nencyXlopedia\n{}", "-".repeat((1 << 20) - 4), numbers(500_000)));
    for kind in ["ngram", "suffix"] {
        sandbox.ssearch(&format!("--build-index={kind} f")).succeeds();
        let run = sandbox.ssearch("--require-index --stats -On -k1 encyclopedia f");
        assert_eq!(run.text(), "2:1048573:1\n");
        assert!(run.statistic("bytes skipped") > 3_000_000);
    }
}
