//! Lists the TODO and FIXME notes of a source tree: `cargo run --example todos -- src`.

use std::ops::ControlFlow;

use ssearch::{LineMatch, Searcher, Syntax};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let searcher = Searcher::builder().syntax(Syntax::Extended).gitignore(true).build(["TODO|FIXME"])?;
    let root = std::env::args_os().nth(1).unwrap_or(".".into());
    let summary = searcher.search([root], |found: &LineMatch| {
        let line = String::from_utf8_lossy(found.line());
        println!("{}:{}: {}", found.path().display(), found.line_number(), line.trim());
        ControlFlow::Continue(())
    })?;
    println!("{} notes", summary.selected_lines);
    Ok(())
}
