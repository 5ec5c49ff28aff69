//! The patterns of LIKE and ILIKE, and how they are matched without backtracking.
//!
//! A pattern is cut into *parts* at its `%` signs. The first part must match at the start of the
//! text, and the last part at its end. The middle parts are then searched for from left to right:
//!
//! ```text
//! pattern   mu%_o%i%24       first `mu`, middle `_o` and `i`, last `24`
//! text      muon_iso24
//!           mu      24       the ends match, and leave `on_iso`
//!                 so         the leftmost `_o` in that, which leaves no `i`: no match
//! ```
//!
//! Each part matches a fixed number of characters. So its leftmost match leaves the most text for
//! the parts after it, and no other match needs to be tried.

use super::letter_case::lowercase;
use crate::key::KeySet;
use memchr::memmem::{self, Finder};
use memchr::{memchr, memrchr};
use std::hash::{Hash, Hasher};

/// The wildcards `%` and `_` are stored as bytes that never occur in UTF-8. Every other byte of a
/// part stands for itself, so escapes need no further thought.
const ANY_TEXT: u8 = 0xff;
const ANY_CHAR: u8 = 0xfe;

/// Only this many middle parts get a prepared searcher, because each searcher is large.
const MAX_FINDERS: usize = 3;

/// A compiled LIKE or ILIKE pattern.
#[derive(Clone, Debug)]
pub(crate) struct LikePattern {
    /// The part before the first `%`, or the whole pattern if it has no `%`.
    first: Vec<u8>,
    /// The parts in between, each followed by [`ANY_TEXT`].
    middle: Vec<u8>,
    /// The part after the last `%`, or `None` if the pattern has no `%`.
    last: Option<Vec<u8>>,
    /// Searchers for the first few middle parts. Each finds its part's first run of literal text.
    finders: Vec<Finder<'static>>,
    ignore_case: bool,
}

/// The searchers follow from the parts, and so are left out.
impl PartialEq for LikePattern {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Hash for LikePattern {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.identity().hash(hasher);
    }
}

impl LikePattern {
    fn identity(&self) -> (&[u8], &[u8], Option<&[u8]>, bool) {
        (&self.first, &self.middle, self.last.as_deref(), self.ignore_case)
    }

    /// Compiles a pattern. Returns `None` if it ends in its escape character.
    pub(crate) fn new(pattern: &str, escape: Option<char>, ignore_case: bool) -> Option<Self> {
        let fold = |c| if ignore_case { lowercase(c) } else { c };
        let (mut chars, escape) = (pattern.chars().map(fold), escape.map(fold));
        let (mut first, mut buffer) = (Vec::with_capacity(pattern.len()), [0; 4]);
        while let Some(c) = chars.next() {
            match c {
                _ if Some(c) == escape => {
                    first.extend(chars.next()?.encode_utf8(&mut buffer).bytes())
                }
                '%' if first.last() == Some(&ANY_TEXT) => {}
                '%' => first.push(ANY_TEXT),
                '_' => first.push(ANY_CHAR),
                _ => first.extend(c.encode_utf8(&mut buffer).bytes()),
            }
        }
        let last = memrchr(ANY_TEXT, &first).map(|at| first.split_off(at + 1));
        let middle = memchr(ANY_TEXT, &first).map_or(Vec::new(), |at| first.split_off(at + 1));
        first.pop_if(|byte| *byte == ANY_TEXT);
        let finder = |part| Finder::new(split_at_literal(part)[1]).into_owned();
        let finders = parts(&middle).take(MAX_FINDERS).map(finder).collect();
        Some(Self { first, middle, last, finders, ignore_case })
    }

    /// The matching texts as one range of keys, if the pattern is literal text or a prefix.
    /// For example, `'mu%'` matches from `mu` up to but not including `mv`.
    pub(super) fn to_key_range(&self) -> Option<KeySet<Vec<u8>>> {
        let is_literal =
            self.first.is_empty() || !self.ignore_case && !self.first.contains(&ANY_CHAR);
        let end = match self.last.as_deref() {
            None if is_literal => Some([&self.first[..], &[0]].concat()),
            // UTF-8 has no byte 0xFF, so adding one cannot overflow.
            Some([]) if is_literal && self.middle.is_empty() => {
                self.first.split_last().map(|(last, rest)| [rest, &[last + 1]].concat())
            }
            _ => return None,
        };
        Some(KeySet::range(self.first.clone(), end))
    }

    /// Whether the whole of a UTF-8 text matches the pattern.
    pub(crate) fn matches(&self, text: &[u8]) -> bool {
        if !self.ignore_case {
            self.matches_exactly(text)
        } else if text.is_ascii() {
            self.matches_exactly(&text.to_ascii_lowercase())
        } else {
            let lower: String = String::from_utf8_lossy(text).chars().map(lowercase).collect();
            self.matches_exactly(lower.as_bytes())
        }
    }

    fn matches_exactly(&self, text: &[u8]) -> bool {
        let Some(text) = strip_prefix(&self.first, text) else { return false };
        let Some(last) = &self.last else { return text.is_empty() };
        let Some(text) = strip_suffix(last, text) else { return false };
        let skip = |text, (index, part)| skip_past(part, self.finders.get(index), text);
        parts(&self.middle).enumerate().try_fold(text, skip).is_some()
    }
}

fn parts(middle: &[u8]) -> impl Iterator<Item = &[u8]> {
    middle.split_inclusive(|&byte| byte == ANY_TEXT).map(|part| &part[..part.len() - 1])
}

/// Splits a part in three: its leading `_` signs, its first run of literal text, and the rest.
fn split_at_literal(part: &[u8]) -> [&[u8]; 3] {
    let (before, rest) = part.split_at(part.iter().take_while(|&&byte| byte == ANY_CHAR).count());
    let (literal, after) = rest.split_at(rest.iter().take_while(|&&byte| byte != ANY_CHAR).count());
    [before, literal, after]
}

/// The text that follows the leftmost match of a part, or `None` if there is no match.
fn skip_past<'a>(part: &[u8], finder: Option<&Finder>, text: &'a [u8]) -> Option<&'a [u8]> {
    let [before, literal, after] = split_at_literal(part);
    let mut text = strip_prefix(before, text)?;
    loop {
        let start =
            finder.map_or_else(|| memmem::find(text, literal), |finder| finder.find(text))?;
        if let Some(rest) = strip_prefix(after, &text[start + literal.len()..]) {
            return Some(rest);
        }
        text = text.get(start + 1..)?;
    }
}

fn strip_prefix<'a>(part: &[u8], text: &'a [u8]) -> Option<&'a [u8]> {
    part.iter().try_fold(text, |text, &wanted| match text.split_first()? {
        (_, rest) if wanted == ANY_CHAR => {
            Some(&rest[rest.iter().position(starts_char).unwrap_or(rest.len())..])
        }
        (&byte, rest) => (byte == wanted).then_some(rest),
    })
}

fn strip_suffix<'a>(part: &[u8], text: &'a [u8]) -> Option<&'a [u8]> {
    part.iter().try_rfold(text, |text, &wanted| match wanted {
        ANY_CHAR => Some(&text[..text.iter().rposition(starts_char)?]),
        _ => text.strip_suffix(&[wanted]),
    })
}

fn starts_char(byte: &u8) -> bool {
    byte & 0xc0 != 0x80
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::seq::IndexedRandom;
    use rand::{RngExt, SeedableRng};

    fn by_definition(pattern: &[char], text: &[char]) -> bool {
        match (pattern, text) {
            (['%', rest @ ..], _) => (0..=text.len()).any(|n| by_definition(rest, &text[n..])),
            (['!', p, rest @ ..], [c, text @ ..]) => p == c && by_definition(rest, text),
            ([p, rest @ ..], [c, text @ ..]) => (p == c || *p == '_') && by_definition(rest, text),
            _ => pattern.is_empty() && text.is_empty(),
        }
    }

    #[test]
    fn patterns_and_their_key_sets_match_by_the_definition() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(7);
        let mut draw = |alphabet: &[&str]| -> String {
            (0..rng.random_range(0..7)).map(|_| *alphabet.choose(&mut rng).unwrap()).collect()
        };
        for _ in 0..20_000 {
            let pattern = draw(&["a", "a", "é", "%", "%", "_", "!%"]);
            let text = draw(&["a", "a", "é", "東", "%"]);
            let chars = |text: &str| text.chars().collect::<Vec<_>>();
            let wanted = by_definition(&chars(&pattern), &chars(&text));
            let compiled = LikePattern::new(&pattern, Some('!'), false).unwrap();
            let found = match compiled.to_key_range() {
                None => compiled.matches(text.as_bytes()),
                Some(range) => range.contains(text.as_bytes()),
            };
            assert_eq!(found, wanted, "{text} LIKE {pattern}");
            let folding = LikePattern::new(&pattern, Some('!'), true).unwrap();
            assert_eq!(folding.matches(text.to_uppercase().as_bytes()), wanted);
        }
    }

    #[test]
    fn many_wildcards_need_no_backtracking() {
        let pattern = LikePattern::new(&format!("{}%b%", "%a".repeat(100)), None, false).unwrap();
        assert!(!pattern.matches(&[b'a'; 1000]));
        assert!(pattern.matches(format!("{}b", "a".repeat(100)).as_bytes()));
    }
}
