//! Refuses the requests that are far more likely to be mistakes than edits.

use bstr::ByteSlice;

use crate::matcher::{Multiline, Syntax, has_lazy_repetition};
use crate::request::Request;
use crate::{Error, Setting};

fn invalid(setting: Setting, cause: impl Into<String>) -> Error {
    Error::Invalid { setting, cause: cause.into() }
}

pub(super) fn check_needles(request: &Request) -> Result<(), Error> {
    let pattern = &request.pattern;
    let is_extended = pattern.syntax == Some(Syntax::Extended) && !pattern.fixed_strings;
    request.needles().try_for_each(|needle| match needle {
        [] if request.has_list => Err(invalid(Setting::Editing, "a blank line in the list would match everywhere")),
        [] => {
            Err(invalid(Setting::Editing, "an empty needle would match everywhere; the pattern ^ is each line's start"))
        }
        _ if needle.contains(&b'\n') && pattern.multiline == Multiline::Off => {
            Err(invalid(Setting::Multiline, "the needle has a newline"))
        }
        _ if is_extended && has_lazy_repetition(needle, Syntax::Extended.into()) => Err(invalid(
            Setting::Perl,
            "a ? after a repetition is lazy only in Perl's syntax, and would be greedy here",
        )),
        _ => Ok(()),
    })
}

/// The replacement with one backslash for each two before the number of a group. An odd one there is sed's habit.
pub(super) fn checked_replacement(request: &Request) -> Result<Vec<u8>, Error> {
    let mut rest =
        request.replacement.as_deref().ok_or_else(|| invalid(Setting::Editing, "there is no replacement"))?;
    let groups = if rest.contains(&b'\\') { request.group_count()? } else { 0 };
    let mut checked = Vec::new();
    while let Some(start) = rest.find_byte(b'\\') {
        let count = rest[start..].iter().take_while(|&&byte| byte == b'\\').count();
        checked.extend(&rest[..start]);
        rest = &rest[start + count..];
        let kept = match *rest {
            [digit @ b'1'..=b'9', ..] if usize::from(digit - b'0') <= groups => {
                if count % 2 == 1 {
                    let number = char::from(digit);
                    let cause = format!(
                        r"the replacement has \{number}; for the group write ${{{number}}}, and for that text \\{number}"
                    );
                    return Err(invalid(Setting::Editing, cause));
                }
                count / 2
            }
            [b'U' | b'L', b'$', next, ..] if count % 2 == 1 && next != b'$' => {
                let cause = r"the replacement has \U or \L before a group, whose case cannot be changed; write the group alone, as $1";
                return Err(invalid(Setting::Editing, cause));
            }
            _ => count,
        };
        checked.extend(std::iter::repeat_n(b'\\', kept));
    }
    Ok([&checked, rest].concat())
}

/// The error for a `$` before a name that no group has.
pub(super) fn missing_group(name: &str) -> Error {
    let rest = name.trim_start_matches(|letter: char| letter.is_ascii_digit());
    let braced = match &name[..name.len() - rest.len()] {
        number if number.is_empty() || rest.is_empty() => String::new(),
        number => format!("for a group before a word write ${{{number}}}{rest}, and "),
    };
    let cause =
        format!("the replacement has ${name}, and the pattern has no such group; {braced}for a dollar sign, write $$");
    invalid(Setting::Editing, cause)
}
