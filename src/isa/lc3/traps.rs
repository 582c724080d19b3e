//! `TRAP`: the built-in routines, and the two ways into a program's own.

use super::cpu::{Cpu, Lc3, next, set_flags};
use super::encoding::decode;
use super::table::Op;
use super::{DEVICES, Edition, LINK, R0, calls, cell, devices, reach, system};
use crate::machine::Purpose::{self, Data, Output, Target};
use crate::machine::{Blocked, FaultKind, Flow, Observer, Outcome, Register};

const R1: Register = Register(1);
pub const PROMPT: &str = "\nInput a character> ";

#[inline(never)]
pub fn trap<O: Observer>(machine: &Lc3, mut cpu: Cpu<O>, word: u16) -> Outcome {
    let instruction = decode(word);
    let vector = instruction.n;
    if cpu.memory().get(cell(vector)) != 0 {
        return Ok(Flow::costly(cell(call_own(machine, &mut cpu, vector))));
    }
    let printed = match instruction.op {
        Op::Halt => return cpu.halt(),
        Op::Getc => read_key(&mut cpu).map(|_| Vec::new())?,
        Op::In => [PROMPT.as_bytes(), &[read_key(&mut cpu)?, b'\n']].concat(),
        Op::Out => vec![cpu.get(R0, Output) as u8],
        Op::Puts => string(&mut cpu, |word| word == 0).into_iter().map(|word| word as u8).collect(),
        Op::Putsp => {
            let words = string(&mut cpu, |word| word.to_le_bytes().contains(&0));
            words.into_iter().flat_map(u16::to_le_bytes).take_while(|&byte| byte != 0).collect()
        }
        _ => {
            return Err(FaultKind::InvalidInterrupt.because(format!(
                "there is no trap x{vector:02X}: the built-in ones are x20 to x25, and cell x{vector:04X} \
                holds no routine's address; {}",
                match vector {
                    20..=25 => format!("did you mean `TRAP x{vector}`?"),
                    _ => "is it in a file that needs `--load`?".to_owned(),
                }
            )));
        }
    };
    if machine.edition == Edition::Second {
        leave_as_second_edition(&mut cpu, instruction.op);
    }
    cpu.print_bytes(&printed)
}

/// Returns the routine's address.
fn call_own<O: Observer>(machine: &Lc3, cpu: &mut Cpu<O>, vector: u16) -> u16 {
    let word_at = |address| cpu.memory().get(cell(address));
    let enters_supervisor_mode = match machine.edition {
        Edition::Either => reach::returns_with_rti(word_at(vector), word_at),
        edition => edition == Edition::Third,
    };
    if !enters_supervisor_mode {
        let routine = cpu.load(cell(vector), Target);
        calls::link(cpu, routine);
        return routine;
    }
    let resume = next(cpu);
    let routine = system::enter(machine, cpu, vector, resume, None);
    cpu.open_frame(cell(routine), cell(resume));
    routine
}

fn read_key<O: Observer>(cpu: &mut Cpu<O>) -> Result<u8, Box<Blocked>> {
    let byte = cpu.await_key()?.ok_or_else(|| {
        FaultKind::EndOfInput
            .because("this waits for a key, but the input has ended; does the program expect more?")
    })?;
    devices::note_key(cpu, byte);
    cpu.set(R0, byte.into());
    Ok(byte)
}

/// The cells from address R0 up to one that `is_last`, or to the devices, without a closing zero.
fn string<O: Observer>(cpu: &mut Cpu<O>, is_last: fn(u16) -> bool) -> Vec<u16> {
    let mut words = Vec::new();
    for address in cpu.get(R0, Purpose::Address)..DEVICES {
        let word = cpu.load(cell(address), Output);
        words.extend((word != 0).then_some(word));
        if is_last(word) {
            break;
        }
    }
    words
}

/// Leaves R7 and the flags as the second edition's operating system does: it restores a register last.
fn leave_as_second_edition<O: Observer>(cpu: &mut Cpu<O>, op: Op) {
    cpu.separate();
    cpu.set(LINK, next(cpu));
    let value = match op {
        Op::Getc => cpu.get(R0, Data),
        Op::Out => cpu.get(R1, Data),
        _ => next(cpu),
    };
    set_flags(cpu, value);
}
