//! Walking directories.

use crate::sandbox::{Sandbox, numbers};

#[test]
fn the_order_is_depth_first_by_bytes() {
    let sandbox = Sandbox::new();
    let mut expected = String::new();
    for name in (100..200).flat_map(|n| ["B", "a/x", "a.c", "z"].map(|rest| format!("d/{n}/{rest}"))) {
        let count = if name == "d/150/a.c" { 200_000 } else { 7 };
        sandbox.write(&name, numbers(count));
        expected += &format!("{name}:{}\n", numbers(count).lines().filter(|line| line.contains('7')).count());
    }
    for threads in [1, 2, 8] {
        sandbox.ssearch(&format!("-j{threads} -rc 7 d")).prints(&expected);
    }
}

#[cfg(unix)]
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
        .write("d/.git/HEAD", "ref: refs/heads/main\n")
        .write("d/.git/info/exclude", "mine\n");
    for name in
        ["d/.git/description", "d/.hidden", "d/a.o", "d/build/x", "d/mine", "d/src/a.o", "d/src/b.o", "d/src/build/x"]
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

#[cfg(unix)]
#[test]
fn gitignore_lists_what_git_lists() {
    let setups = [
        "printf '*.o\\nout/\\n' >.gitignore; git add -f a.o out/kept",
        "printf '*.{o,c}\\n[[:upper:]]*\\no**/junk\\n' >.gitignore",
        "echo '*.C' >~/rules; git config --global core.excludesFile '~/rules'; git config core.ignoreCase true",
        "echo '*' >.git/info/exclude; git config index.version 4; git add -f out; git update-index --split-index",
        "seq -f 'x/**/%g/*.o' 20000 >.gitignore; echo B >>.gitignore",
        "echo '*.c' >.git/info/exclude; git -c user.name=a -c user.email=a@example.org commit -q --allow-empty -m a
         git worktree add -q ../linked; mv * ../linked; cd ../linked; echo B >~/rules; ln -s ~/rules .gitignore",
        "rm -r .git; git init -q --object-format=sha256; echo '*.o' >.gitignore; git add -f a.o",
    ];
    for setup in setups {
        let sandbox = Sandbox::new();
        for name in ["home/none", "r/a.o", "r/b.o", "r/a.c", "r/B", "r/x.{o,c}", "r/out/kept", "r/out/junk"] {
            sandbox.write(name, "k\n");
        }
        let listed = "git ls-files -co --exclude-standard 2>/dev/null | grep -v gitignore | sort";
        let script =
            format!("cd r; git init -q -b main; {setup}; diff <({listed}) <(ssearch -rlx --gitignore k | sort)");
        if sandbox.has("git", "git version") {
            sandbox.shell(&script).prints("");
        }
    }
}

#[cfg(unix)]
#[test]
fn flags_that_editors_pass() {
    let sandbox = Sandbox::new();
    sandbox.write("d/a.rs", "Été\nété\n").write("d/b.py", "été\n").write("d/c/Makefile", "été\n");
    sandbox
        .ssearch("-r --heading --no-heading -S -t rust -tmake été d")
        .prints("d/a.rs:Été\nd/a.rs:été\nd/c/Makefile:été\n");
    sandbox.ssearch("-icS -t py Été d/a.rs").prints("1\n");
    sandbox.ssearch("-Sic Été d/a.rs").prints("2\n");
    sandbox.shell("cd d; ssearch --files --type-not rust").prints("b.py\nc/Makefile\n");
    sandbox.ssearch("--files -Z -t py d missing").says("d/b.py\0", "missing", 2);
    sandbox.shell("ssearch --type-list | grep ^rust:").prints("rust: *.rs\n");
    sandbox.ssearch("-r -t none k d").fails("--type-list");
    sandbox.ssearch("--column --regexp= d/b.py").prints("1:1:été\n");
}

#[cfg(unix)]
#[test]
fn gitignore_follows_git_in_sparse_checkouts_and_through_its_settings() {
    let settings = r"echo '*.tmp' >~/ignore; printf '[core]\nexcludesFile=~/ignore\n' >~/work";
    for set_up in [
        "git sparse-checkout set --sparse-index app; mkdir lib; touch lib/keep.log lib/new.log",
        "git sparse-checkout set --no-cone /app/; touch app/new.log",
        r#"git remote add o https://example.com/r; printf '[includeIf "hasconfig:remote.*.url:https://*/r"]\npath=work' >~/.gitconfig"#,
        "export XDG_CONFIG_HOME=; mkdir -p ~/.config/git; cp ~/work ~/.config/git/config",
        "cp ~/work .git/config.worktree",
        "cp ~/work .git/config.worktree; git config extensions.worktreeConfig true",
    ] {
        let sandbox = Sandbox::new();
        sandbox
            .write("home/.keep", "")
            .write("r/.gitignore", "*.log\n")
            .write("r/app/a", "")
            .write("r/lib/keep.log", "");
        if sandbox.has("git", "git version") {
            let commit = "git init -q; git add -f .; git -c user.name=a -c user.email=a@b commit -qm1";
            let compare =
                "diff <(ssearch --files --gitignore) <(ls -d $(git ls-files -co --exclude-standard) 2>/dev/null)";
            let run = sandbox.shell(&format!("{settings}; cd r; {commit}; {set_up}; touch app/b.tmp; {compare}"));
            assert_eq!((&*run.text(), run.status), ("", 0), "{set_up}");
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_small_file_is_ruled_out_only_by_its_text() {
    let sandbox = Sandbox::new();
    let utf16 = Vec::from_iter("\u{feff}key\n".encode_utf16().flat_map(u16::to_le_bytes));
    let late_nul = format!("{}\0key\n", "a".repeat(5000));
    sandbox
        .write("d/bom", "\u{feff}key\n")
        .write("d/late", late_nul)
        .write("d/none", "a key\n")
        .write("d/utf16", utf16);
    sandbox.shell("echo key | gzip >d/zipped; ssearch -rlx key d").prints("d/bom\nd/utf16\nd/zipped\n");
    sandbox.ssearch("-rLx key d").prints("d/late\nd/none\n");
    // The kernel gives such a file a size of 0.
    sandbox.ssearch("-rh --include=ostype Linux /proc/sys/kernel").prints("Linux\n");
}
