//! The loop that takes steps. It is compiled once for each machine and observer.

use std::borrow::Borrow;

use super::extended::Extended;
use super::state::State;
use super::{Afterwards, Blocked, Cpu, Flow, Machine, Observer, Outcome, Time};

/// Runs at least one instruction, if there is one. It is kept out of line so that the compiler knows
/// that its arguments do not alias.
#[inline(never)]
pub fn hot_loop<M: Machine, O: Observer>(
    machine: &M,
    state: &mut State<M>,
    until: Time,
    observer: &mut O,
) -> Ending {
    steps(machine, Cpu { may_run_on: true, ..Cpu::for_slice(state, observer, until) }, &mut Plain(machine))
}

/// The same, for a machine with a hardware file.
#[inline(never)]
pub fn extended_loop<M: Machine, O: Observer>(
    extended: &mut Extended<M>,
    machine: &M,
    state: &mut State<M>,
    until: Time,
    observer: &mut O,
) -> Ending {
    steps(machine, Cpu::for_slice(state, observer, until), extended)
}

/// How a slice ends.
pub type Ending = Result<Afterwards, Box<Blocked>>;

/// One step. A closure would do, but could not be made to be inlined.
trait Stepper<M: Machine> {
    fn take<O: Observer>(&mut self, instruction: &M::Instruction, cpu: &mut Cpu<M, O>) -> Outcome;
}

struct Plain<'a, M>(&'a M);

impl<M: Machine> Stepper<M> for Plain<'_, M> {
    #[inline(always)]
    fn take<O: Observer>(&mut self, instruction: &M::Instruction, cpu: &mut Cpu<M, O>) -> Outcome {
        self.0.execute(instruction, cpu)
    }
}

impl<M: Machine> Stepper<M> for Extended<'_, M> {
    #[inline(always)]
    fn take<O: Observer>(&mut self, instruction: &M::Instruction, cpu: &mut Cpu<M, O>) -> Outcome {
        self.step(instruction, cpu)
    }
}

#[inline(always)]
fn steps<M: Machine, O: Observer>(machine: &M, mut cpu: Cpu<M, O>, stepper: &mut impl Stepper<M>) -> Ending {
    cpu.state.core.visits.enter(cpu.pc);
    let ending = loop {
        let Some(instruction) = machine.fetch(&cpu.state.memory, cpu.pc) else {
            std::hint::cold_path();
            // The caller would find this out too, but without a store here the compiler lays the loop out worse.
            cpu.state.core.halted = true;
            break Ok(Afterwards::Proceed);
        };
        cpu.observer.begin(cpu.pc);
        match stepper.take(instruction.borrow(), &mut cpu) {
            Ok(Flow::ONWARD) => cpu.pc = cpu.pc + 1,
            Ok(flow) => {
                if cpu.may_run_on {
                    // Here most jumps move the `Cpu` themselves.
                    std::hint::cold_path();
                }
                cpu.follow(flow);
                if !flow.is_jump() {
                    cpu.left -= 1;
                    break Ok(flow.afterwards());
                }
            }
            Err(blocked) => break Err(blocked),
        }
        cpu.left -= 1;
        if cpu.left == 0 || cpu.observer.wants_pause(cpu.pc) {
            std::hint::cold_path();
            break Ok(Afterwards::Proceed);
        }
    };
    M::settle(&mut cpu);
    cpu.state.core.visits.leave(cpu.pc);
    (cpu.state.core.pc, cpu.state.core.now) = (cpu.pc, cpu.now());
    ending
}
