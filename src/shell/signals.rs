//! Tidying up when the process is told to end.

use std::io;

/// Runs `tidy` on a thread of its own if a signal ends the process. Ctrl-C counts only if `on_interrupt`.
#[cfg(unix)]
pub fn before_dying<T>(on_interrupt: bool, tidy: impl FnOnce() -> T + Send + 'static) -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    let fatal = [SIGHUP, SIGQUIT, SIGTERM].into_iter().chain(on_interrupt.then_some(SIGINT));
    let mut signals = signal_hook::iterator::Signals::new(fatal)?;
    let wait = move || {
        if let Some(signal) = signals.forever().next() {
            // What `tidy` returns, such as a lock, is held to the end.
            let _held = tidy();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    };
    std::thread::Builder::new().spawn(wait).map(drop)
}

#[cfg(not(unix))]
pub fn before_dying<T>(_: bool, _: impl FnOnce() -> T + Send + 'static) -> io::Result<()> {
    Ok(())
}

/// Gives the terminal its present settings back if a signal comes while the line editor has changed them.
pub fn guard_terminal() -> io::Result<()> {
    #[cfg(unix)]
    if let Ok(settings) = rustix::termios::tcgetattr(io::stdin()) {
        use rustix::termios::{OptionalActions, tcsetattr};
        before_dying(false, move || tcsetattr(io::stdin(), OptionalActions::Now, &settings))?;
    }
    Ok(())
}
