//! The operators of StackAssembly. Their operands are the values that they take off the stack.

use crate::isa::table::{OperandKind, operations};

impl OperandKind for &'static str {
    fn placeholder(self) -> &'static str {
        self
    }

    fn expected(self) -> &'static str {
        self
    }
}

operations! {
    operands: &'static str;
    unnamed: [Push, UnknownIdentifier, UnknownLabel];

    Add, "+", ["a", "b"], "Leaves a + b. The result wraps.";
    Subtract, "-", ["a", "b"], "Leaves a - b. The result wraps.";
    Multiply, "*", ["a", "b"], "Leaves a * b. The result wraps.";
    Divide, "/", ["a", "b"], "Leaves the quotient of a by b, and the remainder on top. Signed; faults if b is 0.";
    And, "and", ["a", "b"], "Leaves the bits that are on in both a and b.";
    Or, "or", ["a", "b"], "Leaves the bits that are on in a or b.";
    Xor, "xor", ["a", "b"], "Leaves the bits in which a and b differ.";
    Equal, "=", ["a", "b"], "Leaves 1 if a equals b, and else 0.";
    Less, "<", ["a", "b"], "Leaves 1 if a is less than b, and else 0. Signed.";
    AtMost, "<=", ["a", "b"], "Leaves 1 if a is at most b, and else 0. Signed.";
    Greater, ">", ["a", "b"], "Leaves 1 if a is greater than b, and else 0. Signed.";
    AtLeast, ">=", ["a", "b"], "Leaves 1 if a is at least b, and else 0. Signed.";
    CountOnes, "count_ones", ["a"], "Leaves the number of bits that are on in a.";
    LeadingZeros, "leading_zeros", ["a"], "Leaves the number of 0 bits at the top of a.";
    TrailingZeros, "trailing_zeros", ["a"], "Leaves the number of 0 bits at the bottom of a.";
    RotateLeft, "rotate_left", ["a", "n"], "Leaves a rotated left by n bits.";
    RotateRight, "rotate_right", ["a", "n"], "Leaves a rotated right by n bits.";
    ShiftLeft, "shift_left", ["a", "n"], "Leaves a shifted left by n bits. n counts modulo 32.";
    ShiftRight, "shift_right", ["a", "n"], "Leaves a shifted right by n bits, keeping its sign. n counts modulo 32.";
    Copy, "copy", ["index"], "Copies a value to the top. Index 0 is the value just below the index.";
    Drop, "drop", ["index"], "Removes a value. Index 0 is the value just below the index.";
    Jump, "jump", ["target"], "Goes on at the target.";
    JumpIf, "jump_if", ["condition", "target"], "Goes on at the target if the condition is not 0.";
    Call, "call", ["target"], "Calls the function at the target.";
    CallEither, "call_either", ["condition", "then", "else"], "Calls `then` if the condition is not 0, and otherwise `else`.";
    Return, "return", [], "Returns from a call. With no call active, it ends the program.";
    Read, "read", ["address"], "Leaves the value of a memory cell.";
    Write, "write", ["address", "value"], "Sets a memory cell.";
    Assert, "assert", ["condition"], "Faults if the condition is 0.";
    Yield, "yield", [], "Hands control to the host. stepback prints the stack and goes on.";
}

/// Writes `a b name`.
pub fn spell(name: &str, operands: &[String]) -> String {
    operands.iter().map(|operand| format!("{operand} ")).collect::<String>() + name
}
