//! Turns text into tokens. A spelling with one reading is taken; one with two is refused, along
//! with the spelling that would work.

use num_bigint::BigUint;

use super::{NumberError, from_digits, too_large};
use crate::formats::quote;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Integer(BigUint),
    /// A mantissa and a power of ten.
    Scientific(BigUint, BigUint),
    Function(Function),
    /// One of `+-*/^()!#`.
    Symbol(char),
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Function {
    Fibonacci,
    Lucas,
    Repunit,
    Mersenne,
    Fermat,
}

const FUNCTIONS: [(&str, Function); 5] = [
    ("fib", Function::Fibonacci),
    ("lucas", Function::Lucas),
    ("repunit", Function::Repunit),
    ("mersenne", Function::Mersenne),
    ("fermat", Function::Fermat),
];
const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

fn function(name: &str) -> Option<Function> {
    FUNCTIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, found)| found)
}

pub(in crate::formats) fn is_function(name: &str) -> bool {
    function(name).is_some()
}

/// Is this `00:c3:5f`, with or without a final colon?
pub(in crate::formats) fn is_colon_hex(text: &str) -> bool {
    let is_byte = |byte: &str| byte.len() == 2 && byte.bytes().all(|c| c.is_ascii_hexdigit());
    text.contains(':') && text.trim().split_terminator(':').all(|byte| is_byte(byte.trim()))
}

/// The tokens with their columns. The last is [`Token::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<(Token, usize)>, NumberError> {
    let mut scanner = Scanner::new(text);
    let whole: String = scanner.characters.iter().collect();
    if is_colon_hex(&whole) {
        return Ok(vec![(Token::Integer(colon_hex(whole.trim())?), 1), (Token::End, 1)]);
    }
    scanner.all().map_err(|error| bare_hex(&whole).unwrap_or(error))
}

fn colon_hex(text: &str) -> Result<BigUint, NumberError> {
    let digits: String = text.chars().filter(char::is_ascii_hexdigit).collect();
    if text.ends_with(':') {
        return Err(NumberError::new("the colon hex ends in a colon, so its last line is missing"));
    }
    if digits.len() <= 6 && !text.starts_with("00") && digits.bytes().all(|c| c.is_ascii_digit()) {
        let cause = format!("{} may be a time; for hexadecimal write 0x{digits}", quote(text));
        return Err(NumberError::new(cause));
    }
    from_digits(&digits, 16).ok_or_else(|| NumberError::new(too_large()))
}

/// A better message for an unreadable text that consists of hexadecimal digits.
fn bare_hex(text: &str) -> Option<NumberError> {
    let digits: String = text.trim().trim_start_matches('$').split_whitespace().collect();
    let is_hex = digits.bytes().all(|c| c.is_ascii_hexdigit());
    let is_marked = text.contains('$') || digits.bytes().any(|c| c.is_ascii_alphabetic());
    (is_hex && is_marked && !digits.is_empty() && shorthand(&digits).is_none()).then(|| {
        let (seen, meant) = (quote(text.trim()), quote(&format!("0x{digits}")));
        NumberError::at(
            1,
            format!("{seen} looks like hexadecimal without its prefix; write {meant}"),
        )
    })
}

/// What to write for a letter with an index, such as `F12` or `M127`.
fn shorthand(word: &str) -> Option<String> {
    let (letter, index) = word.split_at_checked(1)?;
    let index = index.strip_prefix('_').unwrap_or(index);
    if !(1..=9).contains(&index.len()) || !index.bytes().all(|c| c.is_ascii_digit()) {
        return None;
    }
    match letter {
        "F" | "f" => Some(format!("fermat({index}), fib({index}) or 0xF{index}")),
        "M" | "m" => Some(format!("mersenne({index}) for 2^{index}-1")),
        "R" | "r" => Some(format!("repunit({index})")),
        "L" | "l" => Some(format!("lucas({index})")),
        _ => None,
    }
}

/// Runs of digits, and what stands between them.
struct Groups {
    digits: String,
    lengths: Vec<usize>,
    separators: Vec<char>,
}

impl Groups {
    fn is_regular(&self, radix: u32) -> bool {
        let (lengths, count) = (&self.lengths, self.lengths.len());
        let all = |lengths: &[usize], size| lengths.iter().all(|&length| length == size);
        let from_right = |size| lengths[0] <= size && all(&lengths[1..], size);
        // Tables of long numbers fill each group from the left. Two groups are too few to tell.
        let from_left =
            |size| count > 2 && lengths[count - 1] <= size && all(&lengths[..count - 1], size);
        let thousands = from_right(3) && !self.digits.starts_with('0');
        match (&self.separators[..], radix) {
            ([] | ['_'], _) => true,
            ([',' | '\''], 10) => thousands,
            ([' '], 10) => thousands || [5, 10].into_iter().any(|s| from_right(s) || from_left(s)),
            ([' '], _) => [2, 4, 8, 16].into_iter().any(from_right),
            _ => false,
        }
    }
}

struct Scanner {
    characters: Vec<char>,
    /// The column of each character, and of the end.
    columns: Vec<usize>,
    position: usize,
}

impl Scanner {
    /// Joins continued lines and maps typographic characters to plain ones.
    fn new(text: &str) -> Self {
        let (mut characters, mut columns) = (Vec::new(), Vec::new());
        let mut rest = text.chars().zip(1..).peekable();
        while let Some((character, column)) = rest.next() {
            let breaks = |(next, _): &(char, usize)| next.is_whitespace();
            if character == '\\' && rest.peek().is_some_and(breaks) {
                while rest.next_if(breaks).is_some() {}
                // A backslash with nothing after it is a number cut short, and stays as an error.
                if rest.peek().is_some() {
                    continue;
                }
            }
            characters.push(match character {
                '·' | '×' | '⋅' | '∙' | '∗' => '*',
                '−' | '–' | '‐' | '‑' => '-',
                '÷' => '/',
                '’' => '\'',
                '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{2060}' | '\u{ad}' => continue,
                // A tab separates the cells of a table, and never the digits of a number.
                '\t' => '\t',
                _ if character.is_whitespace() => ' ',
                _ => character,
            });
            columns.push(column);
        }
        columns.push(text.chars().count() + 1);
        Self { characters, columns, position: 0 }
    }

    fn peek(&self, ahead: usize) -> char {
        self.characters.get(self.position + ahead).copied().unwrap_or('\0')
    }

    fn run(&mut self, belongs: impl Fn(char) -> bool) -> String {
        let start = self.position;
        self.position += self.characters[start..].iter().take_while(|&&c| belongs(c)).count();
        self.characters[start..self.position].iter().collect()
    }

    fn since(&self, start: usize) -> String {
        quote(&self.characters[start..self.position].iter().collect::<String>())
    }

    fn all(&mut self) -> Result<Vec<(Token, usize)>, NumberError> {
        let mut tokens = Vec::new();
        loop {
            self.run(char::is_whitespace);
            let column = self.columns[self.position];
            if self.position == self.characters.len() {
                tokens.push((Token::End, column));
                return Ok(tokens);
            }
            if SUPERSCRIPTS.contains(&self.peek(0)) {
                tokens.push((Token::Symbol('^'), column));
            }
            tokens.push((self.token().map_err(|cause| NumberError::at(column, cause))?, column));
        }
    }

    fn token(&mut self) -> Result<Token, String> {
        let (symbol, length) = match (self.peek(0), self.peek(1)) {
            ('0', 'x' | 'X') => return self.hexadecimal(),
            ('0'..='9', _) => return self.decimal(),
            ('a'..='z' | 'A'..='Z', _) => return self.name(),
            (raised, _) if SUPERSCRIPTS.contains(&raised) => return self.superscript(),
            ('!', '!') => {
                return Err("`!!` may be a double factorial or a factorial taken twice; \
                            write out the product, or (n!)!"
                    .into());
            }
            ('*', '*') => ('^', 2),
            (symbol, _) if "+-*/^()!#".contains(symbol) => (symbol, 1),
            ('\\', _) => return Err("no line follows the backslash".into()),
            (found @ (',' | ';'), _) => {
                return Err(format!("unexpected `{found}`; give one number at a time"));
            }
            (found, _) => return Err(format!("unexpected {}", quote(&found.to_string()))),
        };
        self.position += length;
        Ok(Token::Symbol(symbol))
    }

    fn name(&mut self) -> Result<Token, String> {
        let word = self.run(|c| c.is_ascii_alphanumeric() || c == '_');
        function(&word).map(Token::Function).ok_or_else(|| {
            let (seen, letters) = (quote(&word), word.trim_end_matches(|c: char| c.is_numeric()));
            match shorthand(&word) {
                Some(meant) => format!("{seen} is ambiguous; write {meant}"),
                None if letters.eq_ignore_ascii_case("x") => "write `*` to multiply".into(),
                None => format!(
                    "unknown name {seen}; the functions are fib(n), lucas(n), repunit(n), \
                     mersenne(n) and fermat(n)"
                ),
            }
        })
    }

    fn superscript(&mut self) -> Result<Token, String> {
        let raised = self.run(|c| SUPERSCRIPTS.contains(&c));
        let values = raised.chars().filter_map(|c| SUPERSCRIPTS.iter().position(|&s| s == c));
        let digits: String = values.map(|value| char::from(b'0' + value as u8)).collect();
        from_digits(&digits, 10).map(Token::Integer).ok_or_else(too_large)
    }

    fn groups(&mut self, radix: u32) -> Groups {
        let mut groups = Groups { digits: String::new(), lengths: vec![], separators: vec![] };
        loop {
            let run = self.run(|c| c.is_digit(radix));
            groups.lengths.push(run.len());
            groups.digits += &run;
            let separator = self.peek(0);
            let width = match separator {
                ',' | '_' | '\'' => 1,
                _ => (0..).take_while(|&ahead| self.peek(ahead) == ' ').count(),
            };
            if width == 0 || !self.peek(width).is_digit(radix) {
                return groups;
            }
            self.position += width;
            if !groups.separators.contains(&separator) {
                groups.separators.push(separator);
            }
        }
    }

    fn hexadecimal(&mut self) -> Result<Token, String> {
        let start = self.position;
        self.position += 2;
        self.run(|c| c == ' ');
        if !self.peek(0).is_ascii_hexdigit() {
            return Err("`0x` needs hexadecimal digits after it".into());
        }
        let groups = self.groups(16);
        if !groups.is_regular(16) {
            return Err(self.irregular(start, &format!("0x{}", groups.digits)));
        }
        from_digits(&groups.digits, 16).map(Token::Integer).ok_or_else(too_large)
    }

    fn decimal(&mut self) -> Result<Token, String> {
        let start = self.position;
        let groups = self.groups(10);
        let fraction = if self.peek(0) == '.' && self.peek(1).is_ascii_digit() {
            self.run(|c| c.is_ascii_digit() || c == '.')
        } else {
            String::new()
        };
        let exponent = self.exponent();
        let (seen, is_regular) = (self.since(start), groups.is_regular(10));
        let value = |digits: &str| from_digits(digits, 10).ok_or_else(too_large);
        match exponent {
            None if !is_regular => Err(self.irregular(start, &groups.digits)),
            None if fraction.is_empty() => value(&groups.digits).map(Token::Integer),
            None => Err(not_whole(&seen, &groups.digits, &fraction)),
            Some(('-', _)) => Err(format!("{seen} has a negative exponent; write an integer")),
            Some((' ', power)) if fraction.is_empty() && groups.separators.is_empty() => {
                Ok(Token::Scientific(value(&groups.digits)?, value(&power)?))
            }
            Some(_) => Err(format!(
                "{seen} looks rounded, as a spreadsheet shows a long number; write all the digits \
                 (format the cell as text), or an exact form such as 15e8 or 15*10^8+1"
            )),
        }
    }

    /// The sign, which is a space if there is none, and the digits of an `e100`.
    fn exponent(&mut self) -> Option<(char, String)> {
        let (sign, width) = match (self.peek(0), self.peek(1), self.peek(2)) {
            ('e' | 'E', '0'..='9', _) => (' ', 1),
            ('e' | 'E', sign @ ('+' | '-'), '0'..='9') => (sign, 2),
            _ => return None,
        };
        self.position += width;
        Some((sign, self.run(|c| c.is_ascii_digit())))
    }

    fn irregular(&self, start: usize, joined: &str) -> String {
        format!(
            "{} is not evenly grouped, so it may be a fraction or several numbers; write {} for \
             one integer, or give each number by itself",
            self.since(start),
            quote(joined)
        )
    }
}

fn not_whole(seen: &str, digits: &str, fraction: &str) -> String {
    let joined = quote(&format!("{digits}{}", fraction.replace('.', "")));
    if fraction.split('.').skip(1).all(|group| group.len() == 3) {
        format!("{seen} may be a fraction or grouped by points; for the integer write {joined}")
    } else if fraction.bytes().all(|c| matches!(c, b'.' | b'0')) {
        format!("{seen} is floating-point and may be rounded; if exact, write {}", quote(digits))
    } else {
        format!("{seen} is not an integer; write digits alone, as in {joined}, or `*` to multiply")
    }
}
