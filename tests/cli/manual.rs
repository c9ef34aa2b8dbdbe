//! The manual's examples and links, against the program and the files as they are.

use std::fs;
use std::path::{Path, PathBuf};

use crate::sandbox::Sandbox;

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

fn pages() -> Vec<(PathBuf, String)> {
    let folders = [PathBuf::from(PROJECT), Path::new(PROJECT).join("docs")];
    let paths = folders.into_iter().flat_map(|folder| fs::read_dir(folder).unwrap()).map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(language))
}

fn with_samples() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run("cp", &["-R", &format!("{PROJECT}/docs/samples/."), "."], b"").succeeds();
    sandbox
}

#[test]
fn each_console_example_prints_what_the_page_shows() {
    let mut examples = 0;
    for (path, page) in pages() {
        for block in blocks(&page, "console") {
            let sandbox = with_samples();
            for example in block.trim_end_matches('\n').split("\n$ ").skip(1) {
                let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
                let printed = sandbox.shell(&format!("{{ {command}\n}} 2>&1")).succeeds().text();
                assert_eq!(printed.trim_end_matches('\n'), shown, "{}: {command}", path.display());
                examples += 1;
            }
        }
    }
    assert!(examples >= 20, "only {examples} examples were found");
}

#[test]
fn the_python_recipe_reads_matches() {
    let sandbox = with_samples();
    if sandbox.has("python3", "Python 3") {
        let page = fs::read_to_string(format!("{PROJECT}/docs/usage.md")).unwrap();
        sandbox
            .run("python3", &["-c", blocks(&page, "python").next().unwrap()], b"")
            .prints("shop/cart.py 6\nshop/cart.py 10\nshop/refund.py 1\nshop/refund.py 5\n");
    }
}

#[test]
fn each_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let heading = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        heading.replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    for (path, page) in pages() {
        let prose = String::from_iter(page.split("```").step_by(2).flat_map(|text| text.split('`').step_by(2)));
        let targets = prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for target in targets.filter(|target| !target.contains("://")) {
            let (file, heading) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_heading = |text: String| text.lines().any(|line| line.starts_with('#') && anchor(line) == heading);
            let is_sound = file.exists() && (heading.is_empty() || fs::read_to_string(file).is_ok_and(has_heading));
            assert!(is_sound, "{}: {target}", path.display());
        }
    }
}
