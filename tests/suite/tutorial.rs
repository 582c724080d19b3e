//! The tutorial shows what really happens.

use crate::sandbox::{Sandbox, project};

#[test]
fn its_commands_give_its_replies() {
    let page = std::fs::read_to_string(project("docs/tutorial.md")).unwrap();
    let blocks = |part: &str, kind: &str| -> String {
        part.split(&format!("```{kind}\n")).skip(1).map(|block| block.split("```").next().unwrap()).collect()
    };
    let (first, second) = page.split_once("## A wrong decision").unwrap();
    for (part, arguments) in [(first, "demo --plain"), (second, "count.hera --plain")] {
        let shown = blocks(part, "text");
        let commands: Vec<&str> = shown.lines().filter_map(|line| line.strip_prefix("(stepback) ")).collect();
        assert!(commands.len() > 1 && part.contains(&format!("stepback {arguments}")));
        assert_eq!(Sandbox::with("count.hera", blocks(part, "c")).transcript(arguments, &commands), shown);
    }
}
