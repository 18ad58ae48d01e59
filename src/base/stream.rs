//! What files are read through.

use std::io::{BufRead, Seek};

/// Decoders are handed this boxed, since each is compiled again for every type that it reads from.
pub(crate) trait Stream: BufRead + Seek {}

impl<T: BufRead + Seek> Stream for T {}
