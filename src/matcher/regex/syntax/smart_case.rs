//! Decides smart case from a pattern's literal letters, not from those that name a class, a group or a flag.

use bstr::ByteSlice;

use crate::matcher::NeedleKind;

/// Whether the needles have a literal character, and no literal capital.
pub(crate) fn is_all_lowercase<'a>(needles: impl Iterator<Item = &'a [u8]>, kind: NeedleKind) -> bool {
    let mut has_literal = false;
    for needle in needles {
        let text = needle.to_str_lossy();
        let mut rest = &*text;
        let mut is_in_class = false;
        while !rest.is_empty() {
            match next_literal(&mut rest, &mut is_in_class, kind) {
                Some(c) if c.is_uppercase() => return false,
                literal => has_literal |= literal.is_some(),
            }
        }
    }
    has_literal
}

fn take(rest: &mut &str) -> Option<char> {
    rest.chars().next().inspect(|c| *rest = &rest[c.len_utf8()..])
}

/// Takes all up to the first of `ends`, and that too.
fn take_through<'a>(rest: &mut &'a str, ends: &[char]) -> &'a str {
    let (taken, after) = rest.split_once(ends).unwrap_or((rest, ""));
    *rest = after;
    taken
}

/// Takes one piece of syntax, and gives the character that it stands for, if it is a literal.
fn next_literal(rest: &mut &str, is_in_class: &mut bool, kind: NeedleKind) -> Option<char> {
    let is_posix = matches!(kind, NeedleKind::Pattern(_));
    let skipped_to: &[char] = match take(rest)? {
        c if matches!(kind, NeedleKind::Exact | NeedleKind::Wide) => return Some(c),
        '[' if *is_in_class && rest.starts_with(':') => &[']'],
        ']' if std::mem::take(is_in_class) => return None,
        '\\' if !is_posix => return perl_escape(rest),
        c if *is_in_class => return Some(c),
        '\\' => return take(rest).filter(|c| !"wWsSbB<>`'123456789(){}|+?".contains(*c)),
        '[' => {
            *is_in_class = true;
            *rest = rest.strip_prefix('^').unwrap_or(rest);
            return rest.starts_with(']').then(|| take(rest))?;
        }
        '(' if is_posix || ["?=", "?!", "?<=", "?<!"].iter().any(|start| rest.starts_with(start)) => return None,
        '(' if rest.starts_with("?#") => &[')'],
        '(' if rest.starts_with(['?', '*']) => &[':', ')', '>', '|'],
        '{' if rest.starts_with(|c: char| c.is_ascii_digit()) => &['}'],
        c => return (!".^$*+?()|".contains(c)).then_some(c),
    };
    take_through(rest, skipped_to);
    None
}

fn perl_escape(rest: &mut &str) -> Option<char> {
    let letter = take(rest)?;
    let argument = match (letter, rest.chars().next()) {
        ('p' | 'P' | 'x' | 'u' | 'N' | 'k' | 'g' | 'o', Some('{' | '<')) | ('b', Some('{')) => {
            take_through(rest, &['}', '>']).get(1..)?
        }
        ('p' | 'P' | 'c', _) => return take(rest).and(None),
        ('x', _) => {
            let digits;
            (digits, *rest) = rest.split_at(rest.bytes().take(2).take_while(u8::is_ascii_hexdigit).count());
            digits
        }
        _ => return (!letter.is_ascii_alphanumeric()).then_some(letter),
    };
    char::from_u32(u32::from_str_radix(argument, 16).ok().filter(|_| matches!(letter, 'x' | 'u'))?)
}

#[test]
fn only_literal_letters_count() {
    let extended = NeedleKind::Pattern(crate::matcher::PosixSyntax::Extended);
    for (pattern, kind, expected) in [
        (r"foo\p{Lu}\PL\W", NeedleKind::Perl, true),
        (r"(?P<Name>a)(?U)\k<Name>(*SKIP)", NeedleKind::Perl, true),
        (r"a\x4a", NeedleKind::Perl, false),
        (r"a\x6A", NeedleKind::Perl, true),
        (r"(?<=A)b", NeedleKind::Perl, false),
        ("^[[:upper:]]{2}$", extended, false),
        (r"a[[:upper:]]\W", extended, true),
        (r"a[\W]", extended, false),
        ("a[A-Z]", extended, false),
        (r"a\W", NeedleKind::Exact, false),
    ] {
        assert_eq!(is_all_lowercase([pattern.as_bytes()].into_iter(), kind), expected, "{pattern}");
    }
}
