//! What a file's copy keeps of its metadata and its categories when its rows are in another order.

use super::skim_schema::writable;
use crate::key::KeyType;
use crate::source::catalog::columns::Column;
use crate::source::catalog::types::dictionary_keys::{narrow_capacity, with_room_for};
use crate::source::catalog::types::leaves::{leaf_fields, map_leaves};
use crate::source::parquet::read::{DataFile, probe};
use crate::source::parquet::result::{
    Categories, PANDAS, ResultColumn, ResultSource, RowsKept, TableProvenance,
};
use arrow::datatypes::{Field, Schema};
use parquet::arrow::{ARROW_SCHEMA_META_KEY, encode_arrow_schema};
use parquet::file::metadata::KeyValue;
use std::sync::Arc;

/// The copy's key-value metadata, and the categories of each leaf column.
///
/// The metadata stays byte for byte, except where the new order makes it untrue. A pandas
/// RangeIndex is dropped. Dictionaries that differed between row groups are now mixed, so they lose
/// their "ordered" flag and may need wider keys.
pub(super) fn of(file: &Arc<DataFile>) -> (Option<Vec<KeyValue>>, Vec<Option<Arc<Categories>>>) {
    let (columns, provenance) =
        (&file.columns, TableProvenance::new(vec![file.clone()], &file.columns));
    let column = |(id, own): (_, &Column)| ResultColumn {
        field: Field::clone(&own.field),
        source: ResultSource::Rows(id),
    };
    let result: Vec<ResultColumn> = columns.star().map(column).collect();
    let sources: Vec<ResultSource> = result.iter().map(|each| each.source).collect();
    let (reordered, _) = provenance.schema(columns, result, RowsKept::AllReordered);
    let leaves = provenance.of_result(columns, reordered.fields(), &sources).leaves;
    let mut categories: Vec<_> = leaves.into_iter().map(|leaf| leaf.categories).collect();
    if file.types.has_lost_hint {
        // Without the stored Arrow schema, any text column might be an R factor, whose dictionary
        // has to keep its order.
        for (leaf, data_type) in file.leaf_types().iter().enumerate() {
            if categories[leaf].is_none() && KeyType::of(data_type) == Some(KeyType::Text) {
                categories[leaf] =
                    Categories::read(&[(file, leaf)], data_type, 1 << 16).map(Arc::new);
            }
        }
    }

    let fields = map_leaves(&file.types.fields, |leaf, field| {
        if categories[leaf].is_some() {
            return field.clone();
        }
        match narrow_capacity(field.data_type()) {
            Some(room) if probe::has_more_distinct_than(file, leaf, room) => {
                with_room_for(room + 1, field)
            }
            _ => field.clone(),
        }
        .with_dict_is_ordered(false)
    });
    let is_ordered = |field: &Arc<Field>| {
        leaf_fields(field).into_iter().map(Field::dict_is_ordered).collect::<Vec<_>>()
    };
    let are_fields_kept = fields == file.types.fields
        && fields.iter().map(is_ordered).eq(file.types.fields.iter().map(is_ordered));
    let (mut metadata, pandas) = (file.types.metadata.clone(), reordered.metadata().get(PANDAS));
    let is_hint_kept = are_fields_kept && metadata.get(PANDAS) == pandas;
    metadata.remove(PANDAS);
    metadata.extend(pandas.map(|text| (PANDAS, text)));

    let rewrite = |pair: &KeyValue| match pair.key.as_str() {
        PANDAS => pandas.map(|text| KeyValue::new(pair.key.clone(), text.clone())),
        // The stored Arrow schema has its own copy of the metadata, and pyarrow reads that one.
        ARROW_SCHEMA_META_KEY if !is_hint_kept => {
            let hint = Schema::new_with_metadata(writable(&fields), metadata.clone());
            Some(KeyValue::new(pair.key.clone(), encode_arrow_schema(&hint)))
        }
        _ => Some(pair.clone()),
    };
    let pairs = file.metadata().file_metadata().key_value_metadata();
    (pairs.map(|pairs| pairs.iter().filter_map(rewrite).collect()), categories)
}
