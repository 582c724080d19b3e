//! What the debugger's commands say.

use insta::assert_snapshot;

use crate::sandbox::Sandbox;

fn session(path: &str, commands: &str) -> String {
    let (folder, file) = path.split_once('/').unwrap();
    Sandbox::with_samples(folder).transcript(file, &commands.split("; ").collect::<Vec<_>>())
}

#[test]
fn stops() {
    assert_snapshot!(session(
        "hera/factorial.hera",
        "break 10; tbreak done; watch R2; break recurse if R1 == 3; rwatch @2; break if $depth == 5; disable 1; break; c; c; c; bt; c; \
         rc; reverse-finish 2; finish; until 7; clear factorial; delete 9; clear *; watch factorial; break 99; break Done; break if R1 < 0; c; c"
    ));
}

#[test]
fn looking() {
    assert_snapshot!(session(
        "hera/sort.hera",
        "until shift; print R2, @(list + 2), $z, R1 == list + 1, COUNT * 7; p :sxbc @list; p :l PC_ret; @(FP+3); x list 3; display @list; si; \
         undisplay 1; list 1; info; info symbols; doc; doc fon; asm CMP(R1, R2); dis 0x2410 a123; help back; print R1 +; print lst; p @70000; \
         p list[1]; p R1 = 2; p :q 1; frobnicate; re; finish 1 2"
    ));
}

#[test]
fn changing() {
    assert_snapshot!(session(
        "hera/squares-bug.hera",
        "c; mark wrong; seek 9; R2 = 5; assign R3 -1; c = 1; off carry cb; R0 = 1; total = 1; execute INC(R1, 2) print_reg(R1); execute BR(loop); \
         goto square; undo; redo; history R2; diff wrong; seek wrong; undo; restart; undo"
    ));
}

#[test]
fn asking() {
    assert_snapshot!(session(
        "hera/factorial.hera",
        "profile; when R1 == 720; when R1 == 99; why R1 2; why FP; why $z 1; why @100; why 5; history R1; history R9; diff -3; profile; lint"
    ));
}

#[test]
fn input_and_the_library() {
    assert_snapshot!(session(
        "hera/greet.hera",
        "c; input Ada; next; why @(R1 + 1); c; why @(R1 + 8); seek 0; c; input --end; input more; restart; c"
    ));
}

#[test]
fn the_same_commands_work_on_the_other_machines() {
    let sessions = [
        (
            "ts-asm/fibonacci.tsasm",
            "when $depth == 3; info stack; execute PUSH {r1}; asm ADD r0, pc, #2; dis 1; on z; watch sp; c; why sp 1",
        ),
        (
            "sdx/swap.as",
            "step 4; print :sx R2; execute ldc R3 9; asm str R1 R2; @4 = 0x010a; list 1; step; why R2 2; bt; finish",
        ),
        (
            "stack/factorial.stack",
            "watch $stack[1]; c; c; info; execute 2 *; execute +; execute + + +; print $len, $stack[5]; history $stack[0]; break yield; doc copy",
        ),
        (
            "quinix/factorial.qasm",
            "break @back; c; bt; info registers; execute constant r3 1.5f; p :f r3; asm constant r1 @back; dis 0x05010000 7; x 0x7ffe 2; frame 1",
        ),
    ];
    assert_snapshot!(sessions.map(|(path, commands)| session(path, commands)).join("\n"));
}

#[test]
fn a_frame_that_cannot_be_shown_is_not_called_empty() {
    let frame = |body: &str| {
        let text = format!(
            "constant r9 1\nconstant r8 @f\nconstant r0 @back\njmp r8\n@back:\nhalt\n@f:\n{body}\nhalt"
        );
        Sandbox::with("a.qasm", text).run("debug --batch a.qasm -x continue -x frame").out
    };
    assert!(frame("mov r1 r63").contains("It has put nothing on the stack."));
    assert!(frame("store r63 r0\nadd r63 r63 r9").contains("r63 has moved by +1 in this call"));
    assert!(frame("sub r5 r5 r9").contains("no stack pointer that stepback knows"));
}

#[test]
fn an_empty_line_repeats_the_last_movement() {
    let ran = Sandbox::with_samples("sdx").run_with_input(&["swap.as"], "step 2\nprint R1\n\n\n");
    assert!(ran.out.ends_with("t=6  line 9: cpy R2 R0\n"), "{ran:?}");
}

#[test]
fn a_failed_command_sets_the_exit_code_and_the_rest_still_run_in_order() {
    let sandbox = Sandbox::with_samples("sdx");
    sandbox.write("script", "# two steps\r\nstep\r\n\r\nstep\r\n");
    let ran =
        sandbox.run("debug --batch swap.as -x 'p $t' --script script -x nonsense -x 'p $t' -x quit -x step");
    ran.fails(1, "there is no command `nonsense`");
    assert!(ran.out.starts_with("$t = 0\n") && ran.out.ends_with("$t = 2\n"), "{ran:?}");
}

#[test]
fn breakpoints_reach_into_each_inclusion_of_a_file() {
    let sandbox = Sandbox::with("main.hera", "#include \"lib/add.hera\"\n#include \"lib/add.hera\"\n");
    sandbox.write("lib/add.hera", "// adds 1\nNOP() INC(R1, 1)\n");
    let transcript = sandbox.transcript("main.hera", &["break add.hera:1", "c"]).replace('\\', "/");
    assert!(
        transcript.ends_with("Breakpoint 1 at lib/add.hera:2\nt=2  lib/add.hera:2: ▶NOP() INC(R1, 1)\n"),
        "{transcript}"
    );
}

#[test]
fn an_endless_loop_stops_continue_but_not_seek() {
    let sandbox = Sandbox::with("a.hera", "NOP()\nLABEL(a)\nINC(R1, 1)\n// and back\nDEC(R1, 1)\nBR(a)\n");
    assert_snapshot!(
        sandbox.transcript("a.hera", &["continue", "seek 100001", "break if $t == 200001", "continue"])
    );
}

#[test]
fn the_same_edit_made_again_leads_to_the_same_timeline() {
    let sandbox = Sandbox::with("a.hera", "NOP() NOP() NOP() NOP()");
    let end_after = |second_edit| {
        let commands = ["R1 = 5", "step", "mark m", "restart", second_edit, "step 3", "seek m", "seek end"];
        sandbox.transcript("a.hera", &commands).rsplit_once("t=").unwrap().1[..1].to_owned()
    };
    assert_eq!([end_after("R1 = 5"), end_after("R1 = 6")], ["3", "1"]);
}

#[test]
fn a_programs_escape_sequences_do_not_reach_the_terminal() {
    let ran = Sandbox::with("a.hera", "println(\"\\x1b[2J\\x9b\")")
        .run("debug --batch --color always a.hera -x c -x 'info json'");
    assert!(
        ran.out.contains("␛[2J\u{fffd}")
            && ran.out.contains(r"\u001b[2J\u009b")
            && !ran.out.contains("\x1b[2J"),
        "{ran:?}"
    );
}

#[test]
fn an_edit_part_way_through_an_operation_splits_it() {
    let commands = ["stepi", "R1 = 0x1207", "step", "why R1", "history R1"];
    assert_snapshot!(Sandbox::with("a.hera", "SET(R1, 1)\nHALT()").transcript("a.hera", &commands));
}

#[test]
fn near_misses_are_explained() {
    let commands = [
        "print 017",
        "R1 += 1",
        "why pc",
        "when $t == 1",
        "break *500",
        "help expressions",
        "doc printint",
        "doc not",
    ];
    assert_snapshot!(Sandbox::with("a.hera", "SET(R1, 1)").transcript("a.hera", &commands));
    let lint = Sandbox::with("a.hera", "LABEL(a) BR(a)").transcript("a.hera", &["lint"]);
    assert!(lint.contains("Endless loop"), "{lint}");
}

#[test]
fn a_breakpoint_on_an_operation_finds_it_in_bare_words_and_not_where_it_was_overwritten() {
    let stops_at = |name: &str, text: &str, operation: &str| {
        let ran = Sandbox::with(name, text)
            .run(&format!("debug --batch {name} -x 'break {operation}' -x c -x 'p $t'"));
        ran.out.lines().last().unwrap().to_owned()
    };
    assert_eq!(stops_at("a.lcode", "0001 0001 0000", "HALT"), "$t = 2");
    assert_eq!(stops_at("a.hera", "NOP() OPCODE(0xa123) NOP()", "ADD"), "$t = 1");
    assert_eq!(stops_at("a.as", "ldc R0 3\nldc R1 2\nstr R1 R0\nprr R0\nprr R0\nhlt", "prr"), "$t = 4");
    assert_eq!(stops_at("a.as", "ldc R0 3\nldc R1 10\nstr R1 R0\nhlt\nhlt", "prr"), "$t = 3");
}

#[test]
fn arrays_and_strings() {
    assert_snapshot!(
        session(
            "hera/sort.hera",
            "p cells(list, COUNT), *list; p/x cells(list, 2); watch cells(list, COUNT); c; cells(list, 2) = [-1, R1 + 1]; \
             cells(list, 2) = [1]; p cells(list, 1) == [-1]; p cells(list, 1) + 1; p cells(list, -1); p cells(list); break if cells(0, 1); \
             string(100) = \"é\\n\"; x 100 3; p string(100) != \"é\"; clear *; watch @(R1 + 1); c"
        ) + &session("sdx/strlen.as", "string(200) = \"hi\"; p cells(200, 3); string(255) = \"hi\"")
    );
}

#[test]
fn a_stack_pointer_outside_memory_shows_no_cells() {
    let sandbox = Sandbox::with("a.qasm", "halt");
    let stack =
        |pointer: &str| sandbox.run(&format!("debug --batch a.qasm --set r63={pointer} -x 'info stack'"));
    for pointer in ["-1", "4000000000"] {
        let ran = stack(pointer);
        assert_eq!((ran.code, ran.out), (0, stack("r63").out));
    }
}

#[test]
fn a_watch_on_reads_keeps_to_a_label_that_is_spelled_like_a_register() {
    let sandbox = Sandbox::with("a.qasm", "constant r1 @r2\nload r1 r1\nhalt\ndata @r2 5");
    let said = sandbox.transcript("a.qasm", &["rwatch @`r2`", "reload", "continue"]);
    assert!(said.contains("was read at line 2"), "{said}");
}

#[test]
fn a_missing_or_surplus_argument_gets_the_usage_of_its_command() {
    let sandbox = Sandbox::with("a.hera", "NOP()");
    for (line, name) in [
        ("why output", "why"),
        ("why pc now", "why"),
        ("seek >", "seek"),
        ("x/2x", "x"),
        ("save \"\"", "save"),
        ("set", "assign"),
    ] {
        sandbox
            .run_args(&["debug", "--batch", "a.hera", "-x", line])
            .fails(1, &format!("write it as `{name} "));
    }
}

#[test]
fn set_only_assigns() {
    let said =
        Sandbox::with("a.hera", "NOP()").transcript("a.hera", &["set step", "set R1 5", "p :d R1, $t"]);
    assert!(said.ends_with("R1 = 5\n$t = 0\n"), "{said}");
}

#[test]
fn a_stop_that_is_named_twice_is_removed_once() {
    let said = session("hera/factorial.hera", "break 12; clear factorial 12; break 12; delete ,; delete 2 2");
    assert_eq!(
        (said.matches("Deleted: Breakpoint").count(), said.matches("error").count()),
        (2, 1),
        "{said}"
    );
}

#[test]
fn the_lists_show_what_is_disabled_and_that_warnings_stop() {
    let sandbox = Sandbox::with("a.hera", "NOP()\nNOP()\nNOP()");
    let said = sandbox.transcript("a.hera", &["break 2", "break 3", "disable 1", "list"]);
    assert!(said.contains("○     2") && said.contains("●     3"), "{said}");
    assert!(sandbox.transcript("a.hera", &["break warning", "break"]).ends_with("lets it run on.\n"));
}

#[test]
fn a_semicolon_in_quotes_parts_no_operations() {
    let said =
        Sandbox::with("a.asm", ".ORIG x3000\nHALT\n.END").transcript("a.asm", &["asm .FILL ';'; HALT"]);
    assert!(said.contains("003b") && said.contains("f025"), "{said}");
}
