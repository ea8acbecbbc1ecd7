use std::path::PathBuf;

use certiprime::formats::dh_parameters_pem;
use certiprime::{Hash, Kind, Recipe};
use clap::{Args, ValueEnum};

use crate::cli::certificates::Destination;
use crate::cli::files::{self, Access, Target};
use crate::cli::session::Session;
use crate::cli::status::{Failure, Outcome};
use crate::cli::words;

/// OpenSSL refuses shorter groups.
const LEAST_GROUP_BITS: u64 = 512;

#[derive(Args)]
#[command(
    after_help = "A certificate reveals its prime, so the files that -o and --out-dir write \
    are private. The arithmetic is not constant-time."
)]
pub struct Arguments {
    /// The exact length of the primes
    #[arg(long, value_name = "B")]
    bits: u64,
    /// How the primes are made
    #[arg(long, value_enum, default_value_t = KindName::Constructed)]
    kind: KindName,
    /// How many distinct primes
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    count: u64,
    /// Derive the primes from these bytes, in place of the operating system's randomness
    #[arg(long, value_name = "HEX", value_parser = seed)]
    seed: Option<Box<[u8]>>,
    /// The hash function of --kind shawe-taylor [default: sha256]
    #[arg(long, value_enum)]
    hash: Option<HashName>,
    /// With --kind safe, also write Diffie-Hellman parameters to FILE as PKCS #3 PEM
    #[arg(long, value_name = "FILE")]
    dhparam: Option<PathBuf>,
    #[command(flatten)]
    destination: Destination,
}

#[derive(Clone, Copy, ValueEnum)]
enum KindName {
    /// Every prime of the length is equally likely
    Uniform,
    /// Built upward from smaller proved primes; the fastest
    Constructed,
    /// n = f*p + 1 and p = g*q + 1, with p and q prime and f and g small
    Strong,
    /// n = 2q + 1 with q prime
    Safe,
    /// The routine of FIPS 186-4, appendix C.6
    ShaweTaylor,
}

#[derive(Clone, Copy, ValueEnum)]
enum HashName {
    Sha1,
    Sha224,
    Sha256,
    Sha384,
    Sha512,
}

fn seed(text: &str) -> Result<Box<[u8]>, &'static str> {
    let digits = text.strip_prefix("0x").unwrap_or(text).chars().map(|digit| digit.to_digit(16));
    let mut digits: Vec<_> = digits
        .collect::<Option<_>>()
        .filter(|d: &Vec<_>| !d.is_empty())
        .ok_or("expected hexadecimal digits")?;
    if digits.len() % 2 == 1 {
        digits.insert(0, 0);
    }
    Ok(digits.chunks(2).map(|pair| (16 * pair[0] + pair[1]) as u8).collect())
}

fn kind(arguments: &Arguments) -> Outcome<Kind> {
    Ok(match (arguments.kind, arguments.hash) {
        (KindName::ShaweTaylor, hash) => Kind::ShaweTaylor(match hash {
            Some(HashName::Sha1) => Hash::Sha1,
            Some(HashName::Sha224) => Hash::Sha224,
            Some(HashName::Sha256) | None => Hash::Sha256,
            Some(HashName::Sha384) => Hash::Sha384,
            Some(HashName::Sha512) => Hash::Sha512,
        }),
        (_, Some(_)) => return Err(Failure::bad_input("--hash goes with --kind shawe-taylor")),
        (KindName::Uniform, _) => Kind::Uniform,
        (KindName::Constructed, _) => Kind::Constructed,
        (KindName::Strong, _) => Kind::Strong,
        (KindName::Safe, _) => Kind::Safe,
    })
}

pub fn run(arguments: Arguments, session: &mut Session) -> Outcome {
    let kind = kind(&arguments)?;
    if let Some(path) = &arguments.dhparam {
        if kind != Kind::Safe || arguments.count > 1 || arguments.bits < LEAST_GROUP_BITS {
            let message = format!(
                "--dhparam goes with one prime of --kind safe and at least {LEAST_GROUP_BITS} bits"
            );
            return Err(Failure::bad_input(message));
        }
        Target::writable(path)?;
    }
    let recipe = Recipe::new(arguments.bits).kind(kind).count(arguments.count);
    let recipe = arguments.seed.iter().fold(recipe, |recipe, seed| recipe.seed(seed));
    let primes = arguments.destination.format.restrict(session.prover()).generate(&recipe)?;
    let several = arguments.count > 1;
    let mut writer = arguments.destination.open_for(Access::OwnerOnly, several, session)?;
    for prime in primes {
        let prime = prime?;
        if let Some(path) = &arguments.dhparam {
            // A group is public.
            let (pem, permissions) =
                (dh_parameters_pem(prime.n(), 2), Access::Usual.permissions(path));
            session.absorb(files::write(path, &mut pem.as_bytes(), permissions))?;
        }
        writer.announce(prime.certificate(), words::verdict, session)?;
    }
    Ok(())
}
