//! Finds a replacement on the command line that was more likely meant as a flag.

use std::ffi::OsString;

/// The word after one of `replace_flags`, if it is a long flag: the replacement was then forgotten.
pub(super) fn flag_as_replacement(
    words: &[OsString],
    replace_flags: &[&str],
    is_long_flag: impl Fn(&str) -> bool,
) -> Option<String> {
    let names_flag =
        |word: &&str| word.strip_prefix("--").and_then(|rest| rest.split('=').next()).is_some_and(&is_long_flag);
    let mut pairs = words.windows(2).filter(|pair| replace_flags.iter().any(|flag| pair[0] == *flag));
    pairs.find_map(|pair| pair[1].to_str().filter(names_flag)).map(String::from)
}

/// The letters after ripgrep's `-r`, if they read as grep's switches, as in `-rw` or `-rn`.
pub(super) fn switches_as_replacement(words: &[OsString]) -> Option<String> {
    let letters = words.iter().filter_map(|word| word.to_str()?.strip_prefix("-r"));
    let mut short = letters.filter(|letters| (1..=3).contains(&letters.len()));
    short.find(|letters| letters.chars().all(|letter| "wniFlxEPIH".contains(letter))).map(String::from)
}
