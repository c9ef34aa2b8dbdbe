//! Reads a command line by the tables of flags, under any of the program's names.

use std::ffi::OsString;

use anyhow::{Result, bail};
use lexopt::Arg;

use super::draft::Draft;
use super::flag::{Flag, TaskRole, Use};
use super::table;
use super::usage_error::{UsageError, most_similar};

/// Grep's long options, which alone may be abbreviated, so that a new option never makes an abbreviation ambiguous.
const GREP_OPTIONS: &str = "after-context basic-regexp before-context binary binary-files byte-offset color colour \
    context count dereference-recursive devices directories exclude exclude-dir exclude-from extended-regexp file \
    files-with-matches files-without-match fixed-regexp fixed-strings group-separator help ignore-case include \
    initial-tab invert-match label line-buffered line-number line-regexp max-count no-filename no-group-separator \
    no-ignore-case no-messages null null-data only-matching perl-regexp quiet recursive regexp silent text version \
    with-filename word-regexp";

/// Whose habits a command line is read by.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Convention {
    /// Long options may be abbreviated, `-5` is context, and `POSIXLY_CORRECT` ends the options at the first operand.
    Grep,
    /// `-e=x` is `-e x`, and our own flags have no letters.
    Ripgrep,
}

struct Parser<'a, S: 'static> {
    words: lexopt::Parser,
    convention: Convention,
    /// The flags that are looked up before our own.
    foreign: &'static [Flag<S>],
    settings: &'a mut S,
    /// Those of our own flags that have been read.
    given: Vec<&'static Flag<Draft>>,
}

/// Takes a flag's value from `words`, if it has one, and acts on it.
fn apply<S>(flag: &Flag<S>, spelling: &str, words: &mut lexopt::Parser, settings: &mut S) -> Result<()> {
    let given = match (flag.value, flag.default) {
        ("", _) if spelling.starts_with("--") && words.optional_value().is_some() => {
            bail!(UsageError::NeedlessValue(spelling.into()))
        }
        ("", _) => Use::Alone,
        (_, Some(default)) => Use::Value(words.optional_value().unwrap_or(default.into())),
        (_, None) => Use::Value(words.value().map_err(|_| UsageError::MissingValue(spelling.into()))?),
    };
    let value = if let Use::Value(value) = &given { value.to_string_lossy().into() } else { String::new() };
    let bad_value = |cause| UsageError::BadValue { long: flag.long, name: flag.value, value, cause };
    Ok(flag.apply(given, settings).map_err(bad_value)?)
}

impl<S: AsMut<Draft>> Parser<'_, S> {
    fn own(&mut self, flag: &'static Flag<Draft>, spelling: &str) -> Result<()> {
        self.given.push(flag);
        apply(flag, spelling, &mut self.words, self.settings.as_mut())
    }

    fn short(&mut self, letter: char) -> Result<()> {
        let spelling = format!("-{letter}");
        if let Some(flag) = self.foreign.iter().find(|flag| flag.letters.contains(letter)) {
            return apply(flag, &spelling, &mut self.words, self.settings);
        }
        let own = table::flags().find(|flag| self.convention == Convention::Grep && flag.letters.contains(letter));
        self.own(own.ok_or(UsageError::UnknownShort(letter))?, &spelling)
    }

    fn long(&mut self, name: &str) -> Result<()> {
        let spelling = format!("--{name}");
        if let Some(flag) = self.foreign.iter().find(|flag| flag.has_name(name)) {
            return apply(flag, &spelling, &mut self.words, self.settings);
        } else if let Some(flag) = self.foreign.iter().find(|flag| flag.negation == Some(name)) {
            if self.words.optional_value().is_some() {
                bail!(UsageError::NeedlessValue(spelling));
            }
            return flag.apply(Use::Negated, self.settings).map_err(anyhow::Error::msg);
        } else if let Some(flag) = table::named(name) {
            return self.own(flag, &spelling);
        }
        let is_meant = |option: &&str| self.convention == Convention::Grep && option.starts_with(name);
        let mut meanings = Vec::from_iter(GREP_OPTIONS.split(' ').filter(is_meant));
        meanings.dedup_by_key(|option| table::named(option).map(|flag| flag.long));
        match meanings[..] {
            [] => {
                let foreign = self.foreign.iter().flat_map(|flag| [flag.long].into_iter().chain(flag.negation));
                let similar = most_similar(name, table::flags().map(|flag| flag.long).chain(foreign));
                bail!(UsageError::UnknownLong { name: name.into(), similar })
            }
            [option] => self.own(table::named(option).expect("grep's options are ours too"), &format!("--{option}")),
            _ => bail!(UsageError::Ambiguous(name.into(), meanings)),
        }
    }

    fn read_all(&mut self) -> Result<()> {
        let is_grep = self.convention == Convention::Grep;
        // The digits so far of a number such as `-12`.
        let mut digits = String::new();
        while let Some(arg) = self.words.next()? {
            let earlier_digits = std::mem::take(&mut digits);
            match arg {
                Arg::Short(digit @ '0'..='9') if is_grep => {
                    let number = format!("{earlier_digits}{digit}");
                    self.settings.as_mut().context.around = super::values::number(&number).ok();
                    let is_inside_word = self.words.try_raw_args().is_none();
                    digits = if is_inside_word { number } else { digits };
                }
                Arg::Short(letter) => self.short(letter)?,
                Arg::Long(name) => {
                    let name = name.to_owned();
                    self.long(&name)?;
                }
                Arg::Value(operand) => {
                    let paths = &mut self.settings.as_mut().invocation.paths;
                    paths.push(operand);
                    if is_grep && paths.len() == 1 && std::env::var_os("POSIXLY_CORRECT").is_some() {
                        paths.extend(self.words.raw_args()?);
                    }
                }
            }
        }
        Ok(())
    }
}

/// Refuses what the rows of the given flags rule out.
fn check(given: &[&Flag<Draft>]) -> Result<()> {
    for flag in given {
        let is_excluded = |other: &&&Flag<Draft>| {
            let are_rival_tasks =
                flag.role != TaskRole::Setting && other.role == TaskRole::Task && other.long != flag.long;
            are_rival_tasks || flag.excludes.contains(&other.long)
        };
        if (flag.role != TaskRole::Setting || !flag.excludes.is_empty())
            && let Some(other) = given.iter().find(is_excluded)
        {
            bail!("--{} cannot be used with --{}", flag.long, other.long);
        } else if !flag.needs.is_empty() && !given.iter().any(|other| flag.needs.contains(&other.long)) {
            bail!("--{} needs --{}", flag.long, flag.needs.join(" or --"));
        }
    }
    Ok(())
}

/// Applies each flag to `settings`, in order.
pub(super) fn read<S: AsMut<Draft>>(
    words: impl IntoIterator<Item = OsString>,
    convention: Convention,
    foreign: &'static [Flag<S>],
    mut settings: S,
) -> Result<S> {
    let mut words = lexopt::Parser::from_args(words);
    words.set_short_equals(convention == Convention::Ripgrep);
    let mut parser = Parser { words, convention, foreign, settings: &mut settings, given: Vec::new() };
    parser.read_all()?;
    check(&parser.given)?;
    Ok(settings)
}

#[test]
fn grep_s_options_are_ours_too() {
    GREP_OPTIONS.split(' ').for_each(|option| assert!(table::named(option).is_some(), "--{option}"));
}
