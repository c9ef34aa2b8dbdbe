//! What putting a new file in the place of a user's own needs.

use std::fs::File;
use std::io;
use std::os::windows::ffi::OsStrExt;
use std::path::Path;
use std::ptr::null;

use windows_sys::Win32::Storage::FileSystem::ReplaceFileW;

pub(crate) fn is_writable(path: &Path) -> bool {
    File::options().write(true).open(path).is_ok()
}

/// [`replace_file`] carries the access list, the attributes and the streams over by itself.
pub(crate) fn copy_attributes(_old: &File, _new: &File) -> io::Result<()> {
    Ok(())
}

pub(crate) fn replace_file(new: &Path, old: &Path) -> io::Result<()> {
    // With no backup, a call that fails half way may have removed the old file.
    let backup = new.with_extension("old");
    let wide = |path: &Path| Vec::from_iter(path.as_os_str().encode_wide().chain([0]));
    let [old_name, new_name, backup_name] = [old, new, &backup].map(wide);
    // SAFETY: each name ends with a NUL, and the last two arguments are reserved and must be null.
    if unsafe { ReplaceFileW(old_name.as_ptr(), new_name.as_ptr(), backup_name.as_ptr(), 0, null(), null()) } != 0 {
        return std::fs::remove_file(backup);
    }
    let error = io::Error::last_os_error();
    if !old.exists() {
        std::fs::rename(backup, old)?;
    }
    Err(error)
}

/// Windows cannot flush a whole file system without privileges, so there is no such value.
pub(crate) enum FileSystem {}

impl FileSystem {
    pub fn open(_: &Path) -> Option<Self> {
        None
    }

    pub fn flush(&self) -> io::Result<()> {
        match *self {}
    }
}
