//! Reads the commonest command lines without clap, since describing every option to it takes a fifth of a short search.

use std::ffi::OsString;

use super::args::Args;

/// The field of a switch that overrides none of the others here, and that none of them overrides.
fn field(args: &mut Args, letter: u8) -> Option<&mut bool> {
    Some(match letter {
        b'E' => &mut args.matching.extended_regexp,
        b'F' => &mut args.matching.fixed_strings,
        b'P' => &mut args.matching.perl_regexp,
        b'i' => &mut args.matching.ignore_case,
        b'v' => &mut args.matching.invert_match,
        b'w' => &mut args.matching.word_regexp,
        b'x' => &mut args.matching.line_regexp,
        b'O' => &mut args.printing.offsets,
        b'c' => &mut args.printing.count,
        b'l' => &mut args.printing.files_with_matches,
        b'o' => &mut args.printing.only_matching,
        b'q' => &mut args.printing.quiet,
        b's' => &mut args.printing.no_messages,
        b'n' => &mut args.layout.line_number,
        b'a' => &mut args.inputs.text,
        _ => return None,
    })
}

/// `None` unless the words are such switches, and then operands alone.
pub(super) fn parse(words: &[OsString]) -> Option<Args> {
    let is_option = |word: &OsString| word.as_encoded_bytes().starts_with(b"-") && word != "-";
    let (options, operands) = words.split_at(words.iter().take_while(|word| is_option(word)).count());
    let mut args = Args { operands: operands.into(), ..Args::default() };
    for &letter in options.iter().flat_map(|option| &option.as_encoded_bytes()[1..]) {
        *field(&mut args, letter)? = true;
    }
    (!operands.iter().any(is_option)).then_some(args)
}
