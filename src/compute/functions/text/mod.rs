//! Functions of text.
//!
//! Positions and lengths count characters, which are Unicode's code points. A result is null where
//! any argument is, except that `concat` skips nulls.
//!
//! | File | Has |
//! |---|---|
//! | [`mod@concat`] | `concat` and its operator |
//! | [`search`] | Lengths, `contains`, LIKE and other functions that give no text |
//! | [`mod@slice`] | `substr`, `trim` and other functions that give a part of a text |
//! | [`rewrite`] | `lower`, `upper` and `replace` |
//! | [`regexp`] | Regular expressions, with [`regexp_pattern`] and [`re2_syntax`] |
//! | [`arguments`] | How these take their arguments |

mod arguments;
mod concat;
mod re2_syntax;
mod regexp;
mod regexp_pattern;
mod rewrite;
mod search;
mod slice;
#[cfg(test)]
mod tests;

use super::overload::{Function, function};
use slice::Ends;

pub(super) const FUNCTIONS: &[Function] = &[
    function("||", "value, value", concat::operator),
    function("concat", "value, …", concat::concat),
    function("length", "text", search::length),
    function("len", "text", search::length),
    function("char_length", "text", search::length),
    function("character_length", "text", search::length),
    function("strlen", "text", search::strlen),
    function("lower", "text", rewrite::lower),
    function("lcase", "text", rewrite::lower),
    function("upper", "text", rewrite::upper),
    function("ucase", "text", rewrite::upper),
    function("replace", "text, old text, new text", rewrite::replace),
    function("trim", "text [, characters]", |given| slice::trim(given, Ends::Both)),
    function("ltrim", "text [, characters]", |given| slice::trim(given, Ends::Start)),
    function("rtrim", "text [, characters]", |given| slice::trim(given, Ends::End)),
    function("substr", "text, start [, length]", slice::substr),
    function("substring", "text, start [, length]", slice::substr),
    function("left", "text, length", slice::left),
    function("right", "text, length", slice::right),
    function("split_part", "text, separator, index", slice::split_part),
    function("starts_with", "text, prefix", search::starts_with),
    function("prefix", "text, prefix", search::starts_with),
    function("ends_with", "text, suffix", search::ends_with),
    function("suffix", "text, suffix", search::ends_with),
    function("contains", "text, part", search::contains),
    function("like", "text, pattern [, escape]", |given| search::like(given, false)),
    function("ilike", "text, pattern [, escape]", |given| search::like(given, true)),
    function("regexp_matches", "text, pattern [, options]", regexp::matches),
    function("regexp_extract", "text, pattern [, group] [, options]", regexp::extract),
    function("regexp_replace", "text, pattern, replacement [, options]", regexp::replace),
];
