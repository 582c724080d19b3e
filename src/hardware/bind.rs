//! Gives the expressions of a hardware file their meaning in a program.

use toml::Spanned;

use super::behaviour::{Behaviour, Entry, Instruction, Interrupt};
use super::file::{Declarations, Part, Problems};
use crate::expr::{Binder, Counter, Dialect, Kind, Node, split_assignment};
use crate::machine::{Architecture, Extension, Patterns, Symbols};
use crate::source::FileId;
use crate::source::formula::{self, Mistake, Shape};

impl Declarations {
    /// Also notes in the architecture whether the hardware has keyboards.
    pub fn bind(
        self,
        architecture: &mut Architecture,
        symbols: &Symbols,
    ) -> Result<Box<dyn Extension>, Problems> {
        let mut reader = Reader { architecture, symbols, problems: self.problems, polls: false };
        let patterns =
            Patterns::new(self.instructions.iter().map(|each| (each.pattern.mask, each.pattern.bits)));
        let instruction = |each: super::file::Instruction| Instruction {
            entries: reader.entries(&each.entries, &each.pattern.fields),
            form: each.form,
            also: each.also,
        };
        let instructions = self.instructions.into_iter().map(instruction).collect();
        let interrupts = self.interrupts.iter().filter_map(|each| reader.interrupt(each)).collect();
        let Reader { problems, polls, .. } = reader;
        if problems.diagnostics.errors() > 0 {
            return Err(problems);
        }
        (architecture.polls, architecture.reads_input) =
            (architecture.polls || polls, architecture.reads_input || polls);
        Ok(Box::new(Behaviour { patterns, instructions, interrupts }))
    }
}

struct Reader<'a> {
    architecture: &'a Architecture,
    symbols: &'a Symbols,
    problems: Problems,
    polls: bool,
}

impl Reader<'_> {
    fn read<T>(
        &mut self,
        written: &Spanned<String>,
        fields: &[(char, u32)],
        bind: fn(Binder) -> Result<T, Mistake>,
    ) -> Option<T> {
        let (text, whole) = (written.get_ref().as_str(), written.span());
        let binder = Binder {
            text,
            architecture: self.architecture,
            symbols: self.symbols,
            dialect: Dialect::Spec,
            fields: Some(fields),
        };
        let report = |Mistake { at, message }| {
            // With an escape in the string, its offsets are not the file's.
            let start = self.problems.sources[FileId::MAIN]
                .text
                .get(whole.clone())
                .and_then(|quoted| quoted.find(text));
            self.problems.report(
                start.map_or(whole.clone(), |start| {
                    whole.start + start + at.start..whole.start + start + at.end
                }),
                message,
            );
        };
        bind(binder).map_err(report).ok()
    }

    fn note(&mut self, node: &Node) {
        self.polls |= node.contains(&|kind| matches!(kind, Kind::Key { .. }));
    }

    fn entries(&mut self, written: &[Spanned<String>], fields: &[(char, u32)]) -> Vec<Entry> {
        let entries: Vec<Entry> = written.iter().filter_map(|text| self.read(text, fields, entry)).collect();
        for Entry::Assign(first, second) | Entry::Put(first, second) in &entries {
            self.note(first);
            self.note(second);
        }
        entries
    }

    fn interrupt(&mut self, written: &super::file::Interrupt) -> Option<Interrupt> {
        let (when, entries) = (self.read(&written.when, &[], condition), self.entries(&written.r#do, &[]));
        when.iter().for_each(|when| self.note(when));
        let saves = |part| written.saves.contains(&part);
        let own = self
            .architecture
            .each_register()
            .take(self.architecture.registers.len())
            .map(|(register, _)| register);
        let registers = own
            .filter(|&register| saves(Part::Registers) && Some(register) != self.architecture.zero_register);
        let flags = self.architecture.flags.iter().map(|flag| flag.register).filter(|_| saves(Part::Flags));
        let saved = (!written.saves.is_empty()).then(|| registers.chain(flags).collect());
        Some(Interrupt { when: when?, saved, saves_pc: saves(Part::Pc), entries })
    }
}

fn condition(binder: Binder) -> Result<Node, Mistake> {
    let node = binder.number(&formula::parse(binder.text)?)?;
    if node.contains(&|kind| matches!(kind, Kind::Key { takes: true, .. })) {
        return Err(Mistake::new(&node.at, "`when` cannot take a key; ask with `ready`"));
    }
    Ok(node)
}

fn entry(binder: Binder) -> Result<Entry, Mistake> {
    let text = binder.text;
    let Some((place, value)) = split_assignment(text) else {
        let formula = formula::parse(text)?;
        return match &formula.shape {
            Shape::Call("put", arguments) if let [screen, character] = &arguments[..] => {
                Ok(Entry::Put(binder.number(screen)?, binder.number(character)?))
            }
            _ => Err(Mistake::new(&formula.at, "expected `PLACE = EXPR` or `put(SCREEN, C)`")),
        };
    };
    let target = binder.number(&formula::parse(place)?)?;
    if !matches!(
        target.kind,
        Kind::Register(_) | Kind::RegisterAt(_) | Kind::Cell(_) | Kind::Counter(Counter::Pc)
    ) {
        return Err(Mistake::new(&target.at, "only a register, a flag, a cell or pc can be assigned"));
    }
    // Spaces in place of the left side keep the offsets of the right.
    let padded = " ".repeat(text.len() - value.len()) + value;
    Ok(Entry::Assign(target, Binder { text: &padded, ..binder }.number(&formula::parse(&padded)?)?))
}
