//! SIGTERM and SIGINT.

use std::io::{self, PipeReader, Read};
use std::os::fd::IntoRawFd;
use std::sync::atomic::{AtomicI32, Ordering};

/// Where the handler of SIGTERM and SIGINT writes.
static TERMINATION_PIPE: AtomicI32 = AtomicI32::new(-1);

/// The last signal that was caught, or 0.
static CAUGHT: AtomicI32 = AtomicI32::new(0);

/// Turns SIGTERM, SIGINT and SIGHUP into an event that a thread can wait for.
pub struct Termination(PipeReader);

impl Termination {
    /// Until [`Self::catch`], the signals end the process as usual.
    pub fn new() -> io::Result<Self> {
        let (reader, writer) = io::pipe()?;
        TERMINATION_PIPE.store(writer.into_raw_fd(), Ordering::SeqCst);
        Ok(Self(reader))
    }

    /// Sets whether the signals are caught, or end the process.
    pub fn catch(&self, is_caught: bool) {
        extern "C" fn note(signal: libc::c_int) {
            CAUGHT.store(signal, Ordering::SeqCst);
            // SAFETY: `write` is signal-safe, and the descriptor is never closed.
            unsafe { libc::write(TERMINATION_PIPE.load(Ordering::SeqCst), c"x".as_ptr().cast(), 1) };
        }
        let handler = if is_caught { note as *const () as libc::sighandler_t } else { libc::SIG_DFL };
        for signal in [libc::SIGTERM, libc::SIGINT, libc::SIGHUP] {
            // SAFETY: the handler makes only a signal-safe call.
            let before = unsafe { libc::signal(signal, handler) };
            if (signal, before) == (libc::SIGHUP, libc::SIG_IGN) {
                // SAFETY: this disposition, which `nohup` chose, runs no handler.
                unsafe { libc::signal(signal, before) };
            }
        }
    }

    /// If a signal was caught, ends the process by it. Only then does the calling script stop too.
    pub fn resend() {
        if let signal @ 1.. = CAUGHT.load(Ordering::SeqCst) {
            // SAFETY: the default disposition runs no handler.
            unsafe {
                libc::signal(signal, libc::SIG_DFL);
                libc::raise(signal);
            }
        }
    }

    /// Returns once a signal has been caught.
    pub fn wait(&self) {
        let _ = (&self.0).read_exact(&mut [0]);
    }
}
