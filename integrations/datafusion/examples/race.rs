//! Times queries through the index and through DataFusion's own Parquet reader, and checks that
//! the answers agree.
//!
//! ```text
//! race FILE SQL...
//! ```
//!
//! FILE is the table `t`, and must have an index. A sum of floats can differ in its last digits
//! with the order of the rows, so round it.

use datafusion::arrow::array::RecordBatch;
use datafusion::arrow::util::display::{ArrayFormatter, FormatOptions};
use datafusion::prelude::{ParquetReadOptions, SessionConfig, SessionContext};
use graybit::{OpenOptions, Table};
use graybit_datafusion::GraybitTable;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Timed runs of each query by each reader, after one that warms the caches.
const RUNS: usize = 9;

#[tokio::main]
async fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let Some((file, queries)) = arguments.split_first().filter(|(_, rest)| !rest.is_empty()) else {
        eprintln!("usage: race FILE SQL...");
        return ExitCode::from(2);
    };
    match race(file, queries).await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

async fn race(file: &str, queries: &[String]) -> Result<()> {
    let ours = indexed(file)?;
    let readers =
        [("Parquet", parquet(file, false).await?), ("with pushdown", parquet(file, true).await?)];
    for sql in queries {
        let (answer, our_time) = measure(&ours, sql).await?;
        println!("{sql}\n  {:<14}{our_time:>9.2} ms  {} rows", "graybit", answer.len());
        for (name, context) in &readers {
            let (expected, time) = measure(context, sql).await?;
            if answer != expected {
                return Err(format!("the answers of \"graybit\" and \"{name}\" differ").into());
            }
            println!("  {name:<14}{time:>9.2} ms  {:.1} times as long", time / our_time);
        }
    }
    Ok(())
}

fn indexed(file: &str) -> Result<SessionContext> {
    let mut options = OpenOptions::default();
    options.require_index = true;
    let context = SessionContext::new();
    context
        .register_table("t", Arc::new(GraybitTable::new(Table::open_with(&[file], &options)?)))?;
    Ok(context)
}

async fn parquet(file: &str, pushdown: bool) -> Result<SessionContext> {
    let config = SessionConfig::new()
        .set_bool("datafusion.execution.parquet.pushdown_filters", pushdown)
        .set_bool("datafusion.execution.parquet.reorder_filters", pushdown);
    let context = SessionContext::new_with_config(config);
    context.register_parquet("t", file, ParquetReadOptions::default()).await?;
    Ok(context)
}

/// The answer, and the median time from the text to the last batch, in milliseconds.
async fn measure(context: &SessionContext, sql: &str) -> Result<(Vec<Vec<String>>, f64)> {
    let answer = sorted_rows(&context.sql(sql).await?.collect().await?)?;
    let mut times = Vec::new();
    for _ in 0..RUNS {
        let start = Instant::now();
        context.sql(sql).await?.collect().await?;
        times.push(start.elapsed());
    }
    times.sort();
    Ok((answer, times[RUNS / 2].as_secs_f64() * 1e3))
}

fn sorted_rows(batches: &[RecordBatch]) -> Result<Vec<Vec<String>>> {
    let (options, mut rows) = (FormatOptions::new().with_null("NULL"), Vec::new());
    for batch in batches {
        let mut columns = Vec::new();
        for column in batch.columns() {
            columns.push(ArrayFormatter::try_new(column, &options)?);
        }
        let row = |at| columns.iter().map(|column| column.value(at).to_string()).collect();
        rows.extend((0..batch.num_rows()).map(row));
    }
    rows.sort();
    Ok(rows)
}
