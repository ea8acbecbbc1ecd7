//! Proving and verifying, against PARI/GP.

use crate::run::{command, header, mean, ours, pari, primes, row, speed, time, timed};

/// PARI takes minutes from here on, and gets only the first prime.
const LONG_BITS: u64 = 3072;

pub const SPECIAL_FORMS: [&str; 6] =
    ["3*2^20909+1", "3*2^18819-1", "2^19937-1", "872!+1", "974!-1", "4547#+1"];

pub fn random_primes(up_to: u64) {
    header(&["bits", "`prove`", "slowest", "PARI `primecert`", "speed", "portable"]);
    for bits in [256, 512, 1024, 2048, 4096].into_iter().filter(|&bits| bits <= up_to) {
        let (mut proofs, mut portable, mut peer) = (vec![], vec![], vec![]);
        for (index, n) in primes(bits).iter().enumerate() {
            proofs.push(ours(&["prove", n], "").0);
            if bits < LONG_BITS {
                let run = timed(command(&["prove", n]).env("CERTIPRIME_KERNEL", "portable"), "");
                portable.push(run.map(|(seconds, _)| seconds));
            }
            if bits < LONG_BITS || index == 0 {
                peer.push(pari([&format!("primecert({n})")]).map(|[time]| time));
            }
        }
        let primecert = mean(peer);
        let prove = mean(proofs.iter().copied().map(Some)).unwrap_or_default();
        let portable = mean(portable).filter(|_| bits < LONG_BITS);
        row(&[
            bits.to_string(),
            time(prove),
            time(proofs.iter().copied().fold(0.0, f64::max)),
            time(primecert),
            speed(prove, primecert),
            portable.map_or("-".into(), |portable| speed(portable, primecert)),
        ]);
    }
}

pub fn special_forms(_: u64) {
    header(&["number", "`prove`", "PARI `ispseudoprime`", "speed"]);
    for n in SPECIAL_FORMS {
        let for_pari = n.replace("4547#", "vecprod(primes([2, 4547]))");
        let (seconds, peer) = (
            ours(&["prove", n], "").0,
            pari([&format!("ispseudoprime({for_pari})")]).map(|[time]| time),
        );
        row(&[format!("`{n}`"), time(seconds), time(peer), speed(seconds, peer)]);
    }
}
