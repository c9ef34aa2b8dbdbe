//! Indexes over logs that grow, are rotated and are compressed.

use std::fs::{self, File};
use std::io::Write;

use crate::sandbox::{Sandbox, numbers};

fn append(sandbox: &Sandbox, name: &str, text: &str) {
    File::options().append(true).open(sandbox.path(name)).unwrap().write_all(text.as_bytes()).unwrap();
}

#[test]
fn a_log_stays_covered_as_it_grows_and_is_renamed() {
    for kind in ["ngram", "suffix"] {
        let sandbox = Sandbox::new();
        sandbox
            .write("d/log", numbers(300_000) + "late")
            .ssearch(&format!("--build-index={kind} --append-only d"))
            .succeeds();
        append(&sandbox, "d/log", "comer\n");
        assert!(sandbox.indexed("-n latecomer d/log").succeeds().statistic("bytes skipped") > 1_800_000);

        fs::rename(sandbox.path("d/log"), sandbox.path("d/log.1")).unwrap();
        sandbox.write("d/log", "latecomer\n");
        assert!(sandbox.indexed("-rn latecomer d").statistic("bytes skipped") > 1_800_000);

        append(&sandbox, "d/log.1", &numbers(50_000));
        assert!(sandbox.ssearch(&format!("--build-index={kind} d")).stderr.contains("KiB in"), "only the tail is read");
        append(&sandbox, "d/log.1", "latecomer\n");
        assert!(sandbox.indexed("-rn latecomer d").statistic("bytes skipped") > 2_000_000);
    }
}

#[test]
fn a_log_that_was_truncated_and_refilled_is_scanned() {
    let sandbox = Sandbox::new();
    let log = numbers(300_000);
    sandbox.write("log", &log).ssearch("--build-index --append-only log").succeeds();
    // Only its last bytes tell, and then only its first.
    for refilled in [
        log.replace("150000", "marker").replace("300000", "300001") + "more\n",
        log.replace("150000", "marker").replacen('1', "0", 1),
    ] {
        assert_eq!(sandbox.write("log", refilled).indexed("-n marker log").text(), "150000:marker\n");
    }
}

#[test]
fn many_updates_leave_few_segments() {
    let sandbox = Sandbox::new();
    sandbox.write("log", numbers(100_000));
    for update in 0..40 {
        append(&sandbox, "log", &format!("update{update}x\n{}", "filler line\n".repeat(6000)));
        sandbox.ssearch("--build-index --append-only log").succeeds();
    }
    assert!(sandbox.index_files().len() <= 6);
    for update in [0, 7, 23, 39] {
        assert!(sandbox.indexed(&format!("-nb update{update}x log")).succeeds().statistic("bytes skipped") > 3_000_000);
    }
}

#[cfg(unix)]
#[test]
fn only_the_stretches_that_may_match_are_unpacked() {
    let sandbox = Sandbox::new();
    let long = "x".repeat(50_000);
    sandbox.write(
        "text",
        [numbers(600_000), format!("{long}latecomer 1{long}\n"), numbers(600_000), "latecomer 2".into()].concat(),
    );
    let packers = [
        ("gzip", "gzip -1 <text"),
        ("gzip", "split -b 700K --filter='gzip -1' text"),
        ("xz", "xz -0 --block-size=500K <text"),
        ("zstd", "split -b 900K --filter=zstd text"),
    ];
    for (_, packer) in packers.into_iter().filter(|(tool, _)| sandbox.has(tool, ".")) {
        sandbox
            .shell(&format!("mkdir -p d; {packer} >d/log; echo small | gzip >d/small; head -c 9999 d/log >d/cut"))
            .succeeds();
        sandbox.ssearch("--build-index --decompress d").succeeds();
        for search in
            ["-nb latecomer", "-nC4000 latecomer", "-On latecomer", "-Enc ^x*latec.m", "-Ok1 lateXomer", "-c absent"]
        {
            let run = sandbox.indexed(&format!("-r {search} d"));
            assert!(run.statistic("bytes skipped") > 7_000_000, "{packer}: {search}");
        }
        sandbox.indexed("-rc 1234 d");
        sandbox.indexed("-Urc small d");
    }
}

#[cfg(unix)]
#[test]
fn a_dense_search_of_an_indexed_gzip_uses_its_checkpoints_if_it_has_threads() {
    let sandbox = Sandbox::new();
    let text = numbers(100_000) + &String::from_iter((0..700_000).map(|number| format!("item {number}\n")));
    let members = [&text.as_bytes()[..5_000_003], &text.as_bytes()[5_000_003..]].map(crate::compressed::gzip);
    sandbox.write("d/log.gz", members.concat()).ssearch("--build-index --decompress d").succeeds();
    for threads in [1, 2, 5] {
        let run = sandbox.indexed(&format!("-j{threads} --decompress -rhn item d"));
        assert_eq!(run.succeeds().text().lines().count(), 700_000);
        assert_eq!(run.statistic("bytes skipped") > 0, threads > 1);
    }
}

#[cfg(unix)]
#[test]
fn frames_on_several_threads_keep_the_hits_before_a_fault() {
    let sandbox = Sandbox::new();
    let mut rng = fastrand::Rng::with_seed(1);
    sandbox.write("text", (0..300_000).map(|_| format!("{:x}\n", rng.u64(..))).collect::<String>());
    let packers = [
        ("zstd", "split -b 300K --filter=zstd text"),
        ("xz", "xz -0 -T2 --block-size=300K <text"),
        ("bgzip", "bgzip <text"),
    ];
    for (_, packer) in packers.into_iter().filter(|(tool, _)| sandbox.has(tool, ".")) {
        sandbox
            .shell(&format!(
                "{packer} >whole; head -c 1500K whole >cut; ssearch --decompress -j3 '' whole | cmp - text"
            ))
            .prints("");
        let [one, several] =
            ["-j1", "-j3"].map(|threads| sandbox.ssearch(&format!("--decompress {threads} -n ab cut")));
        assert!((&one.stdout, one.status) == (&several.stdout, 2) && several.stderr.contains("cut short"), "{packer}");
    }
}
