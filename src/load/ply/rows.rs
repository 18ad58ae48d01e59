//! Reads a PLY file's header, and then its elements row by row, as plain numbers.
//!
//! The ply-rs-bw crate parses the header and binary rows. Rows of text go through the same reader
//! as an OBJ file's, which forgives blank lines, any line ending and the ways that NaN is spelled.

use std::io::Read;
use std::path::Path;

use ply_rs_bw::parser::{Parser, Reader};
use ply_rs_bw::ply::{
    ElementDef, Encoding, Header, Property, PropertyAccess, PropertyAccessResult, PropertyType,
    ScalarType,
};

use crate::base::error::{Error, Result};
use crate::base::stream::Stream;
use crate::load::input::Input;
use crate::load::number::Numbers;
use crate::load::text::{Lines, decode};
use crate::load::{content_error, one_line, quoted};

const MAX_HEADER: u64 = 1 << 20;

/// The numbers of one row. A list is its length, and then its items.
pub(super) struct Row(Vec<f64>);

impl PropertyAccess for Row {
    fn new() -> Self {
        Self(Vec::with_capacity(16))
    }

    #[inline]
    fn set_property(&mut self, _: &str, property: Property) -> PropertyAccessResult {
        fn list<T: Into<f64>>(row: &mut Vec<f64>, items: Vec<T>) {
            row.push(items.len() as f64);
            row.extend(items.into_iter().map(Into::into));
        }
        let row = &mut self.0;
        match property {
            Property::Char(value) => row.push(value.into()),
            Property::UChar(value) => row.push(value.into()),
            Property::Short(value) => row.push(value.into()),
            Property::UShort(value) => row.push(value.into()),
            Property::Int(value) => row.push(value.into()),
            Property::UInt(value) => row.push(value.into()),
            Property::Float(value) => row.push(value.into()),
            Property::Double(value) => row.push(value),
            Property::ListChar(items) => list(row, items),
            Property::ListUChar(items) => list(row, items),
            Property::ListShort(items) => list(row, items),
            Property::ListUShort(items) => list(row, items),
            Property::ListInt(items) => list(row, items),
            Property::ListUInt(items) => list(row, items),
            Property::ListFloat(items) => list(row, items),
            Property::ListDouble(items) => list(row, items),
        }
        PropertyAccessResult::Set
    }
}

/// One row, with each property's numbers by its index.
pub(super) struct Values<'a> {
    numbers: &'a [f64],
    ranges: &'a [[usize; 2]],
}

impl Values<'_> {
    pub fn list(&self, property: usize) -> &[f64] {
        &self.numbers[self.ranges[property][0]..self.ranges[property][1]]
    }

    pub fn number(&self, property: usize) -> f64 {
        self.list(property).first().copied().unwrap_or(f64::NAN)
    }
}

enum Body<'a> {
    Text(Box<Lines<'a, Box<dyn Stream + 'a>>>),
    Binary(Box<dyn Stream + 'a>, Encoding),
}

pub(super) struct Rows<'a> {
    path: &'a Path,
    body: Body<'a>,
    pub numbers: Numbers,
}

impl<'a> Rows<'a> {
    pub fn open(input: &'a Input) -> Result<(Header, Self)> {
        let path = &*input.path;
        let mut lines = Lines::new(input.stream()?, path);
        let header = read_header(&mut lines, path)?;
        let body = if header.encoding == Encoding::Ascii {
            Body::Text(Box::new(lines))
        } else {
            let (mut stream, mut skipped) = (input.stream()?, Vec::new());
            let length = header_length(&input.start(2 * MAX_HEADER)?);
            stream.by_ref().take(length).read_to_end(&mut skipped).map_err(input.unreadable())?;
            Body::Binary(stream, header.encoding)
        };
        Ok((header, Self { path, body, numbers: Numbers::default() }))
    }

    /// Reads the next element, which must be this one, and hands each row to `take`.
    pub fn read(
        &mut self,
        element: &ElementDef,
        take: &mut dyn FnMut(Values) -> std::result::Result<(), String>,
    ) -> Result<()> {
        let is_list = |kind: &PropertyType| matches!(kind, PropertyType::List(..));
        let lists: Vec<bool> =
            element.properties.values().map(|it| is_list(&it.data_type)).collect();
        let (parser, mut row, mut line) = (Parser::<Row>::new(), Row::new(), String::new());
        let mut ranges = Vec::new();
        for index in (0..element.count).take_while(|_| !lists.is_empty()) {
            let path = self.path;
            let fault = |line: Option<usize>, why: String| {
                let (name, count) = (quoted(&element.name), element.count);
                content_error(path, line, format!("in {name} {} of {count}, {why}", index + 1))
            };
            let cut_short = || fault(None, "the file is cut short".into());
            let mut number = None;
            match &mut self.body {
                Body::Binary(stream, encoding) => {
                    let read = match encoding {
                        Encoding::BinaryBigEndian => {
                            parser.read_big_endian_element(stream, element)
                        }
                        _ => parser.read_little_endian_element(stream, element),
                    };
                    row = read.map_err(|why| match why.kind() {
                        std::io::ErrorKind::UnexpectedEof => cut_short(),
                        _ => fault(None, one_line(why)),
                    })?;
                }
                Body::Text(lines) => {
                    row.0.clear();
                    while row.0.is_empty() {
                        lines.read_into(&mut line)?.then_some(()).ok_or_else(cut_short)?;
                        number = Some(lines.number);
                        for word in
                            line.split_whitespace().take_while(|word| !word.starts_with('#'))
                        {
                            let value = self.numbers.parse(word, lines.number);
                            row.0.push(value.map_err(|why| fault(number, why))?);
                        }
                    }
                }
            }
            split(&row.0, &lists, &mut ranges)
                .ok_or_else(|| fault(number, "there are too few numbers".into()))?;
            take(Values { numbers: &row.0, ranges: &ranges }).map_err(|why| fault(number, why))?;
        }
        Ok(())
    }
}

/// Finds each property's numbers. Lists that a row leaves out at its end are empty.
fn split(row: &[f64], lists: &[bool], ranges: &mut Vec<[usize; 2]>) -> Option<()> {
    ranges.clear();
    let mut end = 0usize;
    for &is_list in lists {
        let (start, length) = match row.get(end) {
            Some(&length) if is_list => (end + 1, length as usize),
            _ => (end, usize::from(!is_list)),
        };
        end = start.checked_add(length).filter(|&end| end <= row.len())?;
        ranges.push([start, end]);
    }
    Some(())
}

/// Hands the crate the header in its plainest spelling. Old exporters write remarks with no keyword.
fn read_header(lines: &mut Lines<impl Read>, path: &Path) -> Result<Header> {
    let (mut plain, mut line, mut comments) = (String::from("ply\n"), String::new(), Vec::new());
    let mut length = 0;
    while !plain.ends_with("end_header\n") {
        length += line.len() as u64 + 1;
        if !lines.read_into(&mut line)? || length > MAX_HEADER {
            return Err(content_error(path, None, "the PLY header has no `end_header`"));
        }
        let mut words = line.split_whitespace();
        let keyword = words.next().unwrap_or_default().to_ascii_lowercase();
        if ["format", "element", "property", "end_header"].contains(&keyword.as_str()) {
            let tidy =
                words.fold(keyword, |line, word| line + " " + word).to_ascii_lowercase() + "\n";
            if Parser::<Row>::new().read_header_line(&tidy).is_err() {
                let cause = format!("{} is not a line of a PLY header", quoted(&line));
                return Err(content_error(path, Some(lines.number), cause));
            }
            plain += &tidy;
        } else if keyword == "comment" {
            comments.push(line.trim()[keyword.len()..].trim().to_owned());
        }
    }
    let header = Parser::<Row>::new().read_header(&mut Reader::new(plain.as_bytes()));
    let broken = |why| -> Error {
        content_error(path, None, format!("the PLY header is wrong: {}", one_line(why)))
    };
    Ok(Header { comments, ..header.map_err(broken)? })
}

/// Binary rows start after the first line feed, even if their first byte is another.
fn header_length(start: &[u8]) -> u64 {
    let mut length = 0;
    for line in start.split_inclusive(|&byte| byte == b'\n') {
        length += line.len() as u64;
        if decode(line).trim().eq_ignore_ascii_case("end_header") {
            break;
        }
    }
    length
}

/// The value that stands for white in a colour of this type, or `None` for a float.
pub(super) fn white_of(kind: &PropertyType) -> Option<f64> {
    match kind {
        PropertyType::Scalar(ScalarType::Float | ScalarType::Double) => None,
        PropertyType::Scalar(ScalarType::UShort) => Some(65535.0),
        _ => Some(255.0),
    }
}
