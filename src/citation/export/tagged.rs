//! The plain text of the Web of Science, in which each field starts with its tag.

use super::{Fields, Visit, slot};

#[derive(Default)]
pub(super) struct Tagged {
    record: Fields,
    is_open: bool,
    /// The slot that an indented line continues.
    last: Option<usize>,
}

impl Tagged {
    pub(super) fn add(&mut self, line: &str, number: u64, visit: Visit<'_>) {
        let (tag, mut value) = line.split_once([' ', '\t']).unwrap_or((line, ""));
        let tag = tag.split('\u{feff}').next().unwrap_or(tag);
        let is_tag = tag.len() == 2 && tag.bytes().all(|byte| byte.is_ascii_alphanumeric());
        if self.is_open && ["ER", "PT", "FN", "EF"].contains(&tag) {
            self.record.mended =
                self.record.mended.take().or((tag != "ER").then(|| "has no ER line".to_owned()));
            visit(&self.record);
            self.is_open = false;
        }
        if is_tag && !["ER", "FN", "VR", "EF"].contains(&tag) {
            if !std::mem::replace(&mut self.is_open, true) {
                self.record.start(number);
            }
            self.last = slot(tag);
        } else if !tag.is_empty() && self.is_open {
            (value, self.record.mended) = (line, Some(format!("has no tag on line {number}")));
        }
        if let Some(slot) = self.last.filter(|_| self.is_open) {
            self.record.append(slot, value);
        }
    }

    pub(super) fn finish(mut self, visit: Visit<'_>) {
        if self.is_open {
            self.record.fault = Some("has no ER line, so the export may be cut short".to_owned());
            visit(&self.record);
        }
    }
}
