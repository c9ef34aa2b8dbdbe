//! `--count-by`, `--aggregate` and `--fields`.

use std::collections::BTreeMap;

use crate::sandbox::Sandbox;

/// A log, and the milliseconds of each path's requests.
fn requests() -> (Sandbox, BTreeMap<String, Vec<u64>>) {
    let mut rng = fastrand::Rng::with_seed(39);
    let (mut log, mut times) = (String::new(), BTreeMap::<String, Vec<u64>>::new());
    for number in 0..6000 {
        let (path, most) = (format!("/p{}", rng.u8(..4)), if rng.bool() { 20 } else { 100_000 });
        let (ms, minute) = (rng.u64(..most), number / 1000 * 9);
        log += &format!("2025-03-01 14:{minute:02}:00 path={path} ms={ms}\n");
        times.entry(path).or_default().push(ms);
    }
    let sandbox = Sandbox::new();
    sandbox.write("f", log);
    (sandbox, times)
}

#[test]
fn aggregates_are_exact_however_the_work_is_split() {
    let (sandbox, times) = requests();
    let mut rows = Vec::from_iter(times.into_iter().map(|(path, mut all)| {
        all.sort();
        let (count, sum) = (all.len(), all.iter().sum::<u64>());
        let [median, p999] = [500, 999].map(|share| all[(count * share).div_ceil(1000) - 1]);
        let least = all[0];
        all.dedup();
        (sum, format!("{count}\t{sum}\t{median}\t{p999}\t{least}\t{}\t{path}\n", all.len()))
    }));
    rows.sort_by(|a, b| b.cmp(a));
    let expected = String::from_iter(rows.into_iter().map(|(_, row)| row));
    let flags =
        ["sum", "p50", "p99.9", "min", "distinct"].map(|function| format!("--aggregate {function}:.ms")).join(" ");
    for way in ["-j1", "-j3 --chunk-size 999", "--no-mmap"] {
        sandbox.ssearch(&format!("{way} --count-by .path {flags} ms f")).prints(&expected);
    }
}

#[test]
fn the_tables_of_shards_add_up_to_the_whole_one() {
    let (sandbox, _) = requests();
    if !sandbox.has("python3", "Python 3") {
        return;
    }
    for (keys, aggregates) in [("2m", "max:.ms"), (".path hour", "sum:.ms min:time"), (".path", ""), ("", "sum:.ms")] {
        let flags =
            |flag: &str, all: &str| String::from_iter(all.split_whitespace().map(|one| format!("{flag} {one} ")));
        let search = format!("ssearch {}{} ms f", flags("--count-by", keys), flags("--aggregate", aggregates));
        let add = format!(
            "import sys, add_counts; sys.stdout.buffer.writelines(add_counts.add_counts(sys.stdin.buffer, b'{keys}'.split(), b'{aggregates}'.split()))"
        );
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/cluster");
        let script =
            format!("for n in 1 2 3; do {search} --shard $n/3; done | PYTHONPATH={folder} python3 -Bc \"{add}\"");
        sandbox.shell(&script).prints(&sandbox.shell(&search).text());
    }
    sandbox.ssearch("--shard 1/2 --aggregate p95:.ms ms f").fails("can be added up");
}

#[test]
fn chosen_fields_are_one_row_each_in_any_order() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a", "{\"time\":\"2025-03-01T14:05:33.50Z\",\"msg\":\"a\\tb\"}\r\n")
        .write("b", "x\n2025-03-01T14:05:32Z msg=c n=1\n");
    sandbox
        .ssearch("--fields time,.n,.msg msg a b")
        .prints("2025-03-01T14:05:33.5\t\ta\\tb\n2025-03-01T14:05:32\t1\tc\n");
    sandbox.ssearch("-Hn --sort time --fields .msg msg a b").prints("b\t2\tc\na\t1\ta\\tb\n");
    sandbox.ssearch(r"-E --json --fields $1,.n (m)sg a").prints("{\"$1\":\"m\",\".n\":null}\n");
    sandbox
        .ssearch("--json --count-by path --count-by .msg --aggregate max:.n c b")
        .prints("{\"values\":[\"b\",\"c\"],\"count\":1,\"max:.n\":1}\n");
}

#[test]
fn kinds_of_message_need_no_set_up() {
    let sandbox = Sandbox::new();
    let lines = [
        "order 17 took 5 ms",
        "login failed for ann",
        "order 9 took 40 ms",
        "login failed for bob",
        "order 1 took 1 ms",
    ];
    sandbox.write(
        "f",
        String::from_iter(lines.iter().zip(0..).map(|(line, at)| format!("[2025-03-01 14:0{at}:00] {line}\n"))),
    );
    let expected = "2\t2025-03-01T14:01\tlogin failed for *\n3\t2025-03-01T14:00\torder * took * ms\n";
    sandbox.ssearch("--count-by message --aggregate min:minute o f").prints(expected);
}

#[test]
fn values_that_cannot_be_had_are_errors() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "n=1 status=200\nn=-\nn=many\n");
    for (args, cause) in [
        ("--aggregate sum:.n", "'many' is no number"),
        ("--count-by .stauts", "include n, status"),
        ("--aggregate max:.stauts", "the field 'stauts'"),
        ("--aggregate p101:.n", "percentile"),
        ("--aggregate sum:time", "cannot be added"),
        ("--count-by 7m", "divides a day"),
        ("--fields message", "only as a key"),
        ("--fields .n --count-by .n", "--count-by"),
    ] {
        sandbox.ssearch(&format!("{args} n f")).fails(cause);
    }
}
