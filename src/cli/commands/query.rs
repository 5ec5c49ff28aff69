//! `graybit query`: runs statements, and prints or saves their results.

use crate::cli::failure::{Failure, Outcome};
use crate::cli::input::{DATA_HELP, IndexFlags, InputTable};
use crate::cli::input::{positionals, sql_file};
use crate::cli::messages::Messages;
use crate::cli::output::{Format, OutputOptions, OutputWriter};
use crate::cli::process;
use crate::error::Error;
use crate::table::{Table, split_script};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub(super) const EXAMPLES: &str = "\
The table is called t. With --output FILE.roaring, the matching row numbers are saved as a
Roaring bitmap.

Examples:
  graybit query events.parquet \"SELECT njets, count(*), avg(pt) FROM t GROUP BY njets\"
  graybit query events.parquet \"SELECT * FROM t WHERE met > 150\" --output skim.parquet
  graybit query events.parquet --file cuts.sql --format json";

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[arg(help = DATA_HELP)]
    data: OsString,
    /// Statements, separated by semicolons; - reads standard input
    #[arg(required_unless_present = "file")]
    sql: Option<OsString>,
    #[arg(hide = true)]
    more: Vec<OsString>,

    /// Read the statements from a file instead
    #[arg(long)]
    file: Option<PathBuf>,

    #[command(flatten)]
    index: IndexFlags,
    #[command(flatten)]
    output: OutputOptions,
}

pub(super) fn run(args: Args, messages: Messages) -> Outcome {
    let (paths, rest) = positionals::split(args.data, args.sql.into_iter().chain(args.more))?;
    let destination = args.output.choose(&[Format::Roaring], messages)?;
    let text = sql_text(rest, args.file.as_deref())?;
    let statements = split_script(&text)?;
    if statements.is_empty() {
        let message = "expected a statement, such as SELECT count(*) FROM t, but found none";
        return Err(Error::Sql { message: message.to_owned() }.into());
    }
    if statements.len() > 1 && destination.path.is_some() && destination.format != Format::Json {
        return Err(Failure::usage(format!(
            "a .{} file holds one result, but there are {} statements; only .json holds several",
            destination.format.extension(),
            statements.len()
        )));
    }

    let input = InputTable::open(paths, args.index, messages)?;
    let mut output = input.open_output(destination, args.file.as_deref())?;
    if output.format() == Format::Roaring {
        input.require_one_file()?;
        output
            .write_row_numbers(&input.table.statement_row_numbers(statements[0])?[0], messages)?;
    } else {
        run_all(&input.table, &statements, &mut output, messages)?;
    }
    output.finish(messages)
}

/// Returns the SQL, from `--file`, from standard input or from the argument after DATA.
fn sql_text(words: Vec<String>, file: Option<&Path>) -> Outcome<String> {
    if let Some(file) = file {
        return match words.first() {
            None => Ok(sql_file::read(file)?),
            Some(sql) => Err(Failure::usage(format!("give either --file or `{sql}`, not both"))),
        };
    }
    match positionals::single(words, "SQL")? {
        sql if sql == "-" => Ok(sql_file::read(Path::new("-"))?),
        sql if sql.ends_with(".sql") && Path::new(&sql).is_file() => {
            Err(Failure::usage(format!("{sql} is a file, not SQL; write --file {sql}")))
        }
        sql => Ok(sql),
    }
}

/// Runs the statements in order, and prints the error of each one that fails.
fn run_all(
    table: &Table,
    statements: &[&str],
    output: &mut OutputWriter,
    messages: Messages,
) -> Outcome {
    // The statements after a failed one run only for JSON on standard output, which has a line for
    // each statement. In any other format, a reader would take the next result for that of the
    // failed statement.
    let goes_on = output.format() == Format::Json && !output.is_file();
    let mut verdict = Ok(());
    for (number, statement) in (1..).zip(statements) {
        if number < statements.len() {
            process::keep_workers_awake();
        }
        let outcome = match table.query_with(statement, output.detail()) {
            Ok(result) => output.write_result(result),
            Err(error) => output.write_error(error),
        };
        match outcome {
            Ok(()) => {}
            Err(Failure::Error(error)) => {
                // A failure to flush can be ignored here, since the next write will meet it again.
                let _ = output.flush();
                match statements.len() {
                    1 => messages.error(error),
                    all => messages.error(format_args!("statement {number} of {all}: {error}")),
                }
                verdict = Err(Failure::Reported);
                if !goes_on {
                    return verdict;
                }
            }
            Err(failure) if failure.is_closed_pipe() => return verdict.and(Err(failure)),
            Err(failure) => return Err(failure),
        }
    }
    let flushed = output.flush();
    verdict.and(flushed)
}
