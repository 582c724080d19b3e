//! The tutorial shows what really happens.

use crate::sandbox::{Sandbox, project};

#[test]
fn its_commands_give_its_replies() {
    let page = std::fs::read_to_string(project("docs/tutorial.md")).unwrap();
    let shown: String =
        page.split("```text\n").skip(1).map(|block| block.split("```").next().unwrap()).collect();
    let commands: Vec<&str> = shown.lines().filter_map(|line| line.strip_prefix("(stepback) ")).collect();
    assert!(commands.len() > 10 && page.contains("stepback demo --plain"));
    assert_eq!(Sandbox::new().transcript("demo --plain", &commands), shown);
}
