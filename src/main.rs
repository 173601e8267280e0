fn main() -> std::process::ExitCode {
    formiscope::run_command_line()
}
