//! Plans are run on small columns here, and their rows compared with what DuckDB would keep.

mod computed;
mod errors;
mod limits;
mod meaning;
mod statements;
mod syntax;

use super::*;
use crate::compute;
use crate::expr::{Computed, Expr, Term, TruthSet};
use crate::source::Columns;
use arrow::array::{ArrayRef, AsArray, RecordBatch};
use arrow::datatypes::{DataType, Field, Schema};

fn table(columns: Vec<(&str, ArrayRef)>) -> RecordBatch {
    let nullable = columns.into_iter().map(|(name, array)| (name, array, true));
    RecordBatch::try_from_iter_with_nullable(nullable).unwrap()
}

/// The rows that a predicate keeps.
#[track_caller]
fn kept(table: &RecordBatch, sql: &str) -> Vec<usize> {
    let columns = Columns::new(&table.schema());
    let plan = predicate(sql, &Scope { columns: &columns, table_names: &[] });
    let plan = plan.unwrap_or_else(|error| panic!("{error}"));
    let bits = run(&plan, table, &columns);
    (0..bits.len()).filter(|&row| bits[row]).collect()
}

#[track_caller]
fn check(table: &RecordBatch, cases: &[(&str, &[usize])]) {
    for (sql, rows) in cases {
        assert_eq!(kept(table, sql), *rows, "{sql}");
    }
}

/// Runs a predicate, and checks on the way that it has the form that the executor is promised.
fn run(predicate: &Predicate, table: &RecordBatch, columns: &Columns) -> Vec<bool> {
    let array = |id| {
        let (top, fields) = columns[id].path.split_first().unwrap();
        fields.iter().fold(table[top.as_str()].clone(), |array, field| {
            array.as_struct().column_by_name(field).unwrap().clone()
        })
    };
    let computed = |computed: Computed| -> Vec<bool> {
        let predicate = Predicate::Computed(computed);
        compute::evaluate_predicate(&predicate, &array, table.num_rows())
            .unwrap()
            .into_kept()
            .unwrap()
            .iter()
            .collect()
    };
    match predicate {
        Predicate::Const(value) => vec![*value; table.num_rows()],
        Predicate::Computed(condition) => computed(condition.clone()),
        Predicate::Term(Term { column, test, nulls, text, .. }) => {
            assert!(!text.is_empty() && text.len() < 200, "{text}");
            let scalar = Expr::column(*column, &columns[*column].working_type);
            let condition = scalar.test(test.clone(), text);
            let wanted = TruthSet::matching(|truth| [false, *nulls, true][truth as usize]);
            computed(Computed::new(condition, wanted))
        }
        Predicate::And(parts) | Predicate::Or(parts) => {
            assert!(parts.len() >= 2);
            let all = matches!(predicate, Predicate::And(_));
            let mut merged = std::collections::HashSet::new();
            parts.iter().fold(vec![all; table.num_rows()], |rows, part| {
                assert_ne!(std::mem::discriminant(part), std::mem::discriminant(predicate));
                match part {
                    Predicate::Const(_) => panic!("a constant inside {predicate:?}"),
                    Predicate::Term(term) if term.test.is_set() => {
                        assert!(merged.insert(term.column))
                    }
                    _ => {}
                }
                let join = |(a, b)| if all { a && b } else { a || b };
                rows.into_iter().zip(run(part, table, columns)).map(join).collect()
            })
        }
    }
}

/// Plans a statement or a predicate on a table of many types, in a file called `events.parquet`.
fn plan(sql: &str) -> Result<Statement> {
    let muon = vec![Field::new("pt", DataType::Float32, true)];
    let columns = [
        ("n", DataType::Int32),
        ("pt", DataType::Float32),
        ("trigger", DataType::Utf8),
        ("day", DataType::Date32),
        ("order", DataType::Int32),
        ("jets", DataType::new_list(DataType::Float32, true)),
        ("muon", DataType::Struct(muon.into())),
    ];
    let fields = columns.map(|(name, data_type)| Field::new(name, data_type, true));
    let columns = Columns::new(&Schema::new(fields.to_vec()));
    let table_names = ["events".to_owned(), "events.parquet".to_owned()];
    statement_or_predicate(sql, &Scope { columns: &columns, table_names: &table_names })
}
