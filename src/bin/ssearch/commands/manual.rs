//! What the program says of itself: help, version, man page and completions.

use std::io::{self, IsTerminal, Write};

use anyhow::Result;
use clap_complete::Shell;
use ssearch::command::process::enable_color;

use super::man;
use crate::flags::{GeneratedFile, Manual};
use crate::output::{self, Exit};

fn generate(document: GeneratedFile, mut command: clap::Command) -> io::Result<Vec<u8>> {
    let mut text = Vec::new();
    let name = command.get_name().to_owned();
    let shell = match document {
        GeneratedFile::Man => return man::render(command, &mut text).map(|()| text),
        GeneratedFile::PlainMan => return clap_mangen::Man::new(command).render(&mut text).map(|()| text),
        GeneratedFile::Bash => Shell::Bash,
        GeneratedFile::Zsh => Shell::Zsh,
        GeneratedFile::Fish => Shell::Fish,
        GeneratedFile::Powershell => Shell::PowerShell,
        GeneratedFile::Nushell => {
            clap_complete::generate(clap_complete_nushell::Nushell, &mut command, name, &mut text);
            return Ok(text);
        }
    };
    clap_complete::generate(shell, &mut command, name, &mut text);
    Ok(text)
}

pub(super) fn print(manual: &Manual) -> Result<Exit> {
    let has_color = || {
        io::stdout().is_terminal()
            && enable_color()
            && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
    };
    let text = match manual {
        // To grep a lone `-h` means something else, so the search still fails for want of a needle.
        Manual::Summary => {
            let _ = io::stderr().write_all(include_bytes!("summary.txt"));
            return Ok(Exit::Failed);
        }
        Manual::Help(command) if has_color() => command().render_help().ansi().to_string().into(),
        Manual::Help(command) => command().render_help().to_string().into(),
        Manual::Generate(document, command) => generate(*document, command())?,
        Manual::Text(text) => text.clone().into(),
    };
    output::print(|out| out.write_all(&text))?;
    Ok(Exit::Selected)
}
