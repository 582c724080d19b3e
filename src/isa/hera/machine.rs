//! What HERA's instructions do.

use std::borrow::Borrow;

use super::debug_print::DebugPrint;
use super::encoding::{self, Decoded};
use super::library::{self, Convention};
use super::table::{Op, assembler_only};
use super::{CARRY, CARRY_BLOCK, FLAGS, FP, FP_ALT, OVERFLOW, PC_RET, R0, SIGN, SP, SPACE, ZERO, cell, lint};
use crate::machine::Purpose::{Address as Addressing, Data, Decision, Target};
use crate::machine::{self, Address, Blocked, EditError, FaultKind, Instruction, Machine, Memory, Observer};
use crate::machine::{Outcome, Place, Register};

type Cpu<'a, O> = machine::Cpu<'a, Hera, O>;

/// One program's decoded code.
#[derive(Default)]
pub struct Hera {
    pub code: Vec<Decoded>,
    pub prints: Vec<DebugPrint>,
    pub convention: Convention,
    /// For each instruction, the register that its pseudo-operation uses without naming it.
    pub scratch: Vec<Option<Register>>,
    pub data_start: u16,
    pub warns_of_wrong_return: bool,
}

impl Machine for Hera {
    type Word = u16;
    type Instruction = Decoded;
    type Devices = ();
    type Check = lint::Checks;

    const ZERO_REGISTER: Option<Register> = Some(R0);
    const FRAME_BASE: Option<Register> = Some(FP);

    #[inline(always)]
    fn fetch<'m>(&'m self, _: &Memory<u16>, pc: Address) -> Option<impl Borrow<Decoded> + use<'m>> {
        self.code.get(pc.index())
    }

    #[inline(always)]
    fn execute<O: Observer>(&self, instruction: &Decoded, cpu: &mut Cpu<O>) -> Outcome {
        // References, so that each operation loads only the fields that it uses.
        let Decoded { op, d, a, b, n, .. } = instruction;
        match *op {
            Op::SetLo => self.write(cpu, *d, *n),
            Op::SetHi => self.set_high(cpu, *d, *n),
            Op::SetLoHi => {
                set_both_halves(cpu, *d, *n);
                cpu.proceed()
            }
            Op::SetCall => {
                if set_both_halves(cpu, *d, *n) && cpu.runs_on() {
                    self.call(cpu, *a, *b)
                } else {
                    cpu.proceed()
                }
            }
            Op::And => self.logic(cpu, instruction, |x, y| x & y),
            Op::Or => self.logic(cpu, instruction, |x, y| x | y),
            Op::Xor => self.logic(cpu, instruction, |x, y| x ^ y),
            Op::Add => {
                let (x, y, carry) = (cpu.get(*a, Data), cpu.get(*b, Data), carry_or(cpu, false));
                self.add(cpu, *d, x, y, carry)
            }
            Op::Sub => {
                // x - y - borrow is x + !y + carry, flags and all.
                let (x, y, carry) = (cpu.get(*a, Data), cpu.get(*b, Data), carry_or(cpu, true));
                self.add(cpu, *d, x, !y, carry)
            }
            Op::COnSub => {
                cpu.set(CARRY, 1);
                if !cpu.runs_on() {
                    return cpu.proceed();
                }
                // The carry is known to be on, but observers are told that it is read.
                let (x, y, _) = (cpu.get(*a, Data), cpu.get(*b, Data), carry_or(cpu, true));
                self.subtract(cpu, *d, x, y)
            }
            Op::Inc => {
                let x = cpu.get(*d, Data);
                let (sum, overflow) = x.cast_signed().overflowing_add(n.cast_signed());
                self.arithmetic(cpu, *d, sum.cast_unsigned(), x.checked_add(*n).is_none(), overflow)
            }
            Op::Dec => {
                let x = cpu.get(*d, Data);
                self.subtract(cpu, *d, x, *n)
            }
            Op::Asl => {
                let (x, carry) = (cpu.get(*b, Data), carry_or(cpu, false));
                self.add(cpu, *d, x, x, carry)
            }
            Op::Mul => self.multiply(cpu, instruction),
            Op::Lsl => {
                let (x, carry) = (cpu.get(*b, Data), carry_or(cpu, false));
                cpu.set(CARRY, x >> 15);
                self.result(cpu, *d, x << 1 | u16::from(carry))
            }
            Op::Lsr => {
                let (x, carry) = (cpu.get(*b, Data), carry_or(cpu, false));
                cpu.set(CARRY, x & 1);
                self.result(cpu, *d, x >> 1 | u16::from(carry) << 15)
            }
            Op::Asr => {
                let x = cpu.get(*b, Data);
                cpu.set(CARRY, x & 1);
                self.result(cpu, *d, (x.cast_signed() >> 1).cast_unsigned())
            }
            Op::Lsl8 => {
                let x = cpu.get(*b, Data);
                self.result(cpu, *d, x << 8)
            }
            Op::Lsr8 => {
                let x = cpu.get(*b, Data);
                self.result(cpu, *d, x >> 8)
            }
            Op::SaveF => {
                let mut bits = 0;
                for (flag, bit) in FLAGS.iter().zip(0..) {
                    bits |= cpu.get(flag.register, Data) << bit;
                }
                self.write(cpu, *d, bits)
            }
            Op::RstrF => {
                let bits = cpu.get(*d, Data);
                assign_flags(cpu, 0b11111, bits)
            }
            Op::FOn => assign_flags(cpu, *n, 0b11111),
            Op::FOff => assign_flags(cpu, *n, 0),
            Op::FSet5 => assign_flags(cpu, 0b11111, *n),
            Op::FSet4 => assign_flags(cpu, 0b01111, *n),
            Op::Load => {
                let address = cell(cpu.get(*b, Addressing).wrapping_add(*n));
                let value = cpu.load(address, Data);
                self.result(cpu, *d, value)
            }
            Op::Store => {
                let (value, base) = (cpu.get(*d, Data), cpu.get(*b, Addressing));
                cpu.store(cell(base.wrapping_add(*n)), value);
                cpu.proceed()
            }
            Op::Br => {
                let target = cell(cpu.get(*b, Target));
                cpu.jump(target)
            }
            Op::Bl => jump(cpu, *b, less),
            Op::Bge => jump(cpu, *b, |cpu| !less(cpu)),
            Op::Ble => jump(cpu, *b, at_most),
            Op::Bg => jump(cpu, *b, |cpu| !at_most(cpu)),
            Op::Bule => jump(cpu, *b, |cpu| !above(cpu)),
            Op::Bug => jump(cpu, *b, above),
            Op::Bz => jump(cpu, *b, |cpu| is_on(cpu, ZERO)),
            Op::Bnz => jump(cpu, *b, |cpu| !is_on(cpu, ZERO)),
            Op::Bc => jump(cpu, *b, |cpu| is_on(cpu, CARRY)),
            Op::Bnc => jump(cpu, *b, |cpu| !is_on(cpu, CARRY)),
            Op::Bs => jump(cpu, *b, |cpu| is_on(cpu, SIGN)),
            Op::Bns => jump(cpu, *b, |cpu| !is_on(cpu, SIGN)),
            Op::Bv => jump(cpu, *b, |cpu| is_on(cpu, OVERFLOW)),
            Op::Bnv => jump(cpu, *b, |cpu| !is_on(cpu, OVERFLOW)),
            Op::BrR if *n == 0 => cpu.halt(),
            Op::BrR if *n == 1 => cpu.proceed(),
            Op::BrR => cpu.jump(cell((cpu.pc.0 as u16).wrapping_add(*n))),
            Op::BlR => skip(cpu, *n, less),
            Op::BgeR => skip(cpu, *n, |cpu| !less(cpu)),
            Op::BleR => skip(cpu, *n, at_most),
            Op::BgR => skip(cpu, *n, |cpu| !at_most(cpu)),
            Op::BuleR => skip(cpu, *n, |cpu| !above(cpu)),
            Op::BugR => skip(cpu, *n, above),
            Op::BzR => skip(cpu, *n, |cpu| is_on(cpu, ZERO)),
            Op::BnzR => skip(cpu, *n, |cpu| !is_on(cpu, ZERO)),
            Op::BcR => skip(cpu, *n, |cpu| is_on(cpu, CARRY)),
            Op::BncR => skip(cpu, *n, |cpu| !is_on(cpu, CARRY)),
            Op::BsR => skip(cpu, *n, |cpu| is_on(cpu, SIGN)),
            Op::BnsR => skip(cpu, *n, |cpu| !is_on(cpu, SIGN)),
            Op::BvR => skip(cpu, *n, |cpu| is_on(cpu, OVERFLOW)),
            Op::BnvR => skip(cpu, *n, |cpu| !is_on(cpu, OVERFLOW)),
            Op::Call => self.call(cpu, *a, *b),
            Op::Return => {
                let (target, next) = (cell(cpu.get(*b, Target)), cpu.pc + 1);
                if cpu.calls().innermost().is_none_or(|frame| frame.return_to != target)
                    && self.warns_of_wrong_return
                {
                    std::hint::cold_path();
                    cpu.may_warn(|cpu| cpu.warn_of_wrong_return(Place::Register(*b)));
                }
                self.link(cpu, *a, *b, next);
                cpu.close_frame();
                cpu.go_to(target)
            }
            Op::Native => library::run(cpu.lend(), *n, self.convention),
            Op::DebugPrint => {
                let text =
                    self.prints.get(usize::from(*n)).map(|print| print.text(cpu.lend())).unwrap_or_default();
                cpu.print(&text)
            }
            Op::Swi | Op::Rti | Op::Opcode => Err(invalid(instruction)),
            assembler_only!() => Err(invalid(instruction)),
        }
    }

    fn enter<O: Observer>(&self, target: Address, gap: u32, mut cpu: Cpu<O>) -> Result<(), EditError> {
        if self.code.len() >= SPACE as usize {
            return Err(EditError::NowhereToReturn);
        }
        let return_to = Address((self.code.len() as u32 + gap).min(SPACE - 1));
        self.link(&mut cpu, FP_ALT, PC_RET, return_to);
        cpu.open_frame(target, return_to);
        Ok(())
    }

    #[inline(always)]
    fn word_of(&self, &Decoded { op, word, .. }: &Decoded) -> Option<u32> {
        (!matches!(op, Op::Native | Op::DebugPrint)).then_some(word.into())
    }

    #[inline(always)]
    fn ends_interrupt<O: Observer>(&self, instruction: &Decoded, _: &Cpu<O>) -> bool {
        instruction.op == Op::Rti
    }

    fn decode(&self, words: &[u32]) -> Option<Decoded> {
        Some(encoding::decode(*words.first()? as u16))
    }

    fn describe(&self, Decoded { op, n, word, .. }: Decoded) -> Instruction {
        let without_code = |text| Instruction { text, words: Vec::new() };
        match op {
            Op::Native => without_code(format!("(library routine {})", library::name(n))),
            Op::DebugPrint => {
                without_code(self.prints.get(usize::from(n)).map(DebugPrint::to_string).unwrap_or_default())
            }
            _ => Instruction { text: encoding::disassemble(word), words: vec![word.into()] },
        }
    }

    fn check(&self) -> lint::Checks {
        (lint::StrayFlags::new(&self.code), lint::LostRegisters::new(&self.code, &self.scratch))
    }
}

impl Hera {
    #[inline(always)]
    fn write<O: Observer>(&self, cpu: &mut Cpu<O>, register: Register, value: u16) -> Outcome {
        self.set(cpu, register, value);
        cpu.proceed()
    }

    #[inline(always)]
    fn set<O: Observer>(&self, cpu: &mut Cpu<O>, register: Register, value: u16) {
        cpu.set(register, value);
        if register == SP {
            std::hint::cold_path();
            if value >= self.data_start {
                cpu.may_warn(|cpu| self.warn_of_stack_into_data(cpu));
            }
        }
    }

    #[inline(always)]
    fn set_high<O: Observer>(&self, cpu: &mut Cpu<O>, register: Register, byte: u16) -> Outcome {
        let low = cpu.get(register, Data) & 0xff;
        self.write(cpu, register, byte << 8 | low)
    }

    /// With no borrow.
    #[inline(always)]
    fn subtract<O: Observer>(&self, cpu: &mut Cpu<O>, register: Register, x: u16, y: u16) -> Outcome {
        let (difference, overflow) = x.cast_signed().overflowing_sub(y.cast_signed());
        self.arithmetic(cpu, register, difference.cast_unsigned(), x >= y, overflow)
    }

    /// Writes a result and all four flags.
    #[inline(always)]
    fn arithmetic<O: Observer>(
        &self,
        cpu: &mut Cpu<O>,
        register: Register,
        value: u16,
        carry: bool,
        overflow: bool,
    ) -> Outcome {
        cpu.set(OVERFLOW, overflow.into());
        cpu.set(CARRY, carry.into());
        self.result(cpu, register, value)
    }

    /// Writes a result and the flags s and z.
    #[inline(always)]
    fn result<O: Observer>(&self, cpu: &mut Cpu<O>, register: Register, value: u16) -> Outcome {
        cpu.set(SIGN, value >> 15);
        cpu.set(ZERO, (value == 0).into());
        self.write(cpu, register, value)
    }

    #[inline(always)]
    fn logic<O: Observer>(
        &self,
        cpu: &mut Cpu<O>,
        &Decoded { d, a, b, .. }: &Decoded,
        f: fn(u16, u16) -> u16,
    ) -> Outcome {
        let value = f(cpu.get(a, Data), cpu.get(b, Data));
        self.result(cpu, d, value)
    }

    #[inline(always)]
    fn add<O: Observer>(&self, cpu: &mut Cpu<O>, register: Register, x: u16, y: u16, carry: bool) -> Outcome {
        let wide = u32::from(x) + u32::from(y) + u32::from(carry);
        let sum = wide as u16;
        self.arithmetic(cpu, register, sum, wide >> 16 == 1, ((x ^ sum) & (y ^ sum)) >> 15 == 1)
    }

    #[inline(always)]
    fn multiply<O: Observer>(&self, cpu: &mut Cpu<O>, &Decoded { d, a, b, .. }: &Decoded) -> Outcome {
        let (x, y) = (cpu.get(a, Data), cpu.get(b, Data));
        let signed = i32::from(x.cast_signed()) * i32::from(y.cast_signed());
        let (value, carry, overflow) = if cpu.peek(CARRY_BLOCK) == 0 && cpu.get(SIGN, Data) != 0 {
            ((signed >> 16) as u16, signed >> 16 != 0, false)
        } else {
            (signed as u16, x.checked_mul(y).is_none(), i16::try_from(signed).is_err())
        };
        self.arithmetic(cpu, d, value, carry, overflow)
    }

    #[inline(always)]
    fn call<O: Observer>(&self, cpu: &mut Cpu<O>, a: Register, b: Register) -> Outcome {
        let (target, return_to) = (cell(cpu.get(b, Target)), cpu.pc + 1);
        self.link(cpu, a, b, return_to);
        cpu.open_frame(target, return_to);
        cpu.go_to(target)
    }

    /// The half that `CALL` and `RETURN` share: b gets the way back, and FP is swapped with a.
    #[inline(always)]
    fn link<O: Observer>(&self, cpu: &mut Cpu<O>, a: Register, b: Register, back: Address) {
        cpu.separate();
        self.set(cpu, b, back.0 as u16);
        let (frame, other) = (cpu.peek(FP), cpu.get(a, Data));
        cpu.set(FP, other);
        cpu.separate();
        cpu.note_swapped(FP, frame);
        self.set(cpu, a, frame);
    }

    #[cold]
    fn warn_of_stack_into_data<O: Observer>(&self, cpu: Cpu<O>) {
        let (sp, data) = (cpu.peek(SP), self.data_start);
        let cause = if sp >= 0xff00 {
            "more was taken off the stack than was put on"
        } else {
            "does a recursion never end?"
        };
        cpu.warn_once("stack-into-data", || {
            format!("SP is {sp:#06x}, inside the data that starts at {data:#06x}; {cause}")
        });
    }
}

/// `SETLO` and then, if the run may go on, `SETHI`. Returns whether it did.
#[inline(always)]
fn set_both_halves<O: Observer>(cpu: &mut Cpu<O>, register: Register, value: u16) -> bool {
    cpu.set(register, value as i8 as u16);
    let runs_on = cpu.runs_on();
    if runs_on {
        cpu.get(register, Data);
        cpu.set(register, value);
    }
    runs_on
}

/// The carry flag, or `blocked` while carry-block is on.
#[inline(always)]
fn carry_or<O: Observer>(cpu: &mut Cpu<O>, blocked: bool) -> bool {
    if cpu.peek(CARRY_BLOCK) != 0 { blocked } else { cpu.get(CARRY, Data) != 0 }
}

#[inline(always)]
fn assign_flags<O: Observer>(cpu: &mut Cpu<O>, mask: u16, bits: u16) -> Outcome {
    for (flag, bit) in FLAGS.iter().zip(0..) {
        if mask >> bit & 1 == 1 {
            cpu.set(flag.register, bits >> bit & 1);
        }
    }
    cpu.proceed()
}

#[inline(always)]
fn is_on<O: Observer>(cpu: &mut Cpu<O>, flag: Register) -> bool {
    cpu.get(flag, Decision) != 0
}

#[inline(always)]
fn less<O: Observer>(cpu: &mut Cpu<O>) -> bool {
    is_on(cpu, SIGN) != is_on(cpu, OVERFLOW)
}

#[inline(always)]
fn at_most<O: Observer>(cpu: &mut Cpu<O>) -> bool {
    less(cpu) | is_on(cpu, ZERO)
}

#[inline(always)]
fn above<O: Observer>(cpu: &mut Cpu<O>) -> bool {
    is_on(cpu, CARRY) & !is_on(cpu, ZERO)
}

#[inline(always)]
fn jump<O: Observer>(cpu: &mut Cpu<O>, target: Register, condition: impl Fn(&mut Cpu<O>) -> bool) -> Outcome {
    let (taken, target) = (condition(cpu), cell(cpu.get(target, Target)));
    cpu.branch(taken, target)
}

#[inline(always)]
fn skip<O: Observer>(cpu: &mut Cpu<O>, offset: u16, condition: impl Fn(&mut Cpu<O>) -> bool) -> Outcome {
    let (taken, target) = (condition(cpu), cell((cpu.pc.0 as u16).wrapping_add(offset)));
    cpu.branch(taken, target)
}

#[cold]
fn invalid(&Decoded { op, word, .. }: &Decoded) -> Box<Blocked> {
    FaultKind::InvalidInstruction.because(match op {
        Op::Swi | Op::Rti => format!(
            "{} does nothing by itself; it needs an interrupt that a hardware file declares",
            op.name()
        ),
        _ => format!("the word {word:#06x} is not a HERA instruction"),
    })
}
