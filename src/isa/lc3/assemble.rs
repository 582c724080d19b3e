//! The assembler of the LC-3. One pass lays out the cells and labels, and a second fills in the words.

use std::sync::Arc;

use super::block::{Block, Cell, Content, LIMIT, MAX_CELLS, Unit, out_of_memory};
use super::labels::Labels;
use super::operand::{self, Encoder};
use super::statement::{self, Rule, Statement, Token};
use super::table::{Op, Operand, Row};
use super::{DEVICES, USER_SPACE, advice, literal};
use crate::hardware::Form;
use crate::isa::Assembly;
use crate::isa::operands::Accepts;
use crate::source::{Diagnostic, FileId, Span};

/// What says how a statement is encoded.
enum Recipe {
    Own(&'static Row, &'static [Operand]),
    /// A mnemonic from a hardware file, and where it is used.
    Declared(Form, Span),
}

/// A statement whose words wait for the labels.
struct Pending<'a> {
    recipe: Recipe,
    operands: &'a [Token<'a>],
    block: usize,
    cells: std::ops::Range<usize>,
}

struct Assembler<'a, 'b> {
    assembly: &'a mut Assembly<'b>,
    blocks: Vec<Block>,
    labels: Labels,
    pending: Vec<Pending<'a>>,
    cell_count: usize,
    /// Whether this block has been reported to reach the devices.
    overflowed: bool,
}

pub fn assemble(file: FileId, assembly: &mut Assembly) -> Unit {
    let text = Arc::clone(&assembly.sources[file].text);
    let statements = statement::parse(&text, file, assembly);
    let mut labels = Labels::default();
    let origin = match assembly.snippet_at {
        Some(here) => {
            assembly.symbols.iter().cloned().for_each(|symbol| labels.add(symbol));
            Some(here.0 as u16)
        }
        None => check_start(&statements, assembly),
    };
    let blocks = origin.map(|origin| Block::new(origin, None)).into_iter().collect();
    let mut assembler =
        Assembler { assembly, blocks, labels, pending: Vec::new(), cell_count: 0, overflowed: false };
    statements.iter().for_each(|statement| assembler.lay_out(statement));
    assembler.fill_in();
    let Assembler { blocks, labels, .. } = assembler;
    statements.iter().for_each(|statement| advice::check_lone_label(statement, &labels, assembly));
    Unit { blocks, labels: labels.into_symbols() }
}

/// Reports statements before the first `.ORIG`, and gives them somewhere to be checked.
fn check_start(statements: &[Statement], assembly: &mut Assembly) -> Option<u16> {
    let first_origin = statements.iter().position(|statement| statement.op() == Some(Op::Orig));
    let early = statements.get(..first_origin.unwrap_or(1)).filter(|early| !early.is_empty())?;
    for statement in early {
        let comment = assembly.comment_advice(assembly.sources.text(statement.span()));
        let error = Diagnostic::error("no-origin", statement.span(), "no `.ORIG` comes before this");
        let help = "start the program with `.ORIG x3000`, and any comment with `;`";
        assembly.report(error.help(comment.unwrap_or_else(|| help.to_owned())));
    }
    Some(USER_SPACE)
}

impl<'a> Assembler<'a, '_> {
    fn here(&self) -> u32 {
        self.blocks.last().map_or(0, Block::end)
    }

    fn lay_out(&mut self, statement: &'a Statement<'a>) {
        let (op, span) = (statement.op(), statement.span());
        if op == Some(Op::Orig) {
            let origin = self.check(statement).and_then(|(row, _)| self.constant(row, statement));
            let after_last = self.blocks.last().map_or(USER_SPACE, |block| block.end() as u16);
            self.blocks.push(Block::new(origin.unwrap_or(after_last), Some(span)));
            self.overflowed = false;
        }
        for label in &statement.labels {
            self.labels.define(&label.name, self.here(), self.assembly);
        }
        if statement.operation.is_none() || matches!(op, Some(Op::Orig | Op::End)) {
            return;
        }
        let first = self.blocks.last().map_or(0, |block| block.cells.len());
        if let Some(form) = statement.operation.as_ref().and_then(|name| self.assembly.form(name.text)) {
            self.place(&[0], Content::Instruction, span);
            return self.postpone(Recipe::Declared(form, span), &statement.operands, first);
        }
        let Some((row, kinds)) = self.check(statement) else {
            // A bad line takes one word, so that it causes no other errors.
            return self.place(&[0], if op.is_some() { Content::Instruction } else { Content::Fill }, span);
        };
        let operands = &statement.operands[usize::from(row.op == Op::Blkw)..];
        match (row.op, operands) {
            (Op::Stringz, [string]) => {
                self.assembly.check_encoding(string.text, string.span);
                let words = literal::bytes(string.text).into_iter().chain([0]).map(u16::from);
                return self.place(&words.collect::<Vec<_>>(), Content::Text, span);
            }
            (Op::Blkw, _) => {
                let count =
                    self.constant(row, statement).filter(|_| self.cell_count <= MAX_CELLS).unwrap_or(1);
                self.place(&vec![0; count.into()], Content::Reserved, span);
            }
            (Op::Fill, _) => self.place(&[0], Content::Fill, span),
            _ => self.place(&[0], Content::Instruction, span),
        }
        self.postpone(Recipe::Own(row, &kinds[kinds.len() - operands.len()..]), operands, first);
    }

    /// Leaves the block's cells from `first` on to the second pass.
    fn postpone(&mut self, recipe: Recipe, operands: &'a [Token<'a>], first: usize) {
        if let Some((block, last)) = self.blocks.iter().enumerate().next_back() {
            self.pending.push(Pending { recipe, operands, block, cells: first..last.cells.len() });
        }
    }

    /// The statement's row and the kinds of its operands, if they are right. If not, that is reported.
    fn check(&mut self, statement: &Statement) -> Option<(&'static Row, &'static [Operand])> {
        let (name, operands) = (statement.operation.as_ref()?, &statement.operands[..]);
        let Some(row) = Op::find(name.text) else {
            self.assembly.report(advice::unknown_operation(name, operands, self.assembly));
            return None;
        };
        let error = match operands {
            [.., last] if last.rule == Rule::unclosed => {
                Diagnostic::error("unclosed-string", last.span, "this string is not closed")
                    .hint("end it with `\"` on the same line; inside it, write `\\\"` for a quote")
            }
            [next, ..] if Op::find(next.text).is_some() && !self.fits(row, operands) => {
                let message = format!("`{}` is an operation, and another follows it", row.name);
                Diagnostic::error("two-operations", statement.span(), message)
                    .hint("put each on its own line; if the first is a label, put a `:` after it")
            }
            _ => {
                let kinds = match (row.op, operands) {
                    (Op::Blkw, [_, _]) => &[Operand::Count, Operand::Content],
                    _ => row.operands,
                };
                let form = Row { operands: kinds, ..*row };
                return self
                    .assembly
                    .check_operands(&form, statement.span(), operands)
                    .then_some((row, kinds));
            }
        };
        self.assembly.report(error);
        None
    }

    fn fits(&self, row: &Row, operands: &[Token]) -> bool {
        matches!((row.operands, operands), ([kind], [token]) if kind.accepts(token))
    }

    /// The first operand of `.ORIG` or `.BLKW`, which the layout depends on.
    fn constant(&mut self, row: &'static Row, statement: &Statement) -> Option<u16> {
        let mut encoder = Encoder { row, address: 0, labels: &mut self.labels, assembly: self.assembly };
        encoder.encode(*row.operands.first()?, statement.operands.first()?)
    }

    fn place(&mut self, words: &[u16], content: Content, span: Span) {
        let room = match self.assembly.snippet_at {
            Some(_) => words.len(),
            None => u32::from(DEVICES).saturating_sub(self.here()) as usize,
        };
        if words.len() > room && !std::mem::replace(&mut self.overflowed, true) {
            self.assembly
                .report(out_of_memory(span).hint("give the block a lower `.ORIG`, or make it smaller"));
        }
        let words = &words[..words.len().min(room)];
        self.cell_count += words.len();
        if self.cell_count > MAX_CELLS {
            return self.assembly.too_large(span, LIMIT);
        }
        if let Some(block) = self.blocks.last_mut() {
            block.cells.extend(words.iter().map(|&word| Cell { word, content, span: Some(span) }));
        }
    }

    fn fill_in(&mut self) {
        for Pending { recipe, operands, block, cells } in std::mem::take(&mut self.pending) {
            let block = &mut self.blocks[block];
            // All that the user types runs at the same address.
            let offset = if self.assembly.snippet_at.is_some() { 0 } else { cells.start as u16 };
            let (address, labels) = (block.origin.wrapping_add(offset), &mut self.labels);
            let word = match recipe {
                Recipe::Own(row, kinds) => {
                    let mut encoder = Encoder { row, address, labels, assembly: self.assembly };
                    let fields =
                        kinds.iter().zip(operands).filter_map(|(&kind, token)| encoder.encode(kind, token));
                    fields.fold(row.code.unwrap_or(0) as u16, |word, field| word | field)
                }
                Recipe::Declared(form, span) => {
                    let evaluate =
                        |assembly: &mut Assembly, token: &Token| operand::evaluate(token, labels, assembly);
                    self.assembly.encode_declared(&form, span, operands, evaluate) as u16
                }
            };
            block.cells[cells].iter_mut().for_each(|cell| cell.word = word);
        }
    }
}
