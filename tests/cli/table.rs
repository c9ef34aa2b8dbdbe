//! One table of expectations, run over every way of reading and of splitting the work.

use ssearch::Algorithm;

use crate::sandbox::{SSEARCH, Sandbox};

struct Case {
    name: &'static str,
    args: &'static str,
    input: &'static [u8],
    output: &'static str,
    status: i32,
}

const fn case(name: &'static str, args: &'static str, input: &'static [u8], output: &'static str) -> Case {
    Case { name, args, input, output, status: 0 }
}

impl Case {
    const fn exits(self, status: i32) -> Self {
        Self { status, ..self }
    }
}

const POEM: &[u8] = b"one fish\ntwo fish\nred\nblue fish fish\n\nold\nnew\nfishy";

const LINES: &[Case] = &[
    case("plain lines", "fish", POEM, "one fish\ntwo fish\nblue fish fish\nfishy\n"),
    case("line numbers and offsets", "-nb ew", POEM, "7:42:new\n"),
    case("a count", "-c fish", POEM, "4\n"),
    case("a count of the other lines", "-cv fish", POEM, "4\n"),
    case("the other lines", "-vn e", POEM, "2:two fish\n5:\n6:old\n8:fishy\n"),
    case("whole words", "-cw fish", POEM, "3\n"),
    case("words that overlap", "-wob -e a -e a-a -e a-ab", b"ba-a a-ab a-abc\n", "3:a\n5:a-ab\n10:a\n"),
    case("whole lines", "-nx -e red -e fish -e new", POEM, "3:red\n7:new\n"),
    case("a limit counts lines", "-ob -m3 fish", POEM, "4:fish\n13:fish\n27:fish\n32:fish\n"),
    case("leftmost then longest", "-o -e sun -e set -e sunset", b"sunset sets\n", "sunset\nset\n"),
    case("context", "-n -C1 -e red -e fishy", POEM, "2-two fish\n3:red\n4-blue fish fish\n--\n7-new\n8:fishy\n"),
    case("context after the limit", "-m1 -A2 fish", POEM, "one fish\ntwo fish\nred\n"),
    case("a group separator", "-B1 --group-separator=~ -e two -e new", POEM, "one fish\ntwo fish\n~\nold\nnew\n"),
    case("the empty needle", "-c --regexp=", POEM, "8\n"),
    case("NUL line ends", "-z b", b"a\nb\0c\0b", "a\nb\0b\0"),
    case("case folds of another length", "-iob -e KEY -e σς", "x\u{212a}ey ΣΣ\n".as_bytes(), "1:\u{212a}ey\n7:ΣΣ\n"),
    case("Turkish i", "-ic ışık", "IŞIK\nişik\nİŞİK\n".as_bytes(), "2\n"),
    case("dotless i", "-iob LIMIT", "lımıt limit".as_bytes(), "0:lımıt\n8:limit\n"),
    case("word characters", "-wob m", "m² m٣ ½m".as_bytes(), "0:m\n10:m\n"),
    case("accented words", "-wob é", "éé é_ é\n".as_bytes(), "9:é\n"),
    case("ASCII case", "--no-unicode -iob -e key -e é", "\u{212a}ey KEY É é".as_bytes(), "6:KEY\n13:é\n"),
    case("ASCII words", "--no-unicode -wob a", "éa ba".as_bytes(), "2:a\n"),
    case("colour", "--color=always ed", POEM, "r\x1b[01;31m\x1b[Ked\x1b[m\x1b[K\n"),
    case("a count of a binary file", "-c k", b"k1\n\0\nk2\n", "2\n"),
    case("a binary file as text", "-a k", b"k\0\n", "k\0\n"),
    case("quiet", "-q fish", POEM, ""),
];

const OCCURRENCES: &[Case] = &[
    case("overlapping occurrences", "-O aba", b"ababa", "0\n2\n"),
    case("a count of occurrences", "-Oc aa", b"aaaaaaa", "6\n"),
    case("no overlap", "-O --no-overlap aa", b"aaaaaaa", "0\n2\n4\n"),
    case("a limit counts occurrences", "-On -m2 sh", POEM, "1:6\n2:15\n"),
    case("several needles at one offset", "-Oo -e set -e sunset -e sun -e sun", b"sunset", "0:sun\n0:sunset\n3:set\n"),
    case("occurrences of words", "-Ow fish", POEM, "4\n13\n27\n32\n"),
    case("a hex wildcard", "-o --hex 00??c3", b"A\0\n\xc3B", "1:000ac3\n"),
    case("an escaped window", "-O --window 2 b", b"x\n\tab\x01cd", "4:\\tab\\x01c\n"),
    case("a range", "-O --range 2..4 aa", b"aaaaaa", "2\n3\n"),
    case("a range keeps the phase", "-O --no-overlap --range 1.. aa", b"aaaaaa", "2\n4\n"),
    case("UTF-16 offsets", "-O key", b"\xff\xfe\x01\x02\0\0 key", "7\n"),
    case("wide at any offset", "--wide key", b"xk\0e\0y\0 key", "1\n8\n"),
    case("wide words in any case", "--wide -iw яkeys", b"\x2f\x04K\0e\0Y\0s\0 \0O\x04k\0e\0y\0s\0s\0", "0\n"),
    case("offsets after a BOM", "-O b", b"\xef\xbb\xbfab", "4\n"),
];

const EXTRAS: &[Case] = &[
    case("a count of matches", "--count-matches fish", POEM, "5\n"),
    case("counted matches do not overlap", "--count-matches aa", b"aaaaa\naa", "3\n"),
    case("and with not", "fish --and o --not two", POEM, "one fish\n"),
    case("not", "-c fish --not o", POEM, "2\n"),
    case("all needles", "-c --all-match -e red -e old", POEM, "2\n"),
    case("a window", "--window 3 -n fish", b"one fish two\nfish", "1:ne fish tw\n2:fish\n"),
    case("a window cuts no character", "--window 3 x", "ééxéé".as_bytes(), "éxé\n"),
    case("a column", "--column lue", POEM, "4:2:blue fish fish\n"),
    case("vimgrep in a range", "--vimgrep -h --range 20..40 fish", POEM, "4:6:blue fish fish\n4:11:blue fish fish\n"),
    case("lines that start in a range", "-nb --range 1..10 fish", POEM, "2:9:two fish\n"),
    case("a BOM and CRLF", "-x red", b"\xef\xbb\xbfred\r\nred \r\n", "red\r\n"),
    case("UTF-16 lines", "-nb b", b"\xff\xfea\0\n\0\xe9\0b\0", "2:6:éb\n"),
    case("UTF-16 with NUL line ends", "-zc b", b"\xff\xfeb\0\0\0b\0", "2\n"),
    case("Latin-1 offsets", "-O --encoding latin1 té", b"\xe9t\xe9", "1\n"),
    case("NFC and NFD", "-c --normalize é", "e\u{301}\né\n".as_bytes(), "2\n"),
];

const EDITS: &[Case] = &[
    case("no match", "whale", POEM, "").exits(1),
    case("a count of none", "-c whale", POEM, "0\n").exits(1),
    case("a bad pattern", "-E a(", POEM, "").exits(2),
    case("groups", r"-E --replace $2-$1 (one|two)\s(f)", POEM, "f-oneish\nf-twoish\n"),
    case("every line", "--passthru --replace X b", b"a\nbcb\nd\n", "a\nXcX\nd\n"),
    case("a match across lines", r"--multiline -nE fish\nred\nblue", POEM, "2:two fish\n3:red\n4:blue fish fish\n"),
    case("a dot across lines", "--multiline --multiline-dotall -E old.*w", POEM, "old\nnew\n"),
    case("Perl across lines", r"--multiline -P d\n(?=n)", POEM, "old\n"),
];

const APPROXIMATE: &[Case] = &[
    case("one error", "-n -k1 dish", POEM, "1:one fish\n2:two fish\n4:blue fish fish\n8:fishy\n"),
    case("the other lines", "-vc -k1 dish", POEM, "4\n"),
    case("distances", "-Oo -k2 receive", b"we recieve, receive, rceive", "3:2:recieve\n12:0:receive\n21:1:rceive\n"),
    case("every start within the mismatches", "-O --mismatches 1 aab", b"aaab\nab", "0:1\n1:0\n"),
    case("no overlap", "-O --no-overlap --mismatches 1 aab", b"aaab", "0:1\n"),
    case("any case", "-ob -k1 -i ПРИВЕТ", "о, првет!".as_bytes(), "4:првет\n"),
    case("whole lines", "-x -k1 reds", b"red\r\nre\r\nred s\n", "red\r\nred s\n"),
    case("whole words", "-wo -k1 cat", b"scats cart at", "cart\nat\n"),
    case("hex across a line end", "-o -k1 --hex 01??0a04", b"\x01\x02\n\x05", "0:1:01020a05\n"),
    case("an invalid byte is a character", "-Oc -k1 abc", b"a\xffc a\xe4\xb8c", "1\n"),
];

const GENOME: &[u8] = b">c1 GGTCTC\r\nAAGgu\r\n\r\nCTCAA\r\n\r\n>e\n>c2\nttgagacctt\nGAATTC";
const READS: &[u8] = b"@r1\nTGGACAT\n+\n@IIIIII\n\n@r2 GGACA\n\n+\n\n@r3\nATGTCCA\n+r3\n+GGACAI";

const SEQUENCES: &[Case] = &[
    case(
        "sites on both strands",
        "--fasta -Oo GGTCTC",
        GENOME,
        "c1\t2\t8\tGGTCTC\t0\t+\tGguCTC\nc2\t2\t8\tGGTCTC\t0\t-\tgagacc\n",
    ),
    case("a palindrome", "--fasta -O gaattc", GENOME, "c2\t10\t16\tgaattc\t0\t+\nc2\t10\t16\tgaattc\t0\t-\n"),
    case("one strand", "--fasta --strand forward GGTCTC", GENOME, ">c1 GGTCTC\r\nAAGgu\r\n\r\nCTCAA\r\n"),
    case("the other records", "--fasta -v --strand forward GGTCTC", GENOME, ">e\n>c2\nttgagacctt\nGAATTC\n"),
    case("a limit counts sites", "--fasta -Oc -m3 T", GENOME, "3\n"),
    case("the empty needle", "--fasta -c --regexp=", GENOME, "3\n"),
    case("by ID", "--fasta --by-id -e e -e c", GENOME, ">e\n"),
    case("IUPAC codes", "--fasta --iupac -O --strand reverse CAAGNY", GENOME, "c2\t5\t11\tCAAGNY\t0\t-\n"),
    case("one error", "--fasta -O -k1 AAGGCTCAA", GENOME, "c1\t0\t10\tAAGGCTCAA\t1\t+\nc2\t0\t10\tAAGGCTCAA\t1\t-\n"),
    case("a protein", "--fasta -O KV-L", b">p\nMKv\n-L*", "p\t1\t5\tKV-L\t0\t+\n"),
    case("FASTQ records", "--fastq GGACA", READS, "@r1\nTGGACAT\n+\n@IIIIII\n@r3\nATGTCCA\n+r3\n+GGACAI\n"),
    case("the other reads", "--fastq -v GGACA", READS, "@r2 GGACA\n\n+\n\n"),
    case(
        "a mismatch in reads",
        "--fastq -O --mismatches 1 GGACT",
        READS,
        "r1\t1\t6\tGGACT\t1\t+\nr3\t1\t6\tGGACT\t1\t-\n",
    ),
];

const PATTERNS: &[Case] = &[
    case("word characters", r"-Eo \w+", "m² m٣".as_bytes(), "m\nm٣\n"),
    case("an anchor", "-En ^(one|red|f.*y)", POEM, "1:one fish\n3:red\n8:fishy\n"),
    case("basic alternation", r"-Gc fish\|^$", POEM, "5\n"),
    case("the other lines", "-Evc [a-z]{4}", POEM, "4\n"),
    case("leftmost then longest", "-Eob -e a|ab -e bc+|c", b"abcc\nbcc", "0:ab\n2:c\n3:c\n5:bcc\n"),
    case("empty matches are not printed", "-Eo x*", b"axxb\n", "xx\n"),
    case("offsets", "-EO -n a.a", b"ababa\naaa", "1:0\n2:6\n"),
    case("offsets do not overlap", "-EO aa", b"aaaaa", "0\n2\n"),
    case("a range keeps the phase", "-EO --range 1.. a{2}", b"aaaaa", "2\n"),
    case("a count of matches", "-E --count-matches f[a-z]+", POEM, "5\n"),
    case("whole words", "-Ew -ob fis.", POEM, "4:fish\n13:fish\n27:fish\n32:fish\n"),
    case("Cyrillic lines with CRLF", "-Exi [а-я]+", "ДОМ\r\nдом 1\n".as_bytes(), "ДОМ\r\n"),
    case("context before the limit", "-E -B1 -m1 ^o.d", POEM, "\nold\n"),
    case("NUL line ends", "-Ez ^a.b$", b"a\nb\0a\0", "a\nb\0"),
    case("and with not", "-E f.sh --and ^. --not ^[ot]", POEM, "blue fish fish\nfishy\n"),
    case("all needles", "-Ec --all-match -e fi.h -e f.s", POEM, "4\n"),
    case("a window", "-E --window 2 r.d", b"a fred b", " fred b\n"),
    case("NFC and NFD", "-Eo --normalize ^é+t", "e\u{301}ét\n".as_bytes(), "e\u{301}ét\n"),
    case("smart case with a capital", r"-ESc \WFISH|\Wfish", POEM, "3\n"),
    case("smart case passes over escapes", r"-ESc \Wfish", b"a FISH", "1\n"),
    case("a back-reference", r"-Eon -e (f.sh).\1 -e b.u", POEM, "4:blu\n4:fish fish\n"),
    case("a back-reference in any case", r"-Eiwo (\w+)-\1", "Éa-éA xa-a".as_bytes(), "Éa-éA\n"),
    case("look-behind and ASCII digits", r"-Po -e (?<=o\s)\w+ -e \d+$", "two fish\n٣ 12\r\n".as_bytes(), "fish\n12\n"),
    case("Perl words", r"-Pwc é|a", "éé\na é\n".as_bytes(), "1\n"),
];

const LOG: &[u8] = b"opened\n2025-03-01 14:04:59 ok ms=5\n2025-03-01 14:05:00 failed ms=1600\n\tat pay\n\n\
    3 more, since 2019-01-01 00:00:00\n2025-03-01 14:07:30 ok ms=\"2e3\"\n2025-03-01 14:06:00 failed\r\n\tat ship";
const EVENTS: &[u8] = br#"{"level":"\u0065rror","http":{"path":"/a"},"ts":1740837900000}
out F {"up":{"level":"error"},"level":"info","http.path":"/b"}
{"level":"info","level":"ERROR","http":{"path":"/a"},"ts":1740837840}
{"level":"error" broken level=warn
"#;

const LOGS: &[Case] = &[
    case(
        "a window",
        "-n --since 14:05 --until 14:06 -e at -e ms",
        LOG,
        "3:2025-03-01 14:05:00 failed ms=1600\n4:\tat pay\n",
    ),
    case("a window round midnight", "-c --since 14:07 --until 14:05 --regexp=", LOG, "2\n"),
    case(
        "the other lines of a window",
        "-vn --since 2025-03-01T14:06 ok",
        LOG,
        "8:2025-03-01 14:06:00 failed\r\n9:\tat ship\n",
    ),
    case("a sorted log", "-c --sorted=2m --until 2025-03-01T14:07 failed", LOG, "2\n"),
    case("a record", "-b --records ship", LOG, "145:2025-03-01 14:06:00 failed\r\n173:\tat ship\n"),
    case(
        "the other records",
        "--records -v failed",
        LOG,
        "opened\n2025-03-01 14:04:59 ok ms=5\n2025-03-01 14:07:30 ok ms=\"2e3\"\n",
    ),
    case("conditions on a record", "--records -c failed --and more --not ship", LOG, "1\n"),
    case("a limit counts records", "--records -m2 -v failed", LOG, "opened\n2025-03-01 14:04:59 ok ms=5\n"),
    case("records that start in a range", "--records -o --range 30..40 pay", LOG, "pay\n"),
    case(
        "context counts records",
        "-n --record-start ^# -C1 k",
        b"#\n#a\n1\n#\nk\n#b\n2\n#\n#\n#k",
        "2-#a\n3-1\n4:#\n5:k\n6-#b\n7-2\n--\n9-#\n10:#k\n",
    ),
    case("a match across records", r"--records --multiline -Ec 5\n2", LOG, "2\n"),
    case("numbers", "-o --where ms>1500.5 --where ms!=1600.0 ok", LOG, "ok\n"),
    case("a field of a record", "--records --where ms=1600 -o pay", LOG, "pay\n"),
    case("fields of JSON", "-no --where level=error level", EVENTS, "1:level\n"),
    case("fields in any case", "-ic --where level=error --regexp=", EVENTS, "2\n"),
    case("a pattern for a field", "-c --where level~^(warn|info)$ --regexp=", EVENTS, "2\n"),
    case("time order", "-no --sort time -e ok -e open -e at", LOG, "1:open\n2:ok\n4:at\n9:at\n7:ok\n"),
    case("reverse time order", "-no --sortr time -e ok -e open -e at", LOG, "1:open\n7:ok\n9:at\n4:at\n2:ok\n"),
    case(
        "a given spelling",
        "--time-format %d.%m|%H:%M --until 10:00 a",
        b"a 1.2|09:30\na 1.2|10:00\n",
        "a 1.2|09:30\n",
    ),
    case("no timestamps", "--since 1h fish", POEM, "").exits(2),
    case("an ambiguous date", "--records a", b"03/01/2025 14:05:00 a\n", "").exits(2),
    case("a bad test", "--where level a", EVENTS, "").exits(2),
];

const COUNTS: &[Case] = &[
    case("a template", r"-E --count-by <$1> 0.(fa.*|ok)", LOG, "1\t<failed ms=1600>\n1\t<failed>\n1\t<ok>\n"),
    case("the commonest", "-E --count-by $0 --top 2 [a-z]+", POEM, "4\tfish\n1\tblue\n"),
    case(
        "needles as they were given",
        "-i --count-by needle -e FISH -e Fish -e Red -e whale",
        POEM,
        "5\tFISH\n1\tRed\n",
    ),
    case("patterns as they were given", "-E --count-by needle -e o.. -e f.sh -e o[a-z]+", POEM, "4\tf.sh\n3\to..\n"),
    case("a field", "--count-by .http.path --regexp=", EVENTS, "2\t/a\n1\t/b\n"),
    case(
        "minutes of lines",
        "--count-by minute -e ok -e pay",
        LOG,
        "1\t2025-03-01T14:04\n1\t2025-03-01T14:05\n0\t2025-03-01T14:06\n1\t2025-03-01T14:07\n",
    ),
    case("days of records", "--records --count-by day --regexp=", LOG, "4\t2025-03-01\n"),
    case(
        "a long gap",
        "--count-by second a",
        b"2025-03-01 00:00:00 a\n2025-03-02 00:00:00 a",
        "1\t2025-03-01T00:00:00\n1\t2025-03-02T00:00:00\n",
    ),
    case("control bytes", "-E --count-by $0 a.+", b"a\t\x01\n", "1\ta\\t\\x01\n"),
    case("JSON", "--json -E --count-by $0 a.+", b"a\"\n", "{\"value\":\"a\\\"\",\"count\":1}\n"),
    case("a group that is not there", "-E --count-by $2 (f)", POEM, "").exits(2),
    case("a key that is none", "--count-by fish fish", POEM, "").exits(2),
];

fn run_everywhere(cases: &[Case], algorithms: &[Algorithm]) {
    let sandbox = Sandbox::new();
    let mut algorithms = algorithms.iter().cycle();
    for case in cases {
        sandbox.write("input", case.input);
        for (source, stdin) in [("input", &b""[..]), ("--no-mmap input", b""), ("-", case.input)] {
            for split in ["", "-j1 --chunk-size 1", "-j3 --chunk-size 1", "-j2 --chunk-size 3", "-j5 --chunk-size 16"] {
                let args = format!("{} {split} --algo {} {source}", case.args, algorithms.next().unwrap());
                let run = sandbox.run(SSEARCH, &args.split_whitespace().collect::<Vec<_>>(), stdin);
                let got = (&*run.text(), run.stderr.lines().count(), run.status);
                assert_eq!(
                    got,
                    (case.output, usize::from(case.status == 2), case.status),
                    "{}: ssearch {args}: {}",
                    case.name,
                    run.stderr
                );
            }
        }
    }
}

#[test]
fn lines() {
    run_everywhere(LINES, Algorithm::ALL);
}

#[test]
fn occurrences() {
    run_everywhere(OCCURRENCES, Algorithm::ALL);
}

#[test]
fn patterns() {
    run_everywhere(PATTERNS, &[Algorithm::Auto, Algorithm::Auto, Algorithm::Narrow, Algorithm::Dfa]);
}

#[test]
fn approximate() {
    run_everywhere(APPROXIMATE, Algorithm::ALL);
}

#[test]
fn sequences() {
    run_everywhere(SEQUENCES, Algorithm::ALL);
}

#[test]
fn edits_and_matches_across_lines() {
    run_everywhere(EDITS, &[Algorithm::Auto]);
}

#[test]
fn times_records_and_fields() {
    run_everywhere(LOGS, &[Algorithm::Auto]);
}

#[test]
fn counts() {
    run_everywhere(COUNTS, &[Algorithm::Auto]);
}

#[test]
fn more_than_grep() {
    run_everywhere(EXTRAS, Algorithm::ALL);
}

#[test]
fn options_parse_as_in_grep() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "K\n-7\nz\n");
    sandbox.ssearch("k f -i -i --line-n --word -h -H").prints("f:1:K\n");
    sandbox.ssearch("-e -7 -1n f").prints("1-K\n2:-7\n3-z\n");
    sandbox.ssearch("--col=never -- -7 f").prints("-7\n");
    sandbox.ssearch("-L -l --fixed K f").prints("f\n");
    sandbox.ssearch("-i --no-ignore-case -ce k -ez f").prints("1\n");
    sandbox.ssearch("-d skip -r -c -m -1 K f").prints("1\n");
    sandbox.ssearch("--line K f").fails("ambiguous");
    sandbox.ssearch("--offs K f").fails("unknown option --offs");
    sandbox.ssearch("--ignore-cse K f").fails("--ignore-case");
    sandbox.ssearch("K f -m").fails("-m needs a value");
    sandbox.ssearch("--count=1 K f").fails("takes no value");
    sandbox.ssearch("").fails("no needle");
    for flag in ["-E", "-G", "-iP", "--extended-regexp", "--perl"] {
        sandbox.ssearch(&format!("{flag} ^K f")).prints("K\n");
        sandbox.ssearch(&format!("-F {flag} K f")).fails("conflicting matchers");
    }
    for flag in [
        "-Ax",
        "-j0",
        "--window=4G",
        "--chunk-size=0",
        "--range=5..1",
        "--algo=x",
        "--color=x",
        "--encoding=x",
        "--gram=9",
    ] {
        sandbox.ssearch(&format!("{flag} K f")).fails("invalid value");
    }
    for flag in ["-v", "-x", "-C1", "--and=z"] {
        sandbox.ssearch(&format!("-O {flag} K f")).fails("is for lines");
    }
    sandbox.ssearch("-O --regexp= f").fails("empty needle");
}

#[cfg(unix)]
#[test]
fn the_manual_names_the_flags() {
    let sandbox = Sandbox::new();
    let help = sandbox.ssearch("--help").succeeds().text();
    let flag = |line: &str| Some(line.get(6..)?.strip_prefix("--")?.split([' ', '[']).next()?.to_owned());
    let flags = Vec::from_iter(help.lines().filter(|line| line.starts_with("  ")).filter_map(flag));
    assert!(flags.len() > 100, "{flags:?}");
    for what in ["man", "bash", "zsh", "fish", "powershell", "nushell"] {
        let text =
            sandbox.ssearch(&format!("--generate {what}")).succeeds().text().replace(r"\-", "-").replace(" -l ", " --");
        let missing = Vec::from_iter(flags.iter().filter(|flag| !text.contains(&format!("--{flag}"))));
        assert!(missing.is_empty(), "{what} lacks {missing:?}");
    }
    let man = sandbox.ssearch("--generate man").text();
    assert!(
        ["EXAMPLES", "\"EXIT STATUS\"", "ENVIRONMENT", "FILES"]
            .iter()
            .all(|name| man.contains(&format!(".SH {name}\n")))
    );
    sandbox.shell("source <(ssearch --generate bash) && complete -p ssearch | grep -c _ssearch").prints("1\n");
    let version = sandbox.ssearch("-V").succeeds().text();
    assert!(
        version.starts_with(concat!("ssearch ", env!("CARGO_PKG_VERSION"), "\n"))
            && version.contains("portable\nPCRE2 10.")
    );
}

#[test]
fn a_lone_h_gives_a_summary_whose_options_all_exist() {
    let sandbox = Sandbox::new();
    let summary = sandbox.ssearch("-h");
    let help = sandbox.ssearch("--help").text();
    assert_eq!((summary.status, &*summary.text()), (2, ""));
    let names = |word: &str| match word.strip_prefix('-') {
        Some(long) if long.starts_with('-') => vec![word.to_owned()],
        Some(letters) => {
            letters.chars().filter(char::is_ascii_alphabetic).map(|letter| format!(" -{letter}")).collect()
        }
        None => Vec::new(),
    };
    let options = Vec::from_iter(summary.stderr.split([' ', ',', '\n']).flat_map(names));
    assert!(options.len() > 30 && options.iter().all(|option| help.contains(option)), "{options:?}");
}
