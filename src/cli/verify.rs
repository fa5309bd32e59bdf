//! `creolc verify`

use std::path::PathBuf;

use super::{Context, Exit, folder};
use crate::compile::Options;

/// Check that runtime code reads or frees every reply exactly once
///
/// Several files are one program. Given a folder, each .rt file below it is a program of its own.
#[derive(clap::Args)]
pub(super) struct Args {
    /// The runtime code of one program, or `-` for standard input
    #[arg(value_name = "FILE.rt", required = true)]
    paths: Vec<PathBuf>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<(), Exit> {
    folder::check(&args.paths, "rt", &Options { runtime_code: true, ..Options::default() }, context)
}
