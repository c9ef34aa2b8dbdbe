//! Looks at the engines rather than at the matches.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::Instant;
use std::{fmt, io};

use super::api::operand::{Operand, Target};
use super::plan::resolve;
use crate::input::{Chunk, FileKind, Input, Margins, ReadOptions, Source};
use crate::matcher::{self, Algorithm, Flow, Hit, HitSink, LineReach, MatchResult, Matcher, Narrowing, Query};
use crate::pipeline::workers::Workers;
use crate::request::{Directories, Request};
use crate::sys::describe;
use crate::walk::{self, Entry};

type Failure = Box<dyn std::error::Error + Send + Sync>;
type Result<T> = std::result::Result<T, Failure>;

fn failure(path: &[u8], error: &io::Error) -> Failure {
    format!("{}: {}", String::from_utf8_lossy(path), describe(error)).into()
}

/// The inputs, in a form that can be read again and again.
struct Inputs {
    reading: ReadOptions,
    /// Each input's path, with a copy if it cannot be opened twice.
    files: Vec<(Vec<u8>, Option<Input>)>,
}

impl Inputs {
    fn new(request: &Request, operands: Vec<Operand>) -> Result<Self> {
        let rules = request.rules()?;
        let mut files = Vec::new();
        let kept = |path: Vec<u8>, input: io::Result<Input>| match input.and_then(Input::rereadable) {
            Ok(input) => Ok((path, Some(input))),
            Err(error) => Err(failure(&path, &error)),
        };
        for operand in operands {
            match operand.0 {
                Target::Stdin(label) | Target::Reader(label, _) => files.push(kept(label, Input::stdin())?),
                Target::Entry(entry) => match entry.metadata().map_err(|error| failure(&entry.path, &error))?.kind {
                    FileKind::Live => files.push(kept(entry.path.to_vec(), entry.open())?),
                    FileKind::Directory if request.directories == Directories::Recurse => {
                        for found in walk::all_files(&entry, &rules, &Workers::new(Some(1))) {
                            files.push((found.map_err(|problem| failure(&problem.path, &problem.error))?.path, None));
                        }
                    }
                    _ => files.push((entry.path.into_vec(), None)),
                },
            }
        }
        Ok(Self { reading: request.read_options(), files })
    }

    fn for_each_chunk(&self, margins: Margins, mut visit: impl FnMut(&Chunk) -> MatchResult) -> Result<()> {
        for (path, kept) in &self.files {
            let input = kept.clone().map_or_else(|| Entry::named(path).open(), Ok);
            let read = input.and_then(|input| Source::open(&input, &self.reading, margins)).and_then(|source| {
                let mut searched = Ok(());
                source.for_each_chunk(|chunk| {
                    searched = visit(chunk);
                    searched.is_ok()
                })?;
                Ok(searched?)
            });
            read.map_err(|error| failure(path, &error))?;
        }
        Ok(())
    }
}

/// Describes what the engine builds from the needles. `narrow` builds nothing, and is followed through the operands.
pub fn explain(request: &Request, operands: Vec<Operand>) -> Result<String> {
    let query = &resolve::config(request)?.criteria.query;
    if query.algorithm == Algorithm::Narrow && !query.has_patterns() && query.max_distance.is_none() {
        let mut narrowing =
            Narrowing::new(query).ok_or("--explain follows narrow for one exact needle: no list, wildcard or -i")?;
        Inputs::new(request, operands)?.for_each_chunk(Margins::for_reach(narrowing.needle.len()), |chunk| {
            narrowing.add(chunk.text(), chunk.own.clone(), |at| chunk.offsets().at(at));
            Ok(())
        })?;
        return Ok(narrowing.to_string());
    }
    let search = matcher::compile(query)?;
    Ok(fmt::from_fn(|table| search.explain(table)).to_string())
}

/// What an engine found: how many occurrences, and a hash of where.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Digest {
    count: u64,
    digest: u64,
}

fn find_all(inputs: &Inputs, search: &dyn Matcher, terminator: u8) -> Result<Digest> {
    let mut count = 0;
    let mut hasher = DefaultHasher::new();
    let reach = search.reach();
    let mut margins = Margins { before: reach.before.max(1), ..Margins::for_reach(reach.after) };
    if reach.lines == LineReach::Whole {
        margins.barrier = Some(terminator);
        margins.whole_lines = Some(0);
    }
    inputs.for_each_chunk(margins, |chunk| {
        let mut last = None;
        search.matches(
            chunk.text(),
            chunk.own.clone(),
            &mut HitSink::new(&mut |hit: Hit| {
                let place = chunk.position(hit.start)..chunk.position(hit.end);
                if last.as_ref() != Some(&place) {
                    count += 1;
                    last.insert(place).hash(&mut hasher);
                }
                Flow::Continue
            }),
        )
    })?;
    Ok(Digest { count, digest: hasher.finish() })
}

/// Runs every engine, and writes a table of their times. Says how many matches they agree on.
pub fn compare(request: &Request, operands: Vec<Operand>, out: &mut dyn io::Write) -> Result<u64> {
    let query = &resolve::config(request)?.criteria.query;
    let mut print = |line: fmt::Arguments| writeln!(out, "{line}").map_err(|error| failure(b"write error", &error));
    // This first pass also brings the files into memory, so that no engine pays for it.
    let inputs = Inputs::new(request, operands)?;
    let mut bytes = 0;
    inputs.for_each_chunk(Margins::for_reach(0), |chunk| {
        bytes += chunk.own.len();
        Ok(())
    })?;
    let expected = find_all(&inputs, &*matcher::compile(query)?, query.terminator())?;

    print(format_args!("engine   set-up ms    search ms         MB/s      matches"))?;
    for &algorithm in Algorithm::ALL {
        let query = Query { algorithm, ..query.clone() };
        let started = Instant::now();
        let search = match matcher::compile(&query) {
            Ok(search) => search,
            Err(error) => {
                print(format_args!("{algorithm:6}   {error}"))?;
                continue;
            }
        };
        let set_up = started.elapsed().as_secs_f64();
        let findings = find_all(&inputs, &*search, query.terminator())?;
        let search = started.elapsed().as_secs_f64() - set_up;
        let set_up = set_up * 1e3;
        let speed = bytes as f64 / search / 1e6;
        let search = search * 1e3;
        print(format_args!("{algorithm:6} {set_up:11.3} {search:12.3} {speed:12.0} {:12}", findings.count))?;
        if findings != expected {
            return Err(format!("the engines disagree: {algorithm} found other matches than the first pass").into());
        }
    }
    print(format_args!("all engines agree ({bytes} bytes, one thread)"))?;
    Ok(expected.count)
}
