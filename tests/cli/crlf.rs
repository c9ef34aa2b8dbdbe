//! A file with CRLF gives the answer of the same file with LF.

use crate::sandbox::{SSEARCH, Sandbox};

const BY_LINES: &[&str] =
    &["a.*", r"\s$", "^.{3}$", "[^a]$", "$", r"(\w+)(.*)", r"\B", "b ?$|^$", r"(a)(.*)\1", "a[^x]+", r"\W", "é."];
const ACROSS_LINES: &[&str] =
    &[r"a\nb", r"a.*\n(.*)", r"\s+$", "a[^x]b", r"\n+", r"b\s\S", r"(a)\n+\1", r"^\n", "a[^b]{2}", r"$\n?a", r"\W*b"];
const PERL_ONLY: &[&str] = &[r"(?<=a\n)b", r"a(?=\nb)", r"a[^\n]*", r"(?s)a.+?b", "\\Qa\nb\\E", r"a[ \n]*b", r"a\Z"];

fn twins(seed: u64) -> Sandbox {
    let mut rng = fastrand::Rng::with_seed(seed);
    let text = String::from_iter((0..4000).map(|_| rng.choice(["a", "a", "b", " ", "é", "\n", "\n"]).unwrap()));
    let sandbox = Sandbox::new();
    sandbox.write("lf", &text).write("crlf", text.replace('\n', "\r\n"));
    sandbox
}

#[track_caller]
fn assert_same(sandbox: &Sandbox, args: &[&str]) {
    let [lf, crlf] = ["lf", "crlf"].map(|file| sandbox.run(SSEARCH, &[args, &[file]].concat(), b""));
    assert!(lf.status < 2 && crlf.status == lf.status, "{args:?}: {}", crlf.stderr);
    assert!(lf.text() == crlf.text().replace("\r\n", "\n"), "{args:?}");
    assert!(!args.contains(&"-o") || args.contains(&"--multiline") || !crlf.text().contains('\r'), "{args:?}");
}

#[test]
fn every_syntax_selects_and_replaces_the_same() {
    let sandbox = twins(1);
    for report in [&["-c"][..], &["-n", "-o"], &["--replace", "<$0|$1>"], &["--count-matches", "--chunk-size=500"]] {
        for syntax in ["-E", "-P"] {
            BY_LINES.iter().for_each(|pattern| assert_same(&sandbox, &[report, &[syntax, pattern]].concat()));
            let extra = if syntax == "-P" { PERL_ONLY } else { &[] };
            for pattern in ACROSS_LINES.iter().chain(extra) {
                assert_same(&sandbox, &[report, &["--multiline", syntax, pattern]].concat());
            }
        }
        for others in [&["-k1", "aab"][..], &["--mismatches=1", "aab"], &[""], &["--multiline", "a\nb"]] {
            assert_same(&sandbox, &[report, others].concat());
        }
    }
    assert_same(&sandbox, &["--window=3", "-o", "b"]);
}

#[test]
fn a_needle_that_names_the_return_sees_it_and_the_others_do_not() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "a\r\nb\nc\rd\r\n");
    for args in [r"-Ec \r$", r"-Pc \x0d$", r"-Ec -e ^a$ -e c\r", "-Ec ^c.d$|b", "-UEc ^.+[^a-z]$"] {
        sandbox.ssearch(&format!("{args} f")).prints("2\n");
    }
    sandbox.ssearch("-Pc (*ANYCRLF)(?m)c$ f").prints("1\n");
}

#[test]
fn backslash_d_is_a_digit_but_under_grep_s_name() {
    let script = r"ln -s $(which ssearch) grep; for p in ssearch ./grep; do echo v1 vd | $p -Eo 'v\d'; done";
    Sandbox::new().shell(script).prints("v1\nvd\n");
}
