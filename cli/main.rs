//! The `ambitg` binary. All its work is in the library's `cli` module.

fn main() -> std::process::ExitCode {
    ambitg::command_line()
}
