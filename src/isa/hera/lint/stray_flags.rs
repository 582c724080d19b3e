//! `stray-carry` and `stray-sign`: with carry-block off, arithmetic takes in a flag that nobody meant.

use crate::isa::hera::encoding::Decoded;
use crate::isa::hera::table::Op;
use crate::isa::hera::{CARRY, OVERFLOW, R0, SIGN, ZERO};
use crate::machine::{Address, Check, Frame, Inspection, Place, Program, Purpose, Value, Write};

/// How the carry flag came by its value.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Carry {
    #[default]
    Initial,
    Edited,
    /// From this instruction. Arithmetic of the same kind may carry on from it.
    Fresh(Address),
    /// The program has decided something else since, or has moved to another routine.
    LeftOver(Address),
}

/// Who wrote the carry and the sign.
#[derive(Default)]
pub struct StrayFlags {
    code: Vec<Decoded>,
    carry: Carry,
    /// The instruction that took in a carry which was set on purpose, or which such a chain had passed on.
    deliberate: Option<Address>,
    /// Whether a branch has tested the carry, and only subtractions have taken it in since.
    is_tested: bool,
    sign_from: Option<Address>,
    /// The instruction that last wrote each of R0 to R15.
    writers: [Address; 16],
}

fn sets_flags(op: Op) -> bool {
    matches!(op, Op::FOn | Op::COnSub | Op::FOff | Op::FSet4 | Op::FSet5 | Op::RstrF)
}

fn is_shift(op: Op) -> bool {
    matches!(op, Op::Lsl | Op::Lsr | Op::Asl | Op::Asr)
}

impl StrayFlags {
    pub fn new(code: &[Decoded]) -> Self {
        Self { code: code.to_vec(), ..Self::default() }
    }

    #[inline(never)]
    fn take_carry(&mut self, is_on: bool, run: &mut Inspection) {
        let Some(&Decoded { op, d, a, b, .. }) = self.code.get(run.now.pc.index()) else { return };
        let is_tested = self.is_tested;
        self.is_tested &= op == Op::Sub;
        let (source, is_fresh) = match self.carry {
            Carry::Initial => (None, false),
            Carry::Edited => return self.deliberate = Some(run.now.pc),
            Carry::Fresh(at) => (Some(at), true),
            Carry::LeftOver(at) => (Some(at), false),
        };
        let before = source.and_then(|at| self.code.get(at.index()));
        let on_purpose = before.is_some_and(|before| sets_flags(before.op));
        let is_deliberate = on_purpose || is_fresh && self.deliberate == source;
        let subtracts = |op| matches!(op, Op::Sub | Op::Dec);
        let carries_on = |before: &Decoded| match before.op {
            Op::Mul => false,
            // Long division shifts the outcome of its comparison into the quotient.
            Op::Sub if is_shift(op) => is_tested,
            // A bit that was shifted out to be tested has done its job, unless this sum is itself a shift or a count.
            earlier if is_shift(earlier) && op == Op::Add && is_tested => a == b || a == R0 || b == R0,
            // A second shift of one word divides or multiplies, while one of another word extends the first.
            _ if is_shift(op) => {
                let is_same_word = self.writers.get(b.index()) == source.as_ref() && before.d == b;
                before.op == Op::Add || is_shift(before.op) && (!is_same_word || is_deliberate)
            }
            _ => subtracts(before.op) == subtracts(op),
        };
        let meant = on_purpose || is_fresh && before.is_some_and(carries_on);
        self.deliberate = is_deliberate.then_some(run.now.pc);
        // An operation that would otherwise give 0, or change nothing, is after the carry alone.
        let wants_carry = b == R0 && (a == R0 || a == d || is_shift(op));
        let (effect, mend) = match (op, is_on) {
            _ if meant || wants_carry => return,
            (Op::Add, true) => ("this result is 1 too large", "COFF()"),
            (Op::Sub, false) => ("this result is 1 too small", "CON()"),
            (Op::Lsl | Op::Lsr | Op::Asl, true) => ("this shifts in a 1", "COFF()"),
            _ => return,
        };
        run.report("stray-carry", |program: &Program| {
            let cause = source.map_or("the carry starts off, which means a borrow".to_owned(), |at| {
                format!("{} left the carry {}", program.describe_code(at), if is_on { "on" } else { "off" })
            });
            format!("{effect}, because {cause}; start the program with CBON(), or put {mend} before this")
        });
    }

    #[cold]
    fn take_sign(&self, run: &mut Inspection) {
        let op = |at: Address| self.code.get(at.index()).map(|instruction| instruction.op);
        let Some(at) = self.sign_from.filter(|&at| !op(at).is_some_and(sets_flags)) else { return };
        if op(run.now.pc) == Some(Op::Mul) {
            run.report("stray-sign", |program| {
                format!(
                    "this gives the high word of the product, because {} left the sign on; start the program with CBON()",
                    program.describe_code(at)
                )
            });
        }
    }

    #[inline(always)]
    fn move_on(&mut self) {
        if let Carry::Fresh(at) = self.carry {
            self.carry = Carry::LeftOver(at);
        }
    }

    /// A chain that was begun on purpose may run through an add-with-carry routine.
    #[inline(always)]
    fn change_routine(&mut self) {
        if self.deliberate.is_none_or(|at| self.carry != Carry::Fresh(at)) {
            self.move_on();
        }
    }
}

impl Check for StrayFlags {
    #[inline(always)]
    fn read(&mut self, place: Place, value: Value, purpose: Purpose, run: &mut Inspection) {
        match (place, purpose) {
            (Place::Register(CARRY), Purpose::Data) => self.take_carry(value != 0, run),
            (Place::Register(CARRY), Purpose::Decision) => self.is_tested = true,
            (Place::Register(SIGN), Purpose::Data) if value != 0 => self.take_sign(run),
            (Place::Register(SIGN | ZERO | OVERFLOW), Purpose::Decision) => self.move_on(),
            _ => {}
        }
    }

    #[inline(always)]
    fn write(&mut self, write: Write, run: &mut Inspection) {
        match write.place {
            Place::Register(CARRY) => self.carry = Carry::Fresh(run.now.pc),
            Place::Register(SIGN) => self.sign_from = Some(run.now.pc),
            Place::Register(register) if let Some(writer) = self.writers.get_mut(register.index()) => {
                *writer = run.now.pc
            }
            _ => {}
        }
    }

    #[inline(always)]
    fn call(&mut self, _: Frame, _: &mut Inspection) {
        self.change_routine();
    }

    #[inline(always)]
    fn leave(&mut self, _: &mut Inspection) {
        self.change_routine();
    }

    fn edited(&mut self, write: Write, _: &mut Inspection) {
        match write.place {
            Place::Register(CARRY) => self.carry = Carry::Edited,
            Place::Register(SIGN) => self.sign_from = None,
            _ => {}
        }
    }
}
