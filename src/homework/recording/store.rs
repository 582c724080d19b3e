//! From a debugger to the stored form.

use std::path::Path;

use super::v1;
use crate::debugger::{Debugger, Launch, Location, Stop, Trigger};
use crate::machine::{Action, Architecture, Blocked, Place, Time};
use crate::timeline::{Branch, Edit, InputPiece};

pub fn store(debugger: &Debugger) -> v1::Recording {
    let setup = debugger.setup();
    let Launch { program, preparation, .. } = &*setup.launch;
    let (recipe, mut timelines) = (&program.recipe, Vec::new());
    let mut moment = |branch: &Branch, Time(time)| {
        let stored = timeline(branch, &setup.launch);
        let index = timelines.iter().position(|known| *known == stored).unwrap_or(timelines.len());
        timelines.extend((index == timelines.len()).then_some(stored));
        v1::Moment { timeline: index, time }
    };
    let present = moment(debugger.timeline().branch(), debugger.now());
    let marks = setup
        .marks
        .iter()
        .map(|mark| v1::Mark { name: mark.name.clone(), at: moment(&mark.branch, mark.time) })
        .collect();
    v1::Recording {
        isa: program.architecture.name.into(),
        main: path(&recipe.main),
        machine_code: !program.has_source(),
        files: recipe
            .files
            .0
            .iter()
            .map(|(name, bytes)| v1::File { path: path(name), content: content(bytes) })
            .collect(),
        options: v1::Options {
            memory: recipe.options.memory_words,
            big_stack: recipe.options.big_stack,
            include_folders: recipe.options.include_folders.iter().map(path).collect(),
            warn_octal_off: recipe.options.allow_octal,
            warn_return_off: recipe.options.allow_wrong_return,
        },
        start: v1::Start {
            set: preparation.assignments.clone(),
            call: preparation.call.clone(),
            input: preparation.input.clone(),
        },
        timelines,
        present,
        marks,
        stops: setup.stops.iter().map(|each| stop(each)).collect(),
        last_stop: setup.last_stop.0,
        displays: setup
            .displays
            .iter()
            .map(|display| v1::Display { number: display.number.0, expression: display.expr.text().into() })
            .collect(),
        last_display: setup.last_display.0,
    }
}

/// With forward slashes, which every system reads.
fn path(path: impl AsRef<Path>) -> String {
    path.as_ref().to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

fn content(bytes: &[u8]) -> v1::Content {
    match std::str::from_utf8(bytes).ok().filter(|text| !text.contains('\0')) {
        Some(text) => v1::Content::Text(text.into()),
        None => v1::Content::Hex(bytes.iter().map(|byte| format!("{byte:02x}")).collect()),
    }
}

fn timeline(branch: &Branch, launch: &Launch) -> v1::Timeline {
    let typed =
        |piece: &InputPiece| if let InputPiece::Text(text) = piece { Some(text.clone()) } else { None };
    v1::Timeline {
        edits: branch
            .edits
            .iter()
            .skip(launch.origin.edits.len())
            .map(|each| edit(each, launch.program.architecture))
            .collect(),
        input: branch.input.iter().skip(launch.origin.input.len()).map(typed).collect(),
        end: branch.end.0,
        blocked: branch.blocked.as_ref().map(|blocked| match blocked {
            Blocked::Fault(fault) => v1::Blocked::Fault(fault.kind, fault.message.clone()),
            Blocked::NeedsInput => v1::Blocked::Input,
            Blocked::Forever => v1::Blocked::Forever,
        }),
        cycle: branch.cycle.as_ref().map(|cycle| v1::Cycle {
            proven_at: cycle.proven_at.0,
            period: cycle.period,
            addresses: cycle.addresses.iter().map(|address| address.0).collect(),
        }),
    }
}

fn edit(edit: &Edit, architecture: &Architecture) -> v1::Edit {
    let place = |place| match place {
        Place::Register(register) => v1::Place::Register(architecture.register_name(register)),
        Place::Cell(address) => v1::Place::Cell(address.0),
        Place::Slot(slot) => v1::Place::Slot(slot),
    };
    v1::Edit {
        time: edit.time.0,
        action: match &edit.action {
            Action::Set(target, value) => v1::Action::Set(place(*target), *value),
            Action::Jump(address) => v1::Action::Goto(address.0),
            Action::Execute(text) => v1::Action::Execute(text.clone()),
            Action::Call(address) => v1::Action::Call(address.0),
        },
        writes: edit
            .writes
            .iter()
            .map(|write| v1::Write { place: place(write.place), old: write.old, new: write.new })
            .collect(),
    }
}

fn stop(stop: &Stop) -> v1::Stop {
    let trigger = match &stop.trigger {
        Trigger::At { location, condition, .. } => v1::Trigger::Break {
            location: match location.clone() {
                Location::Line { file, line } => v1::Location::Line { file: file.map(path), line },
                Location::Label(name) => v1::Location::Label(name),
                Location::Address(address) => v1::Location::Address(address.0),
                Location::Operation(name) => v1::Location::Operation(name),
            },
            condition: condition.as_ref().map(|expr| expr.text().into()),
        },
        Trigger::TurnsTrue(expr) => v1::Trigger::BreakIf(expr.text().into()),
        Trigger::Changes(expr) => v1::Trigger::Watch(expr.text().into()),
        Trigger::Read { name, .. } => v1::Trigger::Rwatch(name.clone()),
    };
    v1::Stop { number: stop.number.0, enabled: stop.enabled, temporary: stop.temporary, trigger }
}
