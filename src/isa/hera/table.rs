//! Every operation, pseudo-operation, data statement and debugging operation of HERA.

use std::ops::RangeInclusive;

use self::Operand::*;
use crate::isa::table::{OperandKind, operations};
use crate::machine::Value;

/// What may stand in one position of a statement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    /// Registers, named by their field of the word.
    D,
    A,
    B,
    /// The register B, or a label to be put into one.
    Target,
    /// An offset, or a label to be turned into one.
    Relative,
    Byte,
    Delta,
    Offset,
    Mask5,
    Mask4,
    Nibble,
    Word,
    Count,
    FlagNumber,
    Text,
    Name,
}

impl Operand {
    /// The bits of the word that hold it.
    pub fn field(self) -> u16 {
        match self {
            D => 0x0f00,
            A => 0x00f0,
            B | Target | Mask4 | Nibble => 0x000f,
            Relative | Byte => 0x00ff,
            Delta => 0x003f,
            Offset => 0x10f0,
            Mask5 => 0x010f,
            Word | Count | FlagNumber | Text | Name => 0,
        }
    }

    pub fn range(self) -> RangeInclusive<Value> {
        match self {
            D | A | B | Mask4 | Nibble => 0..=15,
            Relative | Byte => -128..=255,
            Delta => 1..=64,
            Offset | Mask5 => 0..=31,
            FlagNumber => 0..=4,
            Count | Target => 0..=65535,
            Word | Text | Name => -32768..=65535,
        }
    }

    pub fn is_register(self) -> bool {
        matches!(self, D | A | B)
    }
}

impl OperandKind for Operand {
    fn placeholder(self) -> &'static str {
        match self {
            D => "d",
            A => "a",
            B | Target => "b",
            Offset => "o",
            Mask5 | Mask4 => "m",
            Relative | Byte | Delta | Nibble | Word | FlagNumber => "n",
            Count => "count",
            Text => "\"text\"",
            Name => "name",
        }
    }

    fn expected(self) -> &'static str {
        match self {
            D | A | B => "a register",
            Target => "a label or a register",
            Relative => "a label or a number",
            Text => "a string in double quotes",
            Name => "a new name",
            _ => "a number",
        }
    }
}

operations! {
    operands: Operand;
    // The last three are common runs of instructions; see `encoding::pair_up`.
    unnamed: [Native, DebugPrint, SetLoHi, SetCall, COnSub];

    SetLo = 0xe000, "SETLO", [D, Byte], "Sets d to the byte n, sign-extended.";
    SetHi = 0xf000, "SETHI", [D, Byte], "Sets the high byte of d to n and keeps the low byte.";
    And = 0x8000, "AND", [D, A, B], "Sets d to the bits that are on in both a and b. Sets s and z.";
    Or = 0x9000, "OR", [D, A, B], "Sets d to the bits that are on in a or b. Sets s and z.";
    Xor = 0xd000, "XOR", [D, A, B], "Sets d to the bits in which a and b differ. Sets s and z.";
    Add = 0xa000, "ADD", [D, A, B], "Sets d to a + b. Adds 1 more if c is on and cb is off. Sets s, z, v and c.";
    Sub = 0xb000, "SUB", [D, A, B], "Sets d to a - b. Takes 1 more if c and cb are both off. Sets s, z, v and c (on if nothing was borrowed).";
    Mul = 0xc000, "MUL", [D, A, B], "Sets d to a * b. Gives the high word of the signed product if s is on and cb is off. Sets s, z, v and c.";
    Inc = 0x3080, "INC", [D, Delta], "Adds n to d. n is 1 to 64, and the carry is ignored. Sets s, z, v and c.";
    Dec = 0x30c0, "DEC", [D, Delta], "Takes n from d. n is 1 to 64, and the carry is ignored. Sets s, z, v and c.";
    Lsl = 0x3000, "LSL", [D, B], "Sets d to b shifted left by 1. The carry enters unless cb is on. Sets s, z and c.";
    Lsr = 0x3010, "LSR", [D, B], "Sets d to b shifted right by 1. The carry enters unless cb is on. Sets s, z and c.";
    Lsl8 = 0x3020, "LSL8", [D, B], "Sets d to b shifted left by 8. Sets s and z.";
    Lsr8 = 0x3030, "LSR8", [D, B], "Sets d to b shifted right by 8. Sets s and z.";
    Asl = 0x3040, "ASL", [D, B], "Sets d to b doubled. The same as ADD(d, b, b).";
    Asr = 0x3050, "ASR", [D, B], "Sets d to b halved, keeping its sign. Sets s, z and c.";
    SaveF = 0x3070, "SAVEF", [D], "Copies the flags into d. From bit 0 they are s, z, v, c and cb.";
    RstrF = 0x3078, "RSTRF", [D], "Sets the flags from d. From bit 0 they are s, z, v, c and cb.";
    FOn = 0x3060, "FON", [Mask5], "Turns on the flags in m. s is 1, z 2, v 4, c 8 and cb 16.";
    FOff = 0x3860, "FOFF", [Mask5], "Turns off the flags in m. s is 1, z 2, v 4, c 8 and cb 16.";
    FSet5 = 0x3460, "FSET5", [Mask5], "Sets all five flags to m.";
    FSet4 = 0x3c60, "FSET4", [Mask4], "Sets all flags but cb to m.";
    Load = 0x4000, "LOAD", [D, Offset, B], "Sets d to the memory cell b + o. o is 0 to 31. Sets s and z.";
    Store = 0x6000, "STORE", [D, Offset, B], "Sets the memory cell b + o to d. o is 0 to 31.";

    Br = 0x1000, "BR", [Target], "Jumps to b. Like every branch but the relative ones, it overwrites R11 when b is a label.";
    Bl = 0x1200, "BL", [Target], "Jumps to b if less, as signed numbers (s differs from v).";
    Bge = 0x1300, "BGE", [Target], "Jumps to b if greater or equal, as signed numbers.";
    Ble = 0x1400, "BLE", [Target], "Jumps to b if less or equal, as signed numbers.";
    Bg = 0x1500, "BG", [Target], "Jumps to b if greater, as signed numbers.";
    Bule = 0x1600, "BULE", [Target], "Jumps to b if less or equal, as unsigned numbers (c off or z on).";
    Bug = 0x1700, "BUG", [Target], "Jumps to b if greater, as unsigned numbers.";
    Bz = 0x1800, "BZ", [Target], "Jumps to b if zero or equal (z on).";
    Bnz = 0x1900, "BNZ", [Target], "Jumps to b if not zero or not equal (z off).";
    Bc = 0x1a00, "BC", [Target], "Jumps to b if c is on.";
    Bnc = 0x1b00, "BNC", [Target], "Jumps to b if c is off.";
    Bs = 0x1c00, "BS", [Target], "Jumps to b if negative (s on).";
    Bns = 0x1d00, "BNS", [Target], "Jumps to b if not negative (s off).";
    Bv = 0x1e00, "BV", [Target], "Jumps to b if v is on.";
    Bnv = 0x1f00, "BNV", [Target], "Jumps to b if v is off.";
    BrR = 0x0000, "BRR", [Relative], "Jumps n instructions from here, or to a label within -128 to 127. BRR(0) halts.";
    BlR = 0x0200, "BLR", [Relative], "Jumps by n if less, as signed numbers.";
    BgeR = 0x0300, "BGER", [Relative], "Jumps by n if greater or equal, as signed numbers.";
    BleR = 0x0400, "BLER", [Relative], "Jumps by n if less or equal, as signed numbers.";
    BgR = 0x0500, "BGR", [Relative], "Jumps by n if greater, as signed numbers.";
    BuleR = 0x0600, "BULER", [Relative], "Jumps by n if less or equal, as unsigned numbers.";
    BugR = 0x0700, "BUGR", [Relative], "Jumps by n if greater, as unsigned numbers.";
    BzR = 0x0800, "BZR", [Relative], "Jumps by n if zero or equal (z on).";
    BnzR = 0x0900, "BNZR", [Relative], "Jumps by n if not zero or not equal (z off).";
    BcR = 0x0a00, "BCR", [Relative], "Jumps by n if c is on.";
    BncR = 0x0b00, "BNCR", [Relative], "Jumps by n if c is off.";
    BsR = 0x0c00, "BSR", [Relative], "Jumps by n if negative (s on).";
    BnsR = 0x0d00, "BNSR", [Relative], "Jumps by n if not negative (s off).";
    BvR = 0x0e00, "BVR", [Relative], "Jumps by n if v is on.";
    BnvR = 0x0f00, "BNVR", [Relative], "Jumps by n if v is off.";
    Call = 0x2000, "CALL", [A, Target], "Calls the function at b. Leaves the return address in b (R13 for a label) and swaps FP with a.";
    Return = 0x2100, "RETURN", [A, B], "Returns to the address in b. Leaves the next address in b and swaps FP with a.";
    Swi = 0x2200, "SWI", [Nibble], "Raises a software interrupt. It faults unless a hardware file says what it does.";
    Rti = 0x2300, "RTI", [], "Returns from an interrupt that a hardware file declares, and restores what that saved.";

    Set, "SET", [D, Word], "Sets d to a number or a label's address. Becomes SETLO and SETHI.";
    Move, "MOVE", [D, A], "Copies a into d. Becomes OR(d, a, R0).";
    Cmp, "CMP", [A, B], "Compares a with b, for a branch. Becomes FON(8) and SUB(R0, a, b).";
    Neg, "NEG", [D, A], "Sets d to -a. Becomes FON(8) and SUB(d, R0, a).";
    Not, "NOT", [D, A], "Sets d to a with every bit flipped. Becomes SET(R11, 0xffff) and XOR(d, R11, a).";
    Flags, "FLAGS", [A], "Sets the flags by the value of a. Becomes FOFF(8) and ADD(R0, a, R0).";
    SetRf, "SETRF", [D, Word], "Sets d to n, and the flags by it. Becomes SET(d, n) and FLAGS(d).";
    COn, "CON", [], "Turns the carry on. Becomes FON(8).";
    COff, "COFF", [], "Turns the carry off. Becomes FOFF(8).";
    CbOn, "CBON", [], "Turns carry-block on, so that arithmetic ignores the carry. Becomes FON(16).";
    CcbOff, "CCBOFF", [], "Turns the carry and carry-block off. Becomes FOFF(24).";
    Halt, "HALT", [], "Ends the program. Becomes BRR(0).";
    Nop, "NOP", [], "Does nothing. Becomes BRR(1).";
    Opcode, "OPCODE", [Word], "Is the word n of machine code. One that is no instruction faults, unless a hardware file declares it.";

    Label, "LABEL", [Name], "Names the next instruction.";
    DLabel, "DLABEL", [Name], "Names the next data cell.";
    Constant, "CONSTANT", [Name, Word], "Names a number.";
    Integer, "INTEGER", [Word], "Fills the next data cell with a number or a label's address.";
    DSkip, "DSKIP", [Count], "Reserves data cells, which start as 0.";
    LpString, "LP_STRING", [Text], "Fills data cells with a string's length, then a character a cell.";

    Print, "print", [Text], "Prints a string.";
    Println, "println", [Text], "Prints a string and a newline.";
    PrintReg, "print_reg", [A], "Prints a register.";
    PrintRegs, "print_regs", [A, B], "Prints the registers from a to b.";
    PrintFlag, "print_flag", [FlagNumber], "Prints a flag. 0 is s, 1 z, 2 v, 3 c and 4 cb.";
    PrintFlags, "print_flags", [], "Prints all flags.";
    PrintStack, "print_stack", [], "Prints the cells below SP.";
    PrintMem, "print_mem", [Word, Count], "Prints cells from address n on.";
    PrintMemWithAddr, "print_mem_with_addr", [Word, Count], "Prints cells from address n on, each with its address.";
    PrintLots, "print_lots", [Count], "Prints the registers, the flags and the first cells of memory.";
    Dump, "dump", [], "Prints the registers and the flags.";
    DumpWithMem, "dump_w_mem", [], "Prints the registers, the flags and every cell that is not 0.";
    DumpWithPreheap, "dump_w_preheap", [], "Prints the registers, the flags and every cell below the heap that is not 0.";
}

/// Other spellings, most of them from HERA 2.3.
pub const ALIASES: [(&str, Op); 10] = [
    ("SETCB", Op::CbOn),
    ("CLCCB", Op::CcbOff),
    ("SETC", Op::COn),
    ("CLRC", Op::COff),
    ("SETF", Op::FOn),
    ("CLRF", Op::FOff),
    ("MULT", Op::Mul),
    ("FSAVE", Op::SaveF),
    ("FRSTR", Op::RstrF),
    ("TIGER_STRING", Op::LpString),
];

pub fn find(name: &str) -> Option<&'static Row> {
    Op::find(name).or_else(|| ALIASES.iter().find(|(alias, _)| alias.eq_ignore_ascii_case(name))?.1.row())
}

impl Op {
    pub fn is_debugging(self) -> bool {
        (Self::Print as u8..=Self::DumpWithPreheap as u8).contains(&(self as u8))
    }

    /// Whether it defines a name or data rather than code.
    pub fn is_declaration(self) -> bool {
        (Self::Label as u8..=Self::LpString as u8).contains(&(self as u8))
    }
}

/// Writes `NAME(a, b)`.
pub fn spell(name: &str, operands: &[String]) -> String {
    format!("{name}({})", operands.join(", "))
}

impl Row {
    pub fn defines_name(&self) -> bool {
        self.operands.first() == Some(&Name)
    }
}

/// The operations that the assembler turns into others. Naming them all, where `_` would do, spares
/// the hot loop a range check.
#[rustfmt::skip]
macro_rules! assembler_only {
    () => {
        Op::Set | Op::Move | Op::Cmp | Op::Neg | Op::Not | Op::Flags | Op::SetRf | Op::COn | Op::COff | Op::CbOn
            | Op::CcbOff | Op::Halt | Op::Nop | Op::Label | Op::DLabel | Op::Constant | Op::Integer | Op::DSkip
            | Op::LpString | Op::Print | Op::Println | Op::PrintReg | Op::PrintRegs | Op::PrintFlag
            | Op::PrintFlags | Op::PrintStack | Op::PrintMem | Op::PrintMemWithAddr | Op::PrintLots | Op::Dump
            | Op::DumpWithMem | Op::DumpWithPreheap
    };
}
pub(super) use assembler_only;
