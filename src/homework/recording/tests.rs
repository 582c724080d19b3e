use super::{open, to_text};
use crate::command::Session;
use crate::debugger::tests::travel::{random_edit, random_stop};
use crate::isa;
use crate::testing::{self, CRAMPED, check};
use crate::timeline::{Settings, Unattended};

/// The replies to commands, and the state at every time of the timeline that they lead to.
fn survey(session: &mut Session, commands: &[&str]) -> Vec<String> {
    let text = |reply: crate::command::Reply| reply.lines.iter().map(|line| line.text()).collect();
    let mut seen: Vec<String> = commands
        .iter()
        .map(|command| session.execute(command, &mut Unattended).map_or_else(|error| error.to_string(), text))
        .collect();
    session.debugger.timeline_mut().excursion(|timeline| {
        for time in 0..=timeline.branch().end.0 {
            timeline.seek(crate::machine::Time(time), &mut Unattended).unwrap();
            seen.push(format!("{:?} {}", timeline.status(), testing::state(timeline.engine())));
        }
    });
    seen
}

#[test]
fn a_reopened_recording_has_the_same_state_at_every_time_on_every_timeline() {
    let settings = Settings { unattended: false, ..CRAMPED };
    for isa in isa::ALL {
        check(20, |dice| {
            let program = testing::load(isa, &(isa.random_program)(dice));
            let mut session =
                testing::session(program.clone(), dice.pick(&[None, Some("7 given\n")]), settings);
            for _ in 0..30 {
                let command = match dice.below(12) {
                    0..=3 => format!("seek {}", dice.below(120)),
                    4 | 5 => random_edit(dice, &session),
                    6 | 7 => format!("mark {}", dice.one_of("a b c")),
                    8 => format!("input {}", dice.one_of("12 é -5 xyz --end")),
                    9 => random_stop(dice, &session),
                    10 => format!("display {}", testing::random_place(dice, &program)),
                    _ => dice.pick(&["undo", "restart", "seek a", "disable 1"]).to_owned(),
                };
                let _ = session.execute(&command, &mut Unattended);
            }
            let saved = to_text(&session.debugger);
            let mut reopened =
                testing::session_of(open(saved.as_bytes(), settings, &mut Unattended).unwrap());
            assert_eq!(to_text(&reopened.debugger), saved);
            let why = format!("why {}", testing::random_place(dice, &program));
            for commands in [
                &["info json", "break", "display", &why][..],
                &["seek a", &why],
                &["seek b", "diff a"],
                &["seek c", "rc"],
            ] {
                assert_eq!(survey(&mut reopened, commands), survey(&mut session, commands), "{saved}");
            }
        });
    }
}
