//! The full screen and the shell, in a pseudo-terminal.

use std::io::{BufReader, Read};
use std::process::Command;

use portable_pty::PtySize;

use crate::pty::Pty;
use crate::sandbox::{STEPBACK, Sandbox};

const LEFT: &str = "\x1b[D";
const RIGHT: &str = "\x1b[C";
const ENDLESS: &str = "LABEL(a) INC(R1, 1) BNZR(a) INC(R2, 1) BNZR(a) INC(R3, 1) BRR(a)";

impl Pty {
    fn open(sandbox: &Sandbox, arguments: &[&str], greeting: &str) -> Self {
        let mut terminal = Self::start(&sandbox.path(""), arguments, 100, 30).unwrap();
        terminal.press("", greeting);
        terminal
    }

    #[track_caller]
    fn press(&mut self, keys: &str, text: &str) {
        self.press_until(keys, |screen| screen.contents().contains(text))
            .unwrap_or_else(|error| panic!("no {text:?} {error}"));
    }

    fn signal(&self, name: &str) {
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -{name} {}", self.child.process_id().unwrap())])
                .status()
                .unwrap()
                .success()
        );
    }

    fn line_settings(&self) -> String {
        format!("{:?}", self.master.get_termios().unwrap().local_flags)
    }

    fn wait_until_restored(&mut self, keys: &str) {
        let is_restored = |screen: &vt100::Screen| {
            !screen.alternate_screen()
                && !screen.hide_cursor()
                && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
        };
        self.press_until(keys, is_restored).unwrap();
    }

    fn quits_cleanly(&mut self, keys: &str) {
        assert!(!self.line_settings().contains("ICANON"));
        self.wait_until_restored(keys);
        assert!(self.child.wait().unwrap().success());
        assert!(self.line_settings().contains("ICANON"));
    }
}

#[test]
fn step_go_back_break_watch_edit_undo_and_quit() {
    let sandbox = Sandbox::with_samples("hera");
    let mut terminal = Pty::open(&sandbox, &["squares-bug.hera"], "t=0 of 0");
    terminal.press(&RIGHT.repeat(3), "t=5 of 5");
    terminal.press(LEFT, "t=3 of 5");
    terminal.press("g17\rb", "Breakpoint 1 at line 17");
    terminal.press("c", "t=15 of 15");
    terminal.press("2jw", "Watch 2 on R2");
    terminal.press("c", "R2 changed 3 → 12 at line 17");
    terminal.press("p@(FP+3)\r", "@(FP+3) = 0x0000 = 0");
    terminal.press("e77\r", "R2 = 0x004d = 77");
    terminal.press("u", "Undid `R2 = 77`");
    terminal.press("y", "R2 is 12, from line 17");
    terminal.press("j\r", "t=12 of 16");
    terminal.quits_cleanly("q");
}

#[test]
fn input_is_asked_for_once() {
    let sandbox = Sandbox::with_samples("hera");
    let mut terminal = Pty::open(&sandbox, &["greet.hera"], "t=0 of 0");
    terminal.press("c", "waiting for input");
    terminal.press("Zoë\r", "Hello, Zoë");
    terminal.press("C", "t=0 of 31");
    terminal.press("c", "t=31 of 31");
}

#[test]
fn an_endless_run_keeps_drawing_and_can_be_interrupted_and_resized() {
    let sandbox = Sandbox::with("a.hera", ENDLESS);
    let mut terminal = Pty::open(&sandbox, &["a.hera"], "t=0 of 0");
    terminal.press("c", "Running, t=");
    terminal.press("\x03", "Interrupted");
    terminal.press(":seek 1000\r", "t=1,000 of");
    for (cols, rows, text) in [(30, 8, "Too small"), (160, 48, "PC_ret")] {
        terminal.emulator.screen_mut().set_size(rows.try_into().unwrap(), cols.try_into().unwrap());
        terminal.master.resize(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        terminal.press("", text);
    }
    terminal.press("c", "Running, t=");
    terminal.quits_cleanly("q");
}

#[test]
fn signals_restore_the_terminal() {
    let sandbox = Sandbox::with("a.hera", ENDLESS);
    let mut terminal = Pty::open(&sandbox, &["a.hera"], "t=0 of 0");
    terminal.wait_until_restored("\x1a");
    // The process may not have stopped yet, and a signal to go on is lost if it comes first.
    let is_stopped = || {
        Command::new("ps")
            .args(["-o", "stat=", "-p", &terminal.child.process_id().unwrap().to_string()])
            .output()
            .unwrap()
            .stdout
            .contains(&b'T')
    };
    assert!((0..10_000).any(|_| is_stopped()) && terminal.line_settings().contains("ICANON"));
    terminal.signal("CONT");
    terminal.press("", "t=0 of 0");
    terminal.press("c", "Running, t=");
    terminal.signal("TERM");
    terminal.wait_until_restored("");
    terminal.child.wait().unwrap();
    assert!(terminal.line_settings().contains("ICANON"));
}

#[test]
fn a_changed_file_is_offered_and_breakpoints_follow_their_lines() {
    let sandbox = Sandbox::with("a.hera", "SET(R1, 1)\nSET(R2, 2)\nHALT()\n");
    let mut terminal = Pty::open(&sandbox, &["a.hera", "-x", "break 2"], "Breakpoint 1 at line 2");
    sandbox.write("a.hera", "SET(R1 1)\n");
    terminal.press("", "a.hera has changed");
    terminal.press("r", "a comma is missing");
    sandbox.write("a.hera", "// new\nNOP()\nSET(R1, 1)\nSET(R2, 2)\nHALT()\n");
    terminal.press("r", "Reloaded");
    terminal.press("c", "Breakpoint 1 at line 4");
    terminal.press("uu", "Undid `reload`");
    terminal.press("c", "Breakpoint 1 at line 2");
}

#[test]
fn the_shell_completes_remembers_asks_for_input_and_is_interruptible() {
    let sandbox = Sandbox::with_samples("hera");
    sandbox.write("a.hera", ENDLESS);
    let mut terminal = Pty::open(&sandbox, &["--plain", "greet.hera"], "(stepback)");
    terminal.press("cont\t\r", "Ctrl-D ends it");
    terminal.press("Ada\r", "HALT()\n(stepback)");
    terminal.press("print hel\t\r", "hello = 0xc014");
    let mut terminal = Pty::open(&sandbox, &["--plain", "a.hera"], "(stepback)");
    terminal.press("\x1b[A\x1b[A", "(stepback) continue");
    terminal.press("\r", "Ctrl-C interrupts");
    terminal.press("\x03", "The history is intact");
    terminal.press("seek 7\r", "t=7  line 1");
}

#[test]
fn ctrl_c_ends_a_batch() {
    let sandbox = Sandbox::with("a.hera", ENDLESS);
    let mut terminal =
        Pty::open(&sandbox, &["--batch", "a.hera", "-x", "c", "-x", "save a"], "Ctrl-C interrupts");
    terminal.press("\x03", "The history is intact");
    assert_eq!(
        (terminal.child.wait().unwrap().exit_code(), sandbox.path("a.stepback").exists()),
        (130, false)
    );
}

#[test]
fn a_signal_gives_the_shells_terminal_its_echo_back() {
    let sandbox = Sandbox::with("a.hera", ENDLESS);
    let mut terminal = Pty::open(&sandbox, &["--plain", "a.hera"], "(stepback)");
    assert!(!terminal.line_settings().contains("ICANON"));
    terminal.signal("TERM");
    terminal.child.wait().unwrap();
    assert!(terminal.line_settings().contains("ICANON"));
}

#[test]
fn closing_the_terminal_is_no_crash() {
    let sandbox = Sandbox::with("a.hera", ENDLESS);
    let pair = portable_pty::native_pty_system().openpty(PtySize::default()).unwrap();
    let mut command = portable_pty::CommandBuilder::new(STEPBACK);
    command.arg(sandbox.path("a.hera"));
    command.env("TERM", "xterm");
    command.env("XDG_STATE_HOME", sandbox.path(""));
    let mut child = pair.slave.spawn_command(command).unwrap();
    let (mut screen, mut seen) =
        (BufReader::new(pair.master.try_clone_reader().unwrap()).bytes(), Vec::new());
    while !seen.ends_with(b"quit") {
        seen.push(screen.next().unwrap().unwrap());
    }
    drop((screen, pair));
    assert_ne!(child.wait().unwrap().exit_code(), 101);
}

#[test]
fn pasted_lines_stay_lines() {
    let program = "CALL(R12, getint) MOVE(R2, R1) CALL(R12, getint) print_regs(R1, R2) HALT()\n#include <Tiger-stdlib-reg.hera>";
    let sandbox = Sandbox::with("a.hera", program);
    let mut screen = Pty::open(&sandbox, &["a.hera"], "t=0 of 0");
    screen.press("\x1b[200~R5 = 77\rcontinue\r\x1b[201~", "waiting for input");
    screen.press("\x1b[200~12\r34\r\x1b[201~", "R2 = 0x000c = 12");
    screen.press("pR1 + R5\r", "= 111");
    let mut shell = Pty::open(&sandbox, &["--plain", "a.hera"], "(stepback)");
    shell.press("R5 = 77\rcontinue\r12\r34\rprint R1 + R5\r", "= 111");
    shell.press("\x1b[200~R6 = 3\rprint R6 * R2\r\x1b[201~\r", "= 36");
}

#[test]
fn a_linked_source_is_watched() {
    let sandbox = Sandbox::with("elsewhere/a.hera", "NOP()");
    std::os::unix::fs::symlink("elsewhere/a.hera", sandbox.path("link.hera")).unwrap();
    let mut terminal = Pty::open(&sandbox, &["link.hera"], "t=0 of 0");
    sandbox.write("elsewhere/a.hera", "HALT()");
    terminal.press("", "link.hera has changed");
}
