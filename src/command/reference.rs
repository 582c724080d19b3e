//! Help on commands and operations, from their tables.

use super::call::Command;
use super::lookup;
use super::{Call, CommandError, Done, Line, Reply, Tone, describe};
use crate::isa;
use crate::machine::{Address, Architecture, EditError, Instruction, OperationDoc, Program};
use crate::source::literal;
use crate::source::wording::{did_you_mean, first_sentence, quoted, series};

const INSTRUCTIONS_SHOWN: usize = 12;
const MAX_DATA_SHOWN: usize = 64;
const EXPRESSIONS: &str =
    "Expressions have C's operators, registers, labels, @ADDRESS for a cell, signed(x), $t and $depth.";

pub(super) fn help(call: &mut Call) -> Done {
    if call.arguments.len() > 2 && "expressions".starts_with(call.arguments) {
        call.say(EXPRESSIONS);
        call.say(Line::new(Tone::Code, "  print @(list + 2) * 3, signed(@list) < 0, 'a' + 0x10"));
        return Ok(());
    }
    if !call.arguments.is_empty() {
        for name in call.arguments.split_whitespace() {
            let command = lookup::find(call.commands, name)?;
            let aliases =
                (command.names.len() > 1).then(|| format!("  (also {})", series(&command.names[1..], "or")));
            call.say(Line::new(Tone::Strong, command.usage()).faint(aliases.unwrap_or_default()));
            call.say(format!("  {}", command.help));
        }
        return Ok(());
    }
    for (title, commands) in call.commands {
        call.say(Line::new(Tone::Strong, title));
        let row = |command: &Command| {
            Line::new(Tone::Code, format!("  {:<24}", command.names.join(", ")))
                .plain(first_sentence(command.help))
        };
        call.reply.extend(commands.iter().map(row));
    }
    call.say(Line::new(Tone::Faint, EXPRESSIONS));
    call.say(Line::new(Tone::Faint, "`help COMMAND` says more. An empty line repeats the last movement."));
    Ok(())
}

/// The commands as the manual's tables.
#[cfg(test)]
pub fn commands_in_markdown(groups: &super::call::Groups) -> String {
    let row = |command: &Command| {
        let aliases: Vec<String> = command.names[1..].iter().map(|alias| quoted(alias)).collect();
        format!("| `{}` | {} | {} |\n", command.usage().replace('|', "\\|"), aliases.join(", "), command.help)
    };
    let section = |(title, commands): &(&str, &[Command])| {
        format!(
            "### {title}\n\n| Command | Also | What it does |\n|---|---|---|\n{}",
            commands.iter().map(row).collect::<String>()
        )
    };
    groups.iter().map(section).collect::<Vec<_>>().join("\n")
}

pub(super) fn doc(call: &mut Call) -> Done {
    let (engine, architecture) = (call.debugger.engine(), &call.debugger.program().architecture);
    let next = engine.doc_at(engine.visible_address(engine.pc())).map(|doc| doc.name.as_str());
    match Some(call.arguments).filter(|names| !names.is_empty()).or(next) {
        Some(names) => {
            for name in names.split_whitespace() {
                call.reply.extend(operation(architecture, name)?.lines);
            }
        }
        None => call.reply = machine(architecture),
    }
    Ok(())
}

/// The operation and the library routine of this name.
pub fn operation(architecture: &Architecture, name: &str) -> Result<Reply, CommandError> {
    let routine = architecture.library.iter().find(|doc| doc.name.eq_ignore_ascii_case(name));
    let mut reply = Reply::default();
    for OperationDoc { form, encoding, help, .. } in architecture.operation(name).into_iter().chain(routine) {
        reply.extend([Line::new(Tone::Strong, form), format!("  {help}").into()]);
        reply.extend(
            (!encoding.is_empty()).then(|| Line::new(Tone::Faint, format!("  Encoding: {encoding}"))),
        );
    }
    if reply.lines.is_empty() && name.eq_ignore_ascii_case("branch") {
        let jumps = |doc: &&OperationDoc| {
            ["branch", "jump"].iter().any(|word| first_sentence(&doc.help).to_lowercase().contains(word))
        };
        let branches: Vec<OperationDoc> = architecture.operations.iter().filter(jumps).cloned().collect();
        reply.extend(summaries(&branches, width_of(&branches)));
    }
    if reply.lines.is_empty() {
        let hint = did_you_mean(name, architecture.operation_names())
            .unwrap_or_else(|| format!("`stepback doc {}` lists them", architecture.name));
        let feature = format!("operation {}; {hint}", quoted(name));
        return Err(CommandError::Lacks { machine: architecture.title, feature });
    }
    Ok(reply)
}

fn width_of(docs: &[OperationDoc]) -> usize {
    docs.iter().map(|doc| doc.form.len()).max().unwrap_or(0)
}

fn summaries(docs: &[OperationDoc], width: usize) -> impl Iterator<Item = Line> {
    docs.iter().map(move |doc| {
        Line::new(Tone::Code, format!("  {:<width$}  ", doc.form)).plain(first_sentence(&doc.help))
    })
}

pub fn machine(architecture: &Architecture) -> Reply {
    let Architecture { title, about, operations, library, .. } = architecture;
    let width = width_of(operations).max(width_of(library));
    let mut reply = Reply::default();
    reply.extend([Line::new(Tone::Strong, title), (*about).into(), Line::default()]);
    reply.extend(summaries(operations, width));
    if !library.is_empty() {
        reply.extend([Line::default(), Line::new(Tone::Strong, "Library routines")]);
        reply.extend(summaries(library, width));
    }
    reply
}

fn instruction_line(instruction: &Instruction, program: &Program) -> Line {
    let digits = program.architecture.instruction_bits.unwrap_or(0) as usize / 4;
    let words: String = instruction.words.iter().map(|word| format!("{word:0digits$x}  ")).collect();
    Line::new(Tone::Strong, words).and(Tone::Code, &instruction.text).faint(if instruction.words.is_empty() {
        "  (no machine code)"
    } else {
        ""
    })
}

pub(super) fn assemble(call: &mut Call) -> Done {
    let program = call.debugger.program();
    let instructions = match program.backend.assemble(call.required()?, program, call.debugger.engine().pc())
    {
        Err(EditError::Declares) => return show_data(call),
        instructions => instructions?,
    };
    call.reply.extend(instructions.iter().map(|instruction| instruction_line(instruction, program)));
    Ok(())
}

/// The cells that data statements declare, as a program of their own.
fn show_data(call: &mut Call) -> Done {
    let program = isa::load_text(call.debugger.program(), call.arguments).map_err(|_| EditError::Declares)?;
    let cells = (program.image.data.start.0..program.image.data.end.0).take(MAX_DATA_SHOWN).map(Address);
    call.reply.extend(describe::memory(cells, &*program.boot()));
    if call.reply.lines.is_empty() { Err(EditError::Declares.into()) } else { Ok(()) }
}

pub(super) fn show_instructions(call: &mut Call) -> Done {
    let (engine, program) = (call.debugger.engine(), call.debugger.program());
    let (start, before) = match call.arguments {
        "" => (engine.pc(), engine.instructions_before(engine.pc(), INSTRUCTIONS_SHOWN / 3)),
        text => (call.location(text)?.addresses(program)?[0], Vec::new()),
    };
    for (address, instruction) in
        before.into_iter().chain(engine.instructions_from(start)).take(INSTRUCTIONS_SHOWN)
    {
        let line = Line::new(Tone::Good, if address == engine.pc() { "▶ " } else { "  " });
        call.reply.push(
            line.faint(format!("{:>6}  ", program.address_text(address)))
                .then(instruction_line(&instruction, program)),
        );
    }
    Ok(())
}

pub(super) fn decode_words(call: &mut Call) -> Done {
    if call.arguments.is_empty() {
        return show_instructions(call);
    }
    let program = call.debugger.program();
    let bits = program.architecture.instruction_bits.ok_or_else(|| CommandError::Lacks {
        machine: program.architecture.title,
        feature: "machine code".into(),
    })?;
    let word = |text: &str| {
        let number = literal::integer(text)
            .or_else(|| literal::integer(&format!("0x{}", text.trim_start_matches(['x', 'X']))));
        let fitting = number.filter(|number| (0..1 << bits).contains(number));
        fitting
            .map(|number| number as u32)
            .ok_or_else(|| CommandError::argument(text, format!("a {bits}-bit word")))
    };
    let words = call
        .required()?
        .split([' ', ','])
        .filter(|text| !text.is_empty())
        .map(word)
        .collect::<Result<Vec<_>, _>>()?;
    let mut rest = &words[..];
    while let Some(instruction) = program.disassemble(rest) {
        call.reply.push(instruction_line(&instruction, program));
        rest = rest.get(instruction.size() as usize..).unwrap_or_default();
    }
    Ok(())
}
