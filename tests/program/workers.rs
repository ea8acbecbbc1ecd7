//! A list on several threads gives what it gives on one.

use crate::{HARD, Run, Scratch, benchmark_primes, piped, run};

/// Its test takes minutes.
const HARD_TEST: &str = "2^756839-1";

/// Short and long numbers, bad lines and a title, in no order.
fn mixed_list() -> String {
    let mut lines = Vec::from_iter((0..600).map(|n| (n * n * n + 1).to_string()));
    let long = [benchmark_primes(256, 4), benchmark_primes(512, 3)].concat();
    for (index, line) in long.into_iter().chain(["3.3".into(), "0-7".into()]).enumerate() {
        lines.insert(index * 61, line);
    }
    format!("My numbers\n{}\n", lines.join("\n"))
}

/// The lines of a run, without the times at the end of verdict lines.
fn untimed(run: &Run) -> Vec<&str> {
    let is_timed = |line: &str| line.ends_with(" ms") || line.ends_with(" s");
    let lines = run.out.lines();
    lines
        .map(|line| if is_timed(line) { line.rsplit_once(", ").unwrap().0 } else { line })
        .collect()
}

#[test]
#[cfg(unix)]
fn results_messages_and_statuses_are_those_of_one_thread() {
    let scratch = Scratch::new();
    scratch.write("list", mixed_list());
    let proofs = scratch.run("prove -i list").out;
    scratch.write("proofs", &proofs);
    scratch.write("wrong", proofs.replace(r#""y":"1"#, r#""y":"2"#));
    for (arguments, status) in [
        ("prove -i list", 2),
        ("test -i list --json", 2),
        ("factor -i list", 2),
        ("verify --fast proofs missing wrong", 4),
    ] {
        let [one, three] = [1, 3].map(|threads| {
            scratch.shell(&format!("$0 {arguments} --threads {threads} 2>&1")).expect(status)
        });
        assert!(untimed(&one).len() > 600);
        assert_eq!(untimed(&one), untimed(&three), "{arguments}");
    }
}

#[test]
fn the_list_alone_decides_how_many_workers_a_number_gets() {
    let [p, q] = &benchmark_primes(1024, 2)[..] else { unreachable!() };
    let alone = |n: &str, threads: u32| {
        let object: serde_json::Value =
            run(&format!("prove {n} --json --threads {threads}")).out.parse().unwrap();
        object["certificate"].clone()
    };
    let long_ones = |run: Run| {
        let certificates = run.out.lines().filter(|line| line.len() > 200);
        Vec::from_iter(certificates.map(|line| line.parse::<serde_json::Value>().unwrap()))
    };
    let [on_one, on_six] = [1, 6].map(|threads| [alone(p, threads), alone(q, threads)]);
    assert!(on_one[0] != on_six[0] && on_one[1] != on_six[1], "the count must show");
    assert_eq!(long_ones(run(&format!("prove {p} 97 {q} --threads 2"))), on_one);
    assert_eq!(long_ones(run(&format!("prove {p} 97 101 {q} --threads 6"))), on_six);
    let from_pipe = long_ones(piped(format!("{p}\n{q}\n"), "prove --threads 6"));
    assert_eq!(from_pipe, [on_six[0].clone(), on_one[1].clone()]);
}

#[test]
fn a_number_that_comes_twice_is_written_once() {
    let (scratch, primes) = (Scratch::new(), benchmark_primes(256, 2));
    let (p, q) = (&primes[0], &primes[1]);
    let run = scratch.run(&format!("prove {p} {p} {q} {p} --out-dir out --threads 4")).expect(0);
    let is_skipped = run.err.lines().map(|line| line.starts_with("skipped"));
    assert!(is_skipped.eq([false, true, false, true]), "{run:?}");
    assert_eq!(scratch.list("out").len(), 2);
}

#[test]
fn what_is_finished_behind_a_hard_number_outlasts_a_timeout() {
    let scratch = Scratch::new();
    let prove = format!("prove 97 {HARD} 10^4000 101 --format number -o out --threads 2");
    scratch.run(&format!("{prove} --timeout 1")).expect(3).says("10^4000 is composite");
    assert_eq!([scratch.read("out"), scratch.read("out.partial")], ["", "97\n101\n"]);
}

#[test]
#[cfg(unix)]
fn what_is_finished_behind_a_hard_number_outlasts_a_signal() {
    let scratch = Scratch::new();
    let mut live = crate::Live::start(&scratch, "test --threads 2");
    live.send("97\n");
    live.wait_for("97 is probably prime");
    // The pipe takes all this only if the other worker gets on with it.
    live.send(&format!("{HARD_TEST}\n101\n{}", "1000000000000000000\n".repeat(15_000)));
    crate::stopping::send("TERM", live.child.id());
    live.wait_for("101 is probably prime");
    assert_eq!(live.status(), 130);
}

#[test]
#[cfg(target_os = "linux")]
fn memory_is_bounded_behind_a_hard_number() {
    // Its test takes seconds. The transforms of a longer number would themselves use up much of the limit.
    let hard = "2^216091-1";
    for (line, most) in [("97", 50_000), ("2^400000", 200)] {
        let source = format!("(echo {hard}; yes {line}) 2>&-");
        let script = format!("ulimit -d 60000; {source} | $0 test --threads 2 --timeout 0.7");
        let run = Scratch::new().shell(&script).expect(3).says("all but the first");
        assert!((1..most).contains(&run.out.lines().count()), "{}", run.err);
    }
}

#[test]
fn each_number_has_its_own_time() {
    // The last two begin when the limit of the first two has passed.
    let test = format!("test {HARD_TEST} {HARD_TEST} 2^521-1 2^607-1 --threads 2");
    let run = run(&format!("{test} --timeout-each 0.4")).expect(3);
    assert_eq!(run.out.matches("is probably prime").count(), 2);
}

/// A limit on the size of files makes writes fail just as a full disk does.
#[test]
#[cfg(unix)]
fn a_failure_to_write_stops_the_workers() {
    let script = format!("trap '' XFSZ; ulimit -f 0; $0 prove 97 {HARD} {HARD} --threads 2 > out");
    Scratch::new().shell(&script).expect(2).says("cannot write to standard output");
}
