//! Prints where a word stands in standard input, with up to one typo: `cargo run --example typos -- receive <letter.txt`.

use std::ops::ControlFlow;

use ssearch::Finder;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let word = std::env::args().nth(1).ok_or("give a word to look for")?;
    let finder = Finder::builder().errors(1).ignore_case(true).whole_words(true).build([word])?;
    finder.search_reader(std::io::stdin().lock(), |found| {
        println!("offset {}, {} errors", found.offset(), found.distance());
        ControlFlow::Continue(())
    })?;
    Ok(())
}
