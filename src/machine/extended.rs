//! One step of a machine that has an [`Extension`].

use super::extension::{CpuBus, Pending, Poll};
use super::{
    Address, Afterwards, Blocked, Cpu, Extension, Flow, Machine, Observer, Outcome, Patterns, Program,
    Register,
};

/// A machine with its added hardware, for one slice.
pub struct Extended<'a, M> {
    machine: &'a M,
    program: &'a Program,
    extension: &'a dyn Extension,
    patterns: &'a Patterns,
    pending: Pending,
    has_interrupts: bool,
    /// Whether an interrupt could have become due since the last look.
    alert: bool,
    /// Set when looking for an interrupt needs input that is still in a pipe.
    pub needs_input: bool,
}

impl<'a, M: Machine> Extended<'a, M> {
    pub fn new(machine: &'a M, program: &'a Program, extension: &'a dyn Extension) -> Self {
        let (patterns, has_interrupts) = (extension.patterns(), extension.has_interrupts());
        Self {
            machine,
            program,
            extension,
            patterns,
            pending: Pending::default(),
            has_interrupts,
            alert: has_interrupts,
            needs_input: false,
        }
    }

    fn bus<'b, O: Observer>(&'b mut self, cpu: Cpu<'b, M, O>) -> CpuBus<'b, M, O> {
        CpuBus { cpu, program: self.program, pending: &mut self.pending }
    }

    /// Carries out an instruction, and then takes the interrupt that would come before the next.
    #[inline(always)]
    pub fn step<O: Observer>(&mut self, instruction: &M::Instruction, cpu: &mut Cpu<M, O>) -> Outcome {
        let flow = self.execute(instruction, cpu)?;
        if !self.has_interrupts || flow == Flow::ONWARD && !self.alert {
            return Ok(flow);
        }
        let next = flow.next(cpu.pc);
        // A handler that saved nothing returns by a jump of its own.
        if flow != Flow::ONWARD
            && cpu.calls().innermost().is_some_and(|frame| frame.is_interrupt() && frame.return_to == next)
            && cpu.peek(Register::HANDLER).into() == 0
        {
            cpu.close_frame();
        }
        if flow.afterwards() == Afterwards::Halt || flow.is_jump() && !self.alert {
            return Ok(flow);
        }
        Ok(self
            .interrupt(Cpu { pc: next, until: cpu.until + 1, ..cpu.lend() }, flow.afterwards())
            .unwrap_or(flow))
    }

    #[inline(always)]
    pub fn execute<O: Observer>(&mut self, instruction: &M::Instruction, cpu: &mut Cpu<M, O>) -> Outcome {
        let declared =
            self.machine.word_of(instruction).and_then(|word| Some((self.patterns.find(word)?, word)));
        let (machine, extension) = (self.machine, self.extension);
        let jump = match declared {
            Some((pattern, word)) => {
                self.alert = self.has_interrupts;
                let mut bus = self.bus(cpu.lend());
                let effect = extension.execute(pattern, word, &mut bus).inspect_err(|_| bus.take_back())?;
                if !effect.also {
                    let afterwards = if bus.commit() { Afterwards::Costly } else { Afterwards::Proceed };
                    effect.jump.inspect(|_| cpu.observer.jump());
                    return Ok(Flow::new(effect.jump.unwrap_or(cpu.pc + 1), afterwards));
                }
                effect.jump
            }
            None => None,
        };
        let resumed = if self.has_interrupts && machine.ends_interrupt(instruction, cpu) {
            self.resume(cpu.lend())
        } else {
            None
        };
        let outcome = match resumed {
            Some(address) => Ok(Flow::to(address)),
            None => machine.execute(instruction, cpu),
        };
        if declared.is_none() {
            return outcome;
        }
        let mut bus = self.bus(cpu.lend());
        let flow = outcome.inspect_err(|_| bus.take_back())?;
        let afterwards = if bus.commit() && flow.afterwards() == Afterwards::Proceed {
            Afterwards::Costly
        } else {
            flow.afterwards()
        };
        Ok(Flow::new(jump.unwrap_or(flow.next(cpu.pc)), afterwards))
    }

    #[inline(never)]
    fn resume<O: Observer>(&mut self, mut cpu: Cpu<M, O>) -> Option<Address> {
        let extension = self.extension;
        let mut bus = self.bus(cpu.lend());
        let address = extension.resume(&mut bus)?;
        bus.commit();
        self.alert = true;
        let inside = cpu.calls().frames().iter().rev().position(|frame| frame.is_interrupt());
        (0..inside.map_or(0, |calls| calls + 1)).for_each(|_| cpu.close_frame());
        Some(address)
    }

    /// Takes the interrupt that is due before the instruction at `cpu.pc`. Returns how to go on, if not as planned.
    #[inline(never)]
    pub fn interrupt<O: Observer>(&mut self, mut cpu: Cpu<M, O>, afterwards: Afterwards) -> Option<Flow> {
        let (extension, next, now) = (self.extension, cpu.pc, cpu.now());
        let mut bus = self.bus(cpu.lend());
        let poll = extension.interrupt(&mut bus).inspect_err(|_| bus.take_back());
        let afterwards = if bus.commit() { Afterwards::Costly } else { afterwards };
        self.alert = poll != Ok(Poll::Quiet);
        match poll.map_err(|blocked| *blocked) {
            Ok(Poll::Taken(Some(handler))) => {
                cpu.open_frame(handler, next);
                cpu.state.core.calls.frames.last_mut().into_iter().for_each(|frame| frame.entered = now);
                Some(Flow::new(handler, afterwards))
            }
            Ok(Poll::Taken(None)) => Some(Flow::new(next, afterwards)),
            Ok(_) => None,
            Err(Blocked::Fault(fault)) => {
                cpu.state.core.doom = Some(fault);
                Some(Flow::costly(next))
            }
            Err(_) => {
                self.needs_input = true;
                Some(Flow::costly(next))
            }
        }
    }
}
