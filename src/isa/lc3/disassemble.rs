//! Writes a file's blocks as source that assembles to the same words.

use std::collections::{BTreeMap, HashSet};

use super::block::{Cell, Content, Unit};
use super::encoding::{decode, raw_word};
use super::literal;
use super::table::Op;
use crate::source::wording::character;

/// Spells a word that a hardware file declares.
type Declared<'a> = dyn Fn(u16) -> Option<String> + 'a;

/// One name for each address that has a label or that an instruction points at.
fn names(unit: &Unit) -> BTreeMap<u16, String> {
    let loaded: HashSet<u16> = unit.cells().map(|(address, _)| address).collect();
    let (mut names, mut taken) = (BTreeMap::new(), HashSet::new());
    let labels = unit.labels.iter().map(|label| (label.value as u16, label.name.clone()));
    let code = unit.cells().filter(|(_, cell)| cell.content == Content::Instruction);
    let targets = code.filter_map(|(address, cell)| decode(cell.word).target(address));
    for (address, name) in labels.chain(targets.map(|target| (target, format!("L{target:04X}")))) {
        if loaded.contains(&address) && literal::is_name(&name) && taken.insert(name.clone()) {
            names.entry(address).or_insert(name);
        }
    }
    names
}

fn statement(address: u16, cell: &Cell, names: &BTreeMap<u16, String>, declared: &Declared) -> String {
    let instruction = decode(cell.word);
    match cell.content {
        Content::Instruction => {
            let label = instruction.target(address).and_then(|target| names.get(&target));
            declared(cell.word).unwrap_or_else(|| instruction.text(label.map(String::as_str)))
        }
        _ => raw_word(cell.word),
    }
}

pub fn disassemble(unit: &Unit, declared: &Declared) -> String {
    let (names, mut defined, mut text) = (names(unit), HashSet::new(), String::new());
    for block in &unit.blocks {
        text += &format!("{:8}.ORIG x{:04X}\n", "", block.origin);
        for (address, cell) in block.iter() {
            let label = match names.get(&address).filter(|_| defined.insert(address)) {
                Some(name) if Op::find(name).is_some() => format!("{name}:"),
                name => name.cloned().unwrap_or_default(),
            };
            let character =
                character(cell.word.into()).map(|character| format!(" '{character}'")).unwrap_or_default();
            text += &format!(
                "{label:7} {:23} ; x{address:04X}{character}\n",
                statement(address, cell, &names, declared)
            );
        }
        text += &format!("{:8}.END\n", "");
    }
    text
}
