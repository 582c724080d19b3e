//! From `c`, at most eight keys put each puzzle's faulty line on an 80x24 screen, with the values that show the fault.

use super::Bench;

#[track_caller]
fn solve(isa: &str, file: &str, keys: &str, wanted: &[&str]) {
    assert!(keys.starts_with('c') && keys.chars().count() <= 8);
    let path = format!("{}/tests/puzzles/{file}", env!("CARGO_MANIFEST_DIR"));
    let mut bench = Bench::small(isa, &std::fs::read_to_string(path).unwrap());
    bench.app.session.debugger.setup_mut().stops_at_warnings = true;
    let screen = bench.keys(keys).screen();
    // A row of an answer may wrap.
    let words =
        screen.split(|c: char| c.is_whitespace() || "│\"".contains(c)).filter(|word| !word.is_empty());
    let text = words.collect::<Vec<_>>().join(" ");
    insta::assert_snapshot!(file.replace('.', "-"), screen);
    wanted.iter().for_each(|part| assert!(text.contains(part), "no {part:?} in\n{screen}"));
}

#[test]
fn one_round_too_many() {
    solve("hera", "one-too-many.hera", "cy\n", &["line 15 was taken", "R2=4, R5=4"]);
}

#[test]
fn a_lists_last_node() {
    solve("hera", "last-node.hera", "cy\n", &["not again because line 11 was taken", "R3=0"]);
}

#[test]
fn a_wrong_bound() {
    solve(
        "hera",
        "upper.hera",
        "c6←←←←y",
        &["line 16 was taken", "R4='w', R5='w'", "a constant from line 14"],
    );
}

#[test]
fn a_wrong_offset_in_a_frame() {
    solve("hera", "frame-offset.hera", "cy\n", &["from line 36", "LOAD(R2, 5, FP)"]);
}

#[test]
fn a_return_address_from_the_wrong_cell() {
    solve("hera", "return-offset.hera", "c", &["`LOAD(PC_ret, 2, FP)` on line 42", "never written"]);
}

#[test]
fn an_unsaved_link() {
    solve("ts-asm", "unsaved-lr.tsasm", "c", &["`BL sum` on line 9 overwrote lr"]);
    solve("lc3", "nested-call.asm", "c", &["`JSR TWICE` on line 8 overwrote R7"]);
}

#[test]
fn a_loop_that_ends_early() {
    solve("sdx", "short-sum.as", "cy\n", &["not again because line 10 was not taken", "R3=1, R2=1"]);
    solve("quinix", "countdown.qasm", "cy\n", &["not again because line 9 was not taken", "r1=1, r2=1"]);
}

#[test]
fn a_wrong_step_in_a_recursion() {
    solve("ts-asm", "wrong-step.tsasm", "cy\n", &["from line 9", "SUB r0, r0, #2", "r0 was 2"]);
}

#[test]
fn a_comparison_the_wrong_way_round() {
    solve("stack", "smaller.stack", "cy\n", &["line 6 was taken", "3, 9"]);
}

#[test]
fn a_letter_that_is_passed_over() {
    solve("lc3", "lost-letter.asm", "c6y", &["line 8 was taken", "R0='a'"]);
}
