//! Saved recordings.

use crate::sandbox::{Sandbox, project};

fn fixture() -> String {
    std::fs::read_to_string(project("tests/fixtures/version-1.stepback")).unwrap()
}

#[test]
fn version_1_opens_whole() {
    let commands = [
        "print $t",
        "info output",
        "break",
        "display",
        "why R3",
        "diff first",
        "history @(hello+1)",
        "seek first",
        "info output",
        "reload",
    ];
    insta::assert_snapshot!(Sandbox::with("a.stepback", fixture()).transcript("a.stepback", &commands));
}

#[test]
fn version_2_opens_whole() {
    let recording = std::fs::read(project("tests/fixtures/version-2.stepback")).unwrap();
    let commands = [
        "print $t",
        "info output",
        "break",
        "display",
        "diff early",
        "seek 0",
        "seek end",
        "why output \"i\"",
    ];
    insta::assert_snapshot!(Sandbox::with("a.stepback", recording).transcript("a.stepback", &commands));
}

#[test]
fn a_recording_is_small_and_needs_none_of_its_sources() {
    let sandbox = Sandbox::with("src/main.hera", "#include <count.hera>");
    sandbox.write("lib/count.hera", "LABEL(a) INC(R1, 1) BNZR(a) INC(R2, 1) BRR(a)");
    let before = sandbox
        .run("debug --batch src/main.hera -I lib --init r3=7 -x 'seek 5000000' -x 'save run' -x 'info json'")
        .out;
    assert!(sandbox.read("run.stepback").len() < 2000);
    let after = Sandbox::with("renamed.json", sandbox.read("run.stepback"))
        .run("renamed.json --batch -x 'info json'")
        .out;
    assert!(after.contains("\"steps\":5000000") && before.ends_with(&after), "{before}{after}");
}

#[test]
fn saving_replaces_only_a_recording() {
    let sandbox = Sandbox::with("a.as", "hlt");
    sandbox.run("a.as --batch -x 'save a.as'").fails(1, "is not a recording");
    sandbox.run("a.as --batch -x 'save no/a.stepback'").fails(1, "no such folder");
    assert_eq!(sandbox.run("a.as --batch -x 'save a.stepback' -x step -x 'save a.stepback'").code, 0);
    assert_eq!(
        (sandbox.read("a.as"), sandbox.run("a.stepback --batch -x 'p $t'").out),
        (b"hlt".into(), "$t = 1\n".into())
    );
    assert_eq!(sandbox.path("").read_dir().unwrap().count(), 2);
}

#[test]
fn damage_gets_a_clear_message_and_a_change_of_line_ends_does_none() {
    let (whole, open) = (fixture(), |text: &str| Sandbox::with("a.stepback", text).run("a.stepback --batch"));
    open(&whole[..whole.len() / 2]).fails(1, "it is cut short");
    open("").fails(1, "it is cut short");
    open(&whole.replace("Ada", "Eve")).fails(1, "changed after it was saved");
    open(&whole.replace("\"version\": 1", "\"version\": 3")).fails(1, "a newer stepback");
    open("SET(R1, 1)").fails(1, "not a recording");
    assert_eq!(open(&format!("\u{feff}{}", whole.replace('\n', "\r\n"))).code, 0);
}

#[test]
fn a_moment_reached_again_after_a_restart_can_be_saved() {
    let sandbox = Sandbox::with("a.hera", "LABEL(a) INC(R1, 1) BRR(a)");
    sandbox.transcript("a.hera", &["seek 1048576", "restart", "seek 1048576", "save a"]);
    assert_eq!(sandbox.run("debug --batch a.stepback -x 'info json'").json()["steps"], 1_048_576);
}

#[test]
fn version_1_saved_again_opens_the_same() {
    let sandbox = Sandbox::with("a.stepback", fixture());
    let commands = ["info json", "break", "display", "history @(hello+1)", "seek first", "info json"];
    sandbox.transcript("a.stepback", &["save b"]);
    assert_eq!(sandbox.transcript("b.stepback", &commands), sandbox.transcript("a.stepback", &commands));
}

#[test]
fn an_edit_is_saved_once_however_many_marks_have_it() {
    let sandbox = Sandbox::with("a.hera", "LABEL(a) INC(R1, 1) BRR(a)");
    sandbox.write("script", (0..1000).map(|n| format!("step\nR2 = {n}\nmark m{n}\n")).collect::<String>());
    assert_eq!(sandbox.run("a.hera --batch --script script -x 'save a'").code, 0);
    assert!(sandbox.read("a.stepback").len() < 2_000_000);
    assert!(sandbox.run("a.stepback --batch -x 'seek m700' -x 'p :d R2'").out.ends_with("R2 = 700\n"));
}

#[test]
fn the_proof_of_an_endless_loop_is_kept() {
    let sandbox = Sandbox::with("a.hera", "LABEL(a) BR(a)");
    let transcript = sandbox.transcript("a.hera", &["continue", "save my loop"]);
    assert!(transcript.contains(r#"`stepback "my loop.stepback"` opens it"#), "{transcript}");
    assert_eq!(sandbox.run("debug --batch 'my loop.stepback' -x 'info json'").json()["status"], "loop");
}

#[cfg(unix)]
#[test]
fn saving_keeps_a_link_and_the_permissions_behind_it() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let sandbox = Sandbox::with("kept/a.as", "hlt");
    symlink("kept/real.stepback", sandbox.path("link.stepback")).unwrap();
    sandbox.transcript("kept/a.as", &["save link"]);
    std::fs::set_permissions(sandbox.path("kept/real.stepback"), PermissionsExt::from_mode(0o600)).unwrap();
    sandbox.transcript("kept/a.as", &["step", "save link"]);
    assert_eq!(sandbox.run("kept/real.stepback --batch -x 'p $t'").out, "$t = 1\n");
    assert_eq!(sandbox.path("link.stepback").metadata().unwrap().permissions().mode() & 0o777, 0o600);
}
