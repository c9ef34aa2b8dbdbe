//! The names of an edit's temporary files, which say whose they are, and the removal of those that a dead edit left.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use crate::sys::{self, rewriting};
use crate::walk::TEMPORARY_PREFIX;

/// A process of another machine or container cannot be asked, so its file is given this long.
const FOREIGN_LIFETIME: Duration = Duration::from_secs(24 * 3600);

/// Stands for the machine and the namespace in which a process ID has its meaning.
static HOST: LazyLock<String> = LazyLock::new(|| {
    let namespace = fs::read_link("/proc/self/ns/pid").unwrap_or_default();
    format!("{:08x}", crc32fast::hash(format!("{}{}", sys::hostname(), namespace.display()).as_bytes()))
});

/// The directory that holds a file.
pub(super) fn directory_of(file: &Path) -> &Path {
    file.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A temporary file's path. Dropping it removes the file, unless that has been renamed.
pub(super) struct Temporary(pub PathBuf);

impl Temporary {
    /// The path stays relative if `directory` is, since the directories above this one may be closed.
    pub fn create(directory: &Path) -> io::Result<(Self, File)> {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        loop {
            let number = NEXT.fetch_add(1, Ordering::Relaxed);
            let path = directory.join(format!("{TEMPORARY_PREFIX}{}-{}-{number}", *HOST, std::process::id()));
            match rewriting::create_private(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                created => return created.map(|file| (Self(path), file)),
            }
        }
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

/// Removes a file if it is the temporary file of an edit that has ended.
pub(super) fn remove_if_abandoned(path: &Path) {
    let name = path.file_name().and_then(|name| name.to_str()?.strip_prefix(TEMPORARY_PREFIX)).unwrap_or_default();
    let [host, process, number] = Vec::from_iter(name.split('-'))[..] else { return };
    let (Ok(process), Ok(_)) = (process.parse(), number.parse::<u64>()) else { return };
    let age = || path.symlink_metadata().ok()?.modified().ok()?.elapsed().ok();
    let is_abandoned = match (host == *HOST).then(|| rewriting::is_running(process)).flatten() {
        Some(is_running) => !is_running,
        None => age().is_some_and(|age| age > FOREIGN_LIFETIME),
    };
    if is_abandoned {
        let _ = fs::remove_file(path);
    }
}
