//! What putting a new file in the place of a user's own needs.

use std::fs::{File, Permissions};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::Path;

use rustix::fs::{Access, AtFlags, CWD, RenameFlags};
use rustix::io::Errno;

use crate::sys::describe;

/// A file that nobody may write is taken to be protected from the superuser too.
pub(crate) fn is_writable(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| !file.permissions().readonly())
        && rustix::fs::accessat(CWD, path, Access::WRITE_OK, AtFlags::empty()).is_ok()
}

/// Creates a file that only its owner can read.
pub(crate) fn create_private(path: &Path) -> io::Result<File> {
    File::options().write(true).create_new(true).mode(0o600).open(path)
}

/// Whether there is a process with this ID. `None` if that cannot be told.
pub(crate) fn is_running(process: i32) -> Option<bool> {
    Some(rustix::process::test_kill_process(rustix::process::Pid::from_raw(process)?) != Err(Errno::SRCH))
}

/// What a call gives that fails if it has too little room.
#[cfg(target_os = "linux")]
fn sized(read: impl Fn(&mut [u8]) -> Result<usize, Errno>) -> Result<Vec<u8>, Errno> {
    let mut bytes = vec![0; 256];
    loop {
        match read(&mut bytes) {
            Err(Errno::RANGE) if bytes.len() < 1 << 30 => bytes.resize(16 * bytes.len(), 0),
            length => return Ok(bytes[..length?].into()),
        }
    }
}

#[cfg(target_os = "linux")]
fn attribute_names(file: &File) -> Result<Vec<Vec<u8>>, Errno> {
    let names = sized(|out| rustix::fs::flistxattr(file, out))
        .or_else(|error| if error == Errno::NOTSUP { Ok(Vec::new()) } else { Err(error) })?;
    Ok(names.split(|&byte| byte == 0).filter(|name| !name.is_empty()).map(Vec::from).collect())
}

/// On macOS an access list is no extended attribute, and this call copies both.
#[cfg(target_vendor = "apple")]
fn copy_extended_attributes(old: &File, new: &File) -> io::Result<()> {
    let what = libc::COPYFILE_ACL | libc::COPYFILE_XATTR;
    // SAFETY: both descriptors are open, and the state may be null.
    let status = unsafe { libc::fcopyfile(old.as_raw_fd(), new.as_raw_fd(), std::ptr::null_mut(), what) };
    if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

#[cfg(target_os = "linux")]
fn copy_extended_attributes(old: &File, new: &File) -> io::Result<()> {
    let wanted = attribute_names(old)?;
    // A new file inherits its directory's default access list, which the old one may not have had.
    let inherited =
        attribute_names(new)?.into_iter().filter(|name| name.starts_with(b"system.") && !wanted.contains(name));
    inherited.into_iter().try_for_each(|name| rustix::fs::fremovexattr(new, name))?;
    for name in wanted {
        let [value, present] = [old, new].map(|file| sized(|out| rustix::fs::fgetxattr(file, &name, out)));
        if value != present {
            rustix::fs::fsetxattr(new, &name, &value?, rustix::fs::XattrFlags::empty())?;
        }
    }
    Ok(())
}

fn lost(what: &str, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("it would lose its {what}: {}", describe(&error)))
}

/// Gives an empty file the flags of another, as `chattr` sets them.
#[cfg(target_os = "linux")]
pub(crate) fn copy_flags(old: &File, new: &File) -> io::Result<()> {
    use rustix::fs::{IFlags, ioctl_getflags, ioctl_setflags};
    // A file system that has no flags refuses the call.
    let (Ok(wanted), Ok(present)) = (ioctl_getflags(old), ioctl_getflags(new)) else { return Ok(()) };
    if wanted.intersects(IFlags::APPEND | IFlags::IMMUTABLE) {
        return Err(io::Error::other("it is append-only or immutable"));
    }
    // The other bits say how the file system has laid the file out.
    let flags = present.difference(IFlags::all()) | wanted & IFlags::all();
    if flags == present { Ok(()) } else { ioctl_setflags(new, flags).map_err(|error| lost("flags", error.into())) }
}

/// Gives an empty file the flags of another, as `chflags` sets them.
#[cfg(target_vendor = "apple")]
pub(crate) fn copy_flags(old: &File, new: &File) -> io::Result<()> {
    let flags = rustix::fs::fstat(old)?.st_flags & !libc::UF_COMPRESSED;
    if flags & (libc::UF_APPEND | libc::UF_IMMUTABLE | libc::SF_APPEND | libc::SF_IMMUTABLE) != 0 {
        return Err(io::Error::other("it is append-only or immutable"));
    }
    // SAFETY: the call takes an open descriptor and no memory.
    let is_set = flags == 0 || unsafe { libc::fchflags(new.as_raw_fd(), flags) } == 0;
    if is_set { Ok(()) } else { Err(lost("flags", io::Error::last_os_error())) }
}

/// Gives a file that has been written the owner, group, extended attributes and mode of another.
pub(crate) fn copy_attributes(old: &File, new: &File) -> io::Result<()> {
    let (wanted, present) = (old.metadata()?, new.metadata()?);
    if (wanted.uid(), wanted.gid()) != (present.uid(), present.gid()) {
        std::os::unix::fs::fchown(new, Some(wanted.uid()), Some(wanted.gid()))
            .map_err(|error| lost("owner or group", error))?;
    }
    copy_extended_attributes(old, new).map_err(|error| lost("extended attributes", error))?;
    // The mode comes last, since a change of owner clears its set-ID bits.
    new.set_permissions(Permissions::from_mode(wanted.mode())).map_err(|error| lost("mode", error))?;
    // For a user outside the file's group, the system drops set-group-ID and reports success.
    if new.metadata()?.mode() == wanted.mode() { Ok(()) } else { Err(lost("mode", Errno::PERM.into())) }
}

/// Takes a read lease, which fails if the file is open for writing, and makes whoever opens it so wait until it is closed.
#[cfg(target_os = "linux")]
fn exclude_writers(file: &File, path: &Path) -> io::Result<()> {
    const F_SETSIG: libc::c_int = 10;
    // SAFETY: the calls take an open descriptor and no memory. SIGURG is ignored by default, where SIGIO would kill.
    let status = unsafe {
        libc::fcntl(file.as_raw_fd(), F_SETSIG, libc::SIGURG);
        libc::fcntl(file.as_raw_fd(), libc::F_SETLEASE, libc::F_RDLCK)
    };
    let is_refused = status != 0 && io::Error::last_os_error().kind() == io::ErrorKind::WouldBlock;
    // NFS and SMB refuse a lease in the same way whenever the server has delegated none.
    if is_refused && super::mounts::reports_all_changes(path)? {
        return Err(io::Error::other("another program has it open for writing"));
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn exclude_writers(_: &File, _: &Path) -> io::Result<()> {
    Ok(())
}

/// Opens a file for reading. Where the system can tell, this fails if anyone has it open for writing.
pub(crate) fn open_without_writers(path: &Path) -> io::Result<File> {
    let file = File::options().read(true).custom_flags(libc::O_NONBLOCK | libc::O_NOFOLLOW).open(path)?;
    // A child process holds its parent's descriptors for the moment between fork and exec.
    exclude_writers(&file, path).or_else(|_| {
        std::thread::sleep(std::time::Duration::from_millis(20));
        exclude_writers(&file, path)
    })?;
    Ok(file)
}

/// Puts `new` at `target` in one step. The old file, which is open as `old`, may be left at `new`.
///
/// The two are swapped, so that the old one can go back if someone opened or replaced it at the last moment.
pub(crate) fn replace_file(new: &Path, target: &Path, old: &File) -> io::Result<()> {
    let swap = || rustix::fs::renameat_with(CWD, new, CWD, target, RenameFlags::EXCHANGE);
    // No other edit may build on the new file while it may still be taken back.
    let _lock = File::open(new).inspect(|file| drop(file.try_lock()));
    let before = old.metadata()?;
    match swap() {
        Err(Errno::INVAL | Errno::NOSYS | Errno::NOTSUP) => return std::fs::rename(new, target),
        swapped => swapped?,
    }
    let state = |file: &std::fs::Metadata| (file.ino(), file.size(), file.mtime(), file.mtime_nsec());
    let checked = exclude_writers(old, new).and_then(|()| match state(&new.symlink_metadata()?) == state(&before) {
        true => Ok(()),
        false => Err(io::Error::other("it changed after it was read")),
    });
    checked.or_else(|error| swap().map_err(io::Error::from).and(Err(error)))
}

/// A file system whose files can all be flushed at once. It hears of the write errors that come after it is opened.
#[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only Linux has the call"))]
pub(crate) struct FileSystem(File);

#[cfg(target_os = "linux")]
impl FileSystem {
    /// `None` unless its flush is known to report write errors. On overlayfs, some ZFS, and before Linux 5.17, it may not.
    pub fn open(directory: &Path) -> Option<Self> {
        const EXT4_XFS_BTRFS_F2FS_TMPFS: [u32; 5] = [0xef53, 0x5846_5342, 0x9123_683e, 0xf2f5_2010, 0x0102_1994];
        let system = rustix::system::uname();
        let version = system.release().to_str().ok()?.split(['.', '-']).map_while(|part| part.parse::<u32>().ok());
        let directory = File::open(directory).ok()?;
        let kind = rustix::fs::fstatfs(&directory).ok()?.f_type as u32;
        (version.ge([5, 17]) && EXT4_XFS_BTRFS_F2FS_TMPFS.contains(&kind)).then_some(Self(directory))
    }

    pub fn flush(&self) -> io::Result<()> {
        Ok(rustix::fs::syncfs(&self.0)?)
    }
}

#[cfg(not(target_os = "linux"))]
impl FileSystem {
    pub fn open(_: &Path) -> Option<Self> {
        None
    }

    pub fn flush(&self) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
