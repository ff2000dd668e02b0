//! The one place where a file's bytes become text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::base::{Place, Result, refuse};

pub(super) const MAX_FILE_BYTES: u64 = 64 << 20;

/// How a file of saved solutions begins.
pub(crate) const SAVED_MAGIC: &[u8] = b"synth-solutions ";

/// What messages call a file, and its content; `-` is standard input.
pub(crate) fn read_file(path: &Path) -> Result<(String, Vec<u8>)> {
    let (name, source): (String, io::Result<Box<dyn Read>>) = if path == Path::new("-") {
        ("standard input".into(), Ok(Box::new(io::stdin())))
    } else {
        (path.display().to_string(), File::open(path).map(|file| Box::new(file) as _))
    };
    // Whatever was saved must open again, so solutions have no limit.
    let bytes = read_up_to_limit(source, &Place::named(&name), |start| start.starts_with(SAVED_MAGIC))?;
    Ok((name, bytes))
}

pub(super) fn read_capped(source: io::Result<impl Read>, place: &Place) -> Result<Vec<u8>> {
    read_up_to_limit(source, place, |_| false)
}

fn read_up_to_limit(source: io::Result<impl Read>, place: &Place, is_exempt: fn(&[u8]) -> bool) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = source.and_then(|mut source| {
        source.by_ref().take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
        if is_exempt(&bytes) { source.read_to_end(&mut bytes) } else { Ok(0) }
    });
    if let Err(error) = read {
        refuse!(place, "cannot read the file: {error}");
    }
    if bytes.len() as u64 > MAX_FILE_BYTES && !is_exempt(&bytes) {
        refuse!(place, "the file holds more than the limit of {} MiB", MAX_FILE_BYTES >> 20);
    }
    Ok(bytes)
}

/// Turns bytes into text whose lines end in `\n`. A byte-order mark decides the encoding. With none, it is UTF-16 if
/// the first bytes look so, UTF-8 if that is valid, and Windows-1252 otherwise.
pub(super) fn decode(name: &str, bytes: &[u8]) -> Result<Place> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        _ => (WINDOWS_1252, 0),
    });
    let place = Place::named(name);
    if bytes.starts_with(SAVED_MAGIC) {
        refuse!(&place, "this file holds saved solutions, which are not what is read here");
    }
    let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) else {
        refuse!(&place, "the file starts as {} text, but is not; save it as UTF-8", encoding.name());
    };
    if encoding == WINDOWS_1252 && bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
        refuse!(&place, "the file mixes UTF-8 with another encoding; save it as UTF-8");
    }
    if text.contains('\0') {
        refuse!(&place, "this is not a text file in UTF-8, UTF-16 or Windows-1252; save it as UTF-8");
    }
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if text.trim().is_empty() {
        refuse!(&place, "the file is empty");
    }
    Ok(Place::new(name, if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() }))
}

/// The lines of `file`, trimmed and without their `#` comments. Lines that are then empty are left out.
pub(super) fn content_lines(file: &Place) -> impl Iterator<Item = &str> {
    file.text().lines().map(|line| line.split('#').next().unwrap_or(line).trim()).filter(|line| !line.is_empty())
}

/// A whole number, also as a spreadsheet writes it: `1.0`, or `1,0`. `1,000` may be one or a thousand, and is none.
pub(super) fn whole_number(text: &str) -> Option<u64> {
    let text = text.trim();
    let (digits, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    digits.parse().ok().filter(|_| fraction.bytes().all(|byte| byte == b'0') && !text.ends_with(",000"))
}
