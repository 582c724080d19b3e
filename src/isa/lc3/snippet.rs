//! Assembles what the user types at the debugger.

use super::assemble::assemble;
use super::block::Content;
use super::cpu::Lc3;
use super::machine::Fetched;
use crate::isa::Assembly;
use crate::machine::{Address, Assembles, EditError, Program, Snippet};
use crate::source::FileId;

impl Assembles for Lc3 {
    fn snippet(&self, text: &str, program: &Program, here: Address) -> Result<Snippet<Self>, EditError> {
        let instructions = Assembly::snippet(text, program, here, words)?.ok_or(EditError::Declares)?;
        let instructions = instructions.into_iter().map(Fetched::alone).collect();
        Ok(Snippet { machine: Self { is_snippet: true, ..self.clone() }, instructions })
    }
}

/// `None` if the text declares anything but words.
fn words(assembly: &mut Assembly) -> Option<Vec<u16>> {
    let unit = assemble(FileId::MAIN, assembly);
    for span in unit.cells().filter_map(|(_, cell)| cell.span) {
        assembly.add_operation(Address(0), 1, span);
    }
    let is_plain = unit.blocks.len() == 1
        && unit.labels.len() == assembly.symbols.iter().count()
        && unit.cells().all(|(_, cell)| matches!(cell.content, Content::Instruction | Content::Fill));
    is_plain.then(|| unit.blocks.iter().flat_map(|block| &block.cells).map(|cell| cell.word).collect())
}
