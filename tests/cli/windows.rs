//! What only Windows asks of a command.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::Read;
use std::os::windows::ffi::OsStringExt;
use std::process::{Command, Stdio};

use crate::sandbox::{SSEARCH, Sandbox, numbers};

#[test]
fn wildcards_stand_for_paths_and_not_in_the_needle() {
    let sandbox = Sandbox::new();
    sandbox.write("a.log", "*.log\n").write("d[1]/B.LOG", "*.log\n").write("d[1]/c.txt", "*.log\n");
    sandbox.ssearch(r"*.log *.log d[1]\?.log").prints("a.log:*.log\nd[1]/B.LOG:*.log\n");
    sandbox.ssearch(r"-c log d*\c.txt").prints("1\n");
    sandbox.ssearch("log *.none").fails("*.none");
}

#[test]
fn a_name_that_is_not_unicode() {
    let sandbox = Sandbox::new();
    let name = OsString::from_wide(&[0x61, 0xd820]);
    // Not every file system takes such a name. Either way, it must be searched or named.
    let is_there = fs::write(sandbox.path("").join(&name), "key\n").is_ok();
    let output = Command::new(SSEARCH).current_dir(sandbox.path("")).args(["-H", "key"]).arg(&name).output().unwrap();
    let (shown, expected) = if is_there {
        (output.stdout, &b"a\xed\xa0\xa0:key\n"[..])
    } else {
        (output.stderr, &b"ssearch: a\xed\xa0\xa0: "[..])
    };
    assert!(shown.starts_with(expected), "{}", shown.escape_ascii());
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let sandbox = Sandbox::new();
    sandbox.write("f", numbers(2_000_000));
    let mut child = Command::new(SSEARCH)
        .arg("1")
        .arg(sandbox.path("f"))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(141), &b""[..]));
}

#[test]
fn an_index_is_replaced_while_it_is_mapped() {
    let sandbox = Sandbox::new();
    sandbox.write("f", numbers(300_000)).ssearch("--build-index f").succeeds();
    #[allow(unsafe_code)]
    // SAFETY: the bytes are never read.
    let map = |path| unsafe { memmap2::Mmap::map(&File::open(path).unwrap()).unwrap() };
    let mapped: Vec<_> = sandbox.index_files().into_iter().map(map).collect();
    sandbox.write("f", numbers(300_000) + "latecomer\n").ssearch("--build-index f").succeeds();
    assert!(sandbox.indexed("latecomer f").succeeds().statistic("bytes skipped") > 1_000_000);
    drop(mapped);
}

#[test]
fn indexes_live_in_the_local_data_directory() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "key\n");
    let mut build = Command::new(SSEARCH);
    build.env_remove("SSEARCH_INDEX_DIR").env_remove("XDG_CACHE_HOME").env("LOCALAPPDATA", sandbox.path("local"));
    assert!(build.args(["-q", "--build-index"]).arg(sandbox.path("f")).status().unwrap().success());
    assert!(sandbox.path("local/ssearch").is_dir());
}
