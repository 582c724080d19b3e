//! Checks operands, and turns them into the bits of a word.

use std::ops::RangeInclusive;

use super::labels::Labels;
use super::literal;
use super::statement::{Rule, Token};
use super::table::{IMMEDIATE, Op, Operand, Row};
use crate::isa::Assembly;
use crate::isa::operands::Accepts;
use crate::source::Diagnostic;
use crate::source::wording::{grouped, quoted};

fn is_number(token: &Token) -> bool {
    token.rule == Rule::character || literal::number(token.text).is_some()
}

impl Accepts<Rule> for Operand {
    fn accepts(self, token: &Token) -> bool {
        match self {
            Self::D | Self::S | Self::A | Self::Base => token.rule == Rule::register,
            Self::Second => token.rule == Rule::register || is_number(token),
            Self::Offset | Self::Vector | Self::Origin | Self::Count => is_number(token),
            Self::Near | Self::Far | Self::Content => is_number(token) || literal::is_name(token.text),
            Self::Text => token.rule == Rule::string,
        }
    }

    fn advice(self, token: &Token, operation: &str) -> Option<String> {
        let (text, is_name) = (token.text, literal::is_name(token.text) && !is_number(token));
        let is_register = token.rule == Rule::register;
        let wants_register = matches!(self, Self::D | Self::S | Self::A | Self::Base);
        let like_register = text.strip_prefix(['R', 'r']).is_some_and(|rest| rest.parse::<u32>().is_ok());
        let like_number = text.starts_with(|c: char| c.is_ascii_digit() || "#-$".contains(c));
        let instead = |form: &str| Some(format!("did you mean {}?", quoted(&form.replace('_', text))));
        let advice = match (self, operation) {
            (Self::Text, _) => "put the text in double quotes",
            _ if token.rule == Rule::string => {
                "a string belongs in `.STRINGZ`, and one character in single quotes"
            }
            _ if like_register && !is_register => "the registers are R0 to R7",
            _ if wants_register && text.eq_ignore_ascii_case("RO") => {
                "that is the letter O; write R0, with a zero"
            }
            (Self::Base, "JMP") if is_name => return instead("BRnzp _"),
            (Self::Base, "JSRR") if is_name => return instead("JSR _"),
            (Self::Base, "LDR" | "STR") if is_name => {
                "put the label's address in a register first, with `LEA`"
            }
            (Self::Far, _) if is_register => return instead("JSRR _"),
            (Self::Near, "LD" | "LDI") if is_register => {
                "`LDR d, b, #0` loads from the address in a register, and `ADD d, a, #0` copies a register"
            }
            (Self::Near, "ST" | "STI") if is_register => "`STR s, b, #0` stores at the address in a register",
            (Self::Near, "BR" | "BRnzp") if is_register => return instead("JMP _"),
            (Self::Offset, _) if is_register => {
                "the offset is fixed; `ADD` the two registers first, and use #0"
            }
            _ if like_number && !wants_register => "write a number as `#10`, `#-3`, `x1F` or `b101`",
            (Self::Second | Self::A, _) if is_name => "load the cell into a register first, with `LD`",
            _ => return None,
        };
        Some(advice.to_owned())
    }
}

/// The value of a number or a character.
fn value(token: &Token, assembly: &mut Assembly) -> Option<i64> {
    if token.rule != Rule::character {
        return literal::number(token.text);
    }
    if let [byte] = literal::bytes(token.text)[..] {
        return Some(byte.into());
    }
    let message = format!("{} is not one ASCII character", quoted(token.text));
    let error = Diagnostic::error("bad-literal", token.span, message);
    assembly.report(error.hint("longer text belongs in `.STRINGZ`, in double quotes"));
    None
}

/// A number, or a label's address, for an instruction that a hardware file declares.
pub fn evaluate(token: &Token, labels: &mut Labels, assembly: &mut Assembly) -> Option<i64> {
    if is_number(token) && !labels.knows(token.text) {
        return value(token, assembly);
    }
    labels.resolve(token, assembly).map(i64::from)
}

/// What it takes to encode the operands of one statement.
pub struct Encoder<'a, 'b> {
    pub row: &'static Row,
    pub address: u16,
    pub labels: &'a mut Labels,
    pub assembly: &'a mut Assembly<'b>,
}

impl Encoder<'_, '_> {
    /// The bits of an operand that its kind accepts, in their place. A mistake is reported.
    pub fn encode(&mut self, kind: Operand, token: &Token) -> Option<u16> {
        let (shift, bits) = kind.field();
        if token.rule == Rule::register {
            return Some(u16::from(self.assembly.architecture.register(token.text)?.0) << shift);
        }
        let is_label = !is_number(token) || self.labels.knows(token.text);
        match kind {
            Operand::Near | Operand::Far if is_label => Some(self.offset_to(token, bits)? & kind.mask()),
            Operand::Content if is_label && !literal::is_hexadecimal(token.text) => {
                self.labels.resolve(token, self.assembly)
            }
            Operand::Content => self.within(token, -0x8000..=0xffff, "a cell holds -32768 to 65535"),
            Operand::Origin => self.within(token, 0..=0xffff, "an address is from x0000 to xFFFF"),
            Operand::Count => self.within(token, 0..=0xffff, "a count is from 0 to 65535"),
            Operand::Vector => self.within(token, 0..=0xff, "a trap's vector is from x00 to xFF"),
            Operand::Second => Some(IMMEDIATE | self.field(kind, token, bits - 1)?),
            _ => self.field(kind, token, bits),
        }
    }

    fn out_of_range(&mut self, token: &Token, help: String) -> Option<u16> {
        let message = format!("{} is out of range", quoted(token.text));
        self.assembly.report(Diagnostic::error("out-of-range", token.span, message).help(help));
        None
    }

    fn within(&mut self, token: &Token, range: RangeInclusive<i64>, help: &str) -> Option<u16> {
        let value = value(token, self.assembly)?;
        if range.contains(&value) { Some(value as u16) } else { self.out_of_range(token, help.to_owned()) }
    }

    /// A signed field. The older assemblers take it as unsigned too, so that is only warned of.
    fn field(&mut self, kind: Operand, token: &Token, bits: u32) -> Option<u16> {
        let (written, half) = (value(token, self.assembly)?, 1 << (bits - 1));
        let value = if (0x8000..=0xffff).contains(&written) { written - 0x1_0000 } else { written };
        let limits =
            format!("`{}` has {bits} bits for it, which hold {} to {}", self.row.name, -half, half - 1);
        let remedy = match kind {
            Operand::Second => "put a larger number in a `.FILL` and load it with `LD`",
            Operand::Offset => "add the rest to the base register first",
            _ => "a number here is a distance, not an address or a value, so use a label",
        };
        if !(-half..2 * half).contains(&value) {
            return self.out_of_range(token, format!("{limits}; {remedy}"));
        }
        if value >= half {
            let message = format!("{} means {} here, not {value}", quoted(token.text), value - 2 * half);
            let warning = Diagnostic::warning("negative-field", token.span, message);
            self.assembly.report(warning.help(format!("{limits}; {remedy}")));
        }
        Some((value & (2 * half - 1)) as u16)
    }

    fn offset_to(&mut self, label: &Token, bits: u32) -> Option<u16> {
        let target = self.labels.resolve(label, self.assembly)?;
        let (offset, half) = (target.wrapping_sub(self.address.wrapping_add(1)), 1 << (bits - 1));
        if (-half..half).contains(&offset.cast_signed()) {
            return Some(offset);
        }
        let distance = i32::from(target) - i32::from(self.address) - 1;
        let (direction, reach) = if distance < 0 { ("back", half) } else { ("ahead", half - 1) };
        let message = format!(
            "{} is out of reach: it is {} words {direction}, and `{}` reaches {}",
            quoted(label.text),
            grouped(distance.abs()),
            self.row.name,
            grouped(reach)
        );
        let remedy = match self.row.op {
            Op::Ld => "use `LDI` on that",
            Op::St => "use `STI` on that",
            Op::Lea => "use `LD` on that",
            Op::Ldi => "follow it with `LDI` and then `LDR`",
            Op::Sti => "follow it with `LDI` and then `STR`",
            Op::Jsr => "`LD` that into a register for `JSRR`",
            _ => "`LD` that into a register for `JMP` or `JSRR`",
        };
        let help = format!("put a {} nearby and {remedy}", quoted(&format!(".FILL {}", label.text)));
        self.assembly.report(Diagnostic::error("out-of-reach", label.span, message).help(help));
        None
    }
}
