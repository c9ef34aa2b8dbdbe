//! Groups messages by kind. Each is first masked by itself, and the few that remain are then joined where they differ
//! in one word. Neither step depends on the order of the lines.

use std::collections::BTreeMap;

use bstr::ByteSlice;

const BLANK: u8 = 1;
/// A digit, or a sign of a path or an address.
const VARIES: u8 = 2;
/// A byte that ends a name and starts its value, or that makes a word worth a closer look.
const MARK: u8 = 4;
/// A bar parts the columns of some logs, with no blank beside it. It is a word by itself.
const BAR: u8 = 8;

static CLASSES: [u8; 256] = {
    let mut classes = [0; 256];
    let mut byte = 0;
    while byte < 128 {
        classes[byte] = match byte as u8 {
            b' ' | b'\t' | b'\r' => BLANK,
            b'0'..=b'9' | b'/' | b'\\' | b'@' => VARIES,
            b'=' | b'.' => MARK,
            b'|' => BAR,
            _ => 0,
        };
        byte += 1;
    }
    classes
};

/// Longer messages are not compared word by word, which keeps the time linear.
const MAX_JOINED_WORDS: usize = 100;
/// So many words in one place are names, where a few may be states or verbs.
const MANY_VARIANTS: usize = 12;
/// After one of these words comes a name, so two variants there are one kind of message.
const BEFORE_NAMES: [&[u8]; 9] = [b"user", b"for", b"from", b"host", b"file", b"package", b"table", b"name", b"="];

/// Whether a word with no digit is still a value: a part of a date, a truth value or a host's name.
#[inline]
fn is_value(word: &[u8], classes: u8) -> bool {
    let is_host = || {
        let name = word.trim_with(|letter| letter.is_ascii_punctuation());
        name.iter().filter(|&&byte| byte == b'.').count() >= 2 && !name.iter().any(u8::is_ascii_uppercase)
    };
    matches!(
        word,
        b"Mon"
            | b"Tue"
            | b"Wed"
            | b"Thu"
            | b"Fri"
            | b"Sat"
            | b"Sun"
            | b"Jan"
            | b"Feb"
            | b"Mar"
            | b"Apr"
            | b"May"
            | b"Jun"
            | b"Jul"
            | b"Aug"
            | b"Sep"
            | b"Oct"
            | b"Nov"
            | b"Dec"
            | b"true"
            | b"false"
            | b"null"
    ) || classes & MARK != 0 && is_host()
}

fn is_size_unit(word: &[u8]) -> bool {
    let unit = &word[..word.iter().take_while(|byte| byte.is_ascii_alphabetic()).count()];
    matches!(unit, b"B" | b"KB" | b"kB" | b"MB" | b"GB" | b"TB" | b"KiB" | b"MiB" | b"GiB" | b"TiB")
}

/// Appends a message with `*` for each word that varies, and for each value of a `key=value` pair. Masked words that
/// follow one another become one.
#[inline]
pub(crate) fn mask(message: &[u8], out: &mut Vec<u8>) {
    let first = out.len();
    let mut follows_mask = false;
    // What closed the timestamp is no part of the message.
    let mut at = message.iter().take_while(|byte| b"]):,|\" ".contains(byte)).count();
    while at < message.len() {
        let (start, mut classes) = (at, 0);
        let class_at = |at: usize| message.get(at).map_or(BLANK, |&byte| CLASSES[usize::from(byte)]);
        while class_at(at) & (BLANK | BAR) == 0 {
            classes |= class_at(at);
            at += 1;
        }
        at += usize::from(class_at(start) == BAR);
        let word = &message[start..at];
        at += usize::from(class_at(at) == BLANK);
        let is_plain = |byte: &&u8| CLASSES[usize::from(**byte)] & VARIES == 0 && **byte != b'=';
        let key = if classes & MARK == 0 { 0 } else { word.iter().take_while(is_plain).count() };
        let is_pair = key > 0 && word.get(key) == Some(&b'=');
        let is_masked =
            !is_pair && (classes & VARIES != 0 || is_value(word, classes) || follows_mask && is_size_unit(word));
        if word.is_empty() || is_masked && follows_mask {
            continue;
        }
        if out.len() > first {
            out.push(b' ');
        }
        if !is_masked {
            out.extend_from_slice(if is_pair { &word[..=key] } else { word });
        }
        if is_masked || is_pair {
            out.push(b'*');
        }
        follows_mask = is_masked;
    }
}

/// Whether the messages that differ only at one place, where they have these words, are of one kind.
fn are_one_kind(rest: &[&[u8]], place: usize, variants: &[&[u8]]) -> bool {
    let constants = rest.iter().filter(|word| word.iter().any(u8::is_ascii_alphabetic)).count();
    let follows_cue =
        place > 0 && (BEFORE_NAMES.contains(&rest[place - 1]) || place > 2 && rest[place - 1].ends_with(b":"));
    let is_level = |word: &&[u8]| {
        let word = word.trim_with(|letter| letter.is_ascii_punctuation()).to_ascii_uppercase();
        matches!(&word[..], b"TRACE" | b"DEBUG" | b"INFO" | b"NOTICE" | b"WARN" | b"WARNING" | b"ERROR" | b"FATAL")
    };
    let is_name = variants.len() > 3 || follows_cue || variants.contains(&&b"*"[..]);
    let are_keys = variants.iter().all(|word| word.ends_with(b"=*"));
    let has_context = constants >= 2 || constants == 1 && place > 0 && variants.len() >= MANY_VARIANTS;
    has_context && is_name && !are_keys && !variants.iter().all(is_level)
}

/// For each of some distinct masked messages, its kind.
pub(crate) fn kinds(messages: &[&[u8]]) -> Vec<Vec<u8>> {
    let mut words = Vec::from_iter(messages.iter().map(|message| Vec::from_iter(message.split_str(" "))));
    let mut by_length = BTreeMap::<usize, Vec<usize>>::new();
    words.iter().enumerate().for_each(|(number, own)| by_length.entry(own.len()).or_default().push(number));
    for (&length, members) in by_length.range_mut(..=MAX_JOINED_WORDS) {
        // Names go first, or the states of each name would be joined instead. The last pass joins the messages that
        // differ in two places, once one of them has been masked.
        let passes = [MANY_VARIANTS, 2, 2].into_iter().flat_map(|least| (0..length).map(move |place| (least, place)));
        for (least_variants, place) in passes {
            let around = |number: usize| (&words[number][..place], &words[number][place + 1..]);
            members.sort_unstable_by_key(|&number| (around(number), words[number][place]));
            let mut joined = Vec::new();
            for group in members.chunk_by(|&a, &b| around(a) == around(b)).filter(|group| group.len() >= least_variants)
            {
                let mut variants = Vec::from_iter(group.iter().map(|&number| words[number][place]));
                variants.dedup();
                let (before, after) = around(group[0]);
                if variants.len() >= least_variants && are_one_kind(&[before, after].concat(), place, &variants) {
                    joined.extend_from_slice(group);
                }
            }
            joined.into_iter().for_each(|number: usize| words[number][place] = b"*");
        }
    }
    let join = |mut own: Vec<&[u8]>| {
        own.dedup_by(|a, b| a == b && *a == b"*");
        own.join(&b' ')
    };
    words.into_iter().map(join).collect()
}

#[test]
fn what_varies_is_masked_and_what_says_what_happened_is_kept() {
    let lines = [
        ("] order 17 took 5.2 KB  in /tmp", "order * took * in *"),
        ("lookup of shop.example.com failed user=ann tries=3", "lookup of * failed user=* tries=*"),
        ("session opened for user ann", "session opened for user *"),
        ("session opened for user bob", "session opened for user *"),
        ("session closed for user ann", "session closed for user ann"),
        ("|cart|4711|emptied by 12 | late", "cart | * | emptied by * | late"),
        ("INFO disk is full", "INFO disk is full"),
        ("ERROR disk is full", "ERROR disk is full"),
    ];
    let masked = lines.map(|(line, _)| {
        let mut out = Vec::new();
        mask(line.as_bytes(), &mut out);
        out
    });
    let (mut masked, mut expected) = (masked.each_ref().map(Vec::as_slice), lines.map(|(_, kind)| kind.as_bytes()));
    for _ in 0..lines.len() {
        assert_eq!(kinds(&masked), expected);
        masked.rotate_left(1);
        expected.rotate_left(1);
    }
}

#[test]
fn many_names_are_joined_before_the_few_states_that_each_goes_through() {
    let states = ["unpacked", "half-configured", "half-installed", "installed"];
    let lines =
        Vec::from_iter(('a'..='p').flat_map(|name| states.map(|state| format!("status {state} lib{name}:all *"))));
    let found = kinds(&Vec::from_iter(lines.iter().map(String::as_bytes)));
    assert!(
        found.iter().zip(states.iter().cycle()).all(|(kind, state)| *kind == format!("status {state} *").as_bytes())
    );
}
