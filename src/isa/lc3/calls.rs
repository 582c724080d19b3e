//! Calls and returns. The machine has no call stack, so one is tracked for the user's sake.

use super::cpu::{Cpu, next, note_jump};
use super::encoding::decode;
use super::table::Op;
use super::{DEVICES, LINK, cell};
use crate::machine::{Afterwards, Flow, Frame, Observer, Outcome, Place};

/// The return address of a call that a test case makes.
pub const OUTSIDE: u16 = DEVICES - 1;
/// How many calls a jump is seen to leave at once, as an exit on an error may.
const MOST_SKIPPED: usize = 32;

#[inline(always)]
pub fn call<O: Observer>(cpu: &mut Cpu<O>, target: u16) -> Outcome {
    link(cpu, target);
    cpu.go_to(cell(target))
}

/// All of a call but its jump.
#[inline(always)]
pub fn link<O: Observer>(cpu: &mut Cpu<O>, target: u16) {
    cpu.separate();
    cpu.set(LINK, next(cpu));
    cpu.open_frame(cell(target), cell(next(cpu)));
    note_jump(cpu, target);
}

#[inline(always)]
pub fn jump<O: Observer>(cpu: &mut Cpu<O>, target: u16, is_return: bool) -> Outcome {
    note_jump(cpu, target);
    match cpu.calls().innermost() {
        None => cpu.jump(cell(target)),
        Some(frame) if frame.return_to == cell(target) && target != OUTSIDE => {
            cpu.close_frame();
            cpu.jump(cell(target))
        }
        Some(_) => jump_inside_call(cpu.lend(), target, is_return),
    }
}

#[inline(never)]
fn jump_inside_call<O: Observer>(mut cpu: Cpu<O>, target: u16, is_return: bool) -> Outcome {
    match close_frames(&mut cpu, target) {
        Some(frame) if frame.site == Frame::OUTSIDE => Ok(Flow::new(cell(target), Afterwards::Halt)),
        Some(_) => cpu.jump(cell(target)),
        None => {
            // A return to just after a jump ends a call made by hand, with `LEA R7`.
            let before = decode(cpu.memory().get(cell(target.wrapping_sub(1))));
            if is_return && !matches!(before.op, Op::Jmp | Op::BrNzp) {
                cpu.may_warn(|cpu| cpu.warn_of_wrong_return(Place::Register(LINK)));
            }
            cpu.jump(cell(target))
        }
    }
}

/// Closes the call that returns to `target`, and those inside it.
pub fn close_frames<O: Observer>(cpu: &mut Cpu<O>, target: u16) -> Option<Frame> {
    let recent = cpu.calls().frames().iter().rev().take(MOST_SKIPPED).copied();
    let (inner, frame) = recent.enumerate().find(|(_, frame)| frame.return_to == cell(target))?;
    (0..=inner).for_each(|_| cpu.close_frame());
    Some(frame)
}
