//! The command line's contract, through the real binary.
#![cfg(feature = "cli")]

mod bad_input;
mod bench;
mod camera_lists;
mod compare;
mod data;
mod explain;
mod filter;
mod first_look;
mod flags;
mod images;
mod memory;
mod moving;
mod overwrites;
mod report;
mod sandbox;
mod scored_sequences;
mod sequences;
mod show;
mod svg;
