//! Input, edits and marks decide which history the debugger is on, through restarts, reloads and saves.

use std::collections::HashMap;
use std::sync::Arc;

use super::model::Model;
use super::travel::random_edit;
use crate::command::Session;
use crate::hardware::tests::random_machine;
use crate::homework::recording;
use crate::isa::{self, Isa};
use crate::testing::{self, CRAMPED, Dice, check};
use crate::timeline::{InputPiece, Settings, Unattended};

/// Someone is there to type.
const ATTENDED: Settings = Settings { unattended: false, ..CRAMPED };

#[derive(Clone, Default)]
struct World {
    present: Model,
    marks: HashMap<&'static str, Model>,
}

fn input_of(session: &Session) -> Vec<InputPiece> {
    session.debugger.timeline().branch().input.iter().cloned().collect()
}

/// Does something to the session and the same to the world. Returns what that was.
fn act(dice: &mut Dice, session: &mut Session, world: &mut World) -> String {
    let (program, name) = (Arc::clone(session.debugger.program()), dice.one_of("a b"));
    let command = match dice.below(14) {
        0..=4 => format!("seek {}", dice.below(200)),
        5 if program.architecture.polls => {
            format!("keyboard {} {}", dice.below(3), dice.one_of("a é12 --end"))
        }
        5 | 6 => format!("input {}", dice.one_of("12 é -5 xyz 3 --end")),
        7 | 8 => random_edit(dice, session),
        9 | 10 => format!("mark {name}"),
        11 | 12 => format!("seek {name}"),
        _ => "restart".to_owned(),
    };
    if session.execute(&command, &mut Unattended).is_err() {
        return command;
    }
    let model = &mut world.present;
    match command.split_once(' ').unwrap_or((&command, "")) {
        ("restart", _) => *model = Model::default(),
        ("input", _) if program.architecture.polls => model.copy_edit(session),
        ("input", "--end") => model.input.push(InputPiece::End),
        ("input", text) => model.input.push(InputPiece::Text(format!("{text}\n"))),
        ("mark", _) => drop(world.marks.insert(name, model.clone())),
        ("seek", "a" | "b") => {
            // Input that was typed since is kept, if the mark lies on the present timeline.
            let (mark, input) = (&world.marks[name], input_of(session));
            assert!(input == mark.input || input == model.input && input.starts_with(&mark.input));
            *model = Model { input, ..mark.clone() };
        }
        ("seek", time) => {
            model.now = time.parse::<usize>().unwrap().min(model.run(&program).moments.len() - 1)
        }
        _ => model.copy_edit(session),
    }
    command
}

fn wander(dice: &mut Dice, isa: &'static Isa) {
    let (text, program) = random_machine(dice, isa);
    let mut session = testing::session(program, None, ATTENDED);
    let (mut world, mut undone, mut log) = (World::default(), Vec::new(), Vec::new());
    for _ in 0..40 {
        let (before, depth) = (world.clone(), session.debugger.undo_depth());
        log.push(match dice.below(16) {
            0 => {
                let saved = recording::to_text(&session.debugger);
                session = testing::session_of(
                    recording::open(saved.as_bytes(), ATTENDED, &mut Unattended).unwrap(),
                );
                undone.clear();
                "save".to_owned()
            }
            1 => {
                let program =
                    isa::reload(session.debugger.program(), &session.debugger.program().recipe.files)
                        .unwrap();
                session.debugger.transaction("reload", |debugger| debugger.reload(program)).unwrap();
                world = World::default();
                "reload".to_owned()
            }
            2..=4 => {
                assert_eq!(session.execute("undo", &mut Unattended).is_ok(), !undone.is_empty());
                world = undone.pop().unwrap_or(world);
                "undo".to_owned()
            }
            _ => act(dice, &mut session, &mut world),
        });
        undone.extend((session.debugger.undo_depth() > depth).then_some(before));
        let expected = world.present.state_at(session.debugger.program(), world.present.now);
        let state = testing::state(session.debugger.engine());
        assert_eq!(state, expected, "after {log:?} in\n{text}");
        assert!(input_of(&session) == world.present.input, "after {log:?} in\n{text}");
    }
}

#[test]
fn input_marks_restarts_reloads_and_saves_give_the_state_of_a_naive_model() {
    for isa in isa::ALL {
        check(30, |dice| wander(dice, isa));
    }
}
