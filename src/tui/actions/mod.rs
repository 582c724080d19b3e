//! What keys and the mouse do. Whatever changes the debugger is a command.

mod live;
mod mouse;
mod selection;
mod typing;

use crossterm::event::{Event, KeyEventKind};
use ratatui::backend::Backend;

use super::app::{App, Leave, SPEEDS};
use super::keys::{self, KeyAction};
use super::layout::PaneId;
use super::panes::Pane;
use super::popup::Popup;
use super::prompt::{Prompt, PromptKind};
use super::scene::Scene;
use super::view::View;
use crate::command::{CommandError, Reply};
use crate::machine::{Frame, Time};

/// How many presses of `]` cross the whole timeline.
const SCRUB_NOTCHES: u64 = 40;
/// How many operations back `y` follows a value.
const WHY_DEPTH: usize = 4;

impl<B: Backend> App<B> {
    pub fn handle_event(&mut self, event: Event) {
        match event {
            Event::Key(key) if key.kind == KeyEventKind::Release => {}
            Event::Key(key) if self.view.live.is_some() => {
                self.view.live.into_iter().for_each(|port| self.type_live(port, key))
            }
            Event::Mouse(_) if self.view.live.is_some() => {}
            Event::Key(key) if self.view.prompt.is_some() => self.type_key(key),
            Event::Key(key) => keys::action(key).into_iter().for_each(|action| self.act(action)),
            Event::Mouse(mouse) if self.view.prompt.is_none() => self.use_mouse(mouse),
            Event::Paste(text) => self.paste(&text),
            _ => {}
        }
    }

    fn with_scene<T>(&mut self, work: impl FnOnce(&mut View, &Scene) -> T) -> T {
        self.catch_up();
        work(&mut self.view, &Scene::of(&self.session.debugger, &self.facts))
    }

    fn complain(&mut self, result: Result<(), CommandError>) -> bool {
        self.view.output.replies = result.err().map(|error| error.reply().lines).unwrap_or_default();
        self.view.output.replies.is_empty()
    }

    fn act(&mut self, action: KeyAction) {
        let was_playing = self.view.playing.is_some();
        if !matches!(
            action,
            KeyAction::Speed(_) | KeyAction::Focus(_) | KeyAction::CycleFocus(_) | KeyAction::Zoom
        ) {
            (self.view.playing, self.gesture) = (None, None);
        }
        if self.act_in_popup(action) {
            return;
        }
        let focus = self.view.focus;
        match action {
            KeyAction::Command(command) => drop(self.run_command(command)),
            KeyAction::Sideways(step) => {
                if focus != PaneId::Output
                    || !self.with_scene(|view, scene| view.output.select_beside(step, scene))
                {
                    self.run_command(if step < 0 { "back" } else { "step" });
                }
            }
            KeyAction::Resume => {
                let line = self
                    .line_before_reload
                    .as_ref()
                    .map(|line| line.as_argument(self.session.debugger.program()));
                self.run_script(line.map(|line| format!("seek >{line}")).as_slice());
            }
            KeyAction::Scroll(step) => self.view.source.scroll_sideways(step),
            KeyAction::NextMatch if !self.last_search.is_empty() => {
                self.search(self.last_search.clone());
            }
            KeyAction::Type => self.go_live(),
            KeyAction::Scrub(notches) => {
                let (now, end) = (self.session.debugger.now(), self.session.debugger.timeline().branch().end);
                let notch = end.0.div_ceil(SCRUB_NOTCHES);
                self.scrub_to(if notches < 0 { now.earlier_by(notch) } else { end.min(now + notch) });
            }
            KeyAction::Play if was_playing => {}
            KeyAction::Play => {
                (self.view.playing, self.gesture) =
                    (Some(SPEEDS[self.speed]), Some(self.session.debugger.undo_depth()));
                self.play_one_step();
            }
            KeyAction::Speed(change) => {
                self.speed = self.speed.saturating_add_signed(change).min(SPEEDS.len() - 1);
                self.view.playing = self.view.playing.map(|_| SPEEDS[self.speed]);
            }
            KeyAction::CycleFocus(step) => {
                let panes: Vec<PaneId> = PaneId::ALL.into_iter().filter(|&pane| self.has(pane)).collect();
                let index = panes.iter().position(|&pane| pane == focus).unwrap_or(0) + panes.len();
                self.focus(panes[index.saturating_add_signed(step) % panes.len()]);
            }
            KeyAction::Focus(pane) => self.focus(pane),
            KeyAction::Zoom => self.view.zoomed = !self.view.zoomed,
            KeyAction::Disassembly => self.with_scene(|view, scene| view.source.toggle_disassembly(scene)),
            KeyAction::Move(rows) => self.move_in(focus, rows),
            KeyAction::Page(pages) => {
                let rows = pages * self.view.pane(focus).page() as isize;
                self.move_in(focus, rows);
            }
            KeyAction::Search | KeyAction::NextMatch => {
                self.view.prompt =
                    Some(Prompt::new(PromptKind::Search, "search for ", self.last_search.clone()))
            }
            KeyAction::GoTo => {
                self.view.prompt = Some(Prompt::new(
                    PromptKind::GoTo,
                    if focus == PaneId::Memory { "go to address " } else { "go to line or label " },
                    "",
                ))
            }
            KeyAction::Prompt => self.view.prompt = Some(Prompt::for_any_command()),
            KeyAction::Evaluate => self.view.prompt = Some(Prompt::for_command("print ", "")),
            KeyAction::LastAnswer => self.view.popup = self.last_answer.take(),
            KeyAction::Help => self.view.popup = Some(Popup::help(self.view.areas.frame.width)),
            KeyAction::Cancel => {
                (self.view.zoomed, self.view.changed_file) = (false, None);
                self.view.output.replies.clear();
                self.view.memory.follow_writes();
                self.view.source.marked.clear();
            }
            KeyAction::Suspend => self.leave = Some(Leave::Suspend),
            KeyAction::Quit => self.leave = Some(Leave::Quit),
            _ => {
                let selection = self.with_scene(|view, scene| view.pane(focus).selection(scene));
                self.act_on(selection, action);
            }
        }
    }

    /// Whether the popup has dealt with it. Any other key closes the popup and then does its work.
    fn act_in_popup(&mut self, action: KeyAction) -> bool {
        let Some(popup) = &mut self.view.popup else { return false };
        match (action, popup.destination()) {
            (KeyAction::Move(rows), _) => popup.move_by(rows),
            (KeyAction::Sideways(..0), _) if popup.is_tree() => popup.close(),
            (KeyAction::Sideways(_), _) if popup.is_tree() => self.open_row(),
            (KeyAction::Page(pages), _) => popup.move_by(pages * popup.page() as isize),
            (KeyAction::Choose, Some(time)) => drop(self.run_command(&format!("seek {}", time.0))),
            _ => {
                let closes = action == KeyAction::Help && popup.is_help()
                    || matches!(
                        action,
                        KeyAction::Cancel | KeyAction::Choose | KeyAction::Quit | KeyAction::LastAnswer
                    );
                self.close_popup();
                return closes;
            }
        }
        true
    }

    fn open_row(&mut self) {
        let Some(mut popup) = self.view.popup.take() else { return };
        let mut answer = Some(Vec::new());
        if let Some(row) = popup.question() {
            answer = None;
            self.perform("why", |session, supervisor| {
                answer = Some(session.follow_up(&row, supervisor)?.lines);
                Ok(Reply::default())
            });
        }
        answer.into_iter().for_each(|answer| popup.open(answer));
        self.view.popup = Some(popup);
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

    /// Selecting a call shows its line and its frame.
    fn move_in(&mut self, pane: PaneId, rows: isize) {
        let call = self.with_scene(|view, scene| {
            if rows != 0 {
                view.pane(pane).move_by(rows, scene);
            }
            view.pane(pane).selection(scene).call
        });
        if let Some((level, frame)) = call {
            (self.session.frame_level, self.facts.frames.level) = (level, level);
            self.with_scene(|view, scene| {
                view.memory.follow_writes();
                view.memory.follow(scene);
                Some(frame.site)
                    .filter(|&site| site != Frame::OUTSIDE)
                    .inspect(|&site| view.source.show(site, scene));
            });
        }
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
}
