//! The styles in which a name of several words is written: `user_id`, `userId`, `UserId`, `USER_ID`, `user-id`.

use bstr::ByteSlice;

const SEPARATORS: [char; 3] = ['_', '-', ' '];

/// How the letters of one word are written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum WordCase {
    Lower,
    Title,
    Upper,
}

impl WordCase {
    fn of(word: &str) -> Self {
        match word.chars().filter(|letter| letter.is_uppercase()).count() {
            0 => Self::Lower,
            1 => Self::Title,
            _ => Self::Upper,
        }
    }

    fn apply(self, word: &str) -> String {
        let (first, rest) = word.split_at(word.chars().next().map_or(0, char::len_utf8));
        match self {
            Self::Lower => word.to_lowercase(),
            Self::Title => first.to_uppercase() + &rest.to_lowercase(),
            Self::Upper => word.to_uppercase(),
        }
    }
}

/// A name, cut into its words. The underscores of `_private_` are no separators, and stay as they are.
struct Name<'a> {
    prefix: &'a str,
    words: Vec<&'a str>,
    suffix: &'a str,
    separator: Option<char>,
}

impl<'a> Name<'a> {
    fn new(text: &'a str) -> Self {
        let rest = text.trim_start_matches(SEPARATORS);
        let core = rest.trim_end_matches(SEPARATORS);
        let mut words = Vec::new();
        for part in core.split(SEPARATORS).filter(|part| !part.is_empty()) {
            let letters = Vec::from_iter(part.char_indices());
            // A capital starts a word after a small letter or a digit, and so does the last of `XMLName`'s.
            let starts_word = |&at: &usize| {
                let is_small_next = letters.get(at + 1).is_some_and(|(_, next)| next.is_lowercase());
                let is_all_capitals = !part.chars().any(char::is_lowercase);
                letters[at].1.is_uppercase() && !is_all_capitals && (!letters[at - 1].1.is_uppercase() || is_small_next)
            };
            let ends = (1..letters.len()).filter(starts_word).map(|at| letters[at].0).chain([part.len()]);
            words.extend(ends.scan(0, |start, end| Some(&part[std::mem::replace(start, end)..end])));
        }
        let separator = core.chars().find(|letter| SEPARATORS.contains(letter));
        Self { prefix: &text[..text.len() - rest.len()], words, suffix: &rest[core.len()..], separator }
    }
}

/// Appends a Perl pattern for each style of a name, inside a longer name too, and never inside a word.
pub(crate) fn write_pattern(needle: &[u8], out: &mut Vec<u8>) {
    let text = needle.to_str_lossy();
    let name = Name::new(&text);
    let mut styles = Vec::new();
    for separator in [None, Some('_'), Some('-')].into_iter().chain(name.separator.filter(|&own| own == ' ').map(Some))
    {
        let words = name.words.iter().enumerate().map(|(place, word)| {
            let cases = [WordCase::Lower, WordCase::Title, WordCase::Upper].into_iter();
            let spellings =
                cases.filter(|&case| place == 0 || separator.is_some() || case != WordCase::Lower).map(|case| {
                    let before = match case {
                        _ if place > 0 || !name.prefix.is_empty() => "",
                        WordCase::Lower => r"(?<!\p{L})",
                        WordCase::Title => "",
                        WordCase::Upper => r"(?<!\p{Lu})",
                    };
                    format!("{before}{}", regex_syntax::escape(&case.apply(word)))
                });
            format!("(?:{})", Vec::from_iter(spellings).join("|"))
        });
        styles.push(Vec::from_iter(words).join(&String::from_iter(separator)));
    }
    styles.dedup();
    // With nothing between them, words that are all in capitals are one word.
    if name.words.len() > 1 && name.words.iter().all(|word| word.chars().any(char::is_alphabetic)) {
        styles[0].insert_str(0, &format!("(?!{})", regex_syntax::escape(&name.words.concat().to_uppercase())));
    }
    let after = r"(?!\p{Ll}|(?<=\p{Lu})\p{Lu}(?!\p{Ll})|(?<=\d)\d)";
    let after = if name.suffix.is_empty() { after } else { name.suffix };
    out.extend(format!("{}(?:{}){after}", name.prefix, styles.join("|")).as_bytes());
}

/// Appends a new name in the style that `old` has. `before` and `after` are the text around that.
pub(super) fn write_in_style(new: &[u8], [before, old, after]: [&[u8]; 3], out: &mut Vec<u8>) {
    let (new, old) = (new.to_str_lossy(), old.to_str_lossy());
    let (new, old) = (Name::new(&new), Name::new(&old));
    let (first, last) = (old.words.first().copied().unwrap_or_default(), old.words.last().copied().unwrap_or_default());
    let neighbours = [before.chars().next_back(), after.chars().next()];
    let is_in_camel_case = neighbours.iter().flatten().any(|letter| letter.is_alphabetic());
    let has_small = old.words.iter().any(|word| word.chars().any(char::is_lowercase));
    let is_capitals = !has_small
        && WordCase::of(&old.words.concat()) == WordCase::Upper
        && !(old.words.len() == 1 && is_in_camel_case);
    // One word shows no separator, so its neighbours decide, or else the new name's own style does.
    let separator = match neighbours.into_iter().flatten().find(|letter| ['_', '-'].contains(letter)) {
        _ if old.words.len() > 1 => old.separator,
        _ if is_in_camel_case => None,
        Some(beside) => Some(beside),
        None if is_capitals => Some('_'),
        None => new.separator.filter(|_| WordCase::of(first) == WordCase::Lower),
    };
    let words = new.words.iter().enumerate().map(|(place, word)| {
        let is_acronym =
            old.words.iter().any(|own| own.eq_ignore_ascii_case(word) && WordCase::of(own) == WordCase::Upper);
        let model = if place == 0 { first } else { last };
        let case = match WordCase::of(model) {
            _ if is_capitals || is_acronym => WordCase::Upper,
            WordCase::Lower if place == 0 || separator.is_some() => WordCase::Lower,
            _ => WordCase::Title,
        };
        case.apply(word)
    });
    let joined = Vec::from_iter(words).join(&String::from_iter(separator));
    out.extend([new.prefix, &joined, new.suffix].concat().as_bytes());
}
