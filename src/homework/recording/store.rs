//! From a debugger to the stored form.

use std::collections::HashMap;
use std::path::Path;

use super::v2;
use crate::debugger::{Debugger, Launch, Location, Mark, Stop, Trigger};
use crate::expr::Dialect;
use crate::machine::persistent::{Log, Stamp};
use crate::machine::{Action, Architecture, Blocked, Place, Register, Rules, Time};
use crate::timeline::{Branch, Edit, InputPiece};

pub fn store(debugger: &Debugger) -> v2::Recording {
    let setup = debugger.setup();
    let Launch { program, preparation, .. } = &*setup.launch;
    let recipe = &program.recipe;
    let mut timelines = Timelines::default();
    // Marks come first, since each usually goes on from the one before.
    let mark = |mark: &Mark| v2::Mark {
        name: mark.name.clone(),
        at: timelines.moment(&mark.branch, mark.time, &setup.launch),
    };
    let marks = setup.marks.iter().map(|mark| &**mark).map(mark).collect();
    let present = timelines.moment(debugger.timeline().branch(), debugger.now(), &setup.launch);
    v2::Recording {
        isa: program.architecture.name.into(),
        main: path(&recipe.main),
        machine_code: !program.has_source(),
        files: recipe
            .files
            .0
            .iter()
            .map(|(name, bytes)| v2::File { path: path(name), content: content(bytes) })
            .collect(),
        options: v2::Options {
            rules: if recipe.options.rules == Rules::First { 1 } else { 2 },
            include_folders: recipe.options.include_folders.iter().map(path).collect(),
            hardware: program.hardware.as_ref().map(|(file, _)| path(file)),
            extra_files: recipe.options.extra_files.iter().map(path).collect(),
            flags: recipe.options.flags.clone(),
        },
        start: v2::Start {
            set: preparation.assignments.clone(),
            from_spec: preparation.dialect == Dialect::Spec,
            call: preparation.call.clone(),
            input: preparation.input.clone(),
            keyboards: preparation
                .keyboards
                .iter()
                .map(|(port, keys)| (port.index() as u8, keys.clone()))
                .collect(),
        },
        timelines: timelines.stored,
        present,
        marks,
        stops: setup.stops.iter().map(|each| stop(each)).collect(),
        last_stop: setup.last_stop.0,
        displays: setup
            .displays
            .iter()
            .map(|display| v2::Display { number: display.number.0, expression: display.expr.text().into() })
            .collect(),
        last_display: setup.last_display.0,
    }
}

/// With forward slashes, which every system reads.
fn path(path: impl AsRef<Path>) -> String {
    path.as_ref().to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

fn content(bytes: &[u8]) -> v2::Content {
    match std::str::from_utf8(bytes).ok().filter(|text| !text.contains('\0')) {
        Some(text) => v2::Content::Text(text.into()),
        None => v2::Content::Hex(bytes.iter().map(|byte| format!("{byte:02x}")).collect()),
    }
}

/// The timelines stored so far, and for each entry of their logs the timeline that holds it.
#[derive(Default)]
struct Timelines {
    stored: Vec<v2::Timeline>,
    holders: HashMap<Stamp, usize>,
}

impl Timelines {
    fn moment(&mut self, branch: &Branch, Time(time): Time, launch: &Launch) -> v2::Moment {
        let timeline = self.timeline(branch, launch);
        self.stored.push(timeline);
        v2::Moment { timeline: self.stored.len() - 1, time }
    }

    /// The entries of a log after those of its `origin`.
    fn list<T, S>(&mut self, log: &Log<T>, origin: &Log<T>, convert: impl Fn(&T) -> S) -> v2::List<S> {
        let holder = |len: usize| self.holders.get(&log.stamp_of_first(len));
        let shared = (origin.len() + 1..=log.len())
            .rev()
            .find_map(|len| Some(v2::Shared { timeline: *holder(len)?, count: len - origin.len() }));
        let own = origin.len() + shared.map_or(0, |shared| shared.count)..log.len();
        self.holders.extend(own.clone().map(|index| (log.stamp_of_first(index + 1), self.stored.len())));
        v2::List { shared, own: own.filter_map(|index| log.get(index)).map(convert).collect() }
    }

    fn timeline(&mut self, branch: &Branch, launch: &Launch) -> v2::Timeline {
        v2::Timeline {
            edits: self
                .list(&branch.edits, &launch.origin.edits, |each| edit(each, &launch.program.architecture)),
            input: self.list(&branch.input, &launch.origin.input, typed),
            end: branch.end.0,
            blocked: branch.blocked.as_ref().map(|blocked| match blocked {
                Blocked::Fault(fault) => v2::Blocked::Fault(fault.kind, fault.message.clone()),
                Blocked::NeedsInput => v2::Blocked::Input,
                Blocked::Forever => v2::Blocked::Forever,
            }),
            cycle: branch.cycle.as_ref().map(|cycle| v2::Cycle {
                proven_at: cycle.proven_at.0,
                period: cycle.period,
                addresses: cycle.addresses.iter().map(|address| address.0).collect(),
            }),
        }
    }
}

fn typed(piece: &InputPiece) -> Option<String> {
    if let InputPiece::Text(text) = piece { Some(text.clone()) } else { None }
}

fn edit(edit: &Edit, architecture: &Architecture) -> v2::Edit {
    let place = |place| match place {
        Place::Register(register)
            if register.original().is_some()
                || register.0 > Register::FIRST_EXTRA.0 && architecture.info(register).is_none() =>
        {
            v2::Place::Register(register.0.to_string())
        }
        Place::Register(register) => v2::Place::Register(architecture.register_name(register)),
        Place::Cell(address) => v2::Place::Cell(address.0),
        Place::Slot(slot) => v2::Place::Slot(slot),
    };
    v2::Edit {
        time: edit.time.0,
        action: match &edit.action {
            Action::Set(target, value) => v2::Action::Set(place(*target), *value),
            Action::Jump(address) => v2::Action::Goto(address.0),
            Action::Execute(text) => v2::Action::Execute(text.clone()),
            Action::Call(address) => v2::Action::Call(address.0),
            // Only a launch makes this one, and it is made again on opening. Typing nothing has the same effect.
            Action::Start => v2::Action::Type(0, Some(String::new())),
            Action::Type(port, piece) => v2::Action::Type(port.index() as u8, typed(piece)),
        },
        writes: edit
            .writes
            .iter()
            .map(|write| v2::Write { place: place(write.place), old: write.old, new: write.new })
            .collect(),
    }
}

fn stop(stop: &Stop) -> v2::Stop {
    let trigger = match &stop.trigger {
        Trigger::At { location, condition, .. } => v2::Trigger::Break {
            location: match location.clone() {
                Location::Line { file, line } => v2::Location::Line { file: file.map(path), line },
                Location::Label(name) => v2::Location::Label(name),
                Location::Address(address) => v2::Location::Address(address.0),
                Location::Operation(name) => v2::Location::Operation(name),
            },
            condition: condition.as_ref().map(|expr| expr.text().into()),
        },
        Trigger::TurnsTrue(expr) => v2::Trigger::BreakIf(expr.text().into()),
        Trigger::Changes(expr) => v2::Trigger::Watch(expr.text().into()),
        Trigger::Read { name, .. } => v2::Trigger::Rwatch(name.clone()),
    };
    v2::Stop {
        number: stop.number.0,
        enabled: stop.enabled,
        temporary: stop.temporary,
        trigger,
        guard: stop.guard.as_ref().map(|guard| guard.text().into()),
        ignore: stop.ignore,
    }
}
