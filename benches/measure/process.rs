//! Starting and timing processes.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::Instant;

use crate::Result;

pub const STEPBACK: &str = env!("CARGO_BIN_EXE_stepback");
pub const WORKLOADS: [&str; 7] =
    ["sieve.hera", "calls.hera", "mix.tsasm", "sums.as", "stir.stack", "sieve.qasm", "sieve.asm"];

/// A register and a cell that a workload leaves alone.
pub fn idle_places(name: &str) -> (Option<&'static str>, &'static str) {
    match name.rsplit('.').next() {
        Some("hera") => (Some("R10"), "@0xb000"),
        Some("tsasm") => (Some("r7"), "@200"),
        Some("as") => (Some("R3"), "@250"),
        Some("qasm") => (Some("r40"), "@0x8000"),
        Some("asm") => (None, "@0xc000"),
        _ => (None, "@1020"),
    }
}

pub fn workload(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/workloads").join(name)
}

/// The seconds from start to exit. The process must end with one of `exit_codes`.
pub fn seconds(command: &mut Command, exit_codes: &[i32]) -> Result<f64> {
    let start = Instant::now();
    let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status()?;
    if !status.code().is_some_and(|code| exit_codes.contains(&code)) {
        return Err(format!("{command:?} ended with {status}").into());
    }
    Ok(start.elapsed().as_secs_f64())
}

/// The line shell, over pipes.
pub struct Shell {
    child: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

impl Shell {
    pub fn open(program: &Path) -> Result<Self> {
        Self::of_build(Path::new(STEPBACK), program)
    }

    pub fn of_build(build: &Path, program: &Path) -> Result<Self> {
        let mut child = Command::new(build)
            .arg("debug")
            .arg(program)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let (input, output) = child.stdin.take().zip(child.stdout.take()).ok_or("no pipes")?;
        let mut shell = Self { child, input, output: BufReader::new(output) };
        shell.run("")?;
        Ok(shell)
    }

    /// The seconds that a command takes, and its reply.
    pub fn run(&mut self, command: &str) -> Result<(f64, String)> {
        const LAST_LINE: &str = "271828 = 271828\n";
        let (start, mut reply) = (Instant::now(), String::new());
        self.input.write_all(format!("{command}\nprint :d 271828\n").as_bytes())?;
        while !reply.ends_with(LAST_LINE) {
            if self.output.read_line(&mut reply)? == 0 {
                return Err(format!("the debugger ended during `{command}`").into());
            }
        }
        Ok((start.elapsed().as_secs_f64(), reply))
    }

    /// The seconds that a command takes to arrive at a time.
    pub fn travel(&mut self, command: &str, time: u64) -> Result<f64> {
        let (seconds, reply) = self.run(command)?;
        if reply.contains(&format!("t={time} ")) {
            Ok(seconds)
        } else {
            Err(format!("`{command}` did not reach {time}: {reply}").into())
        }
    }

    pub fn seek(&mut self, time: u64) -> Result<f64> {
        self.travel(&format!("seek {time}"), time)
    }

    /// Gives an endless workload an end, by an edit that sends it out of its code, and goes back to the start.
    pub fn end_at(&mut self, time: u64) -> Result<()> {
        self.run(&format!("seek {time}\npc = 240\nseek 0")).map(drop)
    }

    /// The seconds that `continue` takes to arrive at that end.
    pub fn continue_to_end(&mut self, end: u64) -> Result<f64> {
        let (seconds, reply) = self.run("continue")?;
        let arrived = [end, end + 1].iter().any(|time| reply.contains(&format!("t={time} ")));
        if arrived { Ok(seconds) } else { Err(format!("`continue` stopped early: {reply}").into()) }
    }

    /// A figure from Linux's /proc, in megabytes.
    fn memory(&self, field: &str) -> Option<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).ok()?;
        let line = status.lines().find_map(|line| line.strip_prefix(field)?.strip_prefix(':'))?;
        Some(line.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0 / 1e6)
    }

    /// The most resident memory so far.
    pub fn peak_memory(&self) -> String {
        megabytes(self.memory("VmHWM"))
    }

    /// That without the pages of the binary and its libraries, which processes share and the kernel maps in bulk.
    pub fn peak_data(&self) -> String {
        megabytes(self.memory("VmHWM").zip(self.memory("RssFile")).map(|(peak, files)| peak - files))
    }
}

fn megabytes(amount: Option<f64>) -> String {
    amount.map_or("not measured".into(), |amount| format!("{amount:.1} MB"))
}

impl Drop for Shell {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
