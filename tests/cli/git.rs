//! `--gitignore` in repositories that are set up in the less usual ways.

use crate::sandbox::Sandbox;

const LIST: &str = "ssearch --files --gitignore";

/// Settings that ignore `*.bak` under a condition.
fn with_include(condition: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("home/.gitconfig", format!("[includeIf \"{condition}\"]\npath = more\n"));
    sandbox.write("home/more", "[core]\nexcludesFile = ~/rules\n").write("home/rules", "*.bak\n");
    sandbox
}

#[test]
fn a_condition_may_name_the_git_directory_through_a_link() {
    let script = format!("mkdir real; ln -s ../real home/code; git init -q real/r; cd ~/code/r; touch a a.bak; {LIST}");
    with_include("gitdir:~/code/").shell(&script).prints("a\n");
}

#[test]
fn a_condition_may_name_a_branch_that_is_in_a_reftable() {
    let sandbox = with_include("onbranch:topic");
    // Git before 2.45 cannot write one, so this is a table with one record and an empty footer.
    let record = b"\0\x23HEAD\0\x10refs/heads/topic";
    let length = (24 + 4 + record.len() + 5) as u8;
    let table = [&b"REFT\x01"[..], &[0; 19], b"r\0\0", &[length], record, b"\0\0\x1c\0\x01", &[0; 68]].concat();
    sandbox.shell("git init -q r; touch r/a r/a.bak; echo 'ref: refs/heads/.invalid' >r/.git/HEAD").succeeds();
    sandbox.write("r/.git/reftable/one.ref", table).write("r/.git/reftable/tables.list", "one.ref\n");
    sandbox.shell(&format!("{LIST} r")).prints("r/a\n");
}

#[test]
fn the_environment_may_name_the_git_directory_and_the_index() {
    let sandbox = Sandbox::new();
    sandbox.write("r/.gitignore", "*\n").write("r/a", "").write("r/b", "");
    sandbox.shell("cd r; git init -q; git add -f a; GIT_INDEX_FILE=../other git add -f b").succeeds();
    sandbox.shell(&format!("cd r; GIT_INDEX_FILE=../other {LIST}")).prints("b\n");
    sandbox.shell(&format!("cd r; mv .git ../kept; GIT_DIR=../kept {LIST}")).prints("a\n");
    sandbox.shell(&format!("GIT_DIR=kept GIT_WORK_TREE=r {LIST} r")).prints("r/a\n");
}

#[test]
fn a_very_long_path_in_the_index_hides_no_other() {
    let long = vec!["d".repeat(200); 25].join("/");
    let script = format!(
        "git init -q r; cd r; echo '*' >.gitignore; touch y z; git add -f z; git add -fN y
        git update-index --add --cacheinfo 100644,$(git hash-object z),{long}; {LIST}"
    );
    Sandbox::new().shell(&script).prints("y\nz\n");
}
