//! This process's memory.

/// A figure from Linux's account of this process's memory, in bytes; 0 elsewhere.
pub(crate) fn resident(field: &str) -> i64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find(|line| line.starts_with(field));
    1024 * line.and_then(|line| line.split_whitespace().nth(1)?.parse().ok()).unwrap_or(0)
}

/// Starts the peak again from what is resident now, and returns that.
pub(crate) fn reset_peak() -> i64 {
    let _ = std::fs::write("/proc/self/clear_refs", "5");
    resident("VmRSS")
}
