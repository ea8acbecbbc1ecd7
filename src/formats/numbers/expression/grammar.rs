//! Evaluates tokens by recursive descent.
//!
//! ```text
//! sum     = product (("+" | "-") product)*
//! product = signed (("*" | "/") signed)*
//! signed  = ("+" | "-") signed | power
//! power   = postfix ("^" signed)?
//! postfix = atom ("!" | "#")*
//! atom    = integer | function? "(" sum ")"
//! ```

use std::collections::BTreeSet;

use num_bigint::{BigInt, BigUint};

use super::arithmetic::Calculator;
use super::spelling::Token;
use super::{Number, NumberError};
use crate::formats::MAX_DEPTH;

/// Tokens come with their columns, and end in [`Token::End`].
pub(super) fn evaluate(mut tokens: Vec<(Token, usize)>) -> Result<Number, NumberError> {
    if let [(Token::End, _)] = tokens[..] {
        return Err(NumberError::new("no number is given"));
    }
    tokens.reverse();
    let mut parser =
        Parser { tokens, depth: 0, parts: BTreeSet::new(), calculator: Calculator::default() };
    let value = parser.sum()?.value;
    match parser.next() {
        (Token::End, _) => Ok(Number { value, parts: parser.parts.into_iter().collect() }),
        (Token::Symbol(')'), column) => Err(NumberError::at(column, "this `)` closes nothing")),
        (_, column) => Err(missing_operator(column)),
    }
}

fn missing_operator(column: usize) -> NumberError {
    let cause = "an operator is missing; write `*` to multiply, or give each number by itself";
    NumberError::at(column, cause)
}

struct Term {
    value: BigInt,
    /// Its own factors are already among the parts, or are all small.
    is_split: bool,
}

impl Term {
    fn whole(value: Result<BigInt, String>, column: usize) -> Result<Self, NumberError> {
        Ok(Self { value: value.map_err(|cause| NumberError::at(column, cause))?, is_split: false })
    }

    fn split(value: Result<BigInt, String>, column: usize) -> Result<Self, NumberError> {
        Ok(Self { is_split: true, ..Self::whole(value, column)? })
    }
}

type Parsed = Result<Term, NumberError>;

struct Parser {
    /// What is left to read, last token first.
    tokens: Vec<(Token, usize)>,
    depth: usize,
    parts: BTreeSet<BigUint>,
    calculator: Calculator,
}

impl Parser {
    fn next(&mut self) -> (Token, usize) {
        self.tokens.pop().expect("taking the end token ends the parse")
    }

    fn symbol(&mut self, wanted: &str) -> Option<(char, usize)> {
        match self.tokens.last() {
            Some(&(Token::Symbol(symbol), column)) if wanted.contains(symbol) => {
                self.tokens.pop().map(|_| (symbol, column))
            }
            _ => None,
        }
    }

    fn nested(&mut self, column: usize, rule: fn(&mut Self) -> Parsed) -> Parsed {
        if self.depth == MAX_DEPTH {
            let cause = format!("the expression is nested more than {MAX_DEPTH} deep");
            return Err(NumberError::at(column, cause));
        }
        self.depth += 1;
        let term = rule(self);
        self.depth -= 1;
        term
    }

    fn note_part(&mut self, term: &Term) {
        if !term.is_split && term.value.bits() > 1 {
            self.parts.insert(term.value.magnitude().clone());
        }
    }

    fn sum(&mut self) -> Parsed {
        let mut left = self.product()?;
        while let Some((sign, column)) = self.symbol("+-") {
            let right = self.product()?.value;
            let right = if sign == '-' { -right } else { right };
            left = Term::whole(self.calculator.add(left.value, right), column)?;
        }
        Ok(left)
    }

    fn product(&mut self) -> Parsed {
        let mut left = self.signed()?;
        while let Some((operator, column)) = self.symbol("*/") {
            let right = self.signed()?;
            left = if operator == '*' {
                self.note_part(&left);
                self.note_part(&right);
                Term::split(self.calculator.multiply(&left.value, &right.value), column)?
            } else {
                Term::whole(self.calculator.divide(&left.value, &right.value), column)?
            };
        }
        Ok(left)
    }

    fn signed(&mut self) -> Parsed {
        let Some((sign, column)) = self.symbol("+-") else { return self.power() };
        let term = self.nested(column, Self::signed)?;
        Ok(if sign == '-' { Term { value: -term.value, ..term } } else { term })
    }

    fn power(&mut self) -> Parsed {
        let base = self.postfix()?;
        let Some((_, column)) = self.symbol("^") else { return Ok(base) };
        let exponent = self.nested(column, Self::signed)?;
        self.note_part(&base);
        Term::split(self.calculator.power(&base.value, &exponent.value), column)
    }

    fn postfix(&mut self) -> Parsed {
        let mut term = self.atom()?;
        while let Some((operator, column)) = self.symbol("!#") {
            let value = match operator {
                '!' => self.calculator.factorial(&term.value),
                _ => self.calculator.primorial(&term.value),
            };
            term = Term::split(value, column)?;
        }
        Ok(term)
    }

    fn atom(&mut self) -> Parsed {
        let (token, column) = self.next();
        match token {
            Token::Integer(value) => Term::whole(Ok(value.into()), column),
            Token::Scientific(mantissa, exponent) => {
                let mantissa = Term { value: mantissa.into(), is_split: false };
                self.note_part(&mantissa);
                self.parts.insert(10u32.into());
                let scale = self.calculator.power(&10.into(), &exponent.into());
                let value =
                    scale.and_then(|scale| self.calculator.multiply(&mantissa.value, &scale));
                Term::split(value, column)
            }
            Token::Function(function) => {
                let (_, opening) = self.symbol("(").ok_or_else(|| {
                    NumberError::at(column, "a function needs parentheses, as in fib(100)")
                })?;
                let argument = self.parenthesised(opening)?.value;
                Term::whole(self.calculator.call(function, &argument), column)
            }
            Token::Symbol('(') => self.parenthesised(column),
            Token::Symbol(symbol) => {
                Err(NumberError::at(column, format!("a number is missing before `{symbol}`")))
            }
            Token::End => Err(NumberError::at(column, "a number is missing at the end")),
        }
    }

    fn parenthesised(&mut self, opening: usize) -> Parsed {
        let term = self.nested(opening, Self::sum)?;
        match self.next() {
            (Token::Symbol(')'), _) => Ok(term),
            (Token::End, _) => Err(NumberError::at(opening, "this `(` is never closed")),
            (_, column) => Err(missing_operator(column)),
        }
    }
}
