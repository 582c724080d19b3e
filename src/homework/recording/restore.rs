//! From the stored form to a debugger. Nothing in the file is trusted.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Damage, v1};
use crate::debugger::{Debugger, Display, Launch, Location, Mark, Number, Preparation, Setup, Stop, Trigger};
use crate::expr::Expr;
use crate::isa::{self, Form, Request};
use crate::machine::persistent::Log;
use crate::machine::{Action, Address, Architecture, Blocked, Engine, Options, Place, Program, Time, Write};

use crate::source::{Archive, Files, MAX_SOURCE_BYTES};
use crate::timeline::{Branch, Cycle, Edit, InputPiece, Settings, Supervisor};

pub fn restore(
    recording: &v1::Recording,
    settings: Settings,
    supervisor: &mut dyn Supervisor,
) -> Result<Debugger, Damage> {
    let (program, start) = (program(recording)?, &recording.start);
    let preparation =
        Preparation { assignments: start.set.clone(), call: start.call.clone(), input: start.input.clone() };
    let mut setup = Setup::new(Launch::new(Arc::clone(&program), preparation)?);
    let branches = branches(&recording.timelines, &setup.launch)?;
    let moment = |name: &str, at: &v1::Moment| {
        let branch = branches
            .get(at.timeline)
            .filter(|branch| at.time <= branch.end.0)
            .ok_or(Damage::OutOfRange("a moment"))?;
        Ok::<_, Damage>(Mark { name: name.to_owned(), time: Time(at.time), branch: branch.clone() })
    };
    for mark in &recording.marks {
        setup.marks.push_back(Arc::new(moment(&mark.name, &mark.at)?));
    }
    let engine = program.boot();
    for &v1::Stop { number, enabled, temporary, ref trigger } in &recording.stops {
        setup.stops.push_back(Arc::new(Stop {
            number: Number(number),
            enabled,
            temporary,
            trigger: self::trigger(trigger, &*engine)?,
        }));
    }
    for display in &recording.displays {
        setup.displays.push_back(Display {
            number: Number(display.number),
            expr: Expr::parse(&display.expression, &program)?,
        });
    }
    (setup.last_stop, setup.last_display) = (Number(recording.last_stop), Number(recording.last_display));
    let present = moment("", &recording.present)?;
    let mut debugger = Debugger::with_setup(setup, settings);
    // If the replay is interrupted, the user is at an earlier moment of the same timeline.
    let arrived = debugger.timeline_mut().switch(present.branch, present.time, supervisor);
    if arrived.is_ok() && debugger.now() != present.time {
        return Err(Damage::EndsEarly);
    }
    Ok(debugger)
}

fn program(recording: &v1::Recording) -> Result<Arc<Program>, Damage> {
    let isa = isa::by_name(&recording.isa)
        .ok_or_else(|| Damage::Unknown { kind: "machine", name: recording.isa.clone() })?;
    let file = |file: &v1::File| {
        Some((
            PathBuf::from(&file.path),
            bytes(&file.content).filter(|bytes| bytes.len() <= MAX_SOURCE_BYTES)?,
        ))
    };
    let files = Archive(recording.files.iter().map(file).collect::<Option<_>>().ok_or(Damage::File)?);
    let stored = &recording.options;
    if stored.memory.is_some_and(|words| !(1..=Options::MAX_MEMORY_WORDS).contains(&words)) {
        return Err(Damage::OutOfRange("its memory size"));
    }
    let options = Options {
        memory_words: stored.memory,
        big_stack: stored.big_stack,
        include_folders: stored.include_folders.iter().map(PathBuf::from).collect(),
        allow_octal: stored.warn_octal_off,
        allow_wrong_return: stored.warn_return_off,
        ..Options::default()
    };
    let (path, form) =
        (Path::new(&recording.main), if recording.machine_code { Form::MachineCode } else { Form::Source });
    let bytes = files.read(path).map_err(|_| Damage::File)?;
    isa::load(Request { path, bytes, isa: Some(isa), form, options: &options, files: &files })
        .map_err(|_| Damage::Program)
}

fn bytes(content: &v1::Content) -> Option<Arc<[u8]>> {
    match content {
        v1::Content::Text(text) => Some(text.as_bytes().into()),
        v1::Content::Hex(digits) => (0..digits.len())
            .step_by(2)
            .map(|at| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok())
            .collect(),
    }
}

/// Extends `origin` by `entries`. What an earlier log has in common with it is shared, so that the
/// two are known to be one history up to there.
fn shared_log<'a, S: PartialEq + 'a, T: 'a>(
    origin: &Log<T>,
    entries: &[S],
    earlier: impl Iterator<Item = (&'a [S], &'a Log<T>)>,
    convert: impl Fn(&S) -> Result<T, Damage>,
) -> Result<Log<T>, Damage> {
    let in_common = |(theirs, log): (&[S], &'a Log<T>)| {
        (theirs.iter().zip(entries).take_while(|(a, b)| a == b).count(), log)
    };
    let (common, mut log) = earlier
        .map(in_common)
        .max_by_key(|(common, _)| *common)
        .map_or((0, origin.clone()), |(common, log)| (common, log.clone()));
    log.keep_first(origin.len() + common);
    entries[common..].iter().try_for_each(|entry| convert(entry).map(|entry| log.push(entry)))?;
    Ok(log)
}

fn branches(timelines: &[v1::Timeline], launch: &Launch) -> Result<Vec<Branch>, Damage> {
    let mut branches: Vec<Branch> = Vec::new();
    for timeline in timelines {
        let in_order = timeline.edits.iter().map(|edit| edit.time).chain([timeline.end]).is_sorted();
        if !in_order || timeline.input.iter().rev().skip(1).any(Option::is_none) {
            return Err(Damage::OutOfOrder);
        }
        let earlier = || timelines.iter().zip(&branches);
        let edits = earlier().map(|(stored, branch)| (&stored.edits[..], &branch.edits));
        let inputs = earlier().map(|(stored, branch)| (&stored.input[..], &branch.input));
        let branch = Branch {
            edits: shared_log(&launch.origin.edits, &timeline.edits, edits, |stored| {
                edit(stored, launch.program.architecture)
            })?,
            input: shared_log(&launch.origin.input, &timeline.input, inputs, |typed| {
                Ok(typed.clone().map_or(InputPiece::End, InputPiece::Text))
            })?,
            end: Time(timeline.end),
            blocked: timeline.blocked.as_ref().map(|blocked| match blocked {
                v1::Blocked::Fault(kind, message) => *kind.because(message),
                v1::Blocked::Input => Blocked::NeedsInput,
                v1::Blocked::Forever => Blocked::Forever,
            }),
            cycle: timeline.cycle.as_ref().map(|cycle| {
                let addresses = cycle.addresses.iter().copied().map(Address).collect();
                Arc::new(Cycle { proven_at: Time(cycle.proven_at), period: cycle.period, addresses })
            }),
        };
        branches.push(branch);
    }
    Ok(branches)
}

fn edit(stored: &v1::Edit, architecture: &Architecture) -> Result<Edit, Damage> {
    let place = |place: &v1::Place| match place {
        v1::Place::Register(name) => {
            let register = architecture.register(name).or_else(|| Some(architecture.flag(name)?.register));
            register
                .map(Place::Register)
                .ok_or_else(|| Damage::Unknown { kind: "register", name: name.clone() })
        }
        v1::Place::Cell(address) => Ok(Place::Cell(Address(*address))),
        v1::Place::Slot(slot) => Ok(Place::Slot(*slot)),
    };
    let action = match &stored.action {
        v1::Action::Set(target, value) => match place(target)? {
            place if architecture.is_flag(place) && !(0..=1).contains(value) => {
                return Err(Damage::OutOfRange("a flag's value"));
            }
            target => Action::Set(target, *value),
        },
        v1::Action::Goto(address) => Action::Jump(Address(*address)),
        v1::Action::Execute(text) => Action::Execute(text.clone()),
        v1::Action::Call(address) => Action::Call(Address(*address)),
    };
    let write = |write: &v1::Write| match place(&write.place)? {
        Place::Slot(slot) if slot >= Options::MAX_MEMORY_WORDS => {
            Err(Damage::OutOfRange("a slot of the stack"))
        }
        place => Ok(Write { place, old: write.old, new: write.new }),
    };
    Ok(Edit {
        time: Time(stored.time),
        action,
        writes: stored.writes.iter().map(write).collect::<Result<_, _>>()?,
        before_start: false,
    })
}

fn trigger(stored: &v1::Trigger, engine: &dyn Engine) -> Result<Trigger, Damage> {
    let parse = |text: &String| Expr::parse(text, engine.program());
    match stored {
        v1::Trigger::Break { location, condition } => {
            let location = match location {
                v1::Location::Line { file, line } => Location::Line { file: file.clone(), line: *line },
                v1::Location::Label(name) => Location::Label(name.clone()),
                v1::Location::Address(address) => Location::Address(Address(*address)),
                v1::Location::Operation(name) => Location::Operation(name.clone()),
            };
            Ok(Trigger::at(location, condition.as_ref().map(parse).transpose()?, engine.program())?)
        }
        v1::Trigger::BreakIf(text) => Ok(Trigger::TurnsTrue(parse(text)?)),
        v1::Trigger::Watch(text) => Ok(Trigger::Changes(parse(text)?)),
        v1::Trigger::Rwatch(text) => Ok(Trigger::read(text, engine)?),
    }
}
