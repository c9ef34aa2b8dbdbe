//! What is left on the disk when a step of an edit fails, or something else happens in its middle.

use std::path::Path;
use std::sync::Once;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, io};

use tempfile::TempDir;

use super::failure::{DiskOperation, StepHook};
use super::{EditMode, EditSink, EditSummary, Editor};
use crate::{CancelToken, Request, SearchError};

#[derive(Default)]
struct Errors(Vec<String>, CancelToken);

impl EditSink for Errors {
    fn error(&mut self, error: SearchError) {
        self.0.push(error.to_string());
    }

    fn cancel_token(&self) -> CancelToken {
        self.1.clone()
    }
}

fn tree(files: usize) -> TempDir {
    // Flushing a whole disk for each round would make the tests slow.
    let tree = TempDir::new_in("/dev/shm").or_else(|_| TempDir::new()).unwrap();
    (0..files).for_each(|number| fs::write(tree.path().join(format!("{number:03}")), "an old line\n").unwrap());
    tree
}

fn edit(tree: &Path, errors: &mut Errors, hook: StepHook) -> Result<EditSummary, SearchError> {
    let request = Request { replacement: Some("new".into()), ..Request::new(["old"]).unwrap() };
    Editor::new(&request).unwrap().run_with(vec![tree.into()], EditMode::Write, errors, hook)
}

/// How many files are old, and how many new. Any other file fails the test.
fn census(tree: &Path) -> [usize; 2] {
    let contents = Vec::from_iter(fs::read_dir(tree).unwrap().map(|entry| fs::read(entry.unwrap().path()).unwrap()));
    let counts = [b"an old line\n", b"an new line\n"].map(|text| contents.iter().filter(|own| own == &text).count());
    assert_eq!(counts[0] + counts[1], contents.len());
    counts
}

#[test]
fn a_failure_at_any_step_leaves_whole_files_and_no_others() {
    // So many files are flushed with their file system, and the few one by one.
    for (files, step) in [
        (3, DiskOperation::Write),
        (3, DiskOperation::Flush),
        (3, DiskOperation::Rename),
        (3, DiskOperation::Swap),
        (70, DiskOperation::Flush),
    ] {
        for failing in 0.. {
            let (tree, mut errors, count) = (tree(files), Errors::default(), AtomicUsize::new(0));
            let fails = |now| now == step && count.fetch_add(1, Ordering::Relaxed) == failing;
            let outcome = edit(tree.path(), &mut errors, &|now| {
                if fails(now) { Err(io::Error::other("injected")) } else { Ok(()) }
            });
            let seen = (census(tree.path()), outcome.is_ok(), errors.0.len());
            if count.into_inner() <= failing {
                assert!(failing > 0 && seen == ([0, files], true, 0), "{step:?}");
                break;
            }
            let expected = if matches!(step, DiskOperation::Rename | DiskOperation::Swap) {
                ([1, files - 1], true, 1)
            } else {
                ([files, 0], false, 0)
            };
            assert_eq!(seen, expected, "{step:?} {failing}");
        }
    }
}

#[test]
fn a_file_that_changes_after_it_was_read_keeps_that_change() {
    let (tree, mut errors, once) = (tree(2), Errors::default(), Once::new());
    let late = tree.path().join("001");
    // Files are renamed on several threads, and `Once` makes each of them wait until the change is complete.
    let interfere = |step| {
        if step == DiskOperation::Rename {
            once.call_once(|| fs::write(&late, "an odd line\n").unwrap());
        }
        Ok(())
    };
    assert_eq!(edit(tree.path(), &mut errors, &interfere).unwrap().files, 1);
    assert!(matches!(&errors.0[..], [error] if error.ends_with("001: it changed after it was read")));
    assert_eq!(fs::read(&late).unwrap(), b"an odd line\n");
    assert_eq!(fs::read_dir(tree.path()).unwrap().count(), 2);
}

#[test]
fn a_cancel_changes_nothing_before_the_renames_and_stops_none_of_them() {
    for (step, expected) in
        [(DiskOperation::Write, [3, 0]), (DiskOperation::Flush, [3, 0]), (DiskOperation::Rename, [0, 3])]
    {
        let (tree, mut errors) = (tree(3), Errors::default());
        let cancel = errors.cancel_token();
        let outcome = edit(tree.path(), &mut errors, &|now| {
            if now == step {
                cancel.cancel();
            }
            Ok(())
        });
        assert_eq!((census(tree.path()), matches!(outcome, Err(SearchError::Cancelled))), (expected, expected[1] == 0));
    }
}

#[test]
fn a_change_that_keeps_size_and_times_is_seen_by_its_content() {
    let tree = tree(1);
    let path = tree.path().join("000");
    let before = super::original::Original::open(&path).ok().unwrap().fingerprint;
    assert!(before.is_content_of(&fs::File::open(&path).unwrap()));
    fs::write(&path, "an odd line\n").unwrap();
    assert!(!before.is_content_of(&fs::File::open(&path).unwrap()));
}

#[cfg(target_os = "linux")]
#[test]
fn a_writer_that_comes_after_the_last_check_gets_its_file_back() {
    use std::os::unix::fs::OpenOptionsExt;

    let (tree, mut errors) = (tree(1), Errors::default());
    let path = tree.path().join("000");
    let late = |step| {
        if step == DiskOperation::Swap {
            // An editor saves by renaming. A writer that opens the file instead is held back by the lease.
            let opened = fs::File::options().append(true).custom_flags(libc::O_NONBLOCK).open(&path);
            assert_eq!(opened.unwrap_err().kind(), io::ErrorKind::WouldBlock);
            fs::write(tree.path().join("saved"), "saved\n")?;
            fs::rename(tree.path().join("saved"), &path)?;
        }
        Ok(())
    };
    assert_eq!((edit(tree.path(), &mut errors, &late).unwrap().files, errors.0.len()), (0, 1));
    assert_eq!((fs::read(&path).unwrap(), fs::read_dir(tree.path()).unwrap().count()), (b"saved\n".into(), 1));
}
