//! Compiles the protocol, with no `protoc`.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=gmesp.proto");
    let files = protox::compile(["gmesp.proto"], ["."])?;
    Ok(tonic_prost_build::configure().build_transport(false).compile_fds(files)?)
}
