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
