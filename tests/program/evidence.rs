//! What a script in CI relies on: status 0 only if the evidence is complete.

use certiprime::BigUint;
use serde_json::{Value, json};

use crate::{Run, Scratch, piped, run};

/// The field of the curve MNT4-753. 2^15 divides p − 1, the rest of which is too hard to factor.
const MNT4: &str = "41898490967918953402344214791240637128170709919953949071783502921025352812571\
                    10677305889376379033892141807097188825378611435372652958438520159160572201312\
                    6468931404347949840543007986327743462853720628051692141265303114721689601";
const FORGED_NINE: &str = r#"{"certiprime":1,"n":"9","steps":[]}"#;

fn last_object(run: &Run) -> Value {
    serde_json::from_str(run.out.lines().last().unwrap()).unwrap()
}

#[test]
fn all_names_the_expected_numbers_that_have_no_proof() {
    let scratch = Scratch::new();
    scratch.write("fields.txt", "m89 = 2^89-1\nm107 = 2^107-1\n97\n");
    scratch.run("prove 2^89-1 2^89-1 2^89-1 -o some.json").expect(0);
    scratch.run("prove 97 2^107-1 -o rest.json").expect(0);
    let verify = |files: &str| scratch.run(&format!("verify {files} --expect fields.txt --all -q"));
    scratch.run("verify some.json --expect fields.txt").expect(0);
    let incomplete = verify("some.json").expect(4).says("1 of 3 expected numbers");
    assert_eq!(
        incomplete.err,
        "certiprime: fields.txt: line 2: m107 = 2^107-1 is not proved prime\n\
         certiprime: fields.txt: line 3: 97 is not proved prime\n"
    );
    let object = last_object(&verify("some.json --json").expect(4));
    assert_eq!(object["missing"][1], json!({"input": "97", "line": 3, "n": "97"}));
    assert_eq!((&object["verdict"], &object["status"]), (&json!("incomplete"), &json!(4)));
    verify("some.json rest.json").expect(0).says("3 of 3 expected numbers");
    scratch.run("verify some.json --all").expect(2).says("--expect");
}

#[test]
fn all_counts_nothing_but_accepted_proofs_of_primality() {
    let scratch = Scratch::new();
    scratch.run("prove 7 -o 7.json").expect(0);
    scratch.run("prove 9 -o composite.json").expect(1);
    scratch.write("forged.json", FORGED_NINE);
    scratch.write("empty.json", "");
    scratch.write("comment.json", "# proofs\n");
    for (list, files, status, message) in [
        ("7\n9\n", "7.json composite.json", 4, "9 is not proved prime"),
        ("7\n9\n", "7.json forged.json", 4, "9 is not proved prime"),
        ("7\n1\n", "7.json", 4, "1 is not proved prime"),
        ("7\n0\n", "7.json", 4, "0 is not proved prime"),
        ("7\n-7\n", "7.json", 4, "-7 is not proved prime"),
        ("7\n", "empty.json", 4, "7 is not proved prime"),
        ("7\n", "7.json empty.json", 2, "empty.json"),
        ("7\n", "7.json comment.json", 2, "comment.json"),
        ("7\n", "7.json absent.json", 2, "absent.json"),
        ("7\n", "7.json composite.json", 4, "is about 9"),
        ("secp 2^256-2^32-977\n7\n", "7.json", 2, "--all allows no title"),
        ("name,p\nseven,7\n", "7.json --column p", 0, "1 of 1"),
        ("", "7.json", 2, "no numbers"),
        ("# none yet\n", "7.json", 2, "no numbers"),
        ("7\n2^255-l9\n", "7.json", 2, "line 2"),
    ] {
        scratch.write("list", list);
        scratch.run(&format!("verify {files} --expect list --all")).expect(status).says(message);
    }
}

#[test]
fn evidence_that_there_was_no_time_to_check_is_undecided() {
    let n = (BigUint::from(3u32) << 100_000) + 1u32;
    let step = format!(r#"{{"n":"{n}","method":"n-1","factors":[{{"p":"2","b":"5"}}]}}"#);
    let certificate = format!(r#"{{"certiprime":1,"n":"{n}","steps":[{step}]}}"#);
    piped(certificate, "verify - --expect 3*2^100000+1 --all --timeout 0.1")
        .expect(3)
        .says("undecided: 0 of 1");
}

#[test]
fn a_directory_stands_for_every_certificate_in_and_below_it() {
    let scratch = Scratch::new();
    std::fs::create_dir_all(scratch.0.path().join("proofs/empty")).unwrap();
    scratch.write("proofs/README.md", "Our proofs.\n");
    scratch.write("proofs/.gitkeep", "");
    scratch.write("proofs/logo.png", b"\x89PNG\0\0\0");
    scratch.run("prove 13 --format lean --out-dir proofs").expect(0);
    scratch.run("verify proofs").expect(2).says("proofs: the directory holds no certificates");

    scratch.run("prove 7 2^89-1 --out-dir proofs").expect(0);
    scratch.run("prove 2^107-1 --format mpu --out-dir proofs/more").expect(0);
    scratch.run("prove 11 -o proofs/no-extension").expect(0);
    scratch.write("proofs/list.txt", "7\n11\n2^89-1\n2^107-1\n");
    let verify = || scratch.run("verify proofs --expect proofs/list.txt --all -q");
    let complete = verify().expect(0).says("4 of 4").says("README.md: skipped");
    assert_eq!((complete.out.lines().count(), complete.err.matches("skipped").count()), (5, 5));
    scratch.run("verify proofs/more proofs/empty").expect(2).says("holds no certificates");

    // Neither damage nor an odd name hides a certificate.
    for (name, content, status) in [
        ("cut.json", "", 2),
        ("pointer.OUT", "version 1 of a pointer to a large file\n", 2),
        ("packed.gz", "\0", 2),
        (".hidden", FORGED_NINE, 4),
        ("more/forged.md", FORGED_NINE, 4),
    ] {
        scratch.write(&format!("proofs/{name}"), content);
        verify().expect(status).says(name.trim_start_matches("more/"));
        std::fs::remove_file(scratch.0.path().join("proofs").join(name)).unwrap();
    }
}

#[test]
#[cfg(unix)]
fn links_and_pipes_in_a_directory_neither_hang_nor_pass() {
    let scratch = Scratch::new();
    scratch.run("prove 7 --out-dir proofs").expect(0);
    let looped = scratch.shell("ln -s . proofs/loop && $0 verify proofs").expect(0);
    assert_eq!(looped.out.lines().count(), 1);
    scratch.shell("ln -s absent proofs/broken && $0 verify proofs").expect(2).says("broken");
    scratch.shell("mkfifo proofs/pipe && $0 verify proofs").expect(2).says("neither a file");
}

#[test]
fn a_factorization_is_accepted_only_if_it_is_complete() {
    let scratch = Scratch::new();
    scratch.run("factor 360*(2^89-1) --out-dir proofs").expect(0);
    let verify = |n: &str| scratch.run(&format!("verify proofs --factorization-of {n}"));
    let product = "222829207071368449481842359960 = 2^3 * 3^2 * 5 * 618970019642690137449562111\n";
    assert!(verify("360*(2^89-1)").expect(0).out.ends_with(product));
    verify("2^1001*3^62").expect(0).says(" = 2^1001 * 3^62\n").says("5 does not divide");
    verify("360*49").expect(4).says("the factor 49 of 17640");
    verify("7").expect(4).says("the factor 7 of 7");
    verify("10 --hex").expect(0).says("16 = 2^4");
    for n in ["1", "0", "-6"] {
        assert_eq!(verify(n).expect(2).says("at least 2").out, "");
    }
    let object = last_object(&verify("84 --json").expect(4));
    assert_eq!(object["factors"], json!([{"exponent": 2, "p": "2"}, {"exponent": 1, "p": "3"}]));
    assert_eq!((&object["cofactor"], &object["status"]), (&json!("7"), &json!(4)));

    scratch.run("prove 49 --out-dir proofs").expect(1);
    verify("360*49").expect(4).says("the factor 49");
    verify("360").expect(1);
    piped(FORGED_NINE, "verify - --factorization-of 81").expect(4).says("the factor 81");
}

#[test]
#[cfg(unix)]
fn a_closed_pipe_does_not_hide_missing_evidence() {
    let scratch = Scratch::new();
    scratch.run("prove 7 -o 7.json").expect(0);
    scratch.write("list", "7\n11\n");
    for (arguments, status) in [
        ("verify 7.json --expect list --all", 4),
        ("verify 7.json --factorization-of 77 --json", 4),
        ("root-of-unity 17 --generator 2 --json", 2),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = crate::command(arguments);
        let output = command.current_dir(&scratch.0).stdout(writer).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{arguments}");
    }
}

#[test]
fn a_given_generator_and_an_easy_order_need_no_factoring() {
    let p: BigUint = MNT4.parse().unwrap();
    let root = BigUint::from(17u32).modpow(&((&p - 1u32) >> 15), &p);
    let found = run(&format!("root-of-unity {p} --generator 17")).expect(0).says("2^15");
    assert_eq!(found.out, format!("{root}\n"));
    assert_eq!(run(&format!("order {root} {p}")).expect(0).out, "32768\n");
    let square = run(&format!("root-of-unity {p} --generator 17^2")).expect(2);
    assert_eq!(square.says("has the order 16384, not 32768").out, "");
    run("root-of-unity 17 --generator 34").expect(2).says("not a unit");
    run("root-of-unity 561 --generator 5").expect(2).says("not prime");
}

#[test]
fn orders_and_roots_come_as_json() {
    for (arguments, expected) in [
        ("order -1 7", json!({"a": "-1", "n": "7", "order": "2", "status": 0})),
        ("primitive-root 7", json!({"n": "7", "generator": "3", "status": 0})),
        (
            "root-of-unity 17 --order 8",
            json!({"n": "17", "order": "8", "generator": "3", "root": "9", "status": 0}),
        ),
        (
            "root-of-unity 17 --generator -3",
            json!({"n": "17", "order": "16", "generator": "14", "root": "14", "status": 0}),
        ),
    ] {
        assert_eq!(last_object(&run(&format!("{arguments} --json")).expect(0)), expected);
    }
    let failed = last_object(&run("order 6 9 --json").expect(2));
    assert!(failed["order"].is_null() && failed["status"] == 2 && failed["message"].is_string());
}

#[test]
fn giving_up_names_the_cofactor_that_a_hint_should_split() {
    // This prime is 2·k·(2^127 − 1)·(2^521 − 1) + 1.
    let (product, k) = ("(2^127-1)*(2^521-1)", 27);
    let p = format!("2*{k}*{product}+1");
    let value = |text: &str| certiprime::formats::parse_number(text).unwrap().value.to_string();
    // In decimal, the numbers do not show their factors.
    for question in
        [format!("order 3 {}", value(&p)), format!("root-of-unity {} --order {k}", value(&p))]
    {
        // The limit grows until the run has come as far as the factoring.
        let limited = |tenths: u32| run(&format!("{question} --json --timeout {tenths}e-1"));
        let mut runs = [2, 10, 50, 250].into_iter().map(|tenths| limited(tenths).expect(3));
        let stopped = runs.find(|run| run.err.contains("--hint")).unwrap().says(&value(product));
        assert_eq!(last_object(&stopped)["cofactor"], value(product));
        run(&format!("{question} --hint 2^521-1")).expect(0);
    }
}

#[test]
fn next_and_prev_give_chains_of_primes() {
    let primes = |arguments: &str| run(&format!("{arguments} --format number"));
    assert_eq!(primes("next 10 100 --count 3").expect(0).out, "11\n13\n17\n101\n103\n107\n");
    assert_eq!(primes("prev 2^16 --multiple-of 2^11 --count 3").out, "61441\n59393\n40961\n");
    assert_eq!(primes("prev 6 --count 4").expect(2).says("after 3 primes").out, "5\n3\n2\n");
    primes("next 10 --count 0").expect(2);
    let proofs = run("next 2^100 --count 3").expect(0).out;
    assert_eq!(proofs.lines().count(), 3);
    piped(proofs, "verify -").expect(0).says("1267650600228229401496703205823 is prime");

    let scratch = Scratch::new();
    scratch.run("prev 6 --count 4 -o chain").expect(2);
    assert_eq!(scratch.list("."), ["chain.partial"]);
}
