//! The options of the public API.

use std::io::Read;
use std::ops::{ControlFlow, Range};

use ssearch::{Algorithm, Error, Finder, Syntax};

/// The matches, which every way of searching must agree on.
fn found(finder: &Finder, text: &str) -> Vec<Range<usize>> {
    let matches: Vec<_> = finder.find_iter(text.as_bytes()).collect();
    for cut in 0..text.len() {
        let ((first, second), mut read) = (text.as_bytes().split_at(cut), Vec::new());
        let receive = |one| {
            read.push(one);
            ControlFlow::Continue(())
        };
        finder.search_reader(first.chain(second), receive).unwrap();
        assert_eq!(read, matches, "cut at {cut}");
    }
    assert_eq!(finder.count(text.as_bytes()), matches.len() as u64);
    matches.iter().map(ssearch::Match::range).collect()
}

#[test]
fn any_case_and_whole_words() {
    for &algorithm in Algorithm::ALL {
        let builder = Finder::builder().algorithm(algorithm).ignore_case(true);
        assert_eq!(found(&builder.build(["été"]).unwrap(), "ÉTÉ, éétés été"), [0..5, 9..14, 16..21]);
        assert_eq!(found(&builder.whole_words(true).build(["été"]).unwrap(), "ÉTÉ, éétés été"), [0..5, 16..21]);
    }
}

#[test]
fn regular_expressions() {
    let builder = Finder::builder().syntax(Syntax::Extended);
    assert_eq!(found(&builder.build(["a|ab+", "^c.*"]).unwrap(), "abb ac\ncab\n\na"), [0..3, 4..5, 7..10, 12..13]);
    for pattern in ["a(", r"(a)\1"] {
        assert!(matches!(builder.build(["a", pattern]), Err(Error::BadPattern { needle: 1, .. })));
    }
    assert!(matches!(builder.algorithm(Algorithm::Naive).build(["a"]), Err(Error::BadNeedles(_))));
}

#[test]
fn errors_and_mismatches() {
    let text = "a lantrn, a lantirn\nlan\ntern";
    assert_eq!(found(&Finder::builder().errors(1).build(["lantern"]).unwrap(), text), [2..8, 12..19]);
    assert_eq!(found(&Finder::builder().mismatches(1).build(["lantern"]).unwrap(), text), vec![12..19; 1]);
}
