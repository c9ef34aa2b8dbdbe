//! `--files` and `--type-list`.

use anyhow::Result;

use super::args::Args;
use super::{Exit, print, report, watch};
use crate::index::{Locator, Wanted};
use crate::pipeline::workers::Workers;
use crate::printer::{Format, Messages, OutputBuffer, Sort};
use crate::searcher::Operand;
use crate::walk::{self, Entry, FileTypes, Unreadable};

pub(super) fn types(args: &Args) -> Result<Exit> {
    let mut types = FileTypes::all(&args.type_changes())?;
    print(|out| types.try_for_each(|(name, globs)| writeln!(out, "{name}: {}", globs.join(", "))))?;
    Ok(Exit::Selected)
}

/// The operands, with each directory replaced by its files, in another order than the walk's.
pub(super) fn sorted_operands(args: &Args, sort: Sort) -> Result<Vec<Operand>> {
    let rules = args.rules()?;
    let workers = Workers::new(args.engines.threads);
    let mut operands = Vec::new();
    for operand in args.operands() {
        match operand {
            Operand::Entry(entry) if args.is_recursive() && entry.system_path().is_dir() => {
                // What cannot be read stays in the list, for the search to report.
                let file = |found: Result<_, Unreadable>| found.unwrap_or_else(|problem| Entry::named(&problem.path));
                let files = walk::map_files(&entry, &rules, &workers, |file| Ok(file.clone()));
                operands.extend(files.into_iter().map(file).map(Operand::Entry));
            }
            other => operands.push(other),
        }
    }
    Ok(sort.apply(operands, |operand| if let Operand::Entry(entry) = operand { &entry.path } else { b"" }).collect())
}

/// Some files, as they are printed, or by their paths if they have yet to be sorted.
enum Files {
    Printed(Vec<u8>),
    Unsorted(Vec<Vec<u8>>),
}

fn printed<'a>(format: &Format, paths: impl Iterator<Item = &'a [u8]> + Clone) -> Vec<u8> {
    OutputBuffer::collect(|out| {
        out.expect(paths.clone().map(|path| path.len() + 1).sum());
        paths.for_each(|path| format.listed_name(out, path));
    })
}

pub(super) fn files(args: &Args) -> Result<Exit> {
    let rules = args.rules()?;
    // A list of files ends its lines with newlines, whatever ends those of the files.
    let format = Format { terminator: b'\n', is_crlf: false, ..args.format()? };
    let sort = args.sort();
    let keep = |files: &[Entry]| match sort {
        Some(_) => Files::Unsorted(files.iter().map(|file| file.path.to_vec()).collect()),
        None => Files::Printed(printed(&format, files.iter().map(|file| &file.path[..]))),
    };
    crate::sys::keep_freed_memory();
    crate::sys::raise_open_file_limit();
    let workers = Workers::new(args.engines.threads);
    let mut runs = Vec::new();
    let locator = Locator::new(args.index_options());
    for operand in args.operands() {
        match operand {
            Operand::Stdin(label) | Operand::Reader(label, _) => runs.push(Ok(keep(&[Entry::named(&label)]))),
            Operand::Entry(mut entry) => {
                entry.kind = entry.metadata().ok().map(|metadata| metadata.kind);
                if entry.is_directory() {
                    // Without a watcher's word, the walk finds the same files.
                    let _ = locator.skip_unchanged(&mut entry, &rules, Wanted::All);
                }
                if rules.takes_named(&entry) {
                    walk::walk_files(vec![entry], &rules, &workers, keep, |more| {
                        runs.extend(more);
                        std::ops::ControlFlow::Continue(())
                    });
                }
            }
        }
    }

    let mut text = Vec::new();
    let mut unsorted = Vec::new();
    let mut has_failed = false;
    for run in runs {
        match run {
            Ok(Files::Printed(bytes)) => text.push(bytes),
            Ok(Files::Unsorted(paths)) => unsorted.extend(paths),
            Err(problem) => {
                has_failed = true;
                if args.messages() == Messages::Show {
                    report(&problem.path, &problem.error);
                }
            }
        }
    }
    if let Some(sort) = sort.filter(|_| !unsorted.is_empty()) {
        text.push(printed(&format, Vec::from_iter(sort.apply(unsorted, |path| path)).iter().map(Vec::as_slice)));
    }
    let is_quiet = args.printing.quiet;
    print(|out| text.iter().filter(|_| !is_quiet).try_for_each(|bytes| out.write_all(bytes)))?;
    watch::start_automatically(args);
    let has_files = !text.is_empty();
    // The process is about to end, which frees it sooner.
    std::mem::forget(text);
    Ok(Exit::of(has_files, has_failed && !(is_quiet && args.ripgrep.is_some() && has_files)))
}
