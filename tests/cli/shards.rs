//! `--range` and `--shard`.

use crate::sandbox::{Run, Sandbox, numbers};

#[test]
fn adjoining_ranges_join_up_to_the_whole() {
    let sandbox = Sandbox::new();
    sandbox.write("f", numbers(20_000));
    for flags in
        ["-nb 77", "-vb 1", "-ob 11", "-O 11", "-On --no-overlap 11", "-n -C2 777", "--no-mmap -b 77", "--window 1 77"]
    {
        let shard = |range: &&str| sandbox.ssearch(&format!("{flags} --range {range} f")).text();
        let joined: String =
            ["..1", "1..777", "777..777", "777..50K", "50K..51201", "51201..1G", "1G.."].iter().map(shard).collect();
        assert!(joined == sandbox.ssearch(&format!("{flags} f")).succeeds().text(), "{flags}");
    }
}

fn tree() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, lines) in [("t/a/x", 9000), ("t/a.c", 5), ("t/b", 0), ("t/c/d/e", 20_000), ("t/c/f", 3000), ("g", 7000)]
    {
        sandbox.write(name, numbers(lines));
    }
    sandbox.write("t/c/binary", "\0".to_owned() + &numbers(9000));
    sandbox
}

#[test]
fn shards_join_up_to_the_whole() {
    let sandbox = tree();
    sandbox.ssearch("--build-index t").succeeds();
    for flags in [
        "-n 777",
        "-vb 1",
        "-O --no-overlap 11",
        "-l 77",
        "-L 8999",
        "-m2 7",
        "-E ^77.7$",
        "-Ok1 77777",
        "--range 99..50K 77",
        "--trust-index 1777",
    ] {
        let whole = sandbox.ssearch(&format!("-r {flags} t g t/c"));
        for count in [1, 2, 5, 17] {
            let shard =
                |number| sandbox.ssearch(&format!("-r --shard {number}/{count} {flags} t g t/c")).succeeds().text();
            assert!((1..=count).map(shard).collect::<String>() == whole.text(), "{flags} in {count}");
        }
    }
}

#[test]
fn each_reads_its_share_and_the_counts_add_up() {
    let sandbox = tree();
    let shards: Vec<_> = (1..=4)
        .map(|number| sandbox.ssearch(&format!("--stats --chunk-size 999 -rch --shard {number}/4 7 t")))
        .collect();
    let sum = |text: String| text.lines().map(|count| count.parse::<u64>().unwrap()).sum::<u64>();
    assert_eq!(shards.iter().map(|run| sum(run.text())).sum::<u64>(), sum(sandbox.ssearch("-rch 7 t").text()));
    assert!(shards.iter().all(|run| (45_000..60_000).contains(&run.statistic("bytes read"))), "{shards:?}");

    let listing = |run: &Run| run.stderr.lines().find(|line| line.starts_with("listing: ")).unwrap().to_owned();
    assert!(shards.iter().all(|run| listing(run) == listing(&shards[0])));
    assert_ne!(listing(&sandbox.write("t/b", "7").ssearch("--stats -rc --shard 1/4 7 t")), listing(&shards[0]));
}

#[test]
fn one_shard_reports_an_error_and_one_with_no_match_succeeds() {
    let sandbox = tree();
    let statuses: Vec<i32> =
        (1..=3).map(|number| sandbox.ssearch(&format!("--shard {number}/3 absent g missing g")).status).collect();
    assert_eq!(statuses, [0, 2, 0]);
    sandbox.ssearch("--shard 0/4 k g").fails("0/4");
    sandbox.ssearch("--shard 1/4 k").fails("standard input");
}
