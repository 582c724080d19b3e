//! Memory, a cell a row.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::{Pane, Selection, frame_rows, values};
use crate::command::describe;
use crate::machine::{Address, CodeStore, Place, Program, SymbolKind};
use crate::source::wording::character;
use crate::tui::grid::{self, Field, Grid};
use crate::tui::keys::KeyAction;
use crate::tui::scene::Scene;
use crate::tui::text::{self, span};
use crate::tui::theme;

/// From this height on, one detailed column is better than two bare ones.
const TALL: u16 = 12;

/// A window onto memory.
pub struct MemoryPane {
    grid: Grid,
    follows_writes: bool,
    /// The cells to scroll to when it is next drawn: the selected call's frame.
    frame: Option<(Address, Address)>,
}

impl MemoryPane {
    /// Opens on the program's data.
    pub fn new(program: &Program) -> Self {
        let image = &program.image;
        let stack =
            program.architecture.stack_pointer.map(|register| Address(image.first_value(register) as u32));
        let after_code = (program.architecture.code_store == CodeStore::InMemory).then_some(image.code.end);
        let mut memory = Self { grid: Grid::default(), follows_writes: true, frame: None };
        memory.show(if image.data.is_empty() {
            stack.or(after_code).unwrap_or_default()
        } else {
            image.data.start
        });
        memory.follows_writes = true;
        memory
    }

    /// Scrolls to an address and stays there.
    pub fn show(&mut self, address: Address) {
        (self.grid.first, self.grid.selected, self.follows_writes) =
            (address.index(), address.index(), false);
    }

    pub fn follow_writes(&mut self) {
        self.follows_writes = true;
    }

    /// Scrolls to the frame. If the next operation touches a cell that is then out of view, that takes the last row.
    /// Returns the rest of the area.
    fn show_frame(&mut self, area: Rect, buffer: &mut Buffer, scene: &Scene) -> Rect {
        let Some((low, high)) = self.frame.filter(|_| self.follows_writes) else { return area };
        let (height, next) = (usize::from(area.height), scene.facts.next_cell());
        self.grid.first =
            low.index().saturating_sub(height.saturating_sub(high.index() + 1 - low.index()) / 2);
        self.grid.selected = next.filter(|cell| (low..=high).contains(cell)).unwrap_or(low).index();
        let is_hidden = |cell: &Address| {
            !(low..=high).contains(cell)
                && !(self.grid.first..self.grid.first + height).contains(&cell.index())
        };
        let Some(cell) = next.filter(is_hidden).map(Place::Cell).filter(|_| height > 1) else { return area };
        let value = describe::maybe(scene.engine.read(cell), scene.program());
        let line = [
            span("▸", theme::GOOD),
            span(scene.engine.place_name(cell), theme::NAME),
            span(format!(" {value}"), theme::PLAIN),
        ];
        text::put(buffer, area, height - 1, &line.into_iter().collect());
        Rect { height: area.height - 1, ..area }
    }

    pub fn cells_on_show(&self) -> impl Iterator<Item = Address> {
        (self.grid.first as u32..).take(self.grid.capacity()).map(Address)
    }
}

/// The character in a cell, if it is part of a labelled string: a length, then that much text.
fn letter(address: Address, scene: &Scene) -> Option<char> {
    const CHECKED: u32 = 4;
    let (_, offset) = scene.program().symbols.label_before(SymbolKind::Data, address)?;
    let (start, read) = (Address(address.0 - offset), |cell| scene.engine.read(Place::Cell(cell)));
    let length = u32::try_from(read(start)?).ok().filter(|&length| (1..=length).contains(&offset))?;
    let is_text = (1..=length.min(CHECKED)).all(|offset| read(start + offset).and_then(character).is_some());
    read(address).and_then(character).filter(|_| is_text)
}

/// The pointers to a cell, or else its label.
fn caption(address: Address, scene: &Scene) -> (String, ratatui::style::Style) {
    let (program, architecture) = (scene.program(), &scene.program().architecture);
    let pointers: Vec<&str> = scene.engine.pointers_to(address).collect();
    let code_label = || {
        program
            .symbols
            .label_at(SymbolKind::Code, address)
            .filter(|_| architecture.code_store == CodeStore::InMemory)
    };
    match program.symbols.label_at(SymbolKind::Data, address).or_else(code_label) {
        _ if !pointers.is_empty() => (pointers.join(" ") + "→", theme::KEY),
        label => (label.unwrap_or_default().to_owned(), theme::NAME),
    }
}

impl Pane for MemoryPane {
    fn title(&self, _: &Scene) -> String {
        if self.follows_writes { "Memory" } else { "Memory (Esc follows writes)" }.into()
    }

    fn draw(&mut self, area: Rect, buffer: &mut Buffer, scene: &Scene, focused: bool) {
        let (program, size) = (scene.program(), scene.program().image.memory_size as usize);
        let (frames, area) = (frame_rows::annotated(scene), self.show_frame(area, buffer, scene));
        let near = self.grid.first..self.grid.first + usize::from(area.height);
        let has_frame = frames.keys().any(|cell| near.contains(&cell.index()));
        let columns =
            if has_frame { 1 } else { usize::from(area.width / if area.height >= TALL { 36 } else { 17 }) };
        let shown = self.grid.place(area, columns, size).map(|index| Address(index as u32));
        let address_text = |address| program.address_text(address).trim_start_matches("0x").to_owned();
        let address_width = shown.clone().map(|address| address_text(address).len()).max().unwrap_or(0);
        let readings = values::fields(
            shown.clone().filter_map(|address| scene.engine.read(Place::Cell(address))),
            program,
            3,
        );
        let spare =
            (usize::from(area.width) / columns.max(1)).saturating_sub(grid::width_of(&readings, 0) + 1);
        let label_width = shown
            .map(|address| caption(address, scene).0.chars().count())
            .max()
            .unwrap_or(0)
            .min(12)
            .min(spare.max(address_width));
        // Where both do not fit, a label stands in for its address.
        let merged = address_width + 1 + label_width > spare;
        let heads = if merged {
            [Field::left(0, 0), Field::left(label_width.max(address_width), 0)]
        } else {
            [Field::right(address_width, 0), Field::left(label_width, 0)]
        };
        let mut fields = [&heads[..], &readings].concat();
        // Characters matter more than hexadecimal here.
        fields.splice(fields.len() - 1.., [Field::left(3, 2)]);
        self.grid.draw(buffer, size, focused, |index, width| {
            let (address, (label, style)) = (Address(index as u32), caption(Address(index as u32), scene));
            if let Some(cell) = frames.get(&address).filter(|_| has_frame) {
                return cell.line(address, width, scene);
            }
            let letter =
                letter(address, scene).filter(|_| label.is_empty() && width < grid::width_of(&fields, 2));
            let label = letter.map_or(label, |letter| format!("'{letter}'"));
            let number = span(address_text(address), theme::FAINT);
            let label = if merged && label.is_empty() { number.clone() } else { span(label, style) };
            let mut spans: Vec<_> =
                [number, label].into_iter().chain(values::spans(Place::Cell(address), scene)).collect();
            spans
                .last_mut()
                .filter(|note| !note.content.starts_with('\''))
                .into_iter()
                .for_each(|note| note.content = "".into());
            let mut line = grid::row(&fields, spans, width);
            if frame_rows::is_dead(address, scene) {
                line.spans
                    .iter_mut()
                    .filter(|span| span.style != theme::KEY)
                    .for_each(|span| span.style = theme::FAINT);
            }
            if let Some(gap) = line.spans.first_mut().filter(|_| scene.facts.next_cell() == Some(address)) {
                *gap = span(gap.content.replacen(' ', "▸", 1), theme::GOOD);
            }
            line
        });
    }

    fn move_by(&mut self, rows: isize, scene: &Scene) {
        self.follows_writes = false;
        self.grid.move_by(rows, scene.program().image.memory_size as usize);
    }

    fn page(&self) -> usize {
        self.grid.capacity()
    }

    fn follow(&mut self, scene: &Scene) {
        let frame = frame_rows::cells(scene.facts.frames.level, scene);
        self.frame = frame.first().copied().zip(frame.last().copied());
        let Some(address) =
            scene.facts.next_cell().or(scene.facts.last_cell).filter(|_| self.follows_writes && !scene.busy)
        else {
            return;
        };
        if address.index().abs_diff(self.grid.selected) > self.grid.capacity() {
            self.grid.first = address.index().saturating_sub(self.grid.capacity() / 2);
        }
        // A stack that grows downwards has its pointer just before the cell last written.
        self.grid.first = self.grid.first.min(address.index().saturating_sub(1));
        self.grid.selected = address.index();
    }

    fn click(&mut self, at: Position, scene: &Scene) -> Option<KeyAction> {
        self.grid.click(at, scene.program().image.memory_size as usize).and(None)
    }

    fn selection(&self, scene: &Scene) -> Selection {
        Selection {
            value: Some(scene.engine.place_name(Place::Cell(Address(self.grid.selected as u32)))),
            ..Selection::default()
        }
    }

    fn hints(&self) -> &'static [(KeyAction, &'static str)] {
        const HINTS: [(KeyAction, &str); 6] = [
            values::HINTS[0],
            values::HINTS[1],
            values::HINTS[2],
            values::HINTS[3],
            values::HINTS[4],
            (KeyAction::GoTo, "go to"),
        ];
        &HINTS
    }
}
