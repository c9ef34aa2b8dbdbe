//! Under the name `rg`, beside ripgrep itself.

use fastrand::Rng;

use crate::sandbox::{SSEARCH, Sandbox, numbers};

fn linked() -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    sandbox.shell("mkdir bin; ln -s $(which ssearch) bin/rg").succeeds();
    let link = sandbox.path("bin/rg").to_str().unwrap().to_owned();
    (sandbox, link)
}

fn text(rng: &mut Rng, pieces: &[&[u8]]) -> Vec<u8> {
    (0..rng.usize(..60)).flat_map(|_| rng.choice(pieces).unwrap().to_vec()).collect()
}

const PIECES: &[&[u8]] = &[b"ant", b"Bee", b"b", b" ", b"  ", b"\n", b"\n", b"12", b"_", "é".as_bytes()];
const PATTERNS: &[&str] =
    &["ant", "a|ant", r"(\w+) (\d+)", "^b", "e+$", r"\bb\b", "(?i)bee", r"\p{L}{4}", "t.*?1", ".{0,9}(b|b ).{0,8}"];

#[test]
fn seeded_trees_and_flags_give_ripgreps_bytes() {
    const NAMES: &[&str] = &["a.rs", "b.c", ".hidden", "x/a.rs", "x/y/c.md", "x/.h/b.c", "z/b.c", "z/n.log"];
    const RULES: &[&[u8]] =
        &[b"*.c\n", b"!b.c\n", b"/x\n", b"y/\n", b"!.hidden\n", b"**/a.*\n", b"", b"", b"", b"", b"", b"", b"", b""];
    const FLAGS: &[&str] = &[
        "-n",
        "-i",
        "-S",
        "-w",
        "-o",
        "-c",
        "-l",
        "-b",
        "-C1",
        "-m2",
        "-u",
        "-uu",
        "-.",
        "-trust",
        "-Tc",
        "-g*.c",
        "-g!x",
        "-d2",
        "-r<$1>",
        "-M20",
        "-P",
        "--column",
        "--heading",
        "--trim",
        "--vimgrep",
        "--color=always",
        "--no-require-git",
        "--count-matches",
        "--files-without-match",
    ];
    let mut rng = Rng::with_seed(1);
    for _ in 0..12 {
        let (sandbox, link) = linked();
        if !sandbox.has("rg", "ripgrep 15.") {
            return;
        }
        for name in NAMES {
            sandbox.write(&format!("t/{name}"), text(&mut rng, PIECES));
        }
        for name in ["t/.gitignore", "t/x/.ignore", "t/z/.rgignore"] {
            sandbox.write(name, (0..3).flat_map(|_| rng.choice(RULES).unwrap().to_vec()).collect::<Vec<_>>());
        }
        if rng.bool() {
            sandbox.write("t/.git/HEAD", "");
        }
        for _ in 0..20 {
            let mut args = rng.choose_multiple(FLAGS.iter().copied(), 3);
            args.extend(["--sort=path", rng.choice(PATTERNS).unwrap(), "t"]);
            let [ours, theirs] = [&link, "rg"].map(|program| sandbox.run(program, &args, b""));
            assert_eq!(
                (ours.text(), ours.stderr, ours.status),
                (theirs.text(), theirs.stderr, theirs.status),
                "{args:?}"
            );
        }
    }
}

#[test]
fn replacing_each_match_by_itself_gives_the_input_back() {
    let (sandbox, link) = linked();
    let mut rng = Rng::with_seed(2);
    let pieces = [PIECES, &[b"\r\n", b"\xff", b"\0", b"$1"]].concat();
    for round in 0..150 {
        let input = [text(&mut rng, &pieces), b"\n".into()].concat();
        let pattern = rng.choice([PATTERNS, &["b*", "", "$", r"\s+"]].concat()).unwrap();
        let chunk_size = format!("--chunk-size={}", rng.choice([1, 7, 4096]).unwrap());
        let source = if rng.bool() { "-" } else { "f" };
        let args = [
            "-a",
            "--passthru",
            "-r",
            "$0",
            rng.choice(["-N", "-U", "-P", "-i"]).unwrap(),
            &chunk_size,
            "-e",
            pattern,
            source,
        ];
        assert_eq!(sandbox.write("f", &input).run(&link, &args, &input).stdout, input, "round {round}: {args:?}");
    }
}

#[test]
fn a_match_across_the_blocks_of_an_index_is_found() {
    let sandbox = Sandbox::new();
    sandbox
        .write("t/f", format!("opening\n{}closing\n", "x\n".repeat(40_000)))
        .ssearch("-q --build-index t")
        .succeeds();
    sandbox.ssearch(r"--require-index --multiline -rc -E opening\n(x\n)*closing t").prints("t/f:1\n");
}

#[test]
fn a_nul_withholds_the_lines_of_its_window_for_every_chunk_size() {
    let (sandbox, link) = linked();
    sandbox.write("f", format!("key 1\n{}key 2\n{}\0", "-\n".repeat(40_000), "-\n".repeat(4000)));
    for flags in [&[][..], &["--chunk-size=100"], &["--chunk-size=100", "--no-mmap"]] {
        sandbox
            .run(&link, &[&["key", "f"], flags].concat(), b"")
            .prints("key 1\nbinary file matches (found \"\\0\" byte around offset 88012)\n");
    }
}

#[test]
fn an_index_moves_no_nul() {
    let (sandbox, link) = linked();
    let filler = |lines| "-\n".repeat(lines);
    for (number, before) in [10, 8189, 40_000, 300_000].into_iter().enumerate() {
        sandbox.write(&format!("d/{number}a"), format!("key 1\n{}\0{}key 2\n", filler(before), filler(90_000)));
        sandbox.write(&format!("d/{number}b"), format!("{}key 3\n{}", filler(before), filler(200_000)));
    }
    for kind in ["ngram", "suffix"] {
        sandbox.shell(&format!("rm -rf indexes; ssearch --build-index={kind} d")).succeeds();
        for path in ["d", "d/0a", "d/2a", "d/3a", "d/3b"] {
            let [indexed, scanned] =
                ["--require-index", "--no-index"].map(|flag| sandbox.run(&link, &[flag, "-n", "key ", path], b""));
            assert_eq!(indexed.text(), scanned.succeeds().text(), "{kind}, {path}");
        }
    }
}

#[test]
fn a_preprocessor_gets_the_path_untouched_and_its_failure_names_the_file() {
    let sandbox = Sandbox::new();
    sandbox.write("a; $(b) c", "key\n").run(SSEARCH, &["--pre", "rev", "yek", "a; $(b) c"], b"").prints("yek\n");
    sandbox.write("f", "key\n").ssearch("--pre false key f").fails("f: the command false failed");
}

#[test]
fn debug_says_why_a_file_was_skipped_and_why_no_index_was_used() {
    let (sandbox, link) = linked();
    sandbox.write("t/.ignore", "*.log\n").write("t/a.log", "key\n").write("t/b", "key\n");
    let said = sandbox.run(&link, &["--debug", "key", "t"], b"").stderr;
    assert!(said.contains("the rule *.log in t/.ignore") && said.contains("no index covers the path"), "{said}");
}

#[test]
fn an_index_changes_nothing_that_is_said_of_binary_files() {
    let sandbox = Sandbox::new();
    let late = [numbers(20_000), "\0".into()].concat();
    sandbox.write("t/early", "\0").write("t/late", late).write("t/text", numbers(50_000)).write("t/with", "finch\n");
    sandbox.ssearch("-q --build-index t").succeeds();
    for index in ["--no-index", "--require-index"] {
        sandbox.shell_with_rg(&format!("rg {index} --files-without-match finch t")).prints("t/text\n");
        sandbox.shell_with_rg(&format!("rg {index} -c --include-zero finch t")).prints("t/text:0\nt/with:1\n");
    }
}

#[test]
fn ignore_files_may_be_pipes_and_hold_any_bytes() {
    let sandbox = Sandbox::new();
    sandbox.write("a/x.o", "k\n").write("b/y.o", "k\n").write("b/y.c", "k\n").write("b/.ignore", b"# \xe9\n");
    sandbox.shell_with_rg("rg -l --ignore-file <(echo '*.o') k a b").prints("b/y.c\n");
}

#[test]
fn encodings_are_decoded_whatever_the_text_holds() {
    let sandbox = Sandbox::new();
    sandbox.write("wide", b"\xff\xfe\0\0\n\0o\0k\0\n\0").write("latin", b"d\xe9j\n");
    sandbox.shell_with_rg("rg -a ok wide; rg -E utf8 d.j latin").prints("ok\nd\u{fffd}j\n");
}

#[test]
fn passing_through_stops_at_the_first_gap() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "a\nb\nb\nc\nb\nd\n");
    for split in ["", "--chunk-size 1", "--chunk-size 1 --no-mmap"] {
        sandbox.shell_with_rg(&format!("rg {split} --stop-on-nonmatch --passthru b f")).prints("a\nb\nb\nc\n");
    }
}

#[test]
fn a_limit_ends_a_search_across_lines_where_every_line_matches() {
    let run = Sandbox::new().write("f", "ok\n".repeat(99_000)).shell(r"ssearch -P --multiline --stats -m2 'ok\n' f");
    assert_eq!((&*run.text(), run.statistic("bytes read")), ("ok\nok\n", 6));
}

#[test]
fn a_pattern_that_would_take_too_much_memory_is_refused() {
    let run = Sandbox::new().shell_with_rg(r"echo a | rg '(\w{90}){90}'");
    assert!(run.status == 2 && run.stderr.contains("regex parse error"), "{run:?}");
}

#[test]
fn types_links_and_counts_of_searches_are_ripgreps() {
    let sandbox = Sandbox::new();
    sandbox.write("t/a", "ox ox\n").write("t/b", "\0");
    if sandbox.has("rg", "ripgrep 15.2") {
        for script in [
            "rg --type-list",
            "rg -Ho --color always --hyperlink-format vscode ox t/a",
            "rg --json ox t | tail -1 | grep -o 'searches\":[0-9]*'",
        ] {
            sandbox.shell_with_rg(script).prints(&sandbox.shell(script).succeeds().text());
        }
    }
}

#[test]
fn clients_get_ripgrep_s_silence_and_exit_status() {
    let sandbox = Sandbox::new();
    sandbox.write("t/big", "key\n".repeat(200_000)).write("t/a", "ab\n");
    sandbox.shell_with_rg("set -o pipefail; rg key t/big | head -1").prints("key\n");
    sandbox.shell_with_rg("RIPGREP_CONFIG_PATH=missing rg --no-messages ab t/a").prints("ab\n");
    sandbox.shell_with_rg("rg -V | wc -l").prints("1\n");
    sandbox.shell_with_rg("rg -P -e '(a)x' -e '(b)' -r '[$2]' t/a").prints("a[b]\n");
    sandbox
        .shell_with_rg("ssearch -q --build-index t; for f in indexes/*/*.catalogue; do echo >$f; done; rg ab t")
        .prints("t/a:ab\n");
    sandbox.shell_with_rg("rg --sortr path -m1 . t").prints("t/big:key\nt/a:ab\n");
}

#[test]
fn a_list_of_files_comes_before_the_walk_ends() {
    let sandbox = Sandbox::new();
    // Following these links finds 2^40 files.
    let links = "for n in {1..40}; do mkdir d$n; echo >d$n/a; ln -s ../d$((n + 1)) d$n/x; ln -s ../d$((n + 1)) d$n/y; done; mkdir d41";
    sandbox.shell(links).succeeds();
    sandbox.shell_with_rg("rg -L --files d1 2>&- | head -1; rg -Lq --files d1 2>&-").prints("d1/a\n");
}

#[test]
fn dense_matches_and_dense_literals_across_lines() {
    let (sandbox, rg) = linked();
    let text = "ab\ncd\n;\n\né1\nz;\n".repeat(3000);
    let search = |args: &[&str]| sandbox.run(&rg, &[&["-U"], args].concat(), text.as_bytes());
    // The first is one-pass, and the second is not.
    for pattern in [r"(\w+)\n(\w+)", r"(\w+|x)\n(\w+)"] {
        search(&["--count-matches", pattern]).prints("6000\n");
        search(&["-o", "-r", "$2$1", pattern]).prints(&"cdab\nzé1\n".repeat(3000));
    }
    search(&["-r", " ", r"\n"]).prints(&format!("{}\n", text.replace('\n', " ")));
}

#[test]
fn every_replacement_of_a_line_is_made_coloured_and_counted() {
    let (sandbox, rg) = linked();
    let search = |args: &[&str]| sandbox.run(&rg, &[&["-r", "X", "a"], args].concat(), b"a b a\nb\n");
    search(&["-A1"]).prints("X b X\nb\n");
    search(&["-M2"]).prints("[Omitted long line with 2 matches]\n");
    assert_eq!(search(&["--color=always"]).text().matches("\x1b[31mX").count(), 2);
}

#[test]
fn a_match_across_lines_sees_the_text_before_it() {
    let (sandbox, rg) = linked();
    sandbox.run(&rg, &["-U", "-no", r"\b[^ ]."], b"abcd\n e\n").prints("1:ab\n2: \n");
    sandbox.run(&rg, &["-U", "-no", r"^a\n?"], b"aa\n").prints("1:a\n");
}

#[test]
fn only_the_replacements_are_printed_each_on_one_line() {
    let (sandbox, rg) = linked();
    let search = |args: &[&str]| sandbox.run(&rg, args, "a=1 b=\nnone\né=22\n".as_bytes());
    search(&["-no", r"(\w)=(?P<n>\d*)", "-r", "$n"]).prints("1:1\n1:\n3:22\n");
    search(&["-o", r"(a|é)=(\d+)", "-r", "$2$1\n"]).prints("1a\n22é\n");
}

#[test]
fn what_ripgrep_16_added_works() {
    let sandbox = Sandbox::new();
    sandbox.write("d/a1.c", "key 1\nkey 2\n").write("d/b c", "key\n").write("d/e.toml", "key\n");
    sandbox.write("lines", "d/b c\r\n\nd/a1.c\n").write("nuls", "d/e.toml\0").write("none", "");
    for name in ["rg", "ssearch -r"] {
        let search = |args: &str| sandbox.shell_with_rg(&format!("{name} {args}"));
        search("-l --in lines --in0 - key <nuls").prints("d/b c\nd/a1.c\nd/e.toml\n");
        search("--in none key").says_nothing("", 1);
        search("-l --glob-not '*.toml' --glob-not '*c' -g 'b*' key d").prints("d/b c\n");
        search("-l -g 'a[[:digit:]].c' key d").prints("d/a1.c\n");
        search("--max-bytes 9 -n 'key' d/a1.c").prints("1:key 1\n2:key\n");
    }
    sandbox.shell_with_rg("rg -l -G '*.toml' -G '*.c' key d; yes | rg -c --max-bytes 1K y").prints("d/b c\n512\n");
    sandbox.shell("ssearch -q --build-index d; ssearch --require-index -x --max-bytes 3 key d/a1.c").prints("key\n");
    sandbox.ssearch("--in nuls key").fails("NUL");
    sandbox.ssearch("--max-bytes 3 key --replace x --write d/a1.c").fails("--max-bytes");
    let zed = sandbox
        .shell_with_rg("rg -nH --color always --hyperlink-format zed key 'd/b c'; rg --generate complete-nushell")
        .text();
    assert!(zed.contains("zed://file/") && zed.contains("export extern rg"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_variable_gives_the_number_of_threads_unless_a_flag_does() {
    let sandbox = Sandbox::new();
    if sandbox.has("strace", "strace") {
        let threads = |flag: &str| {
            let script = format!(
                "seq 3000000 >f; RIPGREP_THREADS=5 strace -fe clone,clone3 rg {flag} -c 7 f 2>&1 | grep -c 'CLONE_THREAD'"
            );
            sandbox.shell_with_rg(&script).text()
        };
        assert_eq!([threads(""), threads("-j3")], ["4\n", "2\n"]);
    }
}
