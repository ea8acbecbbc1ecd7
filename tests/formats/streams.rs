//! Lists that arrive bit by bit, or never end.

use std::collections::VecDeque;
use std::io::{self, Read};

use certiprime::formats::{Entry, Item, Layout, ListError, NumberReader, TextError};

use crate::assert_says;
use crate::text::{gzip, utf16};

/// Gives a piece for each read. After the last it ends, or fails where a pipe would wait.
struct Pipe {
    pieces: VecDeque<Vec<u8>>,
    stays_open: bool,
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.pieces.pop_front() {
            Some(piece) => piece.as_slice().read(buffer),
            None if self.stays_open => Err(io::Error::other("the reader waited")),
            None => Ok(0),
        }
    }
}

/// The lines come one at a time, and then nothing more.
fn slow(text: &str, layout: &Layout) -> NumberReader<'static> {
    let pieces = text.split_inclusive('\n').map(Vec::from).collect();
    NumberReader::stream(Pipe { pieces, stays_open: true }, layout, u64::MAX).unwrap()
}

fn number(entry: Result<Entry, ListError>) -> Option<(usize, String)> {
    let entry = entry.unwrap();
    let Item::Number(number) = &entry.item else { return None };
    Some((entry.line, entry.text().map_or_else(|| number.value.to_string(), String::from)))
}

#[test]
fn the_first_answer_does_not_wait_for_the_next_line() {
    let cases = [
        ("7\n", Layout::Detect, 1, "7"),
        ("# note\nPrimes\np = 2^127 - 1 # note\r\n", Layout::Detect, 3, "p = 2^127 - 1"),
        ("ABC $a*2^$b+1\n3 189\n", Layout::Detect, 2, "3*2^189+1"),
        ("[\n97,\n", Layout::Detect, 2, "97"),
        ("1 101\n2 131\n3 151\n", Layout::Detect, 1, "101"),
        ("n,p\n1,\"0x61\"\n", Layout::Column("p".into()), 2, "0x61"),
        ("2 131\n", Layout::Split, 1, "2"),
    ];
    for (text, layout, line, written) in cases {
        assert_eq!(slow(text, &layout).find_map(number), Some((line, written.into())), "{text}");
    }
}

#[test]
fn a_line_that_contradicts_the_first_ends_a_stream() {
    let entries: Vec<_> = slow("97\n2 3 5\n101 103 107\n109\n", &Layout::Detect).collect();
    let [Ok(_), Ok(row), Err(error)] = &entries[..] else { panic!("{entries:?}") };
    assert!(matches!(row.item, Item::Bad(_)));
    assert_says(error, "line 3: line 2 holds several numbers");
}

#[test]
fn bytes_may_arrive_one_at_a_time() {
    let text = "\u{feff}# Carré\r\n97\r\n\r\n2⁷−1\r12\\\n34";
    let expected = [(2, "97"), (4, "2⁷−1"), (5, "1234")].map(|(line, text)| (line, text.into()));
    let orders = [u16::to_le_bytes, u16::to_be_bytes];
    for bytes in orders
        .map(|order| utf16(text, order))
        .into_iter()
        .chain([text.into(), gzip(text.as_bytes())])
    {
        let pipe = Pipe { pieces: bytes.chunks(1).map(Vec::from).collect(), stays_open: false };
        let reader = NumberReader::stream(pipe, &Layout::Detect, u64::MAX).unwrap();
        assert_eq!(reader.filter_map(number).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn values_are_computed_only_when_asked_for() {
    // All of them would take 50 GB and hours.
    let text = format!("ABC $a*3^600000+1\n{}", "2\n".repeat(400_000));
    let mut reader = NumberReader::whole(io::Cursor::new(text), &Layout::Detect, u64::MAX).unwrap();
    assert_eq!(reader.total(), Some(400_000));
    assert_eq!(reader.find_map(number), Some((2, "2*3^600000+1".into())));
}

#[test]
fn endless_input_that_is_no_list_is_refused() {
    let error = |byte, limit| match NumberReader::stream(io::repeat(byte), &Layout::Detect, limit) {
        Err(ListError::Text(error)) => error,
        _ => panic!("it is read"),
    };
    assert!(matches!(error(0, u64::MAX), TextError::Binary));
    assert!(matches!(error(b'7', 1 << 20), TextError::TooLarge(_)));
    assert!(matches!(error(b'7', u64::MAX), TextError::LineTooLong(_)));
}
