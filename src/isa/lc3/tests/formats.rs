//! Machine code: its files, and the way back to source.

use super::super::ISA;
use super::super::code_file::FORMAT;
use super::super::encoding::decode;
use super::super::object::{self, ObjectError};
use super::{cells, load_files, random_program};
use crate::machine::{Options, Program};
use crate::testing::{check, load};

fn file(program: &Program, extension: &str) -> Vec<u8> {
    (FORMAT.files)(program).into_iter().find(|file| file.extension == extension).unwrap().bytes
}

fn disassembly(files: &[(&str, &[u8])]) -> String {
    (FORMAT.disassemble)(&load_files(files, &Options::default()).unwrap())
}

#[test]
fn every_word_survives_disassembly_and_assembly() {
    let all: Vec<u16> = (0..=u16::MAX).collect();
    let mut instructions = 0;
    for words in all.chunks(1 << 14) {
        let lines: Vec<String> = words.iter().map(|&word| decode(word).text(None)).collect();
        instructions += lines.iter().filter(|line| !line.starts_with(".FILL")).count();
        let object: Vec<u8> = [0x3000].iter().chain(words).flat_map(|word| word.to_be_bytes()).collect();
        for source in [format!(".ORIG x3000\n{}", lines.join("\n")), disassembly(&[("a.obj", &object)])] {
            assert!(file(&load(&ISA, &source), "obj") == object, "from {:#x}", words[0]);
        }
    }
    // ADD and AND; NOT; seven loads and stores; BR and NOP; JSR, JSRR and JMP; RTI; TRAP.
    assert_eq!(instructions, 2 * 64 * (8 + 32) + 64 + 7 * 4096 + 7 * 512 + 1 + 2048 + 8 + 8 + 1 + 256);
}

#[test]
fn a_program_survives_with_its_blocks_and_labels() {
    check(40, |dice| {
        let program = load(&ISA, &random_program(dice));
        let symbols = object::write_symbols(&program.symbols.iter().cloned().collect::<Vec<_>>());
        let text = disassembly(&[("a.obj", &file(&program, "obj")), ("a.sym", symbols.as_bytes())]);
        assert_eq!(cells(&load(&ISA, &text)), cells(&program), "{text}");
        assert!(text.contains("leaf    ADD R2, R2, R1") && text.contains("STACK   .FILL xF000"), "{text}");
    });
}

#[test]
fn one_block_is_written_as_the_classic_tools_do() {
    let program = load(&ISA, ".ORIG x3000\nStart HALT\nA_LABEL_OF_18_CHARS .FILL Start");
    assert_eq!(file(&program, "obj"), [0x30, 0, 0xf0, 0x25, 0x30, 0]);
    assert_eq!(
        String::from_utf8(file(&program, "sym")).unwrap(),
        "// Symbol table\n// Scope level 0:\n//\tSymbol Name       Page Address\n//\t----------------  ------------\n\
        //\tStart             3000\n//\tA_LABEL_OF_18_CHARS  3001\n\n"
    );
}

#[test]
fn several_blocks_are_written_as_lc3tools_does() {
    let program = load(&ISA, ".ORIG x3000\nHALT\n.ORIG x4000\n.STRINGZ \"z\"");
    let expected = b"\x1c\x30\x15\xc0\x01\x01\x01\x00\x30\x01\x0b\0\0\0.ORIG x3000\x25\xf0\0\x04\0\0\0HALT\
        \x00\x40\x01\x0b\0\0\0.ORIG x4000z\0\0\x01\0\0\0z\0\0\0\x0c\0\0\0.STRINGZ \"z\"";
    assert_eq!(file(&program, "obj"), expected);
}

#[test]
fn a_symbol_file_may_be_spaced_in_any_way() {
    let symbols = object::read_symbols(
        "//Symbol Name\t\tPage Address\n//\t$  3000\n//LOOP 30a1\r\n  // X\t\t4000 \n// Y 12\n",
    );
    let found: Vec<_> = symbols.iter().map(|symbol| (symbol.name.as_str(), symbol.value)).collect();
    assert_eq!(found, [("LOOP", 0x30a1), ("X", 0x4000)]);
}

#[test]
fn a_damaged_object_file_is_explained() {
    let cases: [(&[u8], _); 6] = [
        (b"", ObjectError::Empty),
        (b"\x30\0\xf0", ObjectError::OddLength),
        (b"\xfd\xff\0\0\0\0", ObjectError::AmongDevices(0xfdff)),
        (b"\x1c\x30\x15\xc0\x01\x02\x01", ObjectError::Version),
        (b"\x1c\x30\x15\xc0\x01\x01\x01\0\x30\x01\xff\xff\xff\xff", ObjectError::CutShort),
        (b"\x1c\x30\x15\xc0\x01\x01\x01\0\x30\0\0\0\0\0", ObjectError::NoOrigin),
    ];
    for (bytes, error) in cases {
        assert_eq!(object::read(bytes).err(), Some(error));
    }
}

#[test]
fn words_by_hand_have_lines_and_their_mistakes_are_named() {
    let load = |name, text: &str| load_files(&[(name, text.as_bytes())], &Options::default());
    let program = load("a.hex", "; sum\nx3000\n\n12 61 ; add\nF025\n").unwrap();
    assert_eq!(program.position(program.image.code.start + 1).unwrap().line, 5);
    let error =
        load("a.bin", "0011000000000000\n000100100110000\n1111 0000 0010 0102\n").err().unwrap().to_string();
    assert!(
        error.contains("has 15 digits, not 16") && error.contains("`2` is not a binary digit"),
        "{error}"
    );
}
