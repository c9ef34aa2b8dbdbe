//! `--diff` and `--write`, as a user sees them. The library's own tests inject the failures.

use std::fs;

use crate::sandbox::{SSEARCH, Sandbox};

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_be_bytes).collect()
}

#[test]
fn only_the_matched_bytes_change() {
    let lone_surrogate = [utf16("\u{feff}😀"), vec![0xd8, 0], utf16(" ")].concat();
    let cases: [(&str, &[u8], &[u8]); _] = [
        ("-E $ --replace ;", b"a\r\nb\r\n", b"a;\r\nb;\r\n"),
        (r"-E \s+$|=.* --replace=", b"a \r\nb=1\r\n", b"a\r\nb\r\n"),
        (r"-P \r$ --replace=", b"a\r\nb\r\n", b"a\nb\n"),
        ("-E x* --replace -", "né\n".as_bytes(), "-n-é-\n".as_bytes()),
        (r"-E (a) --replace \\1\2$1", b"a", br"\1\2a"),
        (r"--multiline -E a\n --replace b --range 0..2", b"a\na\n", b"ba\n"),
        (r"--multiline -E a\r?\nb --replace c", b"a\r\nb a\nb arb", b"c c arb"),
        ("old --replace new", b"\xef\xbb\xbfold\r\n\xff old", b"\xef\xbb\xbfnew\r\n\xff new"),
        ("-E (o)(ld)$ --replace $2$1 -m1", b"older\nold\r\nold\n", b"older\nldo\r\nold\n"),
        ("-k1 colour --replace hue --not keep", b"color\nkeep color\n", b"hue\nkeep color\n"),
        (r"--multiline -P a\n(?=b) --replace=", b"a\nb\na\nc", b"b\na\nc"),
        ("-E ^ --replace >", b"a\n\nb", b">a\n>\n>b"),
        ("-a old --replace new", b"\0old", b"\0new"),
        ("--encoding latin1 é --replace è", b"\x81 caf\xe9\n", b"\x81 caf\xe8\n"),
        ("--encoding shift_jis 本 --replace 語", b"\x93\xfa\x96\x7b \xff\x96\x7b", b"\x93\xfa\x8c\xea \xff\x8c\xea"),
        (
            "old --replace né",
            &[&lone_surrogate[..], &utf16("old\r\n")].concat(),
            &[&lone_surrogate[..], &utf16("né\r\n")].concat(),
        ),
    ];
    let sandbox = Sandbox::new();
    for (args, before, after) in cases {
        for way in ["", "--chunk-size 2", "--chunk-size 3 --no-mmap"] {
            sandbox.write("f", before).ssearch(&format!("{args} {way} --write f")).says("", "in 1 file", 0);
            assert_eq!(fs::read(sandbox.path("f")).unwrap(), after, "{args} {way}");
        }
    }
}

#[test]
fn a_diff_has_git_s_form() {
    let sandbox = Sandbox::new();
    sandbox.write("d/é \"x\"", "1\n2\n3\n4\nold\nold\n7\n8\n9\n10\n11\n12\n13\nold");
    sandbox.ssearch("-r old --replace new --diff ./d").prints(
        "--- \"a/d/\\303\\251 \\\"x\\\"\"\t\n+++ \"b/d/\\303\\251 \\\"x\\\"\"\t\n\
         @@ -2,8 +2,8 @@\n 2\n 3\n 4\n-old\n-old\n+new\n+new\n 7\n 8\n 9\n\
         @@ -11,4 +11,4 @@\n 11\n 12\n 13\n-old\n\\ No newline at end of file\n+new\n\\ No newline at end of file\n",
    );
    sandbox.write("f", "old\n").ssearch("--color=always old --replace new --diff f").prints(
        "\x1b[1m--- a/f\x1b[m\n\x1b[1m+++ b/f\x1b[m\n\x1b[36m@@ -1 +1 @@\x1b[m\n\x1b[31m-old\x1b[m\n\x1b[32m+new\x1b[m\n",
    );
    sandbox.ssearch("old --replace old --diff f").prints("");
}

#[test]
fn applying_the_diff_gives_what_writing_does() {
    let edits = [
        "ssearch -r old --replace new",
        "ssearch -rE --multiline 'old\\n' --replace ''",
        "ssearch -rE --multiline '\\n+x' --replace ' '",
        "ssearch -r x --replace $'1\\n2\\n'",
        "rg '^|(o)ld$' -r '<$1>'",
    ];
    let mut rng = fastrand::Rng::with_seed(11);
    for (edit, apply) in edits
        .into_iter()
        .flat_map(|edit| ["git apply --whitespace=nowarn", "patch -sp1 --binary -F0"].map(|apply| (edit, apply)))
    {
        let sandbox = Sandbox::new();
        for number in 0..40 {
            let words = (0..rng.usize(1..60))
                .map(|_| rng.choice(["old", "x", "\n", "\n", "a\n", "b\r\n", "-- ", "c\nd\ne\n"]).unwrap());
            sandbox.write(&format!("t/{number} n"), String::from_iter(words));
        }
        let script = format!(
            "mkdir copy; cp -r t copy; {edit} --diff t >patch && test -s patch && diff -r t copy/t && {edit} -q --write t \
             && (cd copy; {apply} <../patch) && diff -r t copy/t"
        );
        sandbox.shell_with_rg(&script).prints("");
    }
}

#[test]
fn links_modes_and_version_control_are_kept() {
    let sandbox = Sandbox::new();
    sandbox
        .write("t/a", "old\n")
        .write("t/.git/config", "old\n")
        .write("t/sub/.git", "old\n")
        .write("t/locked", "old\n")
        .write("t/same", "new\n");
    sandbox.shell("chmod 2751 t/a; chmod 444 t/locked; ln -s a t/link; touch -d 2020-01-01 t/same").succeeds();
    let note = [7; 1000];
    rustix::fs::setxattr(sandbox.path("t/a"), "user.note", &note, rustix::fs::XattrFlags::empty()).unwrap();
    let run = sandbox.ssearch("-R -e old -e new --replace new --write t");
    assert_eq!(
        (&*run.stderr, run.status),
        ("ssearch: t/locked: it has no write permission\nssearch: replaced 1 match in 1 file\n", 2)
    );
    sandbox
        .shell("cd t; cat a .git/config sub/.git locked; stat -c %a a; readlink link; date -r same +%Y; ls -A | wc -l")
        .prints("new\nold\nold\nold\n2751\na\n2020\n6\n");
    let mut kept = [0; 1000];
    rustix::fs::getxattr(sandbox.path("t/a"), "user.note", &mut kept).unwrap();
    assert_eq!(kept, note);
}

#[test]
fn what_is_no_edit_of_a_file_s_own_text_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "old\n");
    for flag in ["-v", "-o", "-c", "--json", "--trust-index", "--decompress", "--archives", "--pre=cat"] {
        sandbox.ssearch(&format!("old --replace new --write {flag} f")).fails(flag.split('=').next().unwrap());
    }
    sandbox.ssearch("old --write f").fails("--replace");
    sandbox.ssearch("-E (old) --replace $1x --write f").fails("$$");
    sandbox.run(SSEARCH, &["old", "--replace=new", "--diff"], b"old\n").fails("standard input");
    sandbox.ssearch("--encoding latin1 old --replace 咖 --write f").fails("cannot be written in");
    sandbox.ssearch("whale --replace new --write f").says("", "0 matches", 1);
    assert_eq!(fs::read(sandbox.path("f")).unwrap(), b"old\n");
}

#[test]
fn a_signal_or_a_closed_pipe_leaves_each_file_whole() {
    let sandbox = Sandbox::new();
    let (old, new) = ("old line\n".repeat(3000), "new line\n".repeat(3000));
    let census = || {
        let texts =
            Vec::from_iter((0..150).map(|number| fs::read_to_string(sandbox.path(&format!("t/{number}"))).unwrap()));
        assert!(texts.iter().all(|text| *text == old || *text == new));
        (texts.iter().filter(|text| **text == new).count(), fs::read_dir(sandbox.path("t")).unwrap().count())
    };
    let mut rng = fastrand::Rng::with_seed(2);
    for signal in ["TERM", "KILL"].repeat(6) {
        sandbox.shell("rm -rf t");
        (0..150).for_each(|number| _ = sandbox.write(&format!("t/{number}"), &old));
        sandbox.shell(&format!("timeout -s {signal} 0.{:03} ssearch -r old --replace new --write t", rng.u32(5..250)));
        assert!(matches!(census(), (0 | 150, 150)) || signal == "KILL");
    }
    sandbox.shell("rm -rf t");
    (0..150).for_each(|number| _ = sandbox.write(&format!("t/{number}"), &old));
    let run = sandbox.shell("ssearch -r old --replace new --diff --write t | head -1");
    assert!(run.stderr.contains("no file was changed") && census() == (0, 150), "{}", run.stderr);
}

/// Only the superuser can give a file to someone else, so for anyone else there is nothing to try.
#[test]
fn a_file_of_another_user_keeps_its_owner_or_is_left() {
    let sandbox = Sandbox::new();
    if !sandbox.is_root() {
        return;
    }
    sandbox.write("t/mine", "old\n").write("t/theirs", "old\n");
    sandbox.shell("cp $(which ssearch) s; chmod 777 . t t/*; chown 4242:4243 t/mine").succeeds();
    let run = sandbox.shell("setpriv --reuid 4242 --regid 4243 --clear-groups ./s -r old --replace new --write t");
    assert!(run.status == 2 && run.stderr.contains("t/theirs: it would lose its owner"), "{}", run.stderr);
    sandbox
        .shell("ssearch -q new --replace newer --write t/mine; cat t/*; stat -c %u:%g t/*; ls -A t | wc -l")
        .prints("newer\nold\n4242:4243\n0:0\n2\n");
}
