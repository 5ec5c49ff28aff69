//! Tests of reading a single file: stored Arrow schemas that do not fit the data, types that Arrow
//! lacks, and columns that cannot be read.

use crate::sandbox::Sandbox;
use crate::writers::{batch, ints, texts};
use arrow::array::*;
use arrow::datatypes::{DataType, Field, Int32Type, Schema, TimeUnit};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use graybit::Table;
use parquet::arrow::encode_arrow_schema;
use std::sync::Arc;

fn hint<const N: usize>(fields: [(&str, DataType); N]) -> String {
    encode_arrow_schema(&Schema::new(
        fields.map(|(name, kind)| Field::new(name, kind, true)).to_vec(),
    ))
}

fn types_of(sandbox: &Sandbox, name: &str) -> Vec<DataType> {
    let schema = Table::open(sandbox.path(name)).unwrap().schema();
    schema.fields().iter().map(|field| field.data_type().clone()).collect()
}

#[test]
fn a_stored_schema_that_cannot_be_parsed_or_applied_is_passed_over() {
    let whole = hint([("x", DataType::Int32), ("s", DataType::LargeUtf8)]);
    for stored in [
        "not Base64!",
        "",
        &whole[..whole.len() / 8 * 4],
        &hint([("x", DataType::Int32)]),
        &hint([("y", DataType::Int32), ("z", DataType::LargeUtf8), ("x", DataType::Utf8)]),
        &hint([("x", DataType::new_list(DataType::Int32, true)), ("s", DataType::Float32)]),
    ] {
        let sandbox = Sandbox::empty();
        let rows = batch([("x", ints([7])), ("s", texts(["a"]))]);
        sandbox.write_bare("t.parquet", &rows, "", &[("ARROW:schema", stored)]);
        assert_eq!(types_of(&sandbox, "t.parquet"), [DataType::Int32, DataType::Utf8], "{stored}");
        sandbox.expect("t.parquet", "SELECT * WHERE s = 'a'", &["7,a"]);
        sandbox.ok("reorder t.parquet --output r.parquet");
        assert_eq!(sandbox.metadata("r.parquet", "ARROW:schema").unwrap(), stored);
    }
}

#[test]
fn a_type_that_arrow_lacks_costs_the_other_columns_no_hint() {
    let mut stored = BASE64_STANDARD
        .decode(hint([("big", DataType::Int64), ("s", DataType::LargeUtf8)]))
        .unwrap();
    // The integer's width in bits becomes 128, as for Polars' Int128.
    let at = stored.windows(4).rposition(|found| found == [64, 0, 0, 0]).unwrap();
    stored[at] = 128;
    assert!(arrow::ipc::convert::try_schema_from_ipc_buffer(&stored).is_err());
    let big = FixedSizeBinaryArray::try_from_iter([[0; 16]].into_iter()).unwrap();
    let (sandbox, rows) = (Sandbox::empty(), batch([("big", Arc::new(big)), ("s", texts(["a"]))]));
    sandbox.write_bare(
        "t.parquet",
        &rows,
        "",
        &[("ARROW:schema", &BASE64_STANDARD.encode(stored))],
    );
    assert_eq!(
        types_of(&sandbox, "t.parquet"),
        [DataType::FixedSizeBinary(16), DataType::LargeUtf8]
    );
}

#[test]
fn a_factor_from_nanoparquet_has_its_categories() {
    // What R's nanoparquet stores for a factor `c` and an integer `k`.
    let stored = "/////9QAAAAQAAAAAAAKAAwACgAJAAQACgAAABQAAAAAAQQADAAQAAAADAAIAAQADAAAAAwAAAAM\
        AAAADAAAAAAAAAAAAAAAAgAAAGQAAAAUAAAAAAAOABQAEAAPAA4ACAAEAA4AAAAYAAAALAAAAAAA\
        BQEoAAAACAAIAAAABAAIAAAABAAAAMj///8AAAABCAAAAAQABAAEAAAAAQAAAGMAAAAMABAADAAL\
        AAoABAAMAAAAFAAAAAAAAgEYAAAACAAMAAgABwAIAAAAAAAAASAAAAABAAAAawAAAA==";
    let (sandbox, rows) = (Sandbox::empty(), batch([("c", texts(["l"])), ("k", ints([1]))]));
    sandbox.write_bare("t.parquet", &rows, "", &[("ARROW:schema", stored)]);
    assert!(
        parquet::arrow::parquet_to_arrow_schema(
            sandbox.footer("t.parquet").file_metadata().schema_descr(),
            sandbox.footer("t.parquet").file_metadata().key_value_metadata()
        )
        .is_err()
    );
    let factor = DataType::Dictionary(Box::new(DataType::Int8), Box::new(DataType::Utf8));
    assert_eq!(types_of(&sandbox, "t.parquet"), [factor, DataType::Int32]);
}

#[test]
fn a_hint_gives_a_zone_but_never_another_unit_or_scale() {
    let rows = batch([
        ("naive", Arc::new(TimestampNanosecondArray::from(vec![1_000_000_000]))),
        ("zoned", Arc::new(TimestampMillisecondArray::from(vec![0]).with_timezone("UTC"))),
        (
            "price",
            Arc::new(Decimal128Array::from(vec![150]).with_precision_and_scale(9, 2).unwrap()),
        ),
    ]);
    let in_tokyo = |unit| DataType::Timestamp(unit, Some("Asia/Tokyo".into()));
    let stored = hint([
        ("naive", DataType::Timestamp(TimeUnit::Millisecond, None)),
        ("zoned", in_tokyo(TimeUnit::Second)),
        ("price", DataType::Decimal32(9, 0)),
    ]);
    let sandbox = Sandbox::empty();
    sandbox.write_bare("t.parquet", &rows, "", &[("ARROW:schema", &stored)]);
    sandbox.expect("t.parquet", "SELECT *", &["1970-01-01T00:00:01,1970-01-01T00:00:00Z,1.50"]);
    assert_eq!(types_of(&sandbox, "t.parquet")[1], in_tokyo(TimeUnit::Millisecond));
}

#[test]
fn an_enum_is_text_at_any_depth() {
    let mut tags = ListBuilder::new(StringBuilder::new());
    tags.append_value([Some("NEW")]);
    tags.append_value([None::<&str>; 0]);
    let rows = batch([("colour", texts(["RED", "GREEN"])), ("tags", Arc::new(tags.finish()))]);
    let columns = "optional binary colour (ENUM); \
                   optional group tags (LIST) { repeated group list { optional binary item (ENUM); } }";
    let sandbox = Sandbox::empty();
    sandbox.write_bare("t.parquet", &rows, columns, &[]);
    sandbox.expect("t.parquet", "SELECT * WHERE colour ILIKE 'r%'", &[r#"RED,"[""NEW""]""#]);
}

#[test]
fn an_interval_has_its_months() {
    let bytes = [14_i32, 3, 1500].map(i32::to_le_bytes).concat();
    let terms =
        FixedSizeBinaryArray::try_from_sparse_iter_with_size([Some(bytes), None].into_iter(), 12);
    let sandbox = Sandbox::empty();
    let rows = batch([("x", ints([1, 2])), ("term", Arc::new(terms.unwrap()))]);
    sandbox.write_bare(
        "t.parquet",
        &rows,
        "optional int32 x; optional fixed_len_byte_array(12) term (INTERVAL);",
        &[],
    );
    sandbox.ok("query t.parquet 'SELECT *' --output out.parquet");
    for data in ["t.parquet", "out.parquet"] {
        sandbox.expect(data, "SELECT *", &["1,P14M3DT1.500S", "2,"]);
    }
}

/// `t.parquet`, with 7 in `x` and a text in `bad`.
fn with_text() -> Sandbox {
    let sandbox = Sandbox::empty();
    sandbox.write_bare("t.parquet", &batch([("bad", texts(["QQQQ"])), ("x", ints([7]))]), "", &[]);
    sandbox
}

#[test]
fn a_type_that_is_unknown_or_invalid_blocks_only_its_column() {
    // After the name come the converted type, and then the logical one, whose number is a field's.
    let string = b"bad\x25\x00\x4c\x1c";
    let (date_of_bytes, unknown_and_unannotated) = (b"bad\x25\x0c\x4c\x6c", b"bad\x25\x7e\x7c\x1c");
    for annotations in [date_of_bytes, unknown_and_unannotated] {
        let sandbox = with_text();
        sandbox.patch("t.parquet", string, annotations);
        sandbox.expect_only_fault(
            "t.parquet",
            "bad",
            "t.parquet: column \"bad\" cannot be read",
            "7",
        );
        sandbox.fails("reorder t.parquet --output r.parquet", 1, "column \"bad\"");
        sandbox.fails("histogram t.parquet bad", 1, "column \"bad\" cannot be read");
        assert_eq!(sandbox.warnings("inspect t.parquet").len(), 1);
    }
}

#[test]
fn a_logical_type_outweighs_an_unknown_converted_one_and_old_null_columns_are_null() {
    let sandbox = with_text();
    sandbox.patch("t.parquet", b"bad\x25\x00", b"bad\x25\x7e");
    sandbox.expect("t.parquet", "SELECT *", &["QQQQ,7"]);

    let rows = batch([("x", ints([7])), ("gone", new_null_array(&DataType::Int32, 1))]);
    sandbox.write_bare("n.parquet", &rows, "optional int32 x; optional int32 gone (INT_32);", &[]);
    sandbox.patch("n.parquet", b"gone\x25\x22", b"gone\x25\x30");
    sandbox.expect("n.parquet", "SELECT * WHERE gone IS NULL", &["7,"]);
}

#[test]
fn a_codec_that_is_missing_or_unknown_blocks_only_its_column() {
    let (lzo, unknown) = (b"bad\x15\x06", b"bad\x15\x7e");
    for codec in [lzo, unknown] {
        let sandbox = with_text();
        sandbox.patch("t.parquet", b"bad\x15\x00", codec);
        sandbox.expect_only_fault("t.parquet", "bad", "column \"bad\"", "7");
    }
}

#[test]
fn an_unknown_encoding_or_text_that_is_not_utf8_blocks_only_its_column() {
    let sandbox = with_text();
    // The last of the chunk's encodings stands before its path.
    sandbox.patch("t.parquet", b"\x10\x19\x18\x03bad", b"\x7e\x19\x18\x03bad");
    sandbox.expect_only_fault("t.parquet", "bad", "its encoding, number 63, is unknown", "7");

    let latin = Arc::new(BinaryArray::from_vec(vec![b"Z\xfcrich"]));
    for kind in ["STRING", "ENUM", "JSON"] {
        let columns = format!("optional binary bad ({kind}); optional int32 x;");
        sandbox.write_bare(
            "t.parquet",
            &batch([("bad", latin.clone()), ("x", ints([7]))]),
            &columns,
            &[],
        );
        sandbox.expect_only_fault("t.parquet", "bad", "(column \"bad\": ", "7");
    }
}

#[test]
fn a_damaged_page_leaves_the_other_columns_readable_but_fails_the_index() {
    let sandbox = with_text();
    let mut file = sandbox.read("t.parquet");
    file[4..8].fill(0xff);
    sandbox.write("t.parquet", file);
    assert_eq!(sandbox.ok("count t.parquet 'x = 7'"), "1\n");
    sandbox.fails(
        "index t.parquet",
        1,
        "t.parquet: this Parquet file is damaged or unsupported (column \"bad\": ",
    );
    sandbox.ok("index t.parquet --exclude bad");
}

#[test]
fn a_list_of_an_unknown_layout_blocks_only_itself() {
    let pair = StructArray::from(batch([("a", ints([1])), ("b", ints([2]))]));
    let rows = batch([("bad", Arc::new(pair)), ("x", ints([7]))]);
    let columns =
        "optional group bad (LIST) { optional int32 a; optional int32 b; } optional int32 x;";
    let sandbox = Sandbox::empty();
    sandbox.write_bare("t.parquet", &rows, columns, &[]);
    sandbox.expect("t.parquet", "SELECT x", &["7"]);
    sandbox.fails("query t.parquet 'SELECT *'", 1, "its layout is not supported");
}

#[test]
fn a_struct_without_fields_and_metadata_that_is_not_text_block_nothing() {
    let (sandbox, rows) = (Sandbox::empty(), batch([("x", ints([7]))]));
    sandbox.write_bare(
        "t.parquet",
        &rows,
        "optional group nothing { } optional int32 x;",
        &[("pickle", "QQQQ"), ("run", "7")],
    );
    sandbox.patch("t.parquet", b"QQQQ", b"\x80\x04\x95\xff");
    sandbox.expect("t.parquet", "SELECT *", &["7"]);
    sandbox.ok("query t.parquet 'SELECT *' --output out.parquet");
    assert_eq!(sandbox.metadata("out.parquet", "run").unwrap(), "7");
}

#[test]
fn text_past_two_gibibytes_comes_in_batches_of_its_own_type() {
    const ROWS: usize = 2100;
    let sandbox = Sandbox::empty();
    // In a dictionary the file stays small.
    let page = Arc::new(StringArray::from(vec!["a".repeat(1_030_000)]));
    let pages = DictionaryArray::<Int32Type>::new(vec![0; ROWS].into(), page);
    sandbox.write_bare("t.parquet", &batch([("page", Arc::new(pages))]), "", &[]);
    let lengths =
        Table::open(sandbox.path("t.parquet")).unwrap().query("SELECT page").unwrap().flat_map(
            |batch| {
                batch.unwrap().column(0).as_string::<i32>().offsets().lengths().collect::<Vec<_>>()
            },
        );
    assert_eq!(lengths.collect::<Vec<_>>(), [1_030_000; ROWS]);
}
