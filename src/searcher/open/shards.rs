//! Cuts all the inputs, in order, into spans of about equal bytes, and finds the scans that cover one.

use std::ops::Range;

use crate::error::SearchError;
use crate::input::{FileKind, Margins, Metadata, Opened, Source};
use crate::request::{Directories, Report, Request, Shard};
use crate::searcher::api::operand::Target;
use crate::searcher::api::statistics::ShardListing;
use crate::searcher::plan::compiled::Compiled;
use crate::searcher::plan::config::Config;
use crate::walk::{self, Entry, PathSpan};

/// The part of a shard that one scan searches.
pub(crate) struct Share {
    pub operands: Vec<Target>,
    pub paths: PathSpan,
    /// If set, the share is part of one file.
    pub range: Option<Range<u64>>,
}

pub(crate) struct Plan {
    pub shares: Vec<Share>,
    pub listing: ShardListing,
}

/// An operand, or a file under one.
struct File {
    operand: usize,
    path: Vec<u8>,
    size: u64,
}

/// A place among the inputs.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Cut {
    file: usize,
    offset: u64,
}

struct Listing<'a> {
    compiled: &'a Compiled,
    operands: Vec<Entry>,
    files: Vec<File>,
}

impl<'a> Listing<'a> {
    fn new(compiled: &'a Compiled, operands: Vec<Entry>) -> Self {
        let settings = &compiled.config;

        let mut files = Vec::new();
        for (operand, named) in operands.iter().enumerate() {
            let metadata = named.metadata().ok();
            let mut entry = named.clone();
            entry.kind = metadata.map(|metadata| metadata.kind);
            let is_wanted = settings.walk.takes_named(&entry);
            let size = |metadata: Metadata| if metadata.kind == FileKind::Regular { metadata.version.size } else { 0 };
            files.push(File {
                operand,
                path: entry.path.to_vec(),
                size: metadata.filter(|_| is_wanted).map_or(0, size),
            });
            if is_wanted && entry.is_directory() && settings.request.directories == Directories::Recurse {
                let found = walk::all_files(&entry, &settings.walk, &compiled.workers).into_iter().flatten();
                files.extend(found.map(|found| File { operand, path: found.path, size: size(found.metadata) }));
            }
        }
        Self { compiled, operands, files }
    }

    /// Whether the outputs for two parts of the file are the output for the whole.
    fn can_cut(&self, file: &File) -> bool {
        let Config { request: Request { report, all_match, details, .. }, limit, reading, .. } = &self.compiled.config;
        let is_stateless = matches!(report, Report::Results | Report::Count | Report::MatchCount)
            && limit.is_none()
            && !all_match
            && reading.sequences.is_none()
            && !details.wraps_inputs;
        let opened =
            || Source::open_any(&Entry::known(&file.path, FileKind::Regular).open()?, reading, Margins::for_reach(0));
        is_stateless
            && matches!(opened(), Ok(Opened::Text(source)) if source.is_stored_text() && !(source.first_nul.is_some() && self.compiled.binary.withholds_lines))
    }

    /// Where the shard after the first `number` starts.
    fn cut(&self, number: u64, count: u64) -> Cut {
        let total: u128 = self.files.iter().map(|file| u128::from(file.size)).sum();
        let mut left = total * u128::from(number) / u128::from(count);
        let holder =
            self.files.iter().position(|file| left.checked_sub(file.size.into()).map(|rest| left = rest).is_none());
        match (holder, left as u64) {
            _ if number == 0 => Cut { file: 0, offset: 0 },
            (None, _) => Cut { file: self.files.len(), offset: 0 },
            (Some(file), offset) if offset == 0 || self.can_cut(&self.files[file]) => Cut { file, offset },
            (Some(file), offset) => Cut { file: file + usize::from(offset > self.files[file].size / 2), offset: 0 },
        }
    }

    /// The scans of some whole files. An operand that is searched in part has one of its own.
    fn whole(&self, files: Range<usize>) -> Vec<Share> {
        let own = self.files.get(files.clone()).unwrap_or_default();
        let Some((first, last)) = own.first().zip(own.last()) else { return Vec::new() };
        let inside =
            |file: usize| self.files.get(file).filter(|one| file > 0 && self.files[file - 1].operand == one.operand);
        let from = inside(files.start).map(|file| file.path.clone());
        let to = inside(files.end).map(|file| file.path.clone());
        let share = |operands: Range<usize>, from, to| Share {
            operands: self.operands[operands].iter().cloned().map(Target::Entry).collect(),
            paths: PathSpan { from, to },
            range: None,
        };
        match (first.operand, last.operand) {
            (first, last) if first == last => vec![share(first..last + 1, from, to)],
            (first, last) => vec![
                share(first..first + 1, from, None),
                share(first + 1..last, None, None),
                share(last..last + 1, None, to),
            ],
        }
    }

    fn part(&self, file: usize, range: Range<u64>) -> impl Iterator<Item = Share> {
        self.whole(file..file + 1).into_iter().map(move |share| Share { range: Some(range.clone()), ..share })
    }

    fn hash(&self) -> u64 {
        let bytes =
            self.files.iter().flat_map(|file| file.path.iter().copied().chain([0]).chain(file.size.to_le_bytes()));
        bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
    }
}

pub(crate) fn plan(shard: Shard, compiled: &Compiled, targets: Vec<Target>) -> Result<Plan, SearchError> {
    let entry = |target| match target {
        Target::Entry(entry) => Ok(entry),
        Target::Stdin(label) | Target::Reader(label, _) => Err(SearchError::Input {
            path: crate::sys::path_of(&label).into(),
            source: std::io::Error::other("a shard needs files, and cannot cut standard input or a stream"),
        }),
    };
    let listing = Listing::new(compiled, targets.into_iter().map(entry).collect::<Result<_, _>>()?);
    let [start, end] = [shard.number - 1, shard.number].map(|number| listing.cut(number, shard.count));

    let mut shares = Vec::new();
    if start.file == end.file {
        shares.extend(listing.part(start.file, start.offset..end.offset).filter(|_| start != end));
    } else {
        shares.extend(listing.part(start.file, start.offset..u64::MAX / 2).filter(|_| start.offset > 0));
        shares.extend(listing.whole(start.file + usize::from(start.offset > 0)..end.file));
        shares.extend(listing.part(end.file, 0..end.offset).filter(|_| end.offset > 0));
    }
    Ok(Plan {
        shares,
        listing: ShardListing { hash: listing.hash(), continues_file: start.offset > 0 && start != end },
    })
}
