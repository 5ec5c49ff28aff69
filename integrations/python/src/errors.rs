//! Turns the engine's errors into the exceptions of `graybit._errors`, which has a class for each
//! variant.

use graybit::Error;
use pyo3::prelude::*;
use pyo3::types::PyType;

pub(crate) fn exception(py: Python<'_>, error: &Error) -> PyErr {
    let class = match error {
        Error::Io { .. } => "IoError",
        Error::Data { .. } => "DataError",
        Error::DataChanged { .. } => "DataChangedError",
        Error::Sql { .. } => "SqlError",
        Error::UnknownColumn { .. } => "UnknownColumnError",
        Error::Argument { .. } => "ArgumentError",
        Error::Limit { .. } => "LimitError",
        Error::MissingIndex { .. } => "MissingIndexError",
        Error::StaleIndex { .. } => "StaleIndexError",
        Error::DamagedIndex { .. } => "DamagedIndexError",
        Error::NewerIndex { .. } => "NewerIndexError",
        Error::Compute { .. } => "ComputeError",
        _ => "Error",
    };
    of_class(py, class, error.to_string())
}

/// An exception of the class in `graybit._errors` that has this name.
pub(crate) fn of_class(py: Python<'_>, class: &str, message: String) -> PyErr {
    let find = || Ok(py.import("graybit._errors")?.getattr(class)?.cast_into::<PyType>()?);
    find().map_or_else(|failure: PyErr| failure, |class| PyErr::from_type(class, message))
}
