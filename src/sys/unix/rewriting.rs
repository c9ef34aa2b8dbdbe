//! What putting a new file in the place of a user's own needs.

use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

use rustix::fs::{Access, AtFlags, CWD, XattrFlags};
use rustix::io::Errno;

use crate::sys::describe;

/// A file that nobody may write is taken to be protected from the superuser too.
pub(crate) fn is_writable(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| !file.permissions().readonly())
        && rustix::fs::accessat(CWD, path, Access::WRITE_OK, AtFlags::empty()).is_ok()
}

/// What a call gives that fails if it has too little room.
fn sized(read: impl Fn(&mut [u8]) -> Result<usize, Errno>) -> Result<Vec<u8>, Errno> {
    let mut bytes = vec![0; 256];
    loop {
        match read(&mut bytes) {
            Err(Errno::RANGE) if bytes.len() < 1 << 30 => bytes.resize(16 * bytes.len(), 0),
            length => return Ok(bytes[..length?].into()),
        }
    }
}

fn attribute_names(file: &File) -> Result<Vec<Vec<u8>>, Errno> {
    let names = sized(|out| rustix::fs::flistxattr(file, out))
        .or_else(|error| if error == Errno::NOTSUP { Ok(Vec::new()) } else { Err(error) })?;
    Ok(names.split(|&byte| byte == 0).filter(|name| !name.is_empty()).map(Vec::from).collect())
}

fn copy_extended_attributes(old: &File, new: &File) -> Result<(), Errno> {
    let wanted = attribute_names(old)?;
    // A new file inherits its directory's default access list, which the old one may not have had.
    let inherited =
        attribute_names(new)?.into_iter().filter(|name| name.starts_with(b"system.") && !wanted.contains(name));
    inherited.into_iter().try_for_each(|name| rustix::fs::fremovexattr(new, name))?;
    for name in wanted {
        let [value, present] = [old, new].map(|file| sized(|out| rustix::fs::fgetxattr(file, &name, out)));
        if value != present {
            rustix::fs::fsetxattr(new, &name, &value?, XattrFlags::empty())?;
        }
    }
    Ok(())
}

/// Gives a file that has been written the owner, group, extended attributes and mode of another.
pub(crate) fn copy_attributes(old: &File, new: &File) -> io::Result<()> {
    let lost = |what: &str, error: io::Error| {
        io::Error::new(error.kind(), format!("it would lose its {what}: {}", describe(&error)))
    };
    let (wanted, present) = (old.metadata()?, new.metadata()?);
    if (wanted.uid(), wanted.gid()) != (present.uid(), present.gid()) {
        std::os::unix::fs::fchown(new, Some(wanted.uid()), Some(wanted.gid()))
            .map_err(|error| lost("owner or group", error))?;
    }
    copy_extended_attributes(old, new).map_err(|error| lost("extended attributes", error.into()))?;
    // The mode comes last, since a change of owner clears its set-ID bits.
    new.set_permissions(Permissions::from_mode(wanted.mode())).map_err(|error| lost("mode", error))
}

/// In one step, so that the name always stands for one whole file or the other.
pub(crate) fn replace_file(new: &Path, old: &Path) -> io::Result<()> {
    std::fs::rename(new, old)
}

/// A file system whose files can all be flushed at once. It hears of the write errors that come after it is opened.
#[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only Linux has the call"))]
pub(crate) struct FileSystem(File);

#[cfg(target_os = "linux")]
impl FileSystem {
    /// `None` unless it is local, since a server may report an error only to the flush of the file itself.
    pub fn open(directory: &Path) -> Option<Self> {
        super::mounts::reports_all_changes(directory).ok()?.then(|| File::open(directory).ok().map(Self))?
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
