//! What each sample computes.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, project};

/// A file, the part of its report that matters, and what that must be. Every program is given "Ada".
fn expectations() -> Vec<(&'static str, &'static str, Value)> {
    vec![
        ("hera/factorial.hera", "/registers/R1", json!(5040)),
        ("hera/greet.hera", "/output", json!("What is your name?\nHello, Ada\n")),
        (
            "hera/sort.hera",
            "/memory",
            json!({"49153": 65533, "49155": 7, "49156": 11, "49157": 19, "49158": 42}),
        ),
        ("hera/squares-bug.hera", "/registers/R2", json!(30)),
        ("quinix/digits-bug.qasm", "/registers/r0", json!(2405)),
        ("quinix/echo.qasm", "/output", json!("adA")),
        ("quinix/factorial.qasm", "/registers/r0", json!(3_628_800)),
        ("quinix/timer.qasm", "/registers/r0", json!(5)),
        ("sdx/reverse.as", "/output", json!(">> 5\n>> 4\n>> 3\n>> 2\n>> 1\n")),
        ("sdx/strlen.as", "/output", json!(">> 3\n")),
        ("sdx/swap.as", "/registers", json!({"R0": 0, "R1": 9, "R2": 5, "R3": 0})),
        ("sdx/total-bug.as", "/output", json!(">> 40\n")),
        ("stack/average-bug.stack", "/stack", json!([2])),
        ("stack/factorial.stack", "/stack", json!([3_628_800])),
        ("stack/sort.stack", "/stack", json!([3, 7, 11, 19, 42])),
        ("ts-asm/change-bug.tsasm", "/registers/r0", json!(199)),
        ("ts-asm/fibonacci.tsasm", "/registers/r0", json!(55)),
        (
            "ts-asm/reverse.tsasm",
            "/memory",
            json!({"0": 16, "1": 8, "2": 4, "3": 2, "4": 1, "251": 16, "252": 8, "253": 4, "254": 2, "255": 1}),
        ),
    ]
}

#[test]
fn each_computes_its_result_with_no_warning_or_finding() {
    for (path, pointer, expected) in expectations() {
        let (folder, file) = path.split_once('/').unwrap();
        let report =
            Sandbox::with_samples(folder).run_with_input(&["run", "--json", "--lint", file], "Ada\n").json();
        assert_eq!(
            (&report["status"], report.pointer(pointer), &report["diagnostics"]),
            (&json!("halted"), Some(&expected), &json!([])),
            "{path}"
        );
    }
}

#[test]
fn each_is_recognised_by_its_content_alone() {
    for (path, ..) in expectations() {
        let sandbox =
            Sandbox::with("homework.txt", std::fs::read(project("sample-programs").join(path)).unwrap());
        assert_eq!(
            sandbox.run("run --json homework.txt").json()["isa"],
            path.split('/').next().unwrap(),
            "{path}"
        );
    }
}

#[test]
fn the_workloads_get_no_finding() {
    for name in ["sieve.hera", "calls.hera", "mix.tsasm", "sums.as", "stir.stack", "sieve.qasm", "sieve.asm"]
    {
        for steps in ["1000", "4000000"] {
            let path = project("benches/workloads").join(name);
            let report = Sandbox::new()
                .run_args(&["run", "--json", "--lint", "--max-steps", steps, path.to_str().unwrap()])
                .json();
            assert_eq!((&report["status"], &report["diagnostics"]), (&json!("limit"), &json!([])), "{name}");
        }
    }
}

#[test]
fn why_leads_from_each_wrong_result_to_the_faulty_line() {
    // The faulty text, what mends it, and the result then.
    let bugs = [
        ("hera/squares-bug.hera", "R2", ("MOVE(R2, R1)\n  MUL(R1, R1, R2)", "MUL(R1, R1, R1)"), 51),
        ("ts-asm/change-bug.tsasm", "r0", ("POP {r4}\n  BR", "MOV r4, r2\n  POP {r2}\n  BR"), 40),
        ("sdx/total-bug.as", "R2", ("ldc R2 0            # the total", ""), 100),
        ("stack/average-bug.stack", "$stack[0]", ("1 drop\nyield", "0 drop\nyield"), 20),
        ("quinix/digits-bug.qasm", "r0", ("constant r5 30", "constant r5 0x30"), 407),
    ];
    for (path, place, (faulty, mended), right) in bugs {
        let (folder, file) = path.split_once('/').unwrap();
        let sandbox = Sandbox::with_samples(folder);
        let source = String::from_utf8(sandbox.read(file)).unwrap();
        let line = source[..source.find(faulty).unwrap()].matches('\n').count() + 1;
        let transcript = sandbox.transcript(file, &["continue", &format!("why {place}")]);
        assert!(transcript.contains(&format!(" line {line} at t=")), "{transcript}");
        insta::assert_snapshot!(folder, transcript);

        sandbox.write(file, source.replace(faulty, mended));
        assert!(
            sandbox
                .transcript(file, &["continue", &format!("print :d {place}")])
                .ends_with(&format!(" = {right}\n")),
            "{path}"
        );
    }
}

#[test]
fn every_demo_runs_in_an_empty_folder() {
    for isa in ["", "hera", "ts-asm", "sdx", "stack", "quinix", "lc3"] {
        assert!(
            Sandbox::new().run(&format!("demo {isa} --batch -x continue")).out.contains("The program halted"),
            "{isa}"
        );
    }
}
