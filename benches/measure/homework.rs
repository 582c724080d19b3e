//! Starting, loading and grading.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::process::{STEPBACK, seconds};
use crate::{Result, heading, median};

fn milliseconds(command: &mut Command, rounds: usize) -> Result<f64> {
    Ok(1e3 * median((0..rounds).map(|_| seconds(command.stdin(Stdio::null()), &[0])).collect::<Result<_>>()?))
}

/// A program of about this many lines that halts at once.
pub fn long_program(extension: &str, lines: usize) -> String {
    let part = |index: usize| match extension {
        "qasm" => format!(
            "@`f::{index}`:\nconstant r1 @`f::{index}` ; where\nadd r2 r63 r1\nload r3 r2\nconstant r4 0x{index:x}\n"
        ),
        "hera" => format!("LABEL(f{index})\n// part {index}\nSET(R1, f{index})\nADD(R2, R3, R1) // sum\n\n"),
        _ => format!("f{index}:\n@f{index} 0 copy\n# part {index}\n1 + 7 xor\n0 drop\n"),
    };
    let halt = match extension {
        "qasm" => "halt\n",
        "hera" => "HALT()\n",
        _ => "return\n",
    };
    halt.to_owned() + &(0..lines / 5).map(part).collect::<String>()
}

pub fn loading(scratch: &Path) -> Result<()> {
    heading(&["Start, load and run", "Time"]);
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("sample-programs");
    for name in [
        "hera/sort.hera",
        "ts-asm/fibonacci.tsasm",
        "sdx/reverse.as",
        "stack/sort.stack",
        "quinix/factorial.qasm",
    ] {
        println!(
            "| {name} | {:.1} ms |",
            milliseconds(Command::new(STEPBACK).arg("run").arg(samples.join(name)), 51)?
        );
    }
    println!();
    heading(&["Long file", "Lines", "Time", "Ten times the lines", "Growth"]);
    for (extension, lines) in [("qasm", 20_000), ("stack", 20_000), ("hera", 10_000)] {
        let path = scratch.join("long").with_extension(extension);
        let time = |lines| {
            fs::write(&path, long_program(extension, lines))
                .map_err(Into::into)
                .and_then(|()| milliseconds(Command::new(STEPBACK).arg("run").arg(&path), 7))
        };
        let (usual, tenfold) = (time(lines)?, time(10 * lines)?);
        println!("| .{extension} | {lines} | {usual:.0} ms | {tenfold:.0} ms | {:.1}x |", tenfold / usual);
    }
    Ok(())
}

pub fn grading(scratch: &Path) -> Result<()> {
    let case = |n: i32| {
        format!(
            "[[case]]\nname = \"{n}\"\ninput = \"{n}\\n\"\noutput = \"{}\\n\"\nexpect = [\"SP == 0\"]\n",
            n.abs()
        )
    };
    fs::write(scratch.join("spec.toml"), (-5..5).map(case).collect::<String>())?;
    let right = fs::read_to_string(
        Path::new(env!("CARGO_MANIFEST_DIR")).join("sample-programs/assignment/right.hera"),
    )?;
    let names: Vec<String> = (0..1000).map(|student| format!("student{student}.hera")).collect();
    names.iter().try_for_each(|name| fs::write(scratch.join(name), format!("// {name}\n{right}")))?;
    heading(&["Grading", "Time"]);
    let time = milliseconds(
        Command::new(STEPBACK).current_dir(scratch).args(["test", "spec.toml"]).args(&names),
        5,
    )?;
    println!("| 1,000 submissions, 10 cases each | {time:.0} ms |");
    against_a_model(scratch, &names)
}

/// The sum of 1 to R1, by recursion, for R1 below `wrong_from`.
fn recursive_sum(wrong_from: usize) -> String {
    format!(
        "LABEL(sum) SET(R3, {wrong_from}) CMP(R1, R3) BGE(out) FLAGS(R1) BZ(out)
        INC(SP, 3) STORE(PC_ret, 0, FP) STORE(FP_alt, 1, FP) STORE(R1, 2, FP)
        DEC(R1, 1) MOVE(FP_alt, SP) CALL(FP_alt, sum)
        LOAD(R2, 2, FP) ADD(R1, R1, R2)
        LOAD(PC_ret, 0, FP) LOAD(FP_alt, 1, FP) DEC(SP, 3)
        LABEL(out) RETURN(FP_alt, PC_ret)"
    )
}

/// Every fifth student has a bug, which each case must shrink and explain.
fn against_a_model(scratch: &Path, names: &[String]) -> Result<()> {
    const EVERY_CASE: &str = "model = 'model.hera'\nset = ['$cb = 1']\ncall = 'sum'\nsame = ['R1']
        preserves = ['R4', 'R5', 'SP']\nrecursive = true\n";
    let case = |n: i32| format!("[[case]]\nname = '{n}'\nvary = ['R1 = 0..{}']\n", 40 + 10 * n);
    fs::write(scratch.join("spec.toml"), EVERY_CASE.to_owned() + &(0..10).map(case).collect::<String>())?;
    fs::write(scratch.join("model.hera"), recursive_sum(1000))?;
    for (student, name) in names.iter().enumerate() {
        fs::write(scratch.join(name), recursive_sum(if student % 5 == 0 { 1 + student % 37 } else { 1000 }))?;
    }
    let grade = |threads: Option<&str>| {
        let mut command = Command::new(STEPBACK);
        command.current_dir(scratch).args(["test", "spec.toml"]).args(names);
        command.envs(threads.map(|threads| ("RAYON_NUM_THREADS", threads)));
        command
    };
    let (on_all, on_one) = (grade(None).output()?.stdout, grade(Some("1")).output()?.stdout);
    if on_all != on_one || !on_all.ends_with(b"800 of 1,000 submissions passed every case.\n") {
        return Err("the grades are wrong, or depend on the number of cores".into());
    }
    for (cores, threads) in [("all cores", None), ("one core", Some("1"))] {
        let time = median((0..3).map(|_| seconds(&mut grade(threads), &[1])).collect::<Result<_>>()?);
        println!("| 1,000 submissions, 10 cases of 100 tries, a fifth failing, {cores} | {time:.1} s |");
    }
    Ok(())
}
