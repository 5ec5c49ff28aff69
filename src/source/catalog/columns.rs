//! The columns that a statement can name, and how a typed name finds one.
//!
//! A schema is a tree, and [`Columns`] is that tree as a flat list, so that a struct's field has a
//! [`ColumnId`] like any other column. The two virtual columns come last.
//!
//! ```text
//! schema    id, muon: {pt, eta}
//! columns   0 id   1 muon   2 muon.pt   3 muon.eta   4 file_row_number   5 filename
//! ```

use super::name_case::same_but_for_case;
use super::types::unreadable;
use super::types::working_type::working_type;
use crate::error::{Error, Result};
use crate::expr::{ColumnId, Expr};
use crate::key::KeyType;
use arrow::datatypes::{DataType, Field, FieldRef, Schema};
use std::sync::Arc;

/// The search for the nearest name looks at only so many characters of a mistyped one.
const MAX_COMPARED: usize = 100;

/// Where a column's values come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// A column that the files store, or a Hive key from the names of their folders.
    Data,
    /// The virtual column `file_row_number`.
    RowNumber,
    /// The virtual column `filename`.
    FileName,
}

/// A top-level column, or a field of a struct at any depth.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    /// The names from the top-level column down to this one.
    pub(crate) path: Vec<String>,
    /// The field with its declared type, which is the type that users see and that a result has.
    pub(crate) field: FieldRef,
    /// The type of the column's arrays inside the engine. See [`working_type()`].
    pub(crate) working_type: DataType,
    /// The kind of key that its values are compared by. It is `None` for a list, a map or a struct,
    /// which can be selected but not compared, for an interval, which no index holds, and for a
    /// column that cannot be read.
    pub(crate) key_type: Option<KeyType>,
    pub(crate) role: Role,
    /// Whether some file stores this column in a finer unit of time than the table's. Such a file
    /// may hold values that lie between two of the table's keys.
    pub(crate) is_coarsened: bool,
}

impl Column {
    /// The path with dots, as people write it.
    pub(crate) fn name(&self) -> String {
        self.path.join(".")
    }

    /// The path as SQL, with each name in quotes.
    pub(crate) fn quoted(&self) -> String {
        let quote = |name: &String| format!("\"{}\"", name.replace('"', "\"\""));
        self.path.iter().map(quote).collect::<Vec<_>>().join(".")
    }

    pub(crate) fn data_type(&self) -> &DataType {
        self.field.data_type()
    }

    /// Fails if no statement may use this column, because some file's values cannot be read or
    /// because the files' types conflict.
    pub(crate) fn check_readable(&self) -> Result<()> {
        unreadable::error(&self.field).map_or(Ok(()), Err)
    }
}

/// All of a table's columns, each struct followed by its fields.
#[derive(Clone, Debug)]
pub(crate) struct Columns(Vec<Column>);

impl Columns {
    /// Lists the schema's columns, and then `file_row_number` and `filename`. A stored column with
    /// one of those names hides the virtual one.
    pub(crate) fn new(schema: &Schema) -> Self {
        let mut columns = Self(Vec::new());
        for field in schema.fields() {
            columns.push(&[], field.clone(), Role::Data);
        }
        for (name, data_type, role) in [
            ("file_row_number", DataType::Int64, Role::RowNumber),
            ("filename", DataType::Utf8, Role::FileName),
        ] {
            if !schema.fields().iter().any(|field| field.name().eq_ignore_ascii_case(name)) {
                columns.push(&[], Arc::new(Field::new(name, data_type, false)), role);
            }
        }
        columns
    }

    fn push(&mut self, parent: &[String], field: FieldRef, role: Role) {
        let path = [parent, &[field.name().clone()]].concat();
        // The format of an index has no keys for intervals.
        let key_type = KeyType::of(field.data_type())
            .filter(|&key_type| key_type != KeyType::Interval && !unreadable::is_marked(&field));
        let working_type = working_type(field.data_type());
        self.0.push(Column {
            path: path.clone(),
            field: field.clone(),
            working_type,
            key_type,
            role,
            is_coarsened: false,
        });
        if let DataType::Struct(children) = field.data_type() {
            for child in children {
                // A field of a null struct is null.
                let nullable = child.is_nullable() || field.is_nullable();
                let mut child = Field::clone(child).with_nullable(nullable);
                if unreadable::is_marked(&field) {
                    child.set_metadata(field.metadata().clone());
                }
                self.push(&path, Arc::new(child), role);
            }
        }
    }

    /// The expression that is just this column.
    pub(crate) fn expr(&self, id: ColumnId) -> Expr {
        Expr::column(id, &self.0[id.0].working_type)
    }

    /// Sets [`Column::is_coarsened`].
    pub(crate) fn mark_coarsened(&mut self, id: ColumnId) {
        self.0[id.0].is_coarsened = true;
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (ColumnId, &Column)> {
        self.0.iter().enumerate().map(|(id, column)| (ColumnId(id), column))
    }

    /// The error of each column that cannot be read. A struct has no entry of its own, since its
    /// fields have theirs.
    pub(crate) fn unreadable_errors(&self) -> impl Iterator<Item = Error> {
        let leaves =
            self.0.iter().filter(|column| !matches!(column.data_type(), DataType::Struct(_)));
        let mut errors: Vec<Error> =
            leaves.filter_map(|column| column.check_readable().err()).collect();
        errors.dedup_by_key(|error| error.to_string());
        errors.into_iter()
    }

    /// The columns that `SELECT *` stands for: those at the top level, without the virtual ones.
    pub(crate) fn star(&self) -> impl Iterator<Item = (ColumnId, &Column)> {
        self.iter().filter(|(_, column)| column.role == Role::Data && column.path.len() == 1)
    }

    /// The column with this path. Case is ignored unless two columns differ only by it.
    pub(crate) fn find(&self, path: &[&str]) -> Result<ColumnId> {
        self.find_by(&path.join("."), |column, same| {
            column.path.len() == path.len() && column.path.iter().zip(path).all(|(a, b)| same(a, b))
        })
    }

    /// Finds a column by its name as an option gives it: unquoted, with dots between fields.
    pub(crate) fn find_plain(&self, name: &str) -> Result<ColumnId> {
        self.find_by(name, |column, same| same(&column.name(), name))
    }

    /// Like [`Self::find_plain`], but also fails if the column's values cannot be read.
    pub(crate) fn find_readable(&self, name: &str) -> Result<ColumnId> {
        let id = self.find_plain(name)?;
        self[id].check_readable().map(|()| id)
    }

    /// Tries `is_named` with exact comparison, and then with a comparison that ignores case. `name`
    /// is what the error calls the column.
    fn find_by(
        &self,
        name: &str,
        is_named: impl Fn(&Column, fn(&str, &str) -> bool) -> bool,
    ) -> Result<ColumnId> {
        if let Some((id, _)) = self.iter().find(|(_, column)| is_named(column, |a, b| a == b)) {
            return Ok(id);
        }
        let mut alike = self.iter().filter(|(_, column)| is_named(column, same_but_for_case));
        let hint = match (alike.next(), alike.next()) {
            (Some((id, _)), None) => return Ok(id),
            (Some((_, a)), Some((_, b))) => {
                format!(
                    "\"{}\" and \"{}\" differ only by case, so spell one exactly",
                    a.name(),
                    b.name()
                )
            }
            (None, _) => self.suggest(name),
        };
        Err(Error::UnknownColumn { name: name.to_owned(), hint })
    }

    /// Whether some column's name differs from this text in at most a third of its characters.
    pub(crate) fn has_name_like(&self, text: &str) -> bool {
        self.nearest(text)
            .is_some_and(|(edits, _)| 3 * edits <= text.chars().count().min(MAX_COMPARED))
    }

    /// The name that takes the fewest edits to become this one, and how many it takes.
    fn nearest(&self, name: &str) -> Option<(usize, String)> {
        let typed: String = name.to_lowercase().chars().take(MAX_COMPARED).collect();
        let with_edits =
            |known: String| (strsim::osa_distance(&typed, &known.to_lowercase()), known);
        self.iter().map(|(_, column)| with_edits(column.name())).min_by_key(|&(edits, _)| edits)
    }

    /// The hint for a name that no column has.
    fn suggest(&self, name: &str) -> String {
        match self.nearest(name) {
            Some((_, nearest)) => {
                format!("the nearest name is \"{nearest}\", and `graybit inspect` lists them all")
            }
            None => "the table has none".to_owned(),
        }
    }
}

impl std::ops::Index<ColumnId> for Columns {
    type Output = Column;

    fn index(&self, id: ColumnId) -> &Column {
        &self.0[id.0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn columns() -> Columns {
        let int = |name| Field::new(name, DataType::Int32, false);
        let muon = Field::new_struct("Muon", vec![int("pt"), int("eta")], true);
        Columns::new(&Schema::new(vec![int("ab"), int("AB"), muon, int("FileName")]))
    }

    #[test]
    fn fields_follow_their_struct_and_a_stored_column_hides_a_virtual_one() {
        let columns = columns();
        let names: Vec<String> = columns.iter().map(|(_, column)| column.name()).collect();
        assert_eq!(
            names,
            ["ab", "AB", "Muon", "Muon.pt", "Muon.eta", "FileName", "file_row_number"]
        );
        assert_eq!(columns.star().map(|(id, _)| id.0).collect::<Vec<_>>(), [0, 1, 2, 5]);
        assert!(columns[ColumnId(3)].field.is_nullable());
    }

    #[test]
    fn a_typed_name_ignores_case_unless_that_is_ambiguous() {
        let columns = columns();
        assert_eq!(columns.find(&["muon", "PT"]).unwrap(), ColumnId(3));
        assert_eq!(columns.find_plain("MUON.eta").unwrap(), ColumnId(4));
        assert_eq!(columns.find(&["AB"]).unwrap(), ColumnId(1));
        let error = |name| columns.find(&[name]).unwrap_err().to_string();
        assert!(error("Ab").contains("\"ab\" and \"AB\" differ only by case"));
        assert!(error("moun").contains("the nearest name is \"Muon\""));
    }
}
