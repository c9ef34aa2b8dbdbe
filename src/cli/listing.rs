//! `--files` and `--type-list`.

use anyhow::Result;

use super::args::Args;
use super::{Exit, print, report};
use crate::printer::{Messages, OutputBuffer};
use crate::searcher::Operand;
use crate::walk::{self, FileTypes};
use crate::workers::{self, Workers};

pub(super) fn types() -> Result<Exit> {
    print(|out| FileTypes::all().try_for_each(|(name, globs)| writeln!(out, "{name}: {}", globs.join(", "))))?;
    Ok(Exit::Selected)
}

pub(super) fn files(args: &Args) -> Result<Exit> {
    let rules = args.rules()?;
    let format = args.format();
    let workers = Workers::new(workers::count(args.engines.threads));
    let mut paths = Vec::new();
    let mut has_failed = false;
    for operand in args.operands() {
        let Operand::Entry(mut entry) = operand else {
            paths.push(args.stdin_label());
            continue;
        };
        entry.kind = entry.metadata().ok().map(|metadata| metadata.kind);
        let found = entry.is_wanted(&rules).then(|| workers.run(|| walk::all_files(&entry, &rules)));
        for file in found.into_iter().flatten() {
            has_failed |= file.is_err();
            match file {
                Ok(file) => paths.push(file.path),
                Err(problem) if args.messages() == Messages::Show => report(&problem.path, &problem.error),
                Err(_) => {}
            }
        }
    }
    let mut shown = paths.iter().filter(|_| !args.printing.quiet);
    print(|out| shown.try_for_each(|path| out.write_all(&OutputBuffer::collect(|out| format.listed_name(out, path)))))?;
    Ok(Exit::of(!paths.is_empty(), has_failed))
}
