//! What the editor's view of variables holds.

use super::console::MAX_OUTPUT_BYTES;
use super::stack;
use crate::command::{describe, frames};
use crate::debugger::frame_places;
use crate::machine::{Address, CodeStore, Engine, Output, Place, Program, StackGrowth, SymbolKind};
use crate::source::wording::printable;

/// How many cells of a label's data are shown beside it.
const PREVIEW_CELLS: u32 = 8;
const CELLS_OF_A_MOVED_STACK: i64 = 16;

/// A list of variables: a scope, or the cells under one label.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Group {
    Registers,
    Flags,
    /// The cells of the call in this row of the stack trace.
    Frame(usize),
    Stack,
    Data,
    Run,
    Cells {
        start: Address,
        count: u32,
    },
}

/// One row of a [`Group`].
#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub value: String,
    /// What commands know it as.
    pub expression: Option<String>,
    pub place: Option<Place>,
    pub children: Option<Group>,
}

impl Variable {
    /// An expression for all of it, where `expression` names only an array's first cell.
    pub fn whole(self, program: &Program) -> Option<String> {
        let Some(Group::Cells { start, count }) = self.children else { return self.expression };
        Some(format!("cells({}, {count})", program.cell_label(start)?))
    }
}

/// The rows of a group, which are made only when asked for.
pub struct Rows<'a> {
    pub count: usize,
    pub row: Box<dyn Fn(usize) -> Variable + 'a>,
}

impl<'a> Rows<'a> {
    fn of<T: 'a>(items: Vec<T>, row: impl Fn(&T) -> Variable + 'a) -> Self {
        Self { count: items.len(), row: Box::new(move |index| row(&items[index])) }
    }
}

/// The scopes of a row of the stack trace, with their names.
pub fn scopes(level: usize, engine: &dyn Engine) -> impl Iterator<Item = (&'static str, Group)> + use<> {
    let architecture = &engine.program().architecture;
    let scopes = [
        ("Registers", Group::Registers, !architecture.registers.is_empty()),
        ("Flags", Group::Flags, !architecture.flags.is_empty()),
        ("Frame", Group::Frame(level), Group::Frame(level).rows(engine).count > 0),
        ("Stack", Group::Stack, architecture.has_operand_stack || architecture.stack_pointer.is_some()),
        ("Data", Group::Data, true),
        ("Run", Group::Run, true),
    ];
    scopes.into_iter().filter(|&(_, _, exists)| exists).map(|(name, group, _)| (name, group))
}

impl Group {
    /// Whether it may be long, so that the editor should fetch it in pages.
    pub fn is_paged(self) -> bool {
        matches!(self, Self::Stack | Self::Data | Self::Cells { .. })
    }

    pub fn rows(self, engine: &dyn Engine) -> Rows<'_> {
        let (program, architecture) = (engine.program(), &engine.program().architecture);
        match self {
            Self::Registers => Rows::of(program.shown_registers.clone(), move |&register| {
                let role = architecture.info(register).and_then(|info| info.role);
                let variable = at(Place::Register(register), engine);
                let value = role.map_or(variable.value.clone(), |role| format!("{}  {role}", variable.value));
                Variable { name: architecture.register_name(register), value, ..variable }
            }),
            Self::Flags => Rows::of(architecture.flags.iter().collect(), move |flag| Variable {
                name: flag.name.to_owned(),
                ..at(Place::Register(flag.register), engine)
            }),
            Self::Frame(level) => frame(level, engine),
            Self::Stack => stack(engine),
            Self::Data => Rows::of(data(engine), move |&(start, count)| labelled(start, count, engine)),
            Self::Run => Rows::of(run(engine), Variable::clone),
            Self::Cells { start, count } => Rows {
                count: count as usize,
                row: Box::new(move |index| Variable {
                    name: format!("[{index}]"),
                    ..at(Place::Cell(start + index as u32), engine)
                }),
            },
        }
    }
}

pub fn at(place: Place, engine: &dyn Engine) -> Variable {
    let (program, name) = (engine.program(), engine.place_name(place));
    let value = match engine.read(place) {
        Some(value) if !program.architecture.is_flag(place) => describe::word(value, program),
        value => describe::maybe(value, program),
    };
    Variable {
        name: printable(&name).into(),
        value,
        expression: Some(name),
        place: Some(place),
        children: None,
    }
}

fn frame(level: usize, engine: &dyn Engine) -> Rows<'_> {
    let cells = stack::call_at(level, engine).into_iter().flat_map(|(call, depth)| {
        frame_places(engine, engine.depth() - depth).into_iter().map(move |place| (place, call))
    });
    Rows::of(cells.collect(), move |(place, call)| {
        let variable = at(*place, engine);
        Variable {
            name: frames::name_in_frame(*place, call, engine.program()).unwrap_or(variable.name),
            ..variable
        }
    })
}

/// The operand stack, or the cells from the stack pointer to where it began. The top comes first.
fn stack(engine: &dyn Engine) -> Rows<'_> {
    let program = engine.program();
    let Some(pointer) = program.architecture.stack_pointer else {
        let count = engine.operand_count();
        return Rows {
            count,
            row: Box::new(move |index| at(Place::Slot((count - 1 - index) as u32), engine)),
        };
    };
    let last_cell = i64::from(program.image.memory_size) - 1;
    let [top, base] =
        [engine.read(Place::Register(pointer)).unwrap_or_default(), program.image.first_value(pointer)]
            .map(|cell| cell.clamp(0, last_cell));
    let (inwards, room) =
        if program.architecture.stack_growth == StackGrowth::Up { (-1, top) } else { (1, last_cell - top) };
    let count = match (base - top) * inwards {
        0 => 0,
        // The program has set the pointer itself, so its first value says nothing.
        ..0 => CELLS_OF_A_MOVED_STACK.min(room + 1),
        depth => depth + 1,
    };
    let row = move |index: usize| {
        let address = Address((top + inwards * index as i64) as u32);
        let mut variable = at(Place::Cell(address), engine);
        variable.value.extend(engine.pointers_to(address).map(|name| format!("  ← {name}")));
        variable
    };
    Rows { count: count as usize, row: Box::new(row) }
}

/// The start and the size of each label's data. Where there are no labels, each cell that is not 0.
fn data(engine: &dyn Engine) -> Vec<(Address, u32)> {
    let (program, image) = (engine.program(), &engine.program().image);
    let labels = program.symbols.iter().filter(|symbol| symbol.kind == SymbolKind::Data);
    let mut starts: Vec<(Address, bool)> = labels
        .map(|symbol| (Address(symbol.value as u32), symbol.span.is_none() && program.has_source()))
        .collect();
    starts.sort();
    starts.dedup_by_key(|&mut (start, _)| start);
    let own = starts
        .iter()
        .enumerate()
        .filter(|(_, (start, is_built_in))| !is_built_in && start.0 < image.memory_size);
    let extents: Vec<(Address, u32)> = own
        .map(|(index, &(start, _))| {
            let end = image.data_around(start).map_or(start + 1, |block| block.end);
            (start, starts.get(index + 1).map_or(end, |&(next, _)| next.min(end)).0 - start.0)
        })
        .collect();
    if !extents.is_empty() {
        return extents;
    }
    let is_code = |cell: &Address| {
        program.architecture.code_store == CodeStore::InMemory
            && image.code.contains(cell)
            && image.data_around(*cell).is_none()
    };
    engine
        .non_zero_cells()
        .into_iter()
        .filter(|(cell, _)| !is_code(cell))
        .map(|(cell, _)| (cell, 1))
        .collect()
}

fn labelled(start: Address, count: u32, engine: &dyn Engine) -> Variable {
    let mut variable = at(Place::Cell(start), engine);
    if let Some(label) = engine.program().symbols.label_at(SymbolKind::Data, start) {
        variable.name = printable(label).into();
    }
    if count > 1 {
        let cell = |offset| describe::maybe(engine.read(Place::Cell(start + offset)), engine.program());
        let preview: Vec<String> = (0..count.min(PREVIEW_CELLS))
            .map(cell)
            .chain((count > PREVIEW_CELLS).then(|| "…".into()))
            .collect();
        variable.value += &format!("  [{}]", preview.join(", "));
        variable.children = Some(Group::Cells { start, count });
    }
    variable
}

fn run(engine: &dyn Engine) -> Vec<Variable> {
    let fact = |name: &str, value: String, expression: Option<&str>| Variable {
        name: name.into(),
        value,
        expression: expression.map(Into::into),
        place: None,
        children: None,
    };
    let text = |output: &Output| {
        let cut = if output.total_bytes() > MAX_OUTPUT_BYTES as u64 { "…" } else { "" };
        format!("{cut}{:?}", output.last(MAX_OUTPUT_BYTES))
    };
    let facts = [
        fact("time", engine.now().0.to_string(), Some("$t")),
        fact("pc", engine.program().address_text(engine.pc()), Some("pc")),
        fact("output", text(&engine.core().output), None),
    ];
    let screens = describe::screens(engine)
        .map(|(number, screen)| fact(&format!("screen {number}"), text(screen), None));
    facts.into_iter().chain(screens).collect()
}
