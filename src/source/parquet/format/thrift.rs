//! Just enough of Thrift's compact protocol, in which Parquet writes its footer and page headers.
//!
//! It serves to check a size before the `parquet` crate acts on it, and to edit a footer that the
//! crate refuses. Every function that reads returns `None` for bytes that it cannot follow.
//!
//! A struct is a sequence of fields that ends in a zero byte. A field starts with a byte that has
//! the step from the previous field's id in its high half, and the field's type in its low half. A
//! step of 0 means that the id follows in full. Integers are zigzag varints.
//!
//! ```text
//! 0x15 0x06        id 0 + 1, an I32: 3
//! 0x28 0x01 0x61   id 1 + 2, a BINARY of one byte: "a"
//! 0x00             the end of the struct
//! ```

use std::borrow::Cow;

const STOP: u8 = 0;
pub(crate) const I32: u8 = 5;
pub(crate) const I64: u8 = 6;
pub(crate) const BINARY: u8 = 8;
pub(crate) const LIST: u8 = 9;
pub(crate) const STRUCT: u8 = 12;

/// Parquet's own structures nest less than ten deep.
const MAX_NESTING: usize = 64;

/// A cursor over Thrift data. It holds the bytes that are yet to be read.
pub(crate) struct ThriftReader<'a>(pub(crate) &'a [u8]);

impl<'a> ThriftReader<'a> {
    pub(crate) fn take(&mut self, len: u64) -> Option<&'a [u8]> {
        self.0.split_off(..usize::try_from(len).ok()?)
    }

    fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    /// Reads a number that has seven bits in each byte, lowest first. An overlong one wraps, as it
    /// does in the `parquet` crate, so that both see the same number.
    pub(crate) fn varint(&mut self) -> Option<u64> {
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

    /// Reads the header of a struct's next field. It sets `id` to the field's id, and returns its
    /// type.
    fn field(&mut self, id: &mut i16) -> Option<u8> {
        let header = self.byte()?;
        *id = match (header >> 4, header & 0xf) {
            (_, STOP) => return Some(STOP),
            (0, _) => self.signed()? as i16,
            (step, _) => id.checked_add(step.into())?,
        };
        Some(header & 0xf)
    }

    /// Reads a list's header: its length, and the type of its elements.
    fn list(&mut self) -> Option<(u64, u8)> {
        let header = self.byte()?;
        let len = if header >> 4 == 0xf { self.varint()? } else { (header >> 4).into() };
        Some((len, header & 0xf))
    }

    /// Advances to the value of the field `wanted` and returns true, or past the struct's end and
    /// returns false. `id` is the id of the last field that was read.
    fn seek(&mut self, id: &mut i16, wanted: i16) -> Option<bool> {
        loop {
            match self.field(id)? {
                STOP => return Some(false),
                _ if *id == wanted => return Some(true),
                kind => self.skip_field(kind, 0)?,
            }
        }
    }

    /// Runs `skip`, and returns the bytes that it has passed over.
    fn span(&mut self, skip: impl FnOnce(&mut Self) -> Option<()>) -> Option<&'a [u8]> {
        let start = self.0;
        skip(self).map(|()| &start[..start.len() - self.0.len()])
    }

    fn skip_field(&mut self, kind: u8, depth: usize) -> Option<()> {
        // A boolean field has no bytes of its own: its type is 1 for true and 2 for false.
        if matches!(kind, 1 | 2) { Some(()) } else { self.skip(kind, depth) }
    }

    /// Skips one value. The types are 1 and 2 for a boolean, 3 for a byte, 4 to 6 for integers, 7
    /// for a double, 8 for binary, 9 for a list, 10 for a set, 12 for a struct and 13 for a UUID.
    fn skip(&mut self, kind: u8, depth: usize) -> Option<()> {
        match kind {
            _ if depth > MAX_NESTING => None,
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
pub(crate) fn page_size(bytes: &[u8]) -> Option<i32> {
    const UNCOMPRESSED_PAGE_SIZE: i16 = 2;
    let mut input = ThriftReader(bytes);
    input.seek(&mut 0, UNCOMPRESSED_PAGE_SIZE).filter(|&found| found)?;
    input.signed().map(|size| size as i32)
}

/// How deeply a footer's schema nests: the number of groups around its deepest leaf, the root
/// included. It does not recurse, so no schema can overflow the stack.
pub(crate) fn schema_depth(footer: &[u8]) -> Option<usize> {
    const SCHEMA: i16 = 2;
    const NUM_CHILDREN: i16 = 5;
    let mut input = ThriftReader(footer);
    input.seek(&mut 0, SCHEMA).filter(|&found| found)?;
    // The elements come depth first. `open` has, for each group around the current element, the
    // number of its children that are yet to come.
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

/// One field of a struct, with its value still encoded.
#[derive(Clone)]
pub(crate) struct ThriftField<'a> {
    pub(crate) id: i16,
    pub(crate) kind: u8,
    pub(crate) value: Cow<'a, [u8]>,
}

impl ThriftField<'_> {
    pub(crate) fn new(id: i16, kind: u8, value: Vec<u8>) -> Self {
        Self { id, kind, value: value.into() }
    }

    pub(crate) fn number(&self) -> Option<i64> {
        number(&self.value).filter(|_| matches!(self.kind, I32 | I64))
    }

    /// Whether the value is a string in valid UTF-8.
    pub(crate) fn is_text(&self) -> bool {
        let mut input = ThriftReader(&self.value);
        self.kind == BINARY && input.varint().is_some() && str::from_utf8(input.0).is_ok()
    }
}

/// Decodes the integer at the start of `value`.
pub(crate) fn number(value: &[u8]) -> Option<i64> {
    ThriftReader(value).signed()
}

/// The fields of the struct at the start of `bytes`.
pub(crate) fn fields(bytes: &[u8]) -> Option<Vec<ThriftField<'_>>> {
    let (mut input, mut id, mut fields) = (ThriftReader(bytes), 0, Vec::new());
    loop {
        let kind = input.field(&mut id)?;
        if kind == STOP {
            return Some(fields);
        }
        fields.push(ThriftField {
            id,
            kind,
            value: input.span(|input| input.skip_field(kind, 0))?.into(),
        });
    }
}

/// The elements of the list at the start of `bytes`, each still encoded.
pub(crate) fn elements(bytes: &[u8]) -> Option<Vec<&[u8]>> {
    let mut input = ThriftReader(bytes);
    let (len, kind) = input.list()?;
    (0..len).map(|_| input.span(|input| input.skip(kind, 0))).collect()
}

pub(crate) fn write_varint(mut value: u64, out: &mut Vec<u8>) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Encodes an integer of any width.
pub(crate) fn write_number(number: i64) -> Vec<u8> {
    let mut out = Vec::new();
    write_varint((number << 1 ^ number >> 63).cast_unsigned(), &mut out);
    out
}

/// Encodes a struct. Each id is written in full, and not as a step from the one before, so the
/// fields may come in any order.
pub(crate) fn write_struct(fields: &[ThriftField]) -> Vec<u8> {
    let mut out = Vec::new();
    for field in fields {
        out.push(field.kind);
        out.extend(write_number(field.id.into()));
        out.extend_from_slice(&field.value);
    }
    out.push(STOP);
    out
}

/// Encodes a list of elements that are encoded already, and have the type `kind`.
pub(crate) fn write_list(kind: u8, elements: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let mut out = vec![0xf0 | kind];
    write_varint(elements.len() as u64, &mut out);
    elements.iter().for_each(|element| out.extend_from_slice(element.as_ref()));
    out
}

#[cfg(test)]
mod tests {
    use super::*;
    use bytes::Bytes;
    use parquet::data_type::Int32Type;
    use parquet::file::metadata::{KeyValue, ParquetMetaDataReader};
    use parquet::file::properties::WriterProperties;
    use parquet::file::reader::{FileReader, SerializedFileReader};
    use parquet::file::writer::SerializedFileWriter;
    use parquet::schema::parser::parse_message_type;
    use std::sync::Arc;

    /// A file from the `parquet` crate with one row group, in which each column has `rows` rows.
    /// The columns must be required INT32s.
    fn file(columns: &str, rows: i32) -> Bytes {
        let schema = parse_message_type(&format!("message m {{ {columns} }}")).unwrap();
        let pairs = vec![KeyValue::new("key".to_owned(), "value".to_owned())];
        let properties = WriterProperties::builder().set_key_value_metadata(Some(pairs)).build();
        let mut writer =
            SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties)).unwrap();
        let mut group = writer.next_row_group().unwrap();
        while let Some(mut column) = group.next_column().unwrap() {
            column.typed::<Int32Type>().write_batch(&Vec::from_iter(0..rows), None, None).unwrap();
            column.close().unwrap();
        }
        group.close().unwrap();
        writer.into_inner().unwrap().into()
    }

    fn footer(file: &[u8]) -> &[u8] {
        let (rest, tail) = file.split_at(file.len() - 8);
        &rest[rest.len() - u32::from_le_bytes(*tail.first_chunk().unwrap()) as usize..]
    }

    fn flat_columns(count: usize) -> String {
        (0..count).map(|at| format!("required int32 c{at} (INTEGER(16, true));")).collect()
    }

    #[test]
    fn a_footer_that_is_taken_apart_and_rewritten_means_the_same_to_the_crate() {
        // A list of 15 or more elements has its length after its header.
        for columns in [1, 13, 14, 15, 200] {
            let file = file(&flat_columns(columns), 300);
            let mut parts = fields(footer(&file)).unwrap();
            // FileMetaData has the schema in field 2, and the number of rows in field 3.
            assert_eq!((parts[2].id, parts[2].number()), (3, Some(300)));
            let schema = elements(&parts[1].value).unwrap();
            assert_eq!(schema.len(), columns + 1);
            let rewritten: Vec<_> =
                schema.iter().map(|element| write_struct(&fields(element).unwrap())).collect();
            parts[1] = ThriftField::new(2, LIST, write_list(STRUCT, &rewritten));
            let decode = |bytes: &[u8]| ParquetMetaDataReader::decode_metadata(bytes).unwrap();
            assert_eq!(decode(&write_struct(&parts)), decode(footer(&file)));
        }
    }

    #[test]
    fn a_truncated_footer_is_refused() {
        let file = file(&flat_columns(2), 3);
        let footer = footer(&file);
        assert!((0..footer.len()).all(|len| fields(&footer[..len]).is_none()));
    }

    #[test]
    fn a_schemas_depth_counts_the_root_and_the_groups_around_its_deepest_column() {
        for depth in [1, 2, 5, 40] {
            let wrap = |inner: String, _| format!("required group g {{ {inner} }}");
            let deep = (1..depth).fold(flat_columns(2), wrap);
            let columns = format!(
                "required int32 a; {deep} {} required int32 z;",
                deep.replace(" g ", " h ")
            );
            assert_eq!(schema_depth(footer(&file(&columns, 1))), Some(depth));
        }
    }

    #[test]
    fn a_page_header_gives_the_size_of_the_page_that_the_crate_reads() {
        for rows in [1, 16, 5000] {
            let file = file(&flat_columns(1), rows);
            let reader = SerializedFileReader::new(file.clone()).unwrap();
            let mut pages = reader.get_row_group(0).unwrap().get_column_page_reader(0).unwrap();
            let size = pages.next().unwrap().unwrap().buffer().len() as i32;
            // The first page follows the four bytes PAR1.
            assert_eq!(page_size(&file[4..]), Some(size));
        }
    }

    #[test]
    fn numbers_are_zigzag_varints() {
        assert_eq!([0, -1, 1, 64].map(write_number), [vec![0], vec![1], vec![2], vec![0x80, 1]]);
        for value in [i64::MIN, -300, i64::MAX] {
            assert_eq!(number(&write_number(value)), Some(value));
        }
    }

    #[test]
    fn endless_nesting_is_refused_before_the_stack_overflows() {
        // Each of these bytes opens a struct in the next field.
        assert!(fields(&vec![0x10 | STRUCT; 1 << 20]).is_none());
    }
}
