//! Walks over one XML part of a zipped workbook.

use std::io::BufReader;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::{Archive, unreadable};
use crate::base::error::Result;

/// Names are without their prefixes.
pub enum Step<'a> {
    Open(&'a str, Attributes<'a>),
    Close(&'a str),
    Text(&'a str),
}

#[derive(Clone, Copy)]
pub struct Attributes<'a>(&'a BytesStart<'a>);

impl Attributes<'_> {
    pub fn text(self, name: &str) -> Option<String> {
        let found = self
            .0
            .attributes()
            .with_checks(false)
            .map_while(|item| item.ok())
            .find(|item| item.key.local_name().as_ref() == name)?;
        found.normalized_value(XmlVersion::Implicit1_0).ok().map(Into::into)
    }

    pub fn number(self, name: &str) -> Option<u32> {
        self.text(name)?.parse().ok()
    }
}

/// Goes on for as long as `visit` says true.
pub fn walk(archive: &mut Archive, part: &str, mut visit: impl FnMut(Step) -> Result<bool>) -> Result<()> {
    let stored =
        archive.file_names().position(|name| name.is_ok_and(|name| name.replace('\\', "/").eq_ignore_ascii_case(part)));
    let index = stored.ok_or_else(|| unreadable(format!("{part} is missing")))?;
    let mut reader = Reader::from_reader(BufReader::new(archive.by_index(index).map_err(unreadable)?));
    (reader.config_mut().expand_empty_elements, reader.config_mut().check_end_names) = (true, false);
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        let goes_on = match reader.read_event_into(&mut buffer).map_err(unreadable)? {
            Event::Start(start) => visit(Step::Open(start.local_name().as_ref(), Attributes(&start)))?,
            Event::End(end) => visit(Step::Close(end.local_name().as_ref()))?,
            Event::Text(text) => visit(Step::Text(&text.xml10_content()))?,
            Event::CData(text) => visit(Step::Text(&text.xml10_content()))?,
            Event::GeneralRef(entity) => match entity.resolve_char_ref().map_err(unreadable)? {
                Some(character) => visit(Step::Text(character.encode_utf8(&mut [0; 4])))?,
                None => visit(Step::Text(resolve_xml_entity(&entity.xml10_content()).unwrap_or_default()))?,
            },
            event => !matches!(event, Event::Eof),
        };
        if !goes_on {
            return Ok(());
        }
    }
}
