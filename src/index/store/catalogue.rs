//! An index's list of files and segments. Files are in the order of a walk, and stored by column,
//! so that a query that needs only their addresses reads nothing else.

use std::ops::Range;
use std::{fmt, io};

use encoding_rs::{Encoding, UTF_8};

use super::{ContainerWriter, Fingerprint, FormatVersion, IndexContainer, IndexError};

use crate::index::{BLOCK, IndexSpec};
use crate::input::{Compression, FileVersion, is_compound_file, is_pdf, is_tar, is_zip};
use crate::walk::{self, Paths};

const SPEC: usize = 0;
const ROOT: usize = 1;
const COVERAGE: usize = 2;
const SEGMENTS: usize = 3;
const PATH_ENDS: usize = 4;
const PATHS: usize = 5;
const EXTENTS: usize = 6;
const FORMS: usize = 7;
const VERSIONS: usize = 8;
const TERMS_FINGERPRINT: usize = 9;
const UPDATE_POLICY: usize = 10;
const FINGERPRINTS: usize = 11;

/// No address is greater, so sums of a few never overflow.
const MAX_ADDRESS: u64 = 1 << 60;

/// Whether the catalogue lists every file that a plain walk would find.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::index) enum Coverage {
    Partial = 0,
    Whole = 1,
}

/// How an index is kept, which later builds go on with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct UpdatePolicy {
    /// Whether files only grow, or are rotated.
    pub is_append_only: bool,
    /// Whether compressed files are indexed by their decompressed bytes.
    pub decompresses: bool,
    /// Whether the texts of documents are kept.
    pub keeps_documents: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::index) struct Header {
    pub format: FormatVersion,
    pub spec: IndexSpec,
    /// The canonical path of the file or directory.
    pub root: Vec<u8>,
    pub coverage: Coverage,
    /// What made the terms of a words index. Format 1 does not say.
    pub terms_fingerprint: Vec<u8>,
    pub update_policy: UpdatePolicy,
}

impl Header {
    pub fn new(spec: IndexSpec, root: Vec<u8>, coverage: Coverage, update_policy: UpdatePolicy) -> Self {
        let terms_fingerprint =
            if let IndexSpec::Words { .. } = spec { crate::words::fingerprint() } else { Vec::new() };
        Self { format: FormatVersion::CURRENT, spec, root, coverage, terms_fingerprint, update_policy }
    }

    /// Whether a build can keep segments that were written under the `earlier` header.
    pub fn continues(&self, earlier: &Self) -> bool {
        (self.format, self.spec, &self.terms_fingerprint, self.update_policy)
            == (earlier.format, earlier.spec, &earlier.terms_fingerprint, earlier.update_policy)
    }
}

impl fmt::Display for Header {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {}", self.spec, String::from_utf8_lossy(&self.root))
    }
}

/// How a file's stored bytes, which are what is indexed, relate to its text. Where the segments
/// of one file disagree, the greatest holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::index) enum Form {
    Plain = 0,
    /// The file starts with UTF-8's byte-order mark.
    WithBom = 1,
    /// The file has no words, by the rule for binary files.
    Binary = 2,
    Utf16 = 3,
    /// The file is compressed or an archive, or from format 4 on it may be a document.
    Compressed = 4,
    /// The file could not be read, changed while it was, or claims to be empty. A search always reads it.
    Uncovered = 5,
    /// The file's first bytes are covered, and it has room to grow among the addresses.
    Growing = 6,
    /// The file is compressed, and its addresses are those of its decompressed bytes.
    Decompressed = 7,
}

impl Form {
    const ALL: [Self; 8] = [
        Self::Plain,
        Self::WithBom,
        Self::Binary,
        Self::Utf16,
        Self::Compressed,
        Self::Uncovered,
        Self::Growing,
        Self::Decompressed,
    ];

    /// The form of a file with this signature.
    pub fn of(head: &[u8]) -> Self {
        match Encoding::for_bom(head) {
            _ if is_pdf(head) => Self::Compressed,
            Some((encoding, _)) if encoding == UTF_8 => Self::WithBom,
            Some(_) => Self::Utf16,
            None if Compression::of(head).is_some() || is_zip(head) || is_tar(head) || is_compound_file(head) => {
                Self::Compressed
            }
            None => Self::Plain,
        }
    }

    /// Whether such a file has a size of its own, and a [`Fingerprint`].
    pub fn has_fingerprint(self) -> bool {
        matches!(self, Self::Growing | Self::Decompressed)
    }
}

/// Where a file lies among the addresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::index) struct Extent {
    pub start: u64,
    pub size: u64,
    pub form: Form,
}

impl Extent {
    pub fn addresses(self) -> Range<u64> {
        self.start..self.start + self.size
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::index) struct FileRecord {
    /// Relative to the root; empty if the root is the file.
    pub path: Vec<u8>,
    pub version: FileVersion,
    pub extent: Extent,
    /// The fingerprint means nothing unless the file's form has one.
    pub fingerprint: Fingerprint,
}

impl FileRecord {
    /// How many bytes a search of it goes through.
    pub fn text_size(&self) -> u64 {
        if self.extent.form == Form::Decompressed { self.extent.size } else { self.version.size }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::index) struct SegmentRecord {
    pub id: u64,
    /// A multiple of the block size.
    pub start: u64,
    pub size: u64,
}

impl SegmentRecord {
    pub fn end(&self) -> u64 {
        self.start + self.size
    }

    pub fn blocks(&self) -> usize {
        (self.size as usize).div_ceil(BLOCK)
    }

    /// The part of `addresses` that is in this segment.
    pub fn clip(&self, addresses: &Range<u64>) -> Range<u64> {
        addresses.start.max(self.start)..addresses.end.min(self.end())
    }

    /// Which of the segments, which are in order, hold some of `addresses`.
    pub fn holding(segments: &[Self], addresses: &Range<u64>) -> Range<usize> {
        let first = segments.partition_point(|segment| segment.end() <= addresses.start);
        first..first + segments[first..].iter().take_while(|segment| !segment.clip(addresses).is_empty()).count()
    }
}

/// Tells one catalogue from all that have other content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Generation(pub u64);

pub(in crate::index) struct Catalogue {
    pub header: Header,
    pub segments: Vec<SegmentRecord>,
    pub files: usize,
    /// By their numbers, the stored size and the fingerprint of the files that have one.
    pub fingerprints: foldhash::HashMap<usize, (u64, Fingerprint)>,
    container: IndexContainer,
}

impl Catalogue {
    pub fn write(
        mut out: ContainerWriter,
        header: &Header,
        segments: &[SegmentRecord],
        files: &[FileRecord],
    ) -> io::Result<()> {
        out.section(header.spec.to_string().as_bytes())?;
        out.section(&header.root)?;
        out.section(&[header.coverage as u8])?;
        out.numbers(segments.iter().flat_map(|segment| [segment.id, segment.start, segment.size]))?;
        let mut end = 0;
        let path_ends = files.iter().map(|file| {
            end += file.path.len() as u64;
            end
        });
        out.numbers(path_ends)?;
        files.iter().try_for_each(|file| out.put(&file.path))?;
        out.end_section();
        out.numbers(files.iter().flat_map(|file| [file.extent.start, file.extent.size]))?;
        out.section(&files.iter().map(|file| file.extent.form as u8).collect::<Vec<u8>>())?;
        let versions = files.iter().map(|file| file.version);
        out.numbers(versions.flat_map(|version| [version.inode, version.modified as u64, version.changed as u64]))?;
        out.section(&header.terms_fingerprint)?;
        out.section(&[u8::from(header.update_policy.is_append_only)
            | u8::from(header.update_policy.decompresses) << 1
            | u8::from(header.update_policy.keeps_documents) << 2])?;
        let fingerprinted = (0..).zip(files).filter(|(_, file)| file.extent.form.has_fingerprint());
        out.numbers(fingerprinted.flat_map(|(number, file)| [number, file.version.size, file.fingerprint.0]))?;
        out.finish()
    }

    pub(super) fn read(container: IndexContainer) -> Result<Self, IndexError> {
        let added = |section| {
            if container.format == FormatVersion::First { Ok(&[][..]) } else { container.section(section)?.all() }
        };
        let update_policy = added(UPDATE_POLICY)?.first().copied().unwrap_or(0);
        let fingerprints =
            added(FINGERPRINTS)?.as_chunks::<8>().0.as_chunks::<3>().0.iter().map(|row| row.map(u64::from_le_bytes));
        let fingerprints =
            fingerprints.map(|[file, size, fingerprint]| (file as usize, (size, Fingerprint(fingerprint)))).collect();
        let header = Header {
            update_policy: UpdatePolicy {
                is_append_only: update_policy & 1 != 0,
                decompresses: update_policy & 2 != 0,
                keeps_documents: update_policy & 4 != 0,
            },
            format: container.format,
            terms_fingerprint: added(TERMS_FINGERPRINT)?.to_vec(),
            spec: IndexSpec::parse(container.section(SPEC)?.all()?).ok_or(IndexError::Damaged)?,
            root: container.section(ROOT)?.all()?.to_vec(),
            coverage: if container.section(COVERAGE)?.all()? == [1] { Coverage::Whole } else { Coverage::Partial },
        };
        let mut segments = Vec::<SegmentRecord>::new();
        for [id, start, size] in container.section(SEGMENTS)?.rows()? {
            let free = segments.last().map_or(0, SegmentRecord::end);
            if !(free..MAX_ADDRESS).contains(&start) || size > header.spec.kind().build_limits().segment_bytes {
                return Err(IndexError::Damaged);
            }
            segments.push(SegmentRecord { id, start, size });
        }
        Ok(Self { header, segments, files: container.section(FORMS)?.len, fingerprints, container })
    }

    #[cfg(target_os = "linux")]
    pub fn generation(&self) -> Generation {
        Generation(self.container.digest())
    }

    pub fn paths_of_inodes(&self, is_wanted: impl Fn(u64) -> bool) -> Result<Vec<Vec<u8>>, IndexError> {
        let versions = self.container.section(VERSIONS)?.rows::<3>()?.enumerate();
        versions.filter(|(_, [inode, ..])| is_wanted(*inode)).map(|(file, _)| self.path(file).map(Vec::from)).collect()
    }

    pub(super) fn check_mapping(&self) -> Result<(), IndexError> {
        self.container.check_mapping()
    }

    pub fn path(&self, file: usize) -> Result<&[u8], IndexError> {
        let ends = self.container.section(PATH_ENDS)?;
        let [start] = if file == 0 { [0] } else { ends.row(file - 1)? };
        let [end] = ends.row(file)?;
        self.container.section(PATHS)?.get(start as usize..end as usize)
    }

    /// The paths of files that follow one another, which this checks in one go.
    pub fn paths(&self, files: Range<usize>) -> Result<Paths<'_>, IndexError> {
        let all_ends = self.container.section(PATH_ENDS)?;
        let [start] = if files.start == 0 { [0] } else { all_ends.row(files.start - 1)? };
        let ends = all_ends.get(8 * files.start..8 * files.end)?.as_chunks().0;
        let ends = Vec::from_iter(ends.iter().map(|&end| u64::from_le_bytes(end).wrapping_sub(start) as usize));
        let end = (start as usize).wrapping_add(ends.last().copied().unwrap_or(0));
        let text = self.container.section(PATHS)?.get(start as usize..end)?;
        Paths::new(text, ends).ok_or(IndexError::Damaged)
    }

    /// How long a path is on average, rounded up.
    pub fn mean_path_bytes(&self) -> Result<usize, IndexError> {
        Ok(self.container.section(PATHS)?.len.div_ceil(self.files.max(1)))
    }

    #[inline]
    pub fn extents(&self, files: Range<usize>) -> Result<impl Iterator<Item = Extent>, IndexError> {
        let numbers = self.container.section(EXTENTS)?.get(16 * files.start..16 * files.end)?.as_chunks::<8>().0;
        let forms = self.container.section(FORMS)?.get(files)?;
        Ok(numbers.as_chunks::<2>().0.iter().zip(forms).map(|(numbers, &form)| {
            let [start, size] = numbers.map(|number| u64::from_le_bytes(number).min(MAX_ADDRESS));
            Extent { start, size, form: Form::ALL.get(usize::from(form)).copied().unwrap_or(Form::Uncovered) }
        }))
    }

    pub fn extent(&self, file: usize) -> Result<Extent, IndexError> {
        self.extents(file..file + 1)?.next().ok_or(IndexError::Damaged)
    }

    pub fn version(&self, file: usize) -> Result<FileVersion, IndexError> {
        let [inode, modified, changed] = self.container.section(VERSIONS)?.row(file)?;
        let extent = self.extent(file)?;
        let size = if extent.form.has_fingerprint() {
            self.fingerprints.get(&file).ok_or(IndexError::Damaged)?.0
        } else {
            extent.size
        };
        Ok(FileVersion { size, inode, modified: modified as i64, changed: changed as i64 })
    }

    pub fn records(&self) -> Result<Vec<FileRecord>, IndexError> {
        let record = |file| {
            let fingerprint = self.fingerprints.get(&file).map(|&(_, fingerprint)| fingerprint).unwrap_or_default();
            Ok(FileRecord {
                path: self.path(file)?.to_vec(),
                version: self.version(file)?,
                extent: self.extent(file)?,
                fingerprint,
            })
        };
        (0..self.files).map(record).collect()
    }

    /// The first of these files for whose path `is_before` is false.
    fn partition(&self, files: Range<usize>, is_before: impl Fn(&[u8]) -> bool) -> Result<usize, IndexError> {
        let Range { mut start, mut end } = files;
        while start < end {
            let middle = start.midpoint(end);
            if is_before(self.path(middle)?) { start = middle + 1 } else { end = middle }
        }
        Ok(start)
    }

    /// The number of the file with this path. A walk can usually `guess` it, or one a little before it.
    pub fn find(&self, path: &[u8], guess: usize) -> Result<Option<usize>, IndexError> {
        let is_at = |file: usize| Ok::<_, IndexError>(file < self.files && self.path(file)? == path);
        if is_at(guess)? {
            return Ok(Some(guess));
        }
        const NEAR: usize = 32;
        let is_before = |other: &[u8]| walk::order(other, path).is_lt();
        let is_near = guess + NEAR < self.files && is_before(self.path(guess)?) && !is_before(self.path(guess + NEAR)?);
        let file = self.partition(if is_near { guess..guess + NEAR } else { 0..self.files }, is_before)?;
        Ok(is_at(file)?.then_some(file))
    }

    /// The files whose paths start with `prefix`, which is empty or ends with a slash.
    pub fn under(&self, prefix: &[u8]) -> Result<Range<usize>, IndexError> {
        let is_before = |path: &[u8]| walk::order(path, prefix).is_lt();
        let start = self.partition(0..self.files, is_before)?;
        Ok(start..self.partition(start..self.files, |path| is_before(path) || path.starts_with(prefix))?)
    }
}
