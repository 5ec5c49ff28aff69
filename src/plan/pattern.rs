//! The patterns of LIKE and ILIKE.

use super::Test;
use crate::key::KeySet;
use memchr::memmem::{self, Finder};
use memchr::{memchr, memrchr};

/// `%` and `_`, as bytes that UTF-8 never has.
const ANY_TEXT: u8 = 0xff;
const ANY_CHAR: u8 = 0xfe;

/// How many parts of a pattern get a prepared searcher, which is large.
const FINDERS: usize = 3;

/// A pattern, cut into *parts* at its `%` signs. Each part matches a fixed number of characters,
/// so taking the leftmost match of each is never wrong, and no part is tried twice.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    /// What the text starts with.
    first: Vec<u8>,
    /// The parts in between, each followed by [`ANY_TEXT`].
    middle: Vec<u8>,
    /// What the text ends with, if the pattern has a `%`.
    last: Option<Vec<u8>>,
    /// For the first plain text in each of the first middle parts.
    finders: Vec<Finder<'static>>,
    ignore_case: bool,
}

impl Pattern {
    /// `None` if the pattern ends in its escape character.
    pub(super) fn new(pattern: &str, escape: Option<char>, ignore_case: bool) -> Option<Self> {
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
        let finder = |part| Finder::new(around_lead(part)[1]).into_owned();
        let finders = parts(&middle).take(FINDERS).map(finder).collect();
        Some(Self { first, middle, last, finders, ignore_case })
    }

    /// A set of keys where the pattern is plain text or a prefix, and otherwise the pattern itself.
    pub(super) fn into_test(self) -> Test {
        let is_plain =
            self.first.is_empty() || !self.ignore_case && !self.first.contains(&ANY_CHAR);
        let end = match self.last.as_deref() {
            None if is_plain => Some([&self.first[..], &[0]].concat()),
            // Plain text has no byte 0xFF, so this cannot overflow.
            Some([]) if is_plain && self.middle.is_empty() => {
                self.first.split_last().map(|(last, rest)| [rest, &[last + 1]].concat())
            }
            _ => return Test::Like { pattern: self, negated: false },
        };
        Test::bytes(KeySet::range(self.first, end))
    }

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

/// A part's first plain text, with what stands before and after it.
fn around_lead(part: &[u8]) -> [&[u8]; 3] {
    let (before, rest) = part.split_at(part.iter().take_while(|&&byte| byte == ANY_CHAR).count());
    let (lead, after) = rest.split_at(rest.iter().take_while(|&&byte| byte != ANY_CHAR).count());
    [before, lead, after]
}

/// What follows the leftmost match of a part.
fn skip_past<'a>(part: &[u8], finder: Option<&Finder>, text: &'a [u8]) -> Option<&'a [u8]> {
    let [before, lead, after] = around_lead(part);
    let mut text = strip_prefix(before, text)?;
    loop {
        let start = finder.map_or_else(|| memmem::find(text, lead), |finder| finder.find(text))?;
        if let Some(rest) = strip_prefix(after, &text[start + lead.len()..]) {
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

/// One character for one, as in DuckDB, so `_` means the same in either case.
fn lowercase(c: char) -> char {
    c.to_lowercase().next().unwrap_or(c)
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
            let found = match Pattern::new(&pattern, Some('!'), false).unwrap().into_test() {
                Test::Like { pattern, .. } => pattern.matches(text.as_bytes()),
                Test::Bytes(set) => set.contains(text.as_bytes()),
                test => matches!(test, Test::Always(true)),
            };
            assert_eq!(found, wanted, "{text} LIKE {pattern}");
            let folding = Pattern::new(&pattern, Some('!'), true).unwrap();
            assert_eq!(folding.matches(text.to_uppercase().as_bytes()), wanted);
        }
    }

    #[test]
    fn many_wildcards_need_no_backtracking() {
        let pattern = Pattern::new(&format!("{}%b%", "%a".repeat(100)), None, false).unwrap();
        assert!(!pattern.matches(&[b'a'; 1000]));
        assert!(pattern.matches(format!("{}b", "a".repeat(100)).as_bytes()));
    }
}
