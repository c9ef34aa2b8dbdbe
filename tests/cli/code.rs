//! Functions, definitions and the limit for a whole search.

use std::fs;

use crate::sandbox::{SSEARCH, Sandbox};

/// The samples say what is right: see the README beside them.
#[test]
fn each_language_s_sample_has_the_functions_that_it_says() {
    let sandbox = Sandbox::new();
    let samples = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/code")).unwrap();
    let samples = Vec::from_iter(samples.map(|entry| entry.unwrap().path()).filter(|path| path.extension().is_some()));
    assert!(samples.len() >= 15);
    let mut faults = Vec::new();
    for path in &samples {
        // In a cross-build for Windows the sample's own path has no drive, and the sandbox may be on another.
        let copy = path.file_name().unwrap().to_str().unwrap();
        sandbox.write(copy, fs::read(path).unwrap());
        let search = |args: &[&str]| sandbox.run(SSEARCH, &[args, &[copy]].concat(), b"");
        for message in search(&["--json", "--show-function", "-E", r"\bin_\w+"]).succeeds().json() {
            let Some(word) = message["data"]["submatches"][0]["match"]["text"].as_str() else { continue };
            let name = message["data"]["function"]["name"].as_str().unwrap_or("none");
            if name.trim_start_matches("def_") != &word[3..] {
                faults.push(format!("{}:{}: held by {name}", path.display(), message["data"]["line_number"]));
            }
        }
        let defined = search(&["-n", "--definitions", "-E", r"\b(def_|in_|fake|prototype)"]).text();
        if defined != search(&["-n", "def_"]).succeeds().text() {
            faults.push(format!("{} defines\n{defined}", path.display()));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

const SHOP: &str = "import os\n\nclass Shop:\n    # Pays.\n    @logged\n    def pay(self):\n        a = key\n        b = key\n\n\
                    \x20   limit = key\n\nkey()\nend\n";

#[test]
fn the_answer_is_the_same_however_a_file_is_read() {
    let sandbox = Sandbox::new();
    let plain = "  key\nfirst\n  1\n  key\n  key\n\nsecond\n  2\nthird\n  key\n  3\n";
    sandbox
        .write("shop.py", SHOP)
        .write("notes", plain)
        .write("script", format!("#!/usr/bin/env -S python3.12 -u\n{SHOP}"));
    sandbox.write("wide.py", Vec::from_iter(format!("\u{feff}{SHOP}").encode_utf16().flat_map(u16::to_le_bytes)));
    let shown =
        "6=    def pay(self):\n7:        a = key\n8:        b = key\n3=class Shop:\n10:    limit = key\n--\n12:key()\n";
    for way in ["", "--no-mmap", "--chunk-size 1 -j3", "--chunk-size 5 --no-mmap"] {
        let search = |args: &str| sandbox.ssearch(&format!("{way} {args}"));
        search("-n --show-function key shop.py").prints(shown);
        search("-n --show-function key wide.py").prints(shown);
        search("--show-function -m1 key script").prints("    def pay(self):\n        a = key\n");
        search("-no --show-function -m1 key shop.py").prints("6=    def pay(self):\n7:key\n");
        search("-n --show-function -B2 -m1 key shop.py")
            .prints("5-    @logged\n6=    def pay(self):\n7:        a = key\n");
        search("-n --function-context -e logged -e end shop.py").prints(
            "4-    # Pays.\n5:    @logged\n6-    def pay(self):\n7-        a = key\n8-        b = key\n--\n13:end\n",
        );
        assert!(search("-c --function-context key shop.py").text() == "4\n");
        assert_eq!(search("--function-context -e b -e limit shop.py").text().lines().count(), 8);
        search("-n --show-function key notes").prints("1:  key\n2=first\n4:  key\n5:  key\n9=third\n10:  key\n");
        search("-n --function-context -e 1 -e 3 notes")
            .prints("2-first\n3:  1\n4-  key\n5-  key\n--\n9-third\n10-  key\n11:  3\n");
        search("-c --definitions --regexp= shop.py").prints("2\n");
    }
    let function = &sandbox.ssearch("--json --show-function key shop.py").json()[1]["data"]["function"];
    assert_eq!(function.to_string(), r#"{"end_line_number":8,"line_number":6,"name":"pay"}"#);
    sandbox.ssearch("--definitions key notes").says("", "in no language that is known", 1);
}

#[cfg(unix)]
#[test]
fn an_index_an_archive_and_shards_change_no_function() {
    let sandbox = Sandbox::new();
    let body = "\tfiller();\n".repeat(200_000);
    sandbox
        .write("d/big.c", format!("void pay(void)\n{{\n{body}\tneedle();\n\tneedle();\n}}\n"))
        .write("d/a.c", &body[..110_000]);
    sandbox.shell("ssearch -q --build-index d; tar cf d.tar d").succeeds();
    let expected = "1=void pay(void)\n200003:\tneedle();\n200004:\tneedle();\n";
    let indexed = sandbox.ssearch("-rhn --require-index --stats --show-function needle d");
    assert_eq!((&*indexed.text(), indexed.statistic("bytes skipped") > 100_000), (expected, true));
    sandbox.ssearch("-hn --archives --show-function needle d.tar").prints(expected);
    sandbox.shell("for n in 1 2 3; do ssearch -n --shard $n/3 --show-function needle d/big.c; done").prints(expected);
    sandbox.shell_with_rg("rg -Inw --definitions pay d").prints("1:void pay(void)\n");
}

#[cfg(unix)]
#[test]
fn a_large_file_is_read_whole_only_if_its_candidate_blocks_have_a_match() {
    let sandbox = Sandbox::new();
    let body = "\tfiller();\n".repeat(100_000);
    // This block has every gram of the needle, and not the needle.
    let near_miss = format!("void pay(void)\n{{\n{body}\tneed(); eedl(); edle();\n{body}");
    sandbox.write("miss/a.c", format!("{near_miss}}}\n")).write("hit/a.c", format!("{near_miss}\tneedle();\n}}\n"));
    sandbox.shell("ssearch -q --build-index miss hit").succeeds();
    for needle in ["needle", "-E ne{2}dle.?"] {
        let search = |tree| sandbox.ssearch(&format!("-rhn --require-index --stats --show-function {needle} {tree}"));
        let miss = search("miss");
        assert_eq!((&*miss.text(), (1..200_000).contains(&miss.statistic("bytes read"))), ("", true));
        assert_eq!(search("hit").text(), "1=void pay(void)\n200004:\tneedle();\n");
    }
}

#[test]
fn broken_and_minified_code_is_scanned_in_one_pass() {
    let sandbox = Sandbox::new();
    for (number, scrap) in
        ["{", "(", "a(){", "/[", "'", "`${", "a,", "<", "<<A\n", "def a(", "/*", "#if\n{", "class a{"]
            .iter()
            .enumerate()
    {
        for extension in ["c", "js", "rb", "py", "rs", "sh"] {
            sandbox.write(&format!("d/{number}.{extension}"), scrap.repeat(200_000) + "\n key\n");
        }
    }
    assert_eq!(
        sandbox.ssearch("-r --json --show-function key d").succeeds().text().matches(r#""function":"#).count(),
        78
    );
}

#[test]
fn a_total_limit_counts_lines_or_names_and_tells_of_the_rest() {
    let sandbox = Sandbox::new();
    sandbox
        .write("t/a/x", "key\nnext\n")
        .write("t/b/y", "key\n".repeat(5))
        .write("t/b/z", "key\n")
        .write("t/c", "other\n");
    sandbox.ssearch("-r --max-total 2 key t").says(
        "t/a/x:key\nt/b/y:key\n",
        "5 lines in 2 files; most are in t/b (5)",
        0,
    );
    sandbox.ssearch("-rh -A1 --max-total 1 key t").says("key\nnext\n", "6 lines in 2 files", 0);
    sandbox.ssearch("-rl --max-total 1 key t").says("t/a/x\n", "left out 2 files", 0);
    sandbox.ssearch("-rc --max-total 2 key t").says("t/a/x:1\nt/b/y:5\n", "2 files; most are in t (1), t/b (1)", 0);
    sandbox.ssearch("--files --max-total 3 t").says("t/a/x\nt/b/y\nt/b/z\n", "left out 1 file;", 0);
    sandbox.ssearch("-r --max-total 0 key t").says("", "7 lines in 3 files", 0);
    sandbox.ssearch("-rh --max-total 7 key t").prints(&"key\n".repeat(7));
    sandbox.write("log", "2025-03-01 14:05:09 b\n2025-03-01 14:05:00 a\n");
    sandbox.ssearch("--sort time --max-total 1 2025 log").says("2025-03-01 14:05:00 a\n", "1 line in 1 file", 0);
}

/// In each sample a word says by its first letter whether it is code, a comment or a string.
#[test]
fn each_language_s_words_are_in_the_parts_that_they_name() {
    let samples = [
        ("a.c", "int C1 = '\"'; // M1 \\\n M2\nchar *C2 = \"S1 \\\" /* S2\"; /* M3 \" */ C3"),
        ("a.cpp", "auto C1 = R\"x(S1 )\" S2)x\"; C2 = FOOBAR\"S3(\"; C3 = 1'000; // M1\nC4"),
        (
            "a.cs",
            "var C1 = @\"S1 \\\"; C2 = $\"S2 {C3} {{S3}}\"; C4 = \"\"\"S4 \" S5\"\"\"; // M1\nC5 = @\"a \"\" S6\";",
        ),
        ("a.go", "C1 := `S1 \\`; C2 := \"S2\" // M1\n/* M2 */ C3 := '\"'; C4"),
        ("a.java", "String C1 = \"\"\"\n S1 \" S2\n\"\"\"; /** M1 */ char C2 = '\"'; C3"),
        ("a.js", "C1 = `S1 ${C2(\"S2\", `S3`)} S4`; C3 = a / C4 / 2; // M1\nC5 = <p>S5 isn't {C6}</p>; C7"),
        ("a.kt", "val C1 = \"S1 ${C2(\"S2\")} S3\" /* M1 /* M2 */ M3 */ val C3 = \"\"\"S4 \\\"\"\"; C4"),
        ("a.php", "<?php #[C1] # M1\n$C2 = <<<END\nS1 ENDING\nEND;\n$C3 = 'S2 \\' S3'; // M2\nC4();"),
        ("a.py", "def C1():\n    \"\"\"M1\"\"\"\n    C2 = f\"S1 {C3} {{S2}}\"  # M2\n    C4 = r'S3\\''; C5"),
        ("a.rb", "C1 = \"S1 #{C2(\"S2\")} S3\" # M1\nC3 = <<~END\n  S4\nEND\n=begin\nM2\n=end\nC4 = %w[S5]"),
        ("a.rs", "fn C1<'a>(C2: &'a str) { /* M1 /* M2 */ M3 */ C3(r#\"S1 \" S2\"#, '\"'); C4 } // M4"),
        ("a.sh", "C1=\"S1 $(C2 'S2') S3\" # M1\necho $# C3 a#C4\ncat <<'END'\nS4 it's\nEND\nC5"),
        ("a.swift", "let C1 = \"S1 \\(C2(\"S2\")) S3\" /* M1 /* M2 */ M3 */; C3 = #\"S4 \" \\\"#; C4"),
        ("a.ts", "const C1 = <C2>C3; let C4: Array<C5> = ['S1']; /* M1 */ C6"),
        ("a.vue", "<script>\nC1('S1') // M1\n</script>\n"),
    ];
    let sandbox = Sandbox::new();
    for (name, source) in samples {
        sandbox.write(name, source);
        for (part, letter) in [("code", 'C'), ("comments", 'M'), ("strings", 'S')] {
            let expected = sandbox.ssearch(&format!("-oE {letter}[0-9] {name}")).text();
            assert_eq!(sandbox.ssearch(&format!("-oE --within {part} [CMS][0-9] {name}")).text(), expected, "{name}");
        }
    }
}

#[test]
fn chosen_matches_are_the_only_ones_counted_listed_and_replaced() {
    let sandbox = Sandbox::new();
    sandbox.write("a.py", "def pay(): pay('pay')  # pay\n").write("notes", "pay\n");
    sandbox.ssearch("--within comments,strings --count-matches pay a.py").prints("2\n");
    sandbox.ssearch("--within code -O pay a.py").prints("4\n11\n");
    sandbox.ssearch("--definitions --replace x pay a.py").prints("def x(): pay('pay')  # pay\n");
    sandbox.ssearch("--within strings -l pay a.py notes").says("a.py\n", "1 file", 0);
    sandbox.ssearch("--within text pay a.py").fails("comments");
    #[cfg(unix)]
    sandbox
        .shell_with_rg("rg --within code pay -r settle --write a.py 2>&1 >/dev/null | wc -l; cat a.py")
        .prints("1\ndef settle(): settle('pay')  # pay\n");
}

#[test]
fn each_style_of_a_name_is_replaced_in_kind() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "user_id userId UserId USER_ID user-id userID getUserId\nsuperuser_id userIdle\n");
    sandbox
        .ssearch("--keep-case user_id --replace account_key a")
        .prints("account_key accountKey AccountKey ACCOUNT_KEY account-key accountKey getAccountKey\n");
    sandbox.ssearch("--keep-case userId --count-matches a").prints("7\n");
    sandbox.ssearch("--keep-case -E user_id a").fails("--keep-case");
    sandbox.ssearch("--keep-case user_id --replace x_y --write a").says("", "USER_ID", 0);
}
