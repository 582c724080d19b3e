//! Gives the names in an expression their meaning in a program.

use std::ops::Range;

use super::{Counter, Dialect, Kind, Node};
use crate::machine::{Architecture, Notation, Program, Symbols, Value, WordType};
use crate::source::formula::{Binary, Formula, Mistake, Shape, Unary};
use crate::source::literal;
use crate::source::wording::{did_you_mean, hinted, quoted};

/// Every name that an expression may use.
pub fn names(program: &Program) -> Vec<String> {
    known_names(&program.architecture, &program.symbols)
}

fn known_names(architecture: &Architecture, symbols: &Symbols) -> Vec<String> {
    let stack = ["$len", "$stack"].into_iter().filter(|_| architecture.has_operand_stack);
    let plain = architecture
        .register_names()
        .chain(["pc", "$t", "$depth", "signed", "unsigned", "cells", "string"])
        .chain(stack)
        .chain(symbols.names());
    plain.map(str::to_owned).chain(architecture.flags.iter().map(|flag| format!("${}", flag.name))).collect()
}

/// An expression's text, and all that gives its names their meaning.
#[derive(Clone, Copy)]
pub struct Binder<'a> {
    pub text: &'a str,
    pub architecture: &'a Architecture,
    pub symbols: &'a Symbols,
    pub dialect: Dialect,
    /// In a hardware file, each field's letter and mask. Only there are `R[x]`, `get` and `ready` known.
    pub fields: Option<&'a [(char, u32)]>,
}

impl Binder<'_> {
    /// Binds what must be a number.
    pub fn number(self, formula: &Formula) -> Result<Node, Mistake> {
        let node = self.any(formula)?;
        if node.is_sequence() {
            return Err(Mistake::new(
                &node.at,
                "this is a list or a text, which can only be compared with another",
            ));
        }
        Ok(node)
    }

    pub fn any(self, formula: &Formula) -> Result<Node, Mistake> {
        let mistake = |message: String| Mistake::new(&formula.at, message);
        let boxed = |formula: &Formula| self.number(formula).map(Box::new);
        let kind = match &formula.shape {
            Shape::Number(digits) => Kind::Constant(number(digits, &formula.at, self.architecture)?),
            Shape::Character(character) => Kind::Constant(u32::from(*character).into()),
            Shape::Text(text) => Kind::Text(self.architecture.encode(text)),
            Shape::List(items) => {
                Kind::List(items.iter().map(|item| self.number(item)).collect::<Result<_, _>>()?)
            }
            Shape::Name(name) => self.meaning(name).ok_or_else(|| mistake(self.unknown(name)))?,
            Shape::QuotedName(name) => {
                Kind::Constant(self.symbols.get(name).ok_or_else(|| mistake(self.unknown(name)))?.value)
            }
            Shape::Cell(address) => Kind::Cell(Box::new(self.address(address)?)),
            Shape::Call(name, arguments) => self.call(name, arguments, &formula.at)?,
            Shape::Index("R" | "r", number) if self.fields.is_some() => Kind::RegisterAt(boxed(number)?),
            Shape::Index("$stack", index) if self.architecture.has_operand_stack => Kind::Slot(boxed(index)?),
            Shape::Index(name @ "$stack", _) => return Err(mistake(self.unknown(name))),
            Shape::Index(name, index) => {
                let cell = format!("@({name} + {})", &self.text[index.at.clone()]);
                return Err(mistake(format!("a memory cell is written {}", quoted(&cell))));
            }
            Shape::Unary(operator, operand) => Kind::Unary(*operator, boxed(operand)?),
            Shape::Choice(parts) => Kind::Choice(Box::new([
                self.number(&parts[0])?,
                self.number(&parts[1])?,
                self.number(&parts[2])?,
            ])),
            Shape::Binary(operator @ (Binary::Equal | Binary::Unequal), sides) => {
                self.equality(*operator, sides)?
            }
            Shape::Binary(operator, sides) => {
                let sides = Box::new([self.number(&sides[0])?, self.number(&sides[1])?]);
                check_can_vary(*operator, &sides, &formula.at, self.text, self.architecture.word)?;
                Kind::Binary(*operator, sides)
            }
        };
        Ok(Node { at: formula.at.clone(), kind })
    }

    fn call(self, name: &str, arguments: &[Formula], at: &Range<usize>) -> Result<Kind, Mistake> {
        const FORMS: [&str; 4] =
            ["signed(WORD)", "unsigned(WORD)", "cells(ADDRESS, COUNT)", "string(ADDRESS)"];
        Ok(match (name, arguments) {
            ("get" | "ready", [keyboard]) if self.fields.is_some() => {
                Kind::Key { takes: name == "get", keyboard: Box::new(self.number(keyboard)?) }
            }
            ("get" | "ready" | "put", _) if self.fields.is_some() => {
                return Err(Mistake::new(
                    at,
                    "write `get(KEYBOARD)` or `ready(KEYBOARD)`; `put(SCREEN, C)` stands alone, as an entry of `do`",
                ));
            }
            ("signed", [word]) => Kind::Signed(Box::new(self.number(word)?)),
            ("unsigned", [word]) => Kind::Unsigned(Box::new(self.number(word)?)),
            ("cells", [address, count]) => {
                Kind::Cells(Box::new([self.address(address)?, self.number(count)?]))
            }
            ("string", [address]) => Kind::StringAt(Box::new(self.address(address)?)),
            _ => {
                let form = FORMS.iter().find(|form| form.split('(').next() == Some(name));
                let unknown = || {
                    format!(
                        "there is no function {}, only `signed`, `unsigned`, `cells` and `string`",
                        quoted(name)
                    )
                };
                return Err(Mistake::new(
                    at,
                    form.map_or_else(unknown, |form| format!("write it as `{form}`")),
                ));
            }
        })
    }

    fn equality(self, operator: Binary, [left, right]: &[Formula; 2]) -> Result<Kind, Mistake> {
        let sides = Box::new([self.any(left)?, self.any(right)?]);
        let counts = |side: &Node| side.contains(&|kind| matches!(kind, Kind::Counter(_))) && !is_place(side);
        match sides.each_ref().map(Node::is_sequence) {
            [true, true] => {
                sides.iter().try_for_each(|side| {
                    if let Kind::List(items) = &side.kind { self.check_fit(items) } else { Ok(()) }
                })?;
                Ok(Kind::SameSequence(operator, sides))
            }
            [false, false] if sides.iter().any(counts) => Ok(Kind::Binary(operator, sides)),
            [false, false] => self.check_fit(&*sides).map(|()| Kind::SameWord(operator, sides)),
            _ => Err(Mistake::new(
                &(left.at.start..right.at.end),
                "a list or a text can only be compared with another, such as `[1, 2]` or `\"hi\"`",
            )),
        }
    }

    /// No one means a flag as an address, so in `@c` a label wins even in a spec.
    fn address(self, formula: &Formula) -> Result<Node, Mistake> {
        let is_flag = matches!(formula.shape, Shape::Name(name) if self.architecture.flag(name).is_some());
        Self { dialect: if is_flag { Dialect::Typed } else { self.dialect }, ..self }.number(formula)
    }

    /// Refuses to compare words with a number that no word can be, since only its low bits would count.
    fn check_fit(self, sides: &[Node]) -> Result<(), Mistake> {
        let range = self.architecture.word.range();
        let misfit = sides
            .iter()
            .find_map(|side| Some((side, side.constant().filter(|value| !range.contains(value))?)));
        let Some((side, value)) = misfit.filter(|_| self.dialect != Dialect::Saved) else { return Ok(()) };
        let message =
            format!("{value} does not fit in a word, which holds {} to {}", range.start(), range.end());
        Err(Mistake::new(&side.at, message))
    }
}

fn number(digits: &str, at: &Range<usize>, architecture: &Architecture) -> Result<Value, Mistake> {
    let mistake = |problem: &str| Mistake::new(at, format!("{} {problem}", quoted(digits)));
    let textbook = literal::textbook(digits).filter(|_| architecture.notation == Notation::Textbook);
    let value =
        textbook.or_else(|| literal::integer(digits)).ok_or_else(|| mistake("is not a whole number"))?;
    if literal::is_ambiguous(digits) {
        let advice = format!("write `{value}`, or start with `0b`, `0o` or `0x`");
        return Err(Mistake::new(at, format!("assemblers differ on what a leading 0 means; {advice}")));
    }
    // Where words have 64 bits, their unsigned spellings are numbers too.
    let as_word = u64::try_from(value).ok().filter(|_| architecture.word.bits == 64).map(u64::cast_signed);
    Value::try_from(value).ok().or(as_word).ok_or_else(|| mistake("does not fit in 64 bits"))
}

impl Binder<'_> {
    /// A register's own name comes first. The dialect says whether its other names come before symbols.
    fn meaning(self, name: &str) -> Option<Kind> {
        let Self { architecture, symbols, dialect, .. } = self;
        if let Some(&(_, mask)) =
            self.fields.into_iter().flatten().find(|(letter, _)| name.parse() == Ok(*letter))
        {
            return Some(Kind::Field(mask));
        }
        let register = architecture.register(name.strip_prefix('$').unwrap_or(name));
        let is_own_name = register.is_some_and(|register| architecture.register_name(register) == name);
        let is_pc = architecture.names_pc(name.strip_prefix('$').unwrap_or(name));
        let register = register.or_else(|| Some(architecture.flag(name)?.register));
        let machine_wins = is_own_name || dialect == Dialect::Spec && (register.is_some() || is_pc);
        Some(match (name, symbols.find(name, architecture.notation).filter(|_| !machine_wins)) {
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

    fn unknown(self, name: &str) -> String {
        let Self { architecture, symbols, .. } = self;
        match name {
            "$stack" if architecture.has_operand_stack => {
                "`$stack` needs an index: `$stack[0]` is the top".into()
            }
            _ if self.fields.is_some() && name.len() == 1 => format!("`bits` has no field {}", quoted(name)),
            "$stack" | "$len" => format!("{} has no operand stack", architecture.title),
            _ => {
                let hint = did_you_mean(name, known_names(architecture, symbols).iter().map(String::as_str));
                format!("{} is not a register or a name in this program{}", quoted(name), hinted(&hint))
            }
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
    word: WordType,
) -> Result<(), Mistake> {
    let literal = |node: &Node| {
        node.constant().filter(|_| {
            !node.contains(&|kind| {
                matches!(kind, Kind::Binary(..) | Kind::Unary(Unary::Not | Unary::Invert, _))
            })
        })
    };
    let (place, bound) = if is_place(left) { (left, literal(right)) } else { (right, literal(left)) };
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
