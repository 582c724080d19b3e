//! Moving about in a very long history, and what it costs to keep.

use std::path::Path;

use crate::process::{Shell, WORKLOADS, workload};
use crate::{Result, heading, median};

pub const BILLION: u64 = 1_000_000_000;
const SEEKS: u64 = 101;

pub fn long_histories(_: &Path) -> Result<()> {
    heading(&[
        "Workload",
        "First step back",
        "Random seek, median",
        "Random seek, slowest",
        "Peak at 1 billion",
        "Peak at 10 billion",
    ]);
    for name in WORKLOADS {
        let mut shell = Shell::open(&workload(name))?;
        shell.seek(BILLION)?;
        let (back, _) = shell.run("back")?;
        let seeks: Vec<f64> = spread_times().map(|time| shell.seek(time)).collect::<Result<_>>()?;
        let (slowest, at_one_billion) = (seeks.iter().copied().fold(0.0, f64::max), shell.peak_memory());
        shell.seek(10 * BILLION)?;
        println!(
            "| {name} | {:.2} ms | {:.1} ms | {:.1} ms | {at_one_billion} | {} |",
            back * 1e3,
            median(seeks) * 1e3,
            slowest * 1e3,
            shell.peak_memory()
        );
    }
    Ok(())
}

/// Times all over a billion steps.
pub fn spread_times() -> impl Iterator<Item = u64> {
    // Multiples of the golden ratio spread evenly, in no order.
    (1..=SEEKS).map(|index| index * 618_033_989 % BILLION)
}

pub fn undo(_: &Path) -> Result<()> {
    const STEPS: usize = 100_000;
    heading(&["Workload", "Peak after 100,000 single steps, all undone"]);
    for name in WORKLOADS {
        let mut shell = Shell::open(&workload(name))?;
        for command in std::iter::repeat_n("step", STEPS).chain(std::iter::repeat_n("undo", STEPS - 1)) {
            shell.run(command)?;
        }
        shell.travel("undo", 0)?;
        println!("| {name} | {} |", shell.peak_memory());
    }
    Ok(())
}
