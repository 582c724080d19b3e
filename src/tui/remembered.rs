//! Breakpoints, watches and displays, kept for the next time that a file is opened. They are a convenience,
//! so what cannot be read, written or set again is passed over.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::command::Session;
use crate::debugger::{Location, Setup, Stop, Trigger};
use crate::machine::Program;
use crate::shell::history::state_folder;
use crate::source::FileId;

const VERSION: u32 = 1;

/// What is kept for one program.
#[derive(Serialize, Deserialize)]
pub struct Remembered {
    version: u32,
    entries: Vec<Entry>,
}

/// The command that sets one of them again.
#[derive(Serialize, Deserialize)]
struct Entry {
    command: String,
    subject: String,
    /// The text of a line of the main file, by which it is found if it has moved.
    line: Option<String>,
    condition: Option<String>,
    enabled: bool,
}

fn path(program: &Program) -> Option<PathBuf> {
    let file = program.recipe.main.canonicalize().ok()?;
    let name = format!(
        "{}-{:08x}.json",
        file.file_stem()?.to_string_lossy(),
        crc32fast::hash(file.as_os_str().as_encoded_bytes())
    );
    Some(state_folder()?.join("stops").join(name))
}

impl Entry {
    fn of(stop: &Stop, program: &Program) -> Self {
        let breaks = if stop.temporary { "tbreak" } else { "break" };
        let (command, subject, condition) = match &stop.trigger {
            Trigger::At { location, condition, .. } => {
                (breaks, location.as_argument(program), condition.as_ref())
            }
            Trigger::TurnsTrue(expr) => (breaks, String::new(), Some(expr)),
            Trigger::Changes(expr) => ("watch", expr.text().to_owned(), stop.guard.as_ref()),
            Trigger::Read { name, .. } => ("rwatch", name.clone(), stop.guard.as_ref()),
        };
        let (subject, line) = match stop.trigger {
            Trigger::At { location: Location::Line { file: None, line }, .. } => {
                (line.to_string(), Some(program.sources[FileId::MAIN].line(line).trim().to_owned()))
            }
            _ => (subject, None),
        };
        Self {
            command: command.into(),
            subject,
            line,
            condition: condition.map(|expr| expr.text().into()),
            enabled: stop.enabled,
        }
    }

    fn command_line(&self, program: &Program) -> Option<String> {
        let subject =
            match self.line.as_ref().zip(self.subject.parse::<usize>().ok()).filter(|_| program.has_source())
            {
                Some((text, was)) => {
                    let file = &program.sources[FileId::MAIN];
                    let alike = (1..=file.line_count()).filter(|&line| file.line(line).trim() == text);
                    Location::Line {
                        file: None,
                        line: alike.min_by_key(|line| line.abs_diff(was)).unwrap_or(was),
                    }
                    .as_argument(program)
                }
                None => self.subject.clone(),
            };
        let condition = self.condition.as_ref().map(|text| format!(" if {text}")).unwrap_or_default();
        ["break", "tbreak", "watch", "rwatch", "display"]
            .contains(&&*self.command)
            .then(|| format!("{} {subject}{condition}", self.command))
    }
}

impl Remembered {
    pub fn of(setup: &Setup) -> Self {
        let stops = setup.stops.iter().map(|stop| Entry::of(stop, &setup.launch.program));
        let displays = setup.displays.iter().map(|display| Entry {
            command: "display".into(),
            subject: display.expr.text().into(),
            line: None,
            condition: None,
            enabled: true,
        });
        Self { version: VERSION, entries: stops.chain(displays).collect() }
    }

    /// Returns how many were set again. One `undo` takes them all away.
    pub fn restore(&self, session: &mut Session) -> usize {
        let (depth, mut count) = (session.debugger.undo_depth(), 0);
        for entry in &self.entries {
            let line = entry.command_line(session.debugger.program());
            if line.is_some_and(|line| session.execute_aside(&line).is_ok()) {
                count += 1;
                if !entry.enabled {
                    let _ = session.execute_aside(&format!("disable {}", session.debugger.setup().last_stop));
                }
            }
        }
        session.debugger.merge_undo_since(depth);
        count
    }
}

fn stored_version(path: &PathBuf) -> Option<u64> {
    serde_json::from_slice::<serde_json::Value>(&std::fs::read(path).ok()?).ok()?["version"].as_u64()
}

pub fn load(program: &Program) -> Option<Remembered> {
    let remembered: Remembered = serde_json::from_slice(&std::fs::read(path(program)?).ok()?).ok()?;
    Some(remembered).filter(|remembered| remembered.version == VERSION)
}

/// Leaves what a later version has written.
pub fn save(setup: &Setup) -> Option<()> {
    let path = path(&setup.launch.program).filter(|path| stored_version(path) <= Some(VERSION.into()))?;
    let remembered = Remembered::of(setup);
    if remembered.entries.is_empty() {
        return std::fs::remove_file(path).ok();
    }
    std::fs::create_dir_all(path.parent()?).ok()?;
    std::fs::write(path, serde_json::to_vec_pretty(&remembered).ok()?).ok()
}
