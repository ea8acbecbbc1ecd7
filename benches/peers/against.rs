//! This checkout against another one, which `CERTIPRIME_AGAINST` names: to see what a change is worth.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::run::{PROGRAM, header, primes, row, speed, time, timed};

/// The program and the batch of squarings of one checkout.
struct Build {
    program: PathBuf,
    squarings: PathBuf,
}

impl Build {
    fn new(name: &str, program: PathBuf) -> Self {
        let libraries = program.with_file_name("deps");
        let is_ours = |path: &PathBuf| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            name.starts_with("libcertiprime-") && name.ends_with(".rlib")
        };
        let files = libraries.read_dir().expect("the checkout is built").flatten();
        let modified = |path: &PathBuf| path.metadata().and_then(|data| data.modified()).ok();
        let library = files.map(|file| file.path()).filter(is_ours).max_by_key(modified);
        let squarings = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        let mut rustc = Command::new("rustc");
        rustc.args(["-O", "--edition=2024", "benches/peers/squarings.rs", "-o"]).arg(&squarings);
        rustc.arg(format!("--extern=certiprime={}", library.expect("it has a library").display()));
        timed(rustc.arg("-L").arg(&libraries), "").expect("rustc is installed");
        Self { program, squarings }
    }

    fn seconds(&self, arguments: &[&str], kernel: &str) -> f64 {
        let mut command = Command::new(&self.program);
        command.args(arguments).args(["--threads", "1"]).env("CERTIPRIME_KERNEL", kernel);
        timed(&mut command, "").expect("the program runs").0
    }

    /// Less the time that it takes to set up.
    fn batch_of_squarings(&self, bits: u64, kernel: &str) -> f64 {
        let count = 20_000_000 / bits;
        let [all, none] = [count, 0].map(|count| {
            let mut command = Command::new(&self.squarings);
            command.args([bits, count].map(|x| x.to_string())).env("CERTIPRIME_KERNEL", kernel);
            timed(&mut command, "").expect("it has been built").0
        });
        (all - none) / count as f64
    }
}

pub fn compare(up_to: u64) {
    let Some(checkout) = std::env::var_os("CERTIPRIME_AGAINST").map(PathBuf::from) else {
        return println!("`CERTIPRIME_AGAINST` names no other checkout.");
    };
    let mut cargo = Command::new("cargo");
    cargo.args(["build", "--release", "--features", "bench", "--target-dir", "target"]);
    timed(cargo.current_dir(&checkout), "").expect("cargo is installed");
    let other = Build::new("other", checkout.join("target/release/certiprime"));
    let builds = [Build::new("this", PROGRAM.into()), other];
    // Takes turns between the builds, and prints their means.
    let compare = |work: String, runs: usize, seconds: &dyn Fn(&Build, usize) -> f64| {
        let pairs: Vec<_> =
            (0..runs).map(|run| builds.each_ref().map(|b| seconds(b, run))).collect();
        let [this, other] =
            [0, 1].map(|i| pairs.iter().map(|pair| pair[i]).sum::<f64>() / runs as f64);
        row(&[work, time(this), time(other), speed(this, Some(other))]);
    };

    header(&["work", "this checkout", "the other", "speed"]);
    let best = [10_000, 20_000, 40_000].map(|bits| (bits, ""));
    let named =
        ["avx2", "portable"].into_iter().flat_map(|kernel| [(2048, kernel), (8192, kernel)]);
    for (bits, kernel) in best.into_iter().chain(named) {
        let work = format!("a batch of squarings, {bits} bits {kernel}");
        compare(work, 5, &|build, _| build.batch_of_squarings(bits, kernel));
    }
    let best = [256, 512, 1024, 2048, 4096].map(|bits| (bits, ""));
    for (bits, kernel) in best.into_iter().chain([(2048, "portable")]).filter(|run| run.0 <= up_to)
    {
        let numbers = primes(bits);
        let runs = if bits <= 1024 { 3 * numbers.len() } else { numbers.len() };
        compare(format!("proofs, {bits} bits {kernel}"), runs, &|build, run| {
            build.seconds(&["prove", &numbers[run % numbers.len()]], kernel)
        });
    }
    for n in crate::proofs::SPECIAL_FORMS {
        compare(format!("`{n}`"), 3, &|build, _| build.seconds(&["prove", n], ""));
    }
    compare("`construct --multiple-of 10^3000`".into(), 1, &|build, _| {
        build.seconds(&["construct", "--multiple-of", "10^3000"], "")
    });
    if up_to >= 10_000 {
        let n = crate::long::THREE_THOUSAND_DIGITS;
        compare(format!("`{n}`"), 1, &|build, _| build.seconds(&["prove", n], ""));
    }
    if up_to >= 33_000 {
        let [this, other] = builds.map(|build| crate::long::bits_gained(&build.program).0);
        let ratio = speed(other as f64, Some(this as f64));
        row(&["bits gained in 20 minutes".into(), this.to_string(), other.to_string(), ratio]);
    }
}
