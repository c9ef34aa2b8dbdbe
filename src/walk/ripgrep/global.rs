//! Finds the user's own ignore file, as ripgrep does. The `ignore` crate would compile a regex for that, which takes
//! 0.4 ms, or a tenth of a short search.

use std::env;
use std::path::{Path, PathBuf};

use bstr::ByteSlice;

/// Ripgrep looks at no section, follows no include, and takes no path that has a blank.
fn excludes_file(config: &[u8]) -> Option<&str> {
    config.lines().find_map(|line| {
        let (key, value) = line.split_once_str("=")?;
        let value = Some(value.trim_ascii()).filter(|_| key.trim_ascii().eq_ignore_ascii_case(b"excludesfile"))?;
        let value = value.strip_prefix(b"\"").unwrap_or(value);
        let value = value.strip_suffix(b"\"").unwrap_or(value).trim_ascii();
        value.to_str().ok().filter(|_| !value.is_empty() && !value.iter().any(u8::is_ascii_whitespace))
    })
}

fn with_home(path: &str, home: Option<&Path>) -> PathBuf {
    let below = path.strip_prefix('~').filter(|rest| rest.is_empty() || rest.starts_with(std::path::is_separator));
    home.zip(below)
        .map_or_else(|| path.into(), |(home, below)| home.join(below.trim_start_matches(std::path::is_separator)))
}

pub(super) fn ignore_file() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let home = env::home_dir();
    let xdg = variable("XDG_CONFIG_HOME").or_else(|| Some(home.as_ref()?.join(".config")));
    let configs = [
        variable("GIT_CONFIG_GLOBAL"),
        home.as_ref().map(|home| home.join(".gitconfig")),
        xdg.as_ref().map(|xdg| xdg.join("git/config")),
        variable("GIT_CONFIG_SYSTEM").or(Some("/etc/gitconfig".into())),
    ];
    let named_in = |config: PathBuf| Some(with_home(excludes_file(&std::fs::read(config).ok()?)?, home.as_deref()));
    configs.into_iter().flatten().find_map(named_in).or_else(|| Some(xdg?.join("git/ignore")))
}

#[test]
fn the_first_setting_without_a_blank_counts() {
    assert_eq!(
        excludes_file(b"[core]\n#excludesfile = a\n\texcludesFile = b c\n\tEXCLUDESFILE= \"~/d\" \r\nexcludesfile=e"),
        Some("~/d")
    );
    assert_eq!(with_home("~/d", Some(Path::new("/home"))), Path::new("/home/d"));
    assert_eq!(with_home("~d", Some(Path::new("/home"))), Path::new("~d"));
}
