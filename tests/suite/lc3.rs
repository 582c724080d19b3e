//! The LC-3's samples and files, through the binary.

use serde_json::json;

use crate::sandbox::Sandbox;

#[test]
fn each_sample_computes_its_result_with_no_finding() {
    let samples = [
        ("reverse.asm", "/output", json!("Type a line: Ada\nadA\n")),
        ("fibonacci.asm", "/registers/R0", json!(55)),
        ("interrupt.asm", "/output", json!("ADA\n")),
        ("budget-bug.asm", "/registers/R0", json!(249)),
    ];
    for (file, pointer, expected) in samples {
        let report =
            Sandbox::with_samples("lc3").run_with_input(&["run", "--json", "--lint", file], "Ada\n").json();
        assert_eq!(
            (&report["status"], report.pointer(pointer), &report["diagnostics"]),
            (&json!("halted"), Some(&expected), &json!([])),
            "{file}"
        );
    }
}

#[test]
fn the_game_can_be_won() {
    let keys = "waawasswdddddwdsswaaass";
    let report =
        Sandbox::with_samples("lc3").run_with_input(&["run", "--json", "--lint", "crates.asm"], keys).json();
    let output = report["output"].as_str().unwrap();
    let last_screen = output.rsplit("\x1b[2J").next().unwrap();
    assert_eq!((output.matches("\x1b[2J").count(), &report["diagnostics"]), (keys.len() + 1, &json!([])));
    assert!(
        last_screen.contains("All the holes are filled") && !last_screen.contains("\x1b[33m"),
        "{last_screen}"
    );
}

#[test]
fn why_leads_from_the_demo_to_its_bug() {
    let sandbox = Sandbox::with_samples("lc3");
    let transcript = sandbox.transcript("budget-bug.asm", &["continue", "why R0"]);
    assert!(transcript.contains("NOT R1, R1"), "{transcript}");
    let source = String::from_utf8(sandbox.read("budget-bug.asm")).unwrap();
    sandbox.write("mended.asm", source.replace("NOT R1, R1", "NOT R1, R1\nADD R1, R1, #1"));
    assert_eq!(sandbox.run("run --json mended.asm").json()["registers"]["R0"], 250);
    assert!(Sandbox::new().run("demo lc3 --batch -x continue").out.contains("The program halted"));
}

#[test]
fn an_object_file_has_the_labels_of_its_symbol_file() {
    let sandbox = Sandbox::with_samples("lc3");
    assert_eq!(sandbox.run("assemble fibonacci.asm").code, 0);
    let report = sandbox.run("debug --batch fibonacci.obj -x 'break base' -x continue -x 'info json'");
    assert!(report.out.contains("\"name\":\"FIB\""), "{report:?}");
    assert!(sandbox.run("disassemble fibonacci.obj").out.contains("JSR FIB"));
}

#[test]
fn obfuscated_source_runs_as_the_original() {
    let sandbox = Sandbox::with_samples("lc3");
    sandbox.write("words.asm", sandbox.run("preprocess --obfuscate interrupt.asm").out);
    assert_eq!(sandbox.run_with_input(&["run", "--json", "words.asm"], "ok\n").json()["output"], "OK\n");
}

#[test]
fn preprocess_tells_data_among_the_code_from_instructions() {
    let text = ".ORIG x3000\nBR B\nA .FILL x1261\nB LD R0, A\n.END\n.ORIG x4000\nHALT\n.END\n";
    assert_eq!(
        Sandbox::with("a.asm", text).run("preprocess a.asm").out,
        "x3000  BRnzp #1\nx3001  .FILL x1261\nx3002  LD R0, #-2\nx4000  HALT\n"
    );
}

#[test]
fn content_tells_the_machine_whatever_the_name() {
    let (sandbox, other) = (Sandbox::with_samples("lc3"), Sandbox::with_samples("sdx"));
    sandbox.write("homework.txt", sandbox.read("fibonacci.asm"));
    sandbox.write("swap.asm", other.read("swap.as"));
    assert_eq!(sandbox.run("run --json homework.txt").json()["isa"], "lc3");
    assert_eq!(sandbox.run("run --json swap.asm").json()["isa"], "sdx");
}

#[test]
fn the_reserved_opcode_can_be_given_a_meaning() {
    let sandbox =
        Sandbox::with("main.asm", ".ORIG x3000\nADD R1, R1, #5\nHERE SHL R2, R1, x3\n.FILL xD681\nHALT\n");
    sandbox.write(
        "hardware.toml",
        "[[instruction]]\nform = \"SHL d, a, k\"\nbits = \"1101 ddd aaa 00 kkkk\"\ndo = [\"R[d] = R[a] << k\"]\n",
    );
    let report = sandbox.run("run --json main.asm").json();
    assert_eq!((&report["registers"]["R2"], &report["registers"]["R3"]), (&json!(40), &json!(80)));
    assert_eq!(sandbox.run("assemble main.asm").code, 0);
    assert!(sandbox.run("disassemble main.obj").out.contains("SHL R3, R2, 1"));
}
