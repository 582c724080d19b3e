//! Interrupts and faults, and the cells through which a program controls them.

use super::REGISTERS;
use super::machine::Cpu;
use crate::machine::Purpose::{Data, Target};
use crate::machine::{Address, Afterwards, Blocked, FaultKind, Flow, Observer, Outcome, Register};

const ENABLED: Address = Address(0);
const TABLE_POINTER: Address = Address(1);
const SAVED_REGISTERS: Address = Address(2);
const SAVED_IP: Address = Address(0x42);
const FAULT_REASON: Address = Address(0x43);
const HIGHEST: Address = Address(0x44);
pub const FIRST_VALUES: [(Address, u32); 3] = [(ENABLED, 1), (TABLE_POINTER, 0x45), (HIGHEST, 3)];

pub const RETURN: u32 = 0;
const FAULT: u32 = 1;
pub const TIMER: u32 = 2;
const BREAK: u32 = 3;

fn is_enabled<O: Observer>(cpu: &Cpu<O>) -> bool {
    cpu.memory().get(ENABLED) != 0
}

fn handler<O: Observer>(cpu: &Cpu<O>, number: u32) -> Option<Address> {
    let memory = cpu.memory();
    let address = memory.get(Address(memory.get(TABLE_POINTER)) + number);
    (address != 0 && number <= memory.get(HIGHEST)).then_some(Address(address))
}

/// The handler that would run if this interrupt were raised now.
pub fn ready_handler<O: Observer>(cpu: &Cpu<O>, number: u32) -> Option<Address> {
    handler(cpu, number).filter(|_| is_enabled(cpu))
}

/// Saves the registers and disables interrupts. The handler will return to `resume`.
pub fn save<O: Observer>(cpu: &mut Cpu<O>, resume: Address) {
    for number in 0..REGISTERS {
        cpu.separate();
        let value = cpu.get(Register(number), Data);
        cpu.store(SAVED_REGISTERS + number.into(), value);
    }
    cpu.separate();
    cpu.store(SAVED_IP, resume.0);
    cpu.store(ENABLED, 0);
}

fn restore<O: Observer>(mut cpu: Cpu<O>) -> Outcome {
    let resume = cpu.load(SAVED_IP, Target);
    if resume == 0 {
        return Err(
            FaultKind::InvalidInterrupt.because("interrupt 0 returns from a handler, but none is running")
        );
    }
    for number in 0..REGISTERS {
        cpu.separate();
        let value = cpu.load(SAVED_REGISTERS + number.into(), Data);
        cpu.set(Register(number), value);
    }
    cpu.separate();
    (SAVED_REGISTERS.0..=SAVED_IP.0).for_each(|cell| cpu.store(Address(cell), 0));
    cpu.store(ENABLED, 1);
    cpu.devices().in_fault_handler = false;
    Ok(Flow::costly(Address(resume)))
}

/// The instruction `int`.
#[inline(never)]
pub fn software<O: Observer>(mut cpu: Cpu<O>, number: u32) -> Outcome {
    let (next, highest) = (cpu.pc + 1, cpu.memory().get(HIGHEST));
    match handler(&cpu, number) {
        _ if number == RETURN => restore(cpu),
        None if number == BREAK => Ok(Flow::new(next, Afterwards::Break)),
        _ if !is_enabled(&cpu) => cpu.proceed(),
        _ if number > highest => Err(FaultKind::InvalidInterrupt.because(format!(
            "there is no interrupt {number}: cell 0x44 says that the highest is {highest}"
        ))),
        None => cpu.proceed(),
        Some(handler) => {
            save(&mut cpu, next);
            Ok(Flow::costly(handler))
        }
    }
}

/// Gives a fault to the program's handler, if it has one that is not already at work.
#[cold]
pub fn handle_fault<O: Observer>(mut cpu: Cpu<O>, blocked: Box<Blocked>) -> Result<Address, Box<Blocked>> {
    let Blocked::Fault(fault) = &*blocked else { return Err(blocked) };
    let reason = match fault.kind {
        FaultKind::InvalidAddress => 4,
        FaultKind::InvalidInterrupt => 5,
        _ => 1,
    };
    let handler = handler(&cpu, FAULT).filter(|_| !cpu.devices().in_fault_handler).ok_or(blocked)?;
    cpu.separate();
    cpu.store(FAULT_REASON, reason);
    if is_enabled(&cpu) {
        let faulting = cpu.pc;
        save(&mut cpu, faulting);
    }
    cpu.devices().in_fault_handler = true;
    Ok(handler)
}
