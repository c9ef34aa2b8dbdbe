//! How far a file's version can be believed.

use std::cell::Cell;
use std::fs::File;

use super::PathAt;
use crate::sys::{FileKind, Metadata};

/// How a file system keeps the time of a file's last change.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Clock {
    Kernel,
    /// The file system may pass on the times of an image, which are then whole seconds.
    Doubtful,
    /// The times are whatever an image's maker chose.
    #[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only Linux names its file systems"))]
    Fixed,
}

#[cfg(target_os = "linux")]
fn clock(file: &File) -> Clock {
    const SQUASHFS: u32 = 0x7371_7368;
    const EROFS: u32 = 0xe0f5_e1e2;
    const CRAMFS: u32 = 0x28cd_3d45;
    const ROMFS: u32 = 0x7275;
    const ISO_9660: u32 = 0x9660;
    const OVERLAY: u32 = 0x794c_7630;
    const FUSE: u32 = 0x6573_5546;
    match rustix::fs::fstatfs(file).map(|system| system.f_type as u32) {
        Ok(SQUASHFS | EROFS | CRAMFS | ROMFS | ISO_9660) => Clock::Fixed,
        Ok(OVERLAY | FUSE) | Err(_) => Clock::Doubtful,
        Ok(_) => clock_by_mode(file),
    }
}

#[cfg(not(target_os = "linux"))]
use clock_by_mode as clock;

fn clock_by_mode(file: &File) -> Clock {
    match rustix::fs::fstatvfs(file) {
        Ok(system) if !system.f_flag.contains(rustix::fs::StatVfsMountFlags::RDONLY) => Clock::Kernel,
        _ => Clock::Doubtful,
    }
}

impl Clock {
    fn tells_changes(self, changed: i64) -> bool {
        self == Self::Kernel || self == Self::Doubtful && changed % 1_000_000_000 != 0
    }
}

/// Whether other content would give the file another version.
pub(crate) fn is_version_reliable(path_at: PathAt, metadata: &Metadata) -> bool {
    thread_local! {
        static LAST: Cell<Option<(u64, Clock)>> = const { Cell::new(None) };
    }
    let known = LAST.get().filter(|&(device, _)| device == metadata.id.device);
    // The file's directory is asked where that will do, since opening a file may fetch it from a slower store.
    let directory = || {
        let path = memchr::memrchr(b'/', path_at.path).map_or(&b"."[..], |slash| &path_at.path[..=slash]);
        let directory = PathAt { path, ..path_at }.open(Some(FileKind::Directory)).ok()?;
        Metadata::of(&directory).is_ok_and(|own| own.id.device == metadata.id.device).then_some(directory)
    };
    let opened = || directory().or_else(|| path_at.open(Some(metadata.kind)).ok());
    let found = known.or_else(|| Some((metadata.id.device, clock(&opened()?))));
    LAST.set(found);
    found.is_some_and(|(_, clock)| clock.tells_changes(metadata.version.changed))
}

/// Makes the file's present version cover all that is read from it next.
pub(crate) fn settle_writes(_file: &File) {
    #[cfg(target_os = "linux")]
    {
        // A write sets the times of the file first, and holds its lock until the bytes have landed. This seek takes that lock.
        let _ = rustix::fs::seek(_file, rustix::fs::SeekFrom::Data(0));
        // A store through a mapping sets them only if its page is clean, and this cleans them all.
        let flags = libc::SYNC_FILE_RANGE_WAIT_BEFORE | libc::SYNC_FILE_RANGE_WRITE;
        // SAFETY: the call takes an open descriptor and no memory.
        unsafe { libc::sync_file_range(std::os::fd::AsRawFd::as_raw_fd(_file), 0, 0, flags) };
    }
}

#[test]
fn the_times_of_an_image_tell_nothing() {
    let tells = |changed| [Clock::Kernel, Clock::Doubtful, Clock::Fixed].map(|clock| clock.tells_changes(changed));
    assert_eq!(tells(1_700_000_000_000_000_000), [true, false, false]);
    assert_eq!(tells(1_700_000_000_123_456_789), [true, true, false]);
}
