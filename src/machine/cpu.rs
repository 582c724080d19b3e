//! An instruction's view of the state. Every access tells the observer, so a machine's behaviour is
//! written once and serves running, watching and tracing alike.

use std::sync::Arc;

use super::calls::CallStack;
use super::state::State;
use super::{
    Address, Afterwards, Blocked, Finding, Flow, Frame, Input, Machine, Memory, Observer, Outcome, Place,
    Port, Purpose, Register, Time, Value,
};

/// Keeps a program that goes wrong everywhere from hoarding warnings.
const MAX_WARNINGS: usize = 100;

/// The state and its observer, while one instruction is carried out.
pub struct Cpu<'a, M: Machine, O> {
    pub(super) state: &'a mut State<M>,
    pub(super) observer: &'a mut O,
    /// The address of the instruction being carried out.
    pub pc: Address,
    pub(super) until: Time,
    /// The steps that may still be taken before `until`, this one included.
    pub(super) left: u64,
    /// True only in the plain hot loop. Elsewhere something may come between any two instructions, or this is a copy.
    pub(super) may_run_on: bool,
}

impl<'a, M: Machine, O: Observer> Cpu<'a, M, O> {
    /// For one instruction at `now`, or for an edit.
    pub(super) fn for_one_step(state: &'a mut State<M>, observer: &'a mut O, now: Time) -> Self {
        Self { pc: state.core.pc, state, observer, until: now + 1, left: 1, may_run_on: false }
    }

    /// For the steps from the present up to `until`.
    #[inline(always)]
    pub(super) fn for_slice(state: &'a mut State<M>, observer: &'a mut O, until: Time) -> Self {
        Self { pc: state.core.pc, left: until - state.core.now, until, state, observer, may_run_on: false }
    }

    /// A copy to hand to a function that is not inlined, so that this one can stay in registers.
    #[inline(always)]
    pub fn lend(&mut self) -> Cpu<'_, M, O> {
        M::settle(self);
        Cpu { state: self.state, observer: self.observer, may_run_on: false, ..*self }
    }

    #[inline(always)]
    pub fn now(&self) -> Time {
        Time(self.until.0 - self.left)
    }

    /// Completes this instruction and begins the next, unless the run must pause between them. It lets
    /// a machine that knows what comes next carry that out too, without the cost of a dispatch.
    #[inline(always)]
    pub fn runs_on(&mut self) -> bool {
        if !self.may_run_on {
            return false;
        }
        if self.left == 1 || self.observer.wants_pause(self.pc + 1) {
            std::hint::cold_path();
            return false;
        }
        (self.pc, self.left) = (self.pc + 1, self.left - 1);
        self.observer.begin(self.pc);
        true
    }

    /// Whether no one would notice a shortcut, such as a write that is left to [`Machine::settle`].
    #[inline(always)]
    pub fn is_unobserved(&self) -> bool {
        self.may_run_on && !self.observer.sees_effects()
    }

    #[inline(always)]
    pub fn get(&mut self, register: Register, purpose: Purpose) -> M::Word {
        let value = self.peek(register);
        if Some(register) != M::ZERO_REGISTER {
            self.observer.read(Place::Register(register), value.into(), purpose);
        }
        value
    }

    /// Reports a register's earlier value as read, for the second half of a swap.
    #[inline(always)]
    pub fn note_swapped(&mut self, register: Register, earlier: M::Word) {
        self.observer.read(Place::Register(register), earlier.into(), Purpose::Swap);
    }

    /// Reads a register that is a mode or a convention rather than an input of the instruction.
    #[inline(always)]
    pub fn peek(&self, register: Register) -> M::Word {
        self.state.registers.get(register)
    }

    #[inline(always)]
    pub fn set(&mut self, register: Register, value: M::Word) {
        let old = self.peek(register);
        self.state.registers.set(register, value);
        if let Some(zero) = M::ZERO_REGISTER {
            // Undoing the write is cheaper than a test before it.
            self.state.registers.set(zero, M::Word::default());
        }
        if Some(register) != M::ZERO_REGISTER {
            self.observer.write(Place::Register(register), Some(old.into()), value.into());
        }
    }

    #[inline(always)]
    pub fn load(&mut self, address: Address, purpose: Purpose) -> M::Word {
        let value = self.state.memory.get(address);
        self.observer.read(Place::Cell(address), value.into(), purpose);
        value
    }

    #[inline(always)]
    pub fn store(&mut self, address: Address, value: M::Word) {
        let old = self.state.memory.set(address, value);
        self.observer.write(Place::Cell(address), Some(old.into()), value.into());
    }

    /// A register or a cell, unobserved.
    #[inline(always)]
    pub(super) fn value_of(&self, place: Place) -> Value {
        match place {
            Place::Register(register) => self.peek(register).into(),
            Place::Cell(address) => self.memory().get(address).into(),
            Place::Slot(_) => 0,
        }
    }

    /// Memory, unobserved.
    #[inline(always)]
    pub fn memory(&self) -> &Memory<M::Word> {
        &self.state.memory
    }

    #[inline(always)]
    pub fn operand_count(&self) -> usize {
        self.state.operands.len()
    }

    /// Reads a slot of the operand stack, counted from the bottom.
    #[inline(always)]
    pub fn operand(&mut self, slot: usize, purpose: Purpose) -> Option<M::Word> {
        let value = *self.state.operands.get(slot)?;
        self.observer.read(Place::Slot(slot as u32), value.into(), purpose);
        Some(value)
    }

    /// Overwrites a slot that exists.
    #[inline(always)]
    pub fn set_operand(&mut self, slot: usize, value: M::Word) {
        if let Some(operand) = self.state.operands.get_mut(slot) {
            let old = std::mem::replace(operand, value);
            self.observer.write(Place::Slot(slot as u32), Some(old.into()), value.into());
        }
    }

    #[inline(always)]
    pub fn push_operand(&mut self, value: M::Word) {
        self.observer.write(Place::Slot(self.operand_count() as u32), None, value.into());
        self.state.operands.push(value);
    }

    #[inline(always)]
    pub fn keep_operands(&mut self, count: usize) {
        self.state.operands.truncate(count);
    }

    /// The writes that follow do not depend on the reads so far.
    #[inline(always)]
    pub fn separate(&mut self) {
        self.observer.separate();
    }

    /// Goes on to the next address.
    #[inline(always)]
    pub fn proceed(&self) -> Outcome {
        Ok(Flow::ONWARD)
    }

    #[inline(always)]
    pub fn halt(&self) -> Outcome {
        Ok(Flow::new(self.pc, Afterwards::Halt))
    }

    #[inline(always)]
    pub fn branch(&mut self, taken: bool, target: Address) -> Outcome {
        self.observer.branch(taken, if taken { self.pc + 1 } else { target });
        if taken { self.go_to(target) } else { self.proceed() }
    }

    #[inline(always)]
    pub fn jump(&mut self, target: Address) -> Outcome {
        self.observer.jump();
        self.go_to(target)
    }

    /// Ends a call, a return or a long instruction, none of which observers take for a jump.
    #[inline(always)]
    pub fn go_to(&mut self, target: Address) -> Outcome {
        if !self.may_run_on {
            return Ok(Flow::to(target));
        }
        // Moving here leaves the hot loop one way to go on, so that it need not ask which.
        self.state.core.visits.jump(self.pc + 1, target);
        // The loop adds the 1 back.
        self.pc = Address(target.0.wrapping_sub(1));
        self.proceed()
    }

    /// Moves to where the instruction that has just been carried out leads.
    #[inline(always)]
    pub(super) fn follow(&mut self, flow: Flow) {
        self.state.core.visits.jump(self.pc + 1, flow.next(self.pc));
        self.pc = flow.next(self.pc);
    }

    /// Notes a choice that leads to a call, and not to a jump.
    #[inline(always)]
    pub fn note_choice(&mut self, taken: bool, other: Address) {
        self.observer.branch(taken, other);
    }

    /// The reads and writes that follow are an interrupt's.
    pub fn begin_interrupt(&mut self) {
        self.observer.separate();
        self.observer.interrupt();
    }

    #[inline(always)]
    pub fn calls(&self) -> &CallStack {
        &self.state.core.calls
    }

    #[inline(always)]
    pub fn open_frame(&mut self, target: Address, return_to: Address) {
        let base =
            M::FRAME_BASE.map_or(self.operand_count() as u32, |register| self.peek(register).into() as u32);
        let frame =
            Frame { site: self.pc, target, return_to, base, entered: Time(self.now().0.wrapping_add(1)) };
        self.state.core.calls.push(frame);
        self.observer.call(frame);
    }

    #[inline(always)]
    pub fn close_frame(&mut self) {
        self.state.core.calls.pop();
        self.observer.leave(self.calls().depth());
    }

    #[inline(always)]
    pub fn devices(&mut self) -> &mut M::Devices {
        &mut self.state.devices
    }

    pub fn input(&mut self) -> &mut Input {
        &mut self.state.core.input
    }

    /// Reads what [`Input::peek`] shows. The writes that follow come from it.
    pub fn take_input(&mut self, length: impl FnOnce(&str) -> Option<usize>) -> Result<&str, Box<Blocked>> {
        self.observer.input();
        self.state.core.input.take(length)
    }

    /// Takes the next byte if one is there. It never waits for the user. The writes that follow come from it.
    pub fn take_key(&mut self, port: Port) -> Result<Option<u8>, Box<Blocked>> {
        self.observer.input();
        self.state.core.input.take_key(port)
    }

    /// Waits for the next byte of the main input. `None` at its end.
    pub fn await_key(&mut self) -> Result<Option<u8>, Box<Blocked>> {
        let key = self.take_key(Port::MAIN)?;
        if key.is_none() && !self.input().has_ended(Port::MAIN) {
            Err(Blocked::NeedsInput.into())
        } else {
            Ok(key)
        }
    }

    /// Prints and goes on. An instruction prints once, as its last act.
    pub fn print(&mut self, text: &str) -> Outcome {
        self.print_on(Port::MAIN, text)
    }

    pub fn print_on(&mut self, screen: Port, text: &str) -> Outcome {
        let core = &mut self.state.core;
        core.screens.resize_with(core.screens.len().max(screen.index()), Default::default);
        screen
            .index()
            .checked_sub(1)
            .map_or(&mut core.output, |index| &mut core.screens[index])
            .print(text, &core.ledger);
        Ok(Flow::costly(self.pc + 1))
    }

    /// As `print`, for a machine whose output is bytes.
    pub fn print_bytes(&mut self, bytes: &[u8]) -> Outcome {
        let core = &mut self.state.core;
        core.output.print_bytes(bytes, &core.ledger);
        Ok(Flow::costly(self.pc + 1))
    }

    /// Lets `check` look for something to warn of. If it warns, the slice ends with this instruction, so that
    /// the debugger can stop there at no cost to other runs.
    #[inline(always)]
    pub fn may_warn(&mut self, check: impl FnOnce(Cpu<M, O>)) {
        let before = self.state.core.warnings.len();
        check(self.lend());
        if self.state.core.warnings.len() > before {
            (self.until, self.left) = (self.now() + 1, 1);
        }
    }

    /// Warns, unless there is a warning with this code already.
    #[cold]
    pub fn warn_once(self, code: &'static str, message: impl FnOnce() -> String) {
        self.warn(code, |_| true, None, message);
    }

    /// Warns, once for each instruction, that it returns to the address in `holder`, which is not the one that its call left.
    #[cold]
    pub fn warn_of_wrong_return(self, holder: Place) {
        let (calls, pc) = (self.calls(), self.pc);
        let message = match calls.innermost() {
            Some(_) => "this return does not go back to its call",
            None if calls.depth() == 0 => {
                "this returns, but no call is active; is a halt missing before this routine?"
            }
            // Its call is too old to be remembered.
            None => return,
        };
        let subject = calls.innermost().map(|_| holder);
        self.warn("wrong-return", |earlier| earlier.pc == pc, subject, || message.to_owned());
    }

    fn warn(
        self,
        code: &'static str,
        the_same: impl Fn(&Finding) -> bool,
        subject: Option<Place>,
        message: impl FnOnce() -> String,
    ) {
        let (time, warnings) = (self.now(), &mut self.state.core.warnings);
        if warnings.len() < MAX_WARNINGS
            && !warnings.iter().any(|earlier| earlier.code == code && the_same(earlier))
        {
            warnings.push_back(Arc::new(Finding { code, message: message(), time, pc: self.pc, subject }));
            self.state.core.last_alert = time + 1;
        }
    }
}
