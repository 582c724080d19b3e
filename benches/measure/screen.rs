//! From a key press to its frame, through a pseudo-terminal and an emulator.

#[path = "../../tests/suite/pty.rs"]
#[allow(dead_code, reason = "the tests use more of it")]
mod pty;

use std::path::Path;
use std::time::Instant;

use crate::homework::long_program;
use crate::process::workload;
use crate::{Result, heading, median};

const PRESSES: usize = 200;

/// The time in the timeline's caption, once the frame has been drawn that far.
fn time_shown(screen: &vt100::Screen) -> Option<u64> {
    let caption = screen
        .rows(0, screen.size().1.get())
        .nth(usize::from(screen.size().0.get()) - 3)
        .filter(|row| row.contains("Timeline"))?;
    caption.split_once("t=")?.1.split_once(" of ")?.0.replace(',', "").parse().ok()
}

pub fn frames(scratch: &Path) -> Result<()> {
    let long = scratch.join("long.qasm");
    std::fs::write(&long, long_program("qasm", 20_000).replacen("halt", "nop", 1))?;
    let deep = scratch.join("deep.hera");
    let descent = "CBON() SET(R1, 10000) LABEL(down) INC(SP, 3) STORE(PC_ret, 0, FP) STORE(FP_alt, 1, FP) STORE(R1, 2, FP)
        DEC(R1, 1) BZR(back) MOVE(FP_alt, SP) CALL(FP_alt, down) LOAD(R2, 2, FP) ADD(R1, R1, R2)
        LABEL(back) LOAD(PC_ret, 0, FP) LOAD(FP_alt, 1, FP) DEC(SP, 3) RETURN(FP_alt, PC_ret)";
    std::fs::write(&deep, descent.replace(") ", ")\n"))?;
    heading(&["160x48, a watch and a display", "Step back, median", "Slowest of 200"]);
    let cases = [
        ("calls.hera at t=1,000", workload("calls.hera"), 1000),
        ("calls.hera at t=1,000,000,000", workload("calls.hera"), 1_000_000_000),
        ("sieve.qasm at t=1,000", workload("sieve.qasm"), 1000),
        ("sieve.qasm at t=1,000,000,000", workload("sieve.qasm"), 1_000_000_000),
        ("A recursion 10,000 deep", deep, 100_000),
        ("20,000 lines of Quinix at t=10,000", long, 10_000),
    ];
    for (name, program, time) in cases {
        let arguments = [
            &program.display().to_string(),
            "-x",
            "watch r1",
            "-x",
            "display r2",
            "-x",
            &format!("seek {time}"),
        ];
        let mut terminal = pty::Pty::start(scratch, &arguments, 160, 48)?;
        terminal.press_until("", |screen| {
            time_shown(screen) == Some(time) && screen.contents().contains("? help")
        })?;
        let press = |_| {
            let (before, start) = (time_shown(terminal.emulator.screen()), Instant::now());
            terminal
                .press_until("\x1b[D", |screen| time_shown(screen).is_some_and(|now| Some(now) < before))?;
            Ok(1e3 * start.elapsed().as_secs_f64())
        };
        let times = (0..PRESSES).map(press).collect::<Result<Vec<f64>>>()?;
        println!(
            "| {name} | {:.1} ms | {:.1} ms |",
            median(times.clone()),
            times.into_iter().fold(0.0, f64::max)
        );
    }
    Ok(())
}
