//! Walking directories.

use crate::sandbox::{Sandbox, numbers};

#[test]
fn the_order_is_depth_first_by_bytes() {
    let (sandbox, mut expected) = (Sandbox::new(), String::new());
    for name in (100..200).flat_map(|n| ["B", "a/x", "a.c", "z"].map(|rest| format!("d/{n}/{rest}"))) {
        let count = if name == "d/150/a.c" { 200_000 } else { 7 };
        sandbox.write(&name, numbers(count));
        expected += &format!("{name}:{}\n", numbers(count).lines().filter(|line| line.contains('7')).count());
    }
    for threads in [1, 2, 8] {
        sandbox.ssearch(&format!("-j{threads} -rc 7 d")).prints(&expected);
    }
}

#[test]
fn links_pipes_and_loops() {
    let sandbox = Sandbox::new();
    sandbox.write("d/a", "k\n").write("d/b/y", "k\n").write("out", "k\n");
    sandbox.shell("mkfifo d/p; ln -s .. d/b/up; ln -s ../out d/link; ssearch -rl k d").prints("d/a\nd/b/y\n");
    sandbox.ssearch("-Rl -D skip k d").says("d/a\nd/b/y\nd/link\n", "d/b/up: warning: recursive directory loop", 0);
    sandbox.shell("rm d/p d/b/up out; ssearch -Rl k d").says("d/a\nd/b/y\n", "d/link: No such file", 2);
}

#[test]
fn globs() {
    let sandbox = Sandbox::new();
    sandbox.write("d/a.c", "k").write("d/b.h", "k").write("d/sub/é.c", "k").write("globs", "a.*\r\n*.h\n");
    sandbox.ssearch("-rl k d --include=?.c").prints("d/a.c\nd/sub/é.c\n");
    sandbox.ssearch("-rl k d --include=*.c --exclude=a*").prints("d/sub/é.c\n");
    sandbox.ssearch("-rl k d --exclude-dir=sub").prints("d/a.c\nd/b.h\n");
    sandbox.ssearch("-rl k d --exclude-from globs --include=b.h").prints("d/b.h\nd/sub/é.c\n");
}

#[test]
fn gitignore() {
    let sandbox = Sandbox::new();
    sandbox
        .write("d/.gitignore", "*.o\n/build/\n")
        .write("d/src/.gitignore", "!b.o\n")
        .write("d/.git/info/exclude", "mine\n");
    for name in
        ["d/.git/config", "d/.hidden", "d/a.o", "d/build/x", "d/mine", "d/src/a.o", "d/src/b.o", "d/src/build/x"]
    {
        sandbox.write(name, "k");
    }
    sandbox.ssearch("-rl --gitignore k d").prints("d/.hidden\nd/src/b.o\nd/src/build/x\n");
    sandbox.ssearch("-rl --gitignore k d/src").prints("d/src/b.o\nd/src/build/x\n");
}

#[test]
fn headings_and_files_with_every_needle() {
    let sandbox = Sandbox::new();
    sandbox.write("d/a", "red\nblue\n").write("d/b", "red\n");
    sandbox.ssearch("-rn --heading red d").prints("d/a\n1:red\n\nd/b\n1:red\n");
    sandbox.ssearch("-r --all-match -e red -e blue d").prints("d/a:red\nd/a:blue\n");
}
