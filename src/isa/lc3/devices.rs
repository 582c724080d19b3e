//! Loads and stores outside user space: in system space, or at a device.

use super::cpu::{Cpu, Lc3, next, set_flags, write};
use super::encoding::decode;
use super::table::Op;
use super::{DEVICES, cell, system};
use crate::machine::{Blocked, Flow, Observer, Outcome, Port, Purpose, Register};

const KBSR: u16 = 0xfe00;
const KBDR: u16 = 0xfe02;
const DSR: u16 = 0xfe04;
const DDR: u16 = 0xfe06;
const PSR: u16 = 0xfffc;
const MCR: u16 = 0xfffe;

const READY: u16 = 1 << 15;
const INTERRUPTS: u16 = 1 << 14;
const CLOCK_RUNS: u16 = 1 << 15;

fn read<O: Observer>(
    machine: &Lc3,
    cpu: &mut Cpu<O>,
    address: u16,
    purpose: Purpose,
) -> Result<u16, Box<Blocked>> {
    Ok(match address {
        ..DEVICES => cpu.load(cell(address), purpose),
        KBSR => {
            let ready = if cpu.input().poll(Port::MAIN)?.is_some() { READY } else { 0 };
            ready | if cpu.devices().keyboard.interrupts { INTERRUPTS } else { 0 }
        }
        KBDR => {
            if let Some(byte) = cpu.take_key(Port::MAIN)? {
                note_key(cpu, byte);
            }
            cpu.devices().keyboard.last_byte.into()
        }
        DSR => READY,
        PSR => machine.status_word(cpu),
        MCR => CLOCK_RUNS,
        _ => 0,
    })
}

pub fn note_key<O: Observer>(cpu: &mut Cpu<O>, byte: u8) {
    let now = cpu.now();
    let keyboard = &mut cpu.devices().keyboard;
    keyboard.last_byte = byte;
    keyboard.hush(now);
}

#[inline(never)]
pub fn load<O: Observer>(machine: &Lc3, mut cpu: Cpu<O>, target: Register, address: u16) -> Outcome {
    if machine.forbids(&mut cpu, cell(address)) {
        return system::violation(machine, cpu, "read", address);
    }
    let value = read(machine, &mut cpu, address, Purpose::Data)?;
    cpu.set(target, value);
    set_flags(&mut cpu, value);
    if address == KBDR && cpu.devices().keyboard.interrupts {
        Ok(Flow::costly(cpu.pc + 1))
    } else {
        cpu.proceed()
    }
}

#[inline(never)]
pub fn store<O: Observer>(machine: &Lc3, mut cpu: Cpu<O>, source: Register, address: u16) -> Outcome {
    if machine.forbids(&mut cpu, cell(address)) {
        return system::violation(machine, cpu, "write", address);
    }
    let value = cpu.get(source, if address == DDR { Purpose::Output } else { Purpose::Data });
    match address {
        DDR => return cpu.print_bytes(&[value as u8]),
        MCR if value & CLOCK_RUNS == 0 => return cpu.halt(),
        PSR => machine.set_status_word(&mut cpu, value),
        KBSR => {
            let now = cpu.now();
            let keyboard = &mut cpu.devices().keyboard;
            let enables = value & INTERRUPTS != 0;
            if std::mem::replace(&mut keyboard.interrupts, enables) != enables {
                keyboard.hush(now);
            }
        }
        _ => {
            write(&mut cpu, address, value);
            return cpu.proceed();
        }
    }
    // The time of the next interrupt may have changed.
    Ok(Flow::costly(cpu.pc + 1))
}

/// `LDI` or `STI`, where the pointer itself lies outside user space.
#[inline(never)]
pub fn through_pointer<O: Observer>(machine: &Lc3, mut cpu: Cpu<O>, word: u16) -> Outcome {
    let instruction = decode(word);
    let pointer = next(&cpu).wrapping_add(instruction.n);
    if machine.forbids(&mut cpu, cell(pointer)) {
        return system::violation(machine, cpu, "read", pointer);
    }
    let address = read(machine, &mut cpu, pointer, Purpose::Address)?;
    let access = if instruction.op == Op::Ldi { load } else { store };
    // The pointer may have been a key, which sets the alarm.
    let next = cpu.pc + 1;
    access(machine, cpu, instruction.d, address)
        .map(|flow| if flow == Flow::ONWARD { Flow::costly(next) } else { flow })
}
