//! No silent miss.

use crate::compressed::gzip;
use crate::sandbox::{Sandbox, numbers};

#[cfg(unix)]
#[test]
fn files_pipes_and_trees_earn_a_hint_when_nothing_is_selected() {
    let cases: [(&[u8], &str, &str); _] = [
        (b"<p \xc1\xc2 lang>\n", "-E '<p.*lang'", "--encoding"),
        (b"k\0e\0y\0\n\0", "key", "--encoding utf-16le"),
        (b"\xff\xfe\0\0k\0\0\0", "key", "UTF-32"),
        (b"th\xe9\n", "thé", "--encoding"),
        ("the\u{301}\n".as_bytes(), "thé", "--normalize"),
        (b"a \x1b[1;32mkey\x1b[m\x1b[K\n", "'a key'", "colour"),
        (b"key\n", "-x 'key \t'", "trailing"),
        (b"a key\n", "'^a.*y'", "-E"),
    ];
    let sandbox = Sandbox::new();
    for (text, args, remedy) in cases {
        sandbox.write("d/a", "fine\n").write("d/f", text);
        for script in ["ssearch ARGS d/f", "ssearch --chunk-size 1 ARGS < <(cat d/f)", "ssearch -r ARGS d"] {
            sandbox.shell(&script.replace("ARGS", args)).says("", remedy, 1);
        }
        assert_eq!(sandbox.shell(&format!("ssearch -s {args} d/f; ssearch -q {args} d/f")).stderr, "");
    }
}

#[cfg(unix)]
#[test]
fn hidden_content_earns_a_hint_whatever_is_selected() {
    let sandbox = Sandbox::new();
    sandbox.write("d/a", "ACGT\n");
    let twice = gzip(&gzip(numbers(999).as_bytes()));
    for (text, remedy) in [(&twice[..], "twice"), (b">s\nAC\nGT\n", "--fasta"), (b"a\rb\r", "CR alone")] {
        sandbox.write("d/f", text).ssearch("ACGT d/a d/f").says("d/a:ACGT\n", remedy, 0);
        sandbox.ssearch("-U ACGT d/a d/f").prints("d/a:ACGT\n");
        sandbox.ssearch("-r ACGT d").prints("d/a:ACGT\n");
    }
}

#[cfg(unix)]
#[test]
fn a_file_that_is_fine_earns_none() {
    let sandbox = Sandbox::new();
    let cases: [(&[u8], &str); 6] = [
        (b"k\0\n", "absent"),
        (b"\x7fELF\x02\xff\0\0\0", "thé"),
        (b"\x1b[1mbold\x1b[m\r\n", "absent"),
        (b"> a quotation\nand\nmore\n", "ACGT"),
        (b"key\n", "-e 'absent ' -e 'a || b' -e 'f(x[0])' -e a.b"),
        (b"key\n", "-F 'a.*b'"),
    ];
    for (text, args) in cases {
        let run = sandbox.write("f", text).shell(&format!("ssearch {args} f"));
        assert_eq!((&*run.stderr, run.status), ("", 1), "{args}");
    }
}

#[test]
fn newlines_blanks_and_idle_flags_earn_a_word() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "one\ntwo\n").write("list", "one\ntwo \n").write("wide", b"\xff\xfeo\0n\0e\0");
    sandbox.ssearch(r"-E one\ntwo f").says("", "--multiline", 1);
    sandbox.ssearch("-f list f").says("one\n", "trailing blanks", 0);
    sandbox.ssearch("-U one wide").says("", "UTF-16", 1);
    sandbox.ssearch("--top 3 one f").fails("--top has no effect");
}

#[test]
fn a_message_quotes_a_settings_name_as_the_user_wrote_it() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "one\n`Syntax::Perl`\n").write("list", "one\n`Syntax::Perl` \n");
    sandbox.ssearch("-f list f").says("one\n", "line '`Syntax::Perl` '", 0);
}

#[test]
fn a_misread_log_is_blamed_before_its_fields() {
    let sandbox = Sandbox::new();
    sandbox
        .write("log", "{\"ms\":1}\r{\"ms\":20}\r{\"ms\":3}\r")
        .ssearch("--where ms>10 ms log")
        .says("", "CR alone", 1);
}
