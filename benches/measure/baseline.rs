//! This build against another, such as the last release, to show what a change has cost.

use std::path::Path;

use crate::history::{BILLION, spread_times};
use crate::process::{STEPBACK, Shell, WORKLOADS, idle_places, workload};
use crate::{Result, heading, median};

const VARIABLE: &str = "STEPBACK_BASELINE";
const STEPS: u64 = 200_000_000;
const ROUNDS: usize = 7;

pub fn compare(_: &Path) -> Result<()> {
    let Some(baseline) = std::env::var_os(VARIABLE) else {
        println!("Set {VARIABLE} to another stepback's path to compare with it.");
        return Ok(());
    };
    let builds = [Path::new(STEPBACK), Path::new(&baseline)];
    heading(&[
        "Workload",
        "Recording",
        "With a watch",
        "Random seek, median",
        "Peak at 1 billion",
        "Without code",
    ]);
    for name in WORKLOADS {
        let program = workload(name);
        if Shell::of_build(builds[1], &program).is_err() {
            println!("| {name} | The baseline cannot open it | | | | |");
            continue;
        }
        let speedup = |measure: &dyn Fn(&mut Shell) -> Result<f64>| -> Result<f64> {
            let seconds = |build| measure(&mut Shell::of_build(build, &program)?);
            let round = |_| Ok(seconds(builds[1])? / seconds(builds[0])?);
            Ok(median((0..ROUNDS).map(round).collect::<Result<_>>()?))
        };
        let recording = speedup(&|shell| shell.seek(STEPS))?;
        let watching = speedup(&|shell| {
            shell.end_at(STEPS / 2)?;
            shell.run(&format!("watch {}", idle_places(name).1))?;
            shell.continue_to_end(STEPS / 2)
        })?;
        let (mut ours, mut theirs) =
            (Shell::of_build(builds[0], &program)?, Shell::of_build(builds[1], &program)?);
        ours.seek(BILLION)?;
        theirs.seek(BILLION)?;
        // In turns, so that a change in the machine's speed meets both.
        let in_turn = |time| Ok((ours.seek(time)? * 1e3, theirs.seek(time)? * 1e3));
        let (our_seeks, their_seeks) = spread_times().map(in_turn).collect::<Result<_>>()?;
        println!(
            "| {name} | {recording:.2}x | {watching:.2}x | {:.1} against {:.1} ms | {} against {} | {} against {} |",
            median(our_seeks),
            median(their_seeks),
            ours.peak_memory(),
            theirs.peak_memory(),
            ours.peak_data(),
            theirs.peak_data()
        );
    }
    Ok(())
}
