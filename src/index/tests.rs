//! Indexes that were written by earlier releases. `tests/fixtures/README.md` says how each was made.

use super::fixture::Fixture;
use super::store::Container;
use super::{Content, FilePlan, Kind};
use crate::input::walk::Rules;
use crate::search::Case;

#[test]
fn format_1_opens_whole() {
    for index in Kind::ALL.map(|kind| Fixture::original().scope(kind).unwrap().index) {
        for segment in &index.catalogue.segments {
            index.with_segment(segment, Container::check_all).unwrap();
        }
        let files = index.catalogue.records().unwrap();
        let files: Vec<_> = files.iter().map(|file| (&file.path[..], file.stamp.size)).collect();
        assert_eq!(files, [(&b"big"[..], 36_910), (b"empty", 0), (b"sub/speech", 48)]);
    }
}

fn plan(kind: Kind, needle: &str, case: Case, path: &str) -> FilePlan {
    Fixture::original().operand_index(kind, needle.as_bytes(), case).unwrap().plan(path.as_bytes()).unwrap()
}

#[test]
fn format_1_rules_out_blocks() {
    for kind in [Kind::Ngram, Kind::Suffix] {
        for (needle, case) in [("Latecomer", Case::Exact), ("lATECOMER", Case::Fold)] {
            let stretches = plan(kind, needle, case, "root/big").stretches;
            let stretches: Vec<_> = stretches.iter().map(|stretch| (stretch.end, stretch.content)).collect();
            assert_eq!(stretches, [(32_768, Content::NoHit { newlines: 3640 }), (36_910, Content::Unknown)]);
        }
        assert!(plan(kind, "Latecomers", Case::Exact, "root/big").rules_out_file());
        assert!(!plan(kind, "countrymen", Case::Exact, "root/sub/speech").rules_out_file());
    }
}

#[test]
fn format_1_recalls_words() {
    let index = Fixture::original().words().unwrap();
    let recalled = index.recall_listed(&Rules::default(), &["countryman".into(), "latecom".into()]).unwrap();
    let [big, speech] = [0, 1].map(|text| &recalled.texts[text].evidence);
    assert_eq!(recalled.unknown, [b"root/empty"]);
    assert_eq!((big.words, big.lines, &big.positions), (4101, 4101, &vec![vec![], vec![4100]]));
    assert_eq!((&speech.positions, &speech.line_lengths), (&vec![vec![2], vec![]], &vec![3, 4]));
}
