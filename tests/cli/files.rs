//! Text as people save it, and the formats that other tools read.

use serde_json::json;

use crate::compressed::gzip;
use crate::sandbox::{SSEARCH, Sandbox};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// A way to save a text, and the flag that it takes to read it, if any.
fn savings(text: &str) -> Vec<(Vec<u8>, &'static str)> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        (text.into(), ""),
        (text.trim_end().into(), ""),
        (marked.clone().into(), ""),
        (utf16(&marked, u16::to_le_bytes), ""),
        (utf16(&marked, u16::to_be_bytes), ""),
        (utf16(text, u16::to_le_bytes), "--encoding utf-16le"),
        (utf16(text, u16::to_be_bytes), "--encoding utf-16be"),
        (text.chars().map(|c| c as u8).collect(), "--encoding latin1"),
        (gzip(text.as_bytes()), ""),
        (gzip(&utf16(&marked, u16::to_le_bytes)), ""),
    ]
}

#[cfg(unix)]
#[test]
fn a_text_gives_the_clean_result_or_a_hint() {
    let sandbox = Sandbox::new();
    sandbox.write("list", "café\nthé\n");
    for (saved, flag) in savings("café\nno café\nthé\n") {
        sandbox.write("d/text", &saved);
        sandbox.ssearch(&format!("{flag} -cx -f list d/text")).prints("2\n");
        sandbox.shell(&format!("cat d/text | ssearch {flag} -cx -f list")).prints("2\n");
        sandbox.ssearch("--build-index d").succeeds();
        sandbox.ssearch(&format!("{flag} --require-index -rcx café d")).prints("d/text:1\n");
        if let Some(name) = flag.split_whitespace().next() {
            sandbox.ssearch("-x -f list d/text").says("", name, 1);
            assert_eq!(sandbox.ssearch("-sx -f list d/text").stderr, "");
        }
    }
    sandbox.write("text", "cafe\u{301}\n").ssearch("café text").says("", "--normalize", 1);
    sandbox.write("text", "cafe\u{301}\ntea\n").ssearch("-e tea -e café text").says("tea\n", "--normalize", 0);
    sandbox.write("text", b"caf\xe9\ntea\n").ssearch("-e tea -e café text").says("tea\n", "--encoding", 0);
    sandbox.write("text", "cafe\u{301}\ncafé\n").ssearch("-e tea -e café text").prints("café\n");
    sandbox.write("text", "tea\rcafé\r").ssearch("-x café text").says("", "CR alone", 1);
}

#[test]
fn a_list_gives_the_clean_result_or_a_warning() {
    let sandbox = Sandbox::new();
    for (saved, flag) in savings("tea\ncafé\n") {
        sandbox.write("list", &saved).write("text", "\u{feff}café\nmilk\ntea\n");
        sandbox.ssearch(&format!("{flag} -f list text")).prints("café\ntea\n");
        if let Some(name) = flag.split_whitespace().next() {
            assert!(sandbox.ssearch("-f list text").stderr.contains(name), "{flag}");
        }
    }
    sandbox.write("list", "tea\n\n").ssearch("-c -f list text").says("3\n", "line 2 is blank", 0);
    sandbox.ssearch("-O -f list text").fails("list: line 2: an empty needle");
}

#[test]
fn offsets_are_the_files_own_or_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("f", utf16("\u{feff}𝄞é\nkey", u16::to_le_bytes)).ssearch("-On key f").prints("2:10\n");
    sandbox.write("f", b"\x93\xfa\x96\x7b key\n").ssearch("--encoding shift_jis -n 日本 f").prints("1:日本 key\n");
    sandbox.ssearch("--encoding shift_jis -b key f").fails("offsets cannot be exact");
    sandbox.write("f", "\u{feff}red\r\n").ssearch("-Ub red f").prints("0:\u{feff}red\r\n");
}

#[test]
fn byte_needles() {
    let sandbox = Sandbox::new();
    sandbox.write("n", "a\n\0b").write("f", "\u{feff}a\na\n\0b").ssearch("--needle-file n f").prints("5\n");
    sandbox.ssearch("--hex -e efbb -e 0x0A00 f").prints("0\n6\n");
    sandbox.ssearch("--hex abc f").fails("hex");
    let found = sandbox.ssearch("--json --hex 0a?? -m1 f").json();
    assert_eq!(found, [json!({"path": "f", "offset": 4, "length": 2, "needle": "0a??"})]);
}

#[test]
fn json_is_ripgreps() {
    let sandbox = Sandbox::new();
    sandbox.write("f", b"z\nk\"\xff k\n");
    let messages = sandbox.ssearch("--json -B1 k f").json();
    let path = json!({"text": "f"});
    let k = json!({"text": "k"});
    let kinds: Vec<_> = messages.iter().map(|message| &message["type"]).collect();
    assert_eq!(kinds, ["begin", "context", "match", "end", "summary"]);
    let context =
        json!({"path": path, "lines": {"text": "z\n"}, "line_number": 1, "absolute_offset": 0, "submatches": []});
    let submatches = json!([{"match": k, "start": 0, "end": 1}, {"match": k, "start": 4, "end": 5}]);
    let found = json!({"path": path, "lines": {"bytes": "ayL/IGsK"}, "line_number": 2, "absolute_offset": 2, "submatches": submatches});
    assert_eq!([&messages[1]["data"], &messages[2]["data"]], [&context, &found]);
    let statistics = &messages[4]["data"]["stats"];
    assert_eq!(["searches", "matched_lines", "matches", "bytes_searched"].map(|name| &statistics[name]), [1, 1, 2, 8]);
}

#[cfg(unix)]
#[test]
fn lines_are_laid_out_as_ripgrep_does() {
    let sandbox = Sandbox::new();
    sandbox.write("a", b"one k\n\tk \xff k\nz\ny\nx\nlast K").write("b", "z\n").write("c", "\"k\" é\r\n");
    if !sandbox.has("rg", "ripgrep") {
        return;
    }
    let both = |args: &str| {
        let args: Vec<&str> = args.split(' ').chain(["-F", "-j1", "k", "a", "b", "c"]).collect();
        [SSEARCH, "rg"].map(|tool| sandbox.run(tool, &args, b""))
    };
    for args in ["--vimgrep", "--vimgrep -o", "--column", "--column -i -C1", "--heading -n", "--heading -n -A1"] {
        let [ours, theirs] = both(args);
        assert_eq!(ours.text(), theirs.text(), "{args}");
    }
    for args in ["--json", "--json -i -C1", "--json -v", "--json -v -A1", "--json -w -m1"] {
        let [ours, theirs] = both(args).map(|run| {
            let mut messages = run.json();
            // Times differ, and versions of ripgrep differ on what the summary counts.
            messages.pop();
            for statistics in messages.iter_mut().filter_map(|message| message["data"].get_mut("stats")) {
                (statistics["elapsed"], statistics["bytes_searched"]) = (json!(0), json!(0));
            }
            messages
        });
        assert_eq!(ours, theirs, "{args}");
    }
}

#[test]
fn joined_lists_have_several_marks() {
    let sandbox = Sandbox::new();
    let joined = "\u{feff}red\r\n\u{feff}\u{feff}blue\n\u{feff}";
    for list in [joined.into(), utf16(joined, u16::to_le_bytes)] {
        sandbox.write("list", list).write("f", "red\nblue\ngreen\n").ssearch("-f list f").prints("red\nblue\n");
    }
}

#[test]
fn json_names_a_nul_unless_the_file_is_taken_as_text() {
    let sandbox = Sandbox::new();
    let offset = |args| sandbox.write("f", "k\0\n").ssearch(args).json()[2]["data"]["binary_offset"].clone();
    assert_eq!([offset("--json k f"), offset("-a --json k f")], [json!(1), json!(null)]);
}

#[cfg(target_os = "linux")]
#[test]
fn holes_are_passed_over_unless_zeros_could_match() {
    let sandbox = Sandbox::new();
    sandbox.shell(r"printf 'key\n' >f; truncate -s 40M f; printf 'key\nkey' >>f; truncate -s 80M f").succeeds();
    let run = sandbox.ssearch("--stats -On key f");
    assert_eq!(run.text(), "1:0\n2:41943040\n3:41943044\n");
    assert!(run.statistic("bytes skipped") > 70 << 20);
    sandbox.ssearch("-c key f").prints("3\n");
    sandbox.ssearch("--hex 00006b f").prints("41943038\n");
    sandbox.ssearch("-c --hex 0000 f").prints("83886067\n");
}

#[test]
fn dense_matches_stop_at_the_first_line_with_a_nul() {
    let sandbox = Sandbox::new();
    let lines = "key\n".repeat(20_000);
    sandbox.write("late", format!("{lines}key \0\nkey\n")).write("apart", format!("{lines}\0\nkey\n"));
    sandbox.ssearch("-o key late").says(&lines, "binary file matches", 0);
    sandbox.ssearch("-o key apart").prints(&format!("{lines}key\n"));
}
