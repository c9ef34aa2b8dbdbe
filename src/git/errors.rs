//! The error for a file of git's that is damaged.

use std::io;

pub(crate) fn unreadable(what: &'static str) -> impl Fn(&dyn std::fmt::Display) -> io::Error {
    move |cause| io::Error::other(format!("git's {what} cannot be read ({cause})"))
}
