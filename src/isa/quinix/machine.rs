//! What the instructions of Quinix do. Each is decoded as it runs, since programs may rewrite them.

use std::borrow::Borrow;

use super::devices::{self, Timers};
use super::table::{self, Op};
use super::{IP, MEMORY_SIZE, ORIGIN, REGISTERS, STACK_POINTER, interrupts};
use crate::machine::Purpose::{self, Address as Addressing, Data, Decision, Target};
use crate::machine::{
    self, Address, Blocked, EditError, FaultKind, Flow, Instruction, Machine, Memory, Observer, Outcome,
};
use crate::machine::{Place, Register};

/// An instruction's view of a Quinix machine.
pub type Cpu<'a, O> = machine::Cpu<'a, Quinix, O>;

/// Processors differ in the NaN that they produce, and a recording must replay on any of them.
pub const CANONICAL_NAN: u32 = 0x7fc0_0000;
/// By convention, the return address of a call.
const LINK: Register = Register(0);
/// What is fetched from outside memory. It is no instruction.
const OUTSIDE: u32 = u32::MAX;

/// One program. Its code is in memory.
pub struct Quinix {
    pub code_end: Address,
}

impl Machine for Quinix {
    type Word = u32;
    /// A word, and in the high half the one after it, which `constant` needs.
    type Instruction = u64;
    type Devices = Timers;
    type Check = ();

    const FRAME_BASE: Option<Register> = Some(STACK_POINTER);

    #[inline(always)]
    fn fetch<'m>(&'m self, memory: &Memory<u32>, pc: Address) -> Option<impl Borrow<u64> + use<'m>> {
        Some(match memory.cells().get(pc.index()..pc.index() + 2) {
            Some(&[word, next]) => u64::from(word) | u64::from(next) << 32,
            _ => {
                std::hint::cold_path();
                u64::from(if pc.0 < MEMORY_SIZE { memory.get(pc) } else { OUTSIDE })
            }
        })
    }

    #[inline(always)]
    fn execute<O: Observer>(&self, &words: &u64, cpu: &mut Cpu<O>) -> Outcome {
        carry_out(words, cpu)
    }

    fn recover<O: Observer>(&self, blocked: Box<Blocked>, cpu: Cpu<O>) -> Outcome {
        interrupts::handle_fault(cpu, blocked).map(Flow::costly)
    }

    fn tick<O: Observer>(&self, next: Address, cpu: Cpu<O>) -> Address {
        devices::ring(cpu, next)
    }

    fn enter<O: Observer>(&self, target: Address, gap: u32, mut cpu: Cpu<O>) -> Result<(), EditError> {
        // Each of the two zero words after the code is a `halt`.
        let return_to = self.code_end + gap;
        cpu.set(LINK, return_to.0);
        cpu.open_frame(target, return_to);
        Ok(())
    }

    #[inline(always)]
    fn word_of(&self, &words: &u64) -> Option<u32> {
        Some(words as u32)
    }

    #[inline(always)]
    fn ends_interrupt<O: Observer>(&self, &words: &u64, cpu: &Cpu<O>) -> bool {
        opcode(words as u32) == Some(Op::Int) && cpu.peek(Register((words >> 8) as u8)) == interrupts::RETURN
    }

    fn decode(&self, words: &[u32]) -> Option<u64> {
        Some(u64::from(*words.first()?) | u64::from(words.get(1).copied().unwrap_or(0)) << 32)
    }

    fn describe(&self, words: u64) -> Instruction {
        let words = [words as u32, (words >> 32) as u32];
        let (text, size) = table::disassemble(&words).unwrap_or_else(|| (table::raw_word(words[0]), 1));
        Instruction { text, words: words[..size].to_vec() }
    }
}

#[inline(always)]
fn carry_out<O: Observer>(words: u64, cpu: &mut Cpu<O>) -> Outcome {
    let word = words as u32;
    match opcode(word) {
        Some(Op::Halt) => cpu.halt(),
        Some(Op::Nop) => cpu.proceed(),
        Some(Op::Wait) => devices::wait(cpu.lend()).map(|()| Flow::costly(cpu.pc)),
        Some(Op::Int) => {
            let (_, a, _) = fields(word);
            let number = read(cpu, a, Decision)?;
            interrupts::software(cpu.lend(), number)
        }
        Some(Op::Load) => load(cpu, word),
        Some(Op::Store) => store(cpu, word),
        Some(Op::Constant) => {
            let (d, ..) = fields(word);
            cpu.set(writable(d)?, (words >> 32) as u32);
            cpu.go_to(cpu.pc + 2)
        }
        Some(Op::Mov) => unary(cpu, word, |a| a),
        Some(Op::Not) => unary(cpu, word, |a| !a),
        Some(Op::Add) => add(cpu, words),
        Some(Op::Sub) => binary(cpu, word, u32::wrapping_sub),
        Some(Op::Mul) => binary(cpu, word, u32::wrapping_mul),
        Some(Op::Div) => binary(cpu, word, |a, b| a.checked_div(b).unwrap_or(0)),
        Some(Op::Mod) => binary(cpu, word, |a, b| a.checked_rem(b).unwrap_or(0)),
        Some(Op::And) => binary(cpu, word, |a, b| a & b),
        Some(Op::Or) => binary(cpu, word, |a, b| a | b),
        Some(Op::Shl) => binary(cpu, word, u32::wrapping_shl),
        Some(Op::Shr) => binary(cpu, word, u32::wrapping_shr),
        Some(Op::Eq) => compare(cpu, words, |a, b| a == b),
        Some(Op::Neq) => compare(cpu, words, |a, b| a != b),
        Some(Op::Lt) => compare(cpu, words, |a, b| a < b),
        Some(Op::Gt) => compare(cpu, words, |a, b| a > b),
        Some(Op::SLt) => compare(cpu, words, |a, b| (a as i32) < b as i32),
        Some(Op::SGt) => compare(cpu, words, |a, b| a as i32 > b as i32),
        Some(Op::SDiv) => {
            binary(cpu, word, |a, b| if b == 0 { 0 } else { (a as i32).wrapping_div(b as i32) as u32 })
        }
        Some(Op::SMod) => binary(cpu, word, |a, b| (a as i32).checked_rem(b as i32).unwrap_or(0) as u32),
        Some(Op::Sar) => binary(cpu, word, |a, b| (a as i32).wrapping_shr(b) as u32),
        Some(Op::FAdd) => binary(cpu, word, |a, b| bits(float(a) + float(b))),
        Some(Op::FSub) => binary(cpu, word, |a, b| bits(float(a) - float(b))),
        Some(Op::FMul) => binary(cpu, word, |a, b| bits(float(a) * float(b))),
        Some(Op::FDiv) => binary(cpu, word, |a, b| bits(float(a) / float(b))),
        Some(Op::FEq) => binary(cpu, word, |a, b| (float(a) == float(b)).into()),
        Some(Op::FLt) => binary(cpu, word, |a, b| (float(a) < float(b)).into()),
        Some(Op::FGt) => binary(cpu, word, |a, b| (float(a) > float(b)).into()),
        Some(Op::IToF) => unary(cpu, word, |a| bits(a as i32 as f32)),
        Some(Op::UToF) => unary(cpu, word, |a| bits(a as f32)),
        Some(Op::FToI) => unary(cpu, word, float_to_integer),
        Some(Op::Jmp) => call_or_jump(cpu, word),
        Some(Op::Jz) => jump_if(cpu, word, Address(0), |test| test == 0),
        Some(Op::Jnz) => jump_if(cpu, word, Address(0), |test| test != 0),
        Some(Op::RJmp) => {
            let (_, a, _) = fields(word);
            let target = cpu.pc + read(cpu, a, Target)?;
            jump(cpu, target)
        }
        Some(Op::RJz) => jump_if(cpu, word, cpu.pc, |test| test == 0),
        Some(Op::RJnz) => jump_if(cpu, word, cpu.pc, |test| test != 0),
        Some(Op::Word | Op::Unpadded) | None => Err(no_instruction(word, cpu.pc)),
    }
}

#[inline(always)]
fn opcode(word: u32) -> Option<Op> {
    Op::with_code(word >> 24)
}

/// The fields d, a and b.
#[inline(always)]
fn fields(word: u32) -> (u8, u8, u8) {
    ((word >> 16) as u8, (word >> 8) as u8, word as u8)
}

fn float(bits: u32) -> f32 {
    f32::from_bits(bits)
}

fn bits(float: f32) -> u32 {
    if float.is_nan() { CANONICAL_NAN } else { float.to_bits() }
}

/// A float of 2^63 or more is a multiple of 2^32, so it gives 0 as NaN does.
fn float_to_integer(bits: u32) -> u32 {
    if float(bits).abs() < i64::MAX as f32 { float(bits) as i64 as u32 } else { 0 }
}

#[inline(always)]
fn writable(number: u8) -> Result<Register, Box<Blocked>> {
    if number < REGISTERS { Ok(Register(number)) } else { Err(no_register(number)) }
}

#[inline(always)]
fn read<O: Observer>(cpu: &mut Cpu<O>, number: u8, purpose: Purpose) -> Result<u32, Box<Blocked>> {
    if number < REGISTERS {
        return Ok(cpu.get(Register(number), purpose));
    }
    std::hint::cold_path();
    if number == IP { Ok(cpu.pc.0) } else { Err(no_register(number)) }
}

#[inline(always)]
fn cell(address: u32) -> Result<Address, Box<Blocked>> {
    if address < MEMORY_SIZE { Ok(Address(address)) } else { Err(outside("the address", address)) }
}

#[inline(always)]
fn unary<O: Observer>(cpu: &mut Cpu<O>, word: u32, f: fn(u32) -> u32) -> Outcome {
    let (d, a, _) = fields(word);
    let value = f(read(cpu, a, Data)?);
    cpu.set(writable(d)?, value);
    cpu.proceed()
}

#[inline(always)]
fn binary<O: Observer>(cpu: &mut Cpu<O>, word: u32, f: impl Fn(u32, u32) -> u32) -> Outcome {
    /// The bits of the three fields that only `ip`, or no register at all, has on.
    const BEYOND_REGISTERS: u32 =
        u32::from_be_bytes([0, !(REGISTERS - 1), !(REGISTERS - 1), !(REGISTERS - 1)]);
    let (d, a, b) = fields(word);
    let [x, y] = match word & BEYOND_REGISTERS {
        0 => [cpu.get(Register(a), Data), cpu.get(Register(b), Data)],
        _ => unusual_operands(cpu.lend(), word)?,
    };
    cpu.set(Register(d), f(x, y));
    cpu.proceed()
}

#[cold]
fn unusual_operands<O: Observer>(mut cpu: Cpu<O>, word: u32) -> Result<[u32; 2], Box<Blocked>> {
    let (d, a, b) = fields(word);
    let values = [read(&mut cpu, a, Data)?, read(&mut cpu, b, Data)?];
    writable(d).map(|_| values)
}

#[inline(always)]
fn load<O: Observer>(cpu: &mut Cpu<O>, word: u32) -> Outcome {
    let (d, a, _) = fields(word);
    let (target, cell) = (writable(d)?, cell(read(cpu, a, Addressing)?)?);
    if cell == devices::CLOCK {
        std::hint::cold_path();
        cpu.devices().clock_reads += 1;
    }
    let value = cpu.load(cell, Data);
    cpu.set(target, value);
    cpu.proceed()
}

#[inline(always)]
fn store<O: Observer>(cpu: &mut Cpu<O>, word: u32) -> Outcome {
    let (d, a, _) = fields(word);
    let (value, cell) = (read(cpu, a, Data)?, cell(read(cpu, d, Addressing)?)?);
    if cell < ORIGIN {
        std::hint::cold_path();
        return devices::store(cpu.lend(), cell, value);
    }
    cpu.store(cell, value);
    cpu.proceed()
}

#[inline(always)]
fn call_or_jump<O: Observer>(cpu: &mut Cpu<O>, word: u32) -> Outcome {
    let (_, a, _) = fields(word);
    let (target, after) = (Address(read(cpu, a, Target)?), cpu.pc + 1);
    if cpu.peek(LINK) == after.0 && !returns(cpu, target) {
        cpu.open_frame(target, after);
        return cpu.go_to(target);
    }
    if a == LINK.0 && !returns(cpu, target) {
        check_return(cpu, target);
    }
    jump(cpu, target)
}

/// A sum is often an address for the next instruction, or the last act of a loop. Then the two share the dispatch.
#[inline(always)]
fn add<O: Observer>(cpu: &mut Cpu<O>, words: u64) -> Outcome {
    binary(cpu, words as u32, u32::wrapping_add)?;
    let following = (words >> 32) as u32;
    match opcode(following) {
        Some(Op::Store) if cpu.runs_on() => store(cpu, following),
        Some(Op::Load) if cpu.runs_on() => load(cpu, following),
        Some(Op::Jmp) if cpu.runs_on() => call_or_jump(cpu, following),
        _ => cpu.proceed(),
    }
}

/// A conditional jump often follows, and then it shares the dispatch.
#[inline(always)]
fn compare<O: Observer>(cpu: &mut Cpu<O>, words: u64, holds: fn(u32, u32) -> bool) -> Outcome {
    binary(cpu, words as u32, |a, b| holds(a, b).into())?;
    let following = (words >> 32) as u32;
    match opcode(following) {
        Some(Op::Jz) if cpu.runs_on() => jump_if(cpu, following, Address(0), |test| test == 0),
        Some(Op::Jnz) if cpu.runs_on() => jump_if(cpu, following, Address(0), |test| test != 0),
        _ => cpu.proceed(),
    }
}

#[inline(always)]
fn returns<O: Observer>(cpu: &Cpu<O>, target: Address) -> bool {
    cpu.calls().innermost().is_some_and(|frame| frame.return_to == target)
}

#[inline(always)]
fn jump<O: Observer>(cpu: &mut Cpu<O>, target: Address) -> Outcome {
    if returns(cpu, target) {
        cpu.close_frame();
    }
    cpu.jump(target)
}

/// r0 also serves for plain jumps. One is taken for a return if it leads where an inner call has just
/// returned to, or to no code at all.
#[inline(always)]
fn check_return<O: Observer>(cpu: &mut Cpu<O>, target: Address) {
    if cpu.calls().depth() > 0 && (cpu.calls().last_return == Some(target) || target < ORIGIN) {
        std::hint::cold_path();
        cpu.may_warn(|cpu| cpu.warn_of_wrong_return(Place::Register(LINK)));
    }
}

#[inline(always)]
fn jump_if<O: Observer>(cpu: &mut Cpu<O>, word: u32, base: Address, test: fn(u32) -> bool) -> Outcome {
    let (_, a, b) = fields(word);
    let (taken, target) = (test(read(cpu, a, Decision)?), base + read(cpu, b, Target)?);
    if taken && returns(cpu, target) {
        cpu.close_frame();
    }
    cpu.branch(taken, target)
}

#[cold]
fn no_instruction(word: u32, pc: Address) -> Box<Blocked> {
    if pc.0 >= MEMORY_SIZE {
        return outside("the jump's target", pc.0);
    }
    FaultKind::InvalidInstruction
        .because(format!("the word {word:#010x} at {:#x} is not an instruction", pc.0))
}

#[cold]
fn no_register(number: u8) -> Box<Blocked> {
    FaultKind::InvalidInstruction
        .because(format!("this instruction names register {number}, but the registers are r0 to r63"))
}

#[cold]
fn outside(what: &str, address: u32) -> Box<Blocked> {
    FaultKind::InvalidAddress
        .because(format!("{what} {address:#x} is outside memory, which ends at {:#x}", MEMORY_SIZE - 1))
}
