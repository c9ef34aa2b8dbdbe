//! How an index was asked for, which its catalogue does not say. The file's own time is that of the index's last use.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, SystemTime};

use bstr::ByteSlice;

use crate::sys::{self, bytes_of, path_of};
use crate::walk::{FileFilter, Ignore, IgnoreOptions, NameGlob, TypeChange};

/// An index's use is noted no more often than this.
const USE_PRECISION: Duration = Duration::from_secs(24 * 3600);

/// Who asked for an index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Requester {
    #[default]
    ByHand,
    /// A search started its watcher, so it may be removed unasked.
    Automatic,
}

#[derive(Clone, Debug, Default)]
pub(in crate::index) struct BuildSettings {
    pub root: Vec<u8>,
    pub origin: Requester,
    /// Whether its watcher is some other program's to start and stop.
    pub is_attached: bool,
    pub files: FileFilter,
}

fn switches(options: &mut IgnoreOptions) -> [&mut bool; 7] {
    let IgnoreOptions { dot, vcs, exclude, global, parents, requires_git, ignores_case, .. } = options;
    [dot, vcs, exclude, global, parents, requires_git, ignores_case]
}

/// Each entry is `KEY=VALUE` and a NUL.
fn entry(key: &str, value: impl AsRef<[u8]>) -> Vec<u8> {
    [key.as_bytes(), b"=", value.as_ref(), b"\0"].concat()
}

/// Equal filters have equal bytes.
pub(in crate::index) fn encode_filter(files: &FileFilter) -> Vec<u8> {
    let flags = [
        ("follow", files.follow_links),
        ("skip-hidden", files.skip_hidden),
        ("one-file-system", files.one_file_system),
    ];
    let mut entries = Vec::from_iter(flags.iter().filter(|(_, is_on)| *is_on).map(|(key, _)| entry(key, "")));
    entries.extend(files.name_globs.iter().map(|glob| match glob {
        NameGlob::Include(glob) => entry("include", glob),
        NameGlob::Exclude(glob) => entry("exclude", glob),
    }));
    entries.extend(files.excluded_directories.iter().map(|glob| entry("exclude-dir", glob)));
    entries.extend(files.globs.iter().map(|glob| entry("glob", glob)));
    entries.extend(files.caseless_globs.iter().map(|glob| entry("iglob", glob)));
    entries.extend(files.types.iter().map(|change| match change {
        TypeChange::Add(name) => entry("type-add", name),
        TypeChange::Clear(name) => entry("type-clear", name),
        TypeChange::Select(name) => entry("type", name),
        TypeChange::Negate(name) => entry("type-not", name),
    }));
    entries.extend(files.max_depth.map(|depth| entry("max-depth", depth.to_string())));
    entries.extend(files.max_file_size.map(|size| entry("max-filesize", size.to_string())));
    match &files.ignore {
        Ignore::Nothing => {}
        Ignore::Git => entries.push(entry("gitignore", "")),
        Ignore::Ripgrep(options) => {
            entries.push(entry("ripgrep", switches(&mut options.clone()).map(|is_on| b'0' + u8::from(*is_on))));
            let absolute = options.files.iter().filter_map(|path| std::path::absolute(path).ok());
            entries.extend(absolute.map(|path| entry("ignore-file", bytes_of(&path))));
        }
    }
    entries.concat()
}

impl BuildSettings {
    /// `None` for an index that a release before 0.4 built.
    pub fn read(path: &Path) -> Option<Self> {
        let mut settings = Self::default();
        for (key, value) in fs::read(path).ok()?.split(|&byte| byte == 0).filter_map(|entry| entry.split_once_str("="))
        {
            let (files, text) = (&mut settings.files, value.to_str_lossy().into_owned());
            match key {
                b"root" => settings.root = value.into(),
                b"automatic" => settings.origin = Requester::Automatic,
                b"attached" => settings.is_attached = true,
                b"follow" => files.follow_links = true,
                b"skip-hidden" => files.skip_hidden = true,
                b"one-file-system" => files.one_file_system = true,
                b"include" => files.name_globs.push(NameGlob::Include(value.into())),
                b"exclude" => files.name_globs.push(NameGlob::Exclude(value.into())),
                b"exclude-dir" => files.excluded_directories.push(value.into()),
                b"glob" => files.globs.push(text),
                b"iglob" => files.caseless_globs.push(text),
                b"type-add" => files.types.push(TypeChange::Add(text)),
                b"type-clear" => files.types.push(TypeChange::Clear(text)),
                b"type" => files.types.push(TypeChange::Select(text)),
                b"type-not" => files.types.push(TypeChange::Negate(text)),
                b"max-depth" => files.max_depth = text.parse().ok(),
                b"max-filesize" => files.max_file_size = text.parse().ok(),
                b"gitignore" => files.ignore = Ignore::Git,
                b"ripgrep" => {
                    let mut options = IgnoreOptions::default();
                    switches(&mut options).into_iter().zip(value).for_each(|(is_on, &digit)| *is_on = digit == b'1');
                    files.ignore = Ignore::Ripgrep(options);
                }
                b"ignore-file" if let Ignore::Ripgrep(options) = &mut files.ignore => {
                    options.files.push(path_of(value).into())
                }
                _ => {}
            }
        }
        Some(settings).filter(|settings| !settings.root.is_empty())
    }

    /// `draft` is a free name beside `path`. A file that says the same already keeps its time.
    pub(super) fn write(&self, path: &Path, draft: &Path) -> io::Result<()> {
        let flags = [("automatic", self.origin == Requester::Automatic), ("attached", self.is_attached)];
        let flags = flags.into_iter().filter(|(_, is_on)| *is_on).flat_map(|(key, _)| entry(key, ""));
        let bytes = [entry("root", &self.root), flags.collect(), encode_filter(&self.files)].concat();
        if fs::read(path).is_ok_and(|old| old == bytes) {
            return Ok(());
        }
        sys::create_private_file(draft)?.write_all(&bytes)?;
        fs::rename(draft, path)
    }
}

/// How long ago a file was last changed.
pub(in crate::index) fn age(path: &Path) -> Option<Duration> {
    Some(path.metadata().and_then(|file| file.modified()).ok()?.elapsed().unwrap_or_default())
}

pub(in crate::index) fn note_use(path: &Path) {
    if age(path).is_some_and(|age| age > USE_PRECISION) {
        // In a directory that is read-only, nothing is removed either.
        let _ = File::options().write(true).open(path).and_then(|file| file.set_modified(SystemTime::now()));
    }
}
