//! Inputs and outputs that misbehave.

use crate::sandbox::{Sandbox, numbers};

#[test]
fn a_missing_file_does_not_stop_the_rest() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "k\n").ssearch("k missing f").says("f:k\n", "missing: No such file", 2);
    sandbox.ssearch("-q k missing f").says("", "missing", 0);
    sandbox.ssearch("-f missing f").fails("missing: No such file");
    sandbox.shell("ssearch k $'a\\nb'").fails("a\\nb: No such file");
    sandbox.ssearch("k .").fails("Is a directory");
}

#[test]
fn output_that_cannot_be_written() {
    let sandbox = Sandbox::new();
    sandbox.shell("yes k | ssearch k | head -1").prints("k\n");
    if cfg!(target_os = "linux") {
        sandbox.shell("yes k | ssearch k >/dev/full").fails("No space left");
    }
    sandbox.shell("echo k >f; ssearch k f >>f; echo $?; cat f").says("2\nk\n", "also the output", 0);
}

#[test]
fn a_file_that_shrinks_while_it_is_mapped() {
    let script = "ssearch -j2 -n k f | { head -c 1 >/dev/null; : >f; tr -d 'k0-9:\\n'; }; exit ${PIPESTATUS[0]}";
    Sandbox::new().write("f", "k\n".repeat(32 << 20)).shell(script).fails("f: the file shrank");
}

#[test]
fn a_hit_shows_before_the_stream_ends() {
    // The writer goes on only when the reader has seen the hit.
    let script = "mkfifo seen; { echo k1; read -r _ <seen; echo k2; } | ssearch k | { head -1; echo >seen; cat; }";
    Sandbox::new().shell(script).prints("k1\nk2\n");
}

#[test]
fn a_busy_pipe_loses_nothing() {
    let sandbox = Sandbox::new();
    let text = numbers(1_000_000);
    sandbox.write("f", &text).shell("cat f | ssearch -j2 '' | cmp - f").prints("");
    sandbox.shell("cat f | ssearch -n -B1 1000000").prints("999999-999999\n1000000:1000000\n");
}

#[test]
fn inputs_that_are_not_plain_files() {
    let sandbox = Sandbox::new();
    sandbox.shell("ssearch -h k <(sleep 0.1; echo k1) <(echo k2)").prints("k1\nk2\n");
    sandbox.shell("printf 'k1\\nk2\\n' >f; { read -r _; ssearch -b k; } <f").prints("0:k2\n");
    if cfg!(target_os = "linux") {
        sandbox.ssearch("-c Name: /proc/self/status").prints("1\n");
    }
}

#[test]
fn a_nul_makes_the_rest_of_a_file_binary() {
    let sandbox = Sandbox::new();
    sandbox.write("early", "k\nz\0\n").ssearch("k early").says("", "early: binary file matches", 0);
    sandbox.write("late", format!("k1\n{}z\0\nk2\nk\0\nk3\n", numbers(20_000)));
    for split in ["", "--no-mmap", "--chunk-size 100 -j3"] {
        sandbox.ssearch(&format!("{split} k late")).says("k1\nk2\n", "binary file matches", 0);
        sandbox.ssearch(&format!("{split} -c k late")).prints("4\n");
    }
}

#[test]
fn bytes_that_are_not_utf8() {
    let run = Sandbox::new().shell("printf 'caf\\xe9\\n' >$'n\\xff'; ssearch -H $'f\\xe9' $'n\\xff'");
    assert_eq!(run.stdout, b"n\xff:caf\xe9\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_writer_that_lends_its_pages_and_refills_them() {
    let writer = r#"
import ctypes, fcntl, mmap, termios
page = mmap.mmap(-1, 1 << 15)
lent = (ctypes.c_size_t * 2)(ctypes.addressof(ctypes.c_char.from_buffer(page)), len(page))
for turn in range(900):
    page[:] = (b"-\n", b"k\n", b"-\n")[turn % 3] * (1 << 14)
    ctypes.CDLL(None).vmsplice(1, lent, 1, 0)
    while fcntl.ioctl(1, termios.FIONREAD, bytes(4)) != bytes(4):
        pass
"#;
    let sandbox = Sandbox::new();
    if sandbox.has("python3", "Python 3") {
        sandbox.write("lend.py", writer).shell("python3 lend.py | ssearch -c k").prints("4915200\n");
    }
}

#[test]
fn closed_standard_streams() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "k\n").shell("ssearch k f >&-").fails("write error: Bad file descriptor");
    sandbox.shell("ssearch k <&-").fails("Bad file descriptor");
    sandbox.shell("ssearch -f - f <&-").fails("Bad file descriptor");
    sandbox.shell("ssearch -q k f >&- <&- 2>&-").prints("");
}

#[test]
fn a_list_on_standard_input_is_used_up() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "k\n").shell("{ ssearch -f - f; cat; } <f").prints("k\n");
    sandbox.shell("ssearch -cf - f - <f").prints("f:1\n(standard input):0\n");
}

#[test]
fn a_needle_file_waits_for_a_non_blocking_pipe() {
    let sandbox = Sandbox::new();
    let unblock = "python3 -c 'import os, sys; os.set_blocking(0, False); os.execvp(sys.argv[1], sys.argv[1:])'";
    if sandbox.has("python3", "Python") {
        sandbox
            .write("f", "a key")
            .shell(&format!("(sleep 0.5; printf key) | {unblock} ssearch --needle-file - f"))
            .prints("2\n");
    }
}
