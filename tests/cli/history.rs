//! `--history`, `--rev` and `--changed`.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;

use crate::sandbox::{Run, Sandbox};

/// `commit` commits all that has changed, an hour after the last one or at the second that it is given.
const PRELUDE: &str = r#"
export GIT_AUTHOR_NAME=Author GIT_AUTHOR_EMAIL=a@example.com GIT_COMMITTER_NAME=Author GIT_COMMITTER_EMAIL=a@example.com TZ=UTC
mkdir -p .bin; ln -sf "$(which ssearch)" .bin/rg; PATH=$PWD/.bin:$PATH; now=1740823200
tick() { now=$((now + 3600)); export GIT_COMMITTER_DATE="${1:-$now} +0000" GIT_AUTHOR_DATE="$now +0000"; }
commit() { tick $1; git add -A; git commit -q --allow-empty -m "change $now"; }
changes() { ssearch --history "$@" | cut -d: -f2-; }
mkdir -p r; cd r; test -e .git || git init -qb main $INIT
"#;

fn in_repository(sandbox: &Sandbox, script: &str) -> Run {
    sandbox.shell(&format!("{PRELUDE}{script}"))
}

fn run(script: &str) -> Run {
    in_repository(&Sandbox::new(), script)
}

#[test]
fn versions_are_compared_as_bags_of_lines() {
    run(r"printf 'key a\nx\nkey b\n' >f; commit; printf 'key b\r\nkey a\r\nkey b\r\n' >f; commit
          git mv f g; echo 'key c' >>g; commit; printf 'key b\nkey c' >g; commit; changes -n key")
    .prints("g:2:-key a\r\ng:3:-key b\r\ng:4:+key c\nf:3:+key b\r\nf:1:+key a\nf:3:+key b\n");
}

#[test]
fn a_merge_reports_only_what_no_parent_has_and_what_all_had() {
    run(r"echo 'key base' >f; commit; git switch -qc topic; echo 'key topic' >g; commit; git switch -q main; commit
          git merge -q --no-commit topic 2>/dev/null; echo 'key merged' >f; commit; changes key")
    .prints("f:-key base\nf:+key merged\ng:+key topic\nf:+key base\n");
}

#[test]
fn the_order_and_the_ranges_are_git_s_whatever_the_clocks_said() {
    let history = "n=0; add() { n=$((n + 1)); echo key $n >$n; commit $1; }; merge() { tick; git merge -q --no-ff -m m $1; }
        add; add; git branch a; git branch b; add 1000000000; add; git switch -q a; add; add 1900000000; add
        git switch -q --orphan c; add 1950000000; git switch -q b; add; git switch -q main; merge a; add
        tick; git merge -q --allow-unrelated-histories -m m c; for i in $(seq 30); do add; done; git switch -q a; add; git switch -q main";
    let sandbox = Sandbox::new();
    in_repository(&sandbox, history).succeeds();
    for range in ["main", "a", "main..a", "a..main", "a...b", "main~3..", "main~2^!", "HEAD~30^2", "a^{/change}"] {
        let ours = in_repository(&sandbox, &format!("ssearch --history -l --rev '{range}' key | cut -c-12")).text();
        let gits =
            in_repository(&sandbox, &format!("git rev-list --date-order --no-merges '{range}' | cut -c-12")).text();
        assert!(ours == gits && !ours.is_empty(), "{range}:\n{ours}\n{gits}");
    }
    // Git 2.47 tries the oldest branch first, so the answer that its manual gives is spelt out.
    let newest =
        |revision: &str| in_repository(&sandbox, &format!("ssearch --history -l --rev '{revision}' key")).text();
    assert_eq!(newest(":/change"), newest("a"));
}

#[test]
fn every_way_to_store_a_history_gives_one_answer() {
    let history = r"seq 3000 | sed 's/$/ line of text/' >f; commit
        for i in $(seq 40); do sed -i ${i}0s/.*/key\ $i/ f; sed -i $((i * 7))d f; commit; done; git tag -am t v1 HEAD~9";
    let search = r"changes -n key; changes -nv line | cksum; changes -n '' | cksum; changes --rev v1 -m1 key; ssearch --rev 'v*' -c key";
    let expected = run(&format!("{history}\n{search}")).succeeds().text();
    assert!(expected.starts_with("f:399:+key 40\n"), "{expected}");
    for storing in [
        "git gc -q --aggressive",
        "git -c repack.useDeltaBaseOffset=false repack -qadf",
        "git repack -qd; git clone -q --shared . ../shared; cd ../shared",
        "git clone -q --bare . ../bare; cd ../bare",
        "git worktree add -q ../linked; cd ../linked",
    ] {
        run(&format!("{history}; {storing}\n{search}")).prints(&expected);
    }
    let sandbox = Sandbox::new();
    for option in ["--object-format=sha256", "--ref-format=reftable"] {
        if sandbox.can(&format!("rm -rf r; git init -qb main {option} r")) {
            in_repository(&sandbox, &format!("{history}; git gc -q\n{search}")).prints(&expected);
        }
    }
}

#[test]
fn revisions_are_found_by_logs_upstreams_and_the_whole_stash() {
    for option in ["", "--ref-format=reftable"] {
        let sandbox = Sandbox::new();
        if sandbox.can(&format!("git init -qb main {option} r")) {
            let script = "echo key 1 >f; commit; git switch -qc topic --track main; echo key 2 >f; commit
                for n in 3 4; do echo key $n >f; git stash -q; done
                for rev in @{u} @{-1} HEAD@{3} stash@{1} $(git rev-parse --short HEAD); do ssearch -h --rev $rev key; done
                changes --rev '*' key | grep + | sort -u";
            in_repository(&sandbox, script)
                .prints("key 1\nkey 1\nkey 1\nkey 3\nkey 2\nf:+key 1\nf:+key 2\nf:+key 3\nf:+key 4\n");
        }
    }
}

#[test]
fn paths_count_from_the_current_directory_and_need_not_exist() {
    let sandbox = Sandbox::new();
    let history =
        r"mkdir a b; echo key | tee a/x.c a/y.h b/z.c >.env; printf 'key\0' >a/blob; commit; git rm -qr b; commit";
    in_repository(&sandbox, history).succeeds();
    in_repository(&sandbox, "cd a; changes key; changes key ../b; changes -t c -g '!*.h' key ..")
        .prints("x.c:+key\ny.h:+key\n../b/z.c:-key\n../b/z.c:+key\n../b/z.c:-key\nx.c:+key\n../b/z.c:+key\n");
    in_repository(&sandbox, "cd a; ssearch --rev HEAD~ -l key $PWD/../b blob").prints("HEAD~:blob\nHEAD~:../b/z.c\n");
    in_repository(&sandbox, "echo | rg --history -l 'k.y' .env | cut -c13-").prints(":.env\n");
    in_repository(&sandbox, "ssearch --history key ..").fails("outside");
}

#[test]
fn a_history_has_headings_json_values_and_limits() {
    let sandbox = Sandbox::new();
    in_repository(&sandbox, "echo key=1 >f; commit; echo key=2 | tee f >g; commit; commit").succeeds();
    let search =
        |args: &str| in_repository(&sandbox, &format!("ssearch --history {args} | sed -E 's/[0-9a-f]{{12,}}/HASH/'"));
    search("--heading -m1 key")
        .prints("HASH 2025-03-01T12:00:00+00:00 Author: change 1740830400\nf\n-key=1\n+key=2\ng\n+key=2\n");
    search("-oE '[0-9]' --until 2025-03-01T11:30").prints("HASH:f:+1\n");
    search("--count-by hour --count-by path key")
        .prints("1\t2025-03-01T11\tf\n2\t2025-03-01T12\tf\n1\t2025-03-01T12\tg\n");
    search("--max-total 1 key").says("HASH:f:-key=1\n", "3 lines", 0);
    let first = &search("--json key").json()[1]["data"];
    assert!(first["change"] == "removed" && first["commit"]["author"] == "Author" && first["path"]["text"] == "f");
    for flag in ["-c", "-C1", "-b", "--multiline", "--replace x", "--changed"] {
        in_repository(&sandbox, &format!("ssearch --history {flag} key")).fails("--history");
    }
}

#[test]
fn only_new_lines_are_selected_counted_and_changed() {
    let sandbox = Sandbox::new();
    in_repository(&sandbox, "echo 'key 0' >first; ssearch --changed key; rm first").prints("first:key 0\n");
    let history = r"printf 'key 1\nkey 2\n' >f; echo ignored >.gitignore; commit; git switch -qc topic; echo 'key 3' >>f; commit
        git switch -q main; echo 'key 4' >f; commit; git switch -q topic; printf 'key 2\nkey 4\nkey 1\nkey 3\nkey 1\n' >f; echo key >ignored";
    in_repository(&sandbox, history).succeeds();
    for way in ["", "--chunk-size 3 -j3", "--no-mmap --multiline"] {
        in_repository(&sandbox, &format!("ssearch {way} -n --changed=main key"))
            .prints("f:2:key 4\nf:4:key 3\nf:5:key 1\n");
    }
    in_repository(&sandbox, "ssearch --changed -c key f; rg --changed -o y").prints("2\nf:y\nf:y\n");
    in_repository(&sandbox, "ssearch --changed key --replace k --write 2>/dev/null; cat f")
        .prints("key 2\nk 4\nkey 1\nkey 3\nk 1\n");
}

#[test]
fn a_cut_or_damaged_history_is_said() {
    let history = "echo 'key 1' >f; commit; echo 'key 2' >g; commit;";
    run(&format!("{history} git clone -q --depth 1 file://$PWD ../cut; cd ../cut; changes -h key")).says(
        "+key 1\n+key 2\n",
        "shallow",
        0,
    );
    for (object, left) in [("HEAD~:f", "g:+key 2\n"), ("HEAD~", "f:+key 1\ng:+key 2\n")] {
        for damage in ["rm -f $file", "chmod u+w $file; truncate -s 12 $file"] {
            let script = format!(
                "{history} file=.git/objects/$(git rev-parse {object} | sed 's,..,&/,'); {damage}; set -o pipefail; changes key"
            );
            run(&script).says(left, "git's object", 2);
        }
    }
    run(&format!("{history} ssearch --rev nowhere key")).fails("nowhere");
    Sandbox::new().ssearch("--history key").fails("no git repository");
}

fn deflated(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A repository whose one commit has the tree `11…`. Each object is named by one byte twenty times over.
fn forged(objects: &[(u8, &str, Vec<u8>)]) -> Sandbox {
    let sandbox = Sandbox::new();
    let commit = format!("tree {}\ncommitter A <a> 1 +0000\n\n\x1b[2J\n", "11".repeat(20));
    for (name, header, content) in [(0xcc, "commit", commit.into())].iter().chain(objects) {
        let header = if header.contains(' ') { format!("{header}\0") } else { format!("{header} {}\0", content.len()) };
        let path = format!("objects/{name:02x}/{}", format!("{name:02x}").repeat(19));
        sandbox.write(&path, deflated(&[header.as_bytes(), content].concat()));
    }
    sandbox.write("HEAD", "cc".repeat(20));
    sandbox
}

fn entry(mode_and_name: &str, object: u8) -> Vec<u8> {
    [mode_and_name.as_bytes(), &[0], &[object; 20]].concat()
}

#[test]
fn forged_objects_are_errors_and_their_text_stays_text() {
    forged(&[(0x11, "tree", entry("40000 d", 0x11))]).ssearch("--history key").fails("512 levels");
    let file = (0x11, "tree", entry("100644 f", 0x22));
    forged(&[file.clone(), (0x22, "blob 99999999999", b"key".into())]).ssearch("--rev HEAD key").fails("1 GiB");
    let wide = |name: u8| {
        (name, "tree", (b'a'..=b'z').flat_map(|letter| entry(&format!("40000 {}", letter as char), name + 1)).collect())
    };
    let mut bomb = Vec::from_iter((0x11..0x19).map(wide));
    bomb.push((0x19, "tree", Vec::new()));
    forged(&bomb).ssearch("--history key").fails("2 million");
    let shown =
        forged(&[file.clone(), (0x22, "blob", b"key".into())]).ssearch("--history --heading key").succeeds().text();
    assert!(shown.contains("[2J") && !shown.contains('\x1b'), "{shown:?}");

    // The pack's one object is a delta of itself.
    let sandbox = forged(&[file]);
    let pack = [&b"PACK\0\0\0\x02\0\0\0\x01\x72"[..], &[0x22; 20], &deflated(b"\0\0"), &[0; 20]].concat();
    let counts = Vec::from_iter((0..=255).flat_map(|first| u32::from(first >= 0x22).to_be_bytes()));
    let index = [&b"\xfftOc\0\0\0\x02"[..], &counts, &[0x22; 20], &[0; 4], &12u32.to_be_bytes(), &[0; 40]].concat();
    sandbox.write("objects/pack/a.pack", pack).write("objects/pack/a.idx", index);
    sandbox.ssearch("--history key").fails("circular");
}
