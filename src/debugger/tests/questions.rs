use super::model::{INPUT, Model, Run};
use super::travel::random_edit;
use crate::debugger::{Author, Origin, Provenance};
use crate::expr::Expr;
use crate::isa;
use crate::machine::{Event, Place, Purpose, Write};
use crate::testing::{self, CRAMPED, check, random_place};
use crate::timeline::Unattended;

/// One edit, or one source operation as far as it had got.
struct Deed {
    time: usize,
    is_edit: bool,
    events: Vec<Event>,
}

impl Deed {
    fn writes_to(&self, place: Place) -> Vec<Write> {
        self.events
            .iter()
            .filter_map(|event| if let Event::Write(write) = event { Some(*write) } else { None })
            .filter(|write| write.place == place)
            .collect()
    }
}

/// Everything that happened up to a time, in order.
fn deeds(run: &Run, end: usize) -> Vec<Deed> {
    let mut deeds: Vec<Deed> = Vec::new();
    for (time, moment) in run.moments[..=end].iter().enumerate() {
        deeds.extend(moment.edits.iter().map(|writes| Deed {
            time,
            is_edit: true,
            events: writes.iter().copied().map(Event::Write).collect(),
        }));
        match deeds.last_mut() {
            _ if time == end => {}
            Some(last) if !moment.boundary => last.events.extend(&moment.events),
            _ => deeds.push(Deed { time, is_edit: false, events: moment.events.clone() }),
        }
    }
    deeds
}

fn verify(origin: &Origin, at: usize, run: &Run) {
    let deeds = deeds(run, at);
    let last = deeds.iter().rev().find(|deed| !deed.writes_to(origin.place).is_empty());
    match (&origin.source, last) {
        (Provenance::Declared | Provenance::NeverWritten, None) => {}
        (Provenance::Repeated(time), Some(deed)) => assert_eq!(time.0, deed.time as u64),
        (Provenance::Written { time, author, operands, unexplored, .. }, Some(deed)) => {
            assert_eq!((time.0, matches!(author, Author::Edit { .. })), (deed.time as u64, deed.is_edit));
            assert_eq!(deed.writes_to(origin.place).last().unwrap().new, origin.value);
            let reads = deed.events.iter().filter_map(|event| match *event {
                Event::Read { place, value, purpose }
                    if !matches!(purpose, Purpose::Decision | Purpose::Target | Purpose::Output) =>
                {
                    Some((place, value))
                }
                _ => None,
            });
            assert!(
                operands
                    .iter()
                    .all(|operand| reads.clone().any(|read| read == (operand.place, operand.value)))
            );
            // Where an operation is one instruction with one result, all that it read is behind that result.
            if run.moments[deed.time].events == deed.events && !deed.events.contains(&Event::Separator) {
                assert_eq!(
                    operands.len() + unexplored,
                    reads.map(|(place, _)| place).collect::<std::collections::HashSet<_>>().len()
                );
            }
            operands.iter().for_each(|operand| verify(operand, deed.time, run));
        }
        _ => panic!("{} has the wrong kind of origin at {at}", origin.name),
    }
}

#[test]
fn why_and_history_agree_with_a_full_trace() {
    for isa in isa::ALL {
        check(30, |dice| {
            let text = (isa.random_program)(dice);
            let program = testing::load(isa, &text);
            let (mut session, mut model) =
                (testing::session(program.clone(), Some(INPUT), CRAMPED), Model::fed());
            for count in [dice.below(20), dice.below(20)] {
                session.execute(&format!("step {count}"), &mut Unattended).unwrap();
                model.now = session.debugger.now().0 as usize;
                if session.debugger.engine().at_boundary()
                    && session.execute(&random_edit(dice, &session), &mut Unattended).is_ok()
                {
                    model.copy_edit(&session);
                }
            }
            let run = model.run(&program);
            for _ in 0..8 {
                let now = dice.below(run.moments.len());
                session.execute(&format!("seek {now}"), &mut Unattended).unwrap();
                let Ok(place) = Expr::parse(&random_place(dice, &program), &program)
                    .unwrap()
                    .place(session.debugger.engine())
                else {
                    continue;
                };
                let origin = session
                    .debugger
                    .inquire(&mut Unattended, |inquiry| inquiry.origin(place, inquiry.now(), 4));
                verify(&origin.unwrap(), now, &run);

                let change = |deed: &Deed| {
                    let writes = deed.writes_to(place);
                    Some((deed.time as u64, writes.first()?.old, writes.last()?.new))
                };
                let expected: Vec<_> = deeds(&run, now).iter().filter_map(change).collect();
                let (total, newest) = session.debugger.history(place, &mut Unattended).unwrap();
                let newest: Vec<_> =
                    newest.iter().map(|change| (change.time.0, change.write.old, change.write.new)).collect();
                assert_eq!(
                    (total, &newest[..]),
                    (expected.len() as u64, &expected[expected.len().saturating_sub(20)..]),
                    "{place:?} at {now} in\n{text}"
                );
                assert_eq!(testing::state(session.debugger.engine()), model.state_at(&program, now));
            }
        });
    }
}
