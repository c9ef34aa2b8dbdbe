//! A watched tree gives a scan's answers, whatever happens to the tree or to its watcher.

use std::io::Write;
use std::os::unix::net::UnixStream;

use crate::sandbox::{Sandbox, numbers};

/// A sandbox whose directory `t` is watched until this is dropped.
struct Watched(Sandbox);

impl Watched {
    fn new(flags: &str) -> Self {
        let sandbox = Sandbox::new();
        sandbox
            .write("t/a/one.rs", "old\n")
            .write("t/a/b/two.rs", numbers(9000))
            .write("t/c/three.c", numbers(9000))
            .write("t/out/built", "old\n");
        sandbox
            .write("t/.gitignore", "out\n")
            .shell("git init -q t; echo old >outside; ln outside t/linked; ln -s $(which ssearch) rg")
            .succeeds();
        sandbox.ssearch(&format!("-q --watch {flags} t")).prints("");
        Self(sandbox)
    }

    fn pid(&self) -> String {
        self.0.shell("ssearch --index-info t | grep -oP 'watcher: pid \\K\\d+'").succeeds().text().trim().into()
    }

    /// Makes a change, and at once compares searches with and without the watcher.
    #[track_caller]
    fn sees(&self, change: &str) {
        self.0.shell(change).succeeds();
        for search in [
            "ssearch -rn mark t",
            "ssearch -Rc --gitignore mark t/",
            "./rg -n mark t",
            "./rg --files t",
            "cd t/a && ssearch -r mark",
        ] {
            let [watched, scanned] = ["", "--no-index"].map(|flag| self.0.shell(&format!("{search} {flag}")));
            assert_eq!((watched.text(), watched.status), (scanned.text(), scanned.status), "{search}, after {change}");
        }
    }

    /// A search rightly does without the watcher while that is slow, or is changing to a new index.
    fn is_soon_used(&self) -> bool {
        (0..50).any(|attempt| {
            std::thread::sleep(attempt * std::time::Duration::from_millis(5));
            self.is_used()
        })
    }

    fn is_used(&self) -> bool {
        self.0.ssearch("--stats -r mark t").stderr.contains("watcher: used")
    }
}

impl Drop for Watched {
    fn drop(&mut self) {
        self.0.ssearch("--unwatch t");
    }
}

#[test]
fn every_change_is_seen_by_the_next_search() {
    for flags in ["", "--gitignore"] {
        let watched = Watched::new(flags);
        for change in [
            "echo mark >>t/a/b/two.rs",
            "echo mark >draft; mv draft t/c/three.c",
            "echo mark >>outside",
            "echo mark >t/out/new",
            "mkdir -p t/d/e; echo mark >t/d/e/f",
            "echo b >t/a/.ignore",
            "mv t/a/b t/c/moved; echo mark >t/c/moved/new",
            "rm t/a/one.rs; mkdir t/a/one.rs; echo mark >t/a/one.rs/in",
            "ln -s ../c t/a/link",
            "rm t/.gitignore",
        ] {
            watched.sees(change);
            assert!(watched.is_soon_used(), "after {change}");
        }
    }
}

#[test]
fn a_write_through_a_new_hard_link_is_seen_under_the_old_name() {
    Watched::new("").sees("ln t/c/three.c t/alias; echo mark >>t/alias");
}

#[test]
fn a_file_that_is_ruled_out_is_not_opened() {
    let watched = Watched::new("");
    let run = watched.0.ssearch("--stats -r absent t/c");
    assert_eq!((run.statistic("files read"), run.statistic("bytes skipped")), (0, numbers(9000).len() as u64));
    watched.0.shell("ssearch -r absent t/c >>t/c/three.c").fails("also the output");
}

#[test]
fn a_watcher_that_is_stopped_flooded_or_killed_loses_no_match() {
    let watched = Watched::new("");
    let pid = watched.pid();
    watched.sees(&format!("kill -STOP {pid}; echo mark >t/stopped"));
    assert!(!watched.is_used());
    watched
        .sees(&format!("for n in {{1..12000}}; do echo >t/c/$((n % 7)); done; echo mark >t/flooded; kill -CONT {pid}"));
    watched.sees(&format!("kill -KILL {pid}; echo mark >t/killed"));
    watched.0.ssearch("-q --watch t").prints("");
    assert!(watched.is_soon_used() && watched.pid() != pid);
}

#[test]
fn rubbish_and_silence_hold_nobody_up() {
    let watched = Watched::new("");
    let socket = watched.0.shell("echo indexes/*/watcher").text();
    let connect = || UnixStream::connect(watched.0.path(socket.trim())).unwrap();
    let silent = Vec::from_iter((0..100).map(|_| connect()));
    connect().write_all(&[b's'; 200]).unwrap();
    assert!(watched.is_soon_used());
    drop(silent);
}

#[test]
fn another_directory_at_the_path_is_searched_for_itself() {
    Watched::new("").sees("mv t u; cp -a u t; echo mark >t/a/one.rs");
}

#[test]
fn dropping_the_index_stops_its_watcher() {
    let watched = Watched::new("");
    let pid = watched.pid();
    watched.0.ssearch("-q --watch t").prints("");
    assert_eq!(watched.pid(), pid);
    watched.0.shell("ssearch --drop-index t; ls indexes").prints("");
    watched.0.ssearch("--unwatch t").fails("no watcher");
}

#[test]
fn in_the_foreground_it_says_when_it_is_ready_and_ends_on_a_signal() {
    let sandbox = Sandbox::new();
    let script = "coproc exec ssearch -q --watch --foreground t; pid=$!; head -n1 <&${COPROC[0]}; kill $pid; wait $pid; echo $? indexes/*/watcher";
    sandbox.write("t/a", "a\n").shell(script).prints("watching t\n0 indexes/*/watcher\n");
}
