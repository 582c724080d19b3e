//! The syntax and arithmetic of C-like expressions. What names mean is up to the caller: HERA's
//! assembler and the debugger both build on this.

use std::ops::Range;
use std::sync::LazyLock;

use pest::Parser as _;
use pest::iterators::{Pair, Pairs};
use pest::pratt_parser::{Assoc, Op, PrattParser};

use self::ArithmeticError::{DivisionByZero, Overflow, ShiftCount};
use super::wording::quoted;
use super::{literal, pasted_character};

pub const MAX_NESTING: usize = 128;
/// Bounds the height of the tree for `1 + 1 + ...`, which has no nesting.
const MAX_OPERATORS: usize = 1000;

mod grammar {
    /// The parser of expressions.
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammars/expression.pest"]
    pub struct Grammar;
}
use grammar::{Grammar, Rule};

static PRECEDENCE: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    use Rule::*;
    let loosest_first = [or, and, bit_or, bit_xor, bit_and, equality, order, shift, sum, product];
    let table = PrattParser::new().op(Op::infix(choice, Assoc::Right));
    loosest_first
        .into_iter()
        .fold(table, |table, rule| table.op(Op::infix(rule, Assoc::Left)))
        .op(Op::prefix(prefix))
});

/// Why an operator has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ArithmeticError {
    #[error("the result does not fit in 64 bits")]
    Overflow,
    #[error("a shift count must be from 0 to 63")]
    ShiftCount,
    #[error("division by zero")]
    DivisionByZero,
}

/// A problem at some bytes of an expression's text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mistake {
    pub at: Range<usize>,
    pub message: String,
}

impl Mistake {
    pub fn new(at: &Range<usize>, message: impl ToString) -> Self {
        Self { at: at.clone(), message: message.to_string() }
    }
}

/// An expression's syntax tree. `at` is its bytes in the text.
#[derive(Debug)]
pub struct Formula<'a> {
    pub at: Range<usize>,
    pub shape: Shape<'a>,
}

/// The kinds of expression.
#[derive(Debug)]
pub enum Shape<'a> {
    /// Left as written, because `017` is octal only to HERA.
    Number(&'a str),
    Character(char),
    Name(&'a str),
    QuotedName(&'a str),
    /// `@x`, or `*x` as in C.
    Cell(Box<Formula<'a>>),
    Call(&'a str, Vec<Formula<'a>>),
    List(Vec<Formula<'a>>),
    Text(String),
    Index(&'a str, Box<Formula<'a>>),
    Unary(Unary, Box<Formula<'a>>),
    Binary(Binary, Box<[Formula<'a>; 2]>),
    Choice(Box<[Formula<'a>; 3]>),
}

/// A prefix operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Not,
    Invert,
}

impl Unary {
    pub fn apply(self, value: i64) -> Result<i64, ArithmeticError> {
        match self {
            Self::Negate => value.checked_neg().ok_or(Overflow),
            Self::Not => Ok((value == 0).into()),
            Self::Invert => Ok(!value),
        }
    }
}

/// An operator between two numbers.
#[rustfmt::skip]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Or, And, BitOr, BitXor, BitAnd, Equal, Unequal, Less, AtMost, Greater, AtLeast,
    ShiftLeft, ShiftRight, Add, Subtract, Multiply, Divide, Remainder,
}

impl Binary {
    #[rustfmt::skip]
    const SYMBOLS: [(&str, Self); 18] = [
        ("||", Self::Or), ("&&", Self::And), ("|", Self::BitOr), ("^", Self::BitXor), ("&", Self::BitAnd),
        ("==", Self::Equal), ("!=", Self::Unequal), ("<", Self::Less), ("<=", Self::AtMost),
        (">", Self::Greater), (">=", Self::AtLeast), ("<<", Self::ShiftLeft), (">>", Self::ShiftRight),
        ("+", Self::Add), ("-", Self::Subtract), ("*", Self::Multiply), ("/", Self::Divide),
        ("%", Self::Remainder),
    ];

    /// The result, when the left side alone decides it.
    pub fn short_circuit(self, left: i64) -> Option<i64> {
        match self {
            Self::Or if left != 0 => Some(1),
            Self::And if left == 0 => Some(0),
            _ => None,
        }
    }

    pub fn apply(self, a: i64, b: i64) -> Result<i64, ArithmeticError> {
        Ok(match self {
            Self::Or => (a != 0 || b != 0).into(),
            Self::And => (a != 0 && b != 0).into(),
            Self::BitOr => a | b,
            Self::BitXor => a ^ b,
            Self::BitAnd => a & b,
            Self::Equal => (a == b).into(),
            Self::Unequal => (a != b).into(),
            Self::Less => (a < b).into(),
            Self::AtMost => (a <= b).into(),
            Self::Greater => (a > b).into(),
            Self::AtLeast => (a >= b).into(),
            Self::ShiftLeft | Self::ShiftRight if !(0..64).contains(&b) => {
                return Err(ShiftCount);
            }
            Self::ShiftLeft => i64::try_from(i128::from(a) << b).map_err(|_| Overflow)?,
            Self::ShiftRight => a >> b,
            Self::Add => a.checked_add(b).ok_or(Overflow)?,
            Self::Subtract => a.checked_sub(b).ok_or(Overflow)?,
            Self::Multiply => a.checked_mul(b).ok_or(Overflow)?,
            Self::Divide | Self::Remainder if b == 0 => return Err(DivisionByZero),
            Self::Divide => a.checked_div(b).ok_or(Overflow)?,
            Self::Remainder => a.wrapping_rem(b),
        })
    }
}

/// Parses a text that is one expression.
pub fn parse(text: &str) -> Result<Formula<'_>, Mistake> {
    let (formula, end) = parse_start(text)?;
    let rest = text[end..].trim();
    let at = text.trim_end().len().saturating_sub(rest.len());
    let message = match rest.chars().next() {
        None => return Ok(formula),
        Some('=') => "`=` assigns; write `==` to compare".to_owned(),
        Some(')') => "this `)` closes nothing".to_owned(),
        Some(_) => format!("expected an operator or the end before {}", quoted(rest)),
    };
    Err(Mistake::new(&(at..at + rest.len()), message))
}

/// Parses the expression that a text starts with, and says where it ends.
pub fn parse_start(text: &str) -> Result<(Formula<'_>, usize), Mistake> {
    if let Some(odd) = pasted_character(text) {
        let at = odd.offset..odd.offset + odd.found.len_utf8();
        return Err(Mistake::new(&at, format!("{}; {}", odd.message(), odd.help())));
    }
    check_size(text)?;
    let unreadable = || Mistake::new(&(0..text.len()), "this is not an expression");
    let whole =
        Grammar::parse(Rule::formula, text).ok().and_then(|mut pairs| pairs.next()).ok_or_else(unreadable)?;
    let end = whole.as_span().end();
    Ok((build(whole.into_inner())?, end))
}

/// Runs before the parser, whose recursion would otherwise overflow the stack.
fn check_size(text: &str) -> Result<(), Mistake> {
    let (mut brackets, mut choices, mut prefixes, mut operators) = (0_usize, 0, 0, 0);
    let mut characters = text.char_indices();
    while let Some((at, c)) = characters.next() {
        match c {
            '(' | '[' => brackets += 1,
            ')' | ']' => brackets = brackets.saturating_sub(1),
            '?' => choices += 1,
            '\'' | '"' | '`' => {
                while let Some((_, inner)) = characters.next().filter(|&(_, inner)| inner != c) {
                    if inner == '\\' && c != '`' {
                        characters.next();
                    }
                }
            }
            _ => {}
        }
        operators += usize::from("|&^=!<>+-*/%~@".contains(c));
        prefixes =
            if "-+!~@*".contains(c) { prefixes + 1 } else { prefixes * usize::from(c.is_whitespace()) };
        let limit = if brackets + choices + prefixes > MAX_NESTING {
            format!("this expression is nested deeper than the limit of {MAX_NESTING}")
        } else if operators > MAX_OPERATORS {
            format!("this expression has more than the limit of {MAX_OPERATORS} operators")
        } else {
            continue;
        };
        return Err(Mistake::new(&(at..at + c.len_utf8()), limit));
    }
    Ok(())
}

fn bytes(pair: &Pair<Rule>) -> Range<usize> {
    pair.as_span().start()..pair.as_span().start() + pair.as_str().trim_end().len()
}

fn build(pairs: Pairs<Rule>) -> Result<Formula, Mistake> {
    PRECEDENCE
        .map_primary(primary)
        .map_prefix(|operator, operand| {
            let operand = Box::new(operand?);
            let at = bytes(&operator).start..operand.at.end;
            let shape = match operator.as_str() {
                "-" => Shape::Unary(Unary::Negate, operand),
                "!" => Shape::Unary(Unary::Not, operand),
                "~" => Shape::Unary(Unary::Invert, operand),
                "@" | "*" => Shape::Cell(operand),
                _ => operand.shape,
            };
            Ok(Formula { at, shape })
        })
        .map_infix(|left, operator, right| {
            let left = left?;
            let Some(&(_, binary)) = Binary::SYMBOLS.iter().find(|(symbol, _)| *symbol == operator.as_str())
            else {
                let (then, otherwise) = (enclosed(operator, ":")?, right?);
                let at = left.at.start..otherwise.at.end;
                return Ok(Formula { at, shape: Shape::Choice(Box::new([left, then, otherwise])) });
            };
            let right = right?;
            Ok(Formula {
                at: left.at.start..right.at.end,
                shape: Shape::Binary(binary, Box::new([left, right])),
            })
        })
        .parse(pairs)
}

fn primary(pair: Pair<Rule>) -> Result<Formula, Mistake> {
    let (at, text) = (bytes(&pair), pair.as_str());
    let name = pair.clone().into_inner().next().map_or("", |first| first.as_str());
    let shape = match pair.as_rule() {
        Rule::number => Shape::Number(text),
        Rule::name => Shape::Name(text),
        Rule::quoted => Shape::QuotedName(&text[1..text.len() - 1]),
        Rule::character => {
            let body =
                literal::unescape(&text[1..text.len() - 1]).map_err(|error| Mistake::new(&at, error))?;
            Shape::Character(
                body.parse().map_err(|_| Mistake::new(&at, "single quotes hold exactly one character"))?,
            )
        }
        Rule::group => enclosed(pair, ")")?.shape,
        Rule::call => Shape::Call(name, listed(pair, ")")?),
        Rule::list => Shape::List(listed(pair, "]")?),
        Rule::string => Shape::Text(
            literal::unescape(&text[1..text.len() - 1]).map_err(|error| Mistake::new(&at, error))?,
        ),
        Rule::index => Shape::Index(name, Box::new(enclosed(pair, "]")?)),
        _ => return Err(Mistake::new(&at, "expected a number, a name or `(` here")),
    };
    Ok(Formula { at, shape })
}

/// The expressions inside a pair that must end with `closer`.
fn listed<'a>(pair: Pair<'a, Rule>, closer: &str) -> Result<Vec<Formula<'a>>, Mistake> {
    let (end, parts) = (bytes(&pair).end, pair.into_inner());
    let is_closed = parts.clone().next_back().is_some_and(|last| last.as_rule() != Rule::expression);
    let items = parts
        .filter(|part| part.as_rule() == Rule::expression)
        .map(|part| build(part.into_inner()))
        .collect::<Result<_, _>>()?;
    if is_closed { Ok(items) } else { Err(Mistake::new(&(end..end), format!("expected `{closer}` here"))) }
}

fn enclosed<'a>(pair: Pair<'a, Rule>, closer: &str) -> Result<Formula<'a>, Mistake> {
    let at = bytes(&pair);
    listed(pair, closer)?.pop().ok_or_else(|| Mistake::new(&at, "expected an expression here"))
}
