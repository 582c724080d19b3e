//! The classic bugs that only HERA has: a stray carry, and a register lost to a pseudo-operation.

use super::encoding::Decoded;

use super::table::Op;
use super::{CARRY, OVERFLOW, PC_RET, R0, RT, SIGN, ZERO};
use crate::machine::{
    Address, Check, Event, Place, Program, Purpose, RaiseFinding, Register, Step, Value, Write,
};

/// Only the newest calls are followed, which bounds memory in an endless recursion.
const MAX_CALLS: usize = 1 << 17;

/// How the carry flag came by its value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Carry {
    Initial,
    OnPurpose,
    /// From arithmetic at this address, which the next `ADD` or `SUB` may carry on from.
    Chained {
        by: Op,
        at: Address,
    },
    LeftOver(Address),
}

/// Whose value R11 or R13 holds.
#[derive(Clone, Copy, Default)]
enum Holder {
    #[default]
    Nobody,
    Program {
        value: Value,
        used: bool,
    },
    /// The program's value was overwritten by the pseudo-operation at `by`.
    Lost {
        by: Address,
        used: bool,
    },
}

/// What HERA's checks remember of the run.
pub struct Checks<'a> {
    code: &'a [Decoded],
    scratch: &'a [Option<Register>],
    carry: Carry,
    rt: Holder,
    pc_ret: Holder,
    /// What R13 will count as after each active call returns.
    pc_ret_after_calls: Vec<Holder>,
}

impl<'a> Checks<'a> {
    pub fn new(code: &'a [Decoded], scratch: &'a [Option<Register>]) -> Self {
        Self {
            code,
            scratch,
            carry: Carry::Initial,
            rt: Holder::Nobody,
            pc_ret: Holder::Nobody,
            pc_ret_after_calls: Vec::new(),
        }
    }

    fn holder(&mut self, place: Place) -> Option<(Register, &mut Holder)> {
        match place {
            Place::Register(RT) => Some((RT, &mut self.rt)),
            Place::Register(PC_RET) => Some((PC_RET, &mut self.pc_ret)),
            _ => None,
        }
    }

    fn follow_carry(
        &mut self,
        Decoded { op, a, b, .. }: Decoded,
        step: Step,
        program: &Program,
        report: &mut RaiseFinding,
    ) {
        let carry = step.events.iter().find_map(|event| match *event {
            Event::Read { place: Place::Register(CARRY), value, .. } => Some(value != 0),
            _ => None,
        });
        let off_by_one = matches!((op, carry), (Op::Add, Some(true)) | (Op::Sub, Some(false)));
        let subtracts = |op| matches!(op, Op::Sub | Op::Dec);
        let meant = match self.carry {
            Carry::OnPurpose => true,
            Carry::Chained { by, .. } => by != Op::Mul && subtracts(by) == subtracts(op),
            Carry::Initial | Carry::LeftOver(_) => false,
        };
        // With R0 on both sides, the carry is all that the operation is after.
        if off_by_one && !meant && (a, b) != (R0, R0) {
            report("stray-carry", &|| {
                let (effect, state, mend) =
                    if op == Op::Add { ("large", "on", "COFF()") } else { ("small", "off", "CON()") };
                let cause = match self.carry {
                    Carry::Chained { at, .. } | Carry::LeftOver(at) => {
                        format!("{} left the carry {state}", program.describe_code(at))
                    }
                    _ => "the carry starts off, which means a borrow".to_owned(),
                };
                format!(
                    "this result is 1 too {effect}, because {cause}; start the program with CBON(), or put {mend} before this"
                )
            });
        }
        let moves_on = |event: &Event| {
            matches!(
                event,
                Event::Read {
                    place: Place::Register(SIGN | ZERO | OVERFLOW),
                    purpose: Purpose::Decision,
                    ..
                } | Event::Call(_)
                    | Event::Return
            )
        };
        if step.writes().any(|write| write.place == Place::Register(CARRY)) {
            let on_purpose =
                matches!(op, Op::FOn | Op::COnSub | Op::FOff | Op::FSet4 | Op::FSet5 | Op::RstrF);
            self.carry = if on_purpose { Carry::OnPurpose } else { Carry::Chained { by: op, at: step.pc } };
        } else if let Carry::Chained { at, .. } = self.carry
            && step.events.iter().any(moves_on)
        {
            self.carry = Carry::LeftOver(at);
        }
    }

    fn follow_scratch(&mut self, op: Op, step: Step, program: &Program, report: &mut RaiseFinding) {
        let scratch = self.scratch.get(step.pc.index()).copied().flatten();
        let before = self.pc_ret;
        for event in step.events {
            match *event {
                Event::Read { place, .. } => {
                    match self.holder(place).filter(|(register, _)| Some(*register) != scratch) {
                        Some((_, Holder::Program { used, .. })) => *used = true,
                        // Saving a register whose value has served its purpose is only caution.
                        Some((register, &mut Holder::Lost { by, used })) if !(used && op == Op::Store) => {
                            report("clobbered-register", &|| lost_message(register, by, program));
                        }
                        _ => {}
                    }
                }
                Event::Write(write) => self.note_write(write, scratch, op, step.pc),
                Event::Call(_) => {
                    if self.pc_ret_after_calls.len() == MAX_CALLS {
                        self.pc_ret_after_calls.drain(..MAX_CALLS / 2);
                    }
                    self.pc_ret_after_calls.push(if scratch.is_some() { before } else { Holder::Nobody });
                    // A return address may be saved more than once, so it starts out as used.
                    self.pc_ret = Holder::Program { value: (step.pc + 1).0.into(), used: true };
                }
                Event::Return => self.pc_ret = self.pc_ret_after_calls.pop().unwrap_or_default(),
                _ => {}
            }
        }
    }

    fn note_write(&mut self, write: Write, scratch: Option<Register>, op: Op, pc: Address) {
        let Some((register, holder)) = self.holder(write.place) else { return };
        match *holder {
            // The `XOR` that ends `NOT(R11, a)` writes the program's own result.
            _ if Some(register) != scratch || op == Op::Xor => {
                *holder = Holder::Program { value: write.new, used: false }
            }
            Holder::Program { value, used } if op == Op::SetHi && value != write.new => {
                *holder = Holder::Lost { by: pc, used }
            }
            _ => {}
        }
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

impl Check for Checks<'_> {
    fn inspect(&mut self, step: Step, program: &Program, report: &mut RaiseFinding) {
        if let Some(&instruction) = self.code.get(step.pc.index()) {
            self.follow_carry(instruction, step, program, report);
            self.follow_scratch(instruction.op, step, program, report);
        }
    }

    fn edited(&mut self, write: Write) {
        if write.place == Place::Register(CARRY) {
            self.carry = Carry::OnPurpose;
        } else if let Some((_, holder)) = self.holder(write.place) {
            *holder = Holder::Program { value: write.new, used: false };
        }
    }
}
