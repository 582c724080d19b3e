//! Raw views: code by its own addresses, and data as bytes.

use serde::Deserialize;
use serde_json::{Value, json};

use super::adapter::Adapter;
use super::error::{Handled, RequestError};
use super::protocol::{self, Request};
use crate::machine::{Address, Engine, Instruction, Place, Program, SymbolKind};

const MAX_INSTRUCTIONS: usize = 1 << 16;
/// The editor asks again for the rest.
const MAX_BYTES: u64 = 1 << 20;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Instructions {
    memory_reference: String,
    offset: Option<i64>,
    instruction_offset: Option<i64>,
    instruction_count: usize,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Bytes {
    memory_reference: String,
    offset: Option<i64>,
    count: u64,
}

fn cell_bytes(program: &Program) -> i64 {
    program.architecture.word.bits.div_ceil(8).into()
}

pub fn reference(cell: Address, program: &Program) -> String {
    format!("{:#x}", i64::from(cell.0) * cell_bytes(program))
}

fn instruction_at(address: i64, engine: &dyn Engine) -> Option<Instruction> {
    engine.instruction_at(Address(address.try_into().ok()?))
}

/// The addresses of the rows from `skip` rows after `base` on. Where there is no code, each address has a row.
fn row_addresses(base: i64, skip: i64, engine: &dyn Engine) -> impl Iterator<Item = i64> {
    let wanted = skip.min(0).unsigned_abs() as usize;
    let mut known =
        u32::try_from(base).map_or(Vec::new(), |end| engine.instructions_before(Address(end), wanted));
    if known.last().is_some_and(|(address, last)| i64::from(address.0 + last.size()) < base) {
        known.clear();
    }
    let known: Vec<i64> = known.into_iter().map(|(address, _)| address.0.into()).collect();
    let first = known.first().copied().unwrap_or(base);
    let next = move |&address: &i64| {
        Some(address + i64::from(instruction_at(address, engine).map_or(1, |it| it.size())))
    };
    let onwards = std::iter::successors(Some(base), next).skip(skip.max(0) as usize);
    (first - (wanted - known.len()) as i64..first).chain(known).chain(onwards)
}

impl Adapter {
    pub fn disassemble(&mut self, request: &Request) -> Handled {
        let Instructions { memory_reference, offset, instruction_offset, instruction_count } =
            request.arguments()?;
        let skip = instruction_offset.unwrap_or(0);
        if instruction_count > MAX_INSTRUCTIONS || skip.unsigned_abs() > MAX_INSTRUCTIONS as u64 {
            return Err(RequestError::TooManyInstructions(MAX_INSTRUCTIONS));
        }
        let addresses =
            row_addresses(protocol::resolve_reference(&memory_reference, offset)?, skip, self.engine());
        let rows: Vec<Value> =
            addresses.take(instruction_count).map(|address| self.code_row(address)).collect();
        self.client.answer(json!({ "instructions": rows }))
    }

    fn code_row(&self, at: i64) -> Value {
        let (engine, program) = (self.engine(), self.session.debugger.program());
        let Some(instruction) = instruction_at(at, engine) else {
            // VS Code leaves out rows at -1.
            let address = if at < 0 { "-1".to_owned() } else { format!("{at:#x}") };
            return json!({ "address": address, "instruction": "", "presentationHint": "invalid" });
        };
        let (address, digits) =
            (Address(at as u32), program.architecture.instruction_bits.unwrap_or(0) as usize / 4);
        let words: Vec<String> = instruction.words.iter().map(|word| format!("{word:0digits$x}")).collect();
        let spot =
            engine.operation_at(address).and_then(|_| self.documents.spot(address, &self.client.conventions));
        json!({
            "address": protocol::code_reference(address),
            "instruction": instruction.text,
            "instructionBytes": (!words.is_empty()).then(|| words.join(" ")),
            "symbol": program.symbols.label_at(SymbolKind::Code, address),
            "line": spot.as_ref().map(|spot| spot.line),
            "location": spot.map(|spot| spot.source),
        })
    }

    pub fn read_memory(&mut self, request: &Request) -> Handled {
        let Bytes { memory_reference, offset, count } = request.arguments()?;
        let (start, width) =
            (protocol::resolve_reference(&memory_reference, offset)?, cell_bytes(self.engine().program()));
        let byte = |at: i64| {
            let cell = self.engine().read(Place::Cell(Address(at.div_euclid(width).try_into().ok()?)))?;
            Some((cell >> (8 * (at % width))) as u8)
        };
        let asked = count.min(MAX_BYTES);
        let bytes: Vec<u8> = (start..).take(asked as usize).map_while(byte).collect();
        // Before address 0, the editor is to skip to where memory begins.
        let unreadable = if start < 0 { asked.min(start.unsigned_abs()) } else { asked - bytes.len() as u64 };
        let address = if start < 0 { start.to_string() } else { format!("{start:#x}") };
        self.client
            .answer(json!({ "address": address, "data": base64(&bytes), "unreadableBytes": unreadable }))
    }
}

fn base64(bytes: &[u8]) -> String {
    const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let group = |chunk: &[u8]| {
        let bits =
            (0..3).fold(0, |bits, index| bits << 8 | usize::from(chunk.get(index).copied().unwrap_or(0)));
        [0, 1, 2, 3].map(|index| {
            if index <= chunk.len() { char::from(DIGITS[bits >> (18 - 6 * index) & 63]) } else { '=' }
        })
    };
    bytes.chunks(3).flat_map(group).collect()
}
