//! Indexes that were written by earlier releases. `tests/fixtures/README.md` says how each was made.

use std::path::Path;
use std::sync::Arc;

use super::plan::{Lookup, Scope};
use super::store::{Container, Index};
use super::{Content, Guide, Home, Kind, Policy, Question, Recalled, Trust, WordIndex};
use crate::engine::{Case, Needles};
use crate::input::walk::{Entry, Rules};
use crate::input::{FileKind, Reading};

/// The whole of a fixture, as if its root were named `root` on the command line.
fn open(kind: Kind) -> Scope {
    let home = Home::new(Some(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1"))).unwrap();
    let index = Index::open(&home.folder(Path::new("/srv/fixture")), kind).unwrap();
    for segment in &index.catalogue.segments {
        index.with_segment(segment, Container::check_all).unwrap();
    }
    let files = index.catalogue.records().unwrap();
    let files: Vec<_> = files.iter().map(|file| (&file.path[..], file.stamp.size)).collect();
    assert_eq!(files, [(&b"big"[..], 36_910), (b"empty", 0), (b"sub/speech", 48)]);
    Scope::new(Arc::new(index), &Entry::known(b"root", FileKind::Directory), b"")
}

fn guide(kind: Kind, needle: &str, case: Case) -> Guide {
    let (scope, reading) = (open(kind), Reading::default());
    let needles = Arc::new(Needles::from_list([needle]).unwrap());
    let question = Question { needles, case, reading, is_plain_count: false, obstacle: None };
    let lookup = Arc::new(Lookup::new(Arc::clone(&scope.index), &question, Policy::Always, 0).unwrap());
    Guide { scope, lookup, reading, trust: Trust::Assume }
}

#[test]
fn format_1_rules_out_blocks() {
    for kind in [Kind::Ngram, Kind::Suffix] {
        for (needle, case) in [("Latecomer", Case::Exact), ("lATECOMER", Case::Fold)] {
            let stretches = guide(kind, needle, case).advise(b"root/big").unwrap().stretches;
            let stretches: Vec<_> = stretches.iter().map(|stretch| (stretch.end, stretch.content)).collect();
            assert_eq!(stretches, [(32_768, Content::NoHit { newlines: 3640 }), (36_910, Content::Unknown)]);
        }
        assert!(guide(kind, "Latecomers", Case::Exact).advise(b"root/big").unwrap().rules_out_file());
        assert!(!guide(kind, "countrymen", Case::Exact).advise(b"root/sub/speech").unwrap().rules_out_file());
    }
}

#[test]
fn format_1_recalls_words() {
    let index = WordIndex { scope: open(Kind::Words), trust: Trust::Assume };
    let files = index.trusted_listing(&Rules::default()).unwrap();
    let recalled = index.recall(&files, &["countryman".into(), "latecom".into()], &Reading::default()).unwrap();
    let [Recalled::Text { evidence: big, .. }, Recalled::Unknown, Recalled::Text { evidence: speech, .. }] =
        &recalled[..]
    else {
        panic!("the fixture has two texts, and an empty file between them");
    };
    assert_eq!((big.words, big.lines, &big.positions), (4101, 4101, &vec![vec![], vec![4100]]));
    assert_eq!((&speech.positions, &speech.line_lengths), (&vec![vec![2], vec![]], &vec![3, 4]));
}
