mod causes;
mod puzzles;

use std::sync::mpsc;

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use insta::assert_snapshot;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::style::Color;

use super::Message;
use super::app::App;
use super::theme::Capabilities;
use crate::isa::{self, Isa};
use crate::testing::{self, check};
use crate::timeline::Settings;

/// The interface on a screen in memory.
struct Bench {
    app: App<TestBackend>,
    sender: mpsc::Sender<Message>,
}

impl Bench {
    fn new(isa: &'static Isa, text: &str, width: u16, height: u16) -> Self {
        let (sender, receiver) = mpsc::channel();
        let session = testing::session(testing::load(isa, text), None, Settings::default());
        let mut app = App::new(
            session,
            Terminal::new(TestBackend::new(width, height)).unwrap(),
            receiver,
            Capabilities { colours: true, unicode: true },
        );
        app.draw().unwrap();
        Self { app, sender }
    }

    fn small(isa: &str, text: &str) -> Self {
        Self::new(isa::by_name(isa).unwrap(), text, 80, 24)
    }

    fn demo() -> Self {
        Self::small(isa::ALL[0].name(), isa::ALL[0].demo.text)
    }

    fn send(&mut self, event: Event) -> &mut Self {
        self.app.handle(Message::Terminal(event));
        self.app.draw().unwrap();
        self.app.fill_in(None);
        self.app.draw().unwrap();
        self
    }

    fn keys(&mut self, keys: &str) -> &mut Self {
        let code = |key| match key {
            '\n' => KeyCode::Enter,
            '\t' => KeyCode::Tab,
            '\x1b' => KeyCode::Esc,
            '↑' => KeyCode::Up,
            '↓' => KeyCode::Down,
            '←' => KeyCode::Left,
            '→' => KeyCode::Right,
            _ => KeyCode::Char(key),
        };
        keys.chars().fold(self, |bench, key| bench.send(Event::Key(code(key).into())))
    }

    fn mouse(&mut self, kind: MouseEventKind, column: u16, row: u16) -> &mut Self {
        self.send(Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }))
    }

    fn screen(&self) -> String {
        self.app.terminal.backend().to_string()
    }

    fn now(&self) -> u64 {
        self.app.session.debugger.now().0
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Self {
        assert!(self.screen().contains(text), "no {text:?} in\n{}", self.screen());
        self
    }
}

#[test]
fn each_machine_at_both_sizes() {
    for isa in isa::ALL {
        for (width, height) in [(80, 24), (160, 48)] {
            let mut bench = Bench::new(isa, isa.demo.text, width, height);
            assert_snapshot!(
                format!("{}-{width}x{height}", isa.name()),
                bench.keys("c:seek -9\nSb2ws1").screen()
            );
        }
    }
}

#[test]
fn a_fault() {
    assert_snapshot!(
        Bench::small("stack", "8 @half call\n0 @half call\nhalf: 100 1 copy /\nreturn").keys("c").screen()
    );
}

#[test]
fn an_unknown_instruction_shows_its_fault_and_a_declaration() {
    Bench::small("hera", "OPCODE(0x2410)").keys("c").shows("Fault: ").shows("bits = \"0010 0100 0001 0000\"");
}

#[test]
fn waiting_for_input() {
    assert_snapshot!(
        Bench::small("hera", include_str!("../../../sample-programs/hera/greet.hera")).keys("cAd").screen()
    );
}

#[test]
fn a_why_answer() {
    assert_snapshot!(Bench::demo().keys("cy\n").screen());
}

#[test]
fn why_offers_the_result_of_a_program_that_printed_nothing() {
    Bench::small("quinix", "constant r0 5\nconstant r2 1\nhalt").keys("cy").shows("why r0");
}

#[test]
fn typed_input_stays_in_view() {
    let mut bench = Bench::small("hera", include_str!("../../../sample-programs/hera/greet.hera"));
    bench.keys("cAda\n").shows("You typed: Ada");
}

#[test]
fn a_mark_lies_on_a_timeline_with_the_same_edits() {
    let is_on_after = |second_edit| {
        let mut bench = Bench::demo();
        bench.keys(&format!(":R1 = 5\ns:mark m\n:restart\n:{second_edit}\nsss"));
        let debugger = &bench.app.session.debugger;
        debugger.setup().mark("m").unwrap().is_on(debugger.timeline().branch())
    };
    assert_eq!([is_on_after("R1 = 5"), is_on_after("R1 = 6")], [true, false]);
}

#[test]
fn help() {
    assert_snapshot!(Bench::demo().keys("?").screen());
}

#[test]
fn overwritten_code_is_shown_as_disassembly_and_findings_are_marked() {
    assert_snapshot!(
        Bench::small("sdx", "ldc R0 @patch\nldc R1 10\nstr R1 R0\npatch: hlt\nhlt").keys("sssl\x1b").screen()
    );
}

#[test]
fn escape_sequences_tabs_and_wide_characters_do_not_disturb_the_screen() {
    let mut bench = Bench::small(
        "hera",
        "\tprintln(\"\\x1b[2J\\t字字\\r\\x07\")\t// 漢字漢字漢字漢字漢字漢字漢字漢字\x1b[H\nHALT()",
    );
    assert_snapshot!(bench.keys("c").screen());
    assert!(
        bench
            .app
            .terminal
            .backend()
            .buffer()
            .content
            .iter()
            .all(|cell| !cell.symbol().contains(char::is_control))
    );
}

#[test]
fn without_colours_the_same_text_is_there() {
    let mut bench = Bench::demo();
    let coloured = bench.keys("sssb").screen();
    bench.app.view.style.colours = false;
    assert_eq!(bench.keys("1").screen(), coloured);
    assert!(bench.app.terminal.backend().buffer().content.iter().all(|cell| cell.fg == Color::Reset));
}

#[test]
fn a_drag_along_the_timeline_is_one_undo_and_the_gutter_sets_breakpoints() {
    let (down, drag, up) = (
        MouseEventKind::Down(MouseButton::Left),
        MouseEventKind::Drag(MouseButton::Left),
        MouseEventKind::Up(MouseButton::Left),
    );
    let mut bench = Bench::demo();
    bench.mouse(down, 2, 10).shows("Breakpoint 1 at line 10").mouse(down, 2, 10).shows("Deleted").keys("c");
    assert_eq!(bench.mouse(down, 60, 22).mouse(drag, 30, 20).mouse(drag, 0, 22).mouse(up, 0, 22).now(), 0);
    assert_eq!(bench.keys("u").now(), 68);
    assert_eq!(bench.keys("[[").now(), 63);
}

#[test]
fn play_stops_at_a_breakpoint_and_is_one_undo() {
    let mut bench = Bench::demo();
    bench.keys(":break 14\n +").shows("Playing, 8 steps a second");
    while bench.app.view.playing.is_some() {
        bench.app.play_one_step();
    }
    assert_eq!((bench.now(), bench.keys("u").now()), (7, 0));
}

#[test]
fn the_prompt_completes_and_remembers() {
    Bench::demo()
        .keys(":bre\t sq\t\n")
        .shows("Breakpoint 1 at square")
        .keys(":↑")
        .shows(":break square")
        .keys("\x1b:re\t")
        .shows("redo  reload");
}

#[test]
fn search_go_to_and_the_calls_pane_move_the_view() {
    let mut bench = Bench::demo();
    bench.keys("/mul(\nb").shows("at line 29").keys("/nothing\n").shows("is not in the source");
    bench.keys("c4").shows("CALL(FP_alt, square)").keys("\n").shows("t=9 of");
    bench.keys("3gtotal\ne'x'\n").shows("@total = 0x0078");
}

#[test]
fn a_key_release_does_nothing() {
    assert_eq!(
        Bench::demo()
            .send(Event::Key(KeyEvent::new_with_kind(
                KeyCode::Right,
                KeyModifiers::NONE,
                KeyEventKind::Release
            )))
            .now(),
        0
    );
}

#[test]
fn random_keys_clicks_and_sizes_never_panic() {
    const KEYS: &str = "sssSnNfFcCiI[] +-uUyhbBwex\n\n\n\t123456jjkz/gda:plr\x1b\x1b?q1@é字<>,.mtR";
    const OTHER_KEYS: [KeyCode; 10] = {
        use KeyCode::*;
        [Left, Right, Up, Down, PageUp, PageDown, Home, End, Backspace, BackTab]
    };
    const CLICKS: [MouseEventKind; 5] = {
        use MouseEventKind::*;
        [Down(MouseButton::Left), Drag(MouseButton::Left), Up(MouseButton::Left), ScrollUp, ScrollDown]
    };
    for isa in isa::ALL {
        check(8, |dice| {
            let mut bench = Bench::new(isa, &(isa.random_program)(dice), 80, 24);
            for _ in 0..250 {
                // Waiting in the queue, this interrupts any command that turns out to be endless.
                bench.sender.send(Message::Terminal(Event::Key(KeyCode::Esc.into()))).unwrap();
                match dice.below(12) {
                    0 => {
                        let (width, height) = (
                            dice.pick(&[1, 2, 39, 40, 41, 80, 80, 119, 120, 200]),
                            dice.pick(&[1, 3, 11, 12, 13, 24, 24, 60]),
                        );
                        bench.app.terminal.backend_mut().resize(width, height);
                        bench.send(Event::Resize(width, height))
                    }
                    1 | 2 => bench.mouse(dice.pick(&CLICKS), dice.below(130) as u16, dice.below(26) as u16),
                    3 | 4 => bench.send(Event::Key(dice.pick(&OTHER_KEYS).into())),
                    _ => bench.keys(&dice.pick(&KEYS.chars().collect::<Vec<_>>()).to_string()),
                };
            }
            bench.app.terminal.backend_mut().resize(80, 24);
            bench.keys("\x1b\x1b").shows("Timeline");
        });
    }
}

#[test]
fn without_unicode_a_fault_is_still_marked() {
    let mut bench = Bench::small("stack", "1 0 /");
    bench.app.view.style.unicode = false;
    bench.keys("c").shows("__x");
}
