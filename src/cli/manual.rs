//! What the program says of itself: help, version, man page and completions.

use std::io::{IsTerminal, Write};

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use super::Exit;
use super::args::Args;
use super::ripgrep;
use super::values::Document;
use crate::simd::SimdLevel;
use crate::sys::pcre2;

pub(super) fn print(args: &Args) -> Result<Exit> {
    let about = &args.about;
    let mut command = if args.ripgrep.is_some() { ripgrep::manual::command() } else { Args::command() };
    let mut text = Vec::new();
    let mut complete =
        |shell| clap_complete::generate(shell, &mut command.clone(), command.get_name().to_owned(), &mut text);
    match about.generate {
        Some(Document::Bash) => complete(Shell::Bash),
        Some(Document::Zsh) => complete(Shell::Zsh),
        Some(Document::Fish) => complete(Shell::Fish),
        Some(Document::Powershell) => complete(Shell::PowerShell),
        Some(Document::Man) if args.ripgrep.is_some() => clap_mangen::Man::new(command).render(&mut text)?,
        Some(Document::Man) => super::man::render(command, &mut text)?,
        None if args.ripgrep.as_ref().is_some_and(|own| own.prints_pcre2_version) => {
            text = ripgrep::manual::pcre2_version().into()
        }
        None if about.version && args.ripgrep.is_some() => text = ripgrep::manual::version().into(),
        None if about.version => text = version().into(),
        None if std::io::stdout().is_terminal()
            && crate::sys::enable_color()
            && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()) =>
        {
            text = command.render_help().ansi().to_string().into();
        }
        None => text = command.render_help().to_string().into(),
    }
    super::print(|out| out.write_all(&text))?;
    Ok(Exit::Selected)
}

fn version() -> String {
    let widths = Vec::from_iter(SimdLevel::available().map(SimdLevel::name)).join(" ");
    let jit = if pcre2::has_jit() { "with" } else { "without" };
    format!("ssearch {}\nvector widths: {widths}\nPCRE2 {}, {jit} JIT\n", env!("CARGO_PKG_VERSION"), pcre2::version())
}

/// What a lone `-h` earns. To grep that flag means something else, so the search still fails for want of a needle.
pub(super) fn summarise() -> Exit {
    let _ = std::io::stderr().write_all(include_bytes!("summary.txt"));
    Exit::Failed
}
