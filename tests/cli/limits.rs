//! The stated limits, and memory that does not grow with the input. Each runs under a cap on its data.
#![cfg(target_os = "linux")]

use crate::sandbox::{Run, Sandbox};

fn capped(megabytes: usize, script: &str) -> Run {
    Sandbox::new().shell(&format!("ulimit -d {}; {script}", megabytes << 10))
}

#[test]
fn a_needle_over_the_limit() {
    capped(32, "truncate -s 65M n; ssearch --needle-file n /dev/null").fails("64 MiB");
    capped(300, "ssearch --needle-file /dev/zero /dev/null").fails("64 MiB");
    capped(300, "ssearch -sf /dev/zero /dev/null").fails("64 MiB");
}

#[test]
fn a_list_over_the_limit() {
    capped(32, "truncate -s 2G list; ssearch -f list /dev/null").fails("1 GiB");
    capped(300, "yes k | ssearch -f - /dev/null").fails("10 million");
}

#[test]
fn a_table_over_the_limit() {
    let sandbox = Sandbox::new();
    sandbox.write("n", (0..=255).cycle().take(2 << 20).collect::<Vec<u8>>());
    sandbox.shell("ulimit -d 65536; ssearch --algo dfa --needle-file n n").fails("1 GiB");
    sandbox.ssearch("--needle-file n n").prints("0\n");
}

#[test]
fn running_out_of_memory_is_an_error() {
    capped(32, "ssearch -a k </dev/zero").fails("out of memory");
}

#[test]
fn a_long_line_is_not_held() {
    let line = "{ head -c 200M /dev/zero | tr '\\0' x; printf key; } | ssearch -j2";
    capped(64, &format!("{line} -O key")).prints("209715200\n");
    capped(64, &format!("{line} -c key")).prints("1\n");
    capped(64, &format!("{line} --window 2 key")).prints("xxkey\n");
}

#[test]
fn dense_hits_wait_for_a_slow_reader() {
    capped(64, "yes aaaaaaa | head -c 16M >f; ssearch -j2 -O a f | { sleep 0.5; wc -l; }").prints("14680064\n");
}

#[test]
fn offsets_past_4_gib() {
    capped(64, "truncate -s 4294967295 f; printf key >>f; ssearch -j2 -O --range 4095M.. key f").prints("4294967295\n");
}

#[test]
fn many_threads_and_few_open_files() {
    let sandbox = Sandbox::new();
    sandbox.write("one", "filler\n".repeat(50_000) + "key\n");
    sandbox.shell("mkdir -p d/{1..20}/{1..10}; for below in d/*/*; do ln one $below/f; done").succeeds();
    for (limit, flags) in [(6, ""), (12, "--no-mmap"), (40, ""), (40, "--no-mmap"), (100, "--gitignore")] {
        sandbox.shell(&format!("(ulimit -n {limit}; ssearch -j32 {flags} -rl key d) | wc -l")).prints("200\n");
    }
}

#[test]
fn many_threads_and_little_address_space() {
    let script = "seq 6000000 >f; for limit in 70000 100000 130000 250000; do
                      (ulimit -v $limit; ssearch -j32 -n 77 f) | cmp - <(ssearch -n 77 f)
                  done";
    Sandbox::new().shell(script).prints("");
}

#[test]
fn no_thread_can_be_started() {
    let sandbox = Sandbox::new();
    sandbox.write("d/f", "key\n");
    for args in ["-r --compare key d", "--words key d", "--build-index d", "--index-info"] {
        // No stack of this size can be had.
        sandbox.shell(&format!("RUST_MIN_STACK={} ssearch -j2 {args}", 1_u64 << 60)).succeeds();
    }
}

#[test]
fn a_tree_deeper_than_a_path_can_be_long() {
    let sandbox = Sandbox::new();
    sandbox.shell("for _ in {1..70}; do mkdir d$(printf %099d 0); cd d*; done; echo key >f").succeeds();
    for args in ["-rh key", "-rh --gitignore key", "-q --build-index d*; ssearch --require-index -rh key"] {
        sandbox.shell(&format!("ulimit -n 16; ssearch {args} d*")).prints("key\n");
    }
    sandbox.shell("ssearch --words key d* | cut -d: -f4").prints("key\n");
}

#[test]
fn colour_on_a_line_of_matches() {
    capped(64, "head -c 8M /dev/zero | tr '\\0' a >f; ssearch -j1 --color=always a f | wc -c").prints("150994945\n");
}
