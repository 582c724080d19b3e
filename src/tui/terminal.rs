//! Takes over the terminal, and gives it back however the program ends.

use std::io::{self, BufWriter, Write};
use std::sync::mpsc::Sender;
use std::thread;

use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{
    Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode,
};
use crossterm::{cursor, execute};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;

use super::Message;

/// Large enough for a whole frame, which then reaches the terminal in one piece.
const FRAME_BYTES: usize = 1 << 17;

/// The user's terminal, as ratatui draws on it.
pub type RealTerminal = Terminal<CrosstermBackend<BufWriter<Forgiving>>>;

/// Standard output, with no complaint once the terminal has been closed. That arrives as a message
/// anyway, and ratatui would panic in its attempt to print the error.
pub struct Forgiving;

impl Write for Forgiving {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let _ = io::stdout().write_all(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let _ = io::stdout().flush();
        Ok(())
    }
}

/// The terminal in raw mode, until this is dropped.
pub struct Screen;

impl Screen {
    /// From now on, input and signals arrive as messages.
    pub fn enter(sender: Sender<Message>) -> io::Result<Self> {
        let report_panic = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            restore();
            report_panic(panic);
        }));
        #[cfg(unix)]
        forward_signals(sender.clone())?;
        enable_raw_mode()?;
        thread::spawn(move || {
            while crossterm::event::read().is_ok_and(|event| sender.send(Message::Terminal(event)).is_ok()) {}
            sender.send(Message::Terminate)
        });
        Ok(Self)
    }

    pub fn terminal(&mut self) -> io::Result<RealTerminal> {
        enable_raw_mode()?;
        execute!(io::stdout(), EnterAlternateScreen, Clear(ClearType::All), EnableMouseCapture)?;
        // Old Windows consoles lack this, and pasting then arrives as keys.
        let _ = execute!(io::stdout(), EnableBracketedPaste);
        Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(FRAME_BYTES, Forgiving)))
    }

    /// Hands the terminal to the shell, and returns when the shell hands it back.
    pub fn suspend(&mut self) -> io::Result<RealTerminal> {
        restore();
        #[cfg(unix)]
        signal_hook::low_level::raise(signal_hook::consts::SIGSTOP)?;
        self.terminal()
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        // After a panic the hook has done it, and doing it again would hide the message.
        if !thread::panicking() {
            restore();
        }
    }
}

fn restore() {
    let _ = execute!(io::stdout(), DisableBracketedPaste);
    let _ = execute!(io::stdout(), DisableMouseCapture, LeaveAlternateScreen, cursor::Show);
    let _ = disable_raw_mode();
}

#[cfg(unix)]
fn forward_signals(sender: Sender<Message>) -> io::Result<()> {
    use crossterm::event::{Event, KeyCode};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP])?;
    let message = |signal| match signal {
        SIGINT => Message::Terminal(Event::Key(KeyCode::Esc.into())),
        SIGTSTP => Message::Suspend,
        _ => Message::Terminate,
    };
    thread::spawn(move || signals.forever().try_for_each(|signal| sender.send(message(signal))));
    Ok(())
}
