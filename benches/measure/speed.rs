//! Steps a second, against peers that keep no history.

use std::fs::File;
use std::path::Path;
use std::process::Command;

use stack_assembly::{Eval, Script};

use crate::process::{STEPBACK, Shell, WORKLOADS, idle_places, seconds, workload};
use crate::{Result, heading, median};

pub const CRATE_PEER: &str = "--as-stack-assembly";
/// Filling the first checkpoints weighs more in a shorter run.
const RUN_LENGTHS: [u64; 2] = [200_000_000, 500_000_000];
const HERA_PY_STEPS: u64 = 2_000_000;
const STOP_STEPS: u64 = 100_000_000;
const ROUNDS: usize = 5;

pub fn run_with_crate(script: &str, steps: u64) -> Result<()> {
    let (script, mut eval) = (Script::compile(&std::fs::read_to_string(script)?), Eval::new());
    if (0..steps).any(|_| eval.step(&script).is_some()) {
        return Err("the script stopped".into());
    }
    println!("{:?}", eval.operand_stack.to_i32_slice());
    Ok(())
}

/// Millions of steps a second.
fn rate(command: &mut Command, steps: u64) -> Result<f64> {
    Ok(steps as f64 / 1e6 / seconds(command, &[0])?)
}

/// Each peer runs right after stepback in every round, so that both meet the same noise.
pub fn recording(scratch: &Path) -> Result<()> {
    let yardstick = scratch.join("bare_hera");
    seconds(Command::new("gcc").arg("-O2").arg(workload("bare_hera.c")).arg("-o").arg(&yardstick), &[0])?;
    let has_hera_py = Command::new("hera").arg("--version").output().is_ok();
    heading(&[
        "Workload",
        "M steps",
        "stepback, M steps/s",
        "Peer",
        "Peer, M steps/s",
        "Ratio (lowest to highest)",
    ]);
    for (name, steps) in WORKLOADS.into_iter().flat_map(|name| RUN_LENGTHS.map(|steps| (name, steps))) {
        let (is_hera, code) = (name.ends_with(".hera"), scratch.join("yardstick.lcode"));
        seconds(
            Command::new(STEPBACK)
                .arg("assemble")
                .arg(workload(if is_hera { name } else { WORKLOADS[0] }))
                .arg("-o")
                .arg(&code),
            &[0],
        )?;
        let bare = || rate(Command::new(&yardstick).arg(steps.to_string()).stdin(File::open(&code)?), steps);
        let hera_py = || {
            rate(
                Command::new("hera").arg(format!("--throttle={HERA_PY_STEPS}")).arg(workload(name)),
                HERA_PY_STEPS,
            )
        };
        let the_crate = || {
            rate(
                Command::new(std::env::current_exe()?)
                    .arg(CRATE_PEER)
                    .arg(workload(name))
                    .arg(steps.to_string()),
                steps,
            )
        };
        let peers: Vec<(&str, &dyn Fn() -> Result<f64>)> = match name {
            _ if is_hera && has_hera_py && steps == RUN_LENGTHS[0] => {
                vec![("yardstick", &bare), ("hera-py", &hera_py)]
            }
            _ if is_hera => vec![("yardstick", &bare)],
            "stir.stack" => vec![("yardstick on sieve.hera", &bare), ("stack-assembly crate", &the_crate)],
            _ => vec![("yardstick on sieve.hera", &bare)],
        };
        let round = |_| {
            let ours = rate(
                Command::new(STEPBACK)
                    .args(["debug", "--batch", "-x", &format!("seek {steps}")])
                    .arg(workload(name)),
                steps,
            );
            std::iter::once(ours)
                .chain(peers.iter().map(|(_, measure)| measure()))
                .collect::<Result<Vec<f64>>>()
        };
        let rounds = (0..ROUNDS).map(round).collect::<Result<Vec<_>>>()?;
        let column = |index: usize| median(rounds.iter().map(|round| round[index]).collect());
        for (index, (peer, _)) in (1..).zip(&peers) {
            let mut ratios: Vec<f64> = rounds.iter().map(|round| round[0] / round[index]).collect();
            ratios.sort_by(f64::total_cmp);
            let [low, middle, high] = [0, ROUNDS / 2, ROUNDS - 1]
                .map(|at| format!("{:.*}", if ratios[at] < 10.0 { 2 } else { 0 }, ratios[at]));
            println!(
                "| {name} | {} | {:.0} | {peer} | {:.1} | {middle}x ({low} to {high}) |",
                steps / 1_000_000,
                column(0),
                column(index)
            );
        }
    }
    Ok(())
}

/// `continue` past stops that are never hit, against plain recording.
pub fn stops(_: &Path) -> Result<()> {
    heading(&["Workload", "Breakpoints", "Watch on a register", "Watch on a cell", "Back, against forward"]);
    for name in WORKLOADS {
        let (register, cell) = idle_places(name);
        let watches = [register, Some(cell)].map(|place| place.map(|place| format!("watch {place}")));
        let rounds =
            (0..ROUNDS).map(|_| stop_round(&workload(name), &watches)).collect::<Result<Vec<_>>>()?;
        let cells = [0, 1, 2, 3].map(|index| {
            let ratios: Option<Vec<f64>> = rounds.iter().map(|round| round[index]).collect();
            ratios.map_or("-".into(), |ratios| format!("{:.2}x", median(ratios)))
        });
        println!("| {name} | {} |", cells.join(" | "));
    }
    Ok(())
}

/// The three rates relative to plain recording, and the time of going back relative to going forward.
fn stop_round(program: &Path, watches: &[Option<String>; 2]) -> Result<[Option<f64>; 4]> {
    let continue_with = |stop: &str| -> Result<(f64, Shell)> {
        let mut shell = Shell::open(program)?;
        shell.end_at(STOP_STEPS)?;
        shell.run(stop)?;
        Ok((shell.continue_to_end(STOP_STEPS)?, shell))
    };
    let recording = Shell::open(program)?.travel(&format!("seek {STOP_STEPS}"), STOP_STEPS)?;
    let (forward, mut shell) =
        continue_with(&format!("break *{}", if program.ends_with("sieve.qasm") { 0x1fff } else { 230 }))?;
    let back = shell.travel("reverse-continue", 0)?;
    let [register, cell] = watches.each_ref().map(|watch| {
        watch.as_ref().map(|watch| continue_with(watch).map(|(seconds, _)| recording / seconds)).transpose()
    });
    Ok([Some(recording / forward), register?, cell?, Some(back / forward)])
}
