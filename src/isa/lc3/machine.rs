//! What the LC-3's instructions do. All that is rare is out of line, in `traps`, `devices` and `system`.

use std::borrow::Borrow;
use std::sync::Arc;

use super::branches::{branch_after, branch_always, branch_on};
use super::cpu::{Cpu, Lc3, is_user_space, relative, set_flags, settle_flags};
use super::encoding::{Decoded, decode};
use super::lint::Checks;
use super::state::System;
use super::table::Op;
use super::{
    DEVICES, Edition, LINK, MEMORY_SIZE, NEGATIVE, POSITIVE, STACK, USER_SPACE, ZERO, calls, cell, devices,
    system, traps,
};
use crate::machine::Purpose::{self, Address as Addressing, Data, Target};
use crate::machine::{Address, EditError, Instruction, Machine, Memory, Observer, Outcome, Register};

// The opcodes that have a short way.
const BR: u16 = 0b0000;
const ADD: u16 = 0b0001;
const STR: u16 = 0b0111;
/// The fields d, a and b.
const REGISTER_FIELDS: u16 = 0o7707;

/// A word, and the one after it, which may share its dispatch.
#[derive(Clone, Copy)]
pub struct Fetched {
    word: u16,
    following: u16,
}

impl Fetched {
    pub fn alone(word: u16) -> Self {
        Self { word, following: u16::MAX }
    }
}

impl Machine for Lc3 {
    type Word = u16;
    type Instruction = Fetched;
    type Devices = System;
    type Check = Checks;

    const FRAME_BASE: Option<Register> = Some(STACK);
    const TAKES_OWN_STEPS: bool = true;

    #[inline(always)]
    fn fetch<'m>(&'m self, memory: &Memory<u16>, pc: Address) -> Option<impl Borrow<Fetched> + use<'m>> {
        // Knowing the length here spares every load and store its test.
        let cells: &[u16; MEMORY_SIZE as usize] = memory.cells().try_into().ok()?;
        if is_ordinary(pc) {
            return Some(Fetched { word: cells[pc.index()], following: cells[pc.index() + 1] });
        }
        std::hint::cold_path();
        cells.get(pc.index()).copied().map(Fetched::alone)
    }

    #[inline(always)]
    fn execute<O: Observer>(&self, &Fetched { word, following }: &Fetched, cpu: &mut Cpu<O>) -> Outcome {
        if !is_ordinary(cpu.pc) {
            std::hint::cold_path();
            if !is_user_space(cpu.pc) && !system::may_fetch(self, cpu.lend(), word) {
                return system::refuse_fetch(self, cpu.lend());
            }
        }
        // References, so that each operation loads only the fields that it uses.
        let decoded @ Decoded { op, d, a, b, n, .. } = &self.decodings[usize::from(word)];
        // `ADD` does the work of several instructions of other machines, and is common enough to skip the dispatch.
        if word & !REGISTER_FIELDS == ADD << 12 {
            return self.add_registers(cpu, decoded, following);
        }
        match *op {
            Op::Add => self.add_registers(cpu, decoded, following),
            Op::AddNumber => {
                let sum = cpu.get(*a, Data).wrapping_add(*n);
                self.add(cpu, *d, sum, following)
            }
            Op::And => {
                let bits = cpu.get(*a, Data) & cpu.get(*b, Data);
                self.result(cpu, *d, bits, following)
            }
            Op::AndNumber => {
                // This is how a register is cleared, and then its old value is no cause of anything.
                let bits = if *n == 0 { 0 } else { cpu.get(*a, Data) & *n };
                self.result(cpu, *d, bits, following)
            }
            Op::Not => {
                let bits = !cpu.get(*a, Data);
                self.result(cpu, *d, bits, following)
            }
            Op::Ld => self.load(cpu, *d, relative(cpu, *n), following),
            Op::Ldr => {
                let address = cpu.get(*a, Addressing).wrapping_add(*n);
                self.load(cpu, *d, address, following)
            }
            Op::St => self.store(cpu, *d, relative(cpu, *n)),
            Op::Str => self.store_at_base(cpu, *d, *a, *n),
            Op::Ldi => match pointer(cpu, relative(cpu, *n)) {
                Some(address) => self.load(cpu, *d, address, following),
                None => devices::through_pointer(self, cpu.lend(), decoded.word),
            },
            Op::Sti => match pointer(cpu, relative(cpu, *n)) {
                Some(address) => self.store(cpu, *d, address),
                None => devices::through_pointer(self, cpu.lend(), decoded.word),
            },
            Op::Lea => {
                cpu.set(*d, relative(cpu, *n));
                if self.edition == Edition::Second {
                    set_flags(cpu, relative(cpu, *n));
                }
                cpu.proceed()
            }
            Op::BrN => branch_on(cpu, &[NEGATIVE], *n),
            Op::BrZ => branch_on(cpu, &[ZERO], *n),
            Op::BrP => branch_on(cpu, &[POSITIVE], *n),
            Op::BrNz => branch_on(cpu, &[NEGATIVE, ZERO], *n),
            Op::BrNp => branch_on(cpu, &[NEGATIVE, POSITIVE], *n),
            Op::BrZp => branch_on(cpu, &[ZERO, POSITIVE], *n),
            Op::BrNzp | Op::Br => branch_always(cpu, *n),
            Op::Nop => cpu.proceed(),
            Op::Jsr => calls::call(cpu, relative(cpu, *n)),
            Op::Jsrr => {
                let target = cpu.get(*a, Target);
                calls::call(cpu, target)
            }
            Op::Ret | Op::Jmp => {
                let target = cpu.get(*a, Target);
                calls::jump(cpu, target, *a == LINK)
            }
            Op::Rti => system::return_from_interrupt(self, cpu.lend()),
            Op::Getc | Op::Out | Op::Putc | Op::Puts | Op::In | Op::Putsp | Op::Halt | Op::Trap => {
                traps::trap(self, cpu.lend(), decoded.word)
            }
            Op::Invalid | Op::Orig | Op::Fill | Op::Blkw | Op::Stringz | Op::End => {
                system::no_instruction(self, cpu.lend(), decoded.word)
            }
        }
    }

    #[inline(always)]
    fn settle<O: Observer>(cpu: &mut Cpu<O>) {
        settle_flags(cpu);
    }

    fn tick<O: Observer>(&self, next: Address, mut cpu: Cpu<O>) -> Address {
        cpu.devices().keyboard.quiet_until = None;
        next
    }

    fn take_own_step<O: Observer>(&self, cpu: &mut Cpu<O>) -> Option<Outcome> {
        system::interrupt(self, cpu.lend()).transpose()
    }

    fn prompt(&self, &Fetched { word, .. }: &Fetched) -> &'static str {
        if decode(word).op == Op::In { traps::PROMPT } else { "" }
    }

    fn enter<O: Observer>(&self, target: Address, _gap: u32, mut cpu: Cpu<O>) -> Result<(), EditError> {
        cpu.set(LINK, calls::OUTSIDE);
        cpu.open_frame(target, cell(calls::OUTSIDE));
        Ok(())
    }

    #[inline(always)]
    fn word_of(&self, &Fetched { word, .. }: &Fetched) -> Option<u32> {
        Some(word.into())
    }

    #[inline(always)]
    fn ends_interrupt<O: Observer>(&self, &Fetched { word, .. }: &Fetched, _: &Cpu<O>) -> bool {
        Op::with_code(word.into()) == Some(Op::Rti)
    }

    fn decode(&self, words: &[u32]) -> Option<Fetched> {
        u16::try_from(*words.first()?).ok().map(Fetched::alone)
    }

    fn check(&self) -> Checks {
        Checks::new(Arc::clone(&self.landmarks), self.edition)
    }

    fn describe(&self, Fetched { word, .. }: Fetched) -> Instruction {
        Instruction { text: decode(word).text(None), words: vec![word.into()] }
    }
}

impl Lc3 {
    #[inline(always)]
    fn add_registers<O: Observer>(
        &self,
        cpu: &mut Cpu<O>,
        &Decoded { d, a, b, .. }: &Decoded,
        following: u16,
    ) -> Outcome {
        let sum = cpu.get(a, Data).wrapping_add(cpu.get(b, Data));
        self.add(cpu, d, sum, following)
    }

    /// As `result`. A sum is also often the address of a `STR` that follows, as in a push.
    #[inline(always)]
    fn add<O: Observer>(&self, cpu: &mut Cpu<O>, target: Register, sum: u16, following: u16) -> Outcome {
        cpu.set(target, sum);
        set_flags(cpu, sum);
        let Decoded { d, a, n, .. } = &self.decodings[usize::from(following)];
        match following >> 12 {
            BR if cpu.runs_on() => branch_after(cpu, sum, *d, *n),
            STR if cpu.runs_on() => self.store_at_base(cpu, *d, *a, *n),
            _ => cpu.proceed(),
        }
    }

    /// Sets a register and the flags. A branch often follows, and then it shares the dispatch.
    #[inline(always)]
    fn result<O: Observer>(&self, cpu: &mut Cpu<O>, target: Register, value: u16, following: u16) -> Outcome {
        cpu.set(target, value);
        set_flags(cpu, value);
        let Decoded { d, n, .. } = &self.decodings[usize::from(following)];
        if following >> 12 == BR && cpu.runs_on() { branch_after(cpu, value, *d, *n) } else { cpu.proceed() }
    }

    #[inline(always)]
    fn store_at_base<O: Observer>(
        &self,
        cpu: &mut Cpu<O>,
        source: Register,
        base: Register,
        offset: u16,
    ) -> Outcome {
        let address = cpu.get(base, Addressing).wrapping_add(offset);
        self.store(cpu, source, address)
    }

    #[inline(always)]
    fn load<O: Observer>(&self, cpu: &mut Cpu<O>, target: Register, address: u16, following: u16) -> Outcome {
        if !is_user_space(cell(address)) {
            std::hint::cold_path();
            return devices::load(self, cpu.lend(), target, address);
        }
        let value = cpu.load(cell(address), Data);
        self.result(cpu, target, value, following)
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

/// Whether an instruction, and the word after it, lie in user space.
#[inline(always)]
fn is_ordinary(pc: Address) -> bool {
    (cell(USER_SPACE)..cell(DEVICES - 1)).contains(&pc)
}
