//! The public API, used as another crate would.

use std::io::{self, Read};
use std::ops::ControlFlow;

use ssearch::{Algorithm, Error, Finder, Match};

/// Gives a few bytes at a time, and then fails.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let size = out.len().min(3);
        if self.0.is_empty() { Err(io::Error::other("cut off")) } else { self.0.read(&mut out[..size]) }
    }
}

fn from_reader(finder: &Finder, reader: impl Read) -> (Vec<Match>, io::Result<()>) {
    let mut found = Vec::new();
    let result = finder.search_reader(reader, |one| {
        found.push(one);
        ControlFlow::Continue(())
    });
    (found, result)
}

#[test]
fn every_way_of_searching_finds_the_same() {
    let mut rng = fastrand::Rng::with_seed(1);
    let haystack: Vec<u8> = (0..(2 << 20) + 5).map(|_| rng.u8(b'a'..=b'c')).collect();
    let needles = ["abcab", "abc", "abc", "cccccc"];
    let starts_at = |at: usize| [1, 0, 3].into_iter().map(move |needle| (at, needle));
    let expected: Vec<(usize, usize)> = (0..haystack.len())
        .flat_map(starts_at)
        .filter(|&(at, needle)| haystack[at..].starts_with(needles[needle].as_bytes()))
        .collect();
    for &algorithm in Algorithm::ALL {
        let finder = Finder::compile(needles, algorithm).unwrap();
        let found: Vec<Match> = finder.find_iter(&haystack).collect();
        assert!(found.iter().map(|one| (one.range().start, one.needle())).eq(expected.iter().copied()), "{algorithm}");
        assert!(from_reader(&finder, &haystack[..]).0 == found);
        assert_eq!((finder.count(&haystack), finder.find(&haystack)), (found.len() as u64, found.first().copied()));
    }
}

#[test]
fn a_reader_that_fails_loses_no_match() {
    let (found, result) = from_reader(&Finder::new("needle").unwrap(), Trickle(b"a needle, a needle"));
    assert_eq!(found.iter().map(|one| (one.offset(), one.range().len())).collect::<Vec<_>>(), [(2, 6), (12, 6)]);
    assert_eq!(result.unwrap_err().to_string(), "cut off");
}

#[test]
fn needles_that_cannot_be_compiled() {
    assert_eq!(Finder::new("").unwrap_err(), Error::EmptyNeedle);
    assert!(matches!(Finder::new(vec![0; (64 << 20) + 1]), Err(Error::BadNeedles(cause)) if cause.contains("64 MiB")));
    assert_eq!(Finder::compile([""; 0], Algorithm::Auto).unwrap().find(b"text"), None);
}
