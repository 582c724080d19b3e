//! The source, or disassembly where there is none.

use std::collections::HashMap;
use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position as Point, Rect};

use super::code::{MAX_OPERATIONS_A_LINE, Row};
use super::{Pane, Selection, explanation};
use crate::command::CommandError;
use crate::debugger::{Location, LocationError};
use crate::machine::{Address, Instruction, SymbolKind};
use crate::source::{FileId, Position};
use crate::tui::keys::KeyAction;
use crate::tui::scene::Scene;
use crate::tui::{highlight, text, theme};

/// How many rows stay visible beyond the cursor.
const MARGIN: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Cursor {
    Line(Position),
    Instruction(Address),
}

/// A window onto the code, with a cursor.
#[derive(Default)]
pub struct SourcePane {
    cursor: Option<Cursor>,
    /// What the rows held when they were last drawn.
    rows: Vec<Cursor>,
    area: Rect,
    gutter_width: usize,
    wants_disassembly: bool,
    /// Whether the user has moved the cursor since the program last did.
    is_picked: bool,
    /// A row that was clicked stays under the mouse.
    clicked: Option<Cursor>,
    scrolled: usize,
    /// What was searched for, in lower case.
    pub marked: String,
    comments: HashMap<FileId, Vec<Range<usize>>>,
}

impl SourcePane {
    /// Puts the cursor on an instruction's line, or on the instruction if it has none.
    pub fn show(&mut self, address: Address, scene: &Scene) {
        let (program, operation) = (scene.program(), scene.engine.operation_at(address));
        let ran_off =
            scene.engine.core().halted && program.listing.at(address).is_none() && program.has_source();
        let last_line = || Position { file: FileId::MAIN, line: program.sources[FileId::MAIN].line_count() };
        let line = operation
            .map(|operation| program.sources.position(operation.span))
            .or_else(|| ran_off.then(last_line));
        self.cursor =
            Some(line.filter(|_| !self.wants_disassembly).map_or(Cursor::Instruction(address), Cursor::Line));
    }

    pub fn show_line(&mut self, line: usize, scene: &Scene) -> Result<(), CommandError> {
        let file = self.file(scene)?;
        self.is_picked = true;
        self.cursor = Some(Cursor::Line(Position {
            file,
            line: line.clamp(1, scene.program().sources[file].line_count()),
        }));
        Ok(())
    }

    pub fn shown_file(&self) -> Option<FileId> {
        if let Some(Cursor::Line(position)) = self.cursor { Some(position.file) } else { None }
    }

    fn file(&self, scene: &Scene) -> Result<FileId, CommandError> {
        match self.cursor {
            Some(Cursor::Line(position)) => Ok(position.file),
            _ if scene.program().has_source() => Ok(FileId::MAIN),
            _ => Err(LocationError::NoSource.into()),
        }
    }

    pub fn toggle_disassembly(&mut self, scene: &Scene) {
        self.wants_disassembly = !self.wants_disassembly;
        self.follow(scene);
    }

    /// Goes to the next line that holds a text, in any letter case, going round through every file.
    pub fn search(&mut self, wanted: &str, scene: &Scene) -> Result<(), CommandError> {
        let (sources, file, wanted) = (&scene.program().sources, self.file(scene)?, wanted.to_lowercase());
        let from = if let Some(Cursor::Line(position)) = self.cursor {
            position
        } else {
            Position { file, line: 0 }
        };
        let lines = || {
            sources
                .iter()
                .flat_map(|(file, source)| (1..=source.line_count()).map(move |line| Position { file, line }))
        };
        let mut in_turn = lines().filter(|&line| line > from).chain(lines().take_while(|&line| line <= from));
        let found = in_turn.find(|at| sources[at.file].line(at.line).to_lowercase().contains(&wanted));
        self.cursor =
            Some(Cursor::Line(found.ok_or_else(|| CommandError::argument(&wanted, "in the source"))?));
        (self.marked, self.is_picked) = (wanted, true);
        Ok(())
    }

    pub fn scroll_sideways(&mut self, steps: isize) {
        const COLUMNS: isize = 8;
        self.scrolled = self.scrolled.saturating_add_signed(steps * COLUMNS);
    }

    fn mark_matches(&self, buffer: &mut Buffer) {
        let length = self.marked.chars().count() as u16;
        for at in self
            .area
            .positions()
            .filter(|at| usize::from(at.x - self.area.x) >= self.gutter_width && length > 0)
        {
            let cells = Rect::new(at.x, at.y, length, 1).intersection(self.area);
            if cells
                .positions()
                .filter_map(|at| buffer.cell(at))
                .map(|cell| cell.symbol().to_lowercase())
                .collect::<String>()
                == self.marked
            {
                buffer.set_style(cells, theme::MATCH);
            }
        }
    }

    /// The row for the cursor: where it was if that is still in view, and else near the middle.
    fn cursor_row(&self, cursor: Cursor, height: usize) -> usize {
        let margin = if self.clicked == Some(cursor) { 0 } else { MARGIN.min(height.saturating_sub(1) / 2) };
        let row = match (cursor, self.rows.first()) {
            (Cursor::Line(at), Some(Cursor::Line(top)))
                if at.file == top.file && at.line + 2 >= top.line && at.line <= top.line + height + 1 =>
            {
                Some(at.line.saturating_sub(top.line))
            }
            // A program opens on its first lines, which often say what it is for.
            (Cursor::Line(at), None) if at.line + margin <= height => Some(at.line - 1),
            _ => self.rows.iter().position(|&row| row == cursor),
        };
        row.unwrap_or(height / 2).clamp(margin, height.saturating_sub(margin + 1).max(margin))
    }

    fn draw_lines(&mut self, at: Position, buffer: &mut Buffer, scene: &Scene) {
        let (program, height) = (scene.program(), usize::from(self.area.height));
        let file = &program.sources[at.file];
        let top = at
            .line
            .saturating_sub(self.cursor_row(Cursor::Line(at), height))
            .min((file.line_count() + 1).saturating_sub(height))
            .max(1);
        let comments = self
            .comments
            .entry(at.file)
            .or_insert_with(|| highlight::block_comments(&file.text, &program.architecture));
        let next = scene
            .engine
            .operation_at(scene.next())
            .map(|operation| operation.span)
            .filter(|span| span.file == at.file);
        self.rows.clear();
        for line in (top..=file.line_count()).take(height) {
            let (position, bytes) = (Position { line, ..at }, file.line_bytes(line));
            let operations = program.operations_on(position).take(MAX_OPERATIONS_A_LINE);
            let next = next.map(|span| span.bytes()).filter(|next| bytes.contains(&next.start));
            let row = Row {
                number: format!("{line:>width$}", width = file.line_count().to_string().len()),
                addresses: operations
                    .map(|operation| operation.address..operation.address + operation.size)
                    .collect(),
                selected: line == at.line && next.is_none(),
                text: &file.text,
                bytes,
                comments,
                next,
                scrolled: self.scrolled,
            };
            text::put(buffer, self.area, self.rows.len(), &row.line(self.area.width.into(), scene));
            self.gutter_width = row.gutter_width();
            self.rows.push(Cursor::Line(position));
        }
    }

    fn draw_instructions(&mut self, at: Address, buffer: &mut Buffer, scene: &Scene) {
        let (engine, program, height) = (scene.engine, scene.program(), usize::from(self.area.height));
        let before = engine.instructions_before(at, self.cursor_row(Cursor::Instruction(at), height));
        let shown: Vec<(Address, Instruction)> =
            before.into_iter().chain(engine.instructions_from(at)).take(height).collect();
        let width = shown.last().map_or(0, |(address, _)| program.address_text(*address).len());
        self.rows = shown.iter().map(|(address, _)| Cursor::Instruction(*address)).collect();
        for (index, (address, instruction)) in shown.into_iter().enumerate() {
            let label = program
                .symbols
                .label_at(SymbolKind::Code, address)
                .map(|label| format!("  {} {label}", program.architecture.line_comment));
            let text = format!("{}{}", instruction.text, label.unwrap_or_default());
            let next = (address == engine.pc()).then_some(0..instruction.text.len());
            let row = Row {
                number: format!("{:>width$}", program.address_text(address)),
                addresses: std::iter::once(address..address + instruction.size()).collect(),
                selected: address == at && next.is_none(),
                text: &text,
                bytes: 0..text.len(),
                comments: &[],
                next,
                scrolled: self.scrolled,
            };
            text::put(buffer, self.area, index, &row.line(self.area.width.into(), scene));
            self.gutter_width = row.gutter_width();
        }
    }
}

impl Pane for SourcePane {
    fn title(&self, scene: &Scene) -> String {
        let name = |path: &str| path.rsplit(['/', '\\']).next().unwrap_or(path).to_owned();
        match self.cursor {
            Some(Cursor::Line(position)) => name(&scene.program().sources[position.file].name),
            _ => format!("{} (disassembly)", name(&scene.program().recipe.main.to_string_lossy())),
        }
    }

    fn draw(&mut self, area: Rect, buffer: &mut Buffer, scene: &Scene, _: bool) {
        let notes = explanation::notes(scene, area.width, (usize::from(area.height) / 5).min(3));
        let gap = u16::from(area.height > 20);
        self.area = Rect { height: area.height.saturating_sub(notes.len() as u16 + gap), ..area };
        match self.cursor {
            Some(Cursor::Line(at)) => self.draw_lines(at, buffer, scene),
            Some(Cursor::Instruction(at)) => self.draw_instructions(at, buffer, scene),
            None => {}
        }
        self.mark_matches(buffer);
        notes
            .iter()
            .zip(usize::from(self.area.height + gap)..)
            .for_each(|(note, row)| text::put(buffer, area, row, note));
    }

    fn move_by(&mut self, rows: isize, scene: &Scene) {
        match self.cursor {
            Some(Cursor::Line(at)) => drop(self.show_line(at.line.saturating_add_signed(rows), scene)),
            Some(Cursor::Instruction(at)) => {
                let earlier = || scene.engine.instructions_before(at, rows.unsigned_abs()).into_iter().next();
                let reached = if rows < 0 {
                    earlier()
                } else {
                    scene.engine.instructions_from(at).take(rows.unsigned_abs() + 1).last()
                };
                self.cursor = Some(Cursor::Instruction(reached.map_or(at, |(address, _)| address)));
            }
            None => {}
        }
    }

    fn page(&self) -> usize {
        self.area.height.into()
    }

    fn follow(&mut self, scene: &Scene) {
        (self.is_picked, self.clicked) = (false, None);
        self.show(if self.wants_disassembly { scene.engine.pc() } else { scene.next() }, scene);
    }

    fn click(&mut self, at: Point, _: &Scene) -> Option<KeyAction> {
        self.cursor = Some(*self.rows.get(usize::from(at.y.checked_sub(self.area.y)?))?);
        (self.is_picked, self.clicked) = (true, self.cursor);
        (usize::from(at.x.saturating_sub(self.area.x)) < self.gutter_width).then_some(KeyAction::Breakpoint)
    }

    fn selection(&self, scene: &Scene) -> Selection {
        let code = self.cursor.map(|cursor| match cursor {
            Cursor::Line(position) => Location::of(position, scene.program()),
            Cursor::Instruction(address) => Location::Address(address),
        });
        Selection { code, is_picked: self.is_picked, ..Selection::default() }
    }

    fn hints(&self) -> &'static [(KeyAction, &'static str)] {
        &[
            (KeyAction::Command("continue"), "continue"),
            (KeyAction::Why, "why"),
            (KeyAction::Breakpoint, "break"),
            (KeyAction::Command("next"), "next"),
            (KeyAction::Command("undo"), "undo"),
            (KeyAction::Watch, "watch"),
            (KeyAction::Play, "play"),
            (KeyAction::Evaluate, "evaluate"),
        ]
    }
}
