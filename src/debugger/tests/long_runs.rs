//! Work on long histories, measured in polls of the supervisor rather than in seconds.

use crate::command::Session;
use crate::isa;
use crate::testing::{self, Impatient};
use crate::timeline::{Settings, Unattended};

const END: u64 = 20_000_000;

/// R1 and R2 count for ever, and R7 is set once.
fn counting(settings: Settings) -> Session {
    let text = "CBON() SET(R7, 9)\nLABEL(a) INC(R1, 1) BNZR(a)\nSTORE(R2, 0, R2) INC(R2, 1) BRR(a)";
    let mut session = testing::session(testing::load(isa::ALL[0], text), None, settings);
    session.execute(&format!("seek {END}"), &mut Unattended).unwrap();
    session
}

fn says(session: &mut Session, command: &str, polls: u32) -> String {
    let reply = session.execute(command, &mut Impatient(polls));
    reply.map_or_else(
        |error| error.to_string(),
        |reply| reply.lines.iter().map(|line| line.text() + "\n").collect(),
    )
}

#[test]
fn a_near_answer_takes_little_work_however_long_the_history() {
    let mut session = counting(Settings::default());
    assert!(!says(&mut session, "why R1", 1).contains("interrupted"));
    assert!(!says(&mut session, "back 100", 1).contains("Interrupted"));
    assert_eq!(session.debugger.now().0, END - 100);
}

#[test]
fn a_far_search_can_be_interrupted_and_changes_nothing() {
    let mut session = counting(Settings::default());
    let before = testing::state(session.debugger.engine());
    says(&mut session, "rwatch R7", 0);
    for command in ["why @1000", "history R1", "when R7 == 1", "reverse-continue", "profile", "lint"] {
        assert!(says(&mut session, command, 1).to_lowercase().contains("interrupted"), "{command}");
        assert_eq!(testing::state(session.debugger.engine()), before, "{command}");
    }
    assert!(says(&mut session, "why @1000", u32::MAX).contains("never written"));
}

#[test]
fn what_has_been_quiet_is_passed_over() {
    let mut session = counting(Settings::default());
    for (command, reply) in [
        ("why R7", "t=1: SET(R7, 9)"),
        ("history R7", "written 1 time"),
        ("runs 1", "t=0"),
        ("back 1000000", "t=19000000"),
        ("step 900000", "t=19900000"),
        ("watch R7", "Watch 1"),
        ("reverse-continue", "changed 0 → 9"),
    ] {
        // Replaying it all would take 76 polls.
        let said = says(&mut session, command, 12);
        assert!(said.contains(reply), "{said}");
    }
}

#[test]
fn an_interrupted_run_keeps_its_history() {
    let mut session = counting(Settings::default());
    let before = testing::state(session.debugger.engine());
    assert!(says(&mut session, "continue", 5).contains("Interrupted"));
    assert!(session.debugger.now().0 > END);
    says(&mut session, &format!("seek {END}"), u32::MAX);
    assert_eq!(testing::state(session.debugger.engine()), before);
}

#[test]
fn thinning_keeps_to_the_budget_and_keeps_more_near_the_present() {
    let budget_bytes = 300 << 10;
    let session = counting(Settings { budget_bytes, ..Settings::default() });
    assert!(session.debugger.engine().core().ledger.bytes() <= budget_bytes + 1024);
    let times: Vec<u64> = session.debugger.timeline().landmarks().map(|(time, _)| time.0).collect();
    let widest_gap = times.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap();
    assert!(
        times.len() > 20 && widest_gap < 3 * END / times.len() as u64 && END - times[times.len() - 1] < 4096,
        "{times:?}"
    );
}

#[test]
fn going_back_through_more_hits_than_are_kept_counts_them_all() {
    let mut session = counting(Settings::default());
    says(&mut session, "back 300000", u32::MAX);
    assert_eq!(session.debugger.now().0, END - 300_000);
}

#[test]
fn the_replay_that_a_watch_needs_part_way_through_an_operation_can_be_interrupted() {
    let program = testing::load(isa::ALL[0], "LABEL(a) SET(R1, 5) INC(R2, 1) BRR(a)");
    let mut session = testing::session(program, None, Settings { budget_bytes: 0, ..Settings::default() });
    for command in ["seek 4000001", "watch R1"] {
        says(&mut session, command, u32::MAX);
    }
    assert!(says(&mut session, "next", 2).contains("Interrupted"));
    assert_eq!(session.debugger.now().0, 4_000_001);
}
