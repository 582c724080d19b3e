//! Gives the names in an expression their meaning in a program.

use std::ops::Range;

use super::{Counter, Kind, Node};
use crate::machine::{Program, Value};
use crate::source::formula::{Binary, Formula, Mistake, Shape, Unary};
use crate::source::literal;
use crate::source::wording::{did_you_mean, quoted};

/// Every name that an expression may use.
pub fn names(program: &Program) -> Vec<String> {
    let architecture = program.architecture;
    let stack = ["$len", "$stack"].into_iter().filter(|_| architecture.has_operand_stack);
    let plain = architecture
        .register_names()
        .chain(["pc", "$t", "$depth", "signed", "unsigned"])
        .chain(stack)
        .chain(program.symbols.names());
    plain.map(str::to_owned).chain(architecture.flags.iter().map(|flag| format!("${}", flag.name))).collect()
}

pub fn bind(formula: &Formula, text: &str, program: &Program) -> Result<Node, Mistake> {
    let mistake = |message: String| Mistake::new(&formula.at, message);
    let node = |formula: &Formula| bind(formula, text, program);
    let boxed = |formula: &Formula| node(formula).map(Box::new);
    let kind = match &formula.shape {
        Shape::Number(digits) => Kind::Constant(number(digits, &formula.at, program)?),
        Shape::Character(character) => Kind::Constant(u32::from(*character).into()),
        Shape::Name(name) => meaning(name, program).ok_or_else(|| mistake(unknown(name, program)))?,
        Shape::QuotedName(name) => {
            Kind::Constant(program.symbols.get(name).ok_or_else(|| mistake(unknown(name, program)))?.value)
        }
        Shape::Cell(address) => Kind::Cell(boxed(address)?),
        Shape::Call("signed", word) => Kind::Signed(boxed(word)?),
        Shape::Call("unsigned", word) => Kind::Unsigned(boxed(word)?),
        Shape::Call(name, _) => {
            return Err(mistake(format!(
                "there is no function {}, only `signed` and `unsigned`",
                quoted(name)
            )));
        }
        Shape::Index("$stack", index) if program.architecture.has_operand_stack => Kind::Slot(boxed(index)?),
        Shape::Index(name @ "$stack", _) => return Err(mistake(unknown(name, program))),
        Shape::Index(name, index) => {
            return Err(mistake(format!(
                "a memory cell is written {}",
                quoted(&format!("@({name} + {})", &text[index.at.clone()]))
            )));
        }
        Shape::Unary(operator, operand) => Kind::Unary(*operator, boxed(operand)?),
        Shape::Choice(parts) => {
            Kind::Choice(Box::new([node(&parts[0])?, node(&parts[1])?, node(&parts[2])?]))
        }
        Shape::Binary(operator, sides) => {
            let sides = Box::new([node(&sides[0])?, node(&sides[1])?]);
            check_can_vary(*operator, &sides, &formula.at, text, program)?;
            let counts = sides
                .iter()
                .any(|side| side.contains(&|kind| matches!(kind, Kind::Counter(_))) && !is_place(side));
            if matches!(operator, Binary::Equal | Binary::Unequal) && !counts {
                Kind::SameWord(*operator, sides)
            } else {
                Kind::Binary(*operator, sides)
            }
        }
    };
    Ok(Node { at: formula.at.clone(), kind })
}

fn number(digits: &str, at: &Range<usize>, program: &Program) -> Result<Value, Mistake> {
    let mistake = |problem: &str| Mistake::new(at, format!("{} {problem}", quoted(digits)));
    let value = literal::integer(digits).ok_or_else(|| mistake("is not a whole number"))?;
    if value > 7 && digits.starts_with('0') && digits.bytes().all(|byte| byte.is_ascii_digit()) {
        let advice = format!("write `{value}`, or start with `0b`, `0o` or `0x`");
        return Err(Mistake::new(at, format!("assemblers differ on what a leading 0 means; {advice}")));
    }
    // Where words have 64 bits, their unsigned spellings are numbers too.
    let as_word =
        u64::try_from(value).ok().filter(|_| program.architecture.word.bits == 64).map(u64::cast_signed);
    Value::try_from(value).ok().or(as_word).ok_or_else(|| mistake("does not fit in 64 bits"))
}

/// A register's own name comes first, then the program's symbols, then other spellings.
fn meaning(name: &str, program: &Program) -> Option<Kind> {
    let architecture = program.architecture;
    let register = architecture.register(name.strip_prefix('$').unwrap_or(name));
    let is_own_name = register.is_some_and(|register| architecture.registers[register.index()].name == name);
    let is_pc = architecture
        .pc_names
        .iter()
        .any(|pc| pc.eq_ignore_ascii_case(name.strip_prefix('$').unwrap_or(name)));
    Some(match (name, program.symbols.get(name).filter(|_| !is_own_name)) {
        ("$t", _) => Kind::Counter(Counter::Time),
        ("$depth", _) => Kind::Counter(Counter::Depth),
        ("$len", _) if architecture.has_operand_stack => Kind::Counter(Counter::Operands),
        (_, Some(symbol)) => Kind::Constant(symbol.value),
        _ if is_pc => Kind::Counter(Counter::Pc),
        _ => Kind::Register(register.or_else(|| Some(architecture.flag(name)?.register))?),
    })
}

fn unknown(name: &str, program: &Program) -> String {
    match name {
        "$stack" if program.architecture.has_operand_stack => {
            "`$stack` needs an index: `$stack[0]` is the top".into()
        }
        "$stack" | "$len" => format!("{} has no operand stack", program.architecture.title),
        _ => {
            let hint =
                did_you_mean(name, names(program).iter().map(String::as_str)).map(|hint| format!("; {hint}"));
            format!(
                "{} is not a register or a name in this program{}",
                quoted(name),
                hint.unwrap_or_default()
            )
        }
    }
}

fn is_place(node: &Node) -> bool {
    matches!(node.kind, Kind::Register(_) | Kind::Cell(_))
}

/// Refuses a comparison such as `R1 < 0`, which a student means as signed.
fn check_can_vary(
    operator: Binary,
    [left, right]: &[Node; 2],
    at: &Range<usize>,
    text: &str,
    program: &Program,
) -> Result<(), Mistake> {
    let word = program.architecture.word;
    let constant = |node: &Node| match &node.kind {
        Kind::Constant(value) => Some(*value),
        Kind::Unary(Unary::Negate, inner) => {
            if let Kind::Constant(value) = inner.kind {
                value.checked_neg()
            } else {
                None
            }
        }
        _ => None,
    };
    let (place, bound) = if is_place(left) { (left, constant(right)) } else { (right, constant(left)) };
    let is_order = matches!(operator, Binary::Less | Binary::AtMost | Binary::Greater | Binary::AtLeast);
    let Some(bound) = bound.filter(|_| is_order && is_place(place) && !word.signed) else { return Ok(()) };
    let outcome =
        |value| if is_place(left) { operator.apply(value, bound) } else { operator.apply(bound, value) };
    let max = *word.range().end();
    if outcome(0) != outcome(max) {
        return Ok(());
    }
    let (name, truth) = (&text[place.at.clone()], outcome(0) == Ok(1));
    let mended = format!(
        "{}signed({name}){}",
        &text[left.at.start..place.at.start],
        &text[place.at.end..right.at.end]
    );
    let hint = if bound <= 0 { format!("; write {}", quoted(&mended)) } else { String::new() };
    Err(Mistake::new(
        at,
        format!("this is always {truth}, because {name} is unsigned, from 0 to {max}{hint}"),
    ))
}
