//! `clobbered-register`: a pseudo-operation overwrites a value that the program keeps in R11 or R13.

use crate::isa::hera::encoding::Decoded;
use crate::isa::hera::table::Op;
use crate::isa::hera::{PC_RET, RT};
use crate::machine::{Address, Check, Frame, Inspection, Place, Program, Purpose, Register, Value, Write};

/// Only the newest calls are followed, which bounds memory in an endless recursion.
const MAX_CALLS: usize = 1 << 17;

/// Whose value R11 or R13 holds.
#[derive(Clone, Copy, Default)]
enum Holder {
    #[default]
    Nobody,
    Program {
        value: u16,
        used: bool,
    },
    /// The program's value was overwritten by the pseudo-operation at `by`.
    Lost {
        by: Address,
        used: bool,
    },
}

/// Whose values the two registers hold.
#[derive(Default)]
pub struct LostRegisters {
    /// Each instruction's operation, and the register that it uses behind the scenes.
    code: Vec<(Op, Option<Register>)>,
    rt: Holder,
    pc_ret: Holder,
    /// What R13 will count as after each active call returns.
    pc_ret_after_calls: Vec<Holder>,
}

impl LostRegisters {
    pub fn new(code: &[Decoded], scratch: &[Option<Register>]) -> Self {
        let scratch = scratch.iter().copied().chain(std::iter::repeat(None));
        Self { code: code.iter().map(|instruction| instruction.op).zip(scratch).collect(), ..Self::default() }
    }

    #[inline(always)]
    fn holder(&mut self, place: Place) -> Option<(Register, &mut Holder)> {
        match place {
            Place::Register(RT) => Some((RT, &mut self.rt)),
            Place::Register(PC_RET) => Some((PC_RET, &mut self.pc_ret)),
            _ => None,
        }
    }

    #[inline(always)]
    fn instruction(&self, place: Place, run: &Inspection) -> Option<(Op, Option<Register>)> {
        matches!(place, Place::Register(RT | PC_RET)).then(|| self.code.get(run.now.pc.index()).copied())?
    }
}

fn lost_message(register: Register, by: Address, program: &Program) -> String {
    let culprit = program.listing.at(by).map(|operation| program.text_of(operation)).unwrap_or_default();
    let mend = if register == RT {
        "keep the value in another register"
    } else {
        "save PC_ret before the call and restore it after"
    };
    format!(
        "R{} has lost your value, because `{culprit}` on {} uses it behind the scenes; {mend}",
        register.0,
        program.describe_code(by)
    )
}

impl Check for LostRegisters {
    #[inline(always)]
    fn read(&mut self, place: Place, _: Value, _: Purpose, run: &mut Inspection) {
        let Some((op, scratch)) = self.instruction(place, run) else { return };
        match self.holder(place).filter(|(register, _)| Some(*register) != scratch) {
            Some((_, Holder::Program { used, .. })) => *used = true,
            // Saving a register whose value has served its purpose is only caution.
            Some((register, &mut Holder::Lost { by, used })) if !(used && op == Op::Store) => {
                run.report("clobbered-register", |program| lost_message(register, by, program));
            }
            _ => {}
        }
    }

    #[inline(always)]
    fn write(&mut self, write: Write, run: &mut Inspection) {
        let Some((op, scratch)) = self.instruction(write.place, run) else { return };
        let Some((register, holder)) = self.holder(write.place) else { return };
        match *holder {
            // The `XOR` that ends `NOT(R11, a)` writes the program's own result.
            _ if Some(register) != scratch || op == Op::Xor => {
                *holder = Holder::Program { value: write.new as u16, used: false }
            }
            Holder::Program { value, used } if op == Op::SetHi && value != write.new as u16 => {
                *holder = Holder::Lost { by: run.now.pc, used }
            }
            _ => {}
        }
    }

    #[inline(always)]
    fn call(&mut self, frame: Frame, _: &mut Inspection) {
        if self.pc_ret_after_calls.len() == MAX_CALLS {
            self.pc_ret_after_calls.drain(..MAX_CALLS / 2);
        }
        let by_label = self.code.get(frame.site.index()).is_some_and(|(_, scratch)| scratch.is_some());
        self.pc_ret_after_calls.push(if by_label { self.pc_ret } else { Holder::Nobody });
        // A return address may be saved more than once, so it starts out as used.
        self.pc_ret = Holder::Program { value: frame.return_to.0 as u16, used: true };
    }

    #[inline(always)]
    fn leave(&mut self, _: &mut Inspection) {
        self.pc_ret = self.pc_ret_after_calls.pop().unwrap_or_default();
    }

    fn edited(&mut self, write: Write, _: &mut Inspection) {
        if let Some((_, holder)) = self.holder(write.place) {
            *holder = Holder::Program { value: write.new as u16, used: false };
        }
    }
}
