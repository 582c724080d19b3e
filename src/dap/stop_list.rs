//! The editor's breakpoints, kept in step with the debugger's stops whichever side changes them.

use serde::Serialize;
use serde_json::json;

use super::adapter::Adapter;
use super::error::RequestError;
use super::protocol::{self, Source, Spot};
use crate::debugger::{Location, Number, Stop, Trigger};

/// The breakpoints that one request replaces.
#[derive(Clone, PartialEq, Eq)]
pub enum Set {
    /// Those of one source, by its identity.
    Lines(String),
    Functions,
    Instructions,
    Data,
}

/// What the editor wants to stop at.
#[derive(Clone, PartialEq)]
pub enum Target {
    /// The line counts from 1.
    Line(Source, usize),
    /// As `break` takes it.
    Location(String),
    /// An expression, and the commands that watch it.
    Data(String, &'static [&'static str]),
}

/// One breakpoint as the editor asked for it.
#[derive(Clone, PartialEq)]
pub struct Wish {
    pub target: Target,
    pub condition: Option<String>,
}

/// One breakpoint as the editor is told of it.
#[derive(Clone, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Breakpoint {
    id: usize,
    verified: bool,
    message: Option<String>,
    source: Option<Source>,
    line: Option<usize>,
    instruction_reference: Option<String>,
}

struct Entry {
    /// `None` for a stop from the console that the editor has no line to show on.
    set: Option<Set>,
    /// `None` for a stop from the console.
    wish: Option<Wish>,
    /// Empty if the wish could not be met.
    numbers: Vec<Number>,
    /// Whether the wish is to be tried on the next version of the program.
    awaits_reload: bool,
    told: Breakpoint,
}

/// Every breakpoint that the editor knows. They have numbers of their own, since not all have a stop.
#[derive(Default)]
pub struct StopList {
    entries: Vec<Entry>,
    last_id: usize,
}

impl StopList {
    pub fn id_of(&self, number: Number) -> Option<usize> {
        self.entries.iter().find(|entry| entry.numbers.contains(&number)).map(|entry| entry.told.id)
    }

    fn new_entry(&mut self, set: Option<Set>, wish: Option<Wish>, numbers: Vec<Number>) -> Entry {
        self.last_id += 1;
        let told = Breakpoint { id: self.last_id, ..Breakpoint::default() };
        Entry { set, wish, numbers, awaits_reload: false, told }
    }
}

impl Adapter {
    /// Replaces a set. Stops that are wished for again stay, with their numbers.
    pub fn replace_stops(&mut self, set: &Set, wishes: Vec<Wish>) -> Vec<Breakpoint> {
        let entries = std::mem::take(&mut self.stops.entries);
        let (mut old, others): (Vec<_>, _) =
            entries.into_iter().partition(|entry| entry.set.as_ref() == Some(set));
        self.stops.entries = others;
        self.as_one_command(|this| {
            let mut answers = Vec::new();
            for wish in wishes {
                let kept =
                    old.iter().position(|entry| this.meets(entry, &wish)).map(|index| old.remove(index));
                let entry = kept.unwrap_or_else(|| {
                    let mut entry = this.stops.new_entry(Some(set.clone()), Some(wish), Vec::new());
                    this.place(&mut entry);
                    entry
                });
                answers.push(entry.told.clone());
                this.stops.entries.push(entry);
            }
            old.iter().for_each(|entry| this.delete(&entry.numbers));
            answers
        })
    }

    fn meets(&self, entry: &Entry, wish: &Wish) -> bool {
        let is_same = match &wish.target {
            // The editor sends back the line that it was told, and is not told of a console's condition.
            Target::Line(source, line) => {
                entry.told.line.map(|told| self.client.conventions.line_from_one(told)) == Some(*line)
                    && entry.wish.as_ref().and_then(|old| old.condition.as_ref()) == wish.condition.as_ref()
                    && !self.documents.is_outdated(source)
            }
            _ => entry.wish.as_ref() == Some(wish),
        };
        is_same && entry.told.verified
    }

    fn delete(&mut self, numbers: &[Number]) {
        for number in numbers {
            // It can fail only if the stop is gone already.
            let _ = self.session.execute_aside(&format!("delete {number}"));
        }
    }

    fn place(&mut self, entry: &mut Entry) {
        let Some(wish) = &entry.wish else { return };
        self.delete(&std::mem::take(&mut entry.numbers));
        let placed = self.add_stops(wish, &mut entry.numbers);
        self.session.shown_file = None;
        entry.awaits_reload = placed.is_err()
            || matches!(&wish.target, Target::Line(source, _) if self.documents.is_outdated(source));
        entry.told = match placed {
            Ok(()) => self.account_of(entry).unwrap_or_default(),
            Err(error) => {
                self.delete(&std::mem::take(&mut entry.numbers));
                Breakpoint { id: entry.told.id, message: Some(error.to_string()), ..Breakpoint::default() }
            }
        };
    }

    fn add_stops(&mut self, wish: &Wish, numbers: &mut Vec<Number>) -> Result<(), RequestError> {
        if !self.is_debugging() {
            return Err(RequestError::NoDebug);
        }
        let (commands, subject): (&[&str], _) = match &wish.target {
            Target::Line(source, line) => {
                // A bare line is one of the file on show, which spares quoting the file's name.
                let (location, file) = self.documents.locate(source, *line)?;
                self.session.shown_file = file;
                let text = if let Location::Line { line, .. } = location {
                    line.to_string()
                } else {
                    location.to_string()
                };
                (&["break"], text)
            }
            Target::Location(text) => (&["break"], text.clone()),
            Target::Data(expression, commands) => (commands, expression.clone()),
        };
        // `break warning` is a switch, and makes no stop that the editor could take away again.
        let is_switch =
            subject.trim() == "warning" && self.engine().program().symbols.get("warning").is_none();
        if subject.trim().is_empty() || is_switch {
            return Err(RequestError::NoLocation);
        }
        let condition = wish.condition.as_ref().map(|text| format!(" if {text}")).unwrap_or_default();
        for command in commands {
            self.session.execute_aside(&format!("{command} {subject}{condition}"))?;
            numbers.push(self.session.debugger.setup().last_stop);
        }
        Ok(())
    }

    fn spot_of(&self, stop: &Stop) -> Option<Spot> {
        let is_everywhere = matches!(stop.trigger, Trigger::At { location: Location::Operation(_), .. });
        let address = stop.trigger.addresses().first().filter(|_| !is_everywhere)?;
        self.documents.spot(*address, &self.client.conventions)
    }

    /// How an entry's stop stands now, unless it is gone.
    fn account_of(&self, entry: &Entry) -> Option<Breakpoint> {
        let stop = entry.numbers.iter().find_map(|&number| self.session.debugger.setup().stop(number))?;
        let spot = self.spot_of(stop);
        let message = match (stop.enabled, entry.awaits_reload) {
            (false, _) => Some(format!("It is disabled; `enable {}` turns it on.", stop.number)),
            (_, true) => Some("The file has changed; restart to load it.".to_owned()),
            _ => None,
        };
        Some(Breakpoint {
            id: entry.told.id,
            verified: message.is_none(),
            message,
            line: spot.as_ref().map(|spot| spot.line),
            source: spot.map(|spot| spot.source),
            instruction_reference: stop.trigger.addresses().first().copied().map(protocol::code_reference),
        })
    }

    /// Tells the editor what commands have done to the stops.
    pub fn tell_of_stops(&mut self) {
        let is_reloaded = self.documents.follow(self.session.debugger.program());
        for mut entry in std::mem::take(&mut self.stops.entries) {
            let before = entry.told.clone();
            if is_reloaded && entry.awaits_reload {
                self.place(&mut entry);
            }
            match self.account_of(&entry) {
                Some(account) => entry.told = account,
                None if entry.numbers.is_empty() => {}
                None => {
                    self.tell_of_breakpoint("removed", &before);
                    continue;
                }
            }
            if entry.told != before {
                self.tell_of_breakpoint("changed", &entry.told);
            }
            self.stops.entries.push(entry);
        }
        let setup = std::sync::Arc::clone(self.session.debugger.setup());
        for stop in setup.stops.iter() {
            if self.stops.id_of(stop.number).is_none() {
                // The editor shows it among the file's own, and leaves it out of them when the user removes it.
                let set = self.spot_of(stop).map(|spot| Set::Lines(self.documents.identity(&spot.source)));
                let mut entry = self.stops.new_entry(set, None, vec![stop.number]);
                entry.told = self.account_of(&entry).unwrap_or_default();
                self.tell_of_breakpoint("new", &entry.told);
                self.stops.entries.push(entry);
            }
        }
    }

    fn tell_of_breakpoint(&mut self, reason: &str, breakpoint: &Breakpoint) {
        self.client.event("breakpoint", json!({ "reason": reason, "breakpoint": breakpoint }));
    }
}
