//! A mapped file that survives being truncated.
//!
//! Reading a page that the file no longer has raises SIGBUS. The handler here puts zeros in the
//! place of the lost pages and marks the mapping, so the search runs on and then reports an error.

use std::ffi::{c_int, c_void};
use std::fs::File;
use std::io;
use std::ops::{Deref, Range};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Once, OnceLock};

use memmap2::{Mmap, MmapOptions, UncheckedAdvice};

/// The address range of a live mapping. A signal handler can take no lock, hence the atomics.
struct Slot {
    /// 0 while the slot is free.
    start: AtomicUsize,
    /// 0 until the mapping is ready.
    end: AtomicUsize,
    broken: AtomicBool,
}

static SLOTS: [Slot; 4096] =
    [const { Slot { start: AtomicUsize::new(0), end: AtomicUsize::new(0), broken: AtomicBool::new(false) } }; 4096];

pub(crate) struct Mapping {
    map: Mmap,
    slot: &'static Slot,
}

impl Mapping {
    /// Maps the first `len` bytes of `file`.
    pub fn new(file: &File, len: u64) -> io::Result<Self> {
        static HANDLER: Once = Once::new();
        HANDLER.call_once(install_handler);
        let len = usize::try_from(len).map_err(io::Error::other)?;
        // SAFETY: another process may change or truncate the file. No unchecked access depends on the
        // bytes' values, and the handler keeps every page of the mapping readable.
        let map = unsafe { MmapOptions::new().len(len).map(file)? };
        let start = map.as_ptr() as usize;
        let slot = SLOTS.iter().find(|slot| slot.start.compare_exchange(0, start, SeqCst, SeqCst).is_ok());
        let slot = slot.ok_or_else(|| io::Error::other("too many files are mapped"))?;
        slot.broken.store(false, SeqCst);
        slot.end.store(start + len, SeqCst);
        Ok(Self { map, slot })
    }

    /// Whether some pages were lost and read as zeros.
    pub fn is_broken(&self) -> bool {
        self.slot.broken.load(SeqCst)
    }

    /// Drops these pages from the process's memory. They come back if they are read again.
    pub fn release(&self, range: Range<usize>) {
        assert!(range.end <= self.len());
        // SAFETY: the range is inside a read-only mapping, whose pages hold nothing but the file's content.
        // A failure only leaves them in memory.
        let _ = unsafe { self.map.unchecked_advise_range(UncheckedAdvice::DontNeed, range.start, range.len()) };
    }
}

impl Deref for Mapping {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.map
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        self.slot.end.store(0, SeqCst);
        self.slot.start.store(0, SeqCst);
    }
}

static PAGE_SIZE: AtomicUsize = AtomicUsize::new(0);

/// What the host program had for SIGBUS.
static EARLIER_ACTION: OnceLock<libc::sigaction> = OnceLock::new();

fn install_handler() {
    // SAFETY: an all-zero `sigaction` is valid, and the handler has the signature that `SA_SIGINFO` asks for.
    unsafe {
        PAGE_SIZE.store(libc::sysconf(libc::_SC_PAGESIZE) as usize, SeqCst);
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGBUS, std::ptr::null(), &mut action);
        EARLIER_ACTION.get_or_init(|| action);
        action.sa_sigaction = on_bus_error as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        libc::sigaction(libc::SIGBUS, &action, std::ptr::null_mut());
    }
}

extern "C" fn on_bus_error(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    // SAFETY: the kernel passes a valid `siginfo_t` to an `SA_SIGINFO` handler.
    let address = unsafe { (*info).si_addr() } as usize;
    let owner = SLOTS.iter().find(|slot| {
        let start = slot.start.load(SeqCst);
        let end = slot.end.load(SeqCst);
        // Reading the start again rules out a slot that changed hands in between.
        start != 0 && (start..end).contains(&address) && slot.start.load(SeqCst) == start
    });
    if let Some(slot) = owner {
        slot.broken.store(true, SeqCst);
        let page = address & !(PAGE_SIZE.load(SeqCst) - 1);
        let flags = libc::MAP_FIXED | libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        // SAFETY: the pages replaced belong to the mapping that this thread is reading, so it is alive.
        let zeros = unsafe { libc::mmap(page as _, slot.end.load(SeqCst) - page, libc::PROT_READ, flags, -1, 0) };
        if zeros != libc::MAP_FAILED {
            return;
        }
    }
    // The fault is not in a mapping of ours, so it is the host's to handle, or else takes its default course.
    let earlier =
        EARLIER_ACTION.get().filter(|earlier| ![libc::SIG_DFL, libc::SIG_IGN].contains(&earlier.sa_sigaction));
    // SAFETY: the host installed that function as a handler, and its flags say which signature it has. The other
    // calls are signal-safe.
    unsafe {
        match earlier {
            Some(earlier) if earlier.sa_flags & libc::SA_SIGINFO != 0 => {
                std::mem::transmute::<usize, extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void)>(
                    earlier.sa_sigaction,
                )(signal, info, context)
            }
            Some(earlier) => std::mem::transmute::<usize, extern "C" fn(c_int)>(earlier.sa_sigaction)(signal),
            None => {
                libc::signal(libc::SIGBUS, libc::SIG_DFL);
                libc::raise(libc::SIGBUS);
            }
        }
    }
}
