//! Decisions, runs and calls, against a trace of every step.

use std::collections::HashSet;

use super::model::{INPUT, Model, Run};
use crate::debugger::Inquiry;
use crate::isa;
use crate::machine::{Address, Event, Frame, Listing, Place, Purpose, Time};
use crate::testing::{self, CRAMPED, check};
use crate::timeline::Unattended;

fn on_random_moments(verify: impl Fn(&mut Inquiry, &Run, usize)) {
    for isa in isa::ALL {
        check(25, |dice| {
            let program = testing::load(isa, &(isa.random_program)(dice));
            let (mut session, run) =
                (testing::session(program.clone(), Some(INPUT), CRAMPED), Model::fed().run(&program));
            session.execute(&format!("seek {}", run.moments.len() - 1), &mut Unattended).unwrap();
            for now in [(); 3].map(|()| dice.below(run.moments.len())) {
                session.execute(&format!("seek {now}"), &mut Unattended).unwrap();
                session.debugger.inquire(&mut Unattended, |inquiry| verify(inquiry, &run, now));
                assert_eq!(testing::state(session.debugger.engine()), Model::fed().state_at(&program, now));
            }
        });
    }
}

fn outcome(run: &Run, time: usize) -> Option<bool> {
    run.moments[time]
        .events
        .iter()
        .find_map(|event| if let Event::Branch { taken, .. } = *event { Some(taken) } else { None })
}

/// When the operation under way began, or was jumped into.
fn operation_start(run: &Run, time: usize, listing: &Listing) -> u64 {
    let operation = |time: usize| listing.at(run.moments[time].pc);
    (0..=time).rfind(|&time| run.moments[time].boundary || operation(time) != operation(time - 1)).unwrap()
        as u64
}

#[test]
fn the_latest_decisions_are_those_of_the_trace() {
    on_random_moments(|inquiry, run, now| {
        let mut seen = HashSet::new();
        let times =
            (0..now).rev().filter(|&time| outcome(run, time).is_some() && seen.insert(run.moments[time].pc));
        let expected: Vec<_> = times
            .take(4)
            .map(|time| (operation_start(run, time, &inquiry.program.listing), outcome(run, time).unwrap()))
            .collect();
        let found = inquiry.latest_decisions(4).unwrap();
        assert_eq!(
            found.iter().map(|rounds| (rounds.latest.time.0, rounds.latest.taken)).collect::<Vec<_>>(),
            expected
        );
        for value in found.iter().flat_map(|rounds| &rounds.latest.values) {
            let mut reads =
                run.moments[value.at.0 as usize..].iter().take(16).flat_map(|moment| &moment.events);
            assert!(reads.any(|event| matches!(*event, Event::Read { place, value: read, .. } if (place, read) == (value.place, value.value))));
        }
    });
}

#[test]
fn a_branch_that_is_jumped_into_makes_its_own_decision() {
    let program = testing::load(isa::ALL[0], "FON(2)\nBZR(2)\nBL(end)\nLABEL(end) HALT()");
    let said = testing::says(&mut testing::after(program, &["continue"]), "why");
    assert!(said.contains("line 3 was not taken at t=2: BL(end)"), "{said}");
    assert_eq!(said.matches("line 2 was taken at t=1: BZR(2)").count(), 1, "{said}");
}

#[test]
fn the_runs_of_an_instruction_are_those_of_the_trace() {
    on_random_moments(|inquiry, run, now| {
        let address = run.moments[now / 2].pc;
        let expected: Vec<Time> =
            (0..now).filter(|&time| run.moments[time].pc == address).map(|time| Time(time as u64)).collect();
        if inquiry.program.image.code.contains(&address) {
            assert_eq!(inquiry.runs(&[address], 0..u64::MAX).unwrap(), expected);
            assert_eq!(inquiry.last_run(&[address]).unwrap(), expected.last().copied());
        }
    });
}

#[test]
fn what_lets_a_line_run_or_keeps_it_from_running_is_a_decision_of_the_trace() {
    on_random_moments(|inquiry, run, now| {
        let decides = |time: Time| (time.0 as usize..now).take(16).any(|time| outcome(run, time).is_some());
        inquiry.guard(Time(now as u64)).unwrap().inspect(|guard| assert!(decides(guard.time)));
        let addresses = [Address(inquiry.program.image.code.start.0 + now as u32 % 8)];
        let last = inquiry.last_run(&addresses).unwrap();
        if let crate::debugger::WhyNot::Decided(decision) =
            inquiry.why_not(&addresses, last, inquiry.now()).unwrap()
        {
            assert!(decides(decision.time) && Some(decision.time + 16) > last);
        }
    });
}

/// The places that some steps read before they wrote them, each with its value and whether that read decided or printed.
fn first_reads(run: &Run, times: std::ops::Range<usize>) -> Vec<(Place, i64, bool)> {
    let mut touched = HashSet::new();
    let first = |event: &Event| match *event {
        Event::Read { place, value, purpose } if purpose != Purpose::Swap => touched.insert(place).then_some(
            (place, value, matches!(purpose, Purpose::Decision | Purpose::Output | Purpose::Address)),
        ),
        Event::Write(write) => touched.insert(write.place).then_some(None).flatten(),
        _ => None,
    };
    run.moments[times].iter().flat_map(|moment| &moment.events).filter_map(first).collect()
}

#[test]
fn a_calls_return_and_inputs_are_those_of_the_trace() {
    on_random_moments(|inquiry, run, now| {
        let call = |event: &Event| if let Event::Call(frame) = *event { Some(frame) } else { None };
        let frames: Vec<Frame> =
            run.moments[..now].iter().flat_map(|moment| &moment.events).filter_map(call).collect();
        for frame in frames.iter().rev().take(3) {
            let (entered, last) = (frame.entered.0 as usize, run.moments.len() - 1);
            let depth = run.moments[entered].depth;
            let returned = (entered..=last).find(|&time| run.moments[time].depth < depth);
            let summary = inquiry.call_summary(frame, depth, None).unwrap();
            assert_eq!(summary.returned, returned.map(|time| Time(time as u64)));
            let Some(returned) = returned else { continue };
            let (reads, architecture) = (first_reads(run, entered..returned), &inquiry.program.architecture);
            assert!(
                summary
                    .inputs
                    .iter()
                    .all(|input| reads.iter().any(|&(place, value, _)| (place, value) == *input))
            );
            let is_named =
                |place| !matches!(place, Place::Register(register) if architecture.info(register).is_none());
            let mut used = reads.iter().filter(|&&(place, _, is_used)| {
                is_used && is_named(place) && !architecture.is_pointer(place)
            });
            assert!(used.all(|&(place, value, _)| summary.inputs.contains(&(place, value))));
        }
    });
}

#[test]
fn an_input_that_is_only_saved_is_none() {
    let text = "MOV r0, #4\nMOV r4, #9\nMOV r5, #2\nBL f\nADD r1, r0, r4\nB end\n\
                f:\nPUSH {r4}\nMOV r4, r5\nADD r0, r0, r4\nPOP {r4}\nBR lr\nend:";
    let mut session = testing::after(testing::load(isa::by_name("ts-asm").unwrap(), text), &["continue"]);
    assert_eq!(testing::says(&mut session, "calls"), "f(r0=4, r5=2) → 6  t=4 to t=10\n");
}
