//! The library's errors and panics, as Python's built-in exceptions.

use std::io;

use midline::{Error, Warning};
use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::panic::PanicException;
use pyo3::prelude::*;

#[cfg(panic = "abort")]
compile_error!("a panic must unwind, or it would end the interpreter");

/// PyO3 catches a panic in any call, and rayon passes on those of its workers. But PyO3 raises a
/// `BaseException` that cannot be pickled, which ends the worker of a process pool and leaves its
/// parent waiting. Each extension has that class to itself, so this one is made a `RuntimeError`
/// that pickle can find.
pub fn make_panics_ordinary(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let class = module.py().get_type::<PanicException>();
    class.setattr("__bases__", (module.py().get_type::<PyRuntimeError>(),))?;
    class.setattr("__module__", "midline._native")?;
    class.setattr("__doc__", "A bug in midline's Rust code.")?;
    module.add("PanicException", class)
}

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        // PyO3 chooses the subclass of `OSError` by the kind.
        Error::Read { cause, .. } | Error::Write { cause, .. } => {
            io::Error::new(cause.kind(), message).into()
        }
        Error::Resources(_) => PyMemoryError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

pub fn messages(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().map(Warning::to_string).collect()
}
