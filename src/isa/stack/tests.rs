use stack_assembly::{Effect, Eval, Script};

use super::ISA;
use crate::machine::{Blocked, Cause, FaultKind, Likeness, Place, Probe, Time};
use crate::testing::{Dice, check, load, run};

pub fn random_program(dice: &mut Dice) -> String {
    const BINARY: &str = "+ - * and or xor = < <= > >= rotate_left rotate_right shift_left shift_right";
    let phrase = |dice: &mut Dice| {
        let number = dice.one_of("0 1 2 3 -1 33 0xff 4294967295 -2147483648 +7");
        match dice.below(24) {
            0..=3 => number.to_owned(),
            4..=7 => format!("{number} {}", dice.one_of(BINARY)),
            8 => dice.one_of("count_ones leading_zeros trailing_zeros yield").to_owned(),
            9..=11 => format!("{} {}", dice.below(3), dice.one_of("copy copy drop")),
            12 | 13 => format!("{} read", dice.below(4)),
            14..=16 => format!("{} 1 copy write", dice.below(4)),
            17 | 18 => format!("0 copy @{} jump_if", dice.one_of("one two")),
            19 | 20 => format!("@{} call", dice.one_of("leaf inner")),
            21 => "0 copy @leaf @inner call_either".to_owned(),
            22 => format!("{number} /"),
            _ => dice
                .one_of("+ - * + - * assert read write copy drop jump dup @nowhere 0x-5 -0x5 4294967296")
                .to_owned(),
        }
    };
    let body = dice.lines(14, &["one:", "two: # a comment"], phrase);
    format!(
        "1 2 3 4 9 4 write\nagain:\n{body}9 9 read 1 - write 9 read @again jump_if return\ninner: @leaf call 1 + return\nleaf: 3 * return\n"
    )
}

/// The crate's name for a fault, which is ours too.
fn fault_name(kind: FaultKind) -> String {
    match kind {
        FaultKind::StackUnderflow => "OperandStackUnderflow".into(),
        FaultKind::InvalidStackIndex => "InvalidOperandStackIndex".into(),
        _ => format!("{kind:?}"),
    }
}

#[test]
fn every_step_agrees_with_the_stack_assembly_crate() {
    check(300, |dice| {
        let text = random_program(dice);
        let (script, mut theirs, mut ours) = (Script::compile(&text), Eval::new(), load(&ISA, &text).boot());
        for time in 1..400 {
            let (effect, cause) =
                (theirs.step(&script).map(|(effect, _)| effect), ours.run(Time(time), Probe::None).cause);
            match (effect, cause) {
                (Some(effect), Cause::Blocked(Blocked::Fault(fault))) => {
                    return assert_eq!(format!("{effect:?}"), fault_name(fault.kind), "{text}");
                }
                (Some(Effect::Return | Effect::OutOfOperators), _) => {
                    return assert!(ours.core().halted, "{text}");
                }
                (None, Cause::Ordinary | Cause::Costly) | (Some(Effect::Yield), Cause::Costly) => {
                    theirs.clear_effect()
                }
                (effect, cause) => panic!("{effect:?} against {cause:?} in {text}"),
            };
            let stack: Vec<i32> = (0..ours.operand_count())
                .map(|slot| ours.read(Place::Slot(slot as u32)).unwrap() as i32)
                .collect();
            let memory: Vec<_> = ours
                .non_zero_cells()
                .into_iter()
                .map(|(address, value)| (address.index(), value as i32))
                .collect();
            let their_memory: Vec<_> = theirs
                .memory
                .to_i32_slice()
                .iter()
                .copied()
                .enumerate()
                .filter(|(_, value)| *value != 0)
                .collect();
            assert_eq!(
                (&stack[..], memory, ours.depth()),
                (theirs.operand_stack.to_i32_slice(), their_memory, theirs.call_stack().count()),
                "{text}"
            );
        }
    });
}

#[test]
fn a_comment_longer_than_a_stretch_stays_a_comment() {
    let text = format!("1 # {}\n{} 2", "7 ".repeat(20_000), "0 + ".repeat(20_000));
    assert_eq!(run(&ISA, &text, "")["stack"], serde_json::json!([1, 2]));
}

#[test]
fn the_place_that_told_two_states_apart_spares_the_next_search_of_a_deep_stack() {
    let mut engine =
        load(&ISA, &format!("{} again: 0 0 read 1 + write @again jump", "7 ".repeat(5000))).boot();
    engine.run(Time(5000), Probe::None);
    let (snapshot, mut witness) = (engine.save(), None);
    let [first, second] = [5008, 5016].map(|time| {
        engine.run(Time(time), Probe::None);
        engine.compare(&snapshot, &mut witness)
    });
    assert!(matches!((first, second), (Likeness::Differs { work: 5000.. }, Likeness::Differs { work: 0 })));
}

#[test]
fn a_write_with_its_operands_swapped_says_so() {
    let hints = |text| {
        run(&ISA, text, "")["fault"]["message"].as_str().unwrap().contains("address first, then value")
    };
    assert_eq!(["-5 2 write", "-5 -5 write", "-5 read"].map(hints), [true, false, false]);
}
