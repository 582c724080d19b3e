//! From the stored form to a debugger. Nothing in the file is trusted.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Damage, v2};
use crate::debugger::{Debugger, Display, Launch, Location, Mark, Number, Preparation, Setup, Stop, Trigger};
use crate::expr::{Dialect, Expr};
use crate::isa::{self, Flag, Form, Request};
use crate::machine::persistent::Log;
use crate::machine::{
    Action, Address, Architecture, Blocked, Engine, HardwareFile, MAX_CELLS, Options, Place, Port, Program,
    Register, Rules, Time, Write,
};

use crate::source::{Archive, Files, MAX_SOURCE_BYTES};
use crate::timeline::{Branch, Cycle, Edit, InputPiece, Settings, Supervisor};

pub fn restore(
    recording: &v2::Recording,
    settings: Settings,
    supervisor: &mut dyn Supervisor,
) -> Result<Debugger, Damage> {
    let (program, start) = (program(recording)?, &recording.start);
    let preparation = Preparation {
        assignments: start.set.clone(),
        dialect: if start.from_spec { Dialect::Spec } else { Dialect::Saved },
        call: start.call.clone(),
        input: start.input.clone(),
        keyboards: start
            .keyboards
            .iter()
            .map(|(port, keys)| (Port::wrapping((*port).into()), keys.clone()))
            .collect(),
    };
    let mut setup = Setup::new(Launch::new(Arc::clone(&program), preparation)?);
    let branches = branches(&recording.timelines, &setup.launch)?;
    let moment = |name: &str, at: &v2::Moment| {
        let branch = branches
            .get(at.timeline)
            .filter(|branch| at.time <= branch.end.0)
            .ok_or(Damage::OutOfRange("a moment"))?;
        Ok::<_, Damage>(Mark { name: name.to_owned(), time: Time(at.time), branch: branch.clone() })
    };
    for mark in &recording.marks {
        setup.marks.push(Arc::new(moment(&mark.name, &mark.at)?));
    }
    let engine = program.boot();
    for &v2::Stop { number, enabled, temporary, ref trigger, ref guard, ignore } in &recording.stops {
        let guard =
            guard.as_ref().map(|text| Expr::parse_as(Dialect::Saved, text, engine.program())).transpose()?;
        setup.stops.push(Arc::new(Stop {
            number: Number(number),
            enabled,
            temporary,
            guard,
            ignore,
            trigger: self::trigger(trigger, &*engine)?,
        }));
    }
    for display in &recording.displays {
        setup.displays.push(Display {
            number: Number(display.number),
            expr: Expr::parse_as(Dialect::Saved, &display.expression, &program)?,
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

fn program(recording: &v2::Recording) -> Result<Arc<Program>, Damage> {
    let isa = isa::by_name(&recording.isa)
        .ok_or_else(|| Damage::Unknown { kind: "machine", name: recording.isa.clone() })?;
    let file = |file: &v2::File| {
        Some((
            PathBuf::from(&file.path),
            bytes(&file.content).filter(|bytes| bytes.len() <= MAX_SOURCE_BYTES)?,
        ))
    };
    let files = Archive(recording.files.iter().map(file).collect::<Option<_>>().ok_or(Damage::File)?);
    let stored = &recording.options;
    let is_valid = |(name, values): (&String, &Vec<String>)| {
        Flag::all().any(|flag| flag.name == name && flag.accepts(values))
    };
    if !stored.flags.iter().all(is_valid) {
        return Err(Damage::OutOfRange("an option"));
    }
    let options = Options {
        include_folders: stored.include_folders.iter().map(PathBuf::from).collect(),
        hardware: stored
            .hardware
            .as_ref()
            .map_or(HardwareFile::None, |path| HardwareFile::Named(path.into())),
        extra_files: stored.extra_files.iter().map(PathBuf::from).collect(),
        for_hardware: false,
        flags: stored.flags.clone(),
        rules: if stored.rules == 1 { Rules::First } else { Rules::Second },
    };
    let (path, form) =
        (Path::new(&recording.main), if recording.machine_code { Form::MachineCode } else { Form::Source });
    let bytes = files.read(path).map_err(|_| Damage::File)?;
    isa::load(Request { path, bytes, isa: Some(isa), form, options: &options, files: &files })
        .map_err(|_| Damage::Program)
}

fn bytes(content: &v2::Content) -> Option<Arc<[u8]>> {
    match content {
        v2::Content::Text(text) => Some(text.as_bytes().into()),
        v2::Content::Hex(digits) => (0..digits.len())
            .step_by(2)
            .map(|at| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok())
            .collect(),
    }
}

/// Extends `origin` by a list. What it shares with an earlier log is that log's own, so that the two are
/// known to be one history up to there. `follows` says whether an entry may come after another.
fn log<'a, S, T: 'a>(
    list: &v2::List<S>,
    origin: &Log<T>,
    earlier: impl Fn(usize) -> Option<&'a Log<T>>,
    convert: impl Fn(&S) -> Result<T, Damage>,
    follows: impl Fn(&T, &T) -> bool,
) -> Result<Log<T>, Damage> {
    let mut log = origin.clone();
    if let Some(v2::Shared { timeline, count }) = list.shared {
        let len = origin.len().saturating_add(count);
        log = earlier(timeline).filter(|log| len <= log.len()).ok_or(Damage::OutOfOrder)?.clone();
        log.keep_first(len);
    }
    for stored in &list.own {
        let entry = convert(stored)?;
        if log.last().is_some_and(|last| !follows(&entry, last)) {
            return Err(Damage::OutOfOrder);
        }
        log.push(entry);
    }
    Ok(log)
}

fn branches(timelines: &[v2::Timeline], launch: &Launch) -> Result<Vec<Branch>, Damage> {
    let mut branches: Vec<Branch> = Vec::new();
    for timeline in timelines {
        let edits = log(
            &timeline.edits,
            &launch.origin.edits,
            |index| Some(&branches.get(index)?.edits),
            |stored| edit(stored, &launch.program.architecture),
            |edit, last| last.time <= edit.time,
        )?;
        let input = log(
            &timeline.input,
            &launch.origin.input,
            |index| Some(&branches.get(index)?.input),
            |typed| Ok(typed.clone().map_or(InputPiece::End, InputPiece::Text)),
            |_, last| *last != InputPiece::End,
        )?;
        if edits.last().is_some_and(|last| last.time.0 > timeline.end) {
            return Err(Damage::OutOfOrder);
        }
        let branch = Branch {
            edits,
            input,
            input_is_complete: launch.origin.input_is_complete,
            end: Time(timeline.end),
            blocked: timeline.blocked.as_ref().map(|blocked| match blocked {
                v2::Blocked::Fault(kind, message) => *kind.because(message),
                v2::Blocked::Input => Blocked::NeedsInput,
                v2::Blocked::Forever => Blocked::Forever,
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

fn edit(stored: &v2::Edit, architecture: &Architecture) -> Result<Edit, Damage> {
    let place = |place: &v2::Place| match place {
        v2::Place::Register(name) => {
            let register = architecture.register_or_flag(name);
            // Those in which an interrupt keeps things have only numbers.
            let register = register
                .or_else(|| name.parse().ok().map(Register).filter(|number| *number > Register::FIRST_EXTRA));
            register
                .map(Place::Register)
                .ok_or_else(|| Damage::Unknown { kind: "register", name: name.clone() })
        }
        v2::Place::Cell(address) => Ok(Place::Cell(Address(*address))),
        v2::Place::Slot(slot) => Ok(Place::Slot(*slot)),
    };
    let action = match &stored.action {
        v2::Action::Set(target, value) => match place(target)? {
            place if architecture.is_flag(place) && !(0..=1).contains(value) => {
                return Err(Damage::OutOfRange("a flag's value"));
            }
            target => Action::Set(target, *value),
        },
        v2::Action::Goto(address) => Action::Jump(Address(*address)),
        v2::Action::Execute(text) => Action::Execute(text.clone()),
        v2::Action::Call(address) => Action::Call(Address(*address)),
        v2::Action::Type(port, keys) => Action::Type(
            Port::wrapping((*port).into()),
            keys.clone().map_or(InputPiece::End, InputPiece::Text),
        ),
    };
    let write = |write: &v2::Write| match place(&write.place)? {
        Place::Slot(slot) if slot >= MAX_CELLS => Err(Damage::OutOfRange("a slot of the stack")),
        place => Ok(Write { place, old: write.old, new: write.new }),
    };
    Ok(Edit {
        time: Time(stored.time),
        action,
        writes: stored.writes.iter().map(write).collect::<Result<_, _>>()?,
        before_start: false,
    })
}

fn trigger(stored: &v2::Trigger, engine: &dyn Engine) -> Result<Trigger, Damage> {
    let parse = |text: &String| Expr::parse_as(Dialect::Saved, text, engine.program());
    match stored {
        v2::Trigger::Break { location, condition } => {
            let location = match location {
                v2::Location::Line { file, line } => Location::Line { file: file.clone(), line: *line },
                v2::Location::Label(name) => Location::Label(name.clone()),
                v2::Location::Address(address) => Location::Address(Address(*address)),
                v2::Location::Operation(name) => Location::Operation(name.clone()),
            };
            Ok(Trigger::at(location, condition.as_ref().map(parse).transpose()?, engine.program())?)
        }
        v2::Trigger::BreakIf(text) => Ok(Trigger::TurnsTrue(parse(text)?)),
        v2::Trigger::Watch(text) => Ok(Trigger::Changes(parse(text)?)),
        v2::Trigger::Rwatch(text) => Ok(Trigger::read(text, engine)?),
    }
}
