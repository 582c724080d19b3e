//! Frames, answers that open, live typing, and the rest of what puts a cause one key away.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use insta::assert_snapshot;

use super::Bench;
use crate::testing;
use crate::tui::Message;
use crate::tui::remembered::Remembered;

const FIB: &str = include_str!("../../../tests/puzzles/frame-offset.hera");
const SUM: &str = include_str!("../../../tests/puzzles/one-too-many.hera");

#[test]
fn memory_shows_the_frame_and_calls_their_inputs_and_results() {
    let mut bench = Bench::small("hera", FIB);
    bench
        .keys("c:seek 40\n")
        .shows("fib(R2=2, FP+3=5) → 8")
        .shows("return to line 29")
        .shows("saved from R1 at line 18");
    assert_snapshot!(bench.shows("not written yet").screen());
    bench.keys("4↓").shows("return to line 8");
}

#[test]
fn enter_on_a_call_passes_over_breakpoints() {
    let mut bench = Bench::small("hera", FIB);
    assert_eq!(bench.keys(":seek 70\n:break 20\n4↓↓↓\n").now(), 6);
    assert_eq!(bench.keys("u").now(), 70);
}

#[test]
fn a_row_opens_folds_and_is_there_again_after_travel() {
    let mut bench = Bench::small("hera", SUM);
    assert!(!bench.keys("cy\n↓").screen().contains("R5 was 4"));
    let opened = bench.keys("→").shows("R5 was 4, a constant from line 7").screen();
    assert!(!bench.keys("←").screen().contains("R5 was 4"));
    assert_eq!(bench.keys("→").screen(), opened);
    assert_eq!((bench.keys("\n").now(), bench.keys("a↓\n").now()), (48, 45));
}

#[test]
fn a_picked_line_answers_for_itself_and_its_runs_are_a_key_apart() {
    let mut bench = Bench::small("hera", SUM);
    bench.keys("c↑↑y").shows("line 15 was not taken").keys("\x1bh").shows("line 15 has run 5 times");
    bench.keys("\x1b<").shows("run 5 of 5").keys("<<").shows("run 3 of 5").keys(">").shows("run 4 of 5");
    bench.keys("g6\n\n").shows("There is no later run").shows("run 1 of 1");
    bench.keys("g12\nccc").shows("`reverse-continue` (C").keys("g12\nw").shows("Watch 1 on R1");
}

#[test]
fn enter_on_a_printed_character_goes_to_its_print() {
    let mut bench = Bench::small("hera", "print(\"ab\")\nprint(\"c\\n\")\nprint(\"d\")\nHALT()");
    assert_eq!([bench.keys("c6←\n").now(), bench.keys("c←←\n").now()], [1, 0]);
}

#[test]
fn without_unicode_everything_is_ascii() {
    let mut bench = Bench::small("hera", FIB);
    bench.app.view.style.unicode = false;
    for keys in ["c:seek 45\nb", "y\n", "?"] {
        let screen = bench.keys(keys).screen();
        assert!(screen.is_ascii() && screen.matches('?').count() <= 2, "{screen}");
    }
}

#[test]
fn a_long_line_scrolls_and_a_search_has_a_next_match() {
    let mut bench = Bench::small("hera", FIB);
    bench.keys(".....").shows("should be 8").keys(",,,,,/call(\nmmb").shows("at line 33");
}

#[test]
fn stops_come_back_on_lines_that_have_moved() {
    let first = testing::after(
        testing::load(crate::isa::ALL[0], SUM),
        &["break 12 if R1 > 2", "watch R2 if R2 == 3", "disable 2", "display R4"],
    );
    let stored = serde_json::to_string(&Remembered::of(first.debugger.setup())).unwrap();
    assert_eq!(stored, include_str!("../../../tests/fixtures/stops-version-1.json").trim_end());
    let mut second = testing::after(testing::load(crate::isa::ALL[0], &format!("\n\n{SUM}")), &[]);
    assert_eq!(serde_json::from_str::<Remembered>(&stored).unwrap().restore(&mut second), 3);
    assert_eq!(
        testing::says(&mut second, "break"),
        "Breakpoint 1 at line 14 if R1 > 2\nWatch 2 on R2 if R2 == 3 (disabled)\n"
    );
}

const ECHOES: &str = ".ORIG x3000\nAGAIN GETC\nOUT\nBR AGAIN\n.END";

#[test]
fn keys_go_straight_to_a_program_whose_screen_is_emulated_and_can_be_rewound() {
    let draws = ".ORIG x3000\nAGAIN GETC\nST R0, KEY\nLEA R0, CLEAR\nPUTS\nBR AGAIN\n\
                 CLEAR .FILL x1B\n.FILL x5B\n.FILL x32\n.FILL x4A\n.FILL x40\nKEY .BLKW 2\n.END";
    let mut bench = Bench::small("lc3", draws);
    bench.keys("c").shows("Your keys go to the program").keys("q").shows("@q").send(Event::Paste("Z".into()));
    assert!(!bench.shows("@Z").screen().contains("@q") && !bench.screen().contains("[2J"));
    bench.keys("\x1b←←←").shows("@q");
}

#[test]
fn a_q_that_arrives_while_a_live_program_works_is_for_the_program() {
    let mut bench = Bench::small("lc3", ECHOES);
    bench.keys("c").sender.send(Message::Terminal(Event::Key(KeyCode::Char('q').into()))).unwrap();
    bench.keys(&"a".repeat(3)).shows("aaa").shows("Your keys go to the program");
}

#[test]
fn continue_goes_live_however_it_is_spelled() {
    Bench::small("lc3", ECHOES).keys(":c\n").shows("Your keys go to the program");
}

#[test]
fn a_shifted_arrow_reaches_the_program_as_that_arrow() {
    let mut bench = Bench::small("lc3", ECHOES);
    bench.keys("c").send(Event::Key(KeyEvent::new(KeyCode::Right, KeyModifiers::SHIFT)));
    assert_eq!(bench.app.session.debugger.engine().core().output.text(), "\x1b[C");
}
