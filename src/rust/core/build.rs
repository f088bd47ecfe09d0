//! Turns on the AVX-512 loops where the compiler has them (Rust 1.89).

use std::{env, process::Command};

fn minor_version() -> Option<u32> {
    let output = Command::new(env::var("RUSTC").ok()?)
        .arg("--version")
        .output()
        .ok()?;
    String::from_utf8(output.stdout)
        .ok()?
        .split('.')
        .nth(1)?
        .parse()
        .ok()
}

fn main() {
    println!("cargo:rerun-if-changed=build.rs");
    let since = |needed| minor_version().is_some_and(|minor| minor >= needed);
    if since(80) {
        println!("cargo:rustc-check-cfg=cfg(avx512, avx2)");
    }
    let target = |key: &str, value: &str| env::var(key).is_ok_and(|found| found == value);
    if target("CARGO_CFG_TARGET_ARCH", "x86_64") {
        println!("cargo:rustc-cfg=avx2");
        if since(89) {
            println!("cargo:rustc-cfg=avx512");
        }
    }
}
