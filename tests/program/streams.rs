//! Inputs are answered as they come, in memory that does not grow with their number.

use crate::{HARD, Live, Scratch, piped, run};

#[test]
fn each_line_is_answered_before_the_next_is_there() {
    for (arguments, answers) in [
        ("test -i -", ["97 is probably prime", "101 is probably prime"]),
        ("factor", ["97: 97", "101: 101"]),
        ("prove -q", [r#"{"certiprime":1,"n":"97""#, r#"{"certiprime":1,"n":"101""#]),
        ("prove -q --json", [r#""line":1"#, r#""line":2"#]),
        ("next --format number", ["after 97: 101", "after 101: 103"]),
    ] {
        let scratch = Scratch::new();
        let mut live = Live::start(&scratch, arguments);
        for (line, answer) in ["97\n", "101\n"].into_iter().zip(answers) {
            live.send(line);
            live.wait_for(answer);
        }
        assert_eq!(live.status(), 0);
    }
}

#[test]
fn quick_answers_are_not_held_back_by_a_slow_one() {
    let scratch = Scratch::new();
    let mut live = Live::start(&scratch, &format!("prove 2 3 5 7 97 {HARD} -q --format number"));
    live.wait_for("97");
}

#[test]
fn one_number_from_a_pipe_gets_an_indented_certificate() {
    assert_eq!(piped("97\n", "prove").expect(0).out, run("prove 97").out);
    assert_eq!(piped("97\n101\n", "prove").expect(0).out, run("prove 97 101").out);
    piped("97\n101\n", "prove --checkpoint unused").expect(2).says("one number");
}

#[test]
#[cfg(unix)]
fn a_closed_pipe_ends_an_endless_run() {
    for (arguments, line) in [("factor -i -", "91: 7 13\n"), ("next -q --format number", "97\n")] {
        let run = Scratch::new().shell(&format!("yes 91 2>&- | $0 {arguments} | head -3"));
        assert_eq!((run.out, run.err), (line.repeat(3), String::new()));
    }
}

#[test]
#[cfg(unix)]
fn both_streams_keep_their_order_in_one_file() {
    let scratch = Scratch::new();
    scratch.write("list", "6\n3.3\n".repeat(500));
    let lines = scratch.shell("$0 factor < list 2>&1").expect(2).out;
    let is_answer = lines.lines().map(|line| line == "6: 2 3");
    assert!(is_answer.eq([true, false].repeat(500)));
}

#[test]
#[cfg(target_os = "linux")]
fn long_values_are_not_kept() {
    // Together the values would take 200 MB.
    let scratch = Scratch::new();
    scratch.write("list", String::from_iter((1..=2000).map(|k| format!("{k}*2^400000\n"))));
    for source in ["$0 test -i list --threads 1", "cat list | $0 test --threads 2"] {
        let run = scratch.shell(&format!("ulimit -d 60000; {source}")).expect(1);
        assert_eq!(run.out.matches("*2^400000 is composite: it is even").count(), 2000);
    }
}
