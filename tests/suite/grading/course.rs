//! A whole course: folders, spreadsheets and Gradescope.

use crate::sandbox::Sandbox;

const RIGHT: &str = "SET(R1, 1)";

fn course() -> Sandbox {
    Sandbox::with("spec.toml", "file = 'hw.hera'\n[[case]]\nname = '=one'\nexpect = ['R1 == 1']")
}

#[test]
fn no_student_vanishes() {
    let sandbox = course();
    for file in [
        "ann/hw.hera",
        "ann/old/hw.hera",
        "bob/lab 1/HW.Hera",
        "bob/__MACOSX/lab 1/HW.Hera",
        "cy/hw.hera.txt",
        "di/a/hw.hera",
        "di/b/hw.hera",
    ] {
        sandbox.write(file, RIGHT);
    }
    sandbox.write("ed/sub/hw.hera", "#include \"../two.hera\"");
    sandbox.write("ed/two.hera", "SET(R1, 2)");
    let results = sandbox.run("test spec.toml ann bob cy di ed flo").out;
    for part in [
        "ann  1/1",
        "bob  1/1",
        "`hw.hera` is missing; the folder holds `hw.hera.txt`",
        "more than one file could be meant",
        "but R1 is 2",
    ] {
        assert!(results.contains(part), "no {part:?} in {results}");
    }
    let ending =
        "Missing: cy, di and flo\n\nPassed  Case\n2 of 6  =one\n2 of 6 submissions passed every case.\n";
    assert!(results.ends_with(ending), "{results}");
    assert_eq!(sandbox.run("test spec.toml cy --format json").json()["submissions"][0]["missing"], true);
}

#[test]
fn no_cell_is_a_formula() {
    let sandbox = course();
    sandbox.write("@a,b/hw.hera", RIGHT);
    sandbox.write(" +c;=d/hw.hera", "SET(");
    sandbox.write("-e/notes", "");
    assert_eq!(
        sandbox.run("test spec.toml --format csv -- @a,b ' +c;=d' -e").out,
        "submission,'=one,score,max_score,note\n\"'@a,b\",1,1,1,\n' +c;'=d,0,0,1,does not load\n'-e,0,0,1,missing\n"
    );
}

#[test]
fn files_beside_the_spec_give_input_and_output() {
    let sandbox = Sandbox::with_samples("assignment");
    sandbox.write("cases/spec.toml", "[[case]]\nname = 'a'\ninput_file = 'in.txt'\noutput_file = 'out.txt'");
    sandbox.write("cases/in.txt", "-5\r\n");
    sandbox.write("cases/out.txt", "\u{feff}5\r\n");
    let results = sandbox.run("test cases/spec.toml right.hera wrong-sign.hera").out;
    assert!(results.contains("right.hera  1/1") && results.contains("wrong-sign.hera  0/1"), "{results}");
}

#[test]
fn a_submission_cannot_include_the_model() {
    let sandbox = Sandbox::with_samples("assignment");
    sandbox.write("copy.hera", "#include \"model.hera\"");
    let results = sandbox.run("test absolute.toml copy.hera model.hera").out;
    assert!(results.contains("it is the model") && results.contains("model.hera  10/10"), "{results}");
}

#[cfg(unix)]
#[test]
fn the_sample_autograder_runs_in_gradescopes_layout() {
    use std::os::unix::fs::PermissionsExt;

    use crate::sandbox::{STEPBACK, finish, project};

    let sandbox = Sandbox::with("autograder/results/.keep", "");
    let sample = |name: &str| std::fs::read(project("sample-programs/assignment").join(name)).unwrap();
    for name in ["setup.sh", "absolute.toml", "model.hera"] {
        sandbox.write(&format!("autograder/source/{name}"), sample(name));
    }
    sandbox.write("autograder/run_autograder", sample("run_autograder"));
    // This pip "installs" the binary under test, if it is given the wheel.
    sandbox.write("autograder/source/stepback-1-py3-none-any.whl", "");
    sandbox.write(
        "bin/pip",
        "#!/bin/sh\ntest \"$1\" = install && test -f \"$2\" && ln -s \"$BUILT\" \"${0%/*}/stepback\"",
    );
    std::fs::set_permissions(sandbox.path("bin/pip"), PermissionsExt::from_mode(0o755)).unwrap();
    let path = format!("{}:{}", sandbox.path("bin").display(), std::env::var("PATH").unwrap());
    let run = |script| finish(sandbox.command("sh").env("PATH", &path).env("BUILT", STEPBACK).arg(script));
    let results = || -> serde_json::Value {
        assert_eq!(run("autograder/run_autograder").code, 0);
        serde_json::from_slice(&sandbox.read("autograder/results/results.json")).unwrap()
    };

    assert_eq!(run("autograder/source/setup.sh").code, 0);
    sandbox.write("autograder/submission/misnamed.hera", sample("right.hera"));
    assert_eq!(results()["score"], 0);
    sandbox.write("autograder/submission/absolute.hera", sample("hard-coded.hera"));
    let hard_coded = results();
    assert_eq!(hard_coded["score"], 5);
    assert_eq!(hard_coded["tests"][4]["visibility"], "after_due_date");
    assert!(hard_coded["tests"][4]["output"].as_str().unwrap().starts_with("with R1 = -1 "));
    sandbox.write("autograder/submission/absolute.hera", sample("right.hera"));
    assert_eq!(results()["score"], 10);
    sandbox.write("autograder/source/model.hera", sample("wrong-sign.hera"));
    run("autograder/run_autograder").fails(1, "the model fails this case");
}
