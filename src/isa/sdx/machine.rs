//! What the instructions of SDX do. Each is decoded as it runs, since programs may rewrite them.

use std::borrow::Borrow;

use super::table::{self, Op};
use super::{MEMORY_SIZE, REGISTERS};
use crate::machine::Purpose::{self, Address as Addressing, Data, Decision, Output};
use crate::machine::Register;
use crate::machine::{
    self, Address, Blocked, EditError, FaultKind, Instruction, Machine, Memory, Observer, Outcome,
};

type Cpu<'a, O> = machine::Cpu<'a, Sdx, O>;

/// Any program, since its code is in memory.
pub struct Sdx;

impl Machine for Sdx {
    type Word = i64;
    type Instruction = u32;
    type Devices = ();
    type Check = ();

    #[inline(always)]
    fn fetch<'m>(&'m self, memory: &Memory<i64>, pc: Address) -> Option<impl Borrow<u32> + use<'m>> {
        Some(memory.get(pc) as u32)
    }

    #[inline(always)]
    fn execute<O: Observer>(&self, &word: &u32, cpu: &mut Cpu<O>) -> Outcome {
        let [code, a, b, _] = word.to_le_bytes();
        match Op::with_code(code.into()) {
            Some(Op::Hlt) => return cpu.halt(),
            Some(Op::Ldc) => {
                cpu.set(register(a)?, b.into());
                // No sum takes a constant, so one often follows. Then it shares the dispatch.
                let [code, a, b, _] = (cpu.memory().get(cpu.pc + 1) as u32).to_le_bytes();
                match Op::with_code(code.into()) {
                    Some(Op::Add) if cpu.runs_on() => arithmetic(cpu, a, b, '+', i64::checked_add)?,
                    Some(Op::Sub) if cpu.runs_on() => arithmetic(cpu, a, b, '-', i64::checked_sub)?,
                    _ => {}
                }
            }
            Some(Op::Ldr) => {
                let (target, cell) = (register(a)?, cell_in(cpu, b)?);
                let value = cpu.load(cell, Data);
                cpu.set(target, value);
            }
            Some(Op::Cpy) => {
                let value = read(cpu, b, Data)?;
                cpu.set(register(a)?, value);
            }
            Some(Op::Str) => {
                let (value, cell) = (read(cpu, a, Data)?, cell_in(cpu, b)?);
                cpu.store(cell, value);
            }
            Some(Op::Add) => arithmetic(cpu, a, b, '+', i64::checked_add)?,
            Some(Op::Sub) => arithmetic(cpu, a, b, '-', i64::checked_sub)?,
            Some(Op::Beq) => {
                return read(cpu, a, Decision).and_then(|value| cpu.branch(value == 0, Address(b.into())));
            }
            Some(Op::Bne) => {
                return read(cpu, a, Decision).and_then(|value| cpu.branch(value != 0, Address(b.into())));
            }
            Some(Op::Prr) => return read(cpu, a, Output).and_then(|value| print(cpu.lend(), value)),
            Some(Op::Prm) => {
                let cell = cell_in(cpu, a)?;
                let value = cpu.load(cell, Output);
                return print(cpu.lend(), value);
            }
            Some(Op::Word) | None => return Err(no_instruction(word, cpu.pc)),
        }
        cpu.proceed()
    }

    fn enter<O: Observer>(&self, _: Address, _: u32, _: Cpu<O>) -> Result<(), EditError> {
        Err(EditError::NoCalls("SDX"))
    }

    #[inline(always)]
    fn word_of(&self, &word: &u32) -> Option<u32> {
        Some(word)
    }

    fn decode(&self, words: &[u32]) -> Option<u32> {
        words.first().copied()
    }

    fn describe(&self, word: u32) -> Instruction {
        Instruction { text: table::disassemble(word), words: vec![word] }
    }
}

#[inline(always)]
fn register(number: u8) -> Result<Register, Box<Blocked>> {
    if number < REGISTERS { Ok(Register(number)) } else { Err(no_register(number)) }
}

#[inline(always)]
fn read<O: Observer>(cpu: &mut Cpu<O>, number: u8, purpose: Purpose) -> Result<i64, Box<Blocked>> {
    Ok(cpu.get(register(number)?, purpose))
}

#[inline(always)]
fn cell_in<O: Observer>(cpu: &mut Cpu<O>, number: u8) -> Result<Address, Box<Blocked>> {
    let value = read(cpu, number, Addressing)?;
    u8::try_from(value).map(|cell| Address(cell.into())).map_err(|_| no_cell(number, value))
}

#[inline(always)]
fn arithmetic<O: Observer>(
    cpu: &mut Cpu<O>,
    a: u8,
    b: u8,
    sign: char,
    f: fn(i64, i64) -> Option<i64>,
) -> Result<(), Box<Blocked>> {
    let (x, y) = (read(cpu, a, Data)?, read(cpu, b, Data)?);
    cpu.set(Register(a), f(x, y).ok_or_else(|| overflow(x, sign, y))?);
    Ok(())
}

fn print<O: Observer>(mut cpu: Cpu<O>, value: i64) -> Outcome {
    cpu.print(&format!(">> {value}\n"))
}

#[cold]
fn no_instruction(word: u32, Address(pc): Address) -> Box<Blocked> {
    if pc >= MEMORY_SIZE {
        return FaultKind::InvalidAddress
            .because("the program ran past the end of memory; did you forget `hlt`?");
    }
    FaultKind::InvalidInstruction
        .because(format!("cell {pc} holds {word}, which is not an instruction; did you forget `hlt`?"))
}

#[cold]
fn no_register(number: u8) -> Box<Blocked> {
    FaultKind::InvalidInstruction
        .because(format!("this instruction names R{number}, but the registers are R0 to R3"))
}

#[cold]
fn no_cell(number: u8, value: i64) -> Box<Blocked> {
    FaultKind::InvalidAddress.because(format!("R{number} holds {value}, but addresses go from 0 to 255"))
}

#[cold]
fn overflow(x: i64, sign: char, y: i64) -> Box<Blocked> {
    FaultKind::IntegerOverflow.because(format!("{x} {sign} {y} does not fit in 64 bits"))
}
