//! Gathers the names of some fields, for the message about one that no line has.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use bstr::ByteSlice;

use crate::logs::fields::names_in;

const MOST_LINES: usize = 100;
const MOST_NAMES: usize = 10;

#[derive(Default)]
pub(crate) struct FieldNames {
    lines: AtomicUsize,
    names: Mutex<Vec<Vec<u8>>>,
}

impl FieldNames {
    #[inline]
    pub fn add(&self, line: &[u8]) {
        if self.lines.load(Ordering::Relaxed) < MOST_LINES {
            self.lines.fetch_add(1, Ordering::Relaxed);
            let mut names = self.names.lock().expect("no worker panics");
            for name in names_in(line) {
                if names.len() < MOST_NAMES && !name.is_empty() && !names.contains(&name) {
                    names.push(name);
                }
            }
        }
    }

    /// The end of a sentence that names them. `None` if no line has been looked at.
    pub fn describe(&self) -> Option<String> {
        let names = self.names.lock().expect("no worker panics");
        (self.lines.load(Ordering::Relaxed) > 0).then(|| match names[..] {
            [] => "the first ones have no fields".into(),
            _ => format!("their fields include {}", bstr::join(", ", names.iter()).as_bstr()),
        })
    }
}
