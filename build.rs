//! Links the command so that it starts sooner, where the linker allows.
//!
//! Most of a short search's time goes to page faults and to the loader. So the functions that it runs are put side by
//! side, and the unwinder is linked in, which spares loading a shared library.

use std::env;
use std::path::Path;
use std::process::{Command, Stdio};

const FUNCTION_ORDER: &str = "packaging/function-order.ld";

/// Whether an empty program links with this argument. Some linkers, such as mold, take no such script.
fn links_with(argument: &str) -> Option<bool> {
    let folder = env::var_os("OUT_DIR")?;
    let source = Path::new(&folder).join("probe.rs");
    std::fs::write(&source, "fn main() {}").ok()?;
    let mut rustc = Command::new(env::var_os("RUSTC")?);
    rustc.arg(source).arg("--out-dir").arg(folder).arg("--target").arg(env::var_os("TARGET")?);
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    rustc.args(env::var("CARGO_ENCODED_RUSTFLAGS").ok()?.split('\x1f').filter(|flag| !flag.is_empty()));
    Some(rustc.arg(format!("-Clink-arg={argument}")).stderr(Stdio::null()).status().ok()?.success())
}

fn main() {
    println!("cargo::rerun-if-changed={FUNCTION_ORDER}");
    let is = |variable: &str, value: &str| env::var(variable).is_ok_and(|found| found == value);
    if !(is("CARGO_FEATURE_CLI", "1") && is("PROFILE", "release") && is("CARGO_CFG_TARGET_OS", "linux")) {
        return;
    }
    let order = format!("-T{}/{FUNCTION_ORDER}", env!("CARGO_MANIFEST_DIR"));
    for argument in [&order, "-Wl,--push-state,--whole-archive,-Bstatic,-lgcc_eh,--pop-state"] {
        if links_with(argument) == Some(true) {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
}
