//! Tests that a skim (a result saved as Parquet) and a reordered copy keep their source's types,
//! and as much of its metadata as is still true.

use crate::sandbox::Sandbox;
use crate::writers::{batch, ints, texts};
use arrow::array::*;
use parquet::basic::Type as Physical;
use serde_json::{Value, json};
use std::sync::Arc;

#[test]
fn a_skim_has_its_sources_logical_types() {
    let bytes = || Arc::new(BinaryArray::from_vec(vec![b"\x01"])) as ArrayRef;
    let variant = || {
        Arc::new(StructArray::from(batch([("metadata", bytes()), ("value", bytes())]))) as ArrayRef
    };
    let rows = batch([
        ("id", Arc::new(FixedSizeBinaryArray::try_from_iter([[7; 16]].into_iter()).unwrap())),
        ("colour", texts(["RED"])),
        ("json", texts(["{}"])),
        ("bson", bytes()),
        ("shape", bytes()),
        ("place", bytes()),
        ("noon", Arc::new(Time64MicrosecondArray::from(vec![1]))),
        ("old", Arc::new(TimestampMillisecondArray::from(vec![1]))),
        ("any", variant()),
        ("s", Arc::new(StructArray::from(batch([("inner", variant()), ("kind", texts(["A"]))])))),
    ]);
    let variant = "(VARIANT) { optional binary metadata; optional binary value; }";
    let columns = format!(
        "optional fixed_len_byte_array(16) id (UUID); optional binary colour (ENUM); \
         optional binary json (JSON); optional binary bson (BSON); optional binary shape (GEOMETRY); \
         optional binary place (GEOGRAPHY); optional int64 noon (TIME(MICROS, true)); \
         optional int64 old (TIMESTAMP_MILLIS); \
         optional group any {variant} optional group s {{ optional group inner {variant} optional binary kind (ENUM); }}"
    );
    let sandbox = Sandbox::empty();
    sandbox.write_bare("t.parquet", &rows, &columns, &[]);
    let kinds = |name| {
        let mut text = Vec::new();
        parquet::schema::printer::print_schema(
            &mut text,
            sandbox.footer(name).file_metadata().schema(),
        );
        // A VARIANT gains its version, which some readers insist on.
        let text = String::from_utf8(text).unwrap().replace("VARIANT(Some(1))", "VARIANT(None)");
        text.lines().skip(1).map(str::to_owned).collect::<Vec<_>>()
    };
    sandbox.ok("query t.parquet 'SELECT *' --output out.parquet");
    assert_eq!(kinds("out.parquet"), kinds("t.parquet"));
    sandbox.ok("query t.parquet 'SELECT DISTINCT id, colour, json' --output keys.parquet");
    assert_eq!(kinds("keys.parquet")[..3], kinds("t.parquet")[..3]);

    let schema = graybit::Table::open(sandbox.path("t.parquet"))
        .unwrap()
        .query("SELECT id, json, place, \"any\"")
        .unwrap()
        .schema();
    let names: Vec<_> =
        schema.fields().iter().filter_map(|field| field.extension_type_name()).collect();
    assert_eq!(names, ["arrow.uuid", "arrow.json", "geoarrow.wkb", "arrow.parquet.variant"]);
    assert_eq!(
        schema.field(2).extension_type_metadata(),
        Some(r#"{"crs":"OGC:CRS84","edges":"spherical"}"#)
    );
}

#[test]
fn int96_stays_int96_before_1970_and_after_2262() {
    let sandbox = Sandbox::empty();
    sandbox.write_int96("near.parquet", &[(2_440_587, 1)]);
    sandbox.write_int96("far.parquet", &[(5_373_484, 1_000)]);
    for (data, time) in
        [("near", "1969-12-31T00:00:00.000000001"), ("far", "9999-12-31T00:00:00.000001")]
    {
        sandbox.ok(&format!("query {data}.parquet 'SELECT until AS end' --output out.parquet"));
        assert_eq!(
            sandbox.footer("out.parquet").row_group(0).column(0).column_type(),
            Physical::INT96
        );
        sandbox.expect("out.parquet", "SELECT *", &[time]);
    }
}

/// `t.parquet`, whose columns `id`, `shape` and `box.xmin` are described under `key`.
fn described(key: &str, document: &Value) -> Sandbox {
    let sandbox = Sandbox::empty();
    write_described(&sandbox, "t.parquet", &[(key, &document.to_string())]);
    sandbox
}

fn write_described(sandbox: &Sandbox, name: &str, pairs: &[(&str, &str)]) {
    let rows = batch([
        ("id", ints([2, 1])),
        ("shape", Arc::new(BinaryArray::from_vec(vec![b"a", b"b"]))),
        ("box", Arc::new(StructArray::from(batch([("xmin", ints([0, 1]))])))),
    ]);
    sandbox.write_bare(name, &rows, "", pairs);
}

/// What a skim has under `key`, or null.
fn after(sandbox: &Sandbox, data: &str, sql: &str, key: &str) -> Value {
    sandbox.ok(&format!("query {data} '{sql}' --output out.parquet"));
    sandbox.metadata("out.parquet", key).map_or(Value::Null, |text| text.parse().unwrap())
}

#[test]
fn geo_metadata_follows_its_columns_and_loses_its_box_to_a_filter() {
    let geo = |name: &str, more: Value| {
        let mut entry = json!({"encoding": "WKB", "geometry_types": ["Point"]});
        entry.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        json!({"version": "1.1.0", "primary_column": name, "columns": {name: entry}})
    };
    let covering = |name: &str| json!({"bbox": {"xmin": [name, "xmin"]}});
    let source = geo("shape", json!({"bbox": [0, 0, 1, 1], "covering": covering("box")}));
    let sandbox = described("geo", &source);
    for (sql, expected) in [
        ("SELECT * ORDER BY id", source.clone()),
        ("SELECT * WHERE id = 1", geo("shape", json!({"covering": covering("box")}))),
        ("SELECT shape AS g, box AS b LIMIT 1", geo("g", json!({"covering": covering("b")}))),
        ("SELECT shape, count(*) GROUP BY shape", geo("shape", json!({}))),
        ("SELECT id AS shape", Value::Null),
    ] {
        assert_eq!(after(&sandbox, "t.parquet", sql, "geo"), expected, "{sql}");
    }

    let write =
        |name, more| write_described(&sandbox, name, &[("geo", &geo("shape", more).to_string())]);
    write("d/a.parquet", json!({"bbox": [0, 0, 1, 1]}));
    write("d/b.parquet", json!({"bbox": [5, 5, 6, 6], "geometry_types": ["Polygon"]}));
    assert_eq!(
        after(&sandbox, "d", "SELECT *", "geo"),
        geo("shape", json!({"geometry_types": ["Point", "Polygon"]}))
    );
    write("d/c.parquet", json!({"crs": {"id": {"authority": "EPSG", "code": 3857}}}));
    assert_eq!(after(&sandbox, "d", "SELECT *", "geo"), Value::Null);
}

#[test]
fn a_range_index_survives_neither_a_filter_nor_a_new_order() {
    let range = json!([{"kind": "range", "name": "n", "start": 10, "stop": 12, "step": 1}]);
    let id =
        json!({"name": "id", "field_name": "id", "pandas_type": "int32", "numpy_type": "Int32"});
    let sandbox = described(
        "pandas",
        &json!({"index_columns": range, "column_indexes": [], "columns": [id]}),
    );
    assert_eq!(after(&sandbox, "t.parquet", "SELECT id", "pandas")["index_columns"], range);
    let without = json!({"index_columns": [], "column_indexes": [], "columns": [id]});
    for sql in ["SELECT * WHERE id > 0", "SELECT * ORDER BY id", "SELECT * OFFSET 1"] {
        assert_eq!(after(&sandbox, "t.parquet", sql, "pandas"), without, "{sql}");
    }
    sandbox.ok("reorder t.parquet --output r.parquet");
    assert_eq!(sandbox.metadata("r.parquet", "pandas").unwrap().parse::<Value>().unwrap(), without);
}

#[test]
fn sparks_schema_names_every_column_or_is_left_out() {
    const KEY: &str = "org.apache.spark.sql.parquet.row.metadata";
    let field = |name: &str, kind: &str| json!({"name": name, "type": kind, "nullable": true, "metadata": {}});
    let sandbox = described(
        KEY,
        &json!({"type": "struct", "fields": [field("id", "integer"), field("shape", "binary")]}),
    );
    assert_eq!(
        after(&sandbox, "t.parquet", "SELECT id AS n", KEY)["fields"],
        json!([field("n", "integer")])
    );
    let name = json!({"name": "filename", "type": "string", "nullable": false, "metadata": {}});
    let fields = &after(&sandbox, "t.parquet", "SELECT id, filename", KEY)["fields"];
    assert_eq!(*fields, json!([field("id", "integer"), name]));
    assert_eq!(after(&sandbox, "t.parquet", "SELECT id, box", KEY), Value::Null);
}

#[test]
fn other_keys_stay_if_the_files_agree_and_a_schema_only_with_the_same_columns() {
    let sandbox = Sandbox::empty();
    for (name, part) in [("d/a.parquet", "1"), ("d/b.parquet", "2")] {
        write_described(
            &sandbox,
            name,
            &[("run", "7"), ("part", part), ("parquet.avro.schema", "{}")],
        );
    }
    let keys = |sql| {
        ["run", "part", "parquet.avro.schema"].map(|key| !after(&sandbox, "d", sql, key).is_null())
    };
    assert_eq!(keys("SELECT * WHERE id = 1"), [true, false, true]);
    assert_eq!(keys("SELECT id"), [true, false, false]);
    assert_eq!(keys("SELECT count(*)"), [false; 3]);
}

#[test]
fn a_skim_without_rows_has_a_row_group_only_for_awkward_array() {
    for (key, groups) in [("run", 0), ("ak:parameters", 1)] {
        let sandbox = described(key, &json!([]));
        sandbox.ok("query t.parquet 'SELECT * WHERE id < 0' --output out.parquet");
        assert_eq!(sandbox.footer("out.parquet").num_row_groups(), groups);
        sandbox.expect("out.parquet", "SELECT count(*)", &["0"]);
    }
}
