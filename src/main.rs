//! The `creolc` command.

fn main() -> std::process::ExitCode {
    creolc::cli_main()
}
