//! Measures whole processes side by side, and prints the tables of `docs/performance.md`.
//!
//!     cargo bench                    everything
//!     cargo bench -- stops screen    some sections

mod baseline;
mod history;
mod homework;
mod process;
mod questions;
mod screen;
mod speed;

use std::error::Error;
use std::path::Path;

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Section = (&'static str, fn(&Path) -> Result<()>);

const SECTIONS: [Section; 11] = [
    ("recording", speed::recording),
    ("baseline", baseline::compare),
    ("stops", speed::stops),
    ("history", history::long_histories),
    ("questions", questions::questions),
    ("lint", questions::lint),
    ("hardware", questions::hardware),
    ("undo", history::undo),
    ("screen", screen::frames),
    ("loading", homework::loading),
    ("grading", homework::grading),
];

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [peer, script, steps] = &arguments[..]
        && peer == speed::CRATE_PEER
    {
        return speed::run_with_crate(script, steps.parse()?);
    }
    let scratch = tempfile::tempdir()?;
    for (name, measure) in SECTIONS {
        if arguments.is_empty() || arguments.iter().any(|wanted| wanted == name) {
            println!("\n## {name}\n");
            measure(scratch.path())?;
        }
    }
    Ok(())
}

fn heading(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
