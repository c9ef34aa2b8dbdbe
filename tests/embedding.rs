//! The library as an editor or a server uses it.

use std::io::Read;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::mpsc;
use std::{fs, io};

use ssearch::command::indexes::IndexUse;
use ssearch::command::settings::{Report, Setting};
use ssearch::index::{BuildOptions, IndexDirectory};
use ssearch::request::{Case, FileFilter, Multiline, TypeChange};
use ssearch::{Error, LineMatch, Operand, Request, SearchError, Searcher, Sink, Syntax};
use tempfile::TempDir;

fn tree() -> TempDir {
    let tree = TempDir::new().unwrap();
    let filler = "// nothing here\n".repeat(5000);
    for (name, text) in [
        ("a.rs", "fn Pay(\n  n: u8) {}\n"),
        ("b.rs", &filler),
        ("c.txt", "fn pay(\nx"),
        ("old.rs", "fn pay(\nx"),
        (".ignore", "old.rs"),
    ] {
        fs::write(tree.path().join(name), text).unwrap();
    }
    tree
}

fn name(path: &Path) -> String {
    path.file_name().unwrap().to_string_lossy().into()
}

fn in_rust_files(pattern: &str) -> Request {
    let mut request = Request::new([pattern]).unwrap();
    request.pattern.syntax = Some(Syntax::Rust);
    request.pattern.case = Case::Smart;
    request.files = FileFilter::ripgrep();
    request.files.types.push(TypeChange::Select("rust".into()));
    request
}

#[test]
fn an_iterator_gives_owned_replaced_matches_and_errors_in_their_places() {
    let tree = tree();
    let mut request = in_rust_files(r"fn (?<name>pay)\(\n\s*(\w+)");
    request.pattern.multiline = Multiline::On;
    request.replacement = Some("$name($2".into());
    let results = Vec::from_iter(Searcher::new(&request).unwrap().iter([&tree.path().join("gone"), tree.path()]));
    let [Err(SearchError::Input { path, .. }), Ok(found)] = &results[..] else { panic!("{results:?}") };
    assert_eq!([name(path), name(&found.path)], ["gone", "a.rs"]);
    assert_eq!(found.replaced.as_deref(), Some(&b"Pay(n: u8) {}"[..]));
}

#[test]
fn a_line_is_replaced_although_no_spans_are_wanted() {
    let tree = tree();
    let mut request = Request::new(["n"]).unwrap();
    request.replacement = Some("N".into());
    request.details.spans = false;
    let found = Searcher::new(&request).unwrap().iter([tree.path().join("b.rs")]).next().unwrap().unwrap();
    assert_eq!(found.replaced.as_deref(), Some(&b"// NothiNg here"[..]));
}

#[test]
fn a_request_is_refused_in_terms_of_its_settings() {
    let mut request = in_rust_files("a");
    request.invert = true;
    request.code.only_definitions = true;
    let error = Searcher::new(&request).unwrap_err();
    assert_eq!(error, Error::Conflict { setting: Setting::Definitions, with: Setting::Invert });
    assert_eq!(error.to_string(), "`CodeOptions::only_definitions` cannot be used with `Request::invert`");
}

struct Counts(Vec<(String, u64)>);

impl Sink for Counts {
    fn line(&mut self, _: &LineMatch) -> ControlFlow<()> {
        panic!("only counts were asked for")
    }

    fn count(&mut self, path: &Path, count: u64) -> ControlFlow<()> {
        self.0.push((name(path), count));
        ControlFlow::Continue(())
    }
}

#[test]
fn counts_come_through_an_index_with_the_summary_beside_the_errors() {
    let (tree, indexes) = (tree(), TempDir::new().unwrap());
    let mut request = in_rust_files("fn pay");
    request.report = Report::Count;
    request.index.when = IndexUse::Always;
    request
        .index
        .directory
        .insert(IndexDirectory::at(indexes.path()))
        .build(tree.path(), &BuildOptions::default())
        .unwrap();
    let mut counts = Counts(Vec::new());
    let outcome = Searcher::new(&request).unwrap().search_all([tree.path(), &tree.path().join("gone")], &mut counts);
    assert_eq!((counts.0, outcome.bytes_skipped, outcome.errors.len()), (vec![("a.rs".into(), 1)], 80_000, 1));
}

#[cfg(target_os = "linux")]
#[test]
fn a_watcher_in_the_same_process_lists_a_new_file() {
    let (tree, scratch) = (tree(), TempDir::new().unwrap());
    let indexes = IndexDirectory::at(scratch.path());
    let (watcher, _) =
        ssearch::index::Watcher::start(&indexes, tree.path(), &BuildOptions::default()).unwrap().unwrap();
    let stopper = watcher.stopper();
    let serving = std::thread::spawn(|| watcher.serve());
    fs::write(tree.path().join("new.rs"), "").unwrap();
    let mut request = in_rust_files("");
    request.index.directory = Some(indexes.clone());
    let mut names = Vec::new();
    ssearch::list_files(&request, [tree.path()], |batch| {
        names.extend(batch.into_iter().map(|file| name(&file.unwrap().to_path())));
        ControlFlow::Continue(())
    })
    .unwrap();
    assert!(names == ["a.rs", "b.rs", "new.rs"] && indexes.is_watched(tree.path()));
    stopper.stop();
    serving.join().unwrap().unwrap();
    assert!(!indexes.is_watched(tree.path()));
}

/// It gives one line, and then blocks for as long as the sender lives.
struct Stalling(&'static [u8], mpsc::Receiver<()>);

impl Read for Stalling {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).inspect(|&count| _ = (count == 0).then(|| self.1.recv()))
    }
}

#[test]
fn a_cancel_ends_a_search_whose_reader_blocks_or_never_ends() {
    let (_sender, receiver) = mpsc::channel();
    let endless = io::repeat(b'\n');
    for reader in [Operand::reader("", Stalling(b"line\n", receiver)), Operand::reader("", endless)] {
        let mut lines = Searcher::new(&Request::new([""]).unwrap()).unwrap().iter([reader]);
        assert_eq!(lines.next().unwrap().unwrap().line_number, 1);
        lines.cancel_token().cancel();
        assert!(matches!(lines.last(), Some(Err(SearchError::Cancelled))));
    }
}

fn found_in(request: &Request, name: &str, text: &'static str) -> Vec<ssearch::OwnedMatch> {
    let lines = Searcher::new(request).unwrap().iter([ssearch::Operand::reader(name, text.as_bytes())]);
    lines.collect::<Result<_, _>>().unwrap()
}

#[test]
fn the_iterator_gives_occurrences_excerpts_and_sequences() {
    use ssearch::command::settings::Excerpt;
    use ssearch::request::{Overlap, Unit};
    let mut request = Request::new(["ACA"]).unwrap();
    request.unit = Unit::Occurrence(Overlap::Keep);
    assert_eq!(Vec::from_iter(found_in(&request, "", "ACACA").iter().map(|found| found.offset)), [0, 2]);
    (request.unit, request.excerpt) = (Unit::Line, Excerpt::Window(1));
    assert_eq!(found_in(&request, "", "ttACAtt\n")[0].line, b"tACAt");
    (request.unit, request.excerpt) = (Unit::Sequence(Default::default()), Excerpt::Line);
    assert_eq!(found_in(&request, "", ">a\nGG\n>b\nGTG\nT\n")[0].line, b">b\nGTG\nT");
    request.unit = Unit::Site(Default::default());
    let site = found_in(&request, "", ">b\nGTG\nT\n").remove(0).site.unwrap();
    assert_eq!((&site.id[..], site.span, site.strand), (&b"b"[..], 1..4, ssearch::Strand::Reverse));
}

#[test]
fn a_result_carries_its_groups_its_function_and_its_time() {
    use ssearch::command::settings::{Sort, SortKey};
    let mut request = Request::new(["ms=([0-9]+)"]).unwrap();
    request.pattern.syntax = Some(ssearch::Syntax::Extended);
    request.code.show_function = true;
    let found = found_in(&request, "a.py", "def wait():\n    ms=15\n").remove(1);
    assert_eq!((found.groups, found.function.unwrap().lines), (vec![vec![Some(4..9), Some(7..9)]], 1..=2));
    request.code.show_function = false;
    request.logs.since = Some("@0".into());
    for sort in [None, Some(Sort::Ascending(SortKey::Time))] {
        request.sort = sort;
        let time = found_in(&request, "log", "2025-03-01T00:00:00.5Z start\n  ms=15\n")[0].time.unwrap();
        assert_eq!(time.duration_since(std::time::UNIX_EPOCH).unwrap().as_millis(), 1_740_787_200_500);
    }
}
