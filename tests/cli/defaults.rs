//! With no flag, a file is searched for the text that it holds, and a line has its own time.

use crate::sandbox::Sandbox;

#[test]
fn rotated_logs_are_searched_whole_whatever_an_index_holds() {
    let sandbox = Sandbox::new();
    sandbox.shell("mkdir d; echo ERROR new >d/log; { seq 999; echo ERROR old; } | gzip >d/log.1.gz").succeeds();
    for build in ["true", "ssearch -qU --build-index d", "ssearch -q --build-index d"] {
        sandbox.shell(&format!("{build}; ssearch -r ERROR d")).prints("d/log:ERROR new\nd/log.1.gz:ERROR old\n");
    }
    sandbox.ssearch("-rU ERROR d").prints("d/log:ERROR new\n");
    sandbox
        .shell_with_rg("ln -s $(which ssearch) grep; rg ERROR d; ./grep -r ERROR d")
        .prints(&"d/log:ERROR new\n".repeat(2));
}

#[test]
fn an_archive_is_opened_if_it_is_named_and_a_walk_counts_those_that_it_left() {
    let sandbox = Sandbox::new();
    sandbox.write("docs/a.md", "key\n").write("src/b.rs", "key\n");
    sandbox.shell("mkdir d; tar -czf d/a.tgz docs src; tar -cf d/b.tar src").succeeds();
    for filter in ["-g !docs", "-g *.rs", "--include=*.rs", "-t rust"] {
        sandbox.ssearch(&format!("-l {filter} key d/a.tgz")).prints("d/a.tgz{src/b.rs}\n");
        sandbox.ssearch(&format!("-rl --archives {filter} key d")).prints("d/a.tgz{src/b.rs}\nd/b.tar{src/b.rs}\n");
    }
    sandbox.shell("ssearch -l key <d/b.tar").prints("(standard input){src/b.rs}\n");
    sandbox.ssearch("-r key d").says("", "2 archives were not opened; give --archives", 1);
}

#[cfg(unix)]
#[test]
fn a_walk_reads_all_of_a_large_compressed_log_and_none_of_such_a_tarball() {
    let sandbox = Sandbox::new();
    let mut rng = fastrand::Rng::with_seed(1);
    sandbox.write("log", String::from_iter((0..80_000).map(|_| format!("key {}\n", rng.u64(..)))));
    for tool in ["xz", "zstd"].into_iter().filter(|tool| sandbox.has(tool, ".")) {
        let script = format!("mkdir -p d; {tool} -1 <log >d/log; tar -c log | {tool} -1 >d/tar; ssearch -rc key d");
        sandbox.shell(&script).prints("d/log:80000\nd/tar:0\n");
    }
}

#[test]
fn a_damaged_bzip2_header_is_an_error() {
    let sandbox = Sandbox::new();
    for at in [0, 6] {
        let script =
            format!("seq 999 | bzip2 >f; printf x | dd of=f bs=1 seek={at} conv=notrunc 2>/dev/null; ssearch 555 f");
        if sandbox.has("bzip2 --help 2>&1; true", "bzip2") {
            sandbox.shell(&script).fails("bzip2");
        }
    }
}

#[test]
fn zones_are_the_local_one_s_or_an_error() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "2025-03-01 14:05:00 CST up\n");
    sandbox
        .shell("TZ=CST6CDT,M3.2.0,M11.1.0 ssearch -q --since 2025-03-01T20:05Z --until 2025-03-01T20:06Z up f")
        .prints("");
    sandbox.shell("TZ=UTC ssearch -c --since 14:00 up f").prints("1\n");
    for flag in ["--since 2025-03-01T20:00Z", "--sort time"] {
        sandbox.shell(&format!("TZ=UTC ssearch {flag} up f")).fails("CST");
    }
    sandbox.shell("echo 1736000000 a | TZ=CET-1CEST ssearch --count-by hour a").prints("1\t2025-01-04T15\n");
}

#[test]
fn logs_merge_by_instant_in_the_hour_that_clocks_repeat() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a", "2025-11-02 01:10:00 n1\n2025-11-02 01:50:00 n2\n2025-11-02 01:05:00 n4\n2025-11-02 01:55:00 n5\n");
    sandbox.write("b", "2025-11-02T06:00:00Z n3\n");
    sandbox.shell("TZ=EST5EDT,M3.2.0,M11.1.0 ssearch -hoE --sort time n. a b | xargs").prints("n1 n2 n3 n4 n5\n");
}

#[test]
fn a_total_limit_counts_whole_records_and_a_field_may_be_named_for_the_time() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "2025-03-01 14:01:00 E\n a\n2025-03-01 14:01:00 E\n b\n");
    sandbox.ssearch("--records --sort time --max-total 1 E f").says("2025-03-01 14:01:00 E\n a\n", "1 record", 0);
    sandbox.write("f", r#"{"opened":"2025-03-01T08:00:00Z","closed":"2025-03-02T09:00:00Z"}"#);
    sandbox.ssearch("--count-by day o f").fails("--time-field");
    sandbox.ssearch("--time-field closed --count-by day o f").prints("1\t2025-03-02\n");
}

#[test]
fn tests_of_fields_take_durations_groups_and_common_spellings() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "level=info took=18ms n 5\nlevel=error took=1m2s n 1500\n");
    for test in ["took>1.5s", "took=62s", "level==error", "level=\"error\"", ".level!~^i", "$1>1000"] {
        sandbox.ssearch(&format!(r"-Ec --where {test} n.(\d+) f")).prints("1\n");
    }
    sandbox.ssearch("--where took>1000 n f").fails("took>1000ms");
    sandbox.ssearch("--where tok>1s n f").says("", "include level, took", 1);
}
