//! Seeded random searches, compared with GNU grep.

use fastrand::Rng;

use crate::sandbox::{SSEARCH, Sandbox};

const ALPHABETS: [&str; 4] = ["ab", "abAB _-", "aéÉяЯσΣ中 ", "etaoin shrdlu.*[\\"];
const FLAGS: &str = "-n -b -c -o -H -h -l -L -q -i -v -w -x -Z -z -m1 -m3 -A1 -B2 -C0 -2 --color=always --label=in \
                     --no-group-separator";

fn text(rng: &mut Rng, alphabet: &[char], len: usize, breaks: f32) -> String {
    (0..len).map(|_| if rng.f32() < breaks { '\n' } else { alphabet[rng.usize(..alphabet.len())] }).collect()
}

fn compare(sandbox: &Sandbox, rng: &mut Rng) {
    let alphabet: Vec<char> = rng.choice(ALPHABETS).unwrap().chars().collect();
    let texts = [(); 2].map(|()| {
        let len = rng.choice([0, 1, 64, 300, 3000]).unwrap();
        let breaks = rng.choice([0.01, 0.1, 0.4]).unwrap();
        text(rng, &alphabet, len, breaks)
    });
    sandbox.write("a", &texts[0]).write("b", &texts[1]);

    let mut args: Vec<String> = FLAGS.split_whitespace().filter(|_| rng.f32() < 0.1).map(String::from).collect();
    rng.shuffle(&mut args);
    let has = |flag: &str| args.iter().any(|arg| arg == flag);
    // Grep forgets the character before a match that touches the one before it; see docs/grep.md.
    let starts_with_letter = has("-w") && (has("-o") || has("--color=always"));
    for _ in 0..rng.choice([1, 1, 2, 5, 50]).unwrap() {
        let len = rng.usize(1..6);
        args.push(format!("-e{}{}", if starts_with_letter { "a" } else { "" }, text(rng, &alphabet, len, 0.0)));
    }
    args.extend(
        rng.choice([&["a"][..], &["a", "b"], &[], &["b", "-", "missing"]]).unwrap().iter().map(|&path| path.into()),
    );

    args.push("-F".into());
    let expected = sandbox.run("grep", &args, texts[0].as_bytes());
    args.push(format!("--algo={}", rng.choice(ssearch::Algorithm::ALL).unwrap()));
    args.push(format!("-j{}", rng.usize(1..4)));
    args.extend(rng.choice([1, 7, 100, 0]).filter(|&size| size > 0).map(|size| format!("--chunk-size={size}")));
    let ours = sandbox.run(SSEARCH, &args, texts[0].as_bytes());
    assert_eq!((ours.text(), ours.status), (expected.text(), expected.status), "{args:?} on {texts:?}");
}

#[test]
fn the_same_bytes_and_status_as_gnu_grep() {
    let sandbox = Sandbox::new();
    if sandbox.has("grep", "GNU grep") {
        (0..600).for_each(|seed| compare(&sandbox, &mut Rng::with_seed(seed)));
    }
}

#[test]
fn the_same_corner_cases_as_gnu_grep() {
    let sandbox = Sandbox::new();
    sandbox
        .write("f", "k one\n\nz\nk two k\r\nlast k")
        .write("bin", "k\0\nz\n")
        .write("none", "")
        .write("d/f.c", "k\n");
    let scripts = [
        "GREP -Tnb k f; GREP -TH k <f; cat f | GREP -Tn k",
        "GREP -c '' f; GREP -xn '' f; GREP -wn '' f; GREP -o '' f",
        "GREP -f none f; echo $?; GREP -vc -f none f; GREP -L -f none f",
        "GREP -A1 k f bin f; GREP -c k bin; GREP -I k bin f; GREP -IL k bin; GREP --binary-files=text -I k bin",
        "GREP -e $'one\\nz' f",
        "{ GREP -m1 k; cat; } <f; { GREP -vm2 k; cat; } <f; { GREP -cm1 z; cat; } <f",
        "GREP -c k d f; echo $?; GREP -d skip k d f; GREP -s k missing; echo $?; GREP -q k missing f",
        "GREP -r k d/ d//; cd d; GREP -r k; GREP -r k .; GREP -r k f.c",
        "GREP --include='*.c' k f d/f.c; GREP -r --exclude='f*' --include=f.c k d f; GREP -r --exclude-dir=d/ k d",
        "GREP_COLORS='sl=1:cx=2:mt=3:fn=4:ne' GREP --color=always -Hn -C1 k f",
        "GREP_COLORS='sl=1:cx=2:rv' GREP --color=always -v -C1 k f",
    ];
    for script in scripts.iter().filter(|_| sandbox.has("grep", "GNU grep")) {
        let [ours, expected] =
            ["ssearch", "grep -F"].map(|tool| sandbox.shell(&script.replace("GREP ", &format!("{tool} "))));
        assert_eq!((ours.text(), ours.status), (expected.text(), expected.status), "{script}");
    }
}

/// A pattern in the extended syntax, which with `\(`, `\|` and so on is also one in the basic.
fn pattern(rng: &mut Rng, has_group: &mut bool, depth: u32) -> String {
    let mut part = |rng: &mut Rng| {
        let atom: String = match rng.u8(..12) {
            0 if depth > 0 && !*has_group => {
                let group = format!("({}|{})", pattern(rng, &mut false, 0), pattern(rng, &mut false, 0));
                *has_group = true;
                // Grep's answers for a reference to a repeated group depend on the path that it takes.
                return group;
            }
            1 | 2 if *has_group => return r"\1".into(),
            _ => rng.choice(["a", "a", "b", "é", " ", ".", "[ab]", "[^a]", "[[:upper:]]"]).unwrap().into(),
        };
        atom + rng.choice(["", "", "", "*", "+", "?", "{2}"]).unwrap()
    };
    let parts: String = (0..rng.usize(1..5)).map(|_| part(rng)).collect();
    let mut anchor = |anchor| if depth > 0 && rng.u8(..6) == 0 { anchor } else { "" };
    format!("{}{parts}{}", anchor("^"), anchor("$"))
}

#[test]
fn patterns_in_every_syntax_on_text_that_is_not_all_utf8() {
    let sandbox = Sandbox::new();
    let letters: [&[u8]; 10] = [b"a", b"a", b"b", b"b", b"A", b" ", "é".as_bytes(), b"\x93", b"\xff", b"\n"];
    for seed in (0..if sandbox.has("grep", "GNU grep") { 450 } else { 0 }).map(Rng::with_seed) {
        let rng = &mut seed.clone();
        let text: Vec<u8> = (0..200).flat_map(|_| rng.choice(letters).unwrap()).copied().collect();
        let syntax = rng.choice(["-G", "-E", "-P"]).unwrap();
        let mut pattern = pattern(rng, &mut false, 1);
        if syntax == "-G" {
            pattern =
                pattern.chars().map(|c| if "(|)+?{}".contains(c) { format!("\\{c}") } else { c.into() }).collect();
        } else if syntax == "-P" {
            // Grep 3.8 has ASCII classes for -P, and anchors a leading `.*` as PCRE2 does by default.
            pattern = format!("(*NO_DOTSTAR_ANCHOR){}", pattern.replace("[:upper:]", "A"));
        }
        let args = [syntax, "-aU", rng.choice(["-n", "-c", "-vn", "-ob"]).unwrap(), "-e", &pattern];
        let [ours, theirs] = [SSEARCH, "grep"].map(|program| sandbox.run(program, &args, &text));
        assert_eq!((ours.text(), ours.status), (theirs.text(), theirs.status), "{args:?} on {}", text.escape_ascii());
    }
}
