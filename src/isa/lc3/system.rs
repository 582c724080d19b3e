//! Supervisor mode, and the interrupts and exceptions that enter it.

use super::cpu::{Cpu, Lc3, note_jump, write};
use super::state::{KEYBOARD_PRIORITY, Mode, PRIORITY, USER};
use super::{DEVICES, STACK, calls, cell};
use crate::machine::Purpose::{Data, Target};
use crate::machine::{Blocked, FaultKind, Flow, Observer, Outcome, Port};

const PRIVILEGE_VECTOR: u16 = 0x0100;
const INSTRUCTION_VECTOR: u16 = 0x0101;
const ACCESS_VECTOR: u16 = 0x0102;
const KEYBOARD_VECTOR: u16 = 0x0180;

/// Pushes the status word and `resume` on the supervisor's stack, and goes to the routine that a table's
/// cell names. The priority stays unless one is given.
pub fn enter<O: Observer>(
    machine: &Lc3,
    cpu: &mut Cpu<O>,
    vector: u16,
    resume: u16,
    priority: Option<u16>,
) -> u16 {
    let (routine, mut mode) = (cpu.load(cell(vector), Target), machine.mode(cpu));
    cpu.separate();
    let stack = match mode.is_user() {
        true => std::mem::replace(&mut mode.saved_stack, cpu.peek(STACK)),
        false => cpu.get(STACK, Data),
    };
    cpu.set(STACK, stack.wrapping_sub(2));
    cpu.separate();
    let status = machine.status_word(cpu);
    write(cpu, stack.wrapping_sub(1), status);
    cpu.separate();
    write(cpu, stack.wrapping_sub(2), resume);
    cpu.devices().mode = Some(Mode { status: priority.unwrap_or(mode.status & PRIORITY), ..mode });
    note_jump(cpu, routine);
    routine
}

#[inline(never)]
pub fn return_from_interrupt<O: Observer>(machine: &Lc3, mut cpu: Cpu<O>) -> Outcome {
    if machine.mode(&mut cpu).is_user() {
        let message = "`RTI` needs supervisor mode, but no interrupt or trap has entered it; \
            a subroutine, and a trap routine of the second edition, ends with `RET`";
        return exception(machine, cpu, PRIVILEGE_VECTOR, FaultKind::InvalidInstruction.because(message));
    }
    let stack = cpu.peek(STACK);
    let (resume, status) = (cpu.load(cell(stack), Target), cpu.load(cell(stack.wrapping_add(1)), Data));
    machine.set_status_word(&mut cpu, status);
    cpu.separate();
    let mut mode = machine.mode(&mut cpu);
    let stack = match status & USER {
        0 => cpu.get(STACK, Data).wrapping_add(2),
        _ => std::mem::replace(&mut mode.saved_stack, stack.wrapping_add(2)),
    };
    cpu.set(STACK, stack);
    cpu.devices().mode = Some(mode);
    calls::close_frames(&mut cpu, resume);
    note_jump(&mut cpu, resume);
    // The priority may now let a key interrupt.
    Ok(Flow::costly(cell(resume)))
}

/// The step that takes the keyboard's interrupt, if that is due. The keyboard is asked during the gap too,
/// so that an idle loop counts as waiting for a key.
pub fn interrupt<O: Observer>(machine: &Lc3, mut cpu: Cpu<O>) -> Result<Option<Flow>, Box<Blocked>> {
    let has_key = cpu.devices().listens() && cpu.input().poll(Port::MAIN)?.is_some();
    if !has_key || cpu.devices().keyboard.quiet_until.is_some() {
        return Ok(None);
    }
    if cpu.memory().get(cell(KEYBOARD_VECTOR)) == 0 {
        return Err(FaultKind::InvalidInterrupt.because(
            "a key interrupts the program, but x0180 holds 0; \
            store the handler's address there before enabling the interrupt, and add its file with `--load`",
        ));
    }
    let resume = cpu.pc;
    cpu.begin_interrupt();
    let routine = enter(machine, &mut cpu, KEYBOARD_VECTOR, resume.0 as u16, Some(KEYBOARD_PRIORITY));
    cpu.open_frame(cell(routine), resume);
    Ok(Some(Flow::costly(cell(routine))))
}

/// Gives a fault to the program's own routine, if it has one.
fn exception<O: Observer>(machine: &Lc3, mut cpu: Cpu<O>, vector: u16, fault: Box<Blocked>) -> Outcome {
    if cpu.memory().get(cell(vector)) == 0 || machine.is_snippet {
        return Err(fault);
    }
    let faulting = cpu.pc.0 as u16;
    Ok(Flow::costly(cell(enter(machine, &mut cpu, vector, faulting, None))))
}

#[cold]
pub fn no_instruction<O: Observer>(machine: &Lc3, cpu: Cpu<O>, word: u16) -> Outcome {
    let message = machine.landmarks.explain_bad_word(cpu.pc.0 as u16, word);
    exception(machine, cpu, INSTRUCTION_VECTOR, FaultKind::InvalidInstruction.because(message))
}

#[cold]
pub fn violation<O: Observer>(machine: &Lc3, cpu: Cpu<O>, access: &str, address: u16) -> Outcome {
    let region = if address < DEVICES { "system space" } else { "the devices" };
    let message = format!(
        "user mode may not {access} x{address:04X}, which belongs to {region}; \
        is the address right? If it is, leave out `--edition 3`"
    );
    exception(machine, cpu, ACCESS_VECTOR, FaultKind::InvalidAddress.because(message))
}

/// Whether an instruction may be fetched from outside user space.
#[inline(never)]
pub fn may_fetch<O: Observer>(machine: &Lc3, mut cpu: Cpu<O>, word: u16) -> bool {
    let (pc, address) = (cpu.pc, cpu.pc.0 as u16);
    machine.is_snippet
        || pc < cell(DEVICES)
            && !machine.forbids(&mut cpu, pc)
            && (word != 0
                || machine.landmarks.content(address).is_some()
                || cpu.devices().was_zeroed(address))
}

#[cold]
pub fn refuse_fetch<O: Observer>(machine: &Lc3, mut cpu: Cpu<O>) -> Outcome {
    let (pc, jump) = (cpu.pc, cpu.devices().last_jump);
    let is_violation = machine.forbids(&mut cpu, pc);
    let obstacle = match pc {
        _ if pc >= cell(DEVICES) => "which belongs to the devices",
        _ if is_violation => "which user mode may not run",
        _ => "where nothing is loaded",
    };
    let jumper = cpu.memory().get(cell(jump.from));
    let message = machine.landmarks.explain_stray(pc.0 as u16, obstacle, jump, jumper);
    let fault = FaultKind::InvalidAddress.because(message);
    if is_violation { exception(machine, cpu, ACCESS_VECTOR, fault) } else { Err(fault) }
}
