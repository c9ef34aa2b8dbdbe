//! Builds an index, or brings one up to date.

mod layout;
mod survey;

use std::hash::{BuildHasher, RandomState};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::time::{Duration, SystemTime};

use indicatif::{HumanBytes, ProgressBar};
use rayon::prelude::*;

use self::layout::{Earlier, Layout};
pub(super) use self::survey::Tree;
use super::feed::{self, Feed};
use super::store::{ContainerWriter, FileRecord, Form, Header, Home, Index, Locked, SegmentRecord};
use super::{Design, Kind, ngram, suffix, words};
use crate::input::walk::{Rules, Unreadable};
use crate::words::Language;
use crate::workers::Workers;

/// What to build. A parameter that is left out keeps the value that the index has.
pub(crate) struct Request<'a> {
    pub kind: Kind,
    pub gram: Option<usize>,
    pub language: Option<Language>,
    pub rules: &'a Rules,
    pub threads: usize,
    pub progress: ProgressBar,
}

pub(crate) struct Summary {
    pub design: Design,
    pub files: usize,
    pub data_bytes: u64,
    pub read_bytes: u64,
    pub index_bytes: u64,
    /// These are not covered, so every search tries them again.
    pub unreadable: Vec<Unreadable>,
}

impl Request<'_> {
    fn design(&self, earlier: Option<Design>) -> Design {
        match (self.kind, earlier) {
            (_, Some(Design::Ngram { gram })) => Design::Ngram { gram: self.gram.unwrap_or(gram) },
            (_, Some(Design::Words { language })) => Design::Words { language: self.language.unwrap_or(language) },
            (Kind::Ngram, _) => Design::Ngram { gram: self.gram.unwrap_or(Design::DEFAULT_GRAM) },
            (Kind::Suffix, _) => Design::Suffix,
            (Kind::Words, _) => Design::Words { language: self.language.unwrap_or_default() },
        }
    }
}

pub(crate) fn build(home: &Home, path: &Path, request: &Request) -> io::Result<Summary> {
    let root = path.canonicalize()?;
    if !root.is_dir() && !root.is_file() {
        return Err(io::Error::other("only regular files and directories can be indexed"));
    }
    let in_home = |error: io::Error| {
        let cause = crate::sys::describe(&error);
        io::Error::other(format!("cannot write the index in {}: {cause}", home.path().display()))
    };
    home.sweep();
    let locked = home.folder(&root).lock().map_err(in_home)?;
    locked.sweep();
    let threads = request.threads.min(request.kind.appetite().threads);
    Workers::new(threads)
        .run(|| update(&locked, Tree::walk(&root, request.rules, home), request, threads))
        .map_err(in_home)
}

fn update(locked: &Locked, tree: Tree, request: &Request, threads: usize) -> io::Result<Summary> {
    let Tree { root, files, undated, coverage, mut unreadable } = tree;
    let index = Index::open(&locked.folder, request.kind).ok();
    let design = request.design(index.as_ref().map(|index| index.catalogue.header.design));
    let header = Header::new(design, root.as_os_str().as_bytes().to_vec(), coverage);
    let mut earlier = index.as_ref().filter(|index| header.continues(&index.catalogue.header)).and_then(Earlier::read);
    earlier.iter_mut().for_each(|earlier| earlier.files.retain(|file| !undated.contains(&file.path)));
    let Layout { mut files, unread, mut segments, planned } =
        Layout::new(files, earlier.as_ref(), &request.kind.appetite(), threads);

    let read_bytes = planned.iter().map(|segment| segment.size).sum();
    let (needed, free) = ((read_bytes as f64 * request.kind.appetite().growth) as u64, locked.free_bytes()?);
    if let Some(free) = free.filter(|&free| needed > free) {
        let (needed, free) = (HumanBytes(needed), HumanBytes(free));
        return Err(io::Error::other(format!("it needs {needed} of disk space, and {free} is free")));
    }
    request.progress.set_length(read_bytes);
    let sources: Vec<&FileRecord> = unread.iter().map(|&file| &files[file]).collect();
    wait_out_tick(&sources);

    let build_segment = |planned: &SegmentRecord| {
        // 0 is the catalogue's.
        let segment = SegmentRecord { id: RandomState::new().hash_one(planned.start).max(1), ..*planned };
        let mut out = ContainerWriter::create(&locked.folder.segment(request.kind, segment.id), segment.id)?;
        let mut feed = Feed::new(&root, &sources, segment, &request.progress);
        match design {
            Design::Ngram { gram } => ngram::write(&mut feed, gram, &mut out)?,
            Design::Suffix => suffix::write(&mut feed, &mut out)?,
            Design::Words { language } => words::write(&mut feed, language, &mut out)?,
        }
        out.finish().map(|()| (segment, feed.verdicts))
    };
    let built: Vec<_> = planned.par_iter().with_max_len(1).map(build_segment).collect::<io::Result<_>>()?;
    for (segment, verdicts) in built {
        segments.push(segment);
        for verdict in verdicts {
            let file = &mut files[unread[verdict.source]];
            let is_news = file.extent.form != Form::Uncovered;
            file.extent.form = file.extent.form.max(*verdict.form.as_ref().unwrap_or(&Form::Uncovered));
            if let (Err(error), true) = (verdict.form, is_news) {
                unreadable.push(Unreadable {
                    path: feed::full_path(&root, file).into_os_string().into_encoded_bytes(),
                    error,
                });
            }
        }
    }

    let is_same = index
        .as_ref()
        .is_some_and(|index| (&index.catalogue.header, &index.catalogue.segments) == (&header, &segments));
    if !is_same || earlier.is_none_or(|earlier| earlier.files != files) {
        locked.publish(&header, &segments, &files)?;
    }
    Ok(Summary {
        design,
        files: files.len(),
        data_bytes: files.iter().map(|file| file.stamp.size).sum(),
        read_bytes,
        index_bytes: Index::open(&locked.folder, request.kind).map_or(0, |index| index.size()),
        unreadable,
    })
}

/// Waits until a change to any of these files would give it another ctime. Whatever was written
/// within the tick of its stamp is then there to be read.
fn wait_out_tick(files: &[&FileRecord]) {
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    let wait = |file: &&FileRecord| {
        let changed = Duration::from_nanos(file.stamp.changed.max(0) as u64);
        // Some file systems count in seconds, or pairs of them. The rest follow the kernel's tick, 10 ms at most.
        let tick = Duration::from_millis(if changed.subsec_nanos() == 0 { 2020 } else { 20 });
        (changed + tick).saturating_sub(now).min(tick)
    };
    std::thread::sleep(files.iter().map(wait).max().unwrap_or_default());
}
