//! Values as bytes, for pickles: a line that names this build, the value, and a checksum of both.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde::{Serialize, de::DeserializeOwned};

use crate::fork;

const BUILD: &str = concat!("midline ", env!("CARGO_PKG_VERSION"), "+", env!("SOURCE_FINGERPRINT"));

pub fn write(py: Python<'_>, value: &(impl Serialize + Sync)) -> PyResult<Vec<u8>> {
    fork::detach(py, || {
        let mut bytes = postcard::to_extend(value, format!("{BUILD}\n").into_bytes())
            .map_err(|cause| PyValueError::new_err(format!("cannot pickle: {cause}")))?;
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        Ok(bytes)
    })
}

pub fn read<T: DeserializeOwned + Send>(py: Python<'_>, bytes: &[u8]) -> PyResult<T> {
    let damaged = || PyValueError::new_err("the pickled scene is damaged");
    fork::detach(py, || {
        let (checked, _) = (bytes.split_last_chunk())
            .filter(|(checked, sum)| crc32fast::hash(checked).to_le_bytes() == **sum)
            .ok_or_else(damaged)?;
        let line_end = checked.iter().position(|&byte| byte == b'\n').ok_or_else(damaged)?;
        let writer = String::from_utf8_lossy(&checked[..line_end]);
        if writer != BUILD {
            return Err(PyValueError::new_err(format!(
                "the scene was pickled by {writer}, but this is {BUILD}; install the same on both sides"
            )));
        }
        postcard::from_bytes(&checked[line_end + 1..]).map_err(|_| damaged())
    })
}
