//! Gives the names in an expression their meaning in a program.

use std::ops::Range;

use super::{Counter, Dialect, Kind, Node};
use crate::machine::{Notation, Program, Value};
use crate::source::formula::{Binary, Formula, Mistake, Shape, Unary};
use crate::source::literal;
use crate::source::wording::{did_you_mean, quoted};

/// Every name that an expression may use.
pub fn names(program: &Program) -> Vec<String> {
    let architecture = &program.architecture;
    let stack = ["$len", "$stack"].into_iter().filter(|_| architecture.has_operand_stack);
    let plain = architecture
        .register_names()
        .chain(["pc", "$t", "$depth", "signed", "unsigned"])
        .chain(stack)
        .chain(program.symbols.names());
    plain.map(str::to_owned).chain(architecture.flags.iter().map(|flag| format!("${}", flag.name))).collect()
}

/// An expression's text, and all that gives its names their meaning.
#[derive(Clone, Copy)]
pub struct Binder<'a> {
    pub text: &'a str,
    pub program: &'a Program,
    pub dialect: Dialect,
}

impl Binder<'_> {
    pub fn bind(self, formula: &Formula) -> Result<Node, Mistake> {
        let Self { text, program, dialect } = self;
        let mistake = |message: String| Mistake::new(&formula.at, message);
        let node = |formula: &Formula| self.bind(formula);
        let boxed = |formula: &Formula| node(formula).map(Box::new);
        let kind = match &formula.shape {
            Shape::Number(digits) => Kind::Constant(number(digits, &formula.at, program)?),
            Shape::Character(character) => Kind::Constant(u32::from(*character).into()),
            Shape::Name(name) => {
                meaning(name, program, dialect).ok_or_else(|| mistake(unknown(name, program)))?
            }
            Shape::QuotedName(name) => Kind::Constant(
                program.symbols.get(name).ok_or_else(|| mistake(unknown(name, program)))?.value,
            ),
            Shape::Cell(address) => Kind::Cell(Box::new(self.address(address)?)),
            Shape::Call("signed", word) => Kind::Signed(boxed(word)?),
            Shape::Call("unsigned", word) => Kind::Unsigned(boxed(word)?),
            Shape::Call(name, _) => {
                return Err(mistake(format!(
                    "there is no function {}, only `signed` and `unsigned`",
                    quoted(name)
                )));
            }
            Shape::Index("$stack", index) if program.architecture.has_operand_stack => {
                Kind::Slot(boxed(index)?)
            }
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
                    self.check_fit(&sides)?;
                    Kind::SameWord(*operator, sides)
                } else {
                    Kind::Binary(*operator, sides)
                }
            }
        };
        Ok(Node { at: formula.at.clone(), kind })
    }

    /// No one means a flag as an address, so in `@c` a label wins even in a spec.
    fn address(self, formula: &Formula) -> Result<Node, Mistake> {
        let is_flag =
            matches!(formula.shape, Shape::Name(name) if self.program.architecture.flag(name).is_some());
        Self { dialect: if is_flag { Dialect::Typed } else { self.dialect }, ..self }.bind(formula)
    }

    /// Refuses to compare words with a number that no word can be, since only its low bits would count.
    fn check_fit(self, sides: &[Node; 2]) -> Result<(), Mistake> {
        let range = self.program.architecture.word.range();
        let misfit = sides
            .iter()
            .find_map(|side| Some((side, side.constant().filter(|value| !range.contains(value))?)));
        let Some((side, value)) = misfit.filter(|_| self.dialect != Dialect::Saved) else { return Ok(()) };
        let message =
            format!("{value} does not fit in a word, which holds {} to {}", range.start(), range.end());
        Err(Mistake::new(&side.at, message))
    }
}

fn number(digits: &str, at: &Range<usize>, program: &Program) -> Result<Value, Mistake> {
    let mistake = |problem: &str| Mistake::new(at, format!("{} {problem}", quoted(digits)));
    let textbook = literal::textbook(digits).filter(|_| program.architecture.notation == Notation::Textbook);
    let value =
        textbook.or_else(|| literal::integer(digits)).ok_or_else(|| mistake("is not a whole number"))?;
    if value > 7 && digits.starts_with('0') && digits.bytes().all(|byte| byte.is_ascii_digit()) {
        let advice = format!("write `{value}`, or start with `0b`, `0o` or `0x`");
        return Err(Mistake::new(at, format!("assemblers differ on what a leading 0 means; {advice}")));
    }
    // Where words have 64 bits, their unsigned spellings are numbers too.
    let as_word =
        u64::try_from(value).ok().filter(|_| program.architecture.word.bits == 64).map(u64::cast_signed);
    Value::try_from(value).ok().or(as_word).ok_or_else(|| mistake("does not fit in 64 bits"))
}

/// A register's own name comes first. The dialect says whether its other names come before symbols.
fn meaning(name: &str, program: &Program, dialect: Dialect) -> Option<Kind> {
    let architecture = &program.architecture;
    let register = architecture.register(name.strip_prefix('$').unwrap_or(name));
    let is_own_name = register.is_some_and(|register| architecture.register_name(register) == name);
    let is_pc = architecture
        .pc_names
        .iter()
        .any(|pc| pc.eq_ignore_ascii_case(name.strip_prefix('$').unwrap_or(name)));
    let register = register.or_else(|| Some(architecture.flag(name)?.register));
    let machine_wins = is_own_name || dialect == Dialect::Spec && (register.is_some() || is_pc);
    Some(match (name, program.symbols.find(name, architecture.notation).filter(|_| !machine_wins)) {
        ("$t", _) => Kind::Counter(Counter::Time),
        ("$depth", _) => Kind::Counter(Counter::Depth),
        ("$len", _) if architecture.has_operand_stack => Kind::Counter(Counter::Operands),
        (_, Some(symbol)) => Kind::Constant(symbol.value),
        _ if is_pc => Kind::Counter(Counter::Pc),
        _ if architecture.notation == Notation::Textbook && register.is_none() => {
            Kind::Constant(literal::textbook(name)?.try_into().ok()?)
        }
        _ => Kind::Register(register?),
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
