//! The keys that act on what is selected.

use ratatui::backend::Backend;

use super::WHY_DEPTH;
use crate::debugger::{Location, Trigger};
use crate::tui::app::App;
use crate::tui::facts::TimeLimit;
use crate::tui::keys::KeyAction;
use crate::tui::layout::PaneId;
use crate::tui::panes::Selection;
use crate::tui::prompt::{Prompt, PromptKind};

/// What a key does with the selection.
enum Response {
    Run(String),
    Ask(Prompt),
}

impl<B: Backend> App<B> {
    pub(super) fn act_on(&mut self, selection: Selection, action: KeyAction) {
        use Response::{Ask, Run};
        if let Some(command) = self.question_about(&selection, action) {
            self.run_command(&command);
            return;
        }
        if let (KeyAction::Choose, Some((_, frame))) = (action, selection.call) {
            self.gesture = Some(self.session.debugger.undo_depth());
            self.run_command(&format!("seek {}", frame.entered.0));
            self.run_command("back");
            return self.gesture = None;
        }
        let debugger = &self.session.debugger;
        let suspect = self.facts.suspect.map(|place| debugger.engine().place_name(place)).unwrap_or_default();
        let stop = selection.stop.and_then(|number| debugger.setup().stop(number));
        let ask = |start: &str| Ask(Prompt::for_command(start, suspect.clone()));
        let command = match (action, &selection.value, &selection.code) {
            (KeyAction::Why, Some(value), _) => Run(format!("why {value} {WHY_DEPTH}")),
            (KeyAction::Why, None, _) => {
                let (engine, warning) = (debugger.engine(), debugger.engine().core().warnings.last());
                let went_astray = warning
                    .is_some_and(|warning| warning.subject.is_some() && warning.time + 1 == engine.now());
                if went_astray || suspect.is_empty() {
                    Ask(Prompt::for_command("why ", "pc"))
                } else {
                    ask("why ")
                }
            }
            (KeyAction::History, Some(value), _) => Run(format!("history {value}")),
            (KeyAction::History, None, _) => ask("history "),
            (KeyAction::Watch, Some(value), _) if self.view.focus != PaneId::Watches => {
                Run(self.toggle_watch(value))
            }
            (KeyAction::Watch, ..) => ask("watch "),
            (KeyAction::Edit | KeyAction::Choose, Some(value), _) => {
                Ask(Prompt::for_command(format!("{value} = "), ""))
            }
            (KeyAction::Edit, None, _) => {
                Ask(Prompt::new(PromptKind::Command("assign ".into()), "edit, as in PLACE = VALUE: ", ""))
            }
            (KeyAction::Remove, ..) => match (selection.stop, selection.display, &selection.code) {
                (Some(number), ..) => Run(format!("delete {number}")),
                (_, Some(number), _) => Run(format!("undisplay {number}")),
                (_, _, Some(location)) => Run(format!("clear {}", location.as_argument(debugger.program()))),
                _ => return,
            },
            (KeyAction::Breakpoint, _, Some(location)) => Run(self.toggle_breakpoint(location)),
            (KeyAction::Breakpoint, ..) => match stop {
                Some(stop) => {
                    Run(format!("{} {}", if stop.enabled { "disable" } else { "enable" }, stop.number))
                }
                None => {
                    Run(self.toggle_breakpoint(&Location::at(debugger.engine().pc(), debugger.program())))
                }
            },
            (KeyAction::ConditionalBreakpoint, _, Some(location)) => Ask(Prompt::for_command(
                format!("break {} if ", location.as_argument(debugger.program())),
                "",
            )),
            (KeyAction::ConditionalBreakpoint, ..) => Ask(Prompt::for_command("break if ", "")),
            (KeyAction::Choose | KeyAction::Run(_), _, Some(location)) => {
                let way = if action == KeyAction::Run(-1) { '<' } else { '>' };
                Run(format!("seek {way}{}", location.as_argument(debugger.program())))
            }
            _ => return,
        };
        match command {
            Run(command) => drop(self.run_command(&command)),
            Ask(prompt) => self.view.prompt = Some(prompt),
        }
    }

    /// What a key asks of a printed character, or of a line that the user has picked.
    fn question_about(&mut self, selection: &Selection, action: KeyAction) -> Option<String> {
        let program = self.session.debugger.program().clone();
        let line = selection
            .code
            .as_ref()
            .filter(|line| selection.is_picked && matches!(line, Location::Line { .. }));
        match (action, selection.printed, line) {
            (KeyAction::Why, Some(byte), _) => Some(format!("why output {byte}")),
            (KeyAction::Choose, Some(byte), _) => Some(format!("seek output {byte}")),
            (KeyAction::History | KeyAction::Watch, Some(byte), _) => {
                let name = self.session.debugger.inquire(&mut TimeLimit::new(), |inquiry| {
                    Some(inquiry.printed(byte, 1).ok()??.1?.name)
                })?;
                Some(if action == KeyAction::Watch {
                    self.toggle_watch(&name)
                } else {
                    format!("history {name}")
                })
            }
            (KeyAction::Why, _, Some(line)) => Some(format!("why {}", line.as_argument(&program))),
            (KeyAction::History, _, Some(line)) => Some(format!("runs {}", line.as_argument(&program))),
            (KeyAction::Watch, _, Some(line)) => {
                let place = self.session.debugger.inquire(&mut TimeLimit::new(), |inquiry| {
                    let time = inquiry.last_run(&line.addresses(&program).ok()?).ok()??;
                    inquiry.trace(time, inquiry.now()).ok()?.result(&program)
                })?;
                Some(self.toggle_watch(&self.session.debugger.engine().place_name(place)))
            }
            _ => None,
        }
    }

    fn toggle_breakpoint(&self, location: &Location) -> String {
        let debugger = &self.session.debugger;
        let argument = location.as_argument(debugger.program());
        let addresses = Location::parse(&argument, None, debugger.engine())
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
}
