//! Commands that show values.

use super::{Call, CommandError, Done, Line, Tone, describe, stops};
use crate::expr::Expr;
use crate::machine::{Address, Program, SymbolKind, Value};

const DEFAULT_CELLS: u64 = 8;
const MAX_CELLS: u64 = 1 << 16;

pub fn print(call: &mut Call) -> Done {
    let text = call.required()?;
    let (formats, mut rest) = match text.strip_prefix([':', '/']) {
        Some(formatted) => formatted.split_once(char::is_whitespace).ok_or_else(|| call.misuse())?,
        None => ("", text),
    };
    let (engine, program) = (call.debugger.engine(), call.debugger.program());
    loop {
        let (expr, after) = Expr::parse_start(rest, program)?;
        let more = after.strip_prefix(',');
        // Parsed whole, it gives the error that points at what is left over.
        let expr = if more.is_some() { expr } else { call.expression(rest)? };
        let datum = expr.datum(engine)?;
        let reading = |letter| {
            let items = datum
                .items()
                .iter()
                .map(|&item| format(letter, item, program))
                .collect::<Result<Vec<_>, _>>()?
                .join(", ");
            Ok(if expr.is_sequence() { format!("[{items}]") } else { items })
        };
        let readings = formats.chars().map(reading).collect::<Result<Vec<_>, CommandError>>()?;
        let text = if readings.is_empty() {
            describe::value_of(&expr, &datum, program)
        } else {
            readings.join(" = ")
        };
        call.reply.push(Line::new(Tone::Strong, expr.text()).plain(format!(" = {text}")));
        let label = program
            .symbols
            .find(expr.text(), program.architecture.notation)
            .filter(|label| label.kind == SymbolKind::Code);
        if let Some(operation) = label
            .and_then(|label| engine.operation_at(Address(label.value as u32)))
            .filter(|_| formats.is_empty())
        {
            let place = Line::new(Tone::Faint, format!("  {}: ", program.describe_code(operation.address)));
            call.reply.push(place.and(Tone::Code, program.text_of(operation)));
        }
        let Some(more) = more else { return Ok(()) };
        rest = more;
    }
}

fn format(letter: char, value: Value, program: &Program) -> Result<String, CommandError> {
    let word = program.architecture.word;
    let fits = word.range().contains(&value);
    let unsigned = if fits { word.as_unsigned(value) } else { value.cast_unsigned() };
    Ok(match letter {
        'd' if fits => unsigned.to_string(),
        's' if fits => word.as_signed(value).to_string(),
        'd' | 's' => value.to_string(),
        'x' if fits => describe::hex(value, program),
        'x' => format!("{unsigned:#x}"),
        'o' => format!("{unsigned:#o}"),
        'b' => format!("0b{unsigned:0width$b}", width = if word.bits > 32 { 8 } else { word.bits as usize }),
        'c' => u32::try_from(unsigned)
            .ok()
            .and_then(char::from_u32)
            .map_or("not a character".into(), |character| format!("{character:?}")),
        'f' => format!("{:?}", f32::from_bits(unsigned as u32)),
        'l' => {
            let address = u32::try_from(unsigned).ok().map(Address);
            let label = address
                .and_then(|address| program.symbols.label_at(SymbolKind::Code, address))
                .map(|label| format!(" ({label})"));
            let position = address.and_then(|address| program.position(address));
            let line = position.map_or("no source line".into(), |position| {
                format!("{}:{}", program.sources[position.file].name, position.line)
            });
            line + &label.unwrap_or_default()
        }
        _ => {
            return Err(CommandError::unknown(
                "format",
                &letter.to_string(),
                "; the formats are d, s, x, o, b, c, l and f",
            ));
        }
    })
}

pub fn examine(call: &mut Call) -> Done {
    let (engine, program) = (call.debugger.engine(), call.debugger.program());
    let (expr, rest) = Expr::parse_start(call.required()?, program)?;
    let rest = rest.trim_start_matches(',');
    let cells =
        if rest.is_empty() { DEFAULT_CELLS as Value } else { call.expression(rest)?.value(engine)? };
    if !(1..=MAX_CELLS as Value).contains(&cells) {
        return Err(CommandError::OutOfRange { what: "the count", most: MAX_CELLS });
    }
    let (start, size) = (expr.value(engine)?, program.image.memory_size);
    let start = u32::try_from(start).ok().filter(|&start| start < size);
    let start = start.ok_or_else(|| {
        CommandError::argument(expr.text(), format!("an address: they go from 0 to {}", size - 1))
    })?;
    call.reply.extend(describe::memory((start..size).take(cells as usize).map(Address), engine));
    Ok(())
}

pub fn display(call: &mut Call) -> Done {
    let shown = match call.arguments {
        "" => call.debugger.setup().displays.iter().map(|display| (**display).clone()).collect(),
        text => {
            let expr = call.expression(text)?;
            vec![call.debugger.setup_mut().add_display(expr)]
        }
    };
    if shown.is_empty() {
        call.say("Nothing is displayed.");
    }
    call.reply.extend(shown.iter().map(|display| describe::display(display, call.debugger.engine())));
    Ok(())
}

pub fn undisplay(call: &mut Call) -> Done {
    let numbers = stops::numbers(call, "display", |number| {
        call.debugger.setup().displays.iter().any(|display| display.number == number)
    })?;
    call.debugger.setup_mut().remove_displays(&numbers);
    call.reply.extend(numbers.iter().map(|number| format!("Removed display {number}.").into()));
    Ok(())
}
