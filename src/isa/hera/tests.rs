use super::{ISA, encoding};
use crate::testing::{Dice, after, findings, load, run, says};

pub fn random_program(dice: &mut Dice) -> String {
    let operation = |dice: &mut Dice| {
        let [d, a, b] = [(); 3].map(|()| dice.one_of("R1 R2 R3 R1 R2 R3 R0 R11"));
        match dice.below(16) {
            0 | 1 => format!("SET({d}, {})", dice.one_of("0 1 3 -2 0x1234 300")),
            2..=4 => format!("{}({d}, {a}, {b})", dice.one_of("ADD SUB MUL AND OR XOR")),
            5 => format!("{}({d}, {})", dice.one_of("INC DEC"), 1 + dice.below(3)),
            6 => format!("{}({d}, {a})", dice.one_of("CMP NEG NOT MOVE LSL LSR ASR")),
            7 | 8 => format!("{}({d}, {}, R9)", dice.one_of("LOAD STORE STORE"), dice.below(4)),
            9 => format!("{}({})", dice.one_of("BZ BNZ BL BC BGR BNZR"), dice.one_of("one two")),
            10 => format!("MOVE(FP_alt, SP) CALL(FP_alt, {})", dice.one_of("leaf inner")),
            11 => {
                format!("CALL(FP_alt, {})", dice.one_of("getchar_ord getint printint chr malloc ungetchar"))
            }
            12 => format!("print_reg({d})"),
            13 => format!("{}()", dice.one_of("CON COFF CBON CCBOFF NOP")),
            14 => format!("BZR({})", 1 + dice.below(3)),
            _ => format!("SAVEF({d})"),
        }
    };
    let body = dice.lines(12, &["LABEL(one)", "LABEL(two)"], operation);
    format!(
        "DLABEL(cells) DSKIP(4)\nSET(R9, cells) SET(R8, 4)\nLABEL(again)\n{body}DEC(R8, 1) BG(again) HALT()
        LABEL(inner) INC(SP, 2) STORE(PC_ret, 0, FP) STORE(FP_alt, 1, FP) MOVE(FP_alt, SP) CALL(FP_alt, leaf)
        LOAD(PC_ret, 0, FP) LOAD(FP_alt, 1, FP) DEC(SP, 2) RETURN(FP_alt, PC_ret)
        LABEL(leaf) ADD(R2, R2, R1) STORE(R2, 1, R9) RETURN(FP_alt, PC_ret)\n#include <Tiger-stdlib-reg.hera>\n"
    )
}

fn registers(text: &str) -> serde_json::Value {
    run(&ISA, text, "")["registers"].clone()
}

#[test]
fn every_word_survives_disassembly_and_assembly() {
    let text: String = (0..=u16::MAX).map(|word| encoding::disassemble(word) + "\n").collect();
    assert!(load(&ISA, &text).image.machine_code.iter().copied().eq(0..=0xffff));
}

#[test]
fn inc_and_dec_by_64_have_their_own_words() {
    assert_eq!(load(&ISA, "INC(R3, 64) DEC(R3, 64)").image.machine_code, [0x33bf, 0x33ff]);
}

#[test]
fn a_jump_between_the_halves_of_set_runs_only_the_second() {
    assert_eq!(registers("SETLO(R1, 5) BRR(2) SET(R1, 0x1234)")["R1"], 0x1205);
}

#[test]
fn macros_follow_the_rules_of_c() {
    let text = "#define R(n) R##n\n#define TWICE(f, x) f(f(x))\n#define NEXT(x) (x + 1)\n#define ALIAS NEXT\n\
        #define LOAD_BOTH(a, b) \\\n  SET(R1, a) \\\n  SET(R2, b)\n#define R5 R5\n\
        LOAD_BOTH(TWICE(NEXT, 1),\n ALIAS(6))\nSET(R(3), 1 > 2 ? 8 : 9)\nSET(R5, ',')\n#undef NEXT\n#ifdef NEXT\nit's not code\n#endif\n";
    let registers = registers(text);
    assert_eq!(["R1", "R2", "R3", "R5"].map(|name| registers[name].clone()), [3, 7, 9, 44]);
}

#[test]
fn pasting_passes_over_empty_arguments() {
    let text =
        "#define FIVE 5\n#define G(r, a, b, c) SET(r, a##b##c)\nG(R1, , , FIVE) G(R2, 1, , 2) G(R3, , 3, )";
    let registers = registers(text);
    assert_eq!(["R1", "R2", "R3"].map(|name| registers[name].clone()), [5, 12, 3]);
}

#[test]
fn a_macro_can_quote_its_argument() {
    assert_eq!(
        run(&ISA, "#define SHOW(r) print(#r \": \") print_reg(r)\nSHOW(SP)", "")["output"],
        "SP: R15 = 0x0000 = 0\n"
    );
    let text = "#define SHOW(x) print(#x)\nSHOW(\"e\u{301}\\n\")";
    assert_eq!(run(&ISA, text, "")["output"], "\"e\u{301}\\n\"");
}

#[test]
fn a_constant_may_name_a_later_label() {
    assert_eq!(
        registers("CONSTANT(SIZE, end - start) DLABEL(start) DSKIP(3) DLABEL(end) SET(R1, SIZE)")["R1"],
        3
    );
}

#[test]
fn the_library_reads_numbers_and_puts_characters_back() {
    let text = "CALL(R12, getint) MOVE(R2, R1) CALL(R12, getchar_ord) CALL(R12, ungetchar) CALL(R12, getline) CALL(R12, print)
        CALL(R12, getint)\n#include <Tiger-stdlib-reg.hera>";
    let report = run(&ISA, text, " \n-12é rest\n");
    assert_eq!(
        (&report["registers"]["R2"], &report["registers"]["R1"], &report["output"]),
        (&65524.into(), &0.into(), &"é rest".into())
    );
}

#[test]
fn a_full_heap_is_a_fault() {
    let report =
        run(&ISA, "LABEL(a) SET(R1, 1000) CALL(R12, malloc) BR(a)\n#include <Tiger-stdlib-reg.hera>", "");
    assert_eq!(
        (&report["fault"]["kind"], &report["memory"]["16384"]),
        (&"library-error".into(), &(0x4001 + 32_000).into())
    );
}

#[test]
fn only_the_newest_calls_are_tracked() {
    let report = run(
        &ISA,
        "SET(R2, 3)\nLABEL(f) INC(R1, 1) BNZ(on) DEC(R2, 1) BZ(end) LABEL(on) CALL(R12, f) LABEL(end)",
        "",
    );
    assert_eq!((&report["status"], report["calls"].as_array().unwrap().len()), (&"halted".into(), 65_536));
}

#[test]
fn carries_left_by_other_work_are_stray() {
    assert_eq!(findings(&ISA, "SET(R1, 5)\nCMP(R1, R0)\nADD(R2, R1, R1)"), [("stray-carry", 3)]);
    assert_eq!(findings(&ISA, "SET(R1, 5)\nCMP(R0, R1)\nBGR(1)\nSUB(R2, R1, R1)"), [("stray-carry", 4)]);
    assert_eq!(
        findings(
            &ISA,
            "SET(R1, 5)\nCON()\nSUB(R2, R0, R1)\nSTORE(R2, 0, R0)\nSUB(R3, R0, R0)\nCON()\nADD(R4, R1, R1)"
        ),
        []
    );
}

#[test]
fn a_nested_call_clobbers_an_unsaved_return_address() {
    let text =
        "CBON()\nCALL(R12, f)\nHALT()\nLABEL(f) CALL(R12, g)\nRETURN(R12, R13)\nLABEL(g) RETURN(R12, R13)";
    assert_eq!(findings(&ISA, text), [("clobbered-register", 5)]);
}

#[test]
fn an_unwritten_value_is_followed_through_copies_and_the_library() {
    let text = "CBON() LOAD(R2, 9, R0) STORE(R2, 8, R0)\nLOAD(R1, 8, R0)\nCALL(R12, printint)\nXOR(R1, R1, R1) print_reg(R1)\n#include <Tiger-stdlib-reg.hera>";
    assert_eq!(findings(&ISA, text), [("unwritten-read", 3)]);
}

#[test]
fn reading_past_the_end_of_an_array_is_found() {
    let text = "DLABEL(a) INTEGER(1) INTEGER(2) CBON() SET(R1, a)\nLABEL(next) LOAD(R2, 0, R1) INC(R1, 1) FLAGS(R2)\nBNZ(next)";
    assert_eq!(findings(&ISA, text), [("unwritten-read", 3)]);
}

#[test]
fn a_backtrace_passes_off_no_call_as_the_outermost_once_that_is_forgotten() {
    let mut session = after(load(&ISA, "LABEL(above) LABEL(f) CALL(R12, f)"), &["seek 600000"]);
    assert!(says(&mut session, "backtrace").ends_with("#9 f(), called from line 1\n... 199,990 more\n"));
}

fn load_warnings(text: &str) -> Vec<String> {
    load(&ISA, text).warnings.iter().map(|warning| warning.summary()).collect()
}

#[test]
fn a_return_through_rt_hears_of_hera_2_3() {
    assert!(load_warnings("RETURN(R12, Rt)")[0].contains("Rt was R13 in HERA 2.3"));
}

#[test]
fn only_a_numeric_branch_across_a_debugging_operation_is_warned_of() {
    let texts =
        ["dump() NOP() BRR(-2)", "dump() NOP() BRR(-1)", "BRR(2) NOP() dump()", "BRR(a) dump() LABEL(a)"];
    assert_eq!(texts.map(|text| load_warnings(text).len()), [1, 0, 0, 0]);
}

#[test]
fn the_librarys_data_alone_chooses_its_variant() {
    let text =
        "#include <Tiger-stdlib-stack-data.hera>\nSET(R2, 8) STORE(R2, 3, FP_alt) CALL(FP_alt, printint)";
    assert_eq!(run(&ISA, text, "")["output"], "8");
}

#[test]
fn an_octal_number_is_warned_of_with_a_suffix_too() {
    assert!(load_warnings("SET(R1, 010L)")[0].contains("an octal number"));
}
