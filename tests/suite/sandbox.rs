//! A folder of one test's own, in which to run stepback.

use std::path::{Path, PathBuf};

use serde_json::Value;

pub struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    #[track_caller]
    pub fn fails(&self, code: i32, message: &str) {
        assert!(
            self.code == code && self.err.contains(message),
            "wanted exit {code} and {message:?}: {self:?}"
        );
    }
}

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let sandbox = Self::new();
        sandbox.write(name, content);
        sandbox
    }

    /// With a copy of one folder of `sample-programs`.
    pub fn with_samples(folder: &str) -> Self {
        let sandbox = Self::new();
        for entry in project("sample-programs").join(folder).read_dir().unwrap().map(Result::unwrap) {
            sandbox.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn command(&self, program: &str) -> assert_cmd::Command {
        let mut command = assert_cmd::Command::new(program);
        command.current_dir(self.0.path()).timeout(std::time::Duration::from_secs(300));
        for variable in ["HERA_PY_DIR", "HERA_C_DIR", "CLICOLOR_FORCE", "NO_COLOR"] {
            command.env_remove(variable);
        }
        command
    }

    pub fn run_with_input(&self, arguments: &[&str], input: impl Into<Vec<u8>>) -> Ran {
        finish(self.command(STEPBACK).args(arguments).write_stdin(input))
    }

    pub fn run_args(&self, arguments: &[&str]) -> Ran {
        self.run_with_input(arguments, "")
    }

    /// The line is split as a shell would.
    pub fn run(&self, line: &str) -> Ran {
        self.run_args(&shlex::split(line).unwrap().iter().map(String::as_str).collect::<Vec<_>>())
    }

    /// Each command, followed by what the debugger says to it on either stream.
    pub fn transcript(&self, arguments: &str, commands: &[&str]) -> String {
        const DIVIDER: &str = "31415 = 31415\n";
        let script: String =
            commands.iter().map(|command| format!("{command}\nprint :d 31415\nprint 1/0\n")).collect();
        let arguments = shlex::split(arguments).unwrap();
        let ran = self.run_with_input(&arguments.iter().map(String::as_str).collect::<Vec<_>>(), script);
        let (_greeting, replies) = ran.out.split_once('\n').unwrap();
        let errors = ran.err.split("error: division by zero\n  1/0\n  ^^^\n");
        commands
            .iter()
            .zip(replies.split(DIVIDER).zip(errors))
            .map(|(command, (reply, error))| format!("(stepback) {command}\n{reply}{error}"))
            .collect()
    }
}

pub const STEPBACK: &str = env!("CARGO_BIN_EXE_stepback");

pub fn finish(command: &mut assert_cmd::Command) -> Ran {
    let output = command.output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran { code: output.status.code().unwrap_or(-1), out: text(&output.stdout), err: text(&output.stderr) }
}
