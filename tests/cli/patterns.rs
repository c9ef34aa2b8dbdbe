//! Regular expressions: bad ones, costly ones, and the command under grep's names.

use crate::sandbox::{SSEARCH, Sandbox, numbers};

#[test]
fn a_bad_pattern_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "a\n").write("list", "a\nb[\n");
    for (args, cause) in [
        ("-E a(", "bad pattern 'a(': Unmatched ("),
        (r"-G a\{1", r"Unmatched \{"),
        ("-E a{2,1}", "Invalid content"),
        ("-E a{32768}", "too big"),
        ("-E ((a{999}){999}){999}", "too big"),
        (r"-E (a)\2", "Invalid back reference"),
        ("-E [z-a]", "Invalid range end"),
        ("-E -f list", "list: line 2: bad pattern 'b['"),
        ("-E a --not (", "bad pattern '('"),
        ("-Pw a)(b", "unmatched closing parenthesis"),
        ("-E --algo kmp a", "kmp cannot search for regular expressions"),
        ("-E --hex 61", "exact strings"),
    ] {
        sandbox.ssearch(&format!("{args} f")).fails(cause);
    }
    sandbox.ssearch(r"-E [\d]+ f").says("", "give -P", 1);
}

#[test]
fn the_limits_of_nesting_and_counts() {
    let sandbox = Sandbox::new();
    sandbox.write("f", format!("{}\nb\n", "a".repeat(32_767)));
    let nested = |depth: usize| format!("-Eo {}b{} f", "(c|".repeat(depth), ")+".repeat(depth));
    sandbox.ssearch(&nested(1000)).prints("b\n");
    sandbox.ssearch(&nested(1001)).fails("1,000 deep");
    sandbox.ssearch("-Ec ^a{32767}$ f").prints("1\n");
}

#[test]
fn a_backtracker_that_gives_up_says_so_after_the_lines_before() {
    let sandbox = Sandbox::new();
    sandbox.write("f", format!("aa\n{}b\naa\n", "a".repeat(80)));
    sandbox.ssearch(r"-Pn ^(a|aa)+(?!.) f").says("1:aa\n", "f: exceeded PCRE's backtracking limit", 2);
}

#[test]
fn a_byte_that_is_not_utf8_matches_as_in_a_string() {
    let sandbox = Sandbox::new();
    sandbox.write("f", b"x\xc3\xa9\n\xc3\xa9\xc3\n\xc3\n").write("plain", b".\xc3").write("hard", b"(.)\\1?\xc3");
    sandbox.ssearch("-UEc -f plain f").prints("2\n");
    sandbox.ssearch("-UEc -f hard f").prints("2\n");
}

#[test]
fn back_references_on_costly_lines() {
    let sandbox = Sandbox::new();
    sandbox.write("f", b"\x93the the\x94\n").ssearch(r"-Ec \b(\w+)\s\1\b f").prints("1\n");
    sandbox.write("f", "alpha,bravo,charlie,delta,echo,foxtrot,golf,hotel\nkilo,lima,lima\n");
    sandbox.ssearch(r"-Eo ^([a-z]+,?)+,\1$ f").prints("kilo,lima,lima\n");
    sandbox.write("f", format!("x='{}'\n", "QUJD".repeat(300_000))).ssearch(r#"-EO (["']).*\1 f"#).prints("2\n");
}

#[test]
fn a_perl_pattern_means_what_it_means_to_pcre2() {
    let sandbox = Sandbox::new();
    let long = format!("\"{}\"\n", "QUJD".repeat(400_000));
    let cases: [(&str, &str, &[u8]); 12] = [
        ("-P", r"[\x9\d]", b"5\n"),
        ("-Px", r"(*UCP)\w+", b"word\ntwo words\n"),
        ("-Pw", r"(*UCP)(?x) a # note", b"a b\nab\n"),
        ("-Px", r"(?x) a # note", b"a\r\nab\n"),
        ("-Pw", r"\Q-a", b"-a\n-ab\n"),
        ("-Pz", "(?^m)a$", b"a\nb\0"),
        ("-Pi", "=[[:upper:]]$", "=é\n=1\n".as_bytes()),
        ("-Pi", r"\Q[:upper:]", b"[:UPPER:]\na\n"),
        ("-P", "a[[:^digit:]]", "a٣\na3\n".as_bytes()),
        ("-P", ".*error", b"\xbb error\n"),
        ("-UP", "^a.$", b"a\r\nabc\r\n"),
        ("-P", r#""(?:[^"\\]|\\.)*""#, long.as_bytes()),
    ];
    for (flags, pattern, text) in cases {
        assert_eq!(sandbox.run(SSEARCH, &[flags, "-c", "--", pattern], text).text(), "1\n", "{flags} {pattern}");
    }
}

#[test]
fn an_empty_match_has_a_place() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "abc\n").ssearch("--column -E ;?$ f").prints("1:4:abc\n");
    let spans = sandbox.ssearch("--json -E b* f").json()[1]["data"]["submatches"].clone();
    let spans = spans.as_array().unwrap().iter().map(|span| format!("{}-{}", span["start"], span["end"]));
    assert_eq!(Vec::from_iter(spans), ["0-0", "1-2", "3-3"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_keeps_a_matched_cr_outside_the_colour_and_gets_no_c1_control() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "ab\r\n").write("g", "a\u{9b}m");
    if sandbox.has("script", "util-linux") {
        sandbox
            .shell("script -qec 'ssearch --color -E b.* f' /dev/null")
            .prints("a\x1b[01;31m\x1b[Kb\x1b[m\x1b[K\r\r\n");
        sandbox.shell("NO_COLOR=1 script -qec 'ssearch -O --window 9 a g' /dev/null").prints("0:a\\xc2\\x9bm\r\n");
    }
}

#[test]
fn a_long_list_and_an_index() {
    let sandbox = Sandbox::new();
    let list: String = (0..3000).map(|number| format!("^{}[0-9]7$\n", 5000 + number)).collect();
    sandbox.write("f", numbers(600_000) + "late   comer\n").write("list", list + r"\(e\) .*\1");
    sandbox.ssearch("-Gc -f list f").prints("10001\n");
    sandbox.ssearch("--build-index f").succeeds();
    let run = sandbox.ssearch("--require-index --stats -Ein (EARLY|LATE).+COMER f");
    assert_eq!(run.text(), "600001:late   comer\n");
    assert!(run.statistic("bytes skipped") > 3_000_000);
}

#[cfg(unix)]
#[test]
fn under_its_names_it_is_gnu_grep() {
    let sandbox = Sandbox::new();
    sandbox
        .write("f", b"\xef\xbb\xbfa+\naa\r\n\xc3\xa9\na\xff\naa\n")
        .write("list", "a\n[\n\\(\n")
        .write("bin/.keep", "");
    std::os::unix::fs::symlink(SSEARCH, sandbox.path("bin/grep")).unwrap();
    let scripts = [
        r"grep -n 'a\+$' f; grep -c ^a f; grep -Ec 'a+' f; grep -Fc 'a+' f",
        "grep a f; grep -o a. f; grep -I a f; grep -a a f",
        "grep -c ^.$ f; LC_ALL=C grep -c ^..$ f; LC_ALL=C grep a f",
        "grep -f list f; grep -e '[[:foo:]]' f; grep -E -F a f; grep a missing",
        "grep; grep -A x a f; grep -m x a f; grep --nope; grep -e; grep --count=1 a; grep -Q",
        "GREP_COLOR=36 grep --color=always aa f",
    ];
    for script in scripts.iter().filter(|_| sandbox.has("grep", "(GNU grep) 3.")) {
        let [ours, theirs] = ["PATH=$PWD/bin:$PATH", ":"].map(|setting| sandbox.shell(&format!("{setting}; {script}")));
        assert_eq!((ours.text(), ours.stderr, ours.status), (theirs.text(), theirs.stderr, theirs.status), "{script}");
    }
}

/// `--algo dfa` takes none of the shortcuts, so it is the reference for each.
#[test]
fn snippets_back_references_and_long_alternations_agree_with_the_plain_engines() {
    let sandbox = Sandbox::new();
    let mut rng = fastrand::Rng::with_seed(5);
    let pieces: [&[u8]; 14] = [
        b"ab",
        b"ab",
        b"a",
        b"b",
        b"B",
        b" ",
        b" ",
        b"cc",
        b"--------",
        "é".as_bytes(),
        b"\xff",
        b"\n",
        b"\n",
        b"\r\n",
    ];
    sandbox.write("f", Vec::from_iter((0..6000).flat_map(|_| rng.choice(pieces).unwrap().to_vec())));
    let words =
        Vec::from_iter((1..30).map(|number| format!("{number:b}").replace('0', "a").replace('1', "b") + "c")).join("|");
    let snippets = [".{0,9}(a|abc).{0,8}", "[^c]{0,12}b+", r"\bab[^-]{0,20}", r"\w{0,8}(c|c a)\W{0,8}", ".{0,30}é$"];
    let back_references = [r"\b([a-z]+) \1\b", r"^(a|b)+ ?\1", r"(a)?(b|c)\2\1$", r"\<(.)\1\B", r"(a*)*c\1"];
    for pattern in snippets.into_iter().chain(back_references).chain([&*words]) {
        for flags in ["-nob", "-nobi", "-cw", "-cU"] {
            let [quick, plain] = ["auto", "dfa"]
                .map(|algorithm| sandbox.run(SSEARCH, &["-E", flags, "--algo", algorithm, pattern, "f"], b""));
            assert_eq!((quick.text(), quick.status), (plain.text(), plain.status), "{flags} {pattern}");
        }
    }
}

#[test]
fn a_plain_perl_pattern_has_the_words_and_cases_of_any_other() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "m²\nlımıt\n");
    for args in ["-Pwc m", "-Pwc [m]", "-Pic LIMIT", "-Pic [L]IMIT"] {
        assert_eq!(sandbox.ssearch(&format!("{args} f")).text(), "0\n", "{args}");
    }
}

#[test]
fn to_perl_only_the_last_cr_of_a_line_is_its_end() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "a\rb$\r\n");
    let patterns =
        [(r"a\Nb", 1), ("(?m)^b", 0), ("(?m)a$", 0), ("(?-s)a.b", 1), (r"b\$$", 1), (r"[$]\Z", 1), (r"\Q$\E\r$", 1)];
    for (pattern, count) in patterns {
        assert_eq!(sandbox.ssearch(&format!("-Pc {pattern} f")).text(), format!("{count}\n"), "{pattern}");
    }
    sandbox.ssearch("-Pxc a.b[$] f").prints("1\n");
}

#[test]
fn a_match_across_lines_is_reported_from_a_later_line() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "id:\n 7\n 8\nid:\n 9\n");
    let search = |flags: &str| sandbox.ssearch(&format!(r"-P --multiline {flags} (id):\n\s\K\d f"));
    search("-no").prints("2:7\n5:9\n");
    search("--count-matches").prints("2\n");
    search("--passthru --replace $1").prints("id:\n id\n 8\nid:\n id\n");
}

#[test]
fn passing_through_a_binary_file_gives_the_notice() {
    Sandbox::new().write("f", "one\n\0two\n").ssearch("--passthru one f").says("", "binary file matches", 0);
}
