//! Indexes that were written by earlier releases. `tests/fixtures/README.md` says how each was made.

use super::fixture::Fixture;
use super::store::Container;
use super::{Content, FilePlan, Kind, Worth};
use crate::matcher::Case;
use crate::walk::Rules;

#[test]
fn format_1_opens_whole() {
    for index in Kind::ALL.map(|kind| Fixture::original(1).scope(kind).unwrap().index) {
        for segment in &index.catalogue.segments {
            index.with_segment(segment, Container::check_all).unwrap();
        }
        let files = index.catalogue.records().unwrap();
        let files: Vec<_> = files.iter().map(|file| (&file.path[..], file.stamp.size)).collect();
        assert_eq!(files, [(&b"big"[..], 36_910), (b"empty", 0), (b"sub/speech", 48)]);
    }
}

fn plan(kind: Kind, needle: &str, case: Case, path: &str) -> FilePlan {
    Fixture::original(1).operand_index(kind, needle.as_bytes(), case).unwrap().plan(path.as_bytes()).unwrap()
}

#[test]
fn format_1_rules_out_blocks() {
    for kind in [Kind::Ngram, Kind::Suffix] {
        for (needle, case) in [("Latecomer", Case::Exact), ("lATECOMER", Case::Fold)] {
            let Worth::Stretches(stretches) = plan(kind, needle, case, "root/big").worth_reading else { panic!() };
            let stretches: Vec<_> = stretches.iter().map(|stretch| (stretch.end, stretch.content)).collect();
            assert_eq!(stretches, [(32_768, Content::NoHit { newlines: 3640 }), (36_910, Content::Unknown)]);
        }
        assert!(plan(kind, "Latecomers", Case::Exact, "root/big").rules_out_file());
        assert!(!plan(kind, "countrymen", Case::Exact, "root/sub/speech").rules_out_file());
    }
}

#[test]
fn format_1_recalls_words() {
    let index = Fixture::original(1).words().unwrap();
    let recalled = index.recall_listed(&Rules::default(), &["countryman".into(), "latecom".into()]).unwrap();
    let [big, speech] = [0, 1].map(|text| &recalled.texts[text].evidence);
    assert_eq!(recalled.unknown, [b"root/empty"]);
    assert_eq!((big.words, big.lines, &big.positions), (4101, 4101, &vec![vec![], vec![4100]]));
    assert_eq!((&speech.positions, &speech.line_lengths), (&vec![vec![2], vec![]], &vec![3, 4]));
}

#[test]
fn format_2_opens_whole() {
    for index in Kind::ALL.map(|kind| Fixture::original(2).scope(kind).unwrap().index) {
        for segment in &index.catalogue.segments {
            index.with_segment(segment, Container::check_all).unwrap();
        }
        assert_eq!(index.catalogue.records().unwrap().len(), if index.kind() == Kind::Ngram { 5 } else { 3 });
    }
    let recalled = Fixture::original(2).words().unwrap().recall_listed(&Rules::default(), &["latecom".into()]).unwrap();
    assert_eq!(recalled.texts[0].evidence.positions, [[4100]]);
    assert!(
        Fixture::original(2)
            .operand_index(Kind::Suffix, b"Latecomers", Case::Exact)
            .unwrap()
            .plan(b"root/big")
            .unwrap()
            .rules_out_file()
    );
}

#[test]
fn format_2_serves_growing_and_compressed_files() {
    let index = Fixture::original(2).operand_index(Kind::Ngram, b"Latecomer", Case::Exact).unwrap();
    let Worth::Stretches(stretches) = index.plan(b"root/log").unwrap().worth_reading else { panic!() };
    assert_eq!(
        (stretches.len(), stretches[0].end, stretches[0].content),
        (1, 262_144, Content::NoHit { newlines: 29_127 })
    );

    let Worth::Regions(unpacking) = index.plan(b"root/old.gz").unwrap().worth_reading else { panic!() };
    assert_eq!((unpacking.regions.len(), unpacking.regions[0].offsets.end), (1, 1_288_905));
    assert!(unpacking.restarts[0].unpacked >= 1 << 20 && unpacking.restarts[0].state.len() == 32 << 10);
}
