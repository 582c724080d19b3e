//! What the instructions of ts-asm do.

use std::borrow::Borrow;

use super::table::{Op, Operand, spell};
use super::{ARCHITECTURE, LR, PC, SP};
use crate::machine::Purpose::{self, Address as Addressing, Data, Decision, Target};
use crate::machine::{
    self, Address, EditError, Instruction, Machine, Memory, Observer, Outcome, Place, Register,
};

type Cpu<'a, O> = machine::Cpu<'a, TsAsm, O>;

/// How many frames a jump may close at once. A function that never saved `lr` skips its caller.
const MAX_SKIPPED_FRAMES: usize = 16;

/// Where an operand's value comes from. One of its parts is always 0, so it is read as their sum, with no test.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Input {
    register: Register,
    constant: u8,
}

impl Input {
    pub fn register(register: Register) -> Self {
        Self { register, constant: 0 }
    }

    /// An immediate, a label, or `pc`, whose value each instruction knows.
    pub fn constant(constant: u8) -> Self {
        Self { register: PC, constant }
    }

    /// `pc` stands for none, because its place among the registers is never written.
    #[inline(always)]
    fn is_register(self) -> bool {
        self.register != PC
    }
}

/// An instruction, ready to run.
#[derive(Clone, Copy)]
#[repr(align(8))]
pub struct Decoded {
    pub op: Op,
    pub dest: Register,
    /// The operands n, b and x of the table. A label is an x.
    pub inputs: [Input; 3],
}

impl Decoded {
    pub fn new(op: Op) -> Self {
        Self { op, dest: Register(0), inputs: [Input::constant(0); 3] }
    }
}

/// One program's decoded code.
pub struct TsAsm {
    pub code: Vec<Decoded>,
}

impl Machine for TsAsm {
    type Word = u8;
    type Instruction = Decoded;
    type Devices = ();
    type Check = ();

    const FRAME_BASE: Option<Register> = Some(SP);

    #[inline(always)]
    fn fetch<'m>(&'m self, _: &Memory<u8>, pc: Address) -> Option<impl Borrow<Decoded> + use<'m>> {
        self.code.get(pc.index())
    }

    #[inline(always)]
    fn execute<O: Observer>(&self, instruction: &Decoded, cpu: &mut Cpu<O>) -> Outcome {
        let &Decoded { op, dest, inputs: [ref n, ref base, ref x] } = instruction;
        match op {
            Op::Label => cpu.proceed(),
            Op::Mov if dest == PC && x.register == LR => self.return_through_link(cpu),
            Op::Mov => arithmetic(cpu, instruction, |_, x| x),
            Op::Add => arithmetic(cpu, instruction, u8::wrapping_add),
            Op::Sub => arithmetic(cpu, instruction, u8::wrapping_sub),
            Op::Lsl => arithmetic(cpu, instruction, |n, x| n.unbounded_shl(x.into())),
            Op::Lsr => arithmetic(cpu, instruction, |n, x| n.unbounded_shr(x.into())),
            Op::Ldr => {
                let cell = read(cpu, base, Addressing).wrapping_add(read(cpu, x, Addressing));
                let value = cpu.load(address(cell), purpose_for(dest));
                write(cpu, dest, value, true)
            }
            Op::Str => {
                let value = read(cpu, n, Data);
                let cell = read(cpu, base, Addressing).wrapping_add(read(cpu, x, Addressing));
                cpu.store(address(cell), value);
                cpu.proceed()
            }
            Op::Push => {
                let value = read(cpu, n, Data);
                cpu.store(address(cpu.peek(SP)), value);
                cpu.separate();
                let sp = cpu.get(SP, Data);
                write(cpu, SP, sp.wrapping_sub(1), false)
            }
            Op::Pop => {
                let sp = cpu.get(SP, Data).wrapping_add(1);
                cpu.set(SP, sp);
                cpu.separate();
                let value = cpu.load(address(sp), purpose_for(dest));
                if dest == PC {
                    check_return(cpu, value, Place::Cell(address(sp)), &self.code);
                }
                write(cpu, dest, value, true)
            }
            Op::B => {
                let target = address(read(cpu, x, Target));
                cpu.jump(target)
            }
            Op::Cbz => {
                let taken = read(cpu, n, Decision) == 0;
                branch(cpu, taken, x)
            }
            Op::Cbnz => {
                let taken = read(cpu, n, Decision) != 0;
                branch(cpu, taken, x)
            }
            Op::Bl => {
                let target = address(read(cpu, x, Target));
                call(cpu, target, (cpu.pc.0 + 1) as u8);
                cpu.go_to(target)
            }
            Op::Br if n.register == LR => self.return_through_link(cpu),
            Op::Br => {
                let target = read(cpu, n, Target);
                write(cpu, PC, target, true)
            }
        }
    }

    fn enter<O: Observer>(&self, target: Address, gap: u32, mut cpu: Cpu<O>) -> Result<(), EditError> {
        let end = u8::try_from(self.code.len()).map_err(|_| EditError::NowhereToReturn)?;
        call(&mut cpu, target, end.saturating_add(gap as u8));
        Ok(())
    }

    fn describe(&self, Decoded { op, dest, inputs }: Decoded) -> Instruction {
        let name =
            |register| if register == PC { "pc".to_owned() } else { ARCHITECTURE.register_name(register) };
        let [n, base, x] = inputs.map(|input| match input.is_register() {
            true => name(input.register),
            false => format!("#{:08b}", input.constant),
        });
        let operand = |kind: &Operand| match kind {
            Operand::Dest => name(dest),
            Operand::Source => n.clone(),
            Operand::Target if !inputs[2].is_register() => inputs[2].constant.to_string(),
            Operand::Flexible | Operand::Target => x.clone(),
            Operand::Cell => format!("[{base}, {x}]"),
            Operand::DestList => format!("{{{}}}", name(dest)),
            Operand::SourceList => format!("{{{n}}}"),
        };
        let text = op.row().map(|row| spell(row.name, &row.operands.iter().map(operand).collect::<Vec<_>>()));
        Instruction { text: text.unwrap_or_else(|| "(label)".into()), words: Vec::new() }
    }
}

impl TsAsm {
    #[inline(always)]
    fn return_through_link<O: Observer>(&self, cpu: &mut Cpu<O>) -> Outcome {
        let target = cpu.get(LR, Target);
        check_return(cpu, target, Place::Register(LR), &self.code);
        write(cpu, PC, target, true)
    }
}

#[inline(always)]
fn check_return<O: Observer>(cpu: &mut Cpu<O>, target: u8, holder: Place, code: &[Decoded]) {
    let expected = cpu.calls().innermost().map(|frame| frame.return_to);
    if expected != Some(address(target)) {
        std::hint::cold_path();
        // A program may call by setting `lr` itself and jumping, which opens no frame.
        let before = code.get(usize::from(target).wrapping_sub(1));
        let follows_jump =
            before.is_some_and(|before| matches!(before.op, Op::B | Op::Br) || before.dest == PC);
        if !follows_jump && (expected.is_some() || target == 0) {
            cpu.may_warn(|cpu| cpu.warn_of_wrong_return(holder));
        }
    }
}

#[inline(always)]
fn address(byte: u8) -> Address {
    Address(byte.into())
}

#[inline(always)]
fn purpose_for(dest: Register) -> Purpose {
    if dest == PC { Target } else { Data }
}

#[inline(always)]
fn read<O: Observer>(cpu: &mut Cpu<O>, input: &Input, purpose: Purpose) -> u8 {
    if input.is_register() {
        cpu.get(input.register, purpose);
    }
    cpu.peek(input.register).wrapping_add(input.constant)
}

#[inline(always)]
fn arithmetic<O: Observer>(
    cpu: &mut Cpu<O>,
    &Decoded { dest, inputs: [ref n, _, ref x], .. }: &Decoded,
    f: fn(u8, u8) -> u8,
) -> Outcome {
    let value = f(read(cpu, n, purpose_for(dest)), read(cpu, x, purpose_for(dest)));
    write(cpu, dest, value, n.is_register() || x.is_register())
}

/// Writing `pc` jumps, and a jump to a return address that was `computed` returns.
#[inline(always)]
fn write<O: Observer>(cpu: &mut Cpu<O>, dest: Register, value: u8, computed: bool) -> Outcome {
    if dest != PC {
        cpu.set(dest, value);
        return cpu.proceed();
    }
    if computed && cpu.calls().innermost().is_some_and(|frame| frame.return_to == address(value)) {
        cpu.close_frame();
    } else if computed {
        close_skipped_frames(cpu.lend(), address(value));
    }
    cpu.jump(address(value))
}

#[cold]
fn close_skipped_frames<O: Observer>(mut cpu: Cpu<O>, target: Address) {
    let mut frames = cpu.calls().frames().iter().rev().take(MAX_SKIPPED_FRAMES);
    if let Some(skipped) = frames.position(|frame| frame.return_to == target) {
        (0..=skipped).for_each(|_| cpu.close_frame());
    }
}

#[inline(always)]
fn branch<O: Observer>(cpu: &mut Cpu<O>, taken: bool, target: &Input) -> Outcome {
    let target = address(read(cpu, target, Target));
    cpu.branch(taken, target)
}

#[inline(always)]
fn call<O: Observer>(cpu: &mut Cpu<O>, target: Address, return_to: u8) {
    cpu.set(LR, return_to);
    cpu.open_frame(target, address(return_to));
}
