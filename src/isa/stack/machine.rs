//! What the operators of StackAssembly do.

use std::borrow::Borrow;
use std::fmt::Write;
use std::sync::Arc;

use super::table::Op;
use crate::machine::Purpose::{self, Address as Addressing, Data, Decision, Output, Shift, Target};
use crate::machine::{
    self, Address, Blocked, EditError, FaultKind, Flow, Instruction, Machine, Memory, Observer, Outcome,
};
use crate::source::wording::{count, grouped, quoted};

type Cpu<'a, O> = machine::Cpu<'a, Script, O>;

/// The limit of the operand stack, and of the call stack.
const MAX_ENTRIES: usize = 1 << 20;
/// A `drop` from deeper than this ends the slice, so that a loop of them can be interrupted.
const CHEAP_DROP: usize = 16;

/// One word of a script, ready to run.
#[derive(Clone, Copy)]
pub struct Operator {
    pub op: Op,
    /// The value to push; for an unknown word, its offset in the text.
    pub value: i32,
    /// For a push, the named operator that follows it.
    pub then: Option<Op>,
}

impl Operator {
    pub fn new(op: Op, value: i32) -> Self {
        Self { op, value, then: None }
    }
}

/// One program's operators.
pub struct Script {
    pub operators: Vec<Operator>,
    pub text: Arc<str>,
}

impl Machine for Script {
    type Word = i32;
    type Instruction = Operator;
    type Devices = ();
    type Check = ();

    const OWNS_CALL_STACK: bool = true;

    #[inline(always)]
    fn fetch<'m>(&'m self, _: &Memory<i32>, pc: Address) -> Option<impl Borrow<Operator> + use<'m>> {
        self.operators.get(pc.index())
    }

    #[inline(always)]
    fn execute<O: Observer>(&self, &Operator { op, value, then }: &Operator, cpu: &mut Cpu<O>) -> Outcome {
        let Some(then) = then else { return self.perform(op, value, cpu) };
        // In this copy of `perform`, the compiler knows what is on top of the stack.
        push(cpu, value)?;
        if cpu.runs_on() { self.perform(then, 0, cpu) } else { cpu.proceed() }
    }

    fn enter<O: Observer>(&self, target: Address, _: u32, mut cpu: Cpu<O>) -> Result<(), EditError> {
        cpu.open_frame(target, Address(self.operators.len() as u32));
        Ok(())
    }

    fn describe(&self, Operator { op, value, .. }: Operator) -> Instruction {
        let text = match op {
            Op::Push => value.to_string(),
            Op::UnknownIdentifier | Op::UnknownLabel => self.word_at(value).to_owned(),
            _ => op.name().to_owned(),
        };
        Instruction { text, words: Vec::new() }
    }
}

impl Script {
    #[inline(always)]
    fn perform<O: Observer>(&self, op: Op, value: i32, cpu: &mut Cpu<O>) -> Outcome {
        match op {
            Op::Push => push(cpu, value)?,
            Op::Add => binary(cpu, op, i32::wrapping_add)?,
            Op::Subtract => binary(cpu, op, i32::wrapping_sub)?,
            Op::Multiply => binary(cpu, op, i32::wrapping_mul)?,
            Op::And => binary(cpu, op, |a, b| a & b)?,
            Op::Or => binary(cpu, op, |a, b| a | b)?,
            Op::Xor => binary(cpu, op, |a, b| a ^ b)?,
            Op::Equal => binary(cpu, op, |a, b| (a == b).into())?,
            Op::Less => binary(cpu, op, |a, b| (a < b).into())?,
            Op::AtMost => binary(cpu, op, |a, b| (a <= b).into())?,
            Op::Greater => binary(cpu, op, |a, b| (a > b).into())?,
            Op::AtLeast => binary(cpu, op, |a, b| (a >= b).into())?,
            Op::RotateLeft => binary(cpu, op, |a, n| a.rotate_left(n.cast_unsigned()))?,
            Op::RotateRight => binary(cpu, op, |a, n| a.rotate_right(n.cast_unsigned()))?,
            Op::ShiftLeft => binary(cpu, op, |a, n| a.wrapping_shl(n.cast_unsigned()))?,
            Op::ShiftRight => binary(cpu, op, |a, n| a.wrapping_shr(n.cast_unsigned()))?,
            Op::CountOnes => unary(cpu, op, i32::count_ones)?,
            Op::LeadingZeros => unary(cpu, op, i32::leading_zeros)?,
            Op::TrailingZeros => unary(cpu, op, i32::trailing_zeros)?,
            Op::Divide => {
                let slot = first_input(cpu, op, 2)?;
                let a = input(cpu, slot, Data);
                let b = input(cpu, slot + 1, Data);
                let quotient = a.checked_div(b).ok_or_else(|| bad_division(a, b))?;
                cpu.set_operand(slot, quotient);
                cpu.set_operand(slot + 1, a.wrapping_rem(b));
            }
            Op::Copy => {
                let (top, source) = indexed(cpu, op)?;
                // The index says where the value comes from, and is no part of it.
                cpu.separate();
                let value = input(cpu, source, Data);
                cpu.set_operand(top, value);
            }
            Op::Drop => {
                let (top, dropped) = indexed(cpu, op)?;
                for slot in dropped..top - 1 {
                    cpu.separate();
                    let value = input(cpu, slot + 1, Shift);
                    cpu.set_operand(slot, value);
                }
                cpu.keep_operands(top - 1);
                if top - dropped > CHEAP_DROP {
                    return Ok(Flow::costly(cpu.pc + 1));
                }
            }
            Op::Jump => {
                let slot = first_input(cpu, op, 1)?;
                let target = input(cpu, slot, Target);
                cpu.keep_operands(slot);
                return cpu.jump(address(target));
            }
            Op::JumpIf => {
                let slot = first_input(cpu, op, 2)?;
                let condition = input(cpu, slot, Decision);
                let target = input(cpu, slot + 1, Target);
                cpu.keep_operands(slot);
                return cpu.branch(condition != 0, address(target));
            }
            Op::Call => {
                let slot = first_input(cpu, op, 1)?;
                let target = input(cpu, slot, Target);
                return call(cpu, slot, target);
            }
            Op::CallEither => {
                let slot = first_input(cpu, op, 3)?;
                let condition = input(cpu, slot, Decision);
                let then = input(cpu, slot + 1, Target);
                let otherwise = input(cpu, slot + 2, Target);
                let (chosen, other) = if condition != 0 { (then, otherwise) } else { (otherwise, then) };
                cpu.note_choice(condition != 0, address(other));
                return call(cpu, slot, chosen);
            }
            Op::Return => {
                let Some(&frame) = cpu.calls().innermost() else { return cpu.halt() };
                cpu.close_frame();
                return cpu.go_to(frame.return_to);
            }
            Op::Read => {
                let slot = first_input(cpu, op, 1)?;
                let number = input(cpu, slot, Addressing);
                let value = cpu.load(cell(cpu, number, None)?, Data);
                cpu.set_operand(slot, value);
            }
            Op::Write => {
                let slot = first_input(cpu, op, 2)?;
                let number = input(cpu, slot, Addressing);
                let value = input(cpu, slot + 1, Data);
                cpu.store(cell(cpu, number, Some(value))?, value);
                cpu.keep_operands(slot);
            }
            Op::Assert => {
                let slot = first_input(cpu, op, 1)?;
                if input(cpu, slot, Decision) == 0 {
                    return Err(FaultKind::AssertionFailed.because("`assert` found 0 on top of the stack"));
                }
                cpu.keep_operands(slot);
            }
            Op::Yield => return print_stack(cpu.lend()),
            Op::UnknownIdentifier | Op::UnknownLabel => return Err(self.unknown(op, value)),
        }
        cpu.proceed()
    }

    fn word_at(&self, offset: i32) -> &str {
        self.text.get(offset as usize..).and_then(|rest| rest.split_whitespace().next()).unwrap_or_default()
    }

    #[cold]
    fn unknown(&self, op: Op, offset: i32) -> Box<Blocked> {
        let word = quoted(self.word_at(offset));
        match op {
            Op::UnknownLabel => {
                FaultKind::InvalidReference.because(format!("{word} refers to a label that is not defined"))
            }
            _ => {
                FaultKind::UnknownIdentifier.because(format!("{word} is not an operator or a 32-bit number"))
            }
        }
    }
}

#[inline(always)]
fn address(value: i32) -> Address {
    Address(value.cast_unsigned())
}

#[inline(always)]
fn push<O: Observer>(cpu: &mut Cpu<O>, value: i32) -> Result<(), Box<Blocked>> {
    if cpu.operand_count() >= MAX_ENTRIES {
        return Err(overflow("operand stack", "does a loop push more than it drops?"));
    }
    cpu.push_operand(value);
    Ok(())
}

/// The slot of the lowest of an operator's inputs, which stay on the stack.
#[inline(always)]
fn first_input<O: Observer>(cpu: &Cpu<O>, op: Op, needed: usize) -> Result<usize, Box<Blocked>> {
    let held = cpu.operand_count();
    held.checked_sub(needed).ok_or_else(|| underflow(op, needed, held))
}

/// Inputs are read one by one. As an array, two become one wide load, which stalls behind their stores.
#[inline(always)]
fn input<O: Observer>(cpu: &mut Cpu<O>, slot: usize, purpose: Purpose) -> i32 {
    cpu.operand(slot, purpose).unwrap_or_default()
}

#[inline(always)]
fn unary<O: Observer>(cpu: &mut Cpu<O>, op: Op, f: fn(i32) -> u32) -> Result<(), Box<Blocked>> {
    let slot = first_input(cpu, op, 1)?;
    let a = input(cpu, slot, Data);
    cpu.set_operand(slot, f(a).cast_signed());
    Ok(())
}

#[inline(always)]
fn binary<O: Observer>(cpu: &mut Cpu<O>, op: Op, f: fn(i32, i32) -> i32) -> Result<(), Box<Blocked>> {
    let slot = first_input(cpu, op, 2)?;
    let a = input(cpu, slot, Data);
    let b = input(cpu, slot + 1, Data);
    cpu.set_operand(slot, f(a, b));
    cpu.keep_operands(slot + 1);
    Ok(())
}

/// The slot of the index on top, and the slot that it names.
#[inline(always)]
fn indexed<O: Observer>(cpu: &mut Cpu<O>, op: Op) -> Result<(usize, usize), Box<Blocked>> {
    let top = first_input(cpu, op, 1)?;
    let index = input(cpu, top, Addressing);
    let below = index.cast_unsigned() as usize;
    if below < top { Ok((top, top - 1 - below)) } else { Err(bad_index(op, index, top)) }
}

#[inline(always)]
fn cell<O: Observer>(cpu: &Cpu<O>, number: i32, written: Option<i32>) -> Result<Address, Box<Blocked>> {
    let size = cpu.memory().size();
    if address(number).0 < size { Ok(address(number)) } else { Err(bad_address(number, written, size)) }
}

#[inline(always)]
fn call<O: Observer>(cpu: &mut Cpu<O>, kept: usize, target: i32) -> Outcome {
    if cpu.calls().depth() >= MAX_ENTRIES {
        return Err(overflow("call stack", "does a recursion never end?"));
    }
    cpu.keep_operands(kept);
    cpu.open_frame(address(target), cpu.pc + 1);
    cpu.go_to(address(target))
}

fn print_stack<O: Observer>(mut cpu: Cpu<O>) -> Outcome {
    let mut text = String::from("Operand Stack: ");
    for slot in 0..cpu.operand_count() {
        let separator = if slot == 0 { "" } else { " " };
        let _ = write!(text, "{separator}{}", input(&mut cpu, slot, Output).cast_unsigned());
    }
    cpu.print(&(text + "\n"))
}

#[cold]
fn underflow(op: Op, needed: usize, held: usize) -> Box<Blocked> {
    FaultKind::StackUnderflow.because(format!(
        "`{}` needs {}, but the stack holds {held}",
        op.name(),
        count(needed, "value")
    ))
}

#[cold]
fn overflow(stack: &str, question: &str) -> Box<Blocked> {
    FaultKind::StackOverflow
        .because(format!("the {stack} is at its limit of {} entries; {question}", grouped(MAX_ENTRIES)))
}

#[cold]
fn bad_index(op: Op, index: i32, held: usize) -> Box<Blocked> {
    let message = format!(
        "`{}` was given index {index}, but the stack holds {} below it (0 is the top one)",
        op.name(),
        count(held, "value")
    );
    FaultKind::InvalidStackIndex.because(message)
}

#[cold]
fn bad_address(number: i32, written: Option<i32>, size: u32) -> Box<Blocked> {
    let looks_swapped = written.is_some_and(|value| address(value).0 < size);
    let order = if looks_swapped { "`write` takes the address first, then value; " } else { "" };
    FaultKind::InvalidAddress.because(format!(
        "there is no cell {number}: {order}memory has {}, and --memory gives more",
        count(size, "cell")
    ))
}

#[cold]
fn bad_division(a: i32, b: i32) -> Box<Blocked> {
    match b {
        0 => FaultKind::DivisionByZero.because(format!("`/` was asked to divide {a} by 0")),
        _ => FaultKind::IntegerOverflow.because(format!("{a} / {b} does not fit in 32 bits")),
    }
}
