//! The instructions of ts-asm.

use self::Operand::*;
use crate::isa::table::{OperandKind, operations};

/// What may stand in one position of an instruction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    /// A register that is written.
    Dest,
    /// A register that is read.
    Source,
    /// A register or an immediate.
    Flexible,
    /// `[n]` or `[n, x]`.
    Cell,
    DestList,
    SourceList,
    Target,
}

impl OperandKind for Operand {
    fn placeholder(self) -> &'static str {
        match self {
            Dest => "d",
            Source => "n",
            Flexible => "x",
            Cell => "[b, x]",
            DestList => "{d}",
            SourceList => "{n}",
            Target => "label",
        }
    }

    fn expected(self) -> &'static str {
        match self {
            Dest | Source => "a register",
            Flexible => "a register or an immediate",
            Cell => "an address such as `[r1]` or `[r1, #1]`",
            DestList | SourceList => "one register in braces",
            Target => "a label",
        }
    }
}

operations! {
    operands: Operand;
    unnamed: [Label];

    Mov, "MOV", [Dest, Flexible], "Sets d to x. x is a register or an immediate.";
    Add, "ADD", [Dest, Source, Flexible], "Sets d to n + x. The result wraps at 256.";
    Sub, "SUB", [Dest, Source, Flexible], "Sets d to n - x. The result wraps at 256.";
    Lsl, "LSL", [Dest, Source, Flexible], "Sets d to n shifted left by x. A shift by 8 or more gives 0.";
    Lsr, "LSR", [Dest, Source, Flexible], "Sets d to n shifted right by x. A shift by 8 or more gives 0.";
    Ldr, "LDR", [Dest, Cell], "Sets d to the memory cell b + x. x may be left out.";
    Str, "STR", [Source, Cell], "Sets the memory cell b + x to n. x may be left out.";
    Push, "PUSH", [SourceList], "Stores n at sp, then takes 1 from sp.";
    Pop, "POP", [DestList], "Adds 1 to sp, then loads d from there. POP {pc} returns from a call.";
    B, "B", [Target], "Jumps to the label.";
    Cbz, "CBZ", [Source, Target], "Jumps to the label if n is 0.";
    Cbnz, "CBNZ", [Source, Target], "Jumps to the label if n is not 0.";
    Bl, "BL", [Target], "Calls the function at the label. Leaves the return address in lr.";
    Br, "BR", [Source], "Jumps to the address in n. BR lr returns from a call.";
}

/// Writes `NAME a, b`.
pub fn spell(name: &str, operands: &[String]) -> String {
    format!("{name} {}", operands.join(", "))
}
