//! The real binary in a pseudo-terminal, with a terminal emulator to read its screen.

use std::error::Error;
use std::ffi::OsStr;
use std::io::{Read, Write};
use std::path::Path;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

/// Only a failure waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Pty {
    pub child: Box<dyn Child + Send + Sync>,
    pub master: Box<dyn MasterPty + Send>,
    pub emulator: vt100::Parser,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
}

impl Pty {
    pub fn start(
        folder: &Path,
        arguments: &[impl AsRef<OsStr>],
        cols: u16,
        rows: u16,
    ) -> Result<Self, Box<dyn Error>> {
        let pair = native_pty_system().openpty(PtySize { rows, cols, ..PtySize::default() })?;
        let mut command = CommandBuilder::new(env!("CARGO_BIN_EXE_stepback"));
        command.args(arguments);
        command.cwd(folder);
        command.env("TERM", "xterm-256color");
        command.env("LC_ALL", "C.UTF-8");
        command.env("XDG_STATE_HOME", folder);
        command.env("STEPBACK_HISTORY", folder.join("history"));
        let child = pair.slave.spawn_command(command)?;
        let (mut reader, (sender, output)) = (pair.master.try_clone_reader()?, channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 1 << 16];
            while reader
                .read(&mut buffer)
                .is_ok_and(|length| length > 0 && sender.send(buffer[..length].to_vec()).is_ok())
            {
            }
        });
        Ok(Self {
            child,
            keyboard: pair.master.take_writer()?,
            master: pair.master,
            emulator: vt100::Parser::new(rows.try_into()?, cols.try_into()?, 0),
            output,
        })
    }

    /// Types keys, then waits until the screen is as wanted.
    pub fn press_until(
        &mut self,
        keys: &str,
        wanted: impl Fn(&vt100::Screen) -> bool,
    ) -> Result<(), Box<dyn Error>> {
        if !keys.is_empty() {
            self.keyboard.write_all(keys.as_bytes())?;
        }
        let deadline = Instant::now() + PATIENCE;
        while !wanted(self.emulator.screen()) {
            let bytes = self.output.recv_timeout(deadline.saturating_duration_since(Instant::now()));
            let bytes = bytes.map_err(|_| {
                format!("after {keys:?}, the screen stayed:\n{}", self.emulator.screen().contents())
            })?;
            self.emulator.process(&bytes);
        }
        Ok(())
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}
