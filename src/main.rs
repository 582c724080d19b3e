fn main() -> std::process::ExitCode {
    stepback::main()
}
