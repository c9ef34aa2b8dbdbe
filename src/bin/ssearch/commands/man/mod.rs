//! The man page: the lines of `--help`, each with a further paragraph from `flags.txt`, and the other sections.

use std::io::{self, Write};

use clap::{Arg, Command};
use clap_mangen::Man;

use crate::flags::EXAMPLES;

fn explained(flag: Arg) -> Arg {
    let name = flag.get_long().map(str::to_owned).or(flag.get_short().map(String::from)).unwrap_or_default();
    let more = include_str!("flags.txt").lines().find_map(|line| line.strip_prefix(&name)?.strip_prefix(": "));
    match flag.get_help().zip(more).map(|(help, more)| format!("{help}. {more}")) {
        Some(text) => flag.long_help(text),
        None => flag,
    }
}

pub(super) fn render(command: Command, out: &mut dyn Write) -> io::Result<()> {
    let man = Man::new(command.mut_args(explained));
    man.render_title(out)?;
    man.render_name_section(out)?;
    man.render_synopsis_section(out)?;
    man.render_description_section(out)?;
    man.render_options_section(out)?;
    writeln!(out, ".SH EXAMPLES")?;
    for (command, effect) in EXAMPLES.lines().filter_map(|line| line.strip_prefix("  ")?.split_once("  ")) {
        writeln!(out, ".TP\n\\fB{}\\fR\n{}", command.replace('-', r"\-").replace('\'', r"\(aq"), effect.trim())?;
    }
    out.write_all(include_bytes!("sections.roff"))
}

#[test]
fn every_flag_is_explained() {
    let command = crate::flags::command().mut_args(explained);
    let flags = Vec::from_iter(command.get_arguments().filter(|flag| !flag.is_positional() && !flag.is_hide_set()));
    let bare = Vec::from_iter(flags.iter().filter(|flag| flag.get_long_help().is_none()).map(|flag| flag.get_id()));
    assert!(bare.is_empty(), "flags.txt lacks {bare:?}");
    assert_eq!(flags.len(), include_str!("flags.txt").lines().count());
}
