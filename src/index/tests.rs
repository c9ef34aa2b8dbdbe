//! Indexes that were written by earlier releases. `tests/fixtures/README.md` says how each was made.

use super::fixture::Fixture;
use super::store::IndexContainer;
use super::{Content, FilePlan, IndexKind, ReadPlan};
use crate::matcher::Folding;
use crate::walk::Rules;

#[test]
fn format_1_opens_whole() {
    for index in [IndexKind::Ngram, IndexKind::Suffix, IndexKind::Words]
        .map(|kind| Fixture::original(1).scope(kind).unwrap().index)
    {
        for segment in &index.catalogue.segments {
            index.with_segment(segment, IndexContainer::check_all).unwrap();
        }
        let files = index.catalogue.records().unwrap();
        let files: Vec<_> = files.iter().map(|file| (&file.path[..], file.version.size)).collect();
        assert_eq!(files, [(&b"big"[..], 36_910), (b"empty", 0), (b"sub/speech", 48)]);
    }
}

fn plan(kind: IndexKind, needle: &str, case: Folding, path: &str) -> FilePlan {
    Fixture::original(1).operand_index(kind, needle.as_bytes(), case).unwrap().plan(path.as_bytes()).unwrap()
}

#[test]
fn format_1_rules_out_blocks() {
    for kind in [IndexKind::Ngram, IndexKind::Suffix] {
        for (needle, case) in [("Latecomer", Folding::Exact), ("lATECOMER", Folding::Fold)] {
            let ReadPlan::IndexedRanges(ranges) = plan(kind, needle, case, "root/big").read_plan else { panic!() };
            let ranges: Vec<_> = ranges.iter().map(|range| (range.end, range.content)).collect();
            assert_eq!(ranges, [(32_768, Content::NoHit { newlines: 3640 }), (36_910, Content::Unknown)]);
        }
        assert!(plan(kind, "Latecomers", Folding::Exact, "root/big").rules_out_file());
        assert!(!plan(kind, "countrymen", Folding::Exact, "root/sub/speech").rules_out_file());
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
    for index in [IndexKind::Ngram, IndexKind::Suffix, IndexKind::Words]
        .map(|kind| Fixture::original(2).scope(kind).unwrap().index)
    {
        for segment in &index.catalogue.segments {
            index.with_segment(segment, IndexContainer::check_all).unwrap();
        }
        assert_eq!(index.catalogue.records().unwrap().len(), if index.kind() == IndexKind::Ngram { 5 } else { 3 });
    }
    let recalled = Fixture::original(2).words().unwrap().recall_listed(&Rules::default(), &["latecom".into()]).unwrap();
    assert_eq!(recalled.texts[0].evidence.positions, [[4100]]);
    assert!(
        Fixture::original(2)
            .operand_index(IndexKind::Suffix, b"Latecomers", Folding::Exact)
            .unwrap()
            .plan(b"root/big")
            .unwrap()
            .rules_out_file()
    );
}

#[test]
fn format_2_serves_growing_and_compressed_files() {
    let index = Fixture::original(2).operand_index(IndexKind::Ngram, b"Latecomer", Folding::Exact).unwrap();
    let ReadPlan::IndexedRanges(ranges) = index.plan(b"root/log").unwrap().read_plan else { panic!() };
    assert_eq!((ranges.len(), ranges[0].end, ranges[0].content), (1, 262_144, Content::NoHit { newlines: 29_127 }));

    let ReadPlan::Regions(decompression_plan) = index.plan(b"root/old.gz").unwrap().read_plan else { panic!() };
    assert_eq!((decompression_plan.regions.len(), decompression_plan.regions[0].offsets.end), (1, 1_288_905));
    assert!(
        decompression_plan.sections[0].checkpoint.decompressed >= 1 << 20
            && decompression_plan.sections[0].checkpoint.state.len() == 32 << 10
    );
}

#[test]
fn format_3_tells_apart_the_files_of_a_tagged_segment() {
    let fixture = Fixture::original("3-tagged");
    let index = fixture.scope(IndexKind::Ngram).unwrap().index;
    for segment in &index.catalogue.segments {
        index.with_segment(segment, IndexContainer::check_all).unwrap();
    }
    let plans = |needle: &str| {
        let index = fixture.operand_index(IndexKind::Ngram, needle.as_bytes(), Folding::Exact).unwrap();
        ["root/big", "root/sub/speech"].map(|path| index.plan(path.as_bytes()).unwrap())
    };
    assert_eq!(plans("Latecomer").map(|plan| (plan.rules_out_file(), plan.nul_free)), [(false, 36_910), (true, 0)]);
    assert_eq!(plans("countrymen").map(|plan| plan.rules_out_file()), [true, false]);
}

#[test]
fn format_3_opens_whole_and_serves_three_bytes() {
    for index in [IndexKind::Ngram, IndexKind::Suffix, IndexKind::Words]
        .map(|kind| Fixture::original(3).scope(kind).unwrap().index)
    {
        for segment in &index.catalogue.segments {
            index.with_segment(segment, IndexContainer::check_all).unwrap();
        }
        assert_eq!(index.catalogue.records().unwrap().len(), if index.kind() == IndexKind::Ngram { 5 } else { 3 });
    }
    let plan = |needle: &str, path: &str| {
        Fixture::original(3)
            .operand_index(IndexKind::Ngram, needle.as_bytes(), Folding::Fold)
            .unwrap()
            .plan(path.as_bytes())
            .unwrap()
    };
    assert!(plan("tsk", "root/big").rules_out_file() && !plan("ATE", "root/big").rules_out_file());
    assert!(
        matches!(plan("Latecomer", "root/old.gz").read_plan, ReadPlan::Regions(regions) if regions.sections[0].checkpoint.state.len() == 32 << 10)
    );
}

#[test]
fn an_index_with_times_of_the_first_revision_opens_whole_and_its_times_are_not_used() {
    let fixture = Fixture::original("3-times");
    let index = fixture.scope(IndexKind::Ngram).unwrap().index;
    for segment in &index.catalogue.segments {
        index.with_segment(segment, IndexContainer::check_all).unwrap();
    }
    let version = index.catalogue.version(0).unwrap();
    IndexContainer::open(&index.folder.zone_map(version.inode), version.inode).unwrap().check_all().unwrap();
    assert!(super::zone_map::ZoneMap::read(&index.folder, version).is_none());
    let plan =
        |needle: &[u8]| fixture.operand_index(IndexKind::Ngram, needle, Folding::Exact).unwrap().plan(b"root/app.log");
    assert!(plan(b"absent").unwrap().rules_out_file() && !plan(b"Latecomer").unwrap().rules_out_file());
}

#[test]
fn format_4_opens_whole_with_its_times_and_a_document_s_text() {
    let indexes = [IndexKind::Ngram, IndexKind::Suffix, IndexKind::Words]
        .map(|kind| Fixture::original(4).scope(kind).unwrap().index);
    for index in &indexes {
        for segment in &index.catalogue.segments {
            index.with_segment(segment, IndexContainer::check_all).unwrap();
        }
    }
    let index = &indexes[0];
    let records = index.catalogue.records().unwrap();
    let version = |path: &[u8]| records.iter().find(|file| file.path == path).unwrap().version;
    assert!(super::zone_map::ZoneMap::read(&index.folder, version(b"app.log")).is_some());
    let letter = super::texts::read(&index.folder.texts(), version(b"letter.odt")).unwrap();
    assert_eq!(letter.text[..], *b"Dear Latecomer,\nfarewell.\n");
}
