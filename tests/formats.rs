//! What a release wrote opens for good. The files in `tests/formats/` are never rewritten.

mod common;

use common::creolc;

#[test]
fn runtime_code_of_format_1_verifies_and_runs() {
    let kept: [(&str, &[&str], &str); 3] = [
        ("peer-to-peer", &[], r#"["song.ogg#0", "song.ogg#1"]"#),
        ("checkout", &[], "paid 15"),
        ("auction", &["--main", "Sale"], "price = 40"),
    ];
    for (name, start, result) in kept {
        let path = format!("tests/formats/{name}-1.rt");
        assert_eq!(creolc(&["verify", &path]).exits(0).stderr, "");
        creolc(&[&["run", &path], start].concat()).exits(0).prints(result);
    }
}

#[test]
fn a_schedule_of_format_1_replays() {
    let replay = ["run", "tests/formats/race.creol", "--replay", "tests/formats/race-1.schedule"];
    creolc(&replay).exits(1).prints("assertion after");
}
