//! XML as a stream of elements, so that a part never has to be in memory whole.
//!
//! Bytes outside ASCII reach the parser percent-escaped. No encoding can then be invalid, and paths, the only text
//! that matters, are unescaped anyway.

use std::io::{self, BufRead, Read};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::import::archive::{damaged, read_up_to};
use crate::import::{ImportError, Limit, text};

/// How many bytes are unpacked at a time.
const CHUNK: u64 = 1 << 16;

pub enum Node<'a> {
    Open(&'a Element<'a>),
    Text(&'a str),
    Close,
}

pub struct Element<'a>(BytesStart<'a>);

impl Element<'_> {
    /// The prefix of its namespace, and its name.
    #[inline]
    pub fn name(&self) -> (&str, &str) {
        let name = self.0.name().0;
        name.split_once(':').unwrap_or(("", name))
    }

    /// The values of the attributes with these names, as they are written.
    #[inline]
    pub fn raw<const N: usize>(&self, names: [&str; N]) -> [Option<std::borrow::Cow<'_, str>>; N] {
        let mut values = [const { None }; N];
        for attribute in self.0.attributes().with_checks(false).map_while(Result::ok) {
            if let Some(place) = names.iter().position(|&name| name == attribute.key.0) {
                values[place] = Some(attribute.value);
            }
        }
        values
    }

    /// The trimmed value of the attribute with this name, in any namespace.
    pub fn get(&self, name: &str) -> Option<String> {
        let mut attributes = self.0.attributes();
        let mut attributes = attributes.with_checks(false).map_while(Result::ok);
        let attribute = attributes.find(|attribute| attribute.key.0.rsplit(':').next() == Some(name))?;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0).unwrap_or(attribute.value.clone());
        Some(value.trim().to_owned())
    }
}

/// Visits the document's nodes in order, each with the number of elements around it.
pub fn walk(
    source: &mut dyn Read,
    visit: &mut dyn FnMut(Node, usize) -> Result<(), ImportError>,
) -> Result<(), ImportError> {
    let mut start = Vec::new();
    read_up_to(source, CHUNK, &mut start).map_err(damaged)?;
    if text::wide_encoding(&start).is_some() {
        read_up_to(source, u64::MAX, &mut start).map_err(damaged)?;
        start = text::narrow(&start).into_owned();
    }
    let source = &mut start.as_slice().chain(source);
    let mut reader = Reader::from_reader(Escaped { source, chunk: Vec::new(), at: 0, in_node: 0 });
    let (mut buffer, mut depth) = (Vec::new(), 0);
    loop {
        buffer.clear();
        reader.get_mut().in_node = 0;
        let event = reader.read_event_into(&mut buffer);
        Limit::XmlNodeBytes.check(reader.get_ref().in_node)?;
        match event.map_err(|error| ImportError::Damaged(error.to_string()))? {
            Event::Empty(tag) => {
                visit(Node::Open(&Element(tag)), depth)?;
                visit(Node::Close, depth)?;
            }
            Event::Start(tag) => {
                visit(Node::Open(&Element(tag)), depth)?;
                depth += 1;
                Limit::Nesting.check(depth as u64)?;
            }
            Event::End(_) => {
                depth = depth.saturating_sub(1);
                visit(Node::Close, depth)?;
            }
            Event::Text(text) => visit(Node::Text(&text.into_inner()), depth)?,
            Event::Eof if depth > 0 => return Err(ImportError::Truncated("its XML ends within an element".into())),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// A stream with its bytes outside ASCII percent-escaped, which ends early within an over-long node.
struct Escaped<'a> {
    source: &'a mut dyn Read,
    chunk: Vec<u8>,
    at: usize,
    /// How many bytes have been taken for the current node.
    in_node: u64,
}

impl Escaped<'_> {
    fn next_chunk(&mut self) -> io::Result<()> {
        self.chunk.clear();
        self.at = 0;
        if Limit::XmlNodeBytes.check(self.in_node).is_ok() {
            read_up_to(self.source, CHUNK, &mut self.chunk)?;
        }
        if !self.chunk.is_ascii() {
            let hex = |digit: u8| b"0123456789ABCDEF"[usize::from(digit)];
            for byte in std::mem::take(&mut self.chunk) {
                if byte.is_ascii() {
                    self.chunk.push(byte);
                } else {
                    self.chunk.extend([b'%', hex(byte >> 4), hex(byte & 15)]);
                }
            }
        }
        Ok(())
    }
}

impl BufRead for Escaped<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.at == self.chunk.len() {
            self.next_chunk()?;
        }
        Ok(&self.chunk[self.at..])
    }

    #[inline]
    fn consume(&mut self, length: usize) {
        self.at += length;
        self.in_node += length as u64;
    }
}

impl Read for Escaped<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(into)?;
        self.consume(length);
        Ok(length)
    }
}
