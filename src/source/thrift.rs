//! Just enough of Thrift's compact protocol to look at a size before the `parquet` crate acts on it.
//!
//! Everything here gives `None` for bytes that it cannot follow.

const STOP: u8 = 0;
const LIST: u8 = 9;
const STRUCT: u8 = 12;

/// Parquet's own structures nest less than ten deep.
const MOST_NESTING: usize = 64;

/// The bytes that are yet to be read.
pub(super) struct Input<'a>(pub(super) &'a [u8]);

impl<'a> Input<'a> {
    pub(super) fn take(&mut self, len: u64) -> Option<&'a [u8]> {
        self.0.split_off(..usize::try_from(len).ok()?)
    }

    fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    /// Seven bits in each byte, lowest first. Like the `parquet` crate, it lets the shift wrap.
    pub(super) fn varint(&mut self) -> Option<u64> {
        let (mut value, mut shift) = (0, 0_u32);
        loop {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7f).wrapping_shl(shift);
            if byte < 0x80 {
                return Some(value);
            }
            shift = shift.wrapping_add(7);
        }
    }

    fn signed(&mut self) -> Option<i64> {
        self.varint().map(|zigzag| (zigzag >> 1).cast_signed() ^ -(zigzag & 1).cast_signed())
    }

    /// Moves `id` on to that of a struct's next field, and returns the field's type.
    fn field(&mut self, id: &mut i16) -> Option<u8> {
        let header = self.byte()?;
        *id = match (header >> 4, header & 0xf) {
            (_, STOP) => return Some(STOP),
            (0, _) => self.signed()? as i16,
            (step, _) => id.checked_add(step.into())?,
        };
        Some(header & 0xf)
    }

    /// A list's length, and the type of its elements.
    fn list(&mut self) -> Option<(u64, u8)> {
        let header = self.byte()?;
        let len = if header >> 4 == 0xf { self.varint()? } else { (header >> 4).into() };
        Some((len, header & 0xf))
    }

    /// Goes to the value of a struct's field, or to the struct's end if it has no such field.
    fn seek(&mut self, id: &mut i16, wanted: i16) -> Option<bool> {
        loop {
            match self.field(id)? {
                STOP => return Some(false),
                _ if *id == wanted => return Some(true),
                kind => self.skip_field(kind, 0)?,
            }
        }
    }

    fn skip_field(&mut self, kind: u8, depth: usize) -> Option<()> {
        // A boolean field's value is its type.
        if matches!(kind, 1 | 2) { Some(()) } else { self.skip(kind, depth) }
    }

    fn skip(&mut self, kind: u8, depth: usize) -> Option<()> {
        match kind {
            _ if depth > MOST_NESTING => None,
            1..=3 => self.take(1).map(drop),
            4..=6 => self.varint().map(drop),
            7 => self.take(8).map(drop),
            8 => self.varint().and_then(|len| self.take(len)).map(drop),
            LIST | 10 => {
                let (len, kind) = self.list()?;
                (0..len).try_for_each(|_| self.skip(kind, depth + 1))
            }
            STRUCT => loop {
                match self.field(&mut 0)? {
                    STOP => return Some(()),
                    kind => self.skip_field(kind, depth + 1)?,
                }
            },
            13 => self.take(16).map(drop),
            _ => None,
        }
    }
}

/// The size after decompression that the page header at the start of `bytes` claims.
pub(super) fn page_size(bytes: &[u8]) -> Option<i32> {
    const UNCOMPRESSED_PAGE_SIZE: i16 = 2;
    let mut input = Input(bytes);
    input.seek(&mut 0, UNCOMPRESSED_PAGE_SIZE).filter(|&found| found)?;
    input.signed().map(|size| size as i32)
}

/// How many groups stand around the deepest column of a footer's schema.
pub(super) fn schema_depth(footer: &[u8]) -> Option<usize> {
    const SCHEMA: i16 = 2;
    const NUM_CHILDREN: i16 = 5;
    let mut input = Input(footer);
    input.seek(&mut 0, SCHEMA).filter(|&found| found)?;
    // The elements come depth first. Each open group has the number of its children yet to come.
    let (mut open, mut deepest) = (Vec::<i32>::new(), 0);
    for _ in 0..input.list()?.0 {
        let (mut id, mut children) = (0, 0);
        while input.seek(&mut id, NUM_CHILDREN)? {
            children = input.signed()? as i32;
        }
        while open.pop_if(|left| *left == 0).is_some() {}
        if let Some(left) = open.last_mut() {
            *left -= 1;
        }
        open.extend((children > 0).then_some(children));
        deepest = deepest.max(open.len());
    }
    Some(deepest)
}
