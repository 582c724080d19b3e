//! What keys and the mouse do. Whatever changes the debugger is a command.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use ratatui::backend::Backend;
use ratatui::layout::{Margin, Position};

use super::app::{App, Leave, SPEEDS};
use super::keys::{self, Action};
use super::layout::PaneId;
use super::panes::Selection;
use super::popup::Popup;
use super::prompt::{Prompt, Purpose};
use super::scene::Scene;
use super::timeline_bar;
use super::view::View;
use crate::command::Reply;
use crate::debugger::{Location, Trigger};
use crate::expr::Expr;
use crate::machine::{Address, Time};
use crate::shell::history;
use crate::timeline::InputPiece;

/// How many presses of `]` cross the whole timeline.
const SCRUB_NOTCHES: u64 = 40;
const WHEEL_ROWS: isize = 3;
/// How many operations back `y` follows a value.
const WHY_DEPTH: usize = 4;

/// What a key does with the selection.
enum Response {
    Run(String),
    Ask(Prompt),
}

impl<B: Backend> App<B> {
    pub fn handle_event(&mut self, event: Event) {
        match event {
            Event::Key(key) if key.kind == KeyEventKind::Release => {}
            Event::Key(key) if self.view.prompt.is_some() => self.type_key(key),
            Event::Key(key) => keys::action(key).into_iter().for_each(|action| self.act(action)),
            Event::Mouse(mouse) if self.view.prompt.is_none() => self.use_mouse(mouse),
            Event::Paste(text) => self.view.prompt.iter_mut().for_each(|prompt| prompt.paste(&text)),
            _ => {}
        }
    }

    fn with_scene<T>(&mut self, work: impl FnOnce(&mut View, &Scene) -> T) -> T {
        self.catch_up();
        work(&mut self.view, &Scene::of(&self.session.debugger, &self.glimpses))
    }

    fn complain(&mut self, result: Result<(), String>) {
        self.view.output.replies =
            result.err().map(|message| Reply::error(&message).lines).unwrap_or_default();
    }

    fn act(&mut self, action: Action) {
        let was_playing = self.view.playing.is_some();
        if !matches!(action, Action::Speed(_) | Action::Focus(_) | Action::CycleFocus(_) | Action::Zoom) {
            (self.view.playing, self.gesture) = (None, None);
        }
        if self.act_in_popup(action) {
            return;
        }
        let focus = self.view.focus;
        match action {
            Action::Command(command) => drop(self.run_command(command)),
            Action::Scrub(notches) => {
                let (now, end) = (self.session.debugger.now(), self.session.debugger.timeline().branch().end);
                let notch = end.0.div_ceil(SCRUB_NOTCHES);
                self.scrub_to(if notches < 0 { now.earlier_by(notch) } else { end.min(now + notch) });
            }
            Action::Play if was_playing => {}
            Action::Play => {
                (self.view.playing, self.gesture) =
                    (Some(SPEEDS[self.speed]), Some(self.session.debugger.undo_depth()));
                self.play_one_step();
            }
            Action::Speed(change) => {
                self.speed = self.speed.saturating_add_signed(change).min(SPEEDS.len() - 1);
                self.view.playing = self.view.playing.map(|_| SPEEDS[self.speed]);
            }
            Action::CycleFocus(step) => {
                let panes: Vec<PaneId> = PaneId::ALL.into_iter().filter(|&pane| self.has(pane)).collect();
                let index = panes.iter().position(|&pane| pane == focus).unwrap_or(0) + panes.len();
                self.focus(panes[index.saturating_add_signed(step) % panes.len()]);
            }
            Action::Focus(pane) => self.focus(pane),
            Action::Zoom => self.view.zoomed = !self.view.zoomed,
            Action::Disassembly => self.with_scene(|view, scene| view.source.toggle_disassembly(scene)),
            Action::Move(rows) => self.move_in(focus, rows),
            Action::Page(pages) => {
                let rows = pages * self.view.pane(focus).page() as isize;
                self.move_in(focus, rows);
            }
            Action::Search => {
                self.view.prompt = Some(Prompt::new(Purpose::Search, "search for ", self.last_search.clone()))
            }
            Action::GoTo => {
                self.view.prompt = Some(Prompt::new(
                    Purpose::GoTo,
                    if focus == PaneId::Memory { "go to address " } else { "go to line or label " },
                    "",
                ))
            }
            Action::Prompt => self.view.prompt = Some(Prompt::new(Purpose::Command(String::new()), ":", "")),
            Action::Evaluate => self.view.prompt = Some(Prompt::for_command("print ", "")),
            Action::LastAnswer => self.view.popup = self.last_answer.take(),
            Action::Help => self.view.popup = Some(Popup::help(self.view.areas.frame.width)),
            Action::Cancel => {
                (self.view.zoomed, self.view.changed_file) = (false, None);
                self.view.output.replies.clear();
                self.view.memory.follow_writes();
            }
            Action::Suspend => self.leave = Some(Leave::Suspend),
            Action::Quit => self.leave = Some(Leave::Quit),
            _ => {
                let selection = self.with_scene(|view, scene| view.pane(focus).selection(scene));
                self.act_on(selection, action);
            }
        }
    }

    /// Whether the popup has dealt with it. Any other key closes the popup and then does its work.
    fn act_in_popup(&mut self, action: Action) -> bool {
        let Some(popup) = &mut self.view.popup else { return false };
        match (action, popup.destination()) {
            (Action::Move(rows), _) => popup.move_by(rows),
            (Action::Page(pages), _) => popup.move_by(pages * popup.page() as isize),
            (Action::Choose, Some(time)) => drop(self.run_command(&format!("seek {}", time.0))),
            _ => {
                let closes = action == Action::Help && popup.is_help()
                    || matches!(action, Action::Cancel | Action::Choose | Action::Quit | Action::LastAnswer);
                self.close_popup();
                return closes;
            }
        }
        true
    }

    fn act_on(&mut self, selection: Selection, action: Action) {
        use Response::{Ask, Run};
        let debugger = &self.session.debugger;
        let suspect =
            self.glimpses.suspect.map(|place| debugger.engine().place_name(place)).unwrap_or_default();
        let stop = selection.stop.and_then(|number| debugger.setup().stop(number));
        let ask = |start: &str| Ask(Prompt::for_command(start, suspect.clone()));
        let command = match (action, &selection.value, &selection.code) {
            (Action::Why, Some(value), _) => Run(format!("why {value} {WHY_DEPTH}")),
            (Action::Why, None, _) => ask("why "),
            (Action::History, Some(value), _) => Run(format!("history {value}")),
            (Action::History, None, _) => ask("history "),
            (Action::Watch, Some(value), _) if self.view.focus != PaneId::Watches => {
                Run(self.toggle_watch(value))
            }
            (Action::Watch, ..) => ask("watch "),
            (Action::Edit | Action::Choose, Some(value), _) => {
                Ask(Prompt::for_command(format!("{value} = "), ""))
            }
            (Action::Edit, None, _) => {
                Ask(Prompt::new(Purpose::Command("assign ".into()), "edit, as in PLACE = VALUE: ", ""))
            }
            (Action::Remove, ..) => match (selection.stop, selection.display, &selection.code) {
                (Some(number), ..) => Run(format!("delete {number}")),
                (_, Some(number), _) => Run(format!("undisplay {number}")),
                (_, _, Some(location)) => Run(format!("clear {}", location.as_argument())),
                _ => return,
            },
            (Action::Breakpoint, _, Some(location)) => Run(self.toggle_breakpoint(location)),
            (Action::Breakpoint, ..) => match stop {
                Some(stop) => {
                    Run(format!("{} {}", if stop.enabled { "disable" } else { "enable" }, stop.number))
                }
                None => {
                    Run(self.toggle_breakpoint(&Location::at(debugger.engine().pc(), debugger.program())))
                }
            },
            (Action::ConditionalBreakpoint, _, Some(location)) => {
                Ask(Prompt::for_command(format!("break {} if ", location.as_argument()), ""))
            }
            (Action::ConditionalBreakpoint, ..) => Ask(Prompt::for_command("break if ", "")),
            (Action::Choose, _, Some(location)) => Run(match selection.call {
                Some((level, _)) => format!("reverse-finish {}", level + 1),
                None => format!("until {}", location.as_argument()),
            }),
            _ => return,
        };
        match command {
            Run(command) => drop(self.run_command(&command)),
            Ask(prompt) => self.view.prompt = Some(prompt),
        }
    }

    fn toggle_breakpoint(&self, location: &Location) -> String {
        let (debugger, argument) = (&self.session.debugger, location.as_argument());
        let addresses = Location::parse(&argument, debugger.engine())
            .and_then(|location| location.addresses(debugger.program()))
            .unwrap_or_default();
        let exists = debugger
            .setup()
            .stops
            .iter()
            .any(|stop| addresses.iter().any(|&address| stop.trigger.is_at(address)));
        format!("{} {argument}", if exists { "clear" } else { "break" })
    }

    fn toggle_watch(&self, value: &str) -> String {
        let existing = self
            .session
            .debugger
            .setup()
            .stops
            .iter()
            .find(|stop| matches!(&stop.trigger, Trigger::Changes(expr) if expr.text() == value));
        existing.map_or_else(|| format!("watch {value}"), |stop| format!("delete {}", stop.number))
    }

    fn has(&self, pane: PaneId) -> bool {
        pane != PaneId::Calls || self.session.debugger.program().architecture.has_calls
    }

    fn focus(&mut self, pane: PaneId) {
        if self.has(pane) {
            self.view.focus = pane;
            self.move_in(pane, 0);
        }
    }

    /// Selecting a call shows its line.
    fn move_in(&mut self, pane: PaneId, rows: isize) {
        self.with_scene(|view, scene| {
            if rows != 0 {
                view.pane(pane).move_by(rows, scene);
            }
            view.pane(pane)
                .selection(scene)
                .call
                .into_iter()
                .for_each(|(_, site)| view.source.show(site, scene));
        });
    }

    /// Lands between two source operations.
    fn scrub_to(&mut self, time: Time) {
        let (from, outer_gesture) = (self.session.debugger.now(), self.gesture);
        self.gesture = outer_gesture.or(Some(self.session.debugger.undo_depth()));
        self.run_command(&format!("seek {}", time.0));
        if !self.session.debugger.engine().at_boundary()
            && time < self.session.debugger.timeline().branch().end
        {
            self.run_command(if time < from { "back" } else { "step" });
        }
        self.gesture = outer_gesture;
    }

    fn type_key(&mut self, key: KeyEvent) {
        let Some(mut prompt) = self.view.prompt.take() else { return };
        let text = prompt.text().to_owned();
        match (keys::code(key), prompt.purpose.clone()) {
            _ if keys::action(key) == Some(Action::Cancel) => {}
            (KeyCode::Enter, Purpose::ProgramInput) => self.answer(InputPiece::Text(text + "\n")),
            (keys::CTRL_D, Purpose::ProgramInput) => self.answer(InputPiece::End),
            (KeyCode::Enter, _) if text.trim().is_empty() => {}
            (KeyCode::Enter, Purpose::Command(start)) => {
                let is_bare_why =
                    start == "why " && Expr::parse(&text, self.session.debugger.program()).is_ok();
                let command = if is_bare_why { format!("{start}{text} {WHY_DEPTH}") } else { start + &text };
                history::remember(&mut self.history, &command);
                self.run_command(&command);
            }
            (KeyCode::Enter, Purpose::Search) => {
                let found = self.with_scene(|view, scene| view.source.search(&text, scene));
                (self.last_search, self.view.focus) = (text, PaneId::Source);
                self.complain(found);
            }
            (KeyCode::Enter, Purpose::GoTo) => {
                let found = self.with_scene(|view, scene| go_to(text.trim(), view, scene));
                self.complain(found);
            }
            _ => {
                self.leave = (keys::action(key) == Some(Action::Suspend)).then_some(Leave::Suspend);
                prompt.edit(key, &self.history, self.session.debugger.setup());
                self.view.prompt = Some(prompt);
            }
        }
    }

    fn answer(&mut self, piece: InputPiece) {
        self.perform("input", |session, supervisor| session.answer(piece, supervisor));
    }

    fn use_mouse(&mut self, mouse: MouseEvent) {
        let (at, timeline) = (Position::new(mouse.column, mouse.row), self.view.areas.timeline);
        let pane = self.view.areas.panes.iter().rev().find(|(_, area)| area.contains(at)).copied();
        let time = timeline_bar::time_at(at.x, timeline, self.session.debugger.timeline().branch().end);
        let wheel = if mouse.kind == MouseEventKind::ScrollUp { -WHEEL_ROWS } else { WHEEL_ROWS };
        match (mouse.kind, &mut self.view.popup, pane) {
            (MouseEventKind::ScrollUp | MouseEventKind::ScrollDown, Some(popup), _) => popup.move_by(wheel),
            (MouseEventKind::ScrollUp | MouseEventKind::ScrollDown, None, Some((pane, _))) => {
                self.move_in(pane, wheel)
            }
            (MouseEventKind::Down(MouseButton::Left), Some(popup), _) if !popup.contains(at) => {
                self.close_popup()
            }
            (MouseEventKind::Down(MouseButton::Left), Some(popup), _) => popup.click(at),
            (MouseEventKind::Down(MouseButton::Left), None, _) if timeline.contains(at) => {
                (self.view.playing, self.gesture) = (None, Some(self.session.debugger.undo_depth()));
                self.scrub_to(time);
            }
            (MouseEventKind::Down(MouseButton::Left), None, Some((pane, area))) => {
                let action = self.with_scene(|view, scene| {
                    area.inner(Margin::new(1, 1))
                        .contains(at)
                        .then(|| view.pane(pane).click(at, scene))
                        .flatten()
                });
                self.focus(pane);
                action.into_iter().for_each(|action| self.act(action));
            }
            (MouseEventKind::Drag(MouseButton::Left), None, _)
                if self.gesture.is_some() && self.view.playing.is_none() =>
            {
                self.scrub_to(time)
            }
            (MouseEventKind::Up(_), ..) if self.view.playing.is_none() => self.gesture = None,
            _ => {}
        }
    }
}

/// Shows an address in memory, or a line or a label in the source.
fn go_to(text: &str, view: &mut View, scene: &Scene) -> Result<(), String> {
    let (engine, program) = (scene.engine, scene.program());
    let in_code = || Location::parse(text, engine)?.addresses(program);
    let in_memory = || {
        let address = Expr::parse(text, program)?.value(engine)?;
        u32::try_from(address)
            .ok()
            .filter(|&cell| cell < program.image.memory_size)
            .map(Address)
            .ok_or(format!("there is no cell {address}"))
    };
    let wants_memory = view.focus == PaneId::Memory;
    view.focus = match (text.parse(), in_code(), in_memory()) {
        (Ok(line), ..) if !wants_memory => view.source.show_line(line, scene).map(|()| PaneId::Source)?,
        (_, Ok(addresses), _) if !wants_memory => {
            addresses.first().inspect(|&&address| view.source.show(address, scene));
            PaneId::Source
        }
        (_, _, Ok(address)) => {
            view.memory.show(address);
            PaneId::Memory
        }
        (_, Err(problem), _) if !wants_memory => return Err(problem),
        (_, _, Err(problem)) => return Err(problem),
    };
    Ok(())
}
