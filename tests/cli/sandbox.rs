//! A directory of a test's own, and commands that run in it.

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

use assert_cmd::Command;
use tempfile::TempDir;

pub const SSEARCH: &str = env!("CARGO_BIN_EXE_ssearch");

pub struct Sandbox(TempDir);

#[derive(Debug)]
pub struct Run {
    pub stdout: Vec<u8>,
    pub stderr: String,
    pub status: i32,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn run(&self, program: &str, args: &[impl AsRef<str>], stdin: &[u8]) -> Run {
        let ours = Path::new(SSEARCH).parent().unwrap().to_owned();
        let others = env::var_os("PATH").unwrap();
        let mut command = Command::new(program);
        command
            .args(args.iter().map(AsRef::as_ref))
            .current_dir(self.0.path())
            .env_clear()
            .env("PATH", env::join_paths([ours].into_iter().chain(env::split_paths(&others))).unwrap())
            .envs(env::vars_os().filter(|(name, _)| cfg!(windows) && name.eq_ignore_ascii_case("SystemRoot")))
            .env("HOME", self.path("home"))
            .env("LC_ALL", "C.UTF-8")
            .env("SSEARCH_INDEX_DIR", self.path("indexes"))
            .write_stdin(stdin)
            .timeout(Duration::from_secs(120));
        // Wine now and then fails to create a process, with ERROR_INTERNAL_ERROR.
        let output = command
            .output()
            .or_else(|error| if error.raw_os_error() == Some(1359) { command.output() } else { Err(error) })
            .unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        Run { stdout: output.stdout, stderr, status: output.status.code().unwrap_or(-1) }
    }

    /// Runs ssearch with arguments that hold no spaces.
    pub fn ssearch(&self, args: &str) -> Run {
        self.run(SSEARCH, &args.split_whitespace().collect::<Vec<_>>(), b"")
    }

    pub fn shell(&self, script: &str) -> Run {
        self.run("bash", &["-c", script], b"")
    }

    /// Runs a script in which `rg` is a link to ssearch.
    pub fn shell_with_rg(&self, script: &str) -> Run {
        self.shell(&format!("mkdir -p .bin; ln -sf $(which ssearch) .bin/rg; PATH=$PWD/.bin:$PATH; {script}"))
    }

    /// Whether the tests run as the superuser, as they do in CI.
    #[cfg(target_os = "linux")]
    pub fn is_root(&self) -> bool {
        let is_root = self.shell("test $(id -u) = 0 && command -v setpriv").status == 0;
        assert!(is_root || env::var_os("SSEARCH_TEST_ALL_PEERS").is_none(), "this test needs the superuser");
        if !is_root {
            eprintln!("skipped: it needs the superuser");
        }
        is_root
    }

    /// Whether a command works here, as it must in CI.
    pub fn can(&self, command: &str) -> bool {
        let works = self.shell(command).status == 0;
        assert!(works || env::var_os("SSEARCH_TEST_ALL_PEERS").is_none(), "this test needs '{command}'");
        if !works {
            eprintln!("skipped: it needs '{command}'");
        }
        works
    }

    /// Whether another program, which a test compares with, is installed. CI installs them all.
    pub fn has(&self, program: &str, version: &str) -> bool {
        let is_there = self.shell(&format!("{program} --version")).text().contains(version);
        assert!(is_there || env::var_os("SSEARCH_TEST_ALL_PEERS").is_none(), "{program} is missing");
        if !is_there {
            eprintln!("skipped: {version} is not installed");
        }
        is_there
    }
}

impl Run {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into_owned()
    }

    /// Expects this output, success, and no message.
    #[track_caller]
    pub fn prints(&self, expected: &str) {
        assert_eq!((&*self.text(), &*self.stderr, self.status), (expected, "", 0));
    }

    /// Expects this output and status, and no message.
    #[track_caller]
    pub fn says_nothing(&self, expected: &str, status: i32) {
        assert_eq!((&*self.text(), &*self.stderr, self.status), (expected, "", status));
    }

    /// Expects this output and status, and one line of message that holds `cause`.
    #[track_caller]
    pub fn says(&self, expected: &str, cause: &str, status: i32) {
        assert_eq!((&*self.text(), self.status), (expected, status), "{}", self.stderr);
        let is_one_line = self.stderr.starts_with("ssearch: ") && self.stderr.lines().count() == 1;
        assert!(is_one_line && self.stderr.contains(cause), "expected {cause:?} in {:?}", self.stderr);
    }

    #[track_caller]
    pub fn fails(&self, cause: &str) {
        self.says("", cause, 2);
    }

    #[track_caller]
    pub fn succeeds(&self) -> &Self {
        assert_eq!(self.status, 0, "{}", self.stderr);
        self
    }

    /// A number that `--stats` printed.
    #[track_caller]
    pub fn statistic(&self, name: &str) -> u64 {
        self.stderr.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": ")).unwrap().parse().unwrap()
    }

    pub fn json(&self) -> Vec<serde_json::Value> {
        self.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// The lines `1` to `count`.
pub fn numbers(count: usize) -> String {
    (1..=count).map(|number| format!("{number}\n")).collect()
}
