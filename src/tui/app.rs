//! The event loop: messages in, commands to the session, frames out.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use ratatui::Terminal;
use ratatui::backend::Backend;
use rustyline::history::FileHistory;

use super::Message;
use super::busy::{Background, Busy, Inbox};
use super::facts::{Baseline, ReplayFacts};
use super::keys::KeyAction;
use super::popup::Popup;
use super::prompt::{Prompt, PromptKind};
use super::remembered;
use super::scene::Scene;
use super::theme::Capabilities;
use super::view::View;
use super::watcher::{FileWatcher, changed_file};
use crate::command::{CommandError, Line, Reply, Role, Session, Tone, describe};
use crate::debugger::Location;
use crate::machine::Program;
use crate::shell::history;
use crate::timeline::{Status, Supervisor};

/// A longer answer gets a box of its own.
const MAX_INLINE_LINES: usize = 3;
/// How long a frame waits for what it shows of the calls. The rest is filled in afterwards.
const FILL_BEFORE_FRAME: Duration = Duration::from_millis(5);
/// While messages keep coming, a frame is still drawn this often.
const LONGEST_WITHOUT_FRAME: Duration = Duration::from_millis(30);
/// Steps a second.
pub const SPEEDS: [u32; 7] = [1, 2, 4, 8, 16, 32, 64];

/// Why the event loop ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leave {
    Quit,
    Suspend,
}

/// The session, the screen, and the queue of messages between them.
pub struct App<B: Backend> {
    pub session: Session,
    pub terminal: Terminal<B>,
    pub view: View,
    pub facts: ReplayFacts,
    pub watcher: Option<FileWatcher>,
    pub history: FileHistory,
    pub last_answer: Option<Popup>,
    pub last_search: String,
    /// An index into [`SPEEDS`].
    pub speed: usize,
    /// The undo depth at which a drag or a play began. All its moves are undone as one.
    pub gesture: Option<usize>,
    pub leave: Option<Leave>,
    /// The line that was next before the last reload.
    pub line_before_reload: Option<Location>,
    /// Whether stops and displays are kept for the next time that the file is opened.
    pub remembers: bool,
    pub next_beat: Instant,
    inbox: Inbox,
    is_filled_in: bool,
    /// Whether a command has run since the facts were taken, and what it moved away from.
    stale: Option<Option<Baseline>>,
}

impl<B: Backend> App<B> {
    pub fn new(
        session: Session,
        terminal: Terminal<B>,
        receiver: Receiver<Message>,
        style: Capabilities,
    ) -> Self {
        let (program, baseline) =
            (session.debugger.program(), Baseline::of(&session.debugger, std::iter::empty()));
        let mut view = View::new(program, style);
        view.output.replies = load_warnings(program);
        let inbox = Inbox { receiver, held: Default::default(), current: None, interrupted: false };
        let (facts, last_search) = Default::default();
        let (history, next_beat, stale) = (history::load(), Instant::now(), Some(Some(baseline)));
        Self {
            session,
            terminal,
            view,
            facts,
            watcher: None,
            history,
            last_answer: None,
            last_search,
            speed: 2,
            gesture: None,
            leave: None,
            line_before_reload: None,
            remembers: false,
            is_filled_in: false,
            inbox,
            next_beat,
            stale,
        }
    }

    pub fn run_script(&mut self, commands: &[String]) {
        self.in_turn(commands, |app, command| app.run_command(command));
    }

    /// Acts on lines until one is interrupted. The errors of earlier ones stay in view.
    pub fn in_turn<T>(
        &mut self,
        lines: impl IntoIterator<Item = T>,
        mut act: impl FnMut(&mut Self, T) -> bool,
    ) {
        let mut failures = Vec::new();
        for line in lines {
            if !act(self, line) {
                failures.extend(self.view.output.replies.drain(..).take(1));
            }
            if self.leave.is_some() || self.inbox.interrupted {
                break;
            }
        }
        self.view.output.replies.splice(0..0, failures);
    }

    pub fn run(&mut self) -> io::Result<Leave> {
        loop {
            if let Some(leave) = self.leave.take() {
                return Ok(leave);
            }
            self.draw()?;
            if !self.is_filled_in && !self.is_beating() && self.fill_in(None) {
                self.draw()?;
            }
            let mut next = self.wait();
            let drawn = Instant::now();
            while let Some(message) = next.take() {
                self.handle(message);
                if self.leave.is_none() && drawn.elapsed() < LONGEST_WITHOUT_FRAME {
                    next = self.inbox.held.pop_front().or_else(|| self.inbox.receiver.try_recv().ok());
                }
            }
        }
    }

    /// Whether the program moves on by itself.
    fn is_beating(&self) -> bool {
        self.view.playing.is_some()
            || self.view.live.is_some() && self.session.debugger.timeline().status() == Status::Running
    }

    /// Works out what the panes show of the calls, until a deadline or a message. Returns whether it is done.
    pub fn fill_in(&mut self, deadline: Option<Instant>) -> bool {
        let (levels, supervisor) =
            (self.view.calls.levels_on_show(), &mut Background { inbox: &mut self.inbox, deadline });
        self.is_filled_in = self.facts.frames.fill_in(&mut self.session.debugger, levels, supervisor).is_ok();
        self.is_filled_in
    }

    /// Sleeps until there is something to show. While playing, that may be the next step.
    fn wait(&mut self) -> Option<Message> {
        loop {
            let message = match (self.inbox.held.pop_front(), self.is_beating()) {
                (Some(held), _) => Ok(held),
                (None, false) => self.inbox.receiver.recv().map_err(|_| RecvTimeoutError::Disconnected),
                (None, true) => {
                    self.inbox.receiver.recv_timeout(self.next_beat.saturating_duration_since(Instant::now()))
                }
            };
            return match message {
                Ok(Message::Terminal(crossterm::event::Event::Mouse(mouse)))
                    if mouse.kind == crossterm::event::MouseEventKind::Moved =>
                {
                    continue;
                }
                Ok(message) => Some(message),
                Err(RecvTimeoutError::Disconnected) => Some(Message::Terminate),
                Err(RecvTimeoutError::Timeout) => {
                    if self.view.live.is_some() {
                        self.run_live()
                    } else {
                        self.play_one_step()
                    }
                    None
                }
            };
        }
    }

    pub fn handle(&mut self, message: Message) {
        self.inbox.current = Some(message.clone());
        match message {
            Message::Terminal(event) => self.handle_event(event),
            Message::FilesTouched => self.view.changed_file = changed_file(self.session.debugger.program()),
            Message::Suspend => self.leave = Some(Leave::Suspend),
            Message::Terminate => self.leave = Some(Leave::Quit),
        }
    }

    pub fn play_one_step(&mut self) {
        self.next_beat = Instant::now() + Duration::from_secs(1) / SPEEDS[self.speed];
        self.run_command("step");
        let (debugger, engine) = (&self.session.debugger, self.session.debugger.engine());
        let at_breakpoint =
            debugger.setup().stops.iter().any(|stop| stop.enabled && stop.trigger.fires_at(engine));
        if at_breakpoint || debugger.timeline().status() != Status::Running {
            (self.view.playing, self.gesture) = (None, None);
        }
    }

    /// Brings the facts and the panes up to date with the commands that have run.
    pub fn catch_up(&mut self) {
        if let Some(baseline) = self.stale.take() {
            self.facts.refresh(&mut self.session.debugger, baseline.as_ref());
            let is_new_level = std::mem::replace(&mut self.facts.frames.level, self.session.frame_level)
                != self.session.frame_level;
            if baseline.is_some() || is_new_level {
                self.view.follow(&Scene::of(&self.session.debugger, &self.facts));
            }
        }
    }

    pub fn draw(&mut self) -> io::Result<()> {
        let failed = |error: B::Error| io::Error::other(error.to_string());
        self.catch_up();
        self.fill_in(Some(Instant::now() + FILL_BEFORE_FRAME));
        let columns = self.terminal.size().map_err(failed)?.width.saturating_sub(2);
        self.facts.refresh_depths(&mut self.session.debugger, columns.into());
        let scene = Scene::of(&self.session.debugger, &self.facts);
        self.terminal.draw(|frame| self.view.draw(frame, &scene)).map(drop).map_err(failed)
    }

    /// Returns whether the command succeeded.
    pub fn run_command(&mut self, command: &str) -> bool {
        let succeeded = self.perform(command, |session, supervisor| session.execute(command, supervisor));
        // A program that polls takes single keys, and runs on after each.
        if self.session.wants_input()
            && self.session.command_of(command) == Some("continue")
            && self.session.debugger.program().architecture.polls
        {
            self.view.prompt = None;
            self.go_live();
        }
        succeeded
    }

    pub fn perform(
        &mut self,
        title: &str,
        work: impl FnOnce(&mut Session, &mut dyn Supervisor) -> Result<Reply, CommandError>,
    ) -> bool {
        let debugger = &self.session.debugger;
        let (baseline, setup, branch) = (
            Baseline::of(debugger, self.view.memory.cells_on_show()),
            Arc::clone(debugger.setup()),
            debugger.timeline().branch().clone(),
        );
        let line =
            Location::at(debugger.engine().visible_address(debugger.engine().pc()), debugger.program());
        self.close_popup();
        self.view.output.replies.clear();
        // Until the panes have caught up with a move, they show where it began.
        self.session.shown_file =
            self.view.source.shown_file().filter(|_| !matches!(self.stale, Some(Some(_))));
        self.inbox.interrupted = false;
        let started = Instant::now();
        let mut busy = Busy {
            terminal: &mut self.terminal,
            view: &mut self.view,
            inbox: &mut self.inbox,
            setup: &setup,
            branch: &branch,
            last_frame: started,
        };
        let result = work(&mut self.session, &mut busy);
        let drew_progress = busy.last_frame != started;
        if result.is_ok() {
            // The reply repeats what was told on the way.
            self.view.output.replies.clear();
        }
        self.gesture.inspect(|&depth| self.session.debugger.merge_undo_since(depth));

        let program = self.session.debugger.program();
        let is_new_program = !Arc::ptr_eq(program, &setup.launch.program);
        if is_new_program {
            (self.view, self.facts) = (View::new(program, self.view.style), ReplayFacts::default());
            self.view.output.replies = load_warnings(program);
            self.line_before_reload = line.carried_over(&setup.launch.program, program).ok();
            let key = super::keys::name(KeyAction::Resume);
            let offer = |line| Line::new(Tone::Faint, format!("{key} runs to {line} again."));
            self.view.output.replies.extend(self.line_before_reload.iter().map(offer));
            self.watcher.iter_mut().for_each(|watcher| watcher.watch(program));
        }
        if self.remembers && !Arc::ptr_eq(self.session.debugger.setup(), &setup) {
            remembered::save(self.session.debugger.setup());
        }
        let moved = is_new_program || drew_progress || !baseline.is_current(&self.session.debugger);
        self.stale = Some(moved.then_some(baseline).or(self.stale.take().flatten()));
        let succeeded = result.is_ok();
        self.show(title, result.unwrap_or_else(|error| error.reply()));
        if self.session.wants_input() && self.view.popup.is_none() && self.view.live.is_none() {
            self.view.prompt = Some(Prompt::new(PromptKind::ProgramInput, "> ", ""));
        }
        succeeded
    }

    pub fn show(&mut self, title: &str, reply: Reply) {
        self.leave = self.leave.or(reply.quit.then_some(Leave::Quit));
        let moved = reply.lines.iter().any(|line| line.role == Role::Context);
        let mut lines: Vec<Line> =
            reply.lines.into_iter().filter(|line| line.role == Role::Message).collect();
        let (status, engine) = (self.session.debugger.timeline().status(), self.session.debugger.engine());
        let declaration = describe::declaration(&status, engine);
        if moved && !declaration.is_empty() {
            lines.extend(describe::status(&status, engine).into_iter().chain(declaration));
            self.view.popup = Some(Popup::answer(title, lines));
            return;
        }
        let is_answer =
            !moved && (lines.len() > MAX_INLINE_LINES || lines.iter().any(|line| line.time.is_some()));
        if is_answer || !self.view.output.has_room_for(&lines) {
            self.view.popup = Some(Popup::answer(title, lines));
        } else {
            self.view.output.replies.extend(lines);
        }
    }

    pub fn close_popup(&mut self) {
        self.last_answer =
            self.view.popup.take().filter(|popup| !popup.is_help()).or(self.last_answer.take());
    }
}

fn load_warnings(program: &Program) -> Vec<Line> {
    let line = |warning: &crate::source::Diagnostic| {
        let place =
            warning.span.map(|span| format!(" {}", program.sources.describe(program.sources.position(span))));
        Line::new(Tone::Warning, "warning").plain(format!(
            "{}: {}",
            place.unwrap_or_default(),
            warning.summary()
        ))
    };
    describe::hardware(program).into_iter().chain(program.warnings.iter().take(50).map(line)).collect()
}
