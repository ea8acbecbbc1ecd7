//! Checking the same certificates, against PARI/GP.

use std::path::Path;

use crate::run::{header, mean, ours, pari, primes, row, speed, time};

/// From here on a proof takes long to find, so only the first prime is used.
const LONG_BITS: u64 = 3072;
/// The longest certificate of the corpus.
const CORPUS_FILE: &str = "primo4/d3188_20_3313.out";
const CORPUS_BITS: u64 = 10_590;

pub fn verify(up_to: u64) {
    header(&["bits", "`primecertisvalid`", "`verify`", "speed", "`verify --fast`", "speed"]);
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    let path = file.path().to_str().expect("its name is text");
    for bits in [1024, 2048, 4096].into_iter().filter(|&bits| bits <= up_to) {
        let (mut peer, mut checks) = (Vec::new(), Vec::new());
        for n in primes(bits).iter().take(if bits < LONG_BITS { usize::MAX } else { 1 }) {
            let certificate = ours(&["prove", n, "--format", "pari"], "").1;
            std::fs::write(path, certificate).expect("the certificate is written");
            let times =
                pari([&format!("c = read({path:?})"), "if (!primecertisvalid(c), quit(1))"]);
            peer.push(times.map(|[_, check]| check));
            checks.push(both_ways(path));
        }
        let [plain, fast] =
            [0, 1].map(|way| mean(checks.iter().map(|times| Some(times[way]))).unwrap_or_default());
        let peer = mean(peer);
        let (bits, speed) = (bits.to_string(), |ours| speed(ours, peer));
        row(&[bits, time(peer), time(plain), speed(plain), time(fast), speed(fast)]);
    }
    if let Some(corpus) = std::env::var_os("CERTIPRIME_CORPUS").filter(|_| CORPUS_BITS <= up_to) {
        let [plain, fast] =
            both_ways(&Path::new(&corpus).join(CORPUS_FILE).to_string_lossy()).map(time);
        println!("\nPrimo's certificate of 3188 digits: `verify` {plain}, `verify --fast` {fast}");
    }
}

fn both_ways(path: &str) -> [f64; 2] {
    [&["verify", path][..], &["verify", "--fast", path]].map(|command| ours(command, "").0)
}
