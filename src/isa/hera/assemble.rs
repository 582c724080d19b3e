//! HERA's assembler: one pass gives every name its value, and a second makes code and data.

use super::argument::{Argument, Class, Reader};
use super::debug_print::DebugPrint;
use super::encoding::{Decoded, decode, disassemble, pair_up};
use super::expand::expand;
use super::expanded::Expanded;
use super::library::{self, Convention, HEAP_END, HEAP_POINTER, ROUTINES};
use super::machine::Hera;
use super::preprocess::preprocess;
use super::statement::{self, Statement};
use super::table::{Op, Operand};
use super::{BIG_STACK_DATA_START, DATA_START, FP_ALT, PC_RET, RT, SPACE, cell, flags};
use crate::isa::Assembly;
use crate::machine::{
    Address, Assembles, EditError, Program, Register, Segment, Snippet, Symbol, SymbolKind, Value,
};
use crate::source::wording::quoted;
use crate::source::{Diagnostic, Span};

const CODE_LIMIT: &str = "65,536 instructions";

/// A machine with no code, shaped by the options.
pub fn blank_machine(assembly: &mut Assembly) -> Hera {
    assembly.image.memory_size = SPACE;
    Hera {
        data_start: if flags::BIG_STACK.is_set(assembly.options) { BIG_STACK_DATA_START } else { DATA_START },
        warns_of_wrong_return: !flags::ALLOW_WRONG_RETURN.is_set(assembly.options),
        ..Hera::default()
    }
}

pub fn assemble(assembly: &mut Assembly) -> Hera {
    let machine = blank_machine(assembly);
    let Some(mut expanded) = preprocess(assembly) else { return machine };
    let statements = statement::parse(&expanded, assembly);
    if expanded.routines.is_none() && assembly.snippet_at.is_none() && calls_library(&expanded, &statements) {
        // HERA-C supplies the register variant unasked.
        (expanded.has_heap, expanded.routines) =
            (true, expanded.implied_routines.or(Some(Convention::Registers)));
    }
    let origin = assembly.snippet_at.unwrap_or_default();
    let reader = Reader::new(&expanded, &statements);
    // A program that is nothing but words, as `preprocess --obfuscate` writes, means them as they are.
    let is_obfuscated = statements.len() > 1
        && statements.iter().all(|each| each.row.op == Op::Opcode || each.row.op.is_declaration());
    let doubts_opcodes = !assembly.has_hardware && !is_obfuscated;
    let mut assembler = Assembler {
        assembly,
        reader,
        machine,
        origin,
        next: origin,
        data: Vec::new(),
        debugging: Vec::new(),
        doubts_opcodes,
    };
    for placed in assembler.lay_out(&statements, &expanded) {
        assembler.emit(&placed);
    }
    assembler.finish(&expanded)
}

fn calls_library(expanded: &Expanded, statements: &[Statement]) -> bool {
    let reader = Reader::new(expanded, statements);
    let calls = statements.iter().filter(|statement| statement.row.op == Op::Call);
    let mut targets = calls.filter_map(|call| Some(&expanded.text[call.arguments.last()?.clone()]));
    targets.any(|name| !reader.defines(name) && library::has(name))
}

/// A statement that passed the checks, with its address in the code or its index in the data.
struct Placed<'a> {
    statement: &'a Statement,
    arguments: Vec<Argument<'a>>,
    position: u32,
}

struct Assembler<'a, 'b> {
    assembly: &'a mut Assembly<'b>,
    reader: Reader<'a>,
    machine: Hera,
    origin: Address,
    /// The address of the next instruction to be laid out.
    next: Address,
    data: Vec<Value>,
    /// Where each debugging operation stands. One that takes no address has that of the next instruction.
    debugging: Vec<Address>,
    doubts_opcodes: bool,
}

fn goes_to_label(statement: &Statement, arguments: &[Argument]) -> bool {
    let is_label = |last: &Argument| !matches!(last.rule, Class::Register(_));
    statement.row.operands.last() == Some(&Operand::Target) && arguments.last().is_some_and(is_label)
}

impl<'a> Assembler<'a, '_> {
    fn lay_out(&mut self, statements: &'a [Statement], expanded: &Expanded) -> Vec<Placed<'a>> {
        if expanded.has_heap {
            self.define_built_in("first_space_for_fsheap", SymbolKind::Constant, HEAP_POINTER.into());
            self.define_built_in("last_space_for_fsheap", SymbolKind::Constant, HEAP_END.into());
        }
        self.warn_of_late_data(statements);
        let (mut placed, mut late_constants) = (Vec::new(), Vec::new());
        for statement in statements {
            let (op, span, data_index) = (statement.row.op, statement.span, self.data.len() as u32);
            let Some(arguments) = self.reader.check(statement, self.assembly) else {
                self.assembly.add_operation(self.next, 0, span);
                continue;
            };
            match op {
                Op::Label => self.define(&arguments[0], SymbolKind::Code, self.next.0.into()),
                Op::DLabel => self.define(
                    &arguments[0],
                    SymbolKind::Data,
                    (cell(self.machine.data_start) + data_index).0.into(),
                ),
                Op::Constant if self.reader.evaluate(&arguments[1], self.assembly).is_err() => {
                    late_constants.push(arguments)
                }
                Op::Constant => self.define_constant(&arguments),
                Op::Integer if self.add_data(std::iter::once(0), span) => {
                    placed.push(Placed { statement, arguments, position: data_index })
                }
                Op::Integer => {}
                Op::DSkip => {
                    let count = self
                        .reader
                        .number(op, Operand::Count, &arguments[0], self.assembly)
                        .unwrap_or_default();
                    self.add_data(std::iter::repeat_n(0, count.value as usize), span);
                }
                Op::LpString => {
                    let characters: Vec<u16> = self
                        .reader
                        .text(&arguments[0], self.assembly)
                        .unwrap_or_default()
                        .encode_utf16()
                        .collect();
                    self.add_data(std::iter::once(characters.len() as Value), span);
                    self.add_data(characters.into_iter().map(Value::from), span);
                }
                _ => placed.extend(self.place_code(statement, arguments)),
            }
        }
        late_constants.iter().for_each(|arguments| self.define_constant(arguments));
        for (entry, index) in ROUTINES.iter().zip(0..).filter(|_| expanded.routines.is_some()) {
            for name in [entry.name.to_owned(), entry.name.to_uppercase()] {
                self.define_built_in(&name, SymbolKind::Code, (self.next.0 + 1 + 2 * index).into());
            }
        }
        placed
    }

    fn warn_of_late_data(&mut self, statements: &[Statement]) {
        let mut after_code = statements.iter().skip_while(|statement| statement.row.op.is_declaration());
        if let Some(late) = after_code
            .find(|statement| matches!(statement.row.op, Op::DLabel | Op::Integer | Op::DSkip | Op::LpString))
        {
            let warning = Diagnostic::warning(
                "data-after-code",
                late.span,
                "data after code works here, but hera-py refuses it",
            );
            self.assembly.report(warning.hint("move it above the first operation"));
        }
    }

    fn place_code(&mut self, statement: &'a Statement, arguments: Vec<Argument<'a>>) -> Option<Placed<'a>> {
        let (op, address) = (statement.row.op, self.next);
        self.debugging.extend(op.is_debugging().then_some(address));
        let size = if !op.is_debugging() {
            expand(op, &[], goes_to_label(statement, &arguments)).words.len() as u32
        } else if flags::NO_DEBUG_OPS.is_set(self.assembly.options) && self.assembly.snippet_at.is_none() {
            let message = format!("`{}` is a debugging operation, which --no-debug-ops forbids", op.name());
            self.assembly.report(Diagnostic::error("debug-op", statement.span, message));
            return None;
        } else if self.assembly.options.for_hardware {
            return None;
        } else {
            1
        };
        if address.0 + size > self.origin.0 + SPACE {
            self.assembly.too_large(statement.span, CODE_LIMIT);
            return None;
        }
        self.next = address + size;
        self.assembly.add_operation(address, size, statement.span);
        self.assembly.listing.mark_interior(address + 1..self.next);
        Some(Placed { statement, arguments, position: address.0 })
    }

    /// Whether the cells fit.
    fn add_data(&mut self, cells: impl ExactSizeIterator<Item = Value>, span: Span) -> bool {
        let room = SPACE as usize - usize::from(self.machine.data_start);
        let fits = self.data.len() + cells.len() <= room;
        if fits {
            self.data.extend(cells);
        } else {
            self.assembly.too_large(span, &format!("{room} cells of data"));
        }
        fits
    }

    fn define(&mut self, name: &Argument, kind: SymbolKind, value: Value) {
        self.assembly.define(name.text, name.span, kind, value);
    }

    fn define_constant(&mut self, arguments: &[Argument]) {
        let value = self
            .reader
            .number(Op::Constant, Operand::Word, &arguments[1], self.assembly)
            .unwrap_or_default()
            .value;
        self.define(&arguments[0], SymbolKind::Constant, value);
    }

    /// A program's own symbol overrides the library's.
    fn define_built_in(&mut self, name: &str, kind: SymbolKind, value: Value) {
        if !self.reader.defines(name) {
            let _ = self.assembly.symbols.define(Symbol { name: name.to_owned(), kind, value, span: None });
        }
    }

    fn emit(&mut self, placed: &Placed) {
        let Placed { statement, arguments, position } = placed;
        if let Some(form) = &statement.form {
            let word =
                self.assembly.encode_declared(form, statement.span, arguments, |assembly, argument| {
                    self.reader
                        .evaluate(argument, assembly)
                        .map(|number| number.value)
                        .map_err(|error| assembly.report(error))
                        .ok()
                });
            return self.push(decode(word as u16), None);
        }
        let row = statement.row;
        let operands =
            row.operands.iter().zip(arguments).map(|(&kind, argument)| self.operand(placed, kind, argument));
        let numbers: Vec<Value> = operands.map(Option::unwrap_or_default).collect();
        if row.op == Op::Integer {
            self.data[*position as usize] = numbers[0] & 0xffff;
        } else if row.op.is_debugging() {
            let text = arguments.iter().find(|argument| argument.rule == Class::Text);
            let text = text.and_then(|text| self.reader.text(text, self.assembly)).unwrap_or_default();
            self.push(Decoded::without_code(Op::DebugPrint, self.machine.prints.len() as u16), None);
            self.machine.prints.push(DebugPrint { row, text, numbers });
        } else {
            self.warn_of_habits(row.op, arguments);
            if row.op == Op::Opcode && self.doubts_opcodes {
                self.warn_of_real_instruction(numbers[0] as u16, statement.span);
            }
            let expansion = expand(row.op, &numbers, goes_to_label(statement, arguments));
            expansion.words.into_iter().for_each(|word| self.push(decode(word), expansion.scratch));
        }
    }

    fn push(&mut self, instruction: Decoded, scratch: Option<Register>) {
        self.machine.code.push(instruction);
        self.machine.scratch.push(scratch);
    }

    fn operand(&mut self, placed: &Placed, kind: Operand, argument: &Argument) -> Option<Value> {
        let op = placed.statement.row.op;
        let evaluated = match argument.rule {
            Class::Register(register) => return Some(register.0.into()),
            Class::SymbolOrRegister(register) if kind.is_register() => return Some(register.0.into()),
            Class::Text => return Some(0),
            _ => self.reader.number(op, kind, argument, self.assembly)?,
        };
        if kind == Operand::Relative && !evaluated.is_label {
            self.warn_of_crossing(Address(placed.position), evaluated.value as i8, argument);
        }
        if kind != Operand::Relative || !evaluated.is_label {
            return Some(evaluated.value);
        }
        let offset = evaluated.value.saturating_sub(placed.position.into());
        if i8::try_from(offset).is_err() {
            let (name, label) = (op.name(), quoted(argument.text));
            let message =
                format!("{label} is {offset} instructions away, and `{name}` reaches only -128 to 127");
            let help = format!("`{}` reaches any label", &name[..name.len() - 1]);
            self.assembly.report(Diagnostic::error("out-of-range", argument.span, message).help(help));
            return None;
        }
        Some(offset)
    }

    fn warn_of_real_instruction(&mut self, word: u16, span: Span) {
        if decode(word).op != Op::Opcode {
            let message = format!("this word is the instruction `{}`, and runs as that", disassemble(word));
            let help = "if your own hardware gives it another meaning, declare that in a hardware.toml";
            self.assembly.report(Diagnostic::warning("real-opcode", span, message).hint(help));
        }
    }

    /// A number counts debugging operations in a run, but machine code has none.
    fn warn_of_crossing(&mut self, from: Address, offset: i8, argument: &Argument) {
        let (from, omitted) = (i64::from(from.0), i64::from(self.assembly.options.for_hardware));
        let to = from + i64::from(offset);
        let crossed = if offset < 0 { to + omitted..from + omitted } else { from + 1..to };
        let first = self.debugging.partition_point(|address| i64::from(address.0) < crossed.start);
        if self.debugging.get(first).is_some_and(|address| crossed.contains(&address.0.into())) {
            let message = "this branch crosses a debugging operation, so it lands elsewhere in the machine code than in a run";
            self.assembly.report(
                Diagnostic::warning("branch-over-debug-op", argument.span, message).hint("branch to a label"),
            );
        }
    }

    fn warn_of_habits(&mut self, op: Op, arguments: &[Argument]) {
        let sets_zero = arguments.get(1).is_some_and(|value| self.assembly.sources.text(value.span) == "0");
        let mut warn = |code, index: usize, is_wrong: fn(Register) -> bool, message: &str, help: &str| {
            if matches!(arguments[index].rule, Class::Register(register) if is_wrong(register)) {
                self.assembly.report(Diagnostic::warning(code, arguments[index].span, message).hint(help));
            }
        };

        if matches!(op, Op::Set | Op::SetLo | Op::SetHi | Op::SaveF) && !sets_zero {
            warn(
                "zero-register",
                0,
                |register| register == super::R0,
                "R0 is always 0, so this has no effect",
                "use another register",
            );
        }
        if op == Op::Call {
            warn(
                "call-convention",
                0,
                |register| register != FP_ALT,
                "this register is swapped with FP, and should be R12",
                "write `FP_alt`",
            );
        }
        // Any other `RETURN` may go through copies of the usual registers, which only the run can tell.
        if op == Op::Return && arguments[1].text.eq_ignore_ascii_case("Rt") {
            let message =
                "Rt was R13 in HERA 2.3, but is R11 now, and `CALL` leaves the return address in R13";
            warn("call-convention", 1, |register| register == RT, message, "write `PC_ret`");
        }
        if op == Op::Not {
            warn(
                "not-reads-r11",
                1,
                |register| register == RT,
                "`NOT` overwrites R11 before it reads it",
                "keep the value in another register",
            );
        }
    }

    /// Appends the library behind a `HALT`, so that a program which runs off its end does not run it.
    fn append_library(&mut self) {
        let returns = expand(Op::Return, &[FP_ALT.0.into(), PC_RET.0.into()], false).words[0];
        self.push(decode(expand(Op::Halt, &[], false).words[0]), None);
        for index in 0..ROUTINES.len() as u16 {
            self.push(Decoded::without_code(Op::Native, index), None);
            self.push(decode(returns), None);
        }
        self.assembly.listing.mark_interior(self.next..Address(self.machine.code.len() as u32));
        if self.machine.code.len() > SPACE as usize {
            self.assembly.too_large(None, CODE_LIMIT);
        }
    }

    fn finish(mut self, expanded: &Expanded) -> Hera {
        self.assembly.image.machine_code =
            self.machine.code.iter().map(|instruction| instruction.word.into()).collect();
        let needed = !self.assembly.options.for_hardware || !self.assembly.image.native_calls.is_empty();
        if let Some(convention) = expanded.routines.filter(|_| needed) {
            self.machine.convention = convention;
            self.append_library();
        }
        if self.assembly.snippet_at.is_none() {
            pair_up(&mut self.machine.code);
        }
        let image = &mut self.assembly.image;
        let data = Segment { start: cell(self.machine.data_start), cells: self.data };
        (image.code, image.data) = (Address(0)..Address(self.machine.code.len() as u32), data.range());
        image.segments.push(data);
        if expanded.has_heap {
            image
                .segments
                .push(Segment { start: cell(HEAP_POINTER), cells: vec![Value::from(HEAP_POINTER) + 1] });
        }
        self.machine
    }
}

impl Assembles for Hera {
    fn snippet(&self, text: &str, program: &Program, here: Address) -> Result<Snippet<Self>, EditError> {
        let machine = Assembly::snippet(text, program, here, assemble)?;
        Ok(Snippet { instructions: machine.code.clone(), machine })
    }
}
