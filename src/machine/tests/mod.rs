//! Tiny programs, and generated ones, fed to the machine.

mod generate;
mod library;
mod properties;
mod reduction;
mod rules;

use std::collections::BTreeSet;

use super::*;
use crate::compile;
use crate::source::Sources;

/// Compiles source code, or runtime code if it starts with that comment.
#[track_caller]
fn with_image<R>(text: &str, work: impl FnOnce(&Image<'_>, &Sources) -> R) -> R {
    let mut sources = Sources::default();
    sources.add("test.creol".to_owned(), text.to_owned());
    let outcome = compile::compile(&sources, &compile::Options { allows_damage: true, ..Default::default() });
    let Some(checked) = outcome.checked else { panic!("{text}\nis rejected: {:#?}", outcome.diagnostics) };
    work(&Image::load(&checked.program, &checked.table).expect("there is a main block"), &sources)
}

/// `finished x=1`, with the numbers and Booleans of main, or the status alone.
fn outcome(machine: &Machine<'_>, end: &End) -> String {
    let plain = machine.variables(ObjectId::MAIN).filter(|(_, value)| matches!(value, Value::Int(_) | Value::Bool(_)));
    let values = plain.map(|(variable, value)| format!(" {}={}", variable.name, machine.brief(value, &variable.ty)));
    end.status().to_owned() + &String::from_iter(values.filter(|_| matches!(end, End::Finished)))
}

fn all_ends<'a>(image: &'a Image<'a>, reduces: bool, max_states: u32) -> Report<'a> {
    explore(image, Options { max_states, goal: Goal::AllEnds, reduces }, &mut |_| {})
}

/// Asserts the ends of all schedules, with the reduction and without, and that seeded runs reach just these.
#[track_caller]
fn assert_ends(text: &str, expected: &[&str]) {
    let expected = BTreeSet::from_iter(expected.iter().map(|end| end.to_string()));
    with_image(text, |image, _| {
        for reduces in [true, false] {
            let report = all_ends(image, reduces, 100_000);
            assert_eq!(report.coverage, Coverage::Complete);
            let ends = BTreeSet::from_iter(report.ends.iter().map(|found| outcome(&found.machine, &found.end)));
            assert_eq!(ends, expected, "explore, reduces: {reduces}");
        }
        let mut ends = BTreeSet::from_iter((0..200).map(|seed| {
            let mut machine = Machine::new(image);
            let end = run(&mut machine, seed, 400, &mut ());
            outcome(&machine, &end)
        }));
        ends.remove("step-limit");
        assert_eq!(ends, expected, "run");
    });
}
