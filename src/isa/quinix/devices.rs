//! The timer, the clock, the break device and the console.

use super::machine::Cpu;
use super::{ORIGIN, interrupts};
use crate::machine::Purpose::Output;
use crate::machine::{Address, Afterwards, Blocked, Devices, Flow, Observer, Outcome, Segment, Time};

const DIRECTORY: Address = Address(0x200);
const TIMER: Address = Address(0x300);
pub const CLOCK: Address = Address(0x301);
const BREAK: Address = Address(0x302);
const OUTPUT: Address = Address(0x303);
const INPUT: Address = Address(0x403);
const DISPLAY: std::ops::RangeInclusive<u32> = 0x603..=0x606;
const IDENTIFIERS: [(u32, Address); 5] = [(1, TIMER), (6, CLOCK), (2, BREAK), (3, OUTPUT), (4, INPUT)];

/// The cells of a console device, from its base. The first is its control.
const CAPACITY_OFFSET: u32 = 1;
const SIZE_OFFSET: u32 = 2;
const BUFFER_OFFSET: u32 = 3;
const CAPACITY: u32 = 253;

const READY: u32 = 0;
const WRITE: u32 = 1;
const READ: u32 = 2;
const FAILED: u32 = u32::MAX;

/// The unit of the timer and the clock.
const CYCLES_PER_TICK: u128 = 10_000;

/// The cells below the program, as they start.
pub fn low_memory() -> Segment {
    let mut cells = vec![0; ORIGIN.index()];
    let directory = IDENTIFIERS.iter().flat_map(|&(identifier, base)| [identifier, base.0]);
    let directory = (DIRECTORY.0..).map(Address).zip([IDENTIFIERS.len() as u32].into_iter().chain(directory));
    let capacities = [OUTPUT, INPUT].map(|base| (base + CAPACITY_OFFSET, CAPACITY));
    for (address, value) in directory.chain(capacities).chain(interrupts::FIRST_VALUES) {
        cells[address.index()] = value.into();
    }
    Segment { start: Address(0), cells }
}

/// What the devices know that is in no cell.
#[derive(Clone, Default)]
pub struct Timers {
    /// After the instruction at this time, the clock or the timer needs attention.
    alarm: Time,
    /// The cycles that `wait` has passed over.
    skipped: u128,
    /// The timer's period and its next cycle, while it runs.
    timer: Option<(u128, u128)>,
    /// Reading the clock is like reading input: the program may act differently the next time round.
    pub clock_reads: u64,
    pub in_fault_handler: bool,
}

impl Timers {
    /// The cycle count once the instruction at `now` is done.
    fn cycles_after(&self, now: Time) -> u128 {
        u128::from(now.0) + 1 + self.skipped
    }
}

impl Devices for Timers {
    fn alarm(&self) -> Time {
        self.alarm
    }

    fn repeats(&self, now: Time, earlier: &Self, then: Time) -> bool {
        let relative = |timers: &Self, time| {
            let countdown =
                timers.timer.map(|(period, due)| (period, due.saturating_sub(timers.cycles_after(time))));
            (countdown, timers.clock_reads, timers.in_fault_handler)
        };
        relative(self, now) == relative(earlier, then)
    }
}

/// Brings the clock up to date and raises the timer's interrupt if it is due. Returns where to go on.
pub fn ring<O: Observer>(mut cpu: Cpu<O>, next: Address) -> Address {
    let now = cpu.now();
    let timers = cpu.devices();
    let cycles = timers.cycles_after(now);
    let is_due = timers.timer.is_some_and(|(_, due)| due <= cycles);
    timers.timer = timers.timer.map(|(period, due)| (period, if is_due { cycles + period } else { due }));
    let next_tick = (cycles / CYCLES_PER_TICK + 1) * CYCLES_PER_TICK;
    timers.alarm = now + (timers.timer.map_or(next_tick, |(_, due)| due.min(next_tick)) - cycles) as u64;

    let ticks = (cycles / CYCLES_PER_TICK) as u32;
    if cpu.memory().get(CLOCK) != ticks {
        cpu.separate();
        cpu.store(CLOCK, ticks);
    }
    let Some(handler) = interrupts::ready_handler(&cpu, interrupts::TIMER).filter(|_| is_due) else {
        return next;
    };
    interrupts::save(&mut cpu, next);
    handler
}

/// Skips cycles, so that the timer is due as this instruction ends.
#[inline(never)]
pub fn wait<O: Observer>(mut cpu: Cpu<O>) -> Result<(), Box<Blocked>> {
    let (now, can_wake) = (cpu.now(), interrupts::ready_handler(&cpu, interrupts::TIMER).is_some());
    let timers = cpu.devices();
    let (_, due) = timers.timer.filter(|_| can_wake).ok_or(Blocked::Forever)?;
    timers.skipped += due.saturating_sub(timers.cycles_after(now));
    timers.alarm = now;
    Ok(())
}

/// A store below the program, where it may command a device.
#[inline(never)]
pub fn store<O: Observer>(mut cpu: Cpu<O>, cell: Address, value: u32) -> Outcome {
    match (cell, value) {
        (OUTPUT, WRITE) => return write(cpu),
        (INPUT, READ) => return read(cpu),
        (OUTPUT | INPUT, READY) => cpu.store(cell, READY),
        (OUTPUT | INPUT, _) => cpu.store(cell, FAILED),
        (CLOCK, _) => {}
        _ => cpu.store(cell, value),
    }
    if DISPLAY.contains(&cell.0) {
        let message = || {
            format!(
                "cell {:#x} belongs to the display, which stepback does not have, so nothing is drawn",
                cell.0
            )
        };
        cpu.lend().warn_once("absent-device", message);
        return Ok(Flow::costly(cpu.pc + 1));
    }
    if cell == TIMER {
        let (now, period) = (cpu.now(), u128::from(value) * CYCLES_PER_TICK);
        let timers = cpu.devices();
        timers.timer = (period > 0).then(|| (period, timers.cycles_after(now) + period));
        timers.alarm = now;
        return Ok(Flow::costly(cpu.pc + 1));
    }
    if (cell, value) == (BREAK, 1) { Ok(Flow::new(cpu.pc + 1, Afterwards::Break)) } else { cpu.proceed() }
}

fn write<O: Observer>(mut cpu: Cpu<O>) -> Outcome {
    cpu.separate();
    cpu.store(OUTPUT, READY);
    let size = cpu.load(OUTPUT + SIZE_OFFSET, Output).min(CAPACITY);
    let code_points = (0..size).map(|index| cpu.load(OUTPUT + BUFFER_OFFSET + index, Output));
    let text: String =
        code_points.map(|code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
    cpu.print(&text)
}

fn read<O: Observer>(mut cpu: Cpu<O>) -> Outcome {
    let length = |text: &str| {
        let mut characters = text.char_indices().zip(0..);
        let ((at, last), _) =
            characters.find(|&((_, character), count)| character == '\n' || count == CAPACITY)?;
        Some(at + usize::from(last == '\n'))
    };
    cpu.separate();
    let taken = cpu.take_input(length)?;
    let (status, line) =
        (if taken.is_empty() { FAILED } else { READY }, taken.trim_end_matches('\n').to_owned());
    cpu.store(INPUT, status);
    cpu.store(INPUT + SIZE_OFFSET, line.chars().count() as u32);
    line.chars()
        .zip(0..)
        .for_each(|(character, index)| cpu.store(INPUT + BUFFER_OFFSET + index, character.into()));
    Ok(Flow::costly(cpu.pc + 1))
}
