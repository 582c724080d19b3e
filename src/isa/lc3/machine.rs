//! What the LC-3's instructions do. All that is rare is out of line, in `traps`, `devices` and `system`.

use std::borrow::Borrow;
use std::sync::Arc;

use super::cpu::{Cpu, Lc3, is_user_space, next, note_jump, set_flags};
use super::encoding::{Decoded, Decodings, decode};
use super::lint::Checks;
use super::state::System;
use super::table::Op;
use super::{
    DEVICES, Edition, LINK, MEMORY_SIZE, NEGATIVE, POSITIVE, STACK, ZERO, calls, cell, devices, system, traps,
};
use crate::machine::Purpose::{self, Address as Addressing, Data, Decision, Target};
use crate::machine::{Address, EditError, Instruction, Machine, Memory, Observer, Outcome, Register};

impl Machine for Lc3 {
    type Word = u16;
    type Instruction = u16;
    type Devices = System;
    type Check = Checks;

    const FRAME_BASE: Option<Register> = Some(STACK);
    const TAKES_OWN_STEPS: bool = true;

    #[inline(always)]
    fn fetch<'m>(&'m self, memory: &Memory<u16>, pc: Address) -> Option<impl Borrow<u16> + use<'m>> {
        match memory.cells().get(pc.index()) {
            Some(&word) => Some(word),
            None => {
                std::hint::cold_path();
                (pc.0 < MEMORY_SIZE).then_some(0)
            }
        }
    }

    #[inline(always)]
    fn execute<O: Observer>(&self, &word: &u16, cpu: &mut Cpu<O>) -> Outcome {
        if !is_user_space(cpu.pc) {
            std::hint::cold_path();
            if !system::may_fetch(self, cpu.lend(), word) {
                return system::refuse_fetch(self, cpu.lend());
            }
        }
        // References, so that each operation loads only the fields that it uses.
        let Decoded { op, b, n, .. } = &self.decodings[usize::from(word)];
        let (d, a) = (Register((word >> 9 & 7) as u8), Register((word >> 6 & 7) as u8));
        let next = next(cpu);
        match *op {
            Op::Add => {
                let sum = cpu.get(a, Data).wrapping_add(cpu.get(*b, Data));
                result(self.decodings, cpu, d, sum)
            }
            Op::AddNumber => {
                let sum = cpu.get(a, Data).wrapping_add(*n);
                result(self.decodings, cpu, d, sum)
            }
            Op::And => {
                let bits = cpu.get(a, Data) & cpu.get(*b, Data);
                result(self.decodings, cpu, d, bits)
            }
            Op::AndNumber => {
                // This is how a register is cleared, and then its old value is no cause of anything.
                let bits = if *n == 0 { 0 } else { cpu.get(a, Data) & *n };
                result(self.decodings, cpu, d, bits)
            }
            Op::Not => {
                let bits = !cpu.get(a, Data);
                result(self.decodings, cpu, d, bits)
            }
            Op::Ld => self.load(cpu, d, next.wrapping_add(*n)),
            Op::Ldr => {
                let address = cpu.get(a, Addressing).wrapping_add(*n);
                self.load(cpu, d, address)
            }
            Op::St => self.store(cpu, d, next.wrapping_add(*n)),
            Op::Str => {
                let address = cpu.get(a, Addressing).wrapping_add(*n);
                self.store(cpu, d, address)
            }
            Op::Ldi => match pointer(cpu, next.wrapping_add(*n)) {
                Some(address) => self.load(cpu, d, address),
                None => devices::through_pointer(self, cpu.lend(), word),
            },
            Op::Sti => match pointer(cpu, next.wrapping_add(*n)) {
                Some(address) => self.store(cpu, d, address),
                None => devices::through_pointer(self, cpu.lend(), word),
            },
            Op::Lea => {
                cpu.set(d, next.wrapping_add(*n));
                if self.edition == Edition::Second {
                    set_flags(cpu, next.wrapping_add(*n));
                }
                cpu.proceed()
            }
            Op::BrN => branch_on(cpu, &[NEGATIVE], *n),
            Op::BrZ => branch_on(cpu, &[ZERO], *n),
            Op::BrP => branch_on(cpu, &[POSITIVE], *n),
            Op::BrNz => branch_on(cpu, &[NEGATIVE, ZERO], *n),
            Op::BrNp => branch_on(cpu, &[NEGATIVE, POSITIVE], *n),
            Op::BrZp => branch_on(cpu, &[ZERO, POSITIVE], *n),
            Op::BrNzp | Op::Br => {
                // Only a write to the status word can turn all three off.
                if cpu.peek(NEGATIVE) | cpu.peek(ZERO) | cpu.peek(POSITIVE) == 0 {
                    return cpu.proceed();
                }
                note_jump(cpu, next.wrapping_add(*n));
                cpu.jump(cell(next.wrapping_add(*n)))
            }
            Op::Nop => cpu.proceed(),
            Op::Jsr => Ok(calls::call(cpu, next.wrapping_add(*n))),
            Op::Jsrr => {
                let target = cpu.get(a, Target);
                Ok(calls::call(cpu, target))
            }
            Op::Ret | Op::Jmp => {
                let target = cpu.get(a, Target);
                calls::jump(cpu, target, a == LINK)
            }
            Op::Rti => system::return_from_interrupt(self, cpu.lend()),
            Op::Getc | Op::Out | Op::Putc | Op::Puts | Op::In | Op::Putsp | Op::Halt | Op::Trap => {
                traps::trap(self, cpu.lend(), word)
            }
            Op::Invalid | Op::Orig | Op::Fill | Op::Blkw | Op::Stringz | Op::End => {
                system::no_instruction(self, cpu.lend(), word)
            }
        }
    }

    fn tick<O: Observer>(&self, next: Address, mut cpu: Cpu<O>) -> Address {
        cpu.devices().keyboard.quiet_until = None;
        next
    }

    fn take_own_step<O: Observer>(&self, cpu: &mut Cpu<O>) -> Option<Outcome> {
        system::interrupt(self, cpu.lend()).transpose()
    }

    fn prompt(&self, &word: &u16) -> &'static str {
        if decode(word).op == Op::In { traps::PROMPT } else { "" }
    }

    fn enter<O: Observer>(&self, target: Address, _gap: u32, mut cpu: Cpu<O>) -> Result<(), EditError> {
        cpu.set(LINK, calls::OUTSIDE);
        cpu.open_frame(target, cell(calls::OUTSIDE));
        Ok(())
    }

    #[inline(always)]
    fn word_of(&self, &word: &u16) -> Option<u32> {
        Some(word.into())
    }

    fn ends_interrupt<O: Observer>(&self, &word: &u16, _: &Cpu<O>) -> bool {
        self.decodings[usize::from(word)].op == Op::Rti
    }

    fn decode(&self, words: &[u32]) -> Option<u16> {
        u16::try_from(*words.first()?).ok()
    }

    fn check(&self) -> Checks {
        Checks::new(Arc::clone(&self.landmarks), self.edition)
    }

    fn describe(&self, word: u16) -> Instruction {
        Instruction { text: decode(word).text(None), words: vec![word.into()] }
    }
}

impl Lc3 {
    #[inline(always)]
    fn load<O: Observer>(&self, cpu: &mut Cpu<O>, target: Register, address: u16) -> Outcome {
        if !is_user_space(cell(address)) {
            std::hint::cold_path();
            return devices::load(self, cpu.lend(), target, address);
        }
        let value = cpu.load(cell(address), Data);
        result(self.decodings, cpu, target, value)
    }

    #[inline(always)]
    fn store<O: Observer>(&self, cpu: &mut Cpu<O>, source: Register, address: u16) -> Outcome {
        if !is_user_space(cell(address)) {
            std::hint::cold_path();
            return devices::store(self, cpu.lend(), source, address);
        }
        let value = cpu.get(source, Data);
        cpu.store(cell(address), value);
        cpu.proceed()
    }
}

/// The address in a cell of user space.
#[inline(always)]
fn pointer<O: Observer>(cpu: &mut Cpu<O>, address: u16) -> Option<u16> {
    is_user_space(cell(address)).then(|| cpu.load(cell(address), Purpose::Address))
}

/// Sets a register and the flags. A conditional branch often follows, and then it shares the dispatch.
#[inline(always)]
fn result<O: Observer>(decodings: &Decodings, cpu: &mut Cpu<O>, target: Register, value: u16) -> Outcome {
    const CONDITIONAL_BRANCHES: std::ops::Range<u16> = 0x0200..0x0e00;
    cpu.set(target, value);
    let flags = set_flags(cpu, value);
    let next = cpu.memory().get(cpu.pc + 1);
    if !(CONDITIONAL_BRANCHES.contains(&next) && cpu.pc + 1 != cell(DEVICES) && cpu.runs_on()) {
        return cpu.proceed();
    }
    for (flag, bit) in [(NEGATIVE, 11), (ZERO, 10), (POSITIVE, 9)] {
        if next >> bit & 1 == 1 {
            cpu.get(flag, Decision);
        }
    }
    branch(cpu, next >> 9 & flags != 0, decodings[usize::from(next)].n)
}

#[inline(always)]
fn branch_on<O: Observer>(cpu: &mut Cpu<O>, flags: &[Register], offset: u16) -> Outcome {
    let taken = flags.iter().fold(0, |any, &flag| any | cpu.get(flag, Decision)) != 0;
    branch(cpu, taken, offset)
}

#[inline(always)]
fn branch<O: Observer>(cpu: &mut Cpu<O>, taken: bool, offset: u16) -> Outcome {
    let target = next(cpu).wrapping_add(offset);
    if taken {
        note_jump(cpu, target);
    }
    cpu.branch(taken, cell(target))
}
