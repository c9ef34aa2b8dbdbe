//! An index spares reading, and never changes the answer.

use std::fs;
#[cfg(unix)]
use std::os::unix::fs::{FileExt, PermissionsExt};
use std::path::PathBuf;

use fastrand::Rng;

use crate::sandbox::{Run, Sandbox, numbers};

const KINDS: [&str; 2] = ["ngram", "suffix"];

impl Sandbox {
    /// Searches through the index, and checks the answer against a scan.
    #[track_caller]
    pub fn indexed(&self, args: &str) -> Run {
        let [indexed, scanned] =
            ["--require-index", "--no-index"].map(|flag| self.ssearch(&format!("--stats {flag} {args}")));
        assert!((&indexed.stdout, indexed.status) == (&scanned.stdout, scanned.status), "{args}: {}", indexed.stderr);
        indexed
    }

    pub fn index_files(&self) -> Vec<PathBuf> {
        let inside = |path: PathBuf| fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path());
        let mut files: Vec<PathBuf> =
            inside(self.path("indexes")).filter(|path| path.is_dir()).flat_map(inside).collect();
        files.retain(|path| path.extension().is_none_or(|extension| extension != "settings"));
        files.sort_by_key(|path| (path.metadata().unwrap().len(), path.clone()));
        files
    }

    fn index_bytes(&self) -> u64 {
        self.index_files().iter().map(|path| path.metadata().unwrap().len()).sum()
    }
}

#[test]
fn most_of_a_large_file_is_skipped() {
    let text = format!("{}a Latecomer, Опоздавший\n{}", numbers(400_000), numbers(400_000));
    for (kind, most) in KINDS.into_iter().zip([0.15, 4.2]) {
        let sandbox = Sandbox::new();
        sandbox.write("f", &text).ssearch(&format!("-j2 --build-index={kind} f")).says("", "1 file", 0);
        assert!(sandbox.index_bytes() as f64 <= most * text.len() as f64, "{kind}");
        let needles =
            ["Latecomer", "-i lATECOMER", "-i оПОЗДАВШИЙ", "-e absent -e Latecomer", "--hex ??4c617465??6f6d6572"];
        for args in needles.into_iter().chain([
            "-w Latecomer",
            "-n -C2 Latecomer",
            "-c Latecomer",
            "-L absent",
            "-On Latecomer",
        ]) {
            assert!(sandbox.indexed(&format!("{args} f")).statistic("bytes read") < 100_000, "{kind} {args}");
        }
        for args in ["-c 7", "-Oc 11", "-cv 1", "-n --range 2M..4M 99999", "-zc Latecomer", "-c Latecomer --and a"] {
            sandbox.indexed(&format!("{args} f")).succeeds();
        }
        assert!(sandbox.ssearch("--stats Latecomer f").statistic("bytes skipped") > 5_000_000);
        assert_eq!(sandbox.ssearch("--stats --algo bm Latecomer f").statistic("bytes skipped"), 0);
    }
}

#[test]
fn a_suffix_index_counts_without_reading() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "a".repeat(5 << 20)).ssearch("-j2 --build-index=suffix f").succeeds();
    for length in [1, 20, 256] {
        let run = sandbox.indexed(&format!("-Oc {} f", "a".repeat(length)));
        assert_eq!((run.text(), run.statistic("bytes read")), (format!("{}\n", (5 << 20) + 1 - length), 0));
    }
    sandbox.indexed(&format!("-Oc {} f", "a".repeat(257)));
}

#[test]
fn matches_cross_blocks_and_segments_but_not_files() {
    let mut rng = Rng::with_seed(1);
    let text: String = (0..5 << 20).map(|_| if rng.u8(..60) == 0 { '\n' } else { rng.lowercase() }).collect();
    for build in ["--build-index=suffix", "--build-index --gram 2", "--build-index --gram 8"] {
        let sandbox = Sandbox::new();
        sandbox.write("d/1", &text[..1000]).write("d/2", &text[1000..]).ssearch(&format!("-j2 {build} d")).succeeds();
        for seam in [1000, 16 << 10, 5 << 19] {
            for (before, length) in [(1, 12), (11, 12), (0, 12), (200, 400), (300, 320)] {
                sandbox.write("n", &text[seam - before..][..length]);
                let is_split = seam == 1000 && before > 0;
                assert_eq!(sandbox.indexed("-rn --needle-file n d").status, i32::from(is_split));
                sandbox.indexed("-rc --needle-file n d");
            }
        }
    }
}

#[cfg(unix)]
#[test]
fn every_kind_of_change_is_seen() {
    let changes = [
        "echo newword >>d/f",
        "touch -r d/f t; printf newword | dd of=d/f conv=notrunc status=none; touch -r t d/f",
        "echo newword >d/new",
        "sed 's/^1000000$/newword/' d/f >t; touch -r d/f t; mv t d/f",
        "mv d/sub/g d/moved; echo newword >d/sub/g",
        "rm -r d/sub; echo newword >d/sub",
        "echo newword >d/empty",
    ];
    for (change, kind) in changes.into_iter().flat_map(|change| KINDS.map(|kind| (change, kind))) {
        let sandbox = Sandbox::new();
        sandbox.write("d/f", numbers(30_000) + "1000000\n").write("d/sub/g", "old\n").write("d/empty", "");
        sandbox.shell(&format!("ssearch --build-index={kind} d && {{ {change}; }}")).succeeds();
        assert!(!sandbox.ssearch("--index-info d").text().contains("stale: 0 files"), "{change}");
        sandbox.indexed("-rn newword d").succeeds();
        sandbox.ssearch(&format!("--build-index={kind} d")).succeeds();
        assert!(sandbox.ssearch("--index-info").text().contains("stale: 0 files (0 B) new or changed, 0 removed"));
        assert!(sandbox.indexed("-rn newword d").succeeds().statistic("bytes skipped") > 100_000, "{change}");
    }
}

#[test]
fn an_update_reads_only_what_changed_and_stays_small() {
    let sandbox = Sandbox::new();
    for name in 0..10 {
        sandbox.write(&format!("d/{name}"), numbers(100_000));
    }
    sandbox.ssearch("--build-index --gram 5 d").succeeds();
    let first_size = sandbox.index_bytes();
    sandbox.ssearch("--build-index d").says("", "read 0 B", 0);
    sandbox.write("d/new", "12345678").ssearch("--build-index d").says("", "read 8 B", 0);
    for round in 0..30 {
        sandbox.write(&format!("d/{}", round % 10), numbers(100_000) + &format!("round{round}\n"));
        sandbox.ssearch("--build-index d").says("", "gram 5", 0);
        sandbox.indexed(&format!("-rn round{round} d")).succeeds();
        assert!(sandbox.index_bytes() < first_size * 13 / 10, "round {round}");
    }
}

#[cfg(unix)]
#[test]
fn a_trusted_index_lists_the_files() {
    let sandbox = Sandbox::new();
    for name in ["d/a.c", "d/a/b.c", "d/a/c.h", "d/a0/e.c"] {
        sandbox.write(name, numbers(5000) + "keyword\n");
    }
    sandbox.write("d/other", numbers(9000)).ssearch("--build-index d").succeeds();
    for args in
        ["keyword d", "keyword d/a/", "-c keyword d", "-L keyword d", "--include=*.c --exclude-dir=a0 keyword d"]
    {
        sandbox.indexed(&format!("-r --trust-index {args}")).succeeds();
    }
    sandbox.shell("cd d/a; ssearch -rl --trust-index keyword").prints("b.c\nc.h\n");
    sandbox.write("d/a/new", "keyword\n").ssearch("-rl --trust-index keyword d/a").prints("d/a/b.c\nd/a/c.h\n");
    // An index that was built with a filter does not know every file, so the tree is walked.
    sandbox.ssearch("--build-index --exclude=*.h d").succeeds();
    sandbox.ssearch("-rl --trust-index keyword d/a").prints("d/a/b.c\nd/a/c.h\nd/a/new\n");
}

#[test]
fn damage_never_changes_the_answer() {
    let mut rng = Rng::with_seed(2);
    for kind in ["ngram", "suffix", "words"] {
        let sandbox = Sandbox::new();
        sandbox.write("d/a", numbers(4000) + "keyword\n").write("d/b", "keyword\n");
        let args = if kind == "words" { "--words keyword d" } else { "-rn keyword d" };
        let expected = sandbox.ssearch(args).text();
        sandbox.ssearch(&format!("--build-index={kind} d")).succeeds();
        let files = sandbox.index_files();
        let mut warnings = 0;
        for round in 0..80 {
            let path = &files[round % files.len()];
            let sound = fs::read(path).unwrap();
            let mut bytes = sound.clone();
            let at = rng.usize(..sound.len());
            match rng.u8(..4) {
                0 => bytes.truncate(at),
                1 => bytes[at..].iter_mut().take(4096).for_each(|byte| *byte = 0),
                _ => bytes[at] ^= 1 << rng.u8(..8),
            }
            fs::write(path, bytes).unwrap();
            let run =
                sandbox.ssearch(&format!("--require-index {} {args}", if rng.bool() { "--trust-index" } else { "" }));
            assert_eq!((run.text(), run.status), (expected.clone(), 0), "{kind}, round {round}");
            warnings += usize::from(run.stderr.contains("index"));
            fs::write(path, sound).unwrap();
        }
        assert!(warnings > 40, "{kind}: {warnings}");

        fs::remove_file(files.iter().find(|path| path.extension().unwrap() != "catalogue").unwrap()).unwrap();
        sandbox.ssearch(args).says(&expected, "index is damaged", 0);
        sandbox.ssearch(&format!("--build-index={kind} d")).succeeds();
        sandbox.ssearch(&format!("--require-index {args}")).prints(&expected);
    }
}

#[cfg(unix)]
#[test]
fn an_index_from_a_later_version_is_passed_over() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "keyword\n").ssearch("--build-index f").succeeds();
    fs::File::options().write(true).open(&sandbox.index_files()[0]).unwrap().write_all_at(&[99], 8).unwrap();
    sandbox.ssearch("--require-index keyword f").says("keyword\n", "later version", 0);
}

#[cfg(unix)]
#[test]
fn a_failed_build_leaves_the_earlier_index_and_no_litter() {
    let sandbox = Sandbox::new();
    sandbox.write("d/a", numbers(20_000) + "keyword\n").ssearch("--build-index=suffix d").succeeds();
    let files = sandbox.index_files();
    sandbox
        .write("d/b", numbers(100_000))
        .shell("ulimit -f 100; ssearch --build-index=suffix d")
        .fails("cannot write the index");
    assert_eq!(sandbox.index_files(), files);
    assert!(sandbox.indexed("-r keyword d").statistic("bytes skipped") > 50_000);

    // What a killed build leaves goes with the next build, of any path.
    let litter = files[0].with_file_name("suffix.00000000000000ff");
    fs::write(&litter, "half a segment").unwrap();
    sandbox.ssearch("--build-index d/a").succeeds();
    assert!(!litter.exists());
}

#[cfg(unix)]
#[test]
fn builds_and_searches_at_once() {
    let sandbox = Sandbox::new();
    sandbox.write("d/a", numbers(100_000) + "keyword\n").ssearch("--build-index d").succeeds();
    let script = "build() { for round in $(seq 8); do touch d/a; ssearch -q --build-index d || echo failed; done; }
                  build & build & build &
                  for round in $(seq 100); do ssearch --require-index -rn keyword d; done | uniq -c | xargs; wait";
    sandbox.shell(script).prints("100 d/a:100001:keyword\n");
}

#[cfg(target_os = "linux")]
#[test]
fn a_wait_for_another_build_is_announced_unless_quiet() {
    let sandbox = Sandbox::new();
    sandbox.write("d/a", "key\n").ssearch("--build-index d").succeeds();
    // The lock is given up only when the kernel lists the build as waiting for it.
    let behind_a_lock = |flags: &str| {
        sandbox.shell(&format!(
            "exec 9< indexes/*/; flock 9; ssearch {flags} --build-index d 9<&- &
             until grep -q -- \"-> FLOCK .* $! \" /proc/locks; do kill -0 $! || exit 3; sleep 0.05; done
             flock -u 9; wait $!"
        ))
    };
    assert!(behind_a_lock("").succeeds().stderr.contains("waiting for another build"));
    behind_a_lock("-q").prints("");
}

#[cfg(unix)]
#[test]
fn indexes_are_private_and_can_be_dropped() {
    let sandbox = Sandbox::new();
    sandbox.write("d/f", "keyword\n").ssearch("--require-index keyword d/f").fails("no index");
    sandbox.shell("ssearch -q --build-index d; ssearch -q --build-index=words d; ls d").prints("f\n");
    for path in sandbox.index_files().iter().flat_map(|file| file.ancestors().take(3)) {
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o77, 0);
    }
    assert_eq!(sandbox.ssearch("--index-info d/f").text().lines().count(), 2);
    sandbox.shell("rm -r d; ssearch --drop-index d; ls indexes").prints("");
    sandbox.ssearch("--drop-index d").fails("no index");
    sandbox.ssearch("--build-index d").fails("No such file");
    sandbox.ssearch("--build-index /dev/null").fails("only regular files");
}

#[test]
#[cfg(target_os = "linux")]
fn a_store_through_a_mapping_that_was_dirty_at_the_build() {
    let writer = "import mmap, os
data = mmap.mmap(os.open('f', os.O_RDWR), 0)
data[:7] = b'oldword'
os.system('ssearch -q --build-index f')
data[:7] = b'newword'";
    let sandbox = Sandbox::new();
    let is_on_disk = ["ext2/ext3\n", "xfs\n", "btrfs\n"].contains(&&*sandbox.shell("stat -f -c %T .").text());
    if sandbox.has("python3", "Python 3") && is_on_disk {
        sandbox.write("f", numbers(9000)).run("python3", &["-c", writer], b"").succeeds();
        sandbox.ssearch("--require-index -c newword f").prints("1\n");
    }
}

#[test]
fn a_words_index_with_sound_checksums_and_other_contents() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "keyword\n").ssearch("--build-index=words f").succeeds();
    for path in sandbox.index_files() {
        let sound = fs::read(&path).unwrap();
        let id = path.extension().unwrap().to_str().unwrap();
        // Each file is one page. The segment's dictionary ends before its table of four sections.
        let mut bytes = sound.clone();
        let checked = sound.len() - 24;
        let revision = bytes.windows(8).position(|word| word == b"revision");
        bytes[revision.unwrap_or(checked - 44)] ^= 0x40;
        let mut checksum = crc32fast::Hasher::new_with_initial(u64::from_str_radix(id, 16).unwrap_or(0) as u32);
        checksum.update(&bytes[..checked]);
        bytes[checked..][..4].copy_from_slice(&checksum.finalize().to_le_bytes());
        fs::write(&path, bytes).unwrap();
        sandbox.ssearch("-l --words keyword f").says(
            "f\n",
            if revision.is_some() { "Unicode tables" } else { "damaged" },
            0,
        );
        fs::write(&path, sound).unwrap();
    }
}

#[test]
fn the_files_of_one_block_are_told_apart() {
    let sandbox = Sandbox::new();
    let word = |name: usize| format!("{:x}", (name as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    for name in 0..200 {
        sandbox.write(&format!("d/{name:03}"), format!("{0}\n{1}{0}", word(name), "filler\n".repeat(1000 + name)));
    }
    sandbox.ssearch("--build-index d").succeeds();
    for name in 0..200 {
        let run = sandbox.indexed(&format!("-rh {} d", word(name)));
        assert_eq!((run.text().lines().count(), run.statistic("files read")), (2, 1), "{name}");
    }
}

#[test]
fn three_bytes_are_enough_to_skip_blocks() {
    let sandbox = Sandbox::new();
    let filler = "task desk its ask\n".repeat(40_000);
    sandbox.write("f", format!("{filler}a tsk\n{filler}")).ssearch("-q --build-index f").succeeds();
    for flags in ["-n", "-nw", "-ni"] {
        let run = sandbox.ssearch(&format!("--stats {flags} tsk f"));
        assert_eq!(run.text(), "40001:a tsk\n");
        assert!(run.statistic("bytes read") < 100_000, "{}", run.stderr);
    }
}
