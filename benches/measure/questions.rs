//! Asking about a very long history.

use std::path::Path;
use std::process::Command;

use crate::process::{STEPBACK, Shell, WORKLOADS, idle_places, seconds, workload};
use crate::{Result, heading, median};

const BILLION: u64 = 1_000_000_000;
const ROUNDS: usize = 3;

pub fn questions(_: &Path) -> Result<()> {
    let names = [
        "`why` a quiet place",
        "`why` a quiet cell of a busy page",
        "`why`",
        "`why not`",
        "`runs`",
        "`backtrace`",
        "`calls`",
    ];
    heading(&[&["Workload"], &names[..], &["`step N`", "`back N`"]].concat());
    for name in WORKLOADS {
        let (mut shell, (register, cell)) = (Shell::open(&workload(name))?, idle_places(name));
        let recording = shell.travel(&format!("seek {BILLION}"), BILLION)?;
        let start = if name == "sieve.qasm" {
            "*0x1000"
        } else if name == "sieve.asm" {
            "x3000"
        } else {
            "*0"
        };
        let busy_page = match name {
            "calls.hera" => "@1000",
            "sieve.hera" | "sieve.qasm" | "sieve.asm" => "",
            _ => cell,
        };
        let questions = [
            register.or(name.starts_with("sieve").then_some(cell)).map(|place| format!("why {place}")),
            (!busy_page.is_empty()).then(|| format!("why {busy_page}")),
            Some("why".into()),
            Some(format!("why not {start}")),
            Some("runs".into()),
            Some("backtrace".into()),
            Some("calls".into()),
        ];
        let mut cells = Vec::new();
        for question in questions {
            let seconds =
                question.map(|question| shell.run(&question).map(|(seconds, _)| seconds)).transpose()?;
            cells.push(seconds.map_or("-".into(), |seconds| format!("{:.0} ms", seconds * 1e3)));
        }
        // Operations are fewer than steps, so both stay within the history.
        let (back, _) = shell.run(&format!("back {}", BILLION / 3))?;
        let (step, reply) = Shell::open(&workload(name))?.run(&format!("step {}", BILLION / 3))?;
        let steps: f64 =
            reply.split_once("t=").and_then(|(_, rest)| rest.split(' ').next()).ok_or("no time")?.parse()?;
        let ratio = step / (recording * steps / BILLION as f64);
        println!("| {name} | {} | {ratio:.2}x | {:.1} ms |", cells.join(" | "), back * 1e3);
    }
    Ok(())
}

fn run(program: &Path, options: &[&str], steps: u64) -> Result<f64> {
    seconds(
        Command::new(STEPBACK).args(["run", "--max-steps", &steps.to_string()]).args(options).arg(program),
        &[0, 3, 4],
    )
}

pub fn lint(_: &Path) -> Result<()> {
    const STEPS: u64 = 100_000_000;
    heading(&["Workload", "`run --lint`, against `run`"]);
    for name in WORKLOADS {
        let round = |_| Ok(run(&workload(name), &["--lint"], STEPS)? / run(&workload(name), &[], STEPS)?);
        println!("| {name} | {:.1}x |", median((0..ROUNDS).map(round).collect::<Result<_>>()?));
    }
    Ok(())
}

/// A file that declares an instruction which the workload does not use, and a keyboard interrupt.
pub fn hardware(scratch: &Path) -> Result<()> {
    const STEPS: u64 = 200_000_000;
    heading(&[
        "Workload",
        "With an instruction declared",
        "And an interrupt",
        "Whose condition reads a register",
    ]);
    for (name, bits, condition) in [
        ("sieve.hera", "0010 0100 xxxx 0000", "R10 != 0"),
        ("calls.hera", "0010 0100 xxxx 0000", "R10 != 0"),
        ("sums.as", "00000000 000000xx 00001100", "R3 != 0"),
        ("sieve.asm", "1101 0000 0000 0xxx", "R4 == 1"),
    ] {
        let instruction = format!("[[instruction]]\nbits = '{bits}'\ndo = ['R[x] = 1']\n");
        let interrupt =
            |when: &str| format!("{instruction}[[interrupt]]\nwhen = '{when}'\ndo = ['R1 = get(1)']\n");
        let mut cells = Vec::new();
        for text in
            [instruction.clone(), interrupt("ready(1)"), interrupt(&format!("{condition} && ready(1)"))]
        {
            let file = scratch.join("declared.toml");
            std::fs::write(&file, text)?;
            let options = ["--hardware", &file.display().to_string()];
            let round = |_| Ok(run(&workload(name), &[], STEPS)? / run(&workload(name), &options, STEPS)?);
            cells.push(format!("{:.2}x", median((0..ROUNDS).map(round).collect::<Result<_>>()?)));
        }
        println!("| {name} | {} |", cells.join(" | "));
    }
    Ok(())
}
