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
fn a_zip_too_large_to_hold_is_streamed() {
    let Some(sandbox) = sandbox() else { return };
    sandbox
        .shell("cd s; head -c 33M /dev/zero >zeros; zip -q -0 ../f.zip zeros; zip -q - big a.ini | cat >../g.zip")
        .succeeds();
    // The second zip's files have their sizes after them.
    sandbox
        .shell("(head -c $(ssearch -m1 --hex 504b0102 f.zip) f.zip; cat g.zip) | ssearch --archives -h key")
        .prints("key 3\nkey 1\n");
}
