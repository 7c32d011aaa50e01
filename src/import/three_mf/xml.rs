//! XML as a stream of elements, so that a part never has to be in memory whole.
//!
//! Bytes outside ASCII reach the parser escaped, so that no encoding can be invalid. Only the few texts that matter,
//! names and paths, are turned back.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, BufRead, Read};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::import::archive::{damaged, read_up_to};
use crate::import::{ImportError, Limit, text};

/// How many bytes are unpacked at a time.
const CHUNK: u64 = 1 << 16;

/// It comes before the two hex digits of an escaped byte. XML itself may not hold it.
const ESCAPE: u8 = 0x1A;

pub enum Node<'a> {
    Open(&'a Element<'a>),
    /// It is still escaped: see [`unescaped`].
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

    /// The values of the attributes with these names, as they are written. `other` is told the names of the
    /// other attributes that have a value.
    #[inline]
    pub fn raw<const N: usize>(&self, names: [&str; N], mut other: impl FnMut(&str)) -> [Option<Cow<'_, str>>; N] {
        let mut values = [const { None }; N];
        for attribute in self.0.attributes().with_checks(false).map_while(Result::ok) {
            if let Some(place) = names.iter().position(|&name| name == attribute.key.0) {
                values[place] = Some(attribute.value);
            } else if !attribute.value.is_empty() {
                other(attribute.key.0);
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
        Some(unescaped(value.trim()))
    }

    /// The namespaces that it declares, by their prefixes.
    pub fn namespaces(&self) -> BTreeMap<String, String> {
        let mut attributes = self.0.attributes();
        let attributes = attributes.with_checks(false).map_while(Result::ok);
        attributes
            .filter_map(|a| Some((unescaped(a.key.0.strip_prefix("xmlns:")?), unescaped(a.value.trim()))))
            .collect()
    }
}

/// Text from the parser, as it was written.
pub fn unescaped(escaped: &str) -> String {
    let mut pieces = escaped.split(char::from(ESCAPE));
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    if bytes.len() == escaped.len() {
        return escaped.to_owned();
    }
    for piece in pieces {
        let (digits, rest) = piece.split_at_checked(2).unwrap_or(("", piece));
        bytes.extend(u8::from_str_radix(digits, 16).ok().into_iter().chain(rest.bytes()));
    }
    text::decode(&bytes).into_owned()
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
        match event.map_err(|error| ImportError::Damaged(unescaped(&error.to_string())))? {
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

/// A stream with its bytes outside ASCII escaped, which ends early within an over-long node.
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
                    self.chunk.extend([ESCAPE, hex(byte >> 4), hex(byte & 15)]);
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
