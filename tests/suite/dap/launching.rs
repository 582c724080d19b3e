//! `launch` and `restart`.

use serde_json::{Value, json};

use super::SQUARES;
use super::editor::{Editor, column};
use crate::sandbox::Sandbox;

#[test]
fn a_bad_launch_says_why_and_may_be_tried_again() {
    let sandbox = Sandbox::with("bad.hera", "SETT(R1, 5)\n");
    sandbox.write("good.hera", "SET(R1, 5)\n");
    let mut editor = Editor::new();
    let mistakes = [
        (json!({ "program": "bad.hera" }), "bad.hera:1:1"),
        (json!({ "program": "gone.hera" }), "there is no such file"),
        (json!({ "program": "-" }), "there is no such file"),
        (json!({ "program": "good.hera", "input": "-" }), "there is no such file"),
        (json!({ "program": "good.hera", "keyboard": ["1=-"] }), "there is no such file"),
        (json!({ "program": "good.hera", "hardware": "own.toml" }), "own.toml"),
        (json!({ "program": "good.hera", "isa": "z80" }), "invalid value 'z80'"),
        (json!({ "program": "good.hera", "case": "one" }), "--spec"),
        (json!({ "program": "good.hera", "set": [{}] }), "`set` takes"),
        (json!({}), "missing field `program`"),
        #[cfg(unix)]
        (json!({ "program": "/dev/stdin" }), "a device or a pipe"),
    ];
    for (mut arguments, message) in mistakes {
        arguments["cwd"] = json!(sandbox.path(""));
        editor.is_refused("launch", arguments, message);
    }
    editor.is_refused(
        "launch",
        json!({ "program": "good.hera", "cwd": sandbox.path("no") }),
        "cannot work in",
    );
    assert!(editor.events("initialized").is_empty());
    editor.ask("launch", json!({ "program": sandbox.path("good.hera"), "input": null, "__sessionId": "7" }));
    editor.event("initialized");
}

#[test]
fn a_failed_launch_leaves_the_working_folder_as_it_was() {
    let (sandbox, mut editor) = (Sandbox::new(), Editor::new());
    editor.is_refused("launch", json!({ "program": "gone.hera", "cwd": sandbox.path("") }), "no such file");
    editor.ask("launch", json!({ "program": "sample-programs/hera/sort.hera" }));
    editor.event("initialized");
}

#[test]
fn keys_mean_what_the_flags_mean() {
    let sandbox = Sandbox::with_samples("assignment");
    sandbox.write("main.txt", "#include \"part.hera\"\nDLABEL(x) INTEGER(SIZE)\nSET(R2, x)\n");
    sandbox.write("lib/part.hera", "CONSTANT(unused, 1)\n");
    sandbox.write("small.stack", "1 9 write");
    sandbox.write("typed.txt", "-12\n");
    let launches = [
        (
            json!({ "program": "main.txt", "isa": "hera", "include": ["lib"], "bigStack": true, "define": "SIZE=4",
                "set": ["R1=3", "R5=-1"], "historyMemory": "1M" }),
            "main.txt --isa hera -I lib --big-stack -D SIZE=4 --set R1=3 --set R5=-1 --history-memory 1M",
        ),
        (json!({ "program": "small.stack", "memory": 4, "bigStack": false }), "small.stack --memory 4"),
        (json!({ "program": "right.hera", "input": "typed.txt" }), "right.hera --input typed.txt"),
        (
            json!({ "program": "right.hera", "spec": "absolute.toml", "case": "leaves R2 alone" }),
            "right.hera --spec absolute.toml --case 'leaves R2 alone'",
        ),
    ];
    for (arguments, flags) in launches {
        let mut editor = Editor::launch(&sandbox, arguments);
        editor.go("configurationDone");
        let batch = sandbox.run(&format!("debug {flags} --batch -x continue -x 'info json'"));
        assert_eq!(editor.console("info json"), batch.out.lines().last().unwrap());
    }
}

#[test]
fn commands_run_first_and_a_move_among_them_decides_where_it_stops() {
    let sandbox = Sandbox::with_samples("hera");
    let mut editor =
        Editor::launch(&sandbox, json!({ "program": SQUARES, "commands": ["oops", "break square"] }));
    assert_eq!(editor.go("configurationDone")["reason"], "breakpoint");
    assert!(editor.printed("stderr").contains("no command `oops`"));
    let mut editor = Editor::launch(&sandbox, json!({ "program": SQUARES, "commands": ["seek 5"] }));
    assert_eq!(editor.go("configurationDone")["description"], "Paused, t=5");
}

#[test]
fn without_debugging_it_runs_to_the_end_and_exits_as_run_does() {
    let sandbox = Sandbox::with_samples("hera");
    sandbox.write("fault.stack", "1 yield 0 /");
    sandbox.write("loop.hera", "LABEL(a) INC(R1, 1) BR(a)");
    for program in [SQUARES, "greet.hera", "fault.stack", "loop.hera"] {
        let mut editor = Editor::launch(&sandbox, json!({ "program": program, "noDebug": true }));
        assert_eq!(editor.break_on(sandbox.path(program), json!([{ "line": 1 }]))[0]["verified"], false);
        editor.ask("configurationDone", Value::Null);
        editor.event("terminated");
        let ran = sandbox.run(&format!("run {program}"));
        assert_eq!(editor.event("exited")["exitCode"], ran.code, "{program}");
        assert_eq!(editor.printed("stdout"), ran.out);
        assert!(editor.events("stopped").is_empty());
    }
}

#[test]
fn a_recording_opens_at_its_moment_with_its_own_text_and_stops() {
    let sandbox = Sandbox::with_samples("hera");
    let mut editor = Editor::at_entry(&sandbox, SQUARES);
    for command in ["break 17", "continue", "save bug"] {
        editor.console(command);
    }
    let (text, time) = (String::from_utf8(sandbox.read(SQUARES)).unwrap(), editor.evaluate("watch", "$t"));
    sandbox.write(SQUARES, "HALT()");

    let mut editor = Editor::launch(&sandbox, json!({ "program": "bug.stepback" }));
    assert_eq!(editor.go("configurationDone")["description"], format!("Paused, t={time}"));
    assert_eq!(editor.event("breakpoint")["breakpoint"]["line"], 17);
    let source = editor.frames()[0]["source"].take();
    assert_eq!(source["path"], Value::Null);
    assert_eq!(
        editor.ask("source", json!({ "sourceReference": source["sourceReference"] }))["content"],
        text
    );
    assert_eq!(editor.go("restart")["reason"], "entry");
}

#[test]
fn machine_code_is_debugged_as_its_disassembly() {
    let sandbox = Sandbox::with("a.as", "ldc R0 5\nldc R1 6\nadd R0 R1\nhlt\n");
    assert_eq!(sandbox.run("assemble a.as").code, 0);
    let mut editor = Editor::at_entry(&sandbox, "a.mx");
    let source = editor.frames()[0]["source"].take();
    let text = editor.ask("source", json!({ "source": source }))["content"].take();
    assert!(text.as_str().unwrap().lines().nth(2).unwrap().contains("add"), "{text}");
    editor.ask("setBreakpoints", json!({ "source": source, "breakpoints": [{ "line": 3 }] }));
    assert_eq!(editor.go("continue")["description"], "At a breakpoint, t=2");
    editor.go("continue");
    assert_eq!(editor.line(), 4);
}

#[test]
fn restart_loads_the_new_text_and_breakpoints_follow() {
    let sandbox = Sandbox::with("a.hera", "SET(R1, 1)\nSET(R2, 2)\nSET(R3, 3)\n");
    let mut editor = Editor::at_entry(&sandbox, "a.hera");
    editor.break_on(sandbox.path("a.hera"), json!([{ "line": 2 }]));
    sandbox.write("a.hera", "oops\n");
    editor.is_refused("restart", json!({}), "The old program is still loaded");
    sandbox.write("a.hera", "// new\nSET(R1, 1)\nSET(R2, 2)\nSET(R3, 3)\n");
    assert_eq!(editor.go("restart")["reason"], "entry");
    assert_eq!(editor.event("breakpoint")["breakpoint"]["line"], 3);

    // An editor that moves the breakpoint itself on saving must not have it moved twice.
    sandbox.write("a.hera", "// newer\n// new\nSET(R1, 1)\nSET(R2, 2)\nSET(R3, 3)\n");
    let moved = editor.break_on(sandbox.path("a.hera"), json!([{ "line": 4 }, { "line": 5 }]));
    assert_eq!(column(&moved, "verified"), json!([false, false]));
    editor.go("restart");
    let changed: Value = column(&editor.events("breakpoint").into(), "breakpoint");
    assert_eq!((column(&changed, "line"), column(&changed, "id")), (json!([4, 5]), column(&moved, "id")));
    editor.go("continue");
    assert_eq!(editor.line(), 4);
}
