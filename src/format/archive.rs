//! Zip files, never unpacked beyond a limit, and never to the disk.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use super::text;
use crate::base::{Place, Result, refuse};

const MAX_UNZIPPED_BYTES: u64 = 128 << 20;
/// The first bytes of an `.xls` file, and of a workbook that is locked with a password.
const OLD_WORKBOOK: &[u8] = b"\xd0\xcf\x11\xe0";
pub(super) const GZIP: &[u8] = b"\x1f\x8b";

pub(super) struct Archive<'a> {
    pub place: Place,
    pub bytes: &'a [u8],
    zip: ZipArchive<Cursor<&'a [u8]>>,
}

impl<'a> Archive<'a> {
    /// Opens a zip file, or gives `None` if `bytes` are not one. The sizes that a zip states may be false, so the limit
    /// is checked by unpacking it once.
    pub fn open(name: &str, bytes: &'a [u8]) -> Result<Option<Self>> {
        if bytes.starts_with(OLD_WORKBOOK) {
            refuse!(&Place::named(name), "this is an old or a locked Excel file; save it as .xlsx or .csv");
        }
        if bytes.starts_with(GZIP) {
            refuse!(&Place::named(name), "this file is compressed with gzip; unpack it first");
        }
        if !bytes.starts_with(b"PK\x03\x04") {
            return Ok(None);
        }
        let place = Place::named(name);
        let mut left = MAX_UNZIPPED_BYTES + 1;
        let opened = ZipArchive::new(Cursor::new(bytes)).and_then(|mut zip| {
            for number in 0..zip.len() {
                left -= io::copy(&mut zip.by_index(number)?.take(left), &mut io::sink())?;
            }
            Ok(zip)
        });
        match opened {
            Ok(_) if left == 0 => {
                refuse!(&place, "unzipped, the file holds more than the limit of {} MiB", MAX_UNZIPPED_BYTES >> 20)
            }
            Ok(zip) => Ok(Some(Self { place, bytes, zip })),
            Err(error) => refuse!(&place, "the zip file is damaged: {error}"),
        }
    }

    /// Whether an entry whose name starts with `prefix` has a text that passes `test`.
    pub fn has(&mut self, prefix: &str, test: impl Fn(&str) -> bool) -> bool {
        (0..self.zip.len()).any(|number| {
            let entry = self.zip.by_index(number).ok().filter(|entry| entry.name_raw().starts_with(prefix.as_bytes()));
            entry.and_then(|entry| io::read_to_string(entry).ok()).is_some_and(|text| test(&text))
        })
    }

    /// The text of the first entry whose name ends in `ending`.
    pub fn text(&mut self, ending: &str) -> Result<Option<Place>> {
        for number in 0..self.zip.len() {
            let Ok(entry) = self.zip.by_index(number) else { continue };
            let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
            if name.ends_with(ending) && !name.starts_with("__MACOSX") {
                let bytes = text::read_capped(Ok(entry), &self.place)?;
                return text::decode(&format!("{} ({ending})", self.place.name()), &bytes).map(Some);
            }
        }
        Ok(None)
    }
}
