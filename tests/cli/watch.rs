//! A watched tree gives a scan's answers, whatever happens to the tree or to its watcher.

use std::fs::File;
use std::io::Write;
use std::os::fd::AsRawFd;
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

    /// Makes a change, and at once compares searches with and without the watcher. Says whether the first used it.
    #[track_caller]
    fn sees(&self, change: &str) -> bool {
        self.0.shell(change).succeeds();
        let searches = [
            "ssearch -rn mark t",
            "ssearch -Rc --gitignore mark t/",
            "./rg -n mark t",
            "./rg --files t",
            "cd t/a && ssearch -r mark",
        ];
        let is_used = searches.map(|search| {
            let flags = if search.contains("rg") { ["", "--no-index"] } else { ["--stats", "--stats --no-index"] };
            let [watched, scanned] = flags.map(|flag| self.0.shell(&format!("{search} {flag}")));
            assert_eq!((watched.text(), watched.status), (scanned.text(), scanned.status), "{search}, after {change}");
            // Every change leaves a match in the tree, but not always in the part that the later searches see.
            assert!(watched.status <= i32::from(search != searches[0]), "{search}: {}", watched.stderr);
            assert!(!scanned.stderr.contains("watcher: used"));
            watched.stderr.contains("watcher: used")
        });
        is_used[0]
    }

    /// Returns once the watcher has indexed all that it knows to have changed.
    fn settle(&self) {
        self.0.shell("until ssearch --index-info t | grep -q 'paths changed: 0$'; do sleep 0.1; done").succeeds();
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
            "touch t t/a; echo mark >t/a/.swap; rm t/a/.swap",
            "echo b >t/a/.ignore",
            "mv t/a/b t/c/moved; echo mark >t/c/moved/new",
            "rm t/a/one.rs; mkdir t/a/one.rs; echo mark >t/a/one.rs/in",
            "ln -s ../c t/a/link",
            "rm t/.gitignore",
        ] {
            assert!(watched.sees(change), "after {change}");
        }
    }
}

#[test]
fn a_write_through_a_new_hard_link_is_seen_under_the_old_name() {
    assert!(Watched::new("").sees("ln t/c/three.c t/alias; echo mark >>t/alias"));
}

#[test]
fn a_write_under_a_name_that_has_gone_is_seen() {
    let sandbox = Sandbox::new();
    let script = "exec 3>>t/now; ln t/now t/old; rm t/now; ssearch -q --watch t 3>&-; trap 'ssearch --unwatch t' EXIT; \
                  echo late >&3; ssearch -rl --stats late t";
    let run = sandbox.write("t/now", numbers(9000)).shell(script);
    assert!(run.text() == "t/old\n" && run.stderr.contains("it has lost events"), "{}", run.stderr);

    let watched = Watched::new("");
    let flags = rustix::fs::OFlags::TMPFILE | rustix::fs::OFlags::WRONLY | rustix::fs::OFlags::CLOEXEC;
    let mut file = File::from(rustix::fs::open(watched.0.path("t"), flags, 0o600.into()).unwrap());
    file.write_all(numbers(9000).as_bytes()).unwrap();
    let own = format!("/proc/{}/fd/{}", std::process::id(), file.as_raw_fd());
    // Moving it ends the suspicion that a new link earns, so that only the write's own event can tell.
    watched.0.shell(&format!("ln -L {own} t/draft; mv t/draft t/named")).succeeds();
    watched.settle();
    file.write_all(b"mark\n").unwrap();
    assert!(watched.sees("true"));
}

#[test]
#[allow(unsafe_code)]
fn a_store_through_a_mapping_on_tmpfs_is_seen_once_the_file_is_closed() {
    let (sandbox, tree) = (Sandbox::new(), tempfile::tempdir_in("/dev/shm").unwrap());
    let top = tree.path().display();
    std::fs::write(tree.path().join("f"), "idle\n").unwrap();
    sandbox.ssearch(&format!("-q --watch {top}")).prints("");
    let file = File::options().read(true).write(true).open(tree.path().join("f")).unwrap();
    // SAFETY: nothing else changes the file, or its size.
    let mut mapping = unsafe { memmap2::MmapMut::map_mut(&file) }.unwrap();
    assert_eq!(&mapping[..4], b"idle");
    mapping[..4].copy_from_slice(b"busy");
    drop((mapping, file));
    let run = sandbox.shell(&format!(
        "trap 'ssearch --unwatch {top}' EXIT; ssearch -rh --stats busy {top}; \
         until ssearch --index-info | grep -q 'paths changed: 0$'; do sleep 0.1; done; ssearch -rh busy {top}"
    ));
    assert!(run.text() == "busy\nbusy\n" && run.stderr.contains("watcher: used"), "{}", run.stderr);
}

#[test]
fn a_mount_in_the_tree_and_too_few_watches_lose_no_match() {
    let sandbox = Sandbox::new();
    if sandbox.shell("unshare -rm sh -c 'echo 3 >/proc/sys/user/max_inotify_watches && mount -t tmpfs none .'").status
        != 0
    {
        return eprintln!("skipped: it needs user namespaces");
    }
    (0..9).for_each(|number| _ = sandbox.write(&format!("t/{number}/f"), "old\n"));
    let script = "echo 5 >/proc/sys/user/max_inotify_watches; ssearch -q --watch t; trap \"ssearch --unwatch t\" EXIT; \
                  for n in 1 8; do echo mark >t/$n/f; done; mount -t tmpfs none t/0; echo mark >t/0/g; ssearch -rl mark t";
    sandbox.shell(&format!("unshare -rm bash -c '{script}'")).says("t/0/g\nt/1/f\nt/8/f\n", "max_user_watches", 0);
    let full = "mount -t tmpfs -o size=4k none indexes; seq 99999 >t/f; ssearch --watch t; ssearch --index-info 2>&-";
    sandbox.shell(&format!("unshare -rm bash -c '{full}'")).says("", "cannot write the index", 1);
}

#[test]
fn watching_again_takes_other_filters_and_a_failure_starts_nothing() {
    let watched = Watched::new("--gitignore");
    assert!(watched.0.ssearch("--index-info t").text().contains("stale: 0 files"));
    let is_used = || watched.0.ssearch("-r --stats old t/out").stderr.contains("watcher: used");
    assert!(!is_used());
    watched.0.ssearch("-q --watch t").prints("");
    assert!(is_used());
    watched.0.write("u/f", "").shell("ssearch -q --watch u /dev/null; ssearch --index-info u | grep -c watcher").says(
        "0\n",
        "/dev/null",
        1,
    );
}

#[test]
fn every_failure_to_start_says_why() {
    let sandbox = Sandbox::new();
    // The message races with the command's exit, so one run would prove little.
    (0..50).for_each(|_| sandbox.ssearch("-q --watch /dev/null").fails("/dev/null"));
}

#[test]
fn watchers_below_a_directory_serve_it_and_all_can_be_stopped() {
    let watched = Watched::new("");
    watched.0.write("u/f", numbers(9000)).ssearch("-q --watch u").prints("");
    let run = watched.0.shell("echo mark >t/a/new; ssearch -rl --stats --exclude-dir=indexes mark .");
    assert!(
        run.text() == "./t/a/new\n"
            && run.stderr.contains("watcher: used\n")
            && run.statistic("bytes skipped") > 130_000
    );
    watched.0.shell("./rg --files -g new -g f").prints("t/a/new\nu/f\n");
    let watchers = || {
        Vec::from_iter(watched.0.ssearch("--index-info --json").json().iter().map(|info| !info["watcher"].is_null()))
    };
    watched.0.shell("cd t/a; ssearch --unwatch").prints("");
    assert_eq!(watchers(), [false, true]);
    watched.0.ssearch("--unwatch-all").says("", "stopped 1 watcher", 0);
    watched.0.shell("rm -r u; ssearch --prune-indexes").says("", "/u: its index has been removed", 0);
    assert_eq!(watchers(), [false]);
}

#[test]
fn a_search_starts_a_watcher_and_widens_it_and_its_index_expires() {
    let sandbox = Sandbox::new();
    (0..10_002).for_each(|number| _ = sandbox.write(&format!("t/{}/{number}", ["src", "deps"][number % 2]), "word\n"));
    sandbox.write("t/.gitignore", "deps\n").shell("git init -q t").succeeds();
    let watched = Watched(sandbox);
    let search_until = |flags: &str, files: usize| {
        watched.0.shell_with_rg(&format!(
            "SECRET=x SSEARCH_AUTO_WATCH=1 rg -c {flags} word t | wc -l; \
             until ssearch --index-info t 2>&- | xargs | grep -q 'of {files} files.*paths changed: 0$'; do sleep 0.1; done"
        ))
    };
    search_until("", 5002).prints("5001\n");
    assert!(!std::fs::read_to_string(format!("/proc/{}/environ", watched.pid())).unwrap().contains("SECRET"));
    search_until("-uu", 10_003).prints("10002\n");
    assert!(watched.0.ssearch("-r --stats word t/deps").stderr.contains("watcher: used"));

    watched
        .0
        .shell("ssearch --unwatch t; ssearch -q --build-index t/src; touch -d '31 days ago' indexes/*/*.settings")
        .succeeds();
    watched.0.ssearch("--prune-indexes").says("", "/t: its index has been removed", 0);
    assert_eq!(watched.0.ssearch("--index-info --json").json().len(), 1);
}

#[test]
fn a_start_that_failed_is_not_tried_again() {
    let sandbox = Sandbox::new();
    (0..5000).for_each(|number| _ = sandbox.write(&format!("t/{number}"), ""));
    // A watcher refuses a tree that lies among the indexes.
    let search = "SSEARCH_AUTO_WATCH=1 ssearch -r --index-dir . word t; stat -c %y *.all-but-git";
    let first = sandbox.shell(&format!("git init -q t; {search}"));
    sandbox.shell(&format!("sleep 0.1; {search}")).prints(&first.succeeds().text());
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
    assert!(!watched.sees(&format!("kill -STOP {pid}; echo mark >t/stopped")));
    watched
        .sees(&format!("for n in {{1..12000}}; do echo >t/c/$((n % 7)); done; echo mark >t/flooded; kill -CONT {pid}"));
    watched.sees(&format!("kill -KILL {pid}; echo mark >t/killed"));
    watched.0.ssearch("-q --watch t").prints("");
    assert!(watched.is_used() && watched.pid() != pid);
}

#[test]
fn rubbish_and_silence_hold_nobody_up() {
    let watched = Watched::new("");
    let socket = watched.0.shell("echo indexes/*/watcher").text();
    let connect = || UnixStream::connect(watched.0.path(socket.trim())).unwrap();
    let silent = Vec::from_iter((0..100).map(|_| connect()));
    connect().write_all(&[b's'; 200]).unwrap();
    assert!(watched.is_used());
    drop(silent);
}

#[test]
fn another_directory_at_the_path_is_searched_for_itself() {
    assert!(!Watched::new("").sees("mv t u; cp -a u t; echo mark >t/a/one.rs"));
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
