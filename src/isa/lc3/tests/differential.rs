//! Compares the assembler, and every step of a run, with the `lc3-ensemble` crate.

use std::collections::VecDeque;
use std::sync::{Arc, RwLock};

use lc3_ensemble::ast::Reg;
use lc3_ensemble::sim::device::{BufferedDisplay, BufferedKeyboard};
use lc3_ensemble::sim::mem::MachineInitStrategy;
use lc3_ensemble::sim::{SimFlags, Simulator};

use super::super::encoding::decode;
use super::super::table::Op;
use super::super::{NEGATIVE, POSITIVE, ZERO, cell};
use super::{cells, edition, load_files, program_with};
use crate::machine::{Cause, Options, Place, Probe, Register};
use crate::testing::check;

const STEPS: usize = 300;

/// Runs both machines side by side, and gives the number of steps that were compared. With
/// `checks_access`, both must refuse the same access.
fn compare(source: &str, checks_access: bool) -> usize {
    let options = if checks_access { edition(3) } else { Options::default() };
    let program = load_files(&[("main.asm", source.as_bytes())], &options).unwrap();
    let object = lc3_ensemble::asm::assemble(lc3_ensemble::parse::parse_ast(source).unwrap()).unwrap();
    let words: Vec<_> = object.addr_iter().map(|(address, word)| (address, word.unwrap_or(0))).collect();
    assert_eq!(cells(&program), words, "{source}");

    let machine_init = MachineInitStrategy::Known { value: 0 };
    let mut theirs =
        Simulator::new(SimFlags { machine_init, ignore_privilege: !checks_access, ..SimFlags::default() });
    let (input, output) = ("keys ".repeat(STEPS), Arc::new(RwLock::new(Vec::new())));
    theirs
        .device_handler
        .set_keyboard(BufferedKeyboard::new(Arc::new(RwLock::new(VecDeque::from_iter(input.bytes())))));
    theirs.device_handler.set_display(BufferedDisplay::new(Arc::clone(&output)));
    theirs.load_obj_file(&object).unwrap();
    let mut ours = program.boot();
    ours.core_mut().input.push(&input);

    let mut steps = 0;
    while steps < STEPS {
        let instruction = decode(ours.read(Place::Cell(ours.pc())).unwrap() as u16);
        let is_native = matches!(instruction.op, Op::Getc | Op::Out | Op::Puts);
        // A random word may have become a trap, whose routine only the crate has.
        if instruction.op == Op::Halt || checks_access && instruction.word >> 12 == 0xf {
            break;
        }
        let (pause, result) = (ours.run(ours.now() + 1, Probe::None), theirs.step_in());
        // The crate overlooks this one of the bits that are fixed in a `JMP`.
        if instruction.word & 0xfe3f == 0xc800 {
            assert!(matches!(pause.cause, Cause::Blocked(_)), "step {steps} of\n{source}");
            break;
        }
        assert_eq!(
            matches!(pause.cause, Cause::Blocked(_)),
            result.is_err(),
            "{result:?} at step {steps} of\n{source}"
        );
        if result.is_err() {
            break;
        }
        while is_native && theirs.psr().privileged() {
            theirs.step_in().unwrap();
        }
        let register = |register| ours.read(Place::Register(register)).unwrap() as u16;
        let flags =
            [NEGATIVE, ZERO, POSITIVE].into_iter().fold(0, |bits, flag| bits << 1 | register(flag) as u8);
        let registers = |read: &dyn Fn(u8) -> u16| (0..8).map(read).collect::<Vec<_>>();
        assert_eq!(
            (ours.pc(), registers(&|number| register(Register(number)))),
            (cell(theirs.pc), registers(&|number| theirs.reg_file[Reg::try_from(number).unwrap()].get())),
            "after step {steps} of\n{source}"
        );
        // The crate turns z on when it enters a trap routine.
        assert!(
            flags == theirs.psr().cc() || instruction.op == Op::Trap,
            "flags after step {steps} of\n{source}"
        );
        steps += 1;
    }
    for address in 0x3000..0xfe00 {
        let word = ours.read(Place::Cell(cell(address))).unwrap() as u16;
        assert_eq!(word, theirs.mem[address].get(), "cell {address:#x} of\n{source}");
    }
    assert_eq!(ours.core().output.text().as_bytes(), *output.read().unwrap(), "{source}");
    steps
}

#[test]
fn random_programs_assemble_and_run_alike() {
    check(150, |dice| assert!(compare(&program_with(dice, "NOP|LDI R0, KBDR"), false) > 5));
}

#[test]
fn random_words_run_and_fault_alike() {
    let total = std::cell::Cell::new(0);
    check(150, |dice| {
        let setup: String = (0..8).map(|number| format!("LD R{number}, #8\n")).collect();
        let values: String = (0..8).map(|_| format!(".FILL x{:X}\n", 0x3200 + dice.below(0x200))).collect();
        let words = (0..1000).map(|_| dice.word() as u16).filter(|&word| {
            // Most would end the run within a few steps.
            word >> 12 != 0xf
                && (!matches!(decode(word).op, Op::Invalid | Op::Ldi | Op::Sti) || word % 16 == 0)
        });
        let code: String = words.map(|word| format!(".FILL x{word:04X}\n")).collect();
        let source = format!(".ORIG x3000\n{setup}JSR #400\n{values}{code}.END\n");
        total.set(total.get() + compare(&source, true));
    });
    assert!(total.get() > 150 * 20, "only {} steps were compared", total.get());
}
