//! `stepback test`.

mod course;
mod tries;
mod verdict;

use insta::assert_snapshot;

use crate::limits::capped;
use crate::sandbox::Sandbox;

const ALL: &str = "test absolute.toml right.hera wrong-sign.hera wrong-register.hera hard-coded.hera";

#[test]
fn the_worked_assignment_in_each_format() {
    let sandbox = Sandbox::with_samples("assignment");
    assert_eq!((sandbox.run("test absolute.toml right.hera").code, sandbox.run(ALL).code), (0, 1));
    assert_snapshot!("text", sandbox.run(ALL).out);
    for format in ["json", "junit", "gradescope", "csv"] {
        assert_snapshot!(
            format,
            sandbox.run(&format!("test absolute.toml wrong-sign.hera --format {format}")).out
        );
    }
}

#[test]
fn a_failure_names_the_command_that_debugs_it() {
    let sandbox = Sandbox::with_samples("assignment");
    let results = sandbox.run(ALL).out;
    let command = results.lines().find_map(|line| line.split_once("To debug: stepback ")).unwrap().1;
    assert_snapshot!(
        sandbox.transcript(command, &["backtrace", "continue", "why R1", "restart", "print R1"])
    );
}

#[test]
fn hostile_submissions_fail_alone() {
    let sandbox =
        Sandbox::with("spec.toml", "[[case]]\nname = \"one\"\noutput = \"\"\nexpect = [\"R1 == 1\"]");
    sandbox.write("secret.hera", "SET(R1, 1)");
    let mut submissions = vec![
        ("good", "#include \"own.hera\"", ""),
        ("unparsed", "SET(R1 <b>&\x1b\u{ffff}", "1 error"),
        ("loop", "LABEL(a) BR(a)", "endless loop"),
        ("counting", "LABEL(a) INC(R1, 1) BNZR(a) INC(R2, 1) BRR(a)", "limit of 10,000,000 steps"),
        ("printing", "LABEL(a) print_mem(0, 65535) BR(a)", "printed over 1 MiB"),
        ("recursion", "LABEL(a) INC(R1, 1) BNZR(2) INC(R2, 1) CALL(R12, a)", "limit of 10,000,000 steps"),
        ("escape", "#include \"../secret.hera\"", "only from its own folder"),
        ("also good", "INC(R1, 1)", ""),
    ];
    sandbox.write("in/own.hera", "SET(R1, 1)");
    #[cfg(unix)]
    std::os::unix::fs::symlink("../secret.hera", sandbox.path("in/link.hera")).unwrap();
    submissions.extend(cfg!(unix).then_some((
        "linked",
        "#include \"link.hera\"",
        "only from its own folder",
    )));
    let files: Vec<String> = submissions.iter().map(|(name, ..)| format!("in/{name}.hera")).collect();
    files.iter().zip(&submissions).for_each(|(file, (_, source, _))| sandbox.write(file, source));
    let grade = |format| {
        capped(
            &sandbox,
            &["test", "--format", format, "spec.toml"]
                .into_iter()
                .chain(files.iter().map(String::as_str))
                .collect::<Vec<_>>(),
        )
    };

    let results = grade("json").json();
    for (index, (file, (.., failure))) in files.iter().zip(submissions).enumerate() {
        let result = &results["submissions"][index];
        assert_eq!(
            (&result["file"], &result["score"]),
            (&file.as_str().into(), &u8::from(failure.is_empty()).into()),
            "{result}"
        );
        assert!(result["cases"][0]["message"].as_str().unwrap().contains(failure), "{result}");
    }
    assert!(!grade("junit").out.contains(['\x1b', '\u{ffff}']));
}

#[test]
fn a_case_can_call_a_routine_on_each_machine_that_has_calls() {
    let routines = [
        ("hera", "factorial.hera", "factorial", "\"R1 = 4\", \"$cb = 1\"", "R1 == 24 && SP == 0"),
        ("ts-asm", "fibonacci.tsasm", "fib", "\"r0 = 7\"", "r0 == 13 && sp == 255"),
        (
            "quinix",
            "factorial.qasm",
            "factorial",
            "\"r1 = 4\", \"r9 = 1\", \"r10 = factorial\", \"r63 = 0x8000\"",
            "r2 == 24",
        ),
    ];
    for (folder, file, label, set, expect) in routines {
        let sandbox = Sandbox::with_samples(folder);
        sandbox.write(
            "spec.toml",
            format!("[[case]]\nname = \"a\"\ncall = \"{label}\"\nset = [{set}]\nexpect = [\"{expect}\"]"),
        );
        assert!(sandbox.run(&format!("test spec.toml {file}")).out.contains("1/1"), "{file}");
    }
    let sandbox = Sandbox::with(
        "spec.toml",
        "[[case]]\nname = \"a\"\ncall = \"f\"\nset = [\"@0 = 4\"]\nexpect = [\"$stack[0] == 8 && $len == 1\"]",
    );
    sandbox.write("a.stack", "0 assert f: 0 read 2 * return");
    assert_eq!(sandbox.run("test spec.toml a.stack").code, 0);
}

#[test]
fn a_bad_spec_is_an_error() {
    let grade = |spec: &str| {
        let sandbox = Sandbox::with("spec.toml", spec);
        sandbox.write("a.hera", "print(\"a\u{a0}b\")");
        sandbox.run("test spec.toml a.hera")
    };
    grade("[[case]]\nname = \"a\"\nexpects = [\"1\"]").fails(1, "unknown field `expects`");
    grade("[[case]]\nname = \"a\"\nset = [\"R1 = 1\"]").fails(1, "checks nothing");
    grade("[[case]]\nname = \"a\"\nexpect = [\"R1 = 1\"]").fails(1, "write `==` to compare");
    grade("[[case]]\nname = “a”\noutput = \"\"").fails(1, "curly quote");
    grade("max_steps = 5").fails(1, "no cases");
    assert_eq!(grade("\u{feff}[[case]]\r\n\u{a0}name\u{a0}= \"a\"\r\noutput =\u{a0}\"a\u{a0}b\"").code, 0);
}

#[test]
fn a_function_takes_arguments_on_the_operand_stack() {
    let sandbox = Sandbox::with("a.stack", "return\nminus: - return");
    let case = r#"name = "a"
        set = ["$stack[0] = 2", "$stack[1] = 7"]
        call = "minus"
        expect = ["$stack[0] == 5", "$len == 1"]"#;
    sandbox.write("spec.toml", format!("[[case]]\n{case}"));
    assert_eq!(sandbox.run("test spec.toml a.stack").code, 0);
    assert_snapshot!(
        sandbox.transcript("a.stack --spec spec.toml --case a", &["bt", "finish", "why $stack[0]"])
    );
}

#[test]
fn a_case_that_cannot_start_offers_no_debugger() {
    let sandbox = Sandbox::with("a.hera", "LABEL(Double) RETURN(FP_alt, PC_ret)");
    let case = |label| format!("[[case]]\nname = '{label}'\ncall = '{label}'\nexpect = ['R1 < 0']\n");
    sandbox.write("spec.toml", case("double") + &case("Double"));
    assert_snapshot!(sandbox.run("test spec.toml a.hera").out);
}

#[test]
fn a_submissions_names_hide_no_register_or_flag_but_still_name_its_cells() {
    let source = "DLABEL(s) INTEGER(7) CONSTANT(c, 1) CONSTANT(pc, 0) CONSTANT(FP, 0) LABEL(r2) HALT()";
    let sandbox = Sandbox::with("a.hera", source);
    let case = "name = 'a'\nset = ['FP = 3', 'r2 = 4']\nexpect = ['R14 == 3', 'r2 == 4', 'c == 0', '`c` == 1', '@s == 7']";
    sandbox.write("spec.toml", format!("[[case]]\n{case}"));
    assert_eq!(sandbox.run("test spec.toml a.hera").code, 0);
    sandbox.transcript("a.hera --spec spec.toml --case a", &["save a"]);
    assert_eq!(sandbox.run("a.stepback --batch -x 'p :d R14'").out, "R14 = 3\n");
    sandbox.run("a.hera --batch -x 'p R1 != -2 * 20000'").fails(1, "-40000 does not fit in a word");
}

#[test]
fn a_routine_that_strays_onto_the_end_of_its_code_has_not_returned() {
    let sandbox = Sandbox::with("spec.toml", "[[case]]\nname = 'a'\ncall = 'f'\nexpect = ['1']");
    sandbox.write("a.tsasm", "g:\nBR lr\nf:\nB on\nback:\nBR lr\non:\nBL back");
    sandbox.write("a.qasm", "@g:\njmp r0\n@f:\nconstant r1 @end\njmp r1\n@end:");
    assert!(
        sandbox.run("test spec.toml a.tsasm a.qasm").out.ends_with("0 of 2 submissions passed every case.\n")
    );
}

#[cfg(unix)]
#[test]
fn a_submission_that_links_out_of_its_folder_is_not_graded() {
    let sandbox = Sandbox::with("spec.toml", "[[case]]\nname = 'a'\nexpect = ['R1 == 1']");
    sandbox.write("ann/hw.hera", "SET(R1, 1)");
    sandbox.write("bob/notes", "");
    std::os::unix::fs::symlink("../ann/hw.hera", sandbox.path("bob/hw.hera")).unwrap();
    let results = sandbox.run("test spec.toml ann/hw.hera bob/hw.hera").out;
    assert!(results.contains("only from its own folder") && results.contains("1 of 2"), "{results}");
}
