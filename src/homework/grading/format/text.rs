//! Results for people.

use super::{Case, Graded, GradedCase, Spec, Standing, points};
use crate::command::{Line, Reply, Tone};
use crate::source::wording::{count, grouped, series};

pub fn text(spec: &Spec, graded: &[Graded]) -> Reply {
    let mut reply = Reply::default();
    for submission in graded {
        tell(submission, &mut reply);
        reply.push(Line::default());
    }
    let perfect = grouped(graded.iter().filter(|submission| submission.is_perfect()).count());
    let width = grouped(graded.len()).len();
    if graded.len() > 1 {
        let missing = graded.iter().filter(|submission| submission.standing == Standing::Missing);
        let missing = series(missing.map(|submission| &submission.name), "and");
        if !missing.is_empty() {
            reply.extend([Line::new(Tone::Error, "Missing: ").plain(missing), Line::default()]);
        }
        let passes = |index: usize| {
            let passed = graded.iter().filter(|submission| submission.cases[index].failure.is_none()).count();
            format!("{:>width$} of {}", grouped(passed), grouped(graded.len()))
        };
        let column = passes(0).len();
        reply.push(Line::new(Tone::Strong, format!("{:column$}  Case", "Passed")));
        let row = |(index, case): (usize, &Case)| format!("{}  {}", passes(index), case.name).into();
        reply.extend(spec.cases.iter().enumerate().map(row));
    }
    reply.push(format!("{perfect:>width$} of {} passed every case.", count(graded.len(), "submission")));
    reply
}

fn tell(submission: &Graded, reply: &mut Reply) {
    let score = format!("{}/{}", points(submission.score()), points(submission.max_score()));
    let tone = if submission.is_perfect() { Tone::Good } else { Tone::Error };
    reply.push(Line::new(Tone::Strong, &submission.name).plain("  ").and(tone, score));
    let is_loaded = submission.standing == Standing::Loaded;
    for GradedCase { case, failure, message } in
        submission.cases.iter().take(if is_loaded { usize::MAX } else { 1 })
    {
        let mark = if failure.is_some() {
            Line::new(Tone::Error, "  FAIL")
        } else {
            Line::new(Tone::Good, "  ok  ")
        };
        reply.push(mark.plain(format!("  {}", if is_loaded { &case.name } else { "every case" })));
        reply.extend(message.lines().map(|line| format!("        {line}").into()));
    }
}
