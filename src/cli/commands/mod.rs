//! A file for each command, with its arguments.

pub mod construct;
pub mod convert;
pub mod factor;
pub mod generate;
pub mod group;
pub mod neighbour;
pub mod primes;
pub mod prove;
pub mod show;
pub mod test;
pub mod verify;
pub mod vet;

use clap::CommandFactory;

use super::args::Cli;
use super::session::Session;
use super::status::Outcome;

pub fn completions(shell: clap_complete::Shell, session: &mut Session) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command().version(""), "certiprime", &mut script);
    session.output()?.write(&String::from_utf8_lossy(&script))
}
