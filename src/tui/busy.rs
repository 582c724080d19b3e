//! Keeps the screen alive while a command works.

use std::collections::VecDeque;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyEventKind};
use ratatui::Terminal;
use ratatui::backend::Backend;

use super::Message;
use super::facts::ReplayFacts;
use super::keys::{self, KeyAction};
use super::scene::Scene;
use super::view::View;
use crate::command::describe;
use crate::debugger::Setup;
use crate::machine::{Engine, Finding, Program, Time};
use crate::timeline::{Branch, Interrupted, Status, Supervisor};

/// A command that is done sooner than this shows no progress.
const FRAME_INTERVAL: Duration = Duration::from_millis(60);

/// The screen's [`Supervisor`]: it draws the run as it passes, and listens for Esc.
pub struct Busy<'a, B: Backend> {
    pub terminal: &'a mut Terminal<B>,
    pub view: &'a mut View,
    pub inbox: &'a mut Inbox,
    pub setup: &'a Setup,
    pub branch: &'a Branch,
    pub last_frame: Instant,
}

/// Supervises work that nobody asked for. It gives way to any message, or else at a deadline.
pub struct Background<'a> {
    pub inbox: &'a mut Inbox,
    pub deadline: Option<Instant>,
}

impl Supervisor for Background<'_> {
    fn poll(&mut self, _: &dyn Engine, _: Time) -> Result<(), Interrupted> {
        let gives_way =
            self.deadline.map_or_else(|| self.inbox.has_message(), |deadline| Instant::now() > deadline);
        if gives_way { Err(Interrupted) } else { Ok(()) }
    }
}

/// Messages, including those that came while a command was at work.
pub struct Inbox {
    pub receiver: Receiver<Message>,
    pub held: VecDeque<Message>,
    /// The message being acted on.
    pub current: Option<Message>,
    /// Whether the last command was cut short, so that those queued behind it must not run.
    pub interrupted: bool,
}

impl Inbox {
    fn has_message(&mut self) -> bool {
        self.held.extend(self.receiver.try_recv());
        !self.held.is_empty()
    }

    /// Holds what has arrived, unless it asks to stop the work. Once the work is `slow`, repeats of
    /// the key that started it are dropped, so that holding a key never builds up a backlog. While the
    /// program `is_live`, a `q` is for it.
    fn sort_arrivals(&mut self, slow: bool, is_live: bool) -> Result<(), Interrupted> {
        while let Ok(message) = self.receiver.try_recv() {
            let action = match &message {
                Message::Terminal(Event::Key(key)) if key.kind != KeyEventKind::Release => keys::action(*key),
                _ => None,
            };
            let is_typing = is_live
                || self.held.iter().any(|held| {
                    matches!(held, Message::Terminal(Event::Key(_))) && Some(held) != self.current.as_ref()
                });
            let leaves = matches!(message, Message::Terminate | Message::Suspend)
                || action == Some(KeyAction::Suspend)
                || action == Some(KeyAction::Quit) && !is_typing;
            if leaves || action == Some(KeyAction::Cancel) {
                self.held = leaves.then_some(message).into_iter().collect();
                self.interrupted = true;
                return Err(Interrupted);
            }
            self.held.push_back(message);
        }
        while slow && self.current.is_some() && self.held.front() == self.current.as_ref() {
            self.held.pop_front();
        }
        Ok(())
    }
}

impl<B: Backend> Supervisor for Busy<'_, B> {
    fn poll(&mut self, engine: &dyn Engine, end: Time) -> Result<(), Interrupted> {
        let frame_is_due = self.last_frame.elapsed() >= FRAME_INTERVAL;
        self.inbox.sort_arrivals(frame_is_due, self.view.live.is_some())?;
        if frame_is_due && std::sync::Arc::ptr_eq(engine.program(), &self.setup.launch.program) {
            let facts = &ReplayFacts::in_passing(engine);
            let scene = Scene {
                engine,
                setup: self.setup,
                branch: self.branch,
                status: Status::Running,
                end,
                findings: &[],
                facts,
                busy: true,
            };
            self.view.follow(&scene);
            // A terminal that cannot be drawn on is reported by the next ordinary frame.
            let _ = self.terminal.draw(|frame| self.view.draw(frame, &scene));
            self.last_frame = Instant::now();
        }
        Ok(())
    }

    fn found(&mut self, finding: &Finding, program: &Program) {
        self.view.output.replies.push(describe::finding(finding, program));
    }
}
