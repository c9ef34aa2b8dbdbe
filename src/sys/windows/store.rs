//! What the directory of indexes needs. Files take their rights from the user's local data directory.

use std::fs::{self, File};
use std::io;
use std::os::windows::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::ptr::null_mut;

use windows_sys::Win32::Storage::FileSystem::GetDiskFreeSpaceExW;

/// Where the user's caches are, unless `XDG_CACHE_HOME` says.
pub(crate) fn cache_directory() -> Option<PathBuf> {
    std::env::var_os("LOCALAPPDATA").filter(|path| !path.is_empty()).map(PathBuf::from)
}

pub(crate) fn create_private_directory(path: &Path) -> io::Result<()> {
    fs::create_dir_all(path)
}

pub(crate) fn create_private_file(path: &Path) -> io::Result<File> {
    File::create_new(path)
}

/// Opens what is locked to lock a directory: a file beside it, since it cannot be locked itself.
pub(crate) fn open_lock(directory: &Path) -> io::Result<File> {
    directory.metadata()?;
    File::options().read(true).write(true).create(true).truncate(false).open(directory.with_extension("lock"))
}

/// Waits until a file is on the disk. NTFS journals its directories.
pub(crate) fn sync(path: &Path) -> io::Result<()> {
    if path.is_dir() { Ok(()) } else { File::options().write(true).open(path)?.sync_all() }
}

/// Puts a file in the place of one that other processes may have mapped. Such a file may refuse to be replaced, and
/// is then moved to the free name `aside`.
pub(crate) fn replace(new: &Path, old: &Path, aside: &Path) -> io::Result<()> {
    fs::rename(new, old).or_else(|_| {
        fs::rename(old, aside)?;
        fs::rename(new, old).inspect_err(|_| drop(fs::rename(aside, old)))
    })
}

pub(crate) fn free_disk_bytes(directory: &Path) -> io::Result<Option<u64>> {
    let path: Vec<u16> = directory.as_os_str().encode_wide().chain([0]).collect();
    let mut free = 0;
    // SAFETY: the path ends with a NUL, and the totals that are not wanted may be null.
    let is_known = unsafe { GetDiskFreeSpaceExW(path.as_ptr(), &mut free, null_mut(), null_mut()) } != 0;
    Ok(is_known.then_some(free))
}
