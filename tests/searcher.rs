//! The library's `Searcher`, as another program uses it.

use std::ops::ControlFlow;
use std::path::Path;
use std::{fs, io};

use ssearch::request::{Context, Ignore};
use ssearch::{CancelToken, LineMatch, Request, SearchError, Searcher, Sink, Syntax};
use tempfile::TempDir;

fn tree() -> TempDir {
    let root = TempDir::new().unwrap();
    fs::create_dir(root.path().join("sub")).unwrap();
    let large = "filler\n".repeat(400_000) + "a key\n";
    for (name, text) in
        [(".gitignore", "*.log"), ("a", "one\nkey key\nthree\n"), ("b.log", "key"), ("bin", "\0key"), ("sub/c", &large)]
    {
        fs::write(root.path().join(name), text).unwrap();
    }
    root
}

/// Writes down every call.
#[derive(Default)]
struct Log {
    calls: Vec<String>,
    cancel: CancelToken,
}

impl Log {
    fn note(&mut self, path: &Path, what: String) -> ControlFlow<()> {
        self.calls.push(format!("{} {what}", path.file_name().unwrap().display()));
        ControlFlow::Continue(())
    }
}

impl Sink for Log {
    fn line(&mut self, found: &LineMatch) -> ControlFlow<()> {
        let separator = if found.is_context() { '-' } else { ':' };
        self.note(
            found.path(),
            format!(
                "{}{separator}{} {} {:?}",
                found.line_number(),
                found.offset(),
                found.line().escape_ascii(),
                found.matches()
            ),
        )
    }

    fn file_end(&mut self, path: &Path) -> ControlFlow<()> {
        self.note(path, "end".into())
    }

    fn binary_match(&mut self, path: &Path) -> ControlFlow<()> {
        self.note(path, "binary".into())
    }

    fn cancel_token(&self) -> CancelToken {
        self.cancel.clone()
    }
}

#[test]
fn a_tree_is_reported_in_order_with_context() {
    let root = tree();
    for (threads, maps) in [(1, false), (4, false), (4, true)] {
        let mut request = Request::new(["k.y"]).unwrap();
        request.pattern.syntax = Some(Syntax::Extended);
        request.files.ignore = Ignore::Git;
        request.context = Some(Context::new(1, 0));
        (request.tuning.threads, request.tuning.memory_map) = (Some(threads), maps);
        let mut log = Log::default();
        let summary = Searcher::new(&request).unwrap().search_all([root.path()], &mut log);
        let expected = [
            "a 1-0 one []",
            "a 2:4 key key [0..3, 4..7]",
            "a end",
            "bin binary",
            "c 400000-2799993 filler []",
            "c 400001:2800000 a key [2..5]",
            "c end",
        ];
        assert_eq!((log.calls, summary.selected_lines), (expected.map(String::from).into(), 2));
    }
}

#[test]
fn an_error_is_returned_after_the_other_inputs_are_searched() {
    let root = tree();
    let mut log = Log::default();
    let result = Searcher::builder()
        .build(["one"])
        .unwrap()
        .search_all([root.path().join("none"), root.path().join("a")], &mut log);
    assert!(
        matches!(&result.errors[..], [SearchError::Input { path, source }] if path.ends_with("none") && source.kind() == io::ErrorKind::NotFound)
    );
    assert_eq!(log.calls.len(), 2);
}

#[test]
fn an_endless_reader_is_stopped_when_its_lines_are_dropped() {
    let mut seen = 0;
    let lines = Searcher::builder().build([""]).unwrap().iter([ssearch::Operand::reader("", io::repeat(b'\n'))]);
    lines.take(500_000).for_each(|found| seen = found.unwrap().line_number);
    assert_eq!(seen, 500_000);
}

#[test]
fn cancelling_and_panicking_are_errors() {
    let root = tree();
    let searcher = Searcher::builder().build(["key"]).unwrap();
    let mut log = Log::default();
    log.cancel.cancel();
    assert!(
        matches!(searcher.search_all([root.path()], &mut log).errors[..], [SearchError::Cancelled])
            && log.calls.is_empty()
    );
    assert!(matches!(
        searcher.search([root.path()], |_: &LineMatch| panic!("the test's own")),
        Err(SearchError::Panicked)
    ));
}
