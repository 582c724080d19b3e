//! One step of a machine that has an [`Extension`].

use super::extension::{CpuBus, Pending, Poll};
use super::{
    Address, Afterwards, Blocked, Cpu, Extension, Flow, Machine, Observer, Outcome, Patterns, Place, Program,
    Register, Value,
};

/// A machine with its added hardware, for one slice.
pub struct Extended<'a, M> {
    machine: &'a M,
    program: &'a Program,
    extension: &'a dyn Extension,
    patterns: &'a Patterns,
    pending: Pending,
    has_interrupts: bool,
    vigil: Vigil,
    /// Set when looking for an interrupt needs input that is still in a pipe.
    pub needs_input: bool,
}

/// When to look for an interrupt again, apart from after a declared instruction or a handler.
#[derive(Clone, Copy)]
enum Vigil {
    None,
    /// When the one register that the last look consulted has another value than this.
    Register(Register, Value),
    /// When any place that it consulted has changed.
    Places,
    EveryStep,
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
            vigil: if has_interrupts { Vigil::EveryStep } else { Vigil::None },
            needs_input: false,
        }
    }

    fn bus<'b, O: Observer>(&'b mut self, cpu: Cpu<'b, M, O>) -> CpuBus<'b, M, O> {
        CpuBus { cpu, program: self.program, pending: &mut self.pending }
    }

    /// Carries out an instruction, and then takes the interrupt that would come before the next.
    #[inline(always)]
    pub fn step<O: Observer>(&mut self, instruction: &M::Instruction, cpu: &mut Cpu<M, O>) -> Outcome {
        let machine = self.machine;
        let flow = if self.declaration(instruction).is_some() || machine.ends_interrupt(instruction, cpu) {
            std::hint::cold_path();
            let Cpu { state, observer, pc, until, left, may_run_on } = cpu.lend();
            let observer = &mut (observer as &mut dyn Observer);
            self.execute(instruction, Cpu { state, observer, pc, until, left, may_run_on })?
        } else {
            match machine.execute(instruction, cpu) {
                Ok(flow) => flow,
                Err(blocked) => machine.recover(blocked, cpu.lend())?,
            }
        };
        let next = flow.next(cpu.pc);
        // A handler that saved nothing returns by a jump of its own.
        if flow != Flow::ONWARD
            && cpu.calls().innermost().is_some_and(|frame| frame.is_interrupt() && frame.return_to == next)
            && self.has_interrupts
            && cpu.peek(Register::HANDLER).into() == 0
        {
            cpu.close_frame();
        }
        if (flow == Flow::ONWARD || flow.is_jump()) && !self.is_stirred(cpu) {
            return Ok(flow);
        }
        std::hint::cold_path();
        if !self.has_interrupts || flow.afterwards() == Afterwards::Halt {
            return Ok(flow);
        }
        Ok(self
            .interrupt(Cpu { pc: next, until: cpu.until + 1, ..cpu.lend() }, flow.afterwards())
            .unwrap_or(flow))
    }

    /// Whether an interrupt could have become due since the last look.
    #[inline(always)]
    fn is_stirred<O: Observer>(&self, cpu: &Cpu<M, O>) -> bool {
        match self.vigil {
            Vigil::None => false,
            Vigil::Register(register, value) => cpu.peek(register).into() != value,
            Vigil::Places => {
                self.pending.consulted.iter().any(|&(place, value)| cpu.value_of(place) != value)
            }
            Vigil::EveryStep => true,
        }
    }

    /// The pattern that an instruction fits, and its word.
    #[inline(always)]
    fn declaration(&self, instruction: &M::Instruction) -> Option<(usize, u32)> {
        let word = self.machine.word_of(instruction)?;
        Some((self.patterns.find(word)?, word))
    }

    /// Carries out any instruction, declared or not.
    #[inline(never)]
    pub fn execute(&mut self, instruction: &M::Instruction, mut cpu: Cpu<M, &mut dyn Observer>) -> Outcome {
        let cpu = &mut cpu;
        let declared = self.declaration(instruction);
        let (machine, extension) = (self.machine, self.extension);
        let jump = match declared {
            Some((pattern, word)) => {
                if self.has_interrupts {
                    self.vigil = Vigil::EveryStep;
                }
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
            None => execute_slowly(machine, instruction, cpu.lend()),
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
        self.vigil = Vigil::EveryStep;
        let inside = cpu.calls().frames().iter().rev().position(|frame| frame.is_interrupt());
        (0..inside.map_or(0, |calls| calls + 1)).for_each(|_| cpu.close_frame());
        Some(address)
    }

    /// Takes the interrupt that is due before the instruction at `cpu.pc`. Returns how to go on, if not as planned.
    #[inline(never)]
    pub fn interrupt<O: Observer>(&mut self, mut cpu: Cpu<M, O>, afterwards: Afterwards) -> Option<Flow> {
        let (extension, next, now) = (self.extension, cpu.pc, cpu.now());
        self.pending.consulted.clear();
        let mut bus = self.bus(cpu.lend());
        let poll = extension.interrupt(&mut bus).inspect_err(|_| bus.take_back());
        let afterwards = if bus.commit() { Afterwards::Costly } else { afterwards };
        self.vigil = match self.pending.consulted[..] {
            _ if poll != Ok(Poll::Quiet) => Vigil::EveryStep,
            [] => Vigil::None,
            [(Place::Register(register), value)] => Vigil::Register(register, value),
            _ => Vigil::Places,
        };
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

/// The one copy of a machine's own instructions that serves wherever speed matters little.
#[inline(never)]
pub fn execute_slowly<M: Machine>(
    machine: &M,
    instruction: &M::Instruction,
    mut cpu: Cpu<M, &mut dyn Observer>,
) -> Outcome {
    machine.execute(instruction, &mut cpu).or_else(|blocked| machine.recover(blocked, cpu))
}
