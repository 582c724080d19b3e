//! The full-screen interface. It holds no debugging logic: a key is a binding to a command.

mod actions;
mod app;
mod busy;
mod error_screen;
mod facts;
mod frame_facts;
mod grid;
mod highlight;
mod key_bar;
mod keys;
mod layout;
mod panes;
mod popup;
mod prompt;
mod remembered;
mod scene;
mod terminal;
#[cfg(test)]
mod tests;
mod text;
mod theme;
mod timeline_bar;
mod view;
mod watcher;

use std::io;
use std::path::Path;
use std::sync::mpsc;
use std::time::Duration;

use app::App;
use keys::KeyAction;
#[cfg(test)]
pub use keys::in_markdown as keys_in_markdown;
use terminal::{RealTerminal, Screen};
use theme::Capabilities;
use watcher::FileWatcher;

use crate::command::{Line, Session, Tone};
use crate::source::wording::count;

/// An editor saves a file in several steps.
const SAVE_TIME: Duration = Duration::from_millis(50);

/// Something for the interface to react to. All of them arrive on one channel, so that an idle
/// interface sleeps.
#[derive(Clone, PartialEq, Eq)]
enum Message {
    Terminal(crossterm::event::Event),
    FilesTouched,
    Suspend,
    /// The process was told to end, or its terminal is gone.
    Terminate,
}

/// Where a program came from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ProgramSource {
    /// Files, which are watched. The stops that were set in them last time come back, unless it starts fresh.
    Files {
        fresh: bool,
    },
    Fixed,
}

/// The terminal, taken over.
pub struct FullScreen {
    terminal: RealTerminal,
    screen: Screen,
    receiver: mpsc::Receiver<Message>,
    watcher: Option<FileWatcher>,
}

impl FullScreen {
    pub fn enter() -> io::Result<Self> {
        let (sender, receiver) = mpsc::channel();
        let mut screen = Screen::enter(sender.clone())?;
        Ok(Self { terminal: screen.terminal()?, screen, receiver, watcher: FileWatcher::new(sender) })
    }

    /// Shows a file's errors. Returns true when it may have been mended, and false when the user gives up.
    pub fn wait_for_change(&mut self, path: &Path, errors: &str) -> io::Result<bool> {
        self.watcher.iter_mut().for_each(|watcher| watcher.watch_file(path));
        let (mut first, style) = (0, Capabilities::detect());
        loop {
            self.terminal.draw(|frame| first = error_screen::draw(frame, errors, first, style))?;
            let action = match self.receiver.recv() {
                Ok(Message::Terminal(event)) => event.as_key_press_event().and_then(keys::action),
                Ok(Message::FilesTouched) => {
                    std::thread::sleep(SAVE_TIME);
                    Some(KeyAction::Command("reload"))
                }
                Ok(Message::Suspend) => Some(KeyAction::Suspend),
                Ok(Message::Terminate) | Err(_) => Some(KeyAction::Quit),
            };
            match action {
                Some(KeyAction::Command("reload")) => return Ok(true),
                Some(KeyAction::Quit | KeyAction::Cancel) => return Ok(false),
                Some(KeyAction::Suspend) => self.terminal = self.screen.suspend()?,
                Some(KeyAction::Move(rows)) => first = first.saturating_add_signed(rows),
                Some(KeyAction::Page(pages)) => first = first.saturating_add_signed(pages * 10),
                _ => {}
            }
        }
    }

    /// Runs `commands`, then the user's, until the user quits.
    pub fn run(self, session: Session, commands: &[String], source: ProgramSource) -> io::Result<()> {
        let Self { mut screen, terminal, receiver, watcher } = self;
        let mut app = App::new(session, terminal, receiver, Capabilities::detect());
        if let ProgramSource::Files { fresh } = source {
            let program = app.session.debugger.program().clone();
            (app.watcher, app.remembers) = (watcher, true);
            app.watcher.iter_mut().for_each(|watcher| watcher.watch(&program));
            // A script sets its own stops, and counts on their numbers.
            let remembered = remembered::load(&program).filter(|_| !fresh && commands.is_empty());
            let restored = remembered
                .map(|remembered| remembered.restore(&mut app.session))
                .filter(|&restored| restored > 0);
            let note = |restored| {
                Line::new(
                    Tone::Faint,
                    format!("Restored {} from last time; u undoes that.", count(restored, "stop")),
                )
            };
            app.view.output.replies.extend(restored.map(note));
        }
        app.run_script(commands);
        while app.run()? == app::Leave::Suspend {
            app.terminal = screen.suspend()?;
        }
        Ok(())
    }
}
