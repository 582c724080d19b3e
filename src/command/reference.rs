//! Help on commands and operations, from their tables.

use super::call::Command;
use super::lookup;
use super::{Call, CommandError, Done, Line, Reply, Tone};
use crate::machine::{Architecture, Instruction, OperationDoc, Program};
use crate::source::literal;
use crate::source::wording::{did_you_mean, first_sentence, quoted, series};

const EXPRESSIONS: &str =
    "Expressions have C's operators, registers, labels, @ADDRESS for a cell, signed(x), $t and $depth.";

pub(super) fn help(call: &mut Call) -> Done {
    if call.arguments.len() > 2 && "expressions".starts_with(call.arguments) {
        call.say(EXPRESSIONS);
        call.say(Line::new(Tone::Code, "  print @(list + 2) * 3, signed(@list) < 0, 'a' + 0x10"));
        return Ok(());
    }
    if !call.arguments.is_empty() {
        let command = lookup::find(call.commands, call.arguments)?;
        let aliases =
            (command.names.len() > 1).then(|| format!("  (also {})", series(&command.names[1..], "or")));
        call.say(Line::new(Tone::Strong, command.usage()).faint(aliases.unwrap_or_default()));
        call.say(format!("  {}", command.help));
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
    call.reply = match Some(call.arguments).filter(|name| !name.is_empty()).or(next) {
        Some(name) => operation(architecture, name)?,
        None => machine(architecture),
    };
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
    if reply.lines.is_empty() {
        let hint = did_you_mean(name, architecture.operation_names())
            .unwrap_or_else(|| format!("`stepback doc {}` lists them", architecture.name));
        let feature = format!("operation {}; {hint}", quoted(name));
        return Err(CommandError::Lacks { machine: architecture.title, feature });
    }
    Ok(reply)
}

pub fn machine(architecture: &Architecture) -> Reply {
    let Architecture { title, about, operations, library, .. } = architecture;
    let width = operations.iter().chain(library).map(|doc| doc.form.len()).max().unwrap_or(0);
    let row = |doc: &OperationDoc| {
        Line::new(Tone::Code, format!("  {:<width$}  ", doc.form)).plain(first_sentence(&doc.help))
    };
    let mut reply = Reply::default();
    reply.extend([Line::new(Tone::Strong, title), (*about).into(), Line::default()]);
    reply.extend(operations.iter().map(row));
    if !library.is_empty() {
        reply.extend([Line::default(), Line::new(Tone::Strong, "Library routines")]);
        reply.extend(library.iter().map(row));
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
    let instructions = program.backend.assemble(call.required()?, program, call.debugger.engine().pc())?;
    call.reply.extend(instructions.iter().map(|instruction| instruction_line(instruction, program)));
    Ok(())
}

pub(super) fn disassemble(call: &mut Call) -> Done {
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
