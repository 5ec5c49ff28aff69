//! Lower and upper case as DuckDB has them, for `lower`, `upper` and ILIKE.
//!
//! Each character maps to exactly one, whatever stands around it. So `_` in a pattern matches the
//! same in either case, `ß` becomes `ẞ` and not `SS`, and a final `Σ` becomes `σ`.

pub(crate) fn lowercase(c: char) -> char {
    if is_recent(c) { c } else { c.to_lowercase().next().unwrap_or(c) }
}

pub(crate) fn uppercase(c: char) -> char {
    let after = |distance| char::from_u32(u32::from(c) + distance);
    let mut full = c.to_uppercase();
    let single = match c {
        _ if is_recent(c) => None,
        _ if full.len() == 1 => full.next(),
        // Of the letters whose full upper case has several characters, these also have a single
        // one.
        'ß' => Some('ẞ'),
        'ᾀ'..='ᾇ' | 'ᾐ'..='ᾗ' | 'ᾠ'..='ᾧ' => after(8),
        'ᾳ' | 'ῃ' | 'ῳ' => after(9),
        _ => None,
    };
    single.unwrap_or(c)
}

/// Whether the letter got its other case after Unicode 15.1, which is the version that DuckDB has.
fn is_recent(c: char) -> bool {
    matches!(
        u32::from(c),
        0x19b | 0x264 | 0x1c89..=0x1c8a | 0xa7cb..=0xa7cf | 0xa7d2..=0xa7d5 | 0xa7da..=0xa7dc
            | 0x10d50..=0x10d85 | 0x16ea0..=0x16ed3
    )
}
