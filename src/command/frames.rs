//! Commands about calls: `backtrace`, `frame`, `up`, `down` and `calls`.

use super::outline::{FollowUp, Tree};
use super::{Call, CommandError, Done, Line, Tone, describe};
use crate::debugger::{Answer, CallList, CallSummary, CellNote, frame_end, frame_places};
use crate::machine::{Address, Engine, Frame, Place, Program, Time, Value};
use crate::source::wording::{count, grouped};

/// How many frames are listed at each end of a deep call stack.
const FRAMES_AT_EACH_END: usize = 10;
const INPUTS_SHOWN: usize = 4;
/// A cell this near a frame's base is named from it.
const NEAR_BASE: u64 = 32;

/// A place as a call knows it: `FP+3`, `SP-1`.
pub fn name_in_frame(place: Place, frame: &Frame, program: &Program) -> Option<String> {
    let (base, index) = match place {
        Place::Cell(cell) => (program.architecture.familiar_name(program.architecture.frame_base()?), cell.0),
        Place::Slot(slot) => ("top", slot + 1),
        Place::Register(_) => return None,
    };
    Some(format!("{base}{:+}", Value::from(index) - Value::from(frame.base)))
}

/// Such as `fib(FP+3=4) → 3`.
pub fn signature(frame: &Frame, summary: Option<&CallSummary>, program: &Program) -> Line {
    let line = Line::new(Tone::Strong, program.routine_name(frame.target));
    let Some(summary) = summary else { return line };
    let value = |value: Value| {
        program
            .pointed_label(value)
            .map_or_else(|| describe::number(value, program), |label| format!("→{label}"))
    };
    let input = |&(place, given): &(Place, Value)| match place {
        Place::Slot(_) => value(given),
        Place::Cell(cell)
            if u64::from(cell.0.abs_diff(frame.base)) <= NEAR_BASE && program.cell_label(cell).is_none() =>
        {
            format!(
                "{}={}",
                name_in_frame(place, frame, program).unwrap_or_else(|| program.place_name(place, 0)),
                value(given)
            )
        }
        _ => format!("{}={}", program.place_name(place, summary.operand_count), value(given)),
    };
    let mut inputs = summary.inputs.clone();
    // Registers and operands come before the cells that they point at.
    inputs.sort_by_key(|&(place, _)| {
        (matches!(place, Place::Cell(cell) if program.cell_label(cell).is_some()), place)
    });
    let more = (inputs.len() > INPUTS_SHOWN).then(|| "…".to_owned());
    let line = line.plain(format!(
        "({})",
        inputs.iter().take(INPUTS_SHOWN).map(input).chain(more).collect::<Vec<_>>().join(", ")
    ));
    match summary.result {
        Some(result) => line.plain(" → ").and(Tone::Strong, value(result)),
        None => line,
    }
}

/// Such as `3, saved from R1 at line 18`.
pub fn cell_text(value: Value, note: CellNote, frame: &Frame, program: &Program) -> String {
    let (value, line) = (describe::number(value, program), |address| program.describe_code(address));
    match note {
        CellNote::ReturnAddress if frame.site == Frame::OUTSIDE => "return to the test".to_owned(),
        CellNote::ReturnAddress => format!("return to {}", line(frame.return_to)),
        CellNote::Saved { register, by } => format!(
            "{value}, saved from {} at {}",
            program.place_name(Place::Register(register), 0),
            line(by)
        ),
        CellNote::Passed { by } => format!("{value}, passed from {}", line(by)),
        CellNote::Written { by } => format!("{value}, from {}", line(by)),
        CellNote::Edited => format!("{value}, set from outside"),
        CellNote::Unwritten => "not written yet".to_owned(),
    }
}

/// The calls that a backtrace lists: all, or both ends of a deep stack.
fn listed_levels(engine: &dyn Engine) -> Vec<usize> {
    let known = engine.core().calls.frames().len();
    if known <= 2 * FRAMES_AT_EACH_END + 1 {
        return (0..known).collect();
    }
    // Where the outermost calls have been forgotten, the oldest that are known would pass for them.
    let outer = if known == engine.depth() { FRAMES_AT_EACH_END } else { 0 };
    (0..FRAMES_AT_EACH_END).chain(known - outer..known).collect()
}

fn call_row(level: usize, frame: &Frame, summary: Option<&CallSummary>, engine: &dyn Engine) -> Line {
    Line::new(Tone::Faint, format!("#{level} "))
        .then(signature(frame, summary, engine.program()))
        .plain(format!(", called from {}", describe::call_site(frame, engine)))
}

/// The active calls, innermost first, with the summaries of as many as have one.
pub fn call_stack(engine: &dyn Engine, summaries: &[CallSummary]) -> Vec<Line> {
    let (frames, levels) = (engine.core().calls.frames(), listed_levels(engine));
    let row = |(index, &level): (usize, &usize)| {
        call_row(level, &frames[frames.len() - 1 - level], summaries.get(index), engine)
    };
    let mut rows: Vec<Line> = levels.iter().enumerate().map(row).collect();
    if levels.len() < frames.len() {
        rows.insert(
            FRAMES_AT_EACH_END,
            Line::new(Tone::Faint, format!("... {} more", grouped(engine.depth() - levels.len()))),
        );
    }
    rows
}

/// The active call at a level, with the depth that it made.
fn frame_at(call: &Call, level: usize) -> Option<(Frame, usize)> {
    let calls = &call.debugger.engine().core().calls;
    calls.at_level(level).map(|&frame| (frame, calls.depth() - level))
}

pub fn backtrace(call: &mut Call) -> Done {
    let (engine, levels) = (call.debugger.engine(), listed_levels(call.debugger.engine()));
    if engine.depth() == 0 {
        call.say("No call is active.");
        return Ok(());
    }
    let frames: Vec<_> = levels.iter().filter_map(|&level| frame_at(call, level)).collect();
    // Without its inputs, a call is still worth listing.
    let summaries: Vec<_> = call.debugger.inquire(call.supervisor, |inquiry| {
        frames.iter().map_while(|(frame, depth)| inquiry.call_summary(frame, *depth, None).ok()).collect()
    });
    call.reply.extend(call_stack(call.debugger.engine(), &summaries));
    Ok(())
}

pub fn frame(call: &mut Call) -> Done {
    let level = call.count(call.arguments, *call.frame_level as u64)?;
    select(call, usize::try_from(level).ok())
}

pub fn up(call: &mut Call) -> Done {
    select(call, call.frame_level.checked_add(call.count(call.arguments, 1)? as usize))
}

pub fn down(call: &mut Call) -> Done {
    select(call, call.frame_level.checked_sub(call.count(call.arguments, 1)? as usize))
}

fn select(call: &mut Call, level: Option<usize>) -> Done {
    let known = call.debugger.engine().core().calls.frames().len();
    let outermost = known.checked_sub(1).ok_or(CommandError::NotInACall)?;
    *call.frame_level =
        level.filter(|&level| level < known).ok_or(CommandError::NoSuchFrame { outermost })?;
    show_frame(call)
}

pub fn show_frame(call: &mut Call) -> Done {
    let level = *call.frame_level;
    let (frame, depth) = frame_at(call, level).ok_or(CommandError::NotInACall)?;
    let places = frame_places(call.debugger.engine(), level);
    let (summary, notes) = call.debugger.inquire(call.supervisor, |inquiry| {
        let notes =
            places.iter().map(|&place| inquiry.cell_note(&frame, place)).collect::<Answer<Vec<_>>>()?;
        Answer::Ok((inquiry.call_summary(&frame, depth, None)?, notes))
    })?;
    let (engine, program) = (call.debugger.engine(), call.debugger.program());
    call.reply.push(call_row(level, &frame, Some(&summary), engine));
    for (&place, (note, _)) in places.iter().zip(notes) {
        let name = name_in_frame(place, &frame, program).unwrap_or_default();
        let text = cell_text(engine.read(place).unwrap_or_default(), note, &frame, program);
        call.reply.push(Line::new(Tone::Strong, format!("  {name:<5} ")).plain(text));
    }
    call.reply.extend(places.is_empty().then(|| Line::new(Tone::Faint, why_no_cells(engine, &frame, level))));
    Ok(())
}

fn why_no_cells(engine: &dyn Engine, frame: &Frame, level: usize) -> String {
    let architecture = &engine.program().architecture;
    let moved = frame_end(engine, level).map_or(0, |end| end - Value::from(frame.base));
    match architecture.stack_pointer {
        None if !architecture.has_operand_stack => {
            "  The program uses no stack pointer that stepback knows, so no cells are shown.".into()
        }
        Some(pointer) if moved != 0 => format!(
            "  {} has moved by {moved:+} in this call, which is the wrong way or too far for a frame.",
            architecture.familiar_name(pointer)
        ),
        _ => "  It has put nothing on the stack.".into(),
    }
}

pub fn calls(call: &mut Call) -> Done {
    let program = call.debugger.program().clone();
    let location = (!call.arguments.is_empty()).then(|| call.location(call.arguments)).transpose()?;
    let routine =
        location.map(|location| location.addresses(&program)).transpose()?.map(|addresses| addresses[0]);
    let list = call
        .debugger
        .inquire(call.supervisor, |inquiry| inquiry.call_tree(Time::START..inquiry.now(), routine))?;
    if list.calls.is_empty() {
        call.say("No such call has been made so far.");
    }
    call.reply.extend(call_rows(list, routine, &program).into_iter().flat_map(Tree::into_lines));
    Ok(())
}

pub fn call_rows(list: CallList, routine: Option<Address>, program: &Program) -> Vec<Tree> {
    let rows = list.calls.into_iter().map(|node| {
        let line = signature(&node.frame, Some(&node.summary), program).plain("  ").at(node.frame.entered);
        let line = line
            .faint(node.summary.returned.map_or(", not returned".to_owned(), |time| format!(" to {time}")));
        Tree::new(line, call_rows(node.inner, None, program))
    });
    let rest = list.rest.map(|(times, calls)| {
        Tree::asking(Line::new(Tone::Faint, count(calls, "more call")), FollowUp::Calls { times, routine })
    });
    rows.chain(rest).collect()
}
