//! The one implementation of [`Engine`].

use std::borrow::Borrow;
use std::sync::Arc;

use super::engine::Pause;
use super::extended::{Extended, execute_slowly};
use super::hot_loop::{Ending, extended_loop, hot_loop};
use super::state::{Core, State};
use super::tripwire::TripwireObserver;
use super::{
    Action, Address, Afterwards, Assembles, Backend, Blocked, BugFinder, Cause, Cpu, Devices, EditError,
    Engine, Event, Flow, Frame, Instruction, Journal, Likeness, Machine, Observer, Place, Probe, Program,
    Rules, Snapshot, Time, Tripwire, Value, Word, Write,
};

impl<M: Assembles> Backend for M {
    fn boot(self: Arc<Self>, program: Arc<Program>) -> Box<dyn Engine> {
        let mut running = Running { state: State::new(&program.image), machine: self, program };
        running.move_to(running.state.core.pc);
        Box::new(running)
    }

    fn assemble(&self, text: &str, program: &Program, here: Address) -> Result<Vec<Instruction>, EditError> {
        let snippet = self.snippet(text, program, here)?;
        Ok(snippet
            .instructions
            .iter()
            .map(|&instruction| program.as_declared(snippet.machine.describe(instruction)))
            .collect())
    }

    fn disassemble(&self, words: &[u32]) -> Option<Instruction> {
        Some(self.describe(self.decode(words)?))
    }
}

struct Running<M: Machine> {
    machine: Arc<M>,
    program: Arc<Program>,
    state: State<M>,
}

impl<M: Assembles> Running<M> {
    fn run_plain<O: Observer>(&mut self, until: Time, observer: &mut O) -> Pause {
        let until = until.min(self.state.devices.alarm().max(self.state.core.now) + 1);
        let own_step = if M::TAKES_OWN_STEPS { self.own_step(observer) } else { None };
        let ending = own_step.unwrap_or_else(|| match self.program.hardware {
            None => hot_loop(&*self.machine, &mut self.state, until, observer)
                .or_else(|blocked| self.recover(blocked, observer)),
            Some(_) if size_of::<O>() == 0 => self.run_extended(until, &mut ()),
            // One copy of the loop serves all other observers, which keeps the program small.
            Some(_) => self.run_extended(until, &mut (&mut *observer as &mut dyn Observer)),
        });
        let (mut pc, now) = (self.state.core.pc, self.state.core.now);
        if now > self.state.devices.alarm()
            && ending.as_ref().is_ok_and(|&afterwards| afterwards != Afterwards::Halt)
        {
            pc = self.machine.tick(pc, Cpu::for_one_step(&mut self.state, observer, now.earlier_by(1)));
        }
        self.move_to(pc);
        self.state.core.halted |= ending == Ok(Afterwards::Halt);
        let core = &mut self.state.core;
        if core.halted {
            core.output.finish(&core.ledger);
        }
        if ending == Ok(Afterwards::Break) {
            core.last_alert = now;
        }
        let cause = match ending {
            Ok(Afterwards::Proceed | Afterwards::Halt) => Cause::Ordinary,
            Ok(Afterwards::Costly) => Cause::Costly,
            Ok(Afterwards::Break) => Cause::Break,
            Err(blocked) => Cause::Blocked(*blocked),
        };
        Pause { cause, culprit: None }
    }

    fn run_extended<O: Observer>(&mut self, until: Time, observer: &mut O) -> Ending {
        if let Some(fault) = &self.state.core.doom {
            return Err(Blocked::Fault(fault.clone()).into());
        }
        let Some(extension) = self.program.extension() else { return Ok(Afterwards::Proceed) };
        let mut extended = Extended::new(&*self.machine, &self.program, extension);
        let ending = extended_loop(&mut extended, &self.machine, &mut self.state, until, observer);
        let ending = ending.inspect_err(|_| observer.abandon());
        if extended.needs_input { Err(Blocked::NeedsInput.into()) } else { ending }
    }

    /// Completes the instruction that blocked the hot loop, if the program handles that itself.
    fn recover<O: Observer>(&mut self, blocked: Box<Blocked>, observer: &mut O) -> Ending {
        let (pc, now) = (self.state.core.pc, self.state.core.now);
        let outcome = self.machine.recover(blocked, Cpu::for_one_step(&mut self.state, observer, now));
        let flow = outcome.inspect_err(|_| observer.abandon())?;
        let core = &mut self.state.core;
        core.visits.enter(pc);
        core.visits.leave(pc + 1);
        (core.pc, core.now) = (flow.next(pc), now + 1);
        Ok(flow.afterwards())
    }

    fn own_step<O: Observer>(&mut self, observer: &mut O) -> Option<Ending> {
        let (pc, now) = (self.state.core.pc, self.state.core.now);
        observer.begin(pc);
        let outcome = self.machine.take_own_step(&mut Cpu::for_one_step(&mut self.state, observer, now));
        match outcome {
            Some(Ok(flow)) => (self.state.core.pc, self.state.core.now) = (flow.next(pc), now + 1),
            _ => observer.abandon(),
        }
        outcome.map(|outcome| outcome.map(Flow::afterwards))
    }

    fn run_guarded(&mut self, until: Time, wire: &mut Tripwire) -> Pause {
        match wire.watches_details() {
            true => self.run_observed(until, TripwireObserver::<true>::new(wire)),
            false => self.run_observed(until, TripwireObserver::<false>::new(wire)),
        }
    }

    fn run_observed<const DETAILS: bool>(
        &mut self,
        until: Time,
        mut observer: TripwireObserver<DETAILS>,
    ) -> Pause {
        let cause = self.run_plain(until, &mut observer).cause;
        Pause { cause, culprit: observer.culprit() }
    }

    /// Goes a step at a time, since any store may make a word into one of the wire's operations.
    fn run_to_operation(&mut self, until: Time, wire: &mut Tripwire) -> Pause {
        const MAX_KNOWN_WORDS: usize = 1 << 16;
        loop {
            let pause = self.run_guarded(self.state.core.now + 1, wire);
            let core = &self.state.core;
            if wire.known_words.len() > MAX_KNOWN_WORDS {
                wire.known_words.clear();
            }
            let is_wanted = || {
                self.instruction_at(core.pc)
                    .is_some_and(|next| wire.operations.iter().any(|name| next.is(name)))
            };
            let found =
                *wire.known_words.entry(self.state.memory.get(core.pc).into()).or_insert_with(is_wanted);
            let tripped = pause.cause != Cause::Ordinary || pause.culprit.is_some() || wire.is_at(core.pc);
            if found || tripped || core.halted || core.now >= until {
                return pause;
            }
        }
    }

    fn move_to(&mut self, pc: Address) {
        self.state.core.pc = pc;
        self.state.core.halted = self.machine.fetch(&self.state.memory, pc).is_none();
    }

    fn execute_snippet(&mut self, text: &str, journal: &mut Journal) -> Result<(), EditError> {
        let (pc, now) = (self.state.core.pc, self.state.core.now);
        let snippet = self.machine.snippet(text, &self.program, pc)?;
        for &instruction in &snippet.instructions {
            let next = pc + snippet.machine.describe(instruction).size();
            let mut hooks: &mut dyn Observer = journal;
            let cpu = &mut Cpu::for_one_step(&mut self.state, &mut hooks, now);
            let outcome = match self.program.extension() {
                Some(extension) => Extended::new(&snippet.machine, &self.program, extension)
                    .execute(&instruction, cpu.lend()),
                None => execute_slowly(&snippet.machine, &instruction, cpu.lend()),
            };
            let transfers = |event: &Event| {
                matches!(event, Event::Branch { .. } | Event::Jump | Event::Call(_) | Event::Return)
            };
            let straight = !journal.steps().any(|step| step.events.iter().any(transfers));
            match outcome.map_err(|blocked| *blocked) {
                Ok(flow) if flow.next(pc) == next && straight => {}
                Ok(_) | Err(Blocked::Forever) => return Err(EditError::Transfers),
                Err(Blocked::Fault(fault)) => return Err(EditError::Fault(fault)),
                Err(Blocked::NeedsInput) => return Err(EditError::NeedsInput),
            }
        }
        Ok(())
    }
}

impl<M: Assembles> Engine for Running<M> {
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
            Place::Register(register) => Some(state.registers.get(register)),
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
        (address.0 < self.program.code_space())
            .then(|| self.program.as_declared(self.machine.describe(*instruction.borrow())))
    }

    fn prompt(&self) -> &'static str {
        self.machine
            .fetch(&self.state.memory, self.state.core.pc)
            .map_or("", |next| self.machine.prompt(next.borrow()))
    }

    fn bug_finder(&self) -> BugFinder {
        BugFinder::new(&self.program, self.machine.check())
    }

    fn run(&mut self, until: Time, probe: Probe) -> Pause {
        match probe {
            _ if self.state.core.halted || until <= self.state.core.now => {
                Pause { cause: Cause::Ordinary, culprit: None }
            }
            Probe::Tripwire(wire) if !wire.operations.is_empty() => self.run_to_operation(until, wire),
            Probe::Tripwire(wire) if wire.watches_effects() => self.run_guarded(until, wire),
            Probe::Tripwire(wire) if wire.has_addresses() => self.run_plain(until, &mut wire.addresses()),
            Probe::Tripwire(_) | Probe::None => self.run_plain(until, &mut ()),
            Probe::Checks(finder) => match finder.observer::<M::Check>(self.state.core.now) {
                Some(observer) => self.run_plain(until, observer),
                None => self.run_plain(until, &mut ()),
            },
            Probe::Journal(journal) => {
                if journal.is_empty() {
                    journal.start = self.state.core.now;
                }
                // A journal's slices are short, and not worth a copy of the loop.
                self.run_plain(until, &mut (journal as &mut dyn Observer))
            }
        }
    }

    fn apply(&mut self, action: &Action) -> Result<Vec<Write>, EditError> {
        let above_top =
            self.program.architecture.has_operand_stack.then(|| Place::Slot(self.operand_count() as u32));
        if matches!(*action, Action::Set(place, _) if self.read(place).is_none() && Some(place) != above_top)
        {
            return Err(EditError::NoSuchPlace);
        }
        let (pc, now) = (self.state.core.pc, self.state.core.now);
        let mut journal = Journal::default();
        journal.begin(pc);
        let mut cpu = Cpu::for_one_step(&mut self.state, &mut journal, now);
        match *action {
            Action::Set(Place::Register(register), value) => cpu.set(register, Word::wrap(value)),
            Action::Set(Place::Cell(address), value) => cpu.store(address, Word::wrap(value)),
            Action::Set(place, value) if Some(place) == above_top => cpu.push_operand(Word::wrap(value)),
            Action::Set(Place::Slot(slot), value) => cpu.set_operand(slot as usize, Word::wrap(value)),
            Action::Jump(target) => self.move_to(target),
            Action::Start => {}
            Action::Type(port, ref piece) => cpu.input().type_keys(port, piece),
            Action::Call(target) => {
                cpu.pc = Frame::OUTSIDE;
                self.machine.enter(
                    target,
                    (self.program.recipe.options.rules != Rules::First).into(),
                    cpu,
                )?;
                // An edit takes no step.
                self.state.core.calls.frames.last_mut().into_iter().for_each(|frame| frame.entered = now);
                self.move_to(target);
            }
            Action::Execute(ref text) => {
                let before = self.state.save();
                self.execute_snippet(text, &mut journal).inspect_err(|_| self.state.restore(&before))?;
            }
        }
        Ok(journal.writes().collect())
    }

    fn take_interrupt(&mut self) -> Result<Vec<Write>, EditError> {
        let (core, program) = (&mut self.state.core, Arc::clone(&self.program));
        let (pc, now) = (core.pc, core.now);
        // At most one comes before an instruction.
        let was_taken =
            core.calls.innermost().is_some_and(|frame| frame.is_interrupt() && frame.entered == now);
        let Some(extension) =
            program.extension().filter(|extension| extension.has_interrupts() && !was_taken && !core.halted)
        else {
            return Ok(Vec::new());
        };
        core.doom = None;
        let (mut extended, mut journal) =
            (Extended::new(&*self.machine, &program, extension), Journal::default());
        journal.begin(pc);
        let mut hooks: &mut dyn Observer = &mut journal;
        let flow =
            extended.interrupt(Cpu::for_one_step(&mut self.state, &mut hooks, now), Afterwards::Proceed);
        if extended.needs_input {
            return Err(EditError::NeedsInput);
        }
        flow.into_iter().for_each(|flow| self.move_to(flow.next(pc)));
        Ok(journal.writes().collect())
    }

    fn save(&mut self) -> Snapshot {
        self.state.save()
    }

    fn restore(&mut self, snapshot: &Snapshot) {
        self.state.restore(snapshot);
    }

    fn compare(&self, snapshot: &Snapshot, witness: &mut Option<Place>) -> Likeness {
        self.state.compare(snapshot, self.program.architecture.clock_cell, witness)
    }
}
