//! `--explain` and `--compare`: looking at the engines rather than at the matches.

use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::time::Instant;

use anyhow::{Result, bail};

use super::args::Args;
use super::{Exit, failure, print};
use crate::Algorithm;
use crate::input::walk::{self, Entry};
use crate::input::{Chunk, FileKind, Input, Margins, Source};
use crate::scan::{Operand, Query, Selection};
use crate::search::exact::Options;
use crate::search::exact::narrow::next_char;
use crate::search::{Case, Flow, NeedleId};
use crate::workers::Workers;

/// How many of the candidates left after a step are listed.
const SHOWN_CANDIDATES: usize = 16;

/// The inputs, in a form that can be read again and again.
struct Inputs<'a> {
    args: &'a Args,
    /// Each with a copy, if it cannot be opened twice.
    files: Vec<(Vec<u8>, Option<Input>)>,
}

impl<'a> Inputs<'a> {
    fn new(args: &'a Args) -> Result<Self> {
        let (rules, mut files) = (args.rules()?, Vec::new());
        let kept = |path: Vec<u8>, input: io::Result<Input>| match input.and_then(Input::rereadable) {
            Ok(input) => Ok((path, Some(input))),
            Err(error) => Err(failure(&path, &error)),
        };
        for operand in args.operands() {
            match operand {
                Operand::Stdin => files.push(kept(args.stdin_label(), Input::stdin())?),
                Operand::Entry(entry) => match entry.status().map_err(|error| failure(&entry.path, &error))?.kind {
                    FileKind::Live => files.push(kept(entry.path.clone(), entry.open())?),
                    FileKind::Directory if args.is_recursive() => {
                        for found in Workers::new(1).run(|| walk::all_files(&entry, &rules)) {
                            files.push((found.map_err(|problem| failure(&problem.path, &problem.error))?.path, None));
                        }
                    }
                    _ => files.push((entry.path, None)),
                },
            }
        }
        Ok(Self { args, files })
    }

    fn for_each_chunk(&self, reach: usize, mut visit: impl FnMut(&Chunk)) -> Result<()> {
        // The boundaries of a hit lie within a character of it.
        let margins = Margins { before: 4, ..Margins::for_reach(reach + 4) };
        for (path, kept) in &self.files {
            let input = kept.clone().map_or_else(|| Entry::named(path).open(), Ok);
            let read = input.and_then(|input| Source::open(&input, &self.args.reading(), margins)).and_then(|source| {
                source.for_each_chunk(|chunk| {
                    visit(chunk);
                    true
                })
            });
            read.map_err(|error| failure(path, &error))?;
        }
        Ok(())
    }
}

/// Passes a table on as it is written, since that of a long needle is large.
struct Forward<'a>(&'a mut dyn Write, io::Result<()>);

impl fmt::Write for Forward<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.1 = self.0.write_all(text.as_bytes());
        if self.1.is_ok() { Ok(()) } else { Err(fmt::Error) }
    }
}

pub(super) fn explain(args: &Args, query: Query) -> Result<Exit> {
    if query.options.algorithm == Algorithm::Narrow {
        if query.needles.len() != 1 || query.needles.has_wildcards() || query.options.case == Case::Fold {
            bail!("--explain follows narrow for one exact needle: no list, wildcard or -i");
        }
        return explain_narrowing(args, query.needles.get(NeedleId(0)));
    }
    let selection = Selection::new(query)?;
    print(|out| {
        let mut forward = Forward(out, Ok(()));
        selection.matcher.engine.explain(&mut forward).or(forward.1)
    })?;
    Ok(Exit::Selected)
}

#[derive(Clone, Default)]
struct Survivors {
    count: u64,
    first: Vec<u64>,
}

fn explain_narrowing(args: &Args, needle: &[u8]) -> Result<Exit> {
    let (mut steps, mut candidates) = (vec![Survivors::default(); needle.len() + 1], Vec::new());
    Inputs::new(args)?.for_each_chunk(needle.len(), |chunk| {
        let end = chunk.own.end.min((chunk.text().len() + 1).saturating_sub(needle.len()));
        candidates.clear();
        candidates.extend(chunk.own.start..end);
        for (step, survivors) in steps.iter_mut().enumerate() {
            survivors.count += candidates.len() as u64;
            let room = SHOWN_CANDIDATES - survivors.first.len();
            survivors.first.extend(candidates.iter().take(room).map(|&start| chunk.offsets().at(start)));
            match needle.get(step) {
                Some(&byte) if !candidates.is_empty() => next_char(&mut candidates, chunk.text(), step, byte),
                _ => break,
            }
        }
    })?;
    print(|out| {
        let titles = needle.iter().enumerate().map(|(step, byte)| format!("step {step} '{}'", byte.escape_ascii()));
        for (title, Survivors { count, first }) in ["start".to_owned()].into_iter().chain(titles).zip(&steps) {
            let listed: String = first.iter().map(|offset| format!(" {offset}")).collect();
            writeln!(
                out,
                "{title}: {count} candidates:{listed}{}",
                if *count > first.len() as u64 { " …" } else { "" }
            )?;
        }
        Ok(())
    })?;
    Ok(Exit::Selected)
}

/// What an engine found: how many occurrences, and a hash of where.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Findings {
    count: u64,
    digest: u64,
}

fn find_all(inputs: &Inputs, selection: &Selection) -> Result<Findings> {
    let (mut count, mut hasher) = (0, DefaultHasher::new());
    inputs.for_each_chunk(selection.reach(), |chunk| {
        let mut last = None;
        selection.hits(chunk.text(), chunk.own.clone(), |hit| {
            let place = chunk.position(hit.start)..chunk.position(hit.end);
            if last.as_ref() != Some(&place) {
                count += 1;
                last.insert(place).hash(&mut hasher);
            }
            Flow::Continue
        });
    })?;
    Ok(Findings { count, digest: hasher.finish() })
}

pub(super) fn compare(args: &Args, query: &Query) -> Result<Exit> {
    // This first pass also brings the files into memory, so that no engine pays for it.
    let (inputs, mut bytes) = (Inputs::new(args)?, 0);
    inputs.for_each_chunk(0, |chunk| bytes += chunk.own.len())?;
    let expected = find_all(&inputs, &Selection::new(query.clone())?)?;

    print(|out| writeln!(out, "engine   set-up ms    search ms         MB/s      matches"))?;
    for &algorithm in Algorithm::ALL {
        let query = Query { options: Options { algorithm, ..query.options }, ..query.clone() };
        let started = Instant::now();
        let selection = match Selection::new(query) {
            Ok(selection) => selection,
            Err(error) => {
                print(|out| writeln!(out, "{algorithm:6}   {error}"))?;
                continue;
            }
        };
        let set_up = started.elapsed().as_secs_f64();
        let findings = find_all(&inputs, &selection)?;
        let search = started.elapsed().as_secs_f64() - set_up;
        let (set_up, speed, search) = (set_up * 1e3, bytes as f64 / search / 1e6, search * 1e3);
        print(|out| writeln!(out, "{algorithm:6} {set_up:11.3} {search:12.3} {speed:12.0} {:12}", findings.count))?;
        if findings != expected {
            bail!("the engines disagree: {algorithm} found other matches than the first pass");
        }
    }
    print(|out| writeln!(out, "all engines agree ({bytes} bytes, one thread)"))?;
    Ok(Exit::of(expected.count > 0, false))
}
