//! Links the binary at a fixed address on x86-64 Linux.
//!
//! A position-independent one starts by patching some 50,000 pointers, which takes as long as a query
//! does. Its heap, stack, libraries and mapped files are still placed at random. The library, and
//! whatever links to it, is not affected.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let features = std::env::var("CARGO_CFG_TARGET_FEATURE").unwrap_or_default();
    if std::env::var("TARGET").is_ok_and(|target| target == "x86_64-unknown-linux-gnu")
        && !features.contains("crt-static")
    {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}
