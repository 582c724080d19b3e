//! Typing straight into a program while it runs.

use std::time::{Duration, Instant};

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::backend::Backend;

use crate::command::{Line, Tone};
use crate::debugger::Arrival;
use crate::machine::Port;
use crate::timeline::{InputPiece, Status};
use crate::tui::app::App;
use crate::tui::keys::{self, KeyAction};
use crate::tui::layout::PaneId;
use crate::tui::panes::OutputPane;

const BEAT: Duration = Duration::from_millis(16);
/// About a million steps a second: the delay loops of course programs are written for slow simulators.
const STEPS_A_BEAT: u64 = 1 << 14;

impl<B: Backend> App<B> {
    pub fn go_live(&mut self) {
        if !self.session.debugger.program().architecture.polls {
            let note = "This machine takes no single keys. If it reads lines, it asks when it needs one.";
            self.view.output.replies = vec![Line::new(Tone::Faint, note)];
            return;
        }
        self.gesture = Some(self.session.debugger.undo_depth());
        self.view.live = Some(self.session.debugger.timeline().awaited_keyboard());
        self.run_live();
    }

    /// Runs one beat's worth. A stop or the program's end gives the keys back to the debugger.
    pub fn run_live(&mut self) {
        self.next_beat = Instant::now() + BEAT;
        let mut ran_out = false;
        self.perform("continue", |session, supervisor| {
            session
                .continue_for(STEPS_A_BEAT, supervisor)
                .inspect(|reply| ran_out = reply.arrival == Some(Arrival::RanOut))
        });
        if !ran_out || !matches!(self.session.debugger.timeline().status(), Status::Running | Status::Waiting)
        {
            (self.view.live, self.gesture) = (None, None);
        }
        if self.with_scene(|_, scene| OutputPane::is_terminal(scene)) {
            (self.view.focus, self.view.zoomed) = (PaneId::Output, true);
        }
    }

    pub(super) fn type_live(&mut self, port: Port, key: KeyEvent) {
        let text = match keys::code(key) {
            _ if keys::action(key) == Some(KeyAction::Cancel) => {
                return (self.view.live, self.gesture) = (None, None);
            }
            KeyCode::Tab if self.session.debugger.program().hardware.is_some() => {
                return self.view.live = Some(Port::wrapping(port.index() as i64 + 1));
            }
            keys::CTRL_D => return self.give_live(port, InputPiece::End),
            KeyCode::Char(character) => character.to_string(),
            KeyCode::Enter => "\n".into(),
            KeyCode::Tab => "\t".into(),
            KeyCode::Backspace => "\x08".into(),
            KeyCode::Up => "\x1b[A".into(),
            KeyCode::Down => "\x1b[B".into(),
            KeyCode::Right => "\x1b[C".into(),
            KeyCode::Left => "\x1b[D".into(),
            _ => return,
        };
        self.give_live(port, InputPiece::Text(text));
    }

    pub(super) fn give_live(&mut self, port: Port, piece: InputPiece) {
        if self.perform("keyboard", |session, _| session.type_keys(port, piece)) {
            self.run_live();
        } else {
            (self.view.live, self.gesture) = (None, None);
        }
    }
}
