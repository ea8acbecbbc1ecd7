//! FLINT's text: a header that counts the steps, then `[i] n = ...` and `key = value` lines.

use num_bigint::BigUint;

use super::document::{Document, ReadError};
use super::fields::Fields;
use super::modular::{is_leaf, proceed};
use super::translate;
use crate::certificate::Step;
use crate::formats::quote;
use crate::formats::signature::FLINT_HEADER;
use crate::formats::source::Cursor;
use crate::verify::ring::Stop;

pub(super) fn read(text: Cursor, stop: Stop) -> Result<Document, ReadError> {
    let mut lines = text.lines();
    let (first_line, header) = lines.next().unwrap_or_default();
    let refuse_header = |cause: &str| ReadError::malformed(first_line, cause);
    let stated: usize = (header.get(FLINT_HEADER.len()..))
        .and_then(|rest| rest.split_whitespace().next()?.parse().ok())
        .ok_or_else(|| refuse_header("expected `ecpp certificate, K steps`"))?;

    let mut blocks = Vec::new();
    for (line, mut content) in lines {
        proceed(stop)?;
        let label = format!("[{}]", blocks.len());
        if let Some(rest) = content.strip_prefix(&label) {
            blocks.push(Fields::new(format!("step {label}"), line));
            content = rest;
        }
        match (blocks.last_mut(), content.split_once('=')) {
            (Some(fields), Some((key, value))) if !key.starts_with('[') => {
                fields.insert(line, key, value, 10)?;
            }
            _ => {
                let cause =
                    format!("expected `key = value` or `{label}`, found {}", quote(content));
                return Err(ReadError::malformed(line, cause));
            }
        }
    }

    let (mut steps, mut next) = (Vec::new(), None);
    for mut fields in blocks {
        proceed(stop)?;
        let (step, q) = read_step(&mut fields)?;
        let place = fields.place();
        if next.replace(q).is_some_and(|expected| expected != step.n) {
            return Err(place.invalid(&step.n, "n is not the q of the step before"));
        }
        steps.push((step, place));
    }
    let (Some((first, _)), Some(last)) = (steps.first(), next) else {
        return Err(refuse_header("the certificate has no steps, so it names no number"));
    };
    // A file that breaks off is a partial proof, and the verifier names what is left to prove.
    if stated < steps.len() || (stated > steps.len() && is_leaf(&last)) {
        return Err(refuse_header(&format!(
            "{stated} steps are stated, but {} given",
            steps.len()
        )));
    }
    Ok(Document::chain("FLINT", first.n.clone(), steps))
}

/// The step, and its q.
fn read_step(fields: &mut Fields) -> Result<(Step, BigUint), ReadError> {
    let (n, q) = (fields.natural("n")?, fields.natural("q")?);
    let [a, b, x, y, m] = ["a", "b", "x", "y", "m"].map(|key| fields.signed(key));
    // The discriminant tells how the curve was found, and is no part of the proof.
    if fields.has("D") {
        fields.signed("D")?;
    }
    fields.finish()?;
    let proof = translate::stated_curve(&n, [&a?, &b?, &x?, &y?], &m?, q.clone())
        .map_err(|cause| fields.place().invalid(&n, cause))?;
    Ok((Step { n, proof }, q))
}
