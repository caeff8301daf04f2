//! The `drfilter` command.

/// A design takes and frees gigabytes many times over. This keeps them, in large pages, which saves the page faults.
#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    drfilter::cli::main()
}
