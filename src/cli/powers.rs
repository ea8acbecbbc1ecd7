//! `--checkpoint` for `test` and `verify`, whose work is a few long exponentiations.

use std::path::Path;

use certiprime::{BigUint, Control, PowerCheckpoint};

use super::console::Console;
use super::status::{Failure, Outcome};
use super::words;

/// Runs `work` on n with the checkpoint at `path`. Tells the user if the checkpoint is damaged or has saved work.
pub fn with_checkpoint<T>(
    path: &Path,
    n: &BigUint,
    control: &Control,
    console: &Console,
    work: impl FnOnce(&Control) -> Outcome<T>,
) -> Outcome<T> {
    let (checkpoint, name) =
        (PowerCheckpoint::open(path, n).map_err(Failure::bad_input)?, words::path(path));
    console.warn_of_damage(path, checkpoint.damaged_lines());
    let (had_work, display) = (checkpoint.has_saved_work(), console.display.clone());
    if had_work {
        console.notice(&format!("resuming from {name}"));
    }
    console.advise_on_stop(move || match had_work || display.squarings().is_some() {
        true => words::progress_is_saved(&name),
        false => format!("{name} holds no exponentiation yet"),
    });
    checkpoint.run(control, work).map_err(Failure::bad_input)?
}
