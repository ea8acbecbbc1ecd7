//! Links, permissions and partial results: `-o` never loses what was there, or what was found.

use std::fs::Permissions;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::stopping::send;
use crate::{HARD, Live, Scratch};

impl Scratch {
    fn link(&self, name: &str, target: &str) {
        symlink(target, self.0.path().join(name)).unwrap();
    }

    fn is_link(&self, name: &str) -> bool {
        self.0.path().join(name).is_symlink()
    }

    fn mode(&self, name: &str) -> u32 {
        self.0.path().join(name).metadata().unwrap().permissions().mode() & 0o777
    }

    fn set_mode(&self, name: &str, mode: u32) {
        std::fs::set_permissions(self.0.path().join(name), Permissions::from_mode(mode)).unwrap();
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_link_to_an_open_descriptor_is_written_through() {
    for descriptor in [1, 2, 5] {
        let scratch = Scratch::new();
        scratch.write("log", "old\n");
        scratch.link("direct", &format!("/proc/self/fd/{descriptor}"));
        scratch.link("link", "direct");
        let each = "$0 prove $p -q --format number -o link";
        scratch.shell(&format!("for p in 97 101; do {each}; done {descriptor}>> log")).expect(0);
        assert_eq!(scratch.read("log"), "old\n97\n101\n");
        assert!(scratch.is_link("link") && scratch.is_link("direct"));
    }
    // Without appending, the shell's next line must not land on ours.
    let scratch = Scratch::new();
    scratch.link("link", "/proc/self/fd/1");
    scratch.shell("{ echo a; $0 prove 97 --format number -o link; echo b; } > log").expect(0);
    assert_eq!(scratch.read("log"), "a\n97\nb\n");
    scratch.link("closed", "/proc/self/fd/99");
    scratch.run(&format!("prove {HARD} -o closed")).expect(2).says("cannot write closed");
}

#[test]
fn a_link_is_followed_even_if_it_dangles() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.0.path().join("links")).unwrap();
    scratch.link("links/first", "second");
    scratch.link("links/second", "../result");
    for p in ["97", "101"] {
        scratch.run(&format!("prove {p} --format number -o links/first")).expect(0);
        assert_eq!(scratch.read("result").trim(), p);
        assert!(scratch.is_link("links/first") && scratch.is_link("links/second"));
    }
    scratch.run(&format!("prove {HARD} -o missing/")).expect(2).says("cannot write missing/");
    scratch.link("circle", "circle");
    scratch.run("prove 97 -o circle").expect(2).says("too many levels");
    assert!(scratch.is_link("circle"));
}

#[test]
fn a_named_pipe_is_written_through() {
    let script =
        "mkfifo pipe; cat pipe & $0 prove 97 -q --format number -o pipe; wait; test -p pipe";
    assert_eq!(Scratch::new().shell(script).expect(0).out, "97\n");
}

#[test]
#[ignore = "needs strace"]
fn the_directory_is_synced_after_a_new_name() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.0.path().join("place")).unwrap();
    for (option, naming) in [("-o place/a", "rename"), ("--checkpoint place/b", "O_CREAT")] {
        let calls = scratch.shell(&format!("strace -y $0 prove 97 {option}")).expect(0).err;
        let mut after = calls.lines().skip_while(|call| !call.contains(naming));
        let syncs_directory = |call: &str| call.starts_with("fsync(") && call.contains("/place>)");
        assert!(after.any(syncs_directory), "{calls}");
    }
}

#[test]
fn generated_primes_are_for_their_owner_alone() {
    let scratch = Scratch::new();
    scratch.write("older", "old");
    scratch.set_mode("older", 0o644);
    for options in [
        "--bits 512 --kind safe --seed 02 -o new --dhparam group",
        "--bits 64 -o older",
        "--bits 64 --out-dir keys/today",
    ] {
        scratch.shell(&format!("umask 022; $0 generate {options}")).expect(0);
    }
    scratch.shell("umask 022; $0 prove 97 -o public && $0 prove 97 --out-dir proofs").expect(0);
    let key = format!("keys/today/{}", scratch.list("keys/today")[0]);
    let names = ["new", "older", &key, "keys/today", "group", "public", "proofs"];
    assert_eq!(
        names.map(|name| scratch.mode(name)),
        [0o600, 0o600, 0o600, 0o700, 0o644, 0o644, 0o755]
    );
}

#[test]
fn a_batch_that_times_out_leaves_the_older_file() {
    let scratch = Scratch::new();
    scratch.write("out", "old");
    scratch.set_mode("out", 0o640);
    let run = scratch.run(&format!("prove 97 101 {HARD} 103 --timeout 1 -q -o out"));
    run.expect(3).says("1 input left").says("what is finished is in out.partial");
    assert_eq!((scratch.read("out"), scratch.mode("out.partial")), ("old".into(), 0o640));
    assert_eq!(scratch.run("verify out.partial").expect(0).out.lines().count(), 2);
}

#[test]
fn an_interrupted_batch_keeps_what_is_finished() {
    // The second run is waiting for its input when the signal comes.
    for (arguments, input) in [(format!("97 101 {HARD}"), ""), ("-i -".into(), "97\n101\n")] {
        let scratch = Scratch::new();
        scratch.write("out", "old");
        let mut live = Live::start(&scratch, &format!("prove {arguments} --format number -o out"));
        live.send(input);
        live.wait_for("101 is prime");
        send("TERM", live.child.id());
        live.wait_for("what is finished is in out.partial");
        assert_eq!(live.status(), 130);
        assert_eq!([scratch.read("out"), scratch.read("out.partial")], ["old", "97\n101\n"]);
        assert_eq!(scratch.list("."), ["out", "out.partial"]);
    }
}

#[test]
fn a_pipe_that_ends_with_the_signal_is_not_taken_for_whole() {
    // The feeder is stopped too: after a line, or in the middle of one.
    for input in ["97\n101\n", "97\n101\n103"] {
        let scratch = Scratch::new();
        scratch.write("out", "old");
        let mut live = Live::start(&scratch, "prove --format number -o out");
        live.send(input);
        live.wait_for("101 is prime");
        send("TERM", live.child.id());
        assert_eq!(live.status(), 130);
        live.wait_for("interrupted");
        assert_eq!([scratch.read("out"), scratch.read("out.partial")], ["old", "97\n101\n"]);
    }
}

#[test]
fn a_file_that_cannot_be_read_makes_the_result_partial_but_a_bad_line_does_not() {
    let scratch = Scratch::new();
    scratch.write("list", "97\n3.3\n101\n");
    scratch.run("prove -i list --format number -o out").expect(2);
    scratch.run("prove 103 -i missing --format number -o out").expect(2).says("out.partial");
    assert_eq!([scratch.read("out"), scratch.read("out.partial")], ["97\n101\n", "103\n"]);
}

/// A limit on the size of files makes writes fail just as a full disk does.
#[test]
fn a_full_disk_ends_an_endless_run_with_one_message() {
    let script = "trap '' XFSZ; ulimit -f 4; yes 97 2>&- | $0 factor > out";
    let run = Scratch::new().shell(script).expect(2).says("cannot write to standard output");
    assert_eq!(run.err.lines().count(), 1);
}
