//! The full-screen interface. It holds no debugging logic: a key is a binding to a command.

mod actions;
mod app;
mod busy;
mod facts;
mod grid;
mod highlight;
mod key_bar;
mod keys;
mod layout;
mod panes;
mod popup;
mod prompt;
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
use std::sync::mpsc;

use app::App;
#[cfg(test)]
pub use keys::in_markdown as keys_in_markdown;
use terminal::Screen;
use watcher::FileWatcher;

use crate::command::Session;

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

/// Runs `commands`, then the user's, until the user quits.
pub fn run(session: Session, commands: &[String], watches_files: bool) -> io::Result<()> {
    let (sender, receiver) = mpsc::channel();
    let mut screen = Screen::enter(sender.clone())?;
    let colours = anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never;
    let mut app = App::new(session, screen.terminal()?, receiver, colours);
    app.watcher = watches_files.then(|| FileWatcher::new(sender, app.session.debugger.program())).flatten();
    app.run_script(commands);
    while app.run()? == app::Leave::Suspend {
        app.terminal = screen.suspend()?;
    }
    Ok(())
}
