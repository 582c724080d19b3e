use super::model::{INPUT, Model, Run};
use crate::command::Session;
use crate::hardware::tests::random_machine;
use crate::isa;
use crate::testing::{self, CRAMPED, Dice, check, random_place};
use crate::timeline::Unattended;

/// Where a movement ends by its definition. `None` if that lies beyond what the model has run.
fn destination(run: &Run, now: usize, command: &str, count: usize) -> Option<usize> {
    let backward = command.starts_with("reverse");
    let kind = command.trim_start_matches("reverse-");
    let times: Vec<usize> =
        if backward { (0..now).rev().collect() } else { (now + 1..run.moments.len()).collect() };
    let (mut depth, mut remaining) = (run.moments[now].depth, count);
    for time in times {
        let moment = &run.moments[time];
        let counts = match kind {
            "stepi" => true,
            "step" => moment.boundary,
            "next" => moment.boundary && moment.depth <= depth,
            "finish" => moment.boundary && moment.depth < depth,
            _ => false,
        };
        (remaining, depth) = if counts { (remaining - 1, moment.depth) } else { (remaining, depth) };
        if remaining == 0 || moment.is_stop && !kind.starts_with("step") {
            return Some(time);
        }
    }
    if backward { Some(0) } else { run.ends.then(|| run.moments.len() - 1) }
}

pub fn random_edit(dice: &mut Dice, session: &Session) -> String {
    let program = session.debugger.program();
    let operation = dice.pick(program.listing.operations());
    match dice.below(8) {
        2 | 3 if program.architecture.polls => format!("keyboard 1 {}", dice.one_of("a xyz")),
        0 => format!("goto *{}", operation.address.0),
        1 => format!("execute {}", program.text_of(&operation)),
        _ => format!("{} = {}", random_place(dice, program), dice.below(3)),
    }
}

pub fn random_stop(dice: &mut Dice, session: &Session) -> String {
    let program = session.debugger.program();
    let (place, address) = (random_place(dice, program), program.image.code.start.0 + dice.below(40) as u32);
    match dice.below(10) {
        9 => format!("watch cells({}, 4)", program.image.data.start.0),
        0 | 1 => format!("break *{address}"),
        2 => format!("break *{address} if {place} != 1"),
        3 => format!("break if {place} > 1"),
        4 => format!("rwatch {place}"),
        5 => format!("watch {}", dice.one_of("$depth pc>20 $t/50")),
        6 => format!("watch @({} + ({place} & 3))", program.image.data.start.0),
        _ => format!("watch {place}"),
    }
}

fn walk(dice: &mut Dice, isa: &'static isa::Isa) {
    let (text, program) = random_machine(dice, isa);
    let mut session = testing::session(program.clone(), Some(INPUT), CRAMPED);

    let (mut model, mut undone, mut redone, mut log) =
        (Model::fed(), Vec::new(), Vec::<Model>::new(), Vec::new());
    let mut run = model.run(&program);
    for _ in 0..50 {
        let (before, depth_before, choice) = (model.clone(), session.debugger.undo_depth(), dice.below(20));
        let command = match choice {
            0..=9 => {
                let name = format!(
                    "{}{}",
                    dice.pick(&["", "", "reverse-"]),
                    dice.one_of("step stepi next next finish continue continue")
                );
                let count = if name.ends_with("finish") || name.ends_with("continue") {
                    1
                } else {
                    dice.pick(&[1, 1, 2, 7, 30])
                };
                let cannot_finish = name.ends_with("finish") && run.moments[model.now].depth == 0;
                let Some(time) = destination(&run, model.now, &name, count).filter(|_| !cannot_finish) else {
                    continue;
                };
                model.now = time;
                if count > 1 { format!("{name} {count}") } else { name }
            }
            10..=12 => {
                model.now = dice.below(run.moments.len());
                format!("seek {}", model.now)
            }
            13 | 14 => random_edit(dice, &session),
            15 | 16 => random_stop(dice, &session),
            17 | 18 => "undo".into(),
            _ => "redo".into(),
        };
        // A move forward that misses its stop may never end.
        let patience = if choice < 10 && !command.starts_with("reverse") { 300 } else { u32::MAX };
        let succeeded = session.execute(&command, &mut testing::Impatient(patience)).is_ok();
        match choice {
            13 | 14 if succeeded => model.copy_edit(&session),
            15 | 16 if succeeded => {
                model.triggers.push(session.debugger.setup().stops.iter().last().unwrap().trigger.clone())
            }
            17..=19 => {
                let (from, to) =
                    if choice == 19 { (&mut redone, &mut undone) } else { (&mut undone, &mut redone) };
                assert_eq!(succeeded, !from.is_empty());
                to.extend(from.pop().map(|earlier| std::mem::replace(&mut model, earlier)));
            }
            _ => {}
        }
        if choice < 17 && session.debugger.undo_depth() > depth_before {
            undone.push(before);
            redone.clear();
        } else if choice < 17 {
            assert_eq!(
                (before.now, before.triggers.len()),
                (model.now, model.triggers.len()),
                "`{command}` cannot be undone"
            );
        }
        if choice >= 13 && succeeded {
            run = model.run(&program);
        }
        log.push(command);
        assert!(session.debugger.now() <= session.debugger.timeline().branch().end, "after {log:?}");
        assert_eq!(
            testing::state(session.debugger.engine()),
            model.state_at(&program, model.now),
            "after {log:?} in\n{text}"
        );
    }
    let history_bytes = session.debugger.engine().core().ledger.bytes();
    assert!(history_bytes < 4 * CRAMPED.budget_bytes, "{history_bytes} bytes of history were not thinned");
}

#[test]
fn moves_edits_and_undos_give_the_state_of_a_naive_model() {
    for isa in isa::ALL {
        check(40, |dice| walk(dice, isa));
    }
}

#[test]
fn the_stops_going_backward_are_the_stops_going_forward() {
    for isa in isa::ALL {
        check(40, |dice| {
            let text = (isa.random_program)(dice);
            let program = testing::load(isa, &text);
            let mut session = testing::session(program.clone(), Some(INPUT), CRAMPED);
            let commands = [(); 3].map(|()| random_stop(dice, &session));
            commands.iter().for_each(|command| drop(session.execute(command, &mut Unattended)));
            let triggers = session.debugger.setup().stops.iter().map(|stop| stop.trigger.clone()).collect();
            let run = Model { triggers, ..Model::fed() }.run(&program);
            let stops: Vec<u64> = (1..run.moments.len())
                .filter(|&time| run.moments[time].is_stop)
                .map(|time| time as u64)
                .collect();
            let mut visit = |command: &str| {
                let reply = session.execute(command, &mut Unattended).unwrap();
                let reasons: Vec<String> = reply
                    .lines
                    .iter()
                    .map(|line| line.text())
                    .filter(|line| line.starts_with(['W', 'B']))
                    .collect();
                (session.debugger.now().0, reasons)
            };
            let forward: Vec<_> = stops.iter().map(|_| visit("continue")).collect();
            let backward: Vec<_> = stops.iter().skip(1).map(|_| visit("reverse-continue")).collect();
            assert_eq!(
                forward.iter().map(|(time, _)| *time).collect::<Vec<_>>(),
                stops,
                "{commands:?} in\n{text}"
            );
            assert!(backward.iter().eq(forward.iter().rev().skip(1)), "{commands:?} in\n{text}");
            assert_eq!(visit("reverse-continue").0, 0);
        });
    }
}

/// A long slice lets instructions share a dispatch and put off their writes, which a single step does not.
#[test]
fn a_run_in_one_go_gives_the_state_of_single_steps() {
    for isa in isa::ALL {
        check(60, |dice| {
            let ((text, program), model) = (random_machine(dice, isa), Model::fed());
            let end = dice.below(model.run(&program).moments.len());
            let mut session = testing::session(program.clone(), Some(INPUT), Default::default());
            session.execute(&format!("seek {end}"), &mut Unattended).unwrap();
            assert_eq!(testing::state(session.debugger.engine()), model.state_at(&program, end), "{text}");
        });
    }
}
