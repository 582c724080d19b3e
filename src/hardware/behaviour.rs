//! What declared instructions and interrupts do.

use super::form::Form;
use crate::expr::{Counter, EvalError, Kind, Node, Obstacle, Surroundings};
use crate::machine::{
    Address, Blocked, Bus, Effect, Extension, FaultKind, Patterns, Place, Poll, Port, Program, Purpose,
    Register, Value,
};
use crate::source::formula::ArithmeticError;

/// One entry of `do`.
pub enum Entry {
    Assign(Node, Node),
    Put(Node, Node),
}

/// A declared instruction, ready to run.
pub struct Instruction {
    pub form: Option<Form>,
    pub also: bool,
    pub entries: Vec<Entry>,
}

/// A declared interrupt, ready to run.
pub struct Interrupt {
    pub when: Node,
    /// The registers and flags that it puts aside, if it has `saves`.
    pub saved: Option<Vec<Register>>,
    pub saves_pc: bool,
    pub entries: Vec<Entry>,
}

/// All that a hardware file declares.
pub struct Behaviour {
    pub patterns: Patterns,
    pub instructions: Vec<Instruction>,
    pub interrupts: Vec<Interrupt>,
}

/// The machine as a declaration's expressions see it.
struct Wiring<'a> {
    bus: &'a mut dyn Bus,
    word: u32,
    /// False while `when` is tested, which is no part of any instruction.
    is_observed: bool,
    /// Whether a counter was read, which any instruction may change.
    is_restless: bool,
}

impl Surroundings for Wiring<'_> {
    fn program(&self) -> &Program {
        self.bus.program()
    }

    fn read(&mut self, place: Place, purpose: Purpose) -> Value {
        if self.is_observed { self.bus.read(place, Some(purpose)) } else { self.bus.consult(place) }
    }

    fn counter(&mut self, counter: Counter) -> Value {
        let (pc, now, depth) = self.bus.position();
        self.is_restless = true;
        match counter {
            Counter::Pc => pc.0.into(),
            Counter::Time => now.0 as Value,
            Counter::Depth => depth as Value,
            Counter::Operands => 0,
        }
    }

    fn word(&self) -> u32 {
        self.word
    }

    fn key(&mut self, keyboard: Port, takes: bool) -> Option<Value> {
        let key = self.bus.key(keyboard, takes).ok()?;
        Some(if takes { key.unwrap_or(0).into() } else { key.is_some().into() })
    }
}

impl<'a> Wiring<'a> {
    fn new(bus: &'a mut dyn Bus, word: u32) -> Self {
        Self { bus, word, is_observed: true, is_restless: false }
    }

    /// Returns where the entries jump to.
    fn carry_out(&mut self, entries: &[Entry]) -> Result<Option<Address>, Box<Blocked>> {
        let mut jump = None;
        for entry in entries {
            self.bus.separate();
            jump = self.entry(entry).map_err(|error| self.blocked(error))?.or(jump);
        }
        self.bus.separate();
        Ok(jump)
    }

    fn entry<'e>(&mut self, entry: &'e Entry) -> Result<Option<Address>, EvalError<'e>> {
        match entry {
            Entry::Put(screen, character) => {
                let screen = Port::wrapping(screen.value(self, Purpose::Address)?);
                let character = character.value(self, Purpose::Output)? as u8 & 0x7f;
                if character != 0 {
                    self.bus.print(screen, character.into());
                }
            }
            Entry::Assign(Node { kind: Kind::Counter(Counter::Pc), .. }, target) => {
                let target = target.value(self, Purpose::Target)?;
                return Ok(Some(Address(target.rem_euclid(self.program().code_space().into()) as u32)));
            }
            Entry::Assign(target, source) => {
                let value = source.value(self, Purpose::Data)?;
                if let Some(place) = target.place(self)? {
                    let value =
                        if self.program().architecture.is_flag(place) { (value != 0).into() } else { value };
                    self.bus.write(place, value);
                }
            }
        }
        Ok(None)
    }

    #[cold]
    fn blocked(&mut self, EvalError { cause, .. }: EvalError) -> Box<Blocked> {
        let kind = match cause {
            Obstacle::NeedsInput => return Blocked::NeedsInput.into(),
            Obstacle::Arithmetic(ArithmeticError::DivisionByZero) => FaultKind::DivisionByZero,
            Obstacle::Arithmetic(_) => FaultKind::IntegerOverflow,
            Obstacle::NoRegister(_) => FaultKind::InvalidInstruction,
            _ => FaultKind::InvalidAddress,
        };
        kind.because(format!("in the hardware file's declaration: {}", cause.message(self)))
    }
}

fn copy(bus: &mut dyn Bus, from: Register, to: Register) {
    let value = bus.read(Place::Register(from), Some(Purpose::Shift));
    bus.write(Place::Register(to), value);
    bus.separate();
}

impl Extension for Behaviour {
    fn patterns(&self) -> &Patterns {
        &self.patterns
    }

    fn has_interrupts(&self) -> bool {
        !self.interrupts.is_empty()
    }

    fn spell(&self, word: u32, program: &Program) -> Option<String> {
        self.instructions.get(self.patterns.find(word)?)?.form.as_ref()?.spell(word, &program.architecture)
    }

    fn execute(&self, pattern: usize, word: u32, bus: &mut dyn Bus) -> Result<Effect, Box<Blocked>> {
        let Instruction { entries, also, .. } = &self.instructions[pattern];
        Ok(Effect { jump: Wiring::new(bus, word).carry_out(entries)?, also: *also })
    }

    fn interrupt(&self, bus: &mut dyn Bus) -> Result<Poll, Box<Blocked>> {
        if bus.read(Place::Register(Register::HANDLER), None) != 0 {
            return Ok(Poll::Quiet);
        }
        let mut wiring = Wiring { is_observed: false, ..Wiring::new(bus, 0) };
        for (interrupt, number) in self.interrupts.iter().zip(1..) {
            if interrupt.when.value(&mut wiring, Purpose::Decision).map_err(|error| wiring.blocked(error))?
                == 0
            {
                continue;
            }
            bus.begin_interrupt();
            if let Some(registers) = &interrupt.saved {
                registers.iter().for_each(|&register| copy(bus, register, register.saved()));
                bus.write(Place::Register(Register::HANDLER), number);
                bus.write(Place::Register(Register::RESUME_AT), bus.position().0.0.into());
            }
            return Wiring::new(bus, 0).carry_out(&interrupt.entries).map(Poll::Taken);
        }
        Ok(if wiring.is_restless { Poll::NotYet } else { Poll::Quiet })
    }

    fn resume(&self, bus: &mut dyn Bus) -> Option<Address> {
        let number = usize::try_from(bus.read(Place::Register(Register::HANDLER), None)).ok()?;
        let interrupt = self.interrupts.get(number.checked_sub(1)?)?;
        interrupt.saved.iter().flatten().for_each(|&register| copy(bus, register.saved(), register));
        bus.write(Place::Register(Register::HANDLER), 0);
        let back = Address(bus.read(Place::Register(Register::RESUME_AT), None) as u32);
        Some(if interrupt.saves_pc { back } else { bus.position().0 + 1 })
    }
}
