//! Functions that change characters within a text.

use super::arguments::{Needles, TEXT, Texts, overload};
use crate::compute::functions::overload::Resolution;
use crate::compute::text_writer::write_texts;
use crate::expr::{Expr, lowercase, uppercase};

pub(super) fn lower(given: &[Expr]) -> Resolution {
    change_case(given, u8::to_ascii_lowercase, lowercase)
}

pub(super) fn upper(given: &[Expr]) -> Resolution {
    change_case(given, u8::to_ascii_uppercase, uppercase)
}

fn change_case(
    given: &[Expr],
    of_ascii: impl Fn(&u8) -> u8 + Send + Sync + 'static,
    of_any: fn(char) -> char,
) -> Resolution {
    overload(given, (&[TEXT], &[]), TEXT, move |arguments| {
        let texts = Texts::of(arguments, 0);
        write_texts(arguments, |row, out| {
            match texts.at(row) {
                text if text.is_ascii() => out.extend(text.as_bytes().iter().map(&of_ascii)),
                text => text.chars().for_each(|c| out.push(of_any(c).encode_utf8(&mut [0; 4]))),
            }
            Ok(())
        })
    })
}

/// Replaces every occurrence, from left to right. An empty text occurs nowhere.
pub(super) fn replace(given: &[Expr]) -> Resolution {
    overload(given, (&[TEXT, TEXT, TEXT], &[]), TEXT, |arguments| {
        let (texts, old) = (Texts::of(arguments, 0), Needles::of(arguments, 1));
        let new = Texts::of(arguments, 2);
        write_texts(arguments, |row, out| {
            if old.at(row).is_empty() {
                out.push(texts.at(row));
                return Ok(());
            }
            for (index, part) in old.split(row, texts.at(row)).enumerate() {
                if index > 0 {
                    out.push(new.at(row));
                }
                out.push(part);
            }
            Ok(())
        })
    })
}
