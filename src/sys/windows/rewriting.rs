//! What putting a new file in the place of a user's own needs.

use std::fs::File;
use std::io;
use std::os::windows::ffi::OsStrExt;
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::AsRawHandle;
use std::path::Path;
use std::ptr::null;

use windows_sys::Win32::Security::{GetKernelObjectSecurity, OWNER_SECURITY_INFORMATION};
use windows_sys::Win32::Storage::FileSystem::{FILE_SHARE_DELETE, FILE_SHARE_READ, ReplaceFileW};

pub(crate) fn is_writable(path: &Path) -> bool {
    File::options().write(true).open(path).is_ok()
}

pub(crate) fn create_private(path: &Path) -> io::Result<File> {
    File::options().read(true).write(true).create_new(true).open(path)
}

/// Windows is not asked whether a process runs, so a dead edit's files go by their age.
pub(crate) fn is_running(_process: i32) -> Option<bool> {
    None
}

/// [`replace_file`] carries the attributes over by itself.
pub(crate) fn copy_flags(_old: &File, _new: &File) -> io::Result<()> {
    Ok(())
}

/// A security descriptor with only the owner in it. `None` on a file system that keeps none.
fn owner(file: &File) -> Option<[u64; 32]> {
    let (mut descriptor, mut needed) = ([0; 32], 0);
    let (out, size) = (descriptor.as_mut_ptr().cast(), size_of_val(&descriptor) as u32);
    // SAFETY: the handle is open, and the buffer is aligned and has the size that is given.
    let status =
        unsafe { GetKernelObjectSecurity(file.as_raw_handle(), OWNER_SECURITY_INFORMATION, out, size, &mut needed) };
    // The first word holds control flags, which are not about the owner.
    descriptor[0] = 0;
    (status != 0).then_some(descriptor)
}

/// [`replace_file`] carries the access list and the streams over by itself, and not the owner.
pub(crate) fn copy_attributes(old: &File, new: &File) -> io::Result<()> {
    if owner(old) == owner(new) { Ok(()) } else { Err(io::Error::other("it would lose its owner")) }
}

/// Opens a file for reading. This fails if anyone has it open for writing, and keeps all from opening it so.
pub(crate) fn open_without_writers(path: &Path) -> io::Result<File> {
    File::options().read(true).share_mode(FILE_SHARE_READ | FILE_SHARE_DELETE).open(path)
}

pub(crate) fn replace_file(new: &Path, old: &Path, _held: &File) -> io::Result<()> {
    // With no backup, a call that fails half way may have removed the old file.
    let backup = new.with_added_extension("old");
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
