//! Grep's habits of parsing. Each option is rewritten as `--name` or `--name=value`, which clap cannot misread.

use std::collections::BTreeMap;
use std::ffi::OsString;

use anyhow::{Result, anyhow, bail};
use bstr::ByteSlice;
use clap::error::ContextKind;
use clap::{Arg, ArgMatches, Command, CommandFactory, FromArgMatches};

use super::args::{Args, FileGlob};
use super::usage_error::{UsageError, most_similar};
use ssearch::command::process::os_string;

/// Grep's long options, which alone may be abbreviated, so that a new option never makes an abbreviation ambiguous.
const GREP_OPTIONS: &str = "after-context basic-regexp before-context binary binary-files byte-offset color colour \
    context count dereference-recursive devices directories exclude exclude-dir exclude-from extended-regexp file \
    files-with-matches files-without-match fixed-regexp fixed-strings group-separator help ignore-case include \
    initial-tab invert-match label line-buffered line-number line-regexp max-count no-filename no-group-separator \
    no-ignore-case no-messages null null-data only-matching perl-regexp quiet recursive regexp silent text version \
    with-filename word-regexp";

struct Rewriter<'a, I> {
    command: &'a Command,
    words: I,
    options: Vec<OsString>,
}

impl<'a, I: Iterator<Item = OsString>> Rewriter<'a, I> {
    fn by_name(&self, name: &str) -> Option<&'a Arg> {
        let has_alias = |arg: &Arg| arg.get_all_aliases().is_some_and(|aliases| aliases.contains(&name));
        let mut args = self.command.get_arguments();
        args.find(|arg| arg.get_long() == Some(name))
            .or_else(|| self.command.get_arguments().find(|arg| has_alias(arg)))
    }

    fn long(&mut self, word: &[u8]) -> Result<()> {
        let (name, value) = word.split_once_str("=").map_or((word, None), |(name, value)| (name, Some(value)));
        let name = &*name.to_str_lossy();
        if let Some(arg) = self.by_name(name) {
            return self.emit(arg, value, &format!("--{name}"));
        }
        let mut meanings: Vec<&str> = GREP_OPTIONS.split(' ').filter(|option| option.starts_with(name)).collect();
        meanings.dedup_by_key(|option| self.by_name(option).and_then(Arg::get_long).unwrap_or(option));
        match meanings[..] {
            [] => bail!(UsageError::UnknownLong {
                name: name.into(),
                similar: most_similar(name, self.command.get_arguments().filter_map(Arg::get_long))
            }),
            [option] => {
                self.emit(self.by_name(option).expect("grep's options are ours too"), value, &format!("--{option}"))
            }
            _ => bail!(UsageError::Ambiguous(name.into(), meanings)),
        }
    }

    fn bundle(&mut self, mut letters: &[u8]) -> Result<()> {
        while let Some((&letter, rest)) = letters.split_first() {
            let digits = letters.iter().take_while(|byte| byte.is_ascii_digit()).count();
            if digits > 0 {
                self.options.push(os_string(&[b"--context=", &letters[..digits]].concat()).into_owned());
                letters = &letters[digits..];
                continue;
            }
            let letter = char::from(letter);
            let shown = letters.chars().next().unwrap_or_default();
            let flag = format!("-{shown}");
            let is_it = |arg: &&Arg| {
                arg.get_short() == Some(letter) || arg.get_all_short_aliases().is_some_and(|all| all.contains(&letter))
            };
            match self.command.get_arguments().find(is_it) {
                Some(arg) if arg.get_action().takes_values() => {
                    return self.emit(arg, Some(rest).filter(|rest| !rest.is_empty()), &flag);
                }
                Some(arg) => self.emit(arg, None, &flag)?,

                None => bail!(UsageError::UnknownShort(shown)),
            }
            letters = rest;
        }
        Ok(())
    }

    fn emit(&mut self, arg: &Arg, value: Option<&[u8]>, flag: &str) -> Result<()> {
        let takes_value = arg.get_action().takes_values();
        let value = match value {
            Some(_) if !takes_value => bail!(UsageError::NeedlessValue(flag.into())),
            None if takes_value && !arg.is_require_equals_set() => {
                Some(self.words.next().ok_or_else(|| UsageError::MissingValue(flag.into()))?)
            }
            value => value.map(|value| os_string(value).into_owned()),
        };
        let mut option = OsString::from(arg.get_long().map_or(flag.to_owned(), |long| format!("--{long}")));
        if let Some(value) = value {
            option.extend(["=".into(), value]);
        }
        self.options.push(option);
        Ok(())
    }
}

pub(super) fn parse(words: Vec<OsString>) -> Result<Args> {
    super::switches::parse(&words).map_or_else(|| parse_any(words), Ok)
}

fn parse_any(words: Vec<OsString>) -> Result<Args> {
    let mut command = Args::command();
    let mut rewriter = Rewriter { command: &command, words: words.into_iter(), options: vec!["ssearch".into()] };
    let mut operands = Vec::new();
    while let Some(word) = rewriter.words.next() {
        match word.as_encoded_bytes() {
            b"--" => break,
            [b'-', b'-', long @ ..] => rewriter.long(long)?,
            [b'-', letters @ ..] if !letters.is_empty() => rewriter.bundle(letters)?,
            _ => {
                operands.push(word);
                if operands.len() == 1 && std::env::var_os("POSIXLY_CORRECT").is_some() {
                    break;
                }
            }
        }
    }
    operands.extend(rewriter.words);

    let options = rewriter.options;
    let matches = command.try_get_matches_from_mut(options).map_err(on_one_line)?;
    let mut args = Args::from_arg_matches(&matches).map_err(on_one_line)?;
    args.operands = operands;
    args.inputs.file_globs = file_globs(&matches);
    // The last glob that matches decides, so the two kinds keep their order.
    let excluded = placed::<String>(&matches, "glob_not").map(|(place, glob)| (place, format!("!{glob}")));
    args.inputs.glob = BTreeMap::from_iter(placed(&matches, "glob").chain(excluded)).into_values().collect();
    // Of -d and the two kinds of -r, the last says what to do with a directory.
    let place = |id: &str| matches.index_of(id).filter(|_| matches.get_flag(id));
    if matches.index_of("directories") < place("recursive").max(place("dereference_recursive")) {
        args.inputs.directories = Some(ssearch::command::settings::Directories::Recurse);
    }
    // Dropping a hundred arguments' descriptions would only slow the start.
    std::mem::forget((command, matches));
    Ok(args)
}

/// Whether our long option of this name must be followed by a value. `None` if there is no such option.
pub(super) fn needs_value(name: &str) -> Option<bool> {
    static COMMAND: std::sync::LazyLock<Command> = std::sync::LazyLock::new(Args::command);
    let is_it = |arg: &&Arg| {
        arg.get_long() == Some(name) || arg.get_all_aliases().is_some_and(|aliases| aliases.contains(&name))
    };
    COMMAND.get_arguments().find(is_it).map(|arg| arg.get_action().takes_values() && !arg.is_require_equals_set())
}

/// Each value of a flag, with its place on the command line.
fn placed<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, id: &str) -> impl Iterator<Item = (usize, T)> {
    matches.indices_of(id).into_iter().flatten().zip(matches.get_many::<T>(id).into_iter().flatten().cloned())
}

fn file_globs(matches: &ArgMatches) -> Vec<FileGlob> {
    let placed = |id| placed::<OsString>(matches, id);
    let included = placed("include").map(|(place, glob)| (place, FileGlob::Include(glob)));
    let excluded = placed("exclude").map(|(place, glob)| (place, FileGlob::Exclude(glob)));
    let lists = placed("exclude_from").map(|(place, path)| (place, FileGlob::ExcludeFrom(path)));
    BTreeMap::from_iter(included.chain(excluded).chain(lists)).into_values().collect()
}

/// The first paragraph of clap's message, which names the cause.
fn on_one_line(error: clap::Error) -> anyhow::Error {
    let text = error.to_string();
    let cause: Vec<&str> =
        text.trim_start_matches("error: ").lines().map(str::trim).take_while(|line| !line.is_empty()).collect();
    match [ContextKind::InvalidArg, ContextKind::InvalidValue].map(|kind| error.get(kind)) {
        [Some(flag), Some(value)] => UsageError::BadValue(flag.to_string(), value.to_string(), cause.join(" ")).into(),
        _ => anyhow!(cause.join(" ")),
    }
}

#[test]
fn common_switches_mean_what_they_do_to_clap() {
    let mut compared = 0;
    for (first, second) in ('A'..='z').flat_map(|first| ('A'..='z').map(move |second| (first, second))) {
        let words = [&format!("-{first}{second}"), &format!("-{first}"), "needle", "-"].map(OsString::from);
        if let Some(args) = super::switches::parse(&words) {
            assert_eq!(format!("{args:?}"), format!("{:?}", parse_any(words.into()).unwrap()));
            compared += 1;
        }
    }
    assert_eq!(compared, 15 * 15);
}
