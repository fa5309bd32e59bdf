//! `creolc completions`

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Context, Exit};

/// Print a script that completes creolc's arguments in a shell
#[derive(clap::Args)]
pub(super) struct Args {
    /// The shell that will read the script
    shell: Shell,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<(), Exit> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "creolc", &mut script);
    context.print(&String::from_utf8_lossy(&script))
}
