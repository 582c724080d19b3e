//! The operations of the LC-3. Of two rows that give one word, the disassembler shows the first.

#![allow(unreachable_patterns, reason = "some words have two names")]

use self::Operand::*;
use crate::isa::table::{OperandKind, operations};

/// What may stand in one position of a statement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    /// The register that gets the result.
    D,
    /// The register that is stored.
    S,
    A,
    Base,
    /// A register, or a number of 5 bits.
    Second,
    Offset,
    Near,
    Far,
    Vector,
    Origin,
    Count,
    Content,
    Text,
}

/// Marks a [`Second`] operand as a number.
pub const IMMEDIATE: u16 = 1 << 5;

impl Operand {
    /// The lowest bit of its field, and the field's width.
    pub fn field(self) -> (u32, u32) {
        match self {
            D | S => (9, 3),
            A | Base => (6, 3),
            Second | Offset => (0, 6),
            Near => (0, 9),
            Far => (0, 11),
            Vector => (0, 8),
            Origin | Count | Content | Text => (0, 16),
        }
    }

    pub fn mask(self) -> u16 {
        let (shift, bits) = self.field();
        u16::MAX >> (16 - bits) << shift
    }
}

impl OperandKind for Operand {
    fn placeholder(self) -> &'static str {
        match self {
            D => "d",
            S => "s",
            A => "a",
            Base | Second => "b",
            Offset => "o",
            Near | Far => "label",
            Vector | Content => "v",
            Origin | Count => "n",
            Text => "\"text\"",
        }
    }

    fn expected(self) -> &'static str {
        match self {
            D | S | A | Base => "a register",
            Second => "a register or a number",
            Offset | Vector | Origin | Count => "a number",
            Near | Far => "a label",
            Content => "a number or a label",
            Text => "a string in double quotes",
        }
    }
}

operations! {
    operands: Operand;
    unnamed: [AddNumber, AndNumber, Invalid];

    Add = 0x1000, "ADD", [D, A, Second], "Sets d to a + b, and sets the flags. b is a register, or a number from -16 to 15.";
    And = 0x5000, "AND", [D, A, Second], "Sets d to the bits that are on in both a and b, and sets the flags. b is a register, or a number from -16 to 15.";
    Not = 0x903f, "NOT", [D, A], "Sets d to a with every bit flipped, and sets the flags.";
    Ld = 0x2000, "LD", [D, Near], "Sets d to the cell at the label, and sets the flags.";
    Ldi = 0xa000, "LDI", [D, Near], "Sets d to the cell whose address is stored at the label, and sets the flags.";
    Ldr = 0x6000, "LDR", [D, Base, Offset], "Sets d to the cell at address b + o, and sets the flags. o is from -32 to 31.";
    Lea = 0xe000, "LEA", [D, Near], "Sets d to the label's address. It sets the flags only in the second edition.";
    St = 0x3000, "ST", [S, Near], "Stores s in the cell at the label.";
    Sti = 0xb000, "STI", [S, Near], "Stores s in the cell whose address is stored at the label.";
    Str = 0x7000, "STR", [S, Base, Offset], "Stores s in the cell at address b + o. o is from -32 to 31.";
    BrN = 0x0800, "BRn", [Near], "Jumps if the last result was negative.";
    BrZ = 0x0400, "BRz", [Near], "Jumps if the last result was zero.";
    BrP = 0x0200, "BRp", [Near], "Jumps if the last result was positive.";
    BrNz = 0x0c00, "BRnz", [Near], "Jumps if the last result was negative or zero.";
    BrNp = 0x0a00, "BRnp", [Near], "Jumps if the last result was not zero.";
    BrZp = 0x0600, "BRzp", [Near], "Jumps if the last result was zero or positive.";
    BrNzp = 0x0e00, "BRnzp", [Near], "Always jumps.";
    Br = 0x0e00, "BR", [Near], "Always jumps. It is another name for BRnzp.";
    Nop = 0x0000, "NOP", [], "Does nothing. So does any other word below x0200.";
    Jsr = 0x4800, "JSR", [Far], "Calls the subroutine at the label, leaving the return address in R7.";
    Jsrr = 0x4000, "JSRR", [Base], "Calls the subroutine whose address is in b, leaving the return address in R7.";
    Ret = 0xc1c0, "RET", [], "Returns from a subroutine, by jumping to the address in R7.";
    Jmp = 0xc000, "JMP", [Base], "Jumps to the address in b.";
    Rti = 0x8000, "RTI", [], "Returns from an interrupt or a trap routine, by popping pc and then the status word. It needs supervisor mode.";
    Getc = 0xf020, "GETC", [], "Waits for a key and puts it in R0, without showing it.";
    Out = 0xf021, "OUT", [], "Prints the character in the low byte of R0.";
    Putc = 0xf021, "PUTC", [], "Prints the character in the low byte of R0. It is another name for OUT.";
    Puts = 0xf022, "PUTS", [], "Prints the string at address R0: a character a cell, up to a zero cell.";
    In = 0xf023, "IN", [], "Prompts for a key, puts it in R0 and shows it.";
    Putsp = 0xf024, "PUTSP", [], "Prints the packed string at address R0: two characters a cell, low byte first, up to a zero byte.";
    Halt = 0xf025, "HALT", [], "Ends the program.";
    Trap = 0xf000, "TRAP", [Vector], "Calls the routine whose address is in cell v. If that cell is 0, x20 to x25 are the built-in traps from GETC to HALT.";
    Orig, ".ORIG", [Origin], "Starts a block of code or data at address n.";
    Fill, ".FILL", [Content], "Is one cell that holds v: a number, or a label's address.";
    Blkw, ".BLKW", [Count], "Reserves n cells. They hold 0, or the value of a second operand.";
    Stringz, ".STRINGZ", [Text], "Is a cell for each byte of the text, and then a zero cell.";
    End, ".END", [], "Ends a block. Everything up to the next .ORIG is ignored.";
}

/// Writes `NAME a, b`.
pub fn spell(name: &str, operands: &[String]) -> String {
    if operands.is_empty() { name.to_owned() } else { format!("{name} {}", operands.join(", ")) }
}

/// The encoding as the manual shows it, such as `1001 ddd aaa 111111`.
pub fn pattern(row: &Row) -> String {
    let Some(code) = row.code else { return String::new() };
    let fixed =
        |low: u32, high: u32| format!("{code:016b}")[16 - high as usize..16 - low as usize].to_owned();
    let (mut groups, mut next) = (vec![fixed(12, 16)], 12);
    for &operand in row.operands {
        let (shift, bits) = operand.field();
        groups.push(fixed(shift + bits, next));
        groups.push(match operand {
            Second => "000 bbb, or 1 bbbbb".to_owned(),
            Near | Far => "o".repeat(bits as usize),
            _ => operand.placeholder().repeat(bits as usize),
        });
        next = shift;
    }
    groups.push(fixed(0, next));
    groups.retain(|group| !group.is_empty());
    groups.join(" ")
}
