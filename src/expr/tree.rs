//! An expression after its names have been looked up.

use std::ops::Range;

use crate::machine::{Register, Value};
use crate::source::formula::{Binary, Unary};

/// A part of an expression, with its bytes in the text.
pub struct Node {
    pub at: Range<usize>,
    pub kind: Kind,
}

/// What a part of an expression does. Binding sees to it that a sequence stands only where one belongs.
pub enum Kind {
    Constant(Value),
    Register(Register),
    Counter(Counter),
    Cell(Box<Node>),
    /// An entry of the operand stack, counted from the top.
    Slot(Box<Node>),
    Signed(Box<Node>),
    Unsigned(Box<Node>),
    Unary(Unary, Box<Node>),
    Binary(Binary, Box<[Node; 2]>),
    /// `==` or `!=` at the machine's word width.
    SameWord(Binary, Box<[Node; 2]>),
    SameSequence(Binary, Box<[Node; 2]>),
    Choice(Box<[Node; 3]>),
    /// An address and a count.
    Cells(Box<[Node; 2]>),
    StringAt(Box<Node>),
    List(Vec<Node>),
    Text(Vec<Value>),
    /// The bits under a mask, of the word of a declared instruction.
    Field(u32),
    /// `R[x]`.
    RegisterAt(Box<Node>),
    /// `get(k)` if it takes the key, and else `ready(k)`.
    Key {
        takes: bool,
        keyboard: Box<Node>,
    },
}

/// A number that is not one of the machine's words.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Counter {
    Pc,
    Time,
    Depth,
    Operands,
}

impl Node {
    pub fn is_sequence(&self) -> bool {
        matches!(self.kind, Kind::Cells(_) | Kind::StringAt(_) | Kind::List(_) | Kind::Text(_))
    }

    /// Its value, if that does not depend on the machine.
    pub fn constant(&self) -> Option<Value> {
        match &self.kind {
            Kind::Constant(value) => Some(*value),
            Kind::Unary(operator, operand) => operator.apply(operand.constant()?).ok(),
            Kind::Binary(operator, sides) => operator.apply(sides[0].constant()?, sides[1].constant()?).ok(),
            _ => None,
        }
    }

    pub fn contains(&self, wanted: &impl Fn(&Kind) -> bool) -> bool {
        let children: &[Node] = match &self.kind {
            Kind::Constant(_) | Kind::Register(_) | Kind::Counter(_) | Kind::Text(_) | Kind::Field(_) => &[],
            Kind::Cell(node)
            | Kind::Slot(node)
            | Kind::Signed(node)
            | Kind::Unsigned(node)
            | Kind::Unary(_, node)
            | Kind::RegisterAt(node)
            | Kind::Key { keyboard: node, .. }
            | Kind::StringAt(node) => std::slice::from_ref(node),
            Kind::Binary(_, sides)
            | Kind::SameWord(_, sides)
            | Kind::SameSequence(_, sides)
            | Kind::Cells(sides) => &**sides,
            Kind::Choice(parts) => &**parts,
            Kind::List(items) => items,
        };
        wanted(&self.kind) || children.iter().any(|child| child.contains(wanted))
    }
}
