//! Assembles the instructions that a hardware file declares, for any machine's assembler.

use std::sync::Arc;

use super::Assembly;
use super::tokens::Token;
use crate::hardware::{Form, FormOperand};
use crate::machine::Value;
use crate::source::wording::{count, quoted};
use crate::source::{Diagnostic, Span, literal};

/// One use of a declared mnemonic. It is encoded once every label has its address.
pub struct DeclaredUse {
    form: Form,
    whole: Span,
    operands: Vec<Span>,
}

impl Assembly<'_> {
    /// A declared mnemonic, in any letter case. It comes before the machine's own.
    pub fn form(&self, name: &str) -> Option<Form> {
        self.forms.iter().find(|form| form.name.eq_ignore_ascii_case(name)).cloned()
    }

    pub fn declared_use<R>(&self, name: &Token<R>, operands: &[Token<R>]) -> Option<DeclaredUse> {
        let (whole, operands) =
            (super::tokens::whole_span(name, operands), operands.iter().map(|token| token.span));
        Some(DeclaredUse { form: self.form(name.text)?, whole, operands: operands.collect() })
    }

    /// For operands that are plain numbers, or labels with or without an `@`.
    pub fn encode_use(&mut self, DeclaredUse { form, whole, operands }: &DeclaredUse) -> u32 {
        let text = Arc::clone(&self.sources[whole.file].text);
        let token = |&span: &Span| Token { rule: (), span, text: &text[span.bytes()], parts: Vec::new() };
        self.encode_declared(
            form,
            *whole,
            &operands.iter().map(token).collect::<Vec<_>>(),
            |assembly, token| {
                let name = token.text.trim_start_matches('@').trim_matches('`');
                let label =
                    assembly.symbols.find(name, assembly.architecture.notation).map(|symbol| symbol.value);
                let number = || literal::integer(token.text).or_else(|| literal::textbook(token.text));
                let value = label.or_else(|| number().map(|number| number.try_into().unwrap_or(Value::MAX)));
                value.or_else(|| assembly.resolve(name, token.span, "NAME:"))
            },
        )
    }

    /// `evaluate` reads an operand that is no register, and reports what is wrong with it.
    pub fn encode_declared<R>(
        &mut self,
        form: &Form,
        whole: Span,
        operands: &[Token<R>],
        mut evaluate: impl FnMut(&mut Self, &Token<R>) -> Option<Value>,
    ) -> u32 {
        let usage = format!("write it as `{}`", form.text);
        if operands.len() != form.operands.len() {
            let message = format!(
                "`{}` takes {}, not {}",
                form.name,
                count(form.operands.len(), "operand"),
                operands.len()
            );
            self.report(Diagnostic::error("operand-count", whole, message).help(usage));
            return 0;
        }
        let field = |(kind, token): (&FormOperand, &Token<R>)| {
            let register = self
                .architecture
                .register(token.text)
                .filter(|register| register.index() < self.architecture.registers.len());
            let value = match register.filter(|_| kind.is_register || self.symbols.get(token.text).is_none())
            {
                Some(register) if kind.is_register => Some(register.0.into()),
                None if !kind.is_register => evaluate(self, token),
                _ => {
                    let expected = if kind.is_register { "a register" } else { "a number or a label" };
                    let message =
                        format!("`{}` needs {expected} here, not {}", form.name, quoted(token.text));
                    self.report(Diagnostic::error("operand-kind", token.span, message).help(usage.clone()));
                    None
                }
            };

            let what = format!("this field of `{}`", form.name);
            value
                .and_then(|value| self.in_range(value.into(), 0..=kind.largest(), token.span, &what))
                .unwrap_or(0) as u32
        };
        form.encode(form.operands.iter().zip(operands).map(field))
    }
}
