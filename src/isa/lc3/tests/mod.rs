mod bugs;
mod differential;
mod formats;
mod running;
mod syntax;

use std::path::Path;
use std::sync::Arc;

use super::ISA;
use crate::isa::{self, Form, LoadError, Request};
use crate::machine::{Options, Program};
use crate::source::Archive;
use crate::testing::Dice;

pub fn random_program(dice: &mut Dice) -> String {
    program_with(dice, "IN|STI R1, KBSR|LD R4, ENABLE\nSTI R4, KBSR|.FILL xD000|LDI R2, PSR|STI R3, LOW")
}

/// `extras` are more statements to choose from, split by `|`.
fn program_with(dice: &mut Dice, extras: &str) -> String {
    let operation = |dice: &mut Dice| {
        let [d, a, b] = [(); 3].map(|()| dice.one_of("R0 R1 R2 R3"));
        let (cell, number) = (dice.one_of("first second third"), dice.below(32) as i32 - 16);
        match dice.below(20) {
            0..=2 => format!("{} {d}, {a}, #{number}", dice.one_of("ADD ADD AND")),
            3 | 4 => format!("{} {d}, {a}, {b}", dice.one_of("ADD ADD AND")),
            5 => format!("NOT {d}, {a}"),
            6..=8 => format!("{} {d}, {cell}", dice.one_of("LD LEA ST ST")),
            9 => format!("{} {d}, POINTER", dice.one_of("LDI STI")),
            10 => format!("LEA R4, first\n{} {d}, R4, #{}", dice.one_of("LDR STR"), dice.below(3)),
            11..=13 => format!("BR{} {}", dice.one_of("n z p nz np zp nzp"), dice.one_of("one two two")),
            14 => dice.pick(&["JSR leaf", "JSR outer", "LEA R4, leaf\nJSRR R4", "TRAP x30"]).to_owned(),
            15 => dice.pick(&["JSR outer", "LEA R4, two\nJMP R4"]).to_owned(),
            16 => dice.pick(&["GETC", "LEA R0, TEXT\nPUTS", "LD R0, TEXT\nOUT"]).to_owned(),
            17 => dice.pick(&["LDI R1, KBSR", "LD R4, TEXT\nSTI R4, DDR"]).to_owned(),
            _ => dice.pick(&extras.split('|').collect::<Vec<_>>()).to_owned(),
        }
    };
    let body = dice.lines(12, &["one"], operation);
    format!(
        ".ORIG x3000\nLD R6, STACK\nAND R5, R5, #0\nADD R5, R5, #4\nagain\n{body}two ADD R5, R5, #-1\nBRp again\nHALT\n\
        leaf ADD R2, R2, R1\nRET\n\
        outer ADD R6, R6, #-1\nSTR R7, R6, #0\nJSR leaf\nLDR R7, R6, #0\nADD R6, R6, #1\nRET\n\
        key LDI R3, KBDR\nservice ADD R1, R1, #3\nRTI\n\
        first .FILL #5\nsecond .FILL #-1\nthird .BLKW 2\nPOINTER .FILL second\nSTACK .FILL xF000\n\
        ENABLE .FILL x4000\nKBSR .FILL xFE00\nKBDR .FILL xFE02\nDDR .FILL xFE06\nPSR .FILL xFFFC\nLOW .FILL x0300\n\
        TEXT .STRINGZ \"hi\"\n.END\n\
        .ORIG x0030\n.FILL service\n.END\n.ORIG x0101\n.FILL leaf\n.END\n.ORIG x0180\n.FILL key\n.END\n"
    )
}

/// Loads the first of these files, with the others beside it.
fn load_files(files: &[(&str, &[u8])], options: &Options) -> Result<Arc<Program>, LoadError> {
    let archive = Archive(files.iter().map(|&(name, bytes)| (name.into(), bytes.into())).collect());
    let (path, bytes) = (Path::new(files[0].0), files[0].1.into());
    isa::load(Request { path, bytes, isa: Some(&ISA), form: Form::Source, options, files: &archive })
}

fn edition(number: u32) -> Options {
    Options { flags: [("edition".to_owned(), vec![number.to_string()])].into(), ..Options::default() }
}

/// Every address and word that a program loads.
fn cells(program: &Program) -> Vec<(u16, u16)> {
    let cells = program.image.segments.iter().flat_map(|segment| segment.iter());
    let mut cells: Vec<_> = cells.map(|(address, word)| (address.0 as u16, word as u16)).collect();
    cells.sort();
    cells
}
