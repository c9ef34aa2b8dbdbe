//! Archives as real tools make them.

use crate::sandbox::Sandbox;

fn sandbox() -> Option<Sandbox> {
    let sandbox = Sandbox::new();
    let long = "long-name-".repeat(15);
    sandbox
        .write("s/a.ini", "key 1\n")
        .write(&format!("s/d/{long}"), "key 2\n")
        .write("s/big", "filler\n".repeat(200_000) + "key 3\n");
    (sandbox.has("tar", "GNU tar") && sandbox.has("zip", "Zip")).then_some(sandbox)
}

#[test]
fn members_are_inputs_in_their_stored_order() {
    let Some(sandbox) = sandbox() else { return };
    let makers = [
        "tar -cf ../f big a.ini d link",
        "tar --format=pax -czf ../f big a.ini d link",
        "zip -qry ../f.zip big a.ini d link && mv ../f.zip ../f",
        "zip -qry -0 -fz ../f.zip big a.ini d link && mv ../f.zip ../f",
        "zip -qry - big a.ini d link | cat >../f",
    ];
    for maker in makers {
        sandbox.shell(&format!("cd s && ln -sf key link && {maker}")).succeeds();
        for search in [
            "ssearch --archives -n key f",
            "cat f | ssearch --archives --label f -j1 -n key",
            "ssearch --archives --label f -j5 --chunk-size 999 -n key <f",
        ] {
            let expected =
                format!("f{{big}}:200001:key 3\nf{{a.ini}}:1:key 1\nf{{d/{}}}:1:key 2\n", "long-name-".repeat(15));
            sandbox.shell(search).prints(&expected);
        }
        sandbox.ssearch("--archives -l --include=*.ini --include=big e f").prints("f{big}\nf{a.ini}\n");
        sandbox.ssearch("--archives -c --exclude=big --exclude-dir=d key f").prints("f{a.ini}:1\n");
    }
}

#[test]
fn sparse_members_have_their_zeros() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.shell("truncate -s 3M h; printf key >>h; truncate -s 5M h; printf key >>h; truncate -s 6M h").succeeds();
    for format in
        ["--format=gnu", "--format=pax", "--format=pax --sparse-version=0.1", "--format=pax --sparse-version=0.0"]
    {
        sandbox
            .shell(&format!("tar -S {format} -cf f h && ssearch --archives -O key f"))
            .prints("f{h}:3145728\nf{h}:5242880\n");
    }
}

#[test]
fn they_nest_three_deep() {
    let Some(sandbox) = sandbox() else { return };
    sandbox
        .shell("cd s; gzip -k a.ini; zip -q c.zip a.ini.gz; tar -czf b c.zip; tar -cf ../a b; cd ..; zip -q z.zip a")
        .succeeds();
    sandbox.ssearch("--archives key a").prints("a{b}{c.zip}{a.ini.gz}:key 1\n");
    sandbox.ssearch("--archives key z.zip").fails("z.zip{a}{b}{c.zip}: archives nest over the limit");
}

#[test]
fn a_member_that_cannot_be_read_is_named_and_the_others_are_searched() {
    let Some(sandbox) = sandbox() else { return };
    sandbox
        .shell("cd s; zip -q -P secret ../f.zip big; zip -q ../f.zip a.ini; tar -cf - a.ini big | head -c 9000 >../cut")
        .succeeds();
    sandbox.ssearch("--archives key f.zip").says("f.zip{a.ini}:key 1\n", "f.zip{big}: it is encrypted", 2);
    let run = sandbox.ssearch("--archives key cut");
    assert!(
        run.text() == "cut{a.ini}:key 1\n" && run.stderr.contains("cut{big}: the tar is cut short") && run.status == 2,
        "{run:?}"
    );

    sandbox
        .shell("cd s; zip -q ../g.zip big a.ini; printf damage | dd of=../g.zip bs=1 seek=300 conv=notrunc")
        .succeeds();
    sandbox.shell("ssearch --archives 'key 1' g.zip").says("g.zip{a.ini}:key 1\n", "g.zip{big}: ", 2);
}

#[test]
fn a_large_zip_is_the_same_in_a_pipe() {
    let Some(sandbox) = sandbox() else { return };
    sandbox
        .shell("cd s; head -c 33M /dev/zero >zeros; ln -s key link; zip -qy -0 - zeros big link a.ini | cat >../f.zip")
        .succeeds();
    for search in [
        "ssearch --archives -h key f.zip",
        "cat f.zip | ssearch --archives -h key",
        "cat f.zip | TMPDIR=/nowhere ssearch --archives -h key",
    ] {
        sandbox.shell(search).prints("key 3\nkey 1\n");
    }
}

#[test]
fn zips_that_are_joined_truncated_or_behind_a_prefix() {
    let Some(sandbox) = sandbox() else { return };
    sandbox
        .shell("cd s; zip -q ../a.zip a.ini; zip -q ../b.zip big; zip -qj0 ../outer.zip d/* ../a.zip big")
        .succeeds();
    sandbox.shell("cat a.zip b.zip a.zip | ssearch --archives -h key").prints("key 1\nkey 3\nkey 1\n");
    sandbox.shell("(printf '#!/bin/sh\n'; seq 9999; cat b.zip) >run.jar; tar cf t run.jar").succeeds();
    sandbox.ssearch("--archives key run.jar t").prints("run.jar{big}:key 3\nt{run.jar}{big}:key 3\n");
    sandbox.shell("cat run.jar | ssearch --archives -h key").prints("key 3\n");
    let cut = sandbox.shell("head -c 5000 outer.zip >cut; ssearch --archives -h key cut");
    assert!(
        cut.text() == "key 2\nkey 1\n" && cut.stderr.contains("cut: the zip is cut short") && cut.status == 2,
        "{cut:?}"
    );
}

#[test]
fn a_tar_is_told_by_its_checksum_and_read_past_its_end() {
    let Some(sandbox) = sandbox() else { return };
    sandbox
        .write("text", format!("{:255}\nmustard\n{:300}\nkey\n", "", ""))
        .ssearch("--archives key text")
        .prints("key\n");
    sandbox
        .shell("cd s; (tar c -V label a.ini; tar c --format=v7 big) | ssearch --archives -h key")
        .prints("key 1\nkey 3\n");
    sandbox.shell("cd s; (tar c a.ini; seq 999) | ssearch --archives -h key").says("key 1\n", "other bytes follow", 2);
    let noted = "cd s; tar c --format=pax --pax-option=$'comment:=a\\n\\nb' d/* | ssearch --archives -hc --include='*name-' key";
    sandbox.shell(noted).prints("1\n");
}

/// Commands that write the archive `../f` of the files `$@`, and options to pick from.
const WRITERS: [(&str, &[&str]); 6] = [
    ("tar -cf ../f", &["--format=gnu", "--format=oldgnu", "--format=pax", "-S", "-b1", "-z", "--zstd", "-Vlabel"]),
    ("bsdtar -cf ../f", &["--format=pax", "--format=gnutar", "-J", "-j"]),
    ("zip -q ../f.", &["-0", "-9", "-fz", "-fd", "-Zbzip2"]),
    ("bsdtar --format=zip -cf ../f", &["--options=zip:compression=store", "--options=zip:zip64", "-b1"]),
    ("7z a -bso0 -tzip ../f.", &["-mm=Deflate64", "-mm=LZMA", "-mm=BZip2"]),
    ("python3 -m zipfile -c ../f", &[""]),
];

#[test]
fn seeded_archives_from_several_tools_give_the_lines_of_their_files() {
    let Some(sandbox) = sandbox() else { return };
    let are_installed =
        sandbox.has("bsdtar", "bsdtar") && sandbox.has("7z i #", "7-Zip") && sandbox.has("python3", "Python");
    for seed in (0..60).filter(|_| are_installed) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut names: Vec<String> =
            (0..rng.usize(1..5)).map(|number| format!("{number}é{}", "n".repeat(rng.usize(..130)))).collect();
        names.sort();
        for name in &names {
            let lines = (0..rng.choice([0, 1, 70, 9000]).unwrap()).map(|_| format!("{}\n", rng.u16(..)));
            sandbox.write(&format!("s/{name}"), String::from_iter(lines));
        }
        let (writer, options) = WRITERS[seed as usize % WRITERS.len()];
        let write = format!("{writer} {} {}", rng.choice(options).unwrap(), names.join(" "));
        sandbox.shell(&format!("rm -f f f.*; cd s; {write} && (mv ../f.* ../f 2>/dev/null; true)")).succeeds();
        let expected = sandbox.shell(&format!("cd s; grep -hn 77 {}", names.join(" "))).text();
        // Unzip reads neither LZMA nor xz.
        let extract = if writer.contains("zip") { "unzip -p f" } else { "tar -xOf f" };
        let extracted = sandbox.shell(&format!("set -o pipefail; {extract} | (grep -c 77; true)"));
        assert!(extracted.status != 0 || extracted.text().trim() == expected.lines().count().to_string(), "{write}");
        for search in ["ssearch --archives -hn 77 f", "cat f | ssearch --archives -hn 77"] {
            let ours = sandbox.shell(search);
            assert_eq!((ours.text(), &*ours.stderr), (expected.clone(), ""), "{write}; {search}");
        }
    }
}

#[test]
fn formats_that_are_not_read_earn_a_hint() {
    let sandbox = Sandbox::new();
    let cpio = [&b"070701"[..], &[b'0'; 104], b"a\0"].concat();
    let formats: [(&[u8], &str); 7] = [
        (b"7z\xbc\xaf\x27\x1c", "7z x"),
        (b"Rar!\x1a\x07\0", "unrar"),
        (b"\x1f\x9d\x90", "zcat"),
        (b"LZIP\x01", "lzip"),
        (b"!<arch>\ndebian-binary", "dpkg-deb"),
        (b"\xed\xab\xee\xdb", "rpm"),
        (&cpio, "cpio"),
    ];
    for (content, hint) in formats {
        sandbox.write("f", content).ssearch("--archives key f").says("", hint, 1);
    }
}

#[test]
fn a_zip_may_have_bytes_on_both_sides() {
    let script = "{ seq 90000; echo heron; } >a; zip -q0 z.zip a; { echo '#!/bin/sh'; cat z.zip; seq 500; } >run
        ssearch --archives heron run; cat run | ssearch --archives -h heron";
    Sandbox::new().shell(script).prints("run{a}:heron\nheron\n");
}
