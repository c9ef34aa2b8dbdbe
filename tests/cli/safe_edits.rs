//! `--write` beside other programs, and what it refuses to do.

use crate::sandbox::Sandbox;

#[test]
fn of_several_runs_at_once_each_change_is_made_or_reported() {
    for runs in [2, 8] {
        let sandbox = Sandbox::new();
        (100..200).for_each(|file| _ = sandbox.write(&format!("t/{file}"), "w0 w1 w2 w3 w4 w5 w6 w7\n"));
        sandbox.shell(&format!(
            "for n in $(seq 0 {}); do ssearch -r w$n --replace W$n --write t 2>e$n & done; wait",
            runs - 1
        ));
        for run in 0..runs {
            let errors = std::fs::read_to_string(sandbox.path(&format!("e{run}"))).unwrap();
            for file in (100..200).map(|file| format!("t/{file}")) {
                let text = std::fs::read_to_string(sandbox.path(&file)).unwrap();
                assert_eq!(text.to_lowercase(), "w0 w1 w2 w3 w4 w5 w6 w7\n");
                assert_ne!(text.contains(&format!("W{run}")), errors.contains(&file), "{file}: {text}{errors}");
            }
        }
        sandbox.shell("ls -A t | wc -l").prints("100\n");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_is_open_for_writing_is_left_and_a_reader_is_no_obstacle() {
    let sandbox = Sandbox::new();
    sandbox.write("log", "old\n");
    let script = "exec 7>>log; ssearch old --replace new --write log; echo later >&7; cat log";
    sandbox.shell(script).says("old\nlater\n", "open for writing", 0);
    sandbox.shell("exec 7<log; ssearch -q old --replace new --write log; cat log").prints("new\nlater\n");
}

#[test]
fn temporary_files_are_never_input_and_a_dead_edit_s_are_removed() {
    let sandbox = Sandbox::new();
    // The diff is longer than a pipe holds, so the edit waits with its new file written until it is killed.
    sandbox.write("t/f", "old\n".repeat(100_000));
    let script = "mkfifo pipe; ssearch -r old --replace new --diff --write t >pipe & exec 7<pipe; read -r <&7
        ssearch -rl new t; ssearch -qr absent --replace x --write t; ls -A t | wc -l
        exec 2>/dev/null; kill -KILL $!; wait; ssearch -qr absent --replace x --write t; ls -A t";
    sandbox.shell(script).prints("2\nf\n");
}

#[test]
fn a_walk_leaves_what_git_ignores_whatever_leads_there() {
    let sandbox = Sandbox::new();
    sandbox.write("t/.gitignore", "env\n").write("t/env/lib/a.py", "old\n").write("t/b.py", "old\n");
    sandbox.shell("cd t; git init -q; echo old >.git/note; ln -s env/lib lib; ln -s .git/note note.py").succeeds();
    for edit in ["ssearch -R", "ssearch -R -g '*.py' -g env", "rg -L --hidden -g '*.py' -g env"] {
        let run = sandbox.shell_with_rg(&format!("{edit} old --replace new --diff t | grep ^+++"));
        assert!(
            run.text() == "+++ b/t/b.py\n" && run.stderr.contains("passed over 2 files or folders"),
            "{edit}: {run:?}"
        );
    }
    let script = "ssearch -qR --no-gitignore old --replace new --write t t/note.py; cat t/env/lib/a.py t/.git/note";
    sandbox.shell(script).prints("new\nold\n");
}

#[test]
fn slips_are_errors_that_show_the_right_spelling() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "old\n").write("list", "old\n\n");
    for (args, cause) in [
        ("'' --replace x", "empty needle"),
        ("-sf list --replace x", "blank line"),
        ("$'old\\nb' --replace x", "--multiline"),
        ("old --replace a --replace b", "second --replace"),
        ("old --replace --diff", "--replace=--diff"),
        ("-E '(old)' --replace '$1_x'", "${1}_x"),
        (r"-E '(old)' --replace '\1'", r"\\1"),
        (r"-E '(old)' --replace '\U$1'", r"\U"),
        ("-E 'o.*?d' --replace x", "-P"),
        ("--encoding iso-8859-1 old --replace €", "cannot be written"),
        ("--encoding ascii old --replace é", "cannot be written"),
    ] {
        sandbox.shell(&format!("ssearch {args} --write f")).fails(cause);
    }
    assert!(sandbox.shell_with_rg("rg -rw old --write f").stderr.contains("--replace=w"));
    sandbox.shell("cat f").prints("old\n");
}

#[test]
fn a_diff_patches_its_own_file_from_any_folder() {
    for (folder, file) in [("shop", "shop/f"), ("b/x", "x/f"), ("a", "f"), ("x/y", "x/y/f")] {
        for apply in ["git apply", "patch -sp1"] {
            let sandbox = Sandbox::new();
            sandbox.write(&format!("{folder}/{file}"), "old\n").write(&format!("{folder}/f"), "old\n");
            let script =
                format!("git init -q; cd {folder}; ssearch old --replace new --diff {file} | {apply}; ssearch -rl new");
            sandbox.shell(&script).prints(&format!("{file}\n"));
        }
    }
    let sandbox = Sandbox::new();
    sandbox.write("f", "old\n").shell("mkdir d; cd d; ssearch old --replace new --diff ../f").fails("outside");
}

#[test]
fn containers_are_left_and_holes_stay() {
    let sandbox = Sandbox::new();
    let script = "mkdir t; echo old >f; tar -cf t/a.tar f; gzip <f >t/b.gz; cp -r t was; ssearch -ra old --replace new --write t t/a.tar t/b.gz";
    assert_eq!(sandbox.shell(script).stderr.matches("is left as it is").count(), 3);
    sandbox.shell("diff -r t was").prints("");
    let script = "truncate -s 32M f; ssearch -qa old --replace newer --write f; head -1 f; stat -c %s f; test $(stat -c %b f) -lt 100";
    sandbox.shell(script).prints("newer\n33554434\n");
}

#[test]
fn an_interrupt_ends_the_process_as_a_signal() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "old\n".repeat(100_000));
    let script = "mkfifo pipe; ssearch old --replace new --diff --write f >pipe 2>/dev/null & exec 7<pipe; read -r <&7
        kill $!; cat <&7 >/dev/null; wait $! 2>/dev/null; echo $?; head -1 f; ls -A";
    assert_eq!(sandbox.shell(script).text(), "143\nold\nf\npipe\n");
}

#[cfg(target_os = "linux")]
#[test]
fn set_group_id_is_not_lost_and_a_closed_parent_is_no_obstacle() {
    let sandbox = Sandbox::new();
    if !sandbox.is_root() {
        return;
    }
    sandbox.write("d/kept", "old\n").write("d/plain", "old\n");
    let script = "chmod 700 .; cd d; cp $(which ssearch) s; chown -R 65534:4242 .; chmod 2775 .; chmod 2755 kept
        setpriv --reuid 65534 --regid 65534 --clear-groups ./s -q old --replace new --write kept plain; cat kept plain";
    sandbox.shell(script).says("old\nnew\n", "kept: it would lose its mode", 0);
}
