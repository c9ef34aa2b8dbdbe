//! Links the command at a fixed address on Linux.
//!
//! The tables of the stemmers and of Unicode hold some ten thousand pointers. Relocating them takes a
//! sixth of a short search's time. Libraries, heap and stack stay randomised; `SSEARCH_PIE=1` at
//! build time keeps the executable so too.

use std::env;

fn main() {
    println!("cargo::rerun-if-env-changed=SSEARCH_PIE");
    let target = env::var("TARGET").unwrap_or_default();
    let is_static = env::var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|features| features.contains("crt-static"));
    if target.ends_with("linux-gnu") && !is_static && env::var_os("SSEARCH_PIE").is_none() {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}
