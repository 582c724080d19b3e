//! `BR`, on its own and where it shares the dispatch of the instruction before it.

use super::cpu::{Cpu, note_jump, relative, settle_flags};
use super::{NEGATIVE, POSITIVE, ZERO, cell};
use crate::machine::Purpose::Decision;
use crate::machine::{Observer, Outcome, Register};

#[inline(always)]
pub fn branch_always<O: Observer>(cpu: &mut Cpu<O>, offset: u16) -> Outcome {
    settle_flags(cpu);
    // Only a write to the status word can turn all three off.
    if cpu.peek(NEGATIVE) | cpu.peek(ZERO) | cpu.peek(POSITIVE) == 0 {
        return cpu.proceed();
    }
    jump(cpu, offset)
}

/// A branch on the flags that `value` has just set. It names them in the field where others name d.
#[inline(always)]
pub fn branch_after<O: Observer>(
    cpu: &mut Cpu<O>,
    value: u16,
    Register(tested): Register,
    offset: u16,
) -> Outcome {
    let flag = u32::from(value.cast_signed() <= 0) + u32::from(value >> 15);
    let taken = u32::from(tested) >> flag & 1 == 1;
    match tested {
        _ if cpu.is_unobserved() => branch(cpu, taken, offset),
        0b000 => cpu.proceed(),
        0b111 => jump(cpu, offset),
        _ => {
            for (flag, bit) in [(NEGATIVE, 2), (ZERO, 1), (POSITIVE, 0)] {
                if tested >> bit & 1 == 1 {
                    cpu.get(flag, Decision);
                }
            }
            branch(cpu, taken, offset)
        }
    }
}

#[inline(always)]
fn jump<O: Observer>(cpu: &mut Cpu<O>, offset: u16) -> Outcome {
    let target = relative(cpu, offset);
    note_jump(cpu, target);
    cpu.jump(cell(target))
}

#[inline(always)]
pub fn branch_on<O: Observer>(cpu: &mut Cpu<O>, flags: &[Register], offset: u16) -> Outcome {
    settle_flags(cpu);
    let taken = flags.iter().fold(0, |any, &flag| any | cpu.get(flag, Decision)) != 0;
    branch(cpu, taken, offset)
}

#[inline(always)]
fn branch<O: Observer>(cpu: &mut Cpu<O>, taken: bool, offset: u16) -> Outcome {
    let target = relative(cpu, offset);
    if taken {
        note_jump(cpu, target);
    }
    cpu.branch(taken, cell(target))
}
