//! Keys while a prompt is open, and what comes of the line.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::backend::Backend;

use super::WHY_DEPTH;
use crate::command::{CommandError, Line, Tone};
use crate::debugger::Location;
use crate::expr::Expr;
use crate::machine::Address;
use crate::shell::history;
use crate::timeline::InputPiece;
use crate::tui::app::{App, Leave};
use crate::tui::keys::{self, KeyAction};
use crate::tui::layout::PaneId;
use crate::tui::prompt::{Prompt, PromptKind};
use crate::tui::scene::Scene;
use crate::tui::view::View;

impl<B: Backend> App<B> {
    pub(super) fn type_key(&mut self, key: KeyEvent) {
        let Some(mut prompt) = self.view.prompt.take() else { return };
        match (keys::code(key), &prompt.kind) {
            _ if keys::action(key) == Some(KeyAction::Cancel) => {}
            (KeyCode::Enter, _) => drop(self.enter(prompt)),
            (keys::CTRL_D, PromptKind::ProgramInput) => drop(self.answer(InputPiece::End)),
            _ => {
                self.leave = (keys::action(key) == Some(KeyAction::Suspend)).then_some(Leave::Suspend);
                prompt.edit(key, &self.history, self.session.debugger.setup());
                self.view.prompt = Some(prompt);
            }
        }
    }

    /// Takes pasted lines as if they were typed. When the prompt that was open is gone, the rest are more
    /// input if that is what it asked for, and else commands.
    pub(super) fn paste(&mut self, text: &str) {
        let is_input =
            self.view.prompt.as_ref().is_some_and(|prompt| prompt.kind == PromptKind::ProgramInput);
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        if let Some(port) = self.view.live {
            return self.give_live(port, InputPiece::Text(text));
        }
        // Input goes in one piece, so that the program does not run between its lines.
        let (lines, rest) = text.rsplit_once('\n').map_or((Vec::new(), &text[..]), |(whole, rest)| {
            (if is_input { vec![whole] } else { whole.split('\n').collect() }, rest)
        });
        self.in_turn(lines, |app, line| {
            let mut prompt = app.view.prompt.take().unwrap_or_else(Prompt::for_any_command);
            if prompt.kind == PromptKind::ProgramInput {
                return app.answer(InputPiece::Text(format!("{}{line}\n", prompt.text())));
            }
            prompt.paste(line);
            app.enter(prompt)
        });
        if !rest.is_empty() {
            let reopened =
                || if is_input { Prompt::for_command("input ", "") } else { Prompt::for_any_command() };
            self.view.prompt.get_or_insert_with(reopened).paste(rest);
        }
    }

    /// Returns whether the line was accepted.
    fn enter(&mut self, prompt: Prompt) -> bool {
        let text = prompt.text().to_owned();
        match prompt.kind {
            PromptKind::ProgramInput => self.answer(InputPiece::Text(text + "\n")),
            _ if text.trim().is_empty() => true,
            PromptKind::Command(start) => {
                let is_bare_why =
                    start == "why " && Expr::parse(&text, self.session.debugger.program()).is_ok();
                let command = if is_bare_why { format!("{start}{text} {WHY_DEPTH}") } else { start + &text };
                history::remember(&mut self.history, &command);
                self.run_command(&command)
            }
            PromptKind::Search => self.search(text),
            PromptKind::GoTo => {
                let found = self.with_scene(|view, scene| go_to(text.trim(), view, scene));
                self.complain(found)
            }
        }
    }

    pub(super) fn search(&mut self, text: String) -> bool {
        let found = self.with_scene(|view, scene| view.source.search(&text, scene));
        (self.last_search, self.view.focus) = (text, PaneId::Source);
        self.complain(found)
    }

    fn answer(&mut self, piece: InputPiece) -> bool {
        let typed = if let InputPiece::Text(text) = &piece { text.trim_end() } else { "(end of input)" };
        let echo = Line::new(Tone::Faint, format!("You typed: {}", typed.replace('\n', " ⏎ ")));
        let accepted = self.perform("input", |session, supervisor| session.answer(piece, supervisor));
        self.view.output.replies.insert(0, echo);
        accepted
    }
}

/// Shows an address in memory, or a line or a label in the source.
fn go_to(text: &str, view: &mut View, scene: &Scene) -> Result<(), CommandError> {
    let (engine, program) = (scene.engine, scene.program());
    let in_code = || Location::parse(text, view.source.shown_file(), engine)?.addresses(program);
    let in_memory = || {
        let address = Expr::parse(text, program)?.value(engine)?;
        u32::try_from(address)
            .ok()
            .filter(|&cell| cell < program.image.memory_size)
            .map(Address)
            .ok_or(CommandError::unknown("cell", &address.to_string(), ""))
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
        (_, Err(problem), _) if !wants_memory => return Err(problem.into()),
        (_, _, Err(problem)) => return Err(problem),
    };
    Ok(())
}
