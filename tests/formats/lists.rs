use certiprime::formats::{Item, dh_parameters_pem, is_certificate, read_numbers};

use crate::{assert_says, natural, sample};

/// Each entry as `line kind value`.
fn outline(text: &str) -> Vec<String> {
    let describe = |item| match item {
        Item::Number(number) => format!("number {}", number.value),
        Item::Group(p) => format!("group {p}"),
        Item::Title(title) => format!("title {title}"),
        Item::Bad(_) => "bad".to_owned(),
        other => panic!("unexpected {other:?}"),
    };
    let entries = read_numbers(text).into_iter().filter(|e| !matches!(e.item, Item::Notice(_)));
    entries.map(|e| format!("{} {}", e.line, describe(e.item))).collect()
}

fn only_error(text: &str) -> String {
    match &read_numbers(text)[..] {
        [entry] => match &entry.item {
            Item::Bad(error) => error.to_string(),
            other => panic!("{text} is {other:?}"),
        },
        entries => panic!("{text} is {entries:?}"),
    }
}

#[test]
fn a_bad_line_does_not_hide_the_others() {
    let text =
        "Top 10 primes\nn\n\n# note \\\n97 # small\n// more\n5#+1\nwords here\n3.3\n12\\\n34\n7";
    let expected = ["1 title Top 10 primes", "2 title n", "5 number 97", "7 number 31", "8 bad"];
    assert_eq!(outline(text)[..5], expected);
    assert_eq!(outline(text)[5..], ["9 bad", "10 number 1234", "12 number 7"]);
}

#[test]
fn a_mistyped_first_number_is_not_a_title() {
    for first in ["F12", "3.3", "M127", "deadbeef", "fibb(10)", "fib 10", "97,prime", "prime: 97"] {
        assert_eq!(outline(&format!("{first}\n7\n")), ["1 bad", "2 number 7"], "{first}");
    }
    for first in ["NaN", "#DIV/0!", "\"n/a\";", "about 1009"] {
        assert_eq!(outline(&format!("Table 2\n{first}\n7"))[..2], ["1 title Table 2", "2 bad"]);
    }
    assert_says(only_error("hello"), "unknown name `hello`");
}

#[test]
fn spreadsheet_cells_are_unwrapped() {
    let text = "\"prime\";\n\"1,009\",,\n;;\n=\"97\"\n'101\n;103\t\n\"107\",\"\"\n";
    let expected = ["2 number 1009", "4 number 97", "5 number 101", "6 number 103", "7 number 107"];
    assert_eq!(outline(text)[1..], expected);
    assert_says(only_error("  \"10/3\";"), "column 6");
}

#[test]
fn a_comment_that_may_be_an_operator_is_refused() {
    assert_says(only_error("31 # + 1"), "primorial");
    assert_says(only_error("10 // 2"), "division");
}

#[test]
fn colon_hex_runs_over_lines() {
    let text = "prime1:\n    00:c3:\n    5f\nprime2:\n    01:00:01:01\n";
    let expected = ["1 title prime1:", "2 number 50015", "4 title prime2:", "5 number 16777473"];
    assert_eq!(outline(text), expected);
}

#[test]
fn pem_groups_are_what_openssl_prints() {
    let texts = [sample("expression/dhparam.pem"), sample("expression/x942.pem")];
    let printed = texts.each_ref().map(|text| {
        let lines = text.lines().skip_while(|line| line.trim() != "P:").skip(1);
        natural(&lines.take_while(|line| !line.contains(['G', 'Q'])).collect::<String>())
    });
    let items: Vec<_> = read_numbers(&texts.concat()).into_iter().map(|entry| entry.item).collect();
    let [first, second, Item::Number(q)] = &items[..] else { panic!("X9.42 has a q: {items:?}") };
    assert_eq!([first.clone(), second.clone()], printed.clone().map(Item::Group));
    assert_eq!(&printed[1] % q.value.magnitude(), 1u32.into());
    assert!(texts[0].ends_with(&dh_parameters_pem(&printed[0], 2)));
}

#[test]
fn pem_of_any_length_reads_back() {
    for bits in [7, 8, 960, 1015, 1016, 2047, 2048] {
        let p = natural(&format!("2^{bits}-1"));
        assert_eq!(outline(&dh_parameters_pem(&p, 5)), [format!("1 group {p}")]);
    }
}

#[test]
fn broken_pem_is_named() {
    let pem = dh_parameters_pem(&natural("2^521-1"), 2);
    assert_says(only_error(&pem[..100]), "cut short");
    assert_says(only_error(&pem.replace("DH PARAMETERS", "PUBLIC KEY")), "`PUBLIC KEY`");
    assert_says(only_error(&pem.replacen("////", "", 1)), "damaged");
}

#[test]
fn moduli_files_and_primo_input_are_read() {
    let moduli = "# Time Type\n20240101000000 2 6 100 10 2 7F7\n20240101000000 4 2 100 9 0 3FB\n";
    assert_eq!(outline(moduli), ["2 group 2039", "3 number 1019"]);
    assert_says(only_error("20240101000000 2 6 100 2047 2 7F7"), "11 bits");
    for line in ["N=31", "N$=1F", "N=$1f", "N=0x1F", "N = 2^5-1"] {
        assert_eq!(outline(&format!("[Candidate]\nFile=x\n{line}\n")), ["3 number 31"]);
    }
}

#[test]
fn certificates_are_told_from_lists() {
    for name in ["json/cube-root.json", "primo/format-3.out", "pari/n-1.gp", "flint/chain.txt"] {
        assert!(is_certificate(&sample(name)), "{name}");
        assert_says(only_error(&sample(name)), "this is a certificate");
    }
    for list in ["", "97", "Primes\n97\n101", "[2, 3, 5]", "[Candidate]\nN=97"] {
        assert!(!is_certificate(list), "{list}");
    }
}
