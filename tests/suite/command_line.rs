//! Subcommands, flags and exit codes.

use insta::assert_snapshot;

use crate::sandbox::{STEPBACK, Sandbox, finish};

const WITH_DATA: &str =
    "DLABEL(a) INTEGER(5) DSKIP(2) LP_STRING(\"hi\")\nSET(R1, a) print_reg(R1) LOAD(R2, 0, R1)\n";

#[test]
fn a_fault_shows_its_line_its_calls_and_a_command_that_goes_there() {
    let sandbox = Sandbox::with("my prog.stack", "@f call\nf: 7 3 read /\n");
    let ran = sandbox.run("run 'my prog.stack' --memory 8 --set '@2 = 1'");
    assert_eq!((ran.code, ran.out.as_str()), (3, ""));
    assert_snapshot!(ran.err);
    let command = ran.err.lines().find_map(|line| line.split_once("to go there: stepback ")).unwrap().1;
    assert!(
        sandbox
            .run(&format!("{command} --batch"))
            .out
            .contains("Fault: `/` was asked to divide 7 by 0\nt=5 ")
    );
}

#[test]
fn hera_machine_code_has_the_bytes_of_hera_py() {
    let sandbox = Sandbox::with("a.hera", WITH_DATA);
    assert_eq!(sandbox.run("assemble a.hera").code, 0);
    assert_eq!(sandbox.read("a.hera.lcode"), b"e101\nf1c0\n4201\n");
    assert_eq!(sandbox.read("a.hera.ldata"), b"49152*0\nc007\n5\n0\n0\n2\n68\n69");
    assert_eq!(
        sandbox.run("assemble --stdout --data --big-stack a.hera").out,
        "49510*0\nc16d\n5\n0\n0\n2\n68\n69\n"
    );
    sandbox.write("b.hera", "NOP()");
    assert_eq!(sandbox.run("assemble --stdout b.hera").out, "[DATA]\n  49152*0\n  c001\n\n[CODE]\n  0001\n");
}

#[test]
fn machine_code_runs_with_its_data_and_debugs_as_disassembly() {
    let sandbox = Sandbox::with("a.LCODE", "v2.0 raw\r\n\r\n  e101 f1c0\r\n2*0001\r\n4201\r\n");
    sandbox.write("a.LDATA", "v2.0 raw\n49152*0\nc002\n2a");
    assert_eq!(sandbox.run("run --json a.LCODE").json()["registers"]["R2"], 42);
    assert_snapshot!(sandbox.transcript("a.LCODE", &["break *4", "c", "list 1", "break 2"]));
}

#[test]
fn every_binary_format_runs_as_its_source_does() {
    for (folder, source, code) in [
        ("hera", "factorial.hera", "factorial.hera.lcode"),
        ("sdx", "reverse.as", "reverse.mx"),
        ("quinix", "timer.qasm", "timer.qbin"),
    ] {
        let sandbox = Sandbox::with_samples(folder);
        sandbox.run(&format!("assemble {source}"));
        let result = |file| {
            ["R1", "r0"]
                .map(|name| sandbox.run(&format!("run --json {file}")).json()["registers"][name].clone())
        };
        assert_eq!(result(code), result(source));
    }
}

#[test]
fn preprocess_resolves_labels_and_pseudo_operations() {
    let sandbox = Sandbox::with("a.hera", WITH_DATA);
    assert_snapshot!(
        sandbox.run("preprocess a.hera").out + &sandbox.run("preprocess --obfuscate a.hera").out
    );
}

#[test]
fn assemble_refuses_what_it_cannot_do_and_loses_nothing() {
    let sandbox = Sandbox::with_samples("hera");
    let source = sandbox.read("sort.hera");
    sandbox.run("assemble greet.hera").fails(1, "`getline` is a built-in library routine");
    sandbox.run("assemble sort.hera -o ./sort.hera").fails(2, "would overwrite");
    sandbox.run("assemble --no-debug-ops sort.hera").fails(1, "--no-debug-ops forbids");
    sandbox.run_with_input(&["assemble", "--isa", "stack", "-"], "1").fails(1, "has no machine code");
    assert_eq!(sandbox.read("sort.hera"), source);
}

#[test]
fn input_is_decoded_like_any_other_text() {
    let sandbox = Sandbox::with_samples("hera");
    let utf16: Vec<u8> = "\u{feff}Zoë\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [&utf16[..], b"Zo\xeb\r\n", "\u{feff}Zoë".as_bytes()] {
        sandbox.write("input", bytes);
        assert!(sandbox.run("run greet.hera --input input").out.ends_with("Hello, Zoë\n"));
        assert!(sandbox.run_with_input(&["run", "greet.hera"], bytes).out.ends_with("Hello, Zoë\n"));
    }
}

#[test]
fn input_for_a_machine_that_cannot_read_is_warned_of() {
    let sandbox = Sandbox::with("a.as", "hlt");
    sandbox.write("input", "5\n");
    sandbox.run("run a.as --input input").fails(0, "SDX has no way to read input");
    sandbox.run("debug --batch a.as --input input").fails(0, "SDX has no way to read input");
    sandbox.run("run a.as --keyboard 1=input").fails(0, "only keyboard 0");
}

#[test]
fn includes_are_found_through_flags_and_the_environment() {
    let sandbox = Sandbox::with("a.hera", "#include <course.hera>\n#include <course.hera>\n");
    sandbox.write("lib/course.hera", "#pragma once\nINC(R1, 1)");
    sandbox.run("run a.hera").fails(1, "cannot find `course.hera`");
    assert_eq!(sandbox.run("run --json -I lib a.hera").json()["registers"]["R1"], 1);
    assert_eq!(finish(sandbox.command(STEPBACK).env("HERA_C_DIR", "lib").args(["check", "a.hera"])).code, 0);
}

#[test]
fn warnings_can_be_turned_off() {
    let sandbox = Sandbox::with("a.hera", "SET(R13, 017)\nRETURN(R12, R13)");
    let codes = |flags: &str| {
        sandbox.run(&format!("run --json a.hera {flags}")).json()["diagnostics"]
            .as_array()
            .unwrap()
            .iter()
            .map(|each| each["code"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(codes(""), ["octal", "wrong-return"]);
    assert_eq!(codes("--warn-octal-off"), ["wrong-return"]);
    assert_eq!(codes("--warn-return-off"), ["octal"]);
    assert_eq!(sandbox.run("-q run a.hera").err, "");
}

#[test]
fn check_reports_on_several_files_in_one_object() {
    let sandbox = Sandbox::with("good.as", "hlt");
    sandbox.write("bad.as", "\n  halt");
    let ran = sandbox.run("check --json good.as bad.as");
    let (report, first) = (ran.json(), &ran.json()["diagnostics"][0]);
    assert_eq!(
        (ran.code, &report["status"], &first["file"], &first["line"], &first["column"]),
        (1, &"error".into(), &"bad.as".into(), &2.into(), &3.into())
    );
}

#[test]
fn wrong_usage_and_unclear_files_are_named() {
    let sandbox = Sandbox::with("a.hera.txt", "hello there");
    sandbox.write("b.HERA", "NOP()");
    sandbox.run("run a.hera").fails(1, "did you mean `a.hera.txt`?");
    sandbox.run("run a.hera.txt").fails(1, "--isa");
    sandbox.run("chek b.HERA").fails(2, "'check'");
    sandbox.run("run b.HERA --set R99=1").fails(2, "`R99` is not a register");
    sandbox.run("run b.HERA --isa z80").fails(2, "quinix");
    sandbox.run("doc hera ADDD").fails(1, "did you mean `ADD`?");
}

#[test]
fn colour_follows_the_flags() {
    let sandbox = Sandbox::with("a.hera", "NOPE()");
    let coloured = |flags: &str| sandbox.run(&format!("check a.hera {flags}")).err.contains('\x1b');
    assert_eq!(["", "--color always", "--color always --no-color"].map(coloured), [false, true, false]);
}

#[test]
fn completions_and_the_man_page_know_the_flags() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run("completions bash").out.contains("--history-memory"));
    assert!(sandbox.run("man").out.contains(r"\-\-max\-steps"));
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let sandbox = Sandbox::with("a.as", "again: prr R0\nbeq R0 @again");
    let ran = finish(sandbox.command("sh").args(["-c", "\"$0\" run a.as | head -n 1", STEPBACK]));
    assert_eq!((ran.out.as_str(), ran.err.as_str()), (">> 0\n", ""));
}

#[test]
fn the_way_to_a_fault_recalls_what_came_from_standard_input() {
    let program = "#include <Tiger-stdlib-reg-data.hera>\nCALL(FP_alt, getint) OPCODE(0x3d7f)\n#include <Tiger-stdlib-reg.hera>";
    let sandbox = Sandbox::with("a.hera", program);
    sandbox
        .run_with_input(&["run", "a.hera"], "0\n")
        .fails(3, "give the same input to: stepback debug a.hera");
    sandbox
        .run_with_input(&["run", "--isa=sdx", "-"], "ldc R0 1")
        .fails(3, "pipe the program into: stepback debug -");
}

#[test]
fn a_guess_at_an_encoding_is_warned_of_only_where_it_reaches_a_string() {
    let run = |text: &str| Sandbox::with("a.hera", encoding_rs::GBK.encode(text).0).run("run a.hera");
    assert!(!run("NOP() // 计算两个数的和并打印结果").err.contains("warning"));
    let ran = run("print(\"计算两个数的和并打印结果\")");
    assert_eq!(ran.out, "计算两个数的和并打印结果");
    ran.fails(0, "read as GBK");
}

#[test]
fn a_run_that_is_cut_short_still_gives_a_whole_report() {
    let sandbox = Sandbox::with_samples("hera");
    let report = sandbox.run_with_input(&["run", "--json", "greet.hera"], vec![b'a'; 17 << 20]).json();
    assert_eq!((&report["status"], &report["output"]), (&"error".into(), &"What is your name?\n".into()));
}

#[test]
fn the_status_starts_a_line_of_its_own() {
    assert!(
        Sandbox::with("a.hera", "print(\"x\")").run("run a.hera").err.starts_with("\nThe program halted")
    );
}

#[test]
fn logisim_images_have_their_header_and_load_under_any_name() {
    let sandbox = Sandbox::with("a.hera", WITH_DATA);
    sandbox.run("assemble a.hera --logisim -o rom.txt");
    assert_eq!(sandbox.read("rom.txt"), b"v2.0 raw\ne101\nf1c0\n4201\n");
    assert_eq!(sandbox.run("run --json --isa hera rom.txt").json()["registers"]["R2"], 5);
    sandbox.run("run rom.ldata").fails(1, "name rom.lcode");
}

#[test]
fn a_bad_assignment_still_gives_a_report() {
    let ran = Sandbox::with("a.hera", "NOP()").run("run --json a.hera --set R99=1");
    ran.fails(2, "R99");
    assert_eq!(ran.json()["status"], "error");
    assert!(ran.json()["diagnostics"][0]["message"].as_str().unwrap().contains("R99"));
}

#[test]
fn lint_says_so_when_it_finds_nothing() {
    let sandbox = Sandbox::with("a.hera", "NOP()");
    sandbox.run("run --lint a.hera").fails(0, "No findings.");
    assert!(
        !sandbox.run("run a.hera").err.contains("findings")
            && sandbox.run("run -q --lint a.hera").err.is_empty()
    );
}

#[test]
fn disassembly_tells_of_cells_that_it_cannot_declare() {
    let sandbox = Sandbox::with("a.lcode", "0001");
    sandbox.write("a.ldata", "0 6 49150*0 c002 2a");
    assert_eq!(
        sandbox.run("disassemble a.lcode").out,
        "// @1 starts as 6, which no statement can declare\nINTEGER(42)\nBRR(1)\n"
    );
}
