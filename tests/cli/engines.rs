//! `--explain`, `--compare` and `--stats`, with the textbook's answers.

use crate::sandbox::{Sandbox, numbers};

#[track_caller]
fn explains(args: &str, line: &str) {
    let text = Sandbox::new().ssearch(&format!("--explain {args}")).succeeds().text();
    assert!(text.lines().any(|shown| shown.split_whitespace().eq(line.split_whitespace())), "{text}");
}

#[test]
fn tables() {
    explains("--algo bm ABYXCDBYX", "good-suffix shifts: 17 16 15 14 13 8 11 10 1");
    explains("--algo bm bacaba", "good-suffix shifts: 9 8 7 6 3 1");
    explains("--algo bm nekjq", "good-suffix shifts: 9 8 7 6 1");
    explains("--algo bm nekjq", "e 3");
    explains("--algo kmp ababaca", "failure table: 0 0 1 2 3 0 1");
    explains("--algo dfa aab", "2 2 3 0");
    explains("--algo simd needle", "3 d");
}

#[test]
fn narrowing() {
    Sandbox::new().write("f", "fobarfoofboofoo").ssearch("--explain --algo narrow foo f").prints(
        "start: 13 candidates: 0 1 2 3 4 5 6 7 8 9 10 11 12\n\
         step 0 'f': 4 candidates: 0 5 8 12\n\
         step 1 'o': 3 candidates: 0 5 12\n\
         step 2 'o': 2 candidates: 5 12\n",
    );
}

#[cfg(unix)]
#[test]
fn compare_runs_every_engine_on_a_pipe() {
    let text = Sandbox::new().shell("printf ababababa | ssearch --compare aba").succeeds().text();
    for algorithm in ssearch::Algorithm::ALL {
        assert!(text.lines().any(|row| row.starts_with(algorithm.name()) && row.ends_with(" 4")), "{text}");
    }
}

#[cfg(unix)]
#[test]
fn statistics_name_the_engine_and_the_work() {
    let sandbox = Sandbox::new();
    let text = numbers(1000);
    let run = sandbox.write("f", &text).shell("SSEARCH_SIMD=portable ssearch --stats --algo kmp -j3 -c 99 f");
    assert!(run.stderr.starts_with("engine: kmp\nvector width: portable\nthreads: 3\nindex: none"), "{}", run.stderr);
    assert_eq!(["bytes read", "bytes skipped", "matches"].map(|name| run.statistic(name)), [text.len() as u64, 0, 19]);
    sandbox.shell("SSEARCH_SIMD=mmx ssearch 1 f").fails("SSEARCH_SIMD");
}

#[cfg(unix)]
#[test]
fn an_early_answer_ends_the_reading() {
    let sandbox = Sandbox::new();
    sandbox.write("f", numbers(3_000_000));
    for flag in ["-q", "-l", "-m2", "-O -m2"] {
        assert!(sandbox.ssearch(&format!("--stats -j1 {flag} 77 f")).statistic("bytes read") < 1 << 20, "{flag}");
        sandbox.shell(&format!("yes 77 | ssearch {flag} 77")).succeeds();
    }
}

#[test]
fn blank_lines_are_the_same_to_every_algorithm() {
    let sandbox = Sandbox::new();
    for text in ["\n", "\r", "\r\n\n\r\r\na\n\n\n\0\0\r\n\r", "a\n\r\nb\n", "\0a\0\0"] {
        sandbox.write("f", text);
        for flags in ["-c", "-nb", "-Uc", "-zc", "-vn", "-c --chunk-size 1", "-n --chunk-size 2 --no-mmap"] {
            let output = |algorithm| {
                let args = format!("-ax --regexp= {flags} --algo {algorithm} f");
                let run = sandbox.ssearch(&format!("--stats {args}"));
                assert!(run.status < 2 && run.stderr.starts_with("engine: naive") == (algorithm == "naive"), "{run:?}");
                (run.stdout, run.status)
            };
            assert_eq!(output("auto"), output("naive"), "{flags} in {text:?}");
        }
    }
}
