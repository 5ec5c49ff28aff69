//! Values are written, and results are read, as text. The expected ones are DuckDB's.

mod build;
mod casts;
mod functions;
mod intervals;
