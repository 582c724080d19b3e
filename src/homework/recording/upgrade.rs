//! From version 1 of the format to version 2.

use super::{v1, v2};

pub fn from_version_1(old: v1::Recording) -> v2::Recording {
    let v1::Start { set, call, input } = old.start;
    v2::Recording {
        isa: old.isa,
        main: old.main,
        machine_code: old.machine_code,
        files: old.files,
        options: options(old.options),
        start: v2::Start { set, from_spec: false, call, input, keyboards: Vec::new() },
        timelines: timelines(old.timelines),
        present: old.present,
        marks: old.marks,
        stops: old
            .stops
            .into_iter()
            .map(|v1::Stop { number, enabled, temporary, trigger }| v2::Stop {
                number,
                enabled,
                temporary,
                trigger,
                guard: None,
                ignore: 0,
            })
            .collect(),
        last_stop: old.last_stop,
        displays: old.displays,
        last_display: old.last_display,
    }
}

fn options(old: v1::Options) -> v2::Options {
    let flags = [
        ("memory", old.memory.map(|words| vec![words.to_string()])),
        ("big-stack", old.big_stack.then(Vec::new)),
        ("warn-octal-off", old.warn_octal_off.then(Vec::new)),
        ("warn-return-off", old.warn_return_off.then(Vec::new)),
    ];
    let flags = flags.into_iter().filter_map(|(name, values)| Some((name.to_owned(), values?))).collect();
    v2::Options {
        rules: 1,
        include_folders: old.include_folders,
        hardware: None,
        extra_files: Vec::new(),
        flags,
    }
}

fn timelines(old: Vec<v1::Timeline>) -> Vec<v2::Timeline> {
    let shared: Vec<_> = (0..old.len())
        .map(|index| (in_common(&old, index, |each| &each.edits), in_common(&old, index, |each| &each.input)))
        .collect();
    let timeline = |(old, (edits, input)): (v1::Timeline, _)| v2::Timeline {
        edits: list(edits, old.edits.into_iter().map(edit)),
        input: list(input, old.input.into_iter()),
        end: old.end,
        blocked: old.blocked,
        cycle: old.cycle,
    };
    old.into_iter().zip(shared).map(timeline).collect()
}

fn edit(v1::Edit { time, action, writes }: v1::Edit) -> v2::Edit {
    let action = match action {
        v1::Action::Set(place, value) => v2::Action::Set(place, value),
        v1::Action::Goto(address) => v2::Action::Goto(address),
        v1::Action::Execute(text) => v2::Action::Execute(text),
        v1::Action::Call(address) => v2::Action::Call(address),
    };
    v2::Edit { time, action, writes }
}

/// The longest start that a timeline's list has in common with an earlier one's.
fn in_common<T: PartialEq>(
    timelines: &[v1::Timeline],
    index: usize,
    list: fn(&v1::Timeline) -> &[T],
) -> Option<v2::Shared> {
    let ours = list(&timelines[index]);
    let with = |(timeline, earlier)| v2::Shared {
        timeline,
        count: list(earlier).iter().zip(ours).take_while(|(a, b)| a == b).count(),
    };
    timelines[..index].iter().enumerate().map(with).max_by_key(|shared| shared.count)
}

fn list<T>(shared: Option<v2::Shared>, all: impl Iterator<Item = T>) -> v2::List<T> {
    v2::List { shared, own: all.skip(shared.map_or(0, |shared| shared.count)).collect() }
}
