//! What the directory of indexes needs.

use std::fs::{DirBuilder, File};
use std::io;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

/// Where the user's caches are, unless `XDG_CACHE_HOME` says.
pub(crate) fn cache_directory() -> Option<PathBuf> {
    Some(std::env::home_dir()?.join(if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" }))
}

/// Creates a directory, and those above it, for the user alone.
pub(crate) fn create_private_directory(path: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(path)
}

pub(crate) fn create_private_file(path: &Path) -> io::Result<File> {
    File::options().write(true).create_new(true).mode(0o600).open(path)
}

/// Opens what is locked to lock a directory.
pub(crate) fn open_lock(directory: &Path) -> io::Result<File> {
    File::open(directory)
}

/// Waits until a file, or a directory's list of them, is on the disk.
pub(crate) fn sync(path: &Path) -> io::Result<()> {
    use rustix::io::Errno;
    match File::open(path)?.sync_all() {
        // Some file systems cannot, most often for a directory. The checksums still catch a torn file.
        Err(error) if [Errno::INVAL, Errno::NOSYS, Errno::NOTSUP].map(Some).contains(&Errno::from_io_error(&error)) => {
            Ok(())
        }
        result => result,
    }
}

/// Puts a file in the place of one that other processes may have mapped. `_aside` is a free name.
pub(crate) fn replace(new: &Path, old: &Path, _aside: &Path) -> io::Result<()> {
    std::fs::rename(new, old)
}

/// `None` on a file system that keeps no count, such as ramfs, or will not say.
pub(crate) fn free_disk_bytes(directory: &Path) -> io::Result<Option<u64>> {
    let disk = rustix::fs::statvfs(directory).ok().filter(|disk| disk.f_blocks > 0);
    Ok(disk.map(|disk| disk.f_bavail.saturating_mul(disk.f_frsize)))
}
