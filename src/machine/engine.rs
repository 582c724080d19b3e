//! The hot loop, and the `dyn` boundary that the rest of stepback crosses once a slice of steps.

use std::sync::Arc;

use super::state::{Core, State};
use super::tripwire::Sentry;
use super::{
    Address, Blocked, Check, Cpu, Event, Flow, Journal, Machine, Observer, Place, Program, Snapshot, Time,
    Tripwire, Value, Word, Write,
};

/// The observer for a slice.
pub enum Probe<'a> {
    None,
    Tripwire(&'a mut Tripwire),
    /// Adds to what the journal holds.
    Journal(&'a mut Journal),
}

/// How a slice ended.
pub struct Pause {
    pub cause: Cause,
    /// The last instruction, if it tripped the wire by more than leading to a watched address.
    pub culprit: Option<Address>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Cause {
    /// The time came, the observer asked, or the program halted.
    Ordinary,
    Costly,
    Break,
    Blocked(Blocked),
}

/// Something that the user does to a machine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    Set(Place, Value),
    Jump(Address),
    Execute(String),
    /// Calls a routine whose return halts the program.
    Call(Address),
}

/// One machine instruction, for people.
pub struct Instruction {
    pub text: String,
    /// Empty where there is no machine code.
    pub words: Vec<u32>,
}

impl Instruction {
    /// The number of addresses that it takes.
    pub fn size(&self) -> u32 {
        self.words.len().max(1) as u32
    }
}

/// A running [`Machine`].
pub trait Engine {
    fn program(&self) -> &Arc<Program>;
    fn core(&self) -> &Core;
    fn core_mut(&mut self) -> &mut Core;
    /// `None` for a cell outside memory or a slot above the top of the stack.
    fn read(&self, place: Place) -> Option<Value>;
    fn operand_count(&self) -> usize;
    fn non_zero_cells(&self) -> Vec<(Address, Value)>;
    fn instruction_at(&self, address: Address) -> Option<Instruction>;

    fn run(&mut self, until: Time, probe: Probe) -> Pause;
    /// Returns what the action wrote. On an error nothing has changed.
    fn apply(&mut self, action: &Action) -> Result<Vec<Write>, String>;

    fn save(&mut self) -> Snapshot;
    fn restore(&mut self, snapshot: &Snapshot);
    /// Whether the machine is as it was then, with no input or output since.
    fn repeats(&self, snapshot: &Snapshot) -> bool;
}

/// A [`Machine`] at rest.
pub trait Backend: Send + Sync {
    fn boot(self: Arc<Self>, program: Arc<Program>) -> Box<dyn Engine>;
    fn assemble(&self, text: &str, program: &Program, here: Address) -> Result<Vec<Instruction>, String>;
    fn disassemble(&self, words: &[u32]) -> Option<Instruction>;
    fn own_check(&self) -> Option<Box<dyn Check + '_>>;
}

impl<M: Machine> Backend for M {
    fn boot(self: Arc<Self>, program: Arc<Program>) -> Box<dyn Engine> {
        let mut running = Running { state: State::new(&program.image), machine: self, program };
        running.move_to(running.state.core.pc);
        Box::new(running)
    }

    fn assemble(&self, text: &str, program: &Program, here: Address) -> Result<Vec<Instruction>, String> {
        let snippet = self.snippet(text, program, here)?;
        Ok(snippet.instructions.iter().map(|&instruction| snippet.machine.describe(instruction)).collect())
    }

    fn disassemble(&self, words: &[u32]) -> Option<Instruction> {
        Some(self.describe(self.decode(words)?))
    }

    fn own_check(&self) -> Option<Box<dyn Check + '_>> {
        self.check()
    }
}

struct Running<M: Machine> {
    machine: Arc<M>,
    program: Arc<Program>,
    state: State<M>,
}

/// Kept out of line so that the compiler knows that its arguments do not alias.
#[inline(never)]
fn hot_loop<M: Machine, O: Observer>(
    machine: &M,
    state: &mut State<M>,
    until: Time,
    observer: &mut O,
) -> Cause {
    let (mut pc, mut now) = (state.core.pc, state.core.now);
    let mut visit_counts = std::mem::take(&mut state.core.visits);
    let (visits, code_start) = (visit_counts.as_mut_slice(), state.core.code_start);
    let cause = loop {
        if now >= until {
            break Cause::Ordinary;
        }
        let Some(instruction) = machine.fetch(&state.memory, pc) else { break Cause::Ordinary };
        observer.begin(pc);
        let flow = match machine.execute(instruction, Cpu { state, observer, pc, now }) {
            Ok(flow) => machine.tick(flow, Cpu { state, observer, pc, now }),
            Err(blocked) => {
                observer.abandon();
                break Cause::Blocked(blocked);
            }
        };
        if let Some(count) = visits.get_mut(pc.index().wrapping_sub(code_start.index())) {
            *count += 1;
        }
        now.0 += 1;
        match flow {
            Flow::To(next) => pc = next,
            Flow::Costly(next) | Flow::Break(next) => {
                pc = next;
                break if flow == Flow::Break(next) { Cause::Break } else { Cause::Costly };
            }
            Flow::Halt => {
                state.core.halted = true;
                break Cause::Ordinary;
            }
        }
        if observer.wants_pause(pc) {
            break Cause::Ordinary;
        }
    };
    (state.core.pc, state.core.now, state.core.visits) = (pc, now, visit_counts);
    state.core.halted |= machine.fetch(&state.memory, pc).is_none();
    cause
}

impl<M: Machine> Running<M> {
    fn run_plain<O: Observer>(&mut self, until: Time, observer: &mut O) -> Pause {
        Pause { cause: hot_loop(&*self.machine, &mut self.state, until, observer), culprit: None }
    }

    fn run_guarded<const DATA: bool>(&mut self, until: Time, wire: &mut Tripwire) -> Pause {
        let mut sentry = Sentry::<DATA>::new(wire);
        let cause = self.run_plain(until, &mut sentry).cause;
        Pause { cause, culprit: sentry.culprit() }
    }

    fn move_to(&mut self, pc: Address) {
        self.state.core.pc = pc;
        self.state.core.halted = self.machine.fetch(&self.state.memory, pc).is_none();
    }

    fn execute_snippet(&mut self, text: &str, journal: &mut Journal) -> Result<(), String> {
        let (pc, now) = (self.state.core.pc, self.state.core.now);
        let snippet = self.machine.snippet(text, &self.program, pc)?;
        for &instruction in &snippet.instructions {
            let next = pc + snippet.machine.describe(instruction).size();
            let outcome = snippet
                .machine
                .execute(instruction, Cpu { state: &mut self.state, observer: journal, pc, now });
            let transfers =
                |event: &Event| matches!(event, Event::Branch { .. } | Event::Call(_) | Event::Return);
            let straight = !journal.steps().any(|step| step.events.iter().any(transfers));
            match outcome {
                Ok(Flow::To(to) | Flow::Costly(to) | Flow::Break(to)) if to == next && straight => {}
                Ok(_) | Err(Blocked::Forever) => {
                    return Err(
                        "`execute` cannot jump, call, wait or halt; use `goto` to go elsewhere".into()
                    );
                }
                Err(Blocked::Fault(fault)) => return Err(fault.message),
                Err(Blocked::NeedsInput) => {
                    return Err("that needs input; give some first with `input TEXT`".into());
                }
            }
        }
        Ok(())
    }
}

impl<M: Machine> Engine for Running<M> {
    fn program(&self) -> &Arc<Program> {
        &self.program
    }

    fn core(&self) -> &Core {
        &self.state.core
    }

    fn core_mut(&mut self) -> &mut Core {
        &mut self.state.core
    }

    fn read(&self, place: Place) -> Option<Value> {
        let state = &self.state;
        let word = match place {
            Place::Register(register) => Some(state.registers[register.index()]),
            Place::Cell(address) => (address.0 < state.memory.size()).then(|| state.memory.get(address)),
            Place::Slot(slot) => state.operands.get(slot as usize).copied(),
        };
        word.map(Into::into)
    }

    fn operand_count(&self) -> usize {
        self.state.operands.len()
    }

    fn non_zero_cells(&self) -> Vec<(Address, Value)> {
        self.state.memory.non_zero().map(|(address, word)| (address, word.into())).collect()
    }

    fn instruction_at(&self, address: Address) -> Option<Instruction> {
        let instruction = self.machine.fetch(&self.state.memory, address)?;
        (address.0 < self.program.code_space()).then(|| self.machine.describe(instruction))
    }

    fn run(&mut self, until: Time, probe: Probe) -> Pause {
        match probe {
            _ if self.state.core.halted => Pause { cause: Cause::Ordinary, culprit: None },
            Probe::Tripwire(wire) if wire.watches_data() => self.run_guarded::<true>(until, wire),
            Probe::Tripwire(wire) if wire.watches_flow() => self.run_guarded::<false>(until, wire),
            Probe::Tripwire(_) | Probe::None => self.run_plain(until, &mut ()),
            Probe::Journal(journal) => {
                if journal.is_empty() {
                    journal.start = self.state.core.now;
                }
                self.run_plain(until, journal)
            }
        }
    }

    fn apply(&mut self, action: &Action) -> Result<Vec<Write>, String> {
        if matches!(*action, Action::Set(place, _) if self.read(place).is_none()) {
            return Err("there is no such place".into());
        }
        let (pc, now) = (self.state.core.pc, self.state.core.now);
        let mut journal = Journal::default();
        journal.begin(pc);
        let mut cpu = Cpu { state: &mut self.state, observer: &mut journal, pc, now };
        match *action {
            Action::Set(Place::Register(register), value) => cpu.set(register, Word::wrap(value)),
            Action::Set(Place::Cell(address), value) => cpu.store(address, Word::wrap(value)),
            Action::Set(Place::Slot(slot), value) => cpu.set_operand(slot as usize, Word::wrap(value)),
            Action::Jump(target) => self.move_to(target),
            Action::Call(target) => {
                self.machine.enter(target, cpu)?;
                self.move_to(target);
            }
            Action::Execute(ref text) => {
                let before = self.state.save();
                self.execute_snippet(text, &mut journal).inspect_err(|_| self.state.restore(&before))?;
            }
        }
        Ok(journal.steps().flat_map(|step| step.writes().collect::<Vec<_>>()).collect())
    }

    fn save(&mut self) -> Snapshot {
        self.state.save()
    }

    fn restore(&mut self, snapshot: &Snapshot) {
        self.state.restore(snapshot);
    }

    fn repeats(&self, snapshot: &Snapshot) -> bool {
        self.state.repeats(snapshot)
    }
}
