//! Files that other programs wrote: see tests/formats/make.py.

use std::fs::File;

use super::*;

#[test]
fn every_format_gives_the_clean_answer() {
    let clean = clean();
    for arguments in [
        "plain.mat",
        "big-endian.mat",
        "several.mat --variable C",
        "design.mat --input design",
        "f8.npy",
        "f4.npy",
        "f2.npy",
        "i2.npy",
        "long.npy",
        "design-rows.npy --input design",
        "design-columns.npy --input design",
        "several.npz --variable C",
        "array.mtx",
        "coordinate.mtx",
        "design.mtx --input design",
        "several.xlsx --sheet Unnamed",
        "several.ods --sheet 2",
    ] {
        solve_fixture(arguments).is(&clean).names(&[]);
    }
    for arguments in [
        "compressed.mat",
        "sparse.mat",
        "named.npz",
        "matrix.csv.gz",
        "matrix.xlsx",
        "matrix.ods",
        "several.xlsx --sheet samples --input samples",
        "several.ods --sheet Samples --input samples",
    ] {
        solve_fixture(arguments).is(&clean).names(&NAMES);
    }
}

#[test]
fn standard_input_takes_any_format() {
    for name in ["clean.csv", "matrix.csv.gz", "compressed.mat", "matrix.xlsx"] {
        let mut command = gmesp_in(&fixtures(), &format!("{SOLVE} -"));
        Answer::of(command.stdin(File::open(fixtures().join(name)).unwrap()))
            .is(&clean())
            .says("standard input");
    }
}

#[test]
fn a_choice_left_open_is_refused() {
    for (arguments, words) in [
        ("several.mat", &["\"C\"", "\"I\"", "--variable"][..]),
        ("several.npz", &["--variable"]),
        ("several.mat --variable D", &["no variable \"D\""]),
        ("several.xlsx", &["\"Budget\"", "--sheet"]),
        ("several.ods --sheet Other", &["no sheet \"Other\""]),
        ("clean.csv --sheet 1", &["no .xlsx"]),
        ("clean.csv --variable C", &["--variable"]),
        ("complex.mat", &["\"C\" is complex"]),
        ("cube.npy", &["3 dimensions"]),
        ("design.mat", &["not square", "--input design"]),
        ("version4.mat", &["version 5"]),
    ] {
        let file = arguments.split(' ').next().unwrap();
        refuses(&mut gmesp_in(&fixtures(), &format!("{SOLVE} {arguments}")), &[words, &[file]].concat());
    }
    refused(format!("{:124}\0\x02IM", "MATLAB 7.3 MAT-file"), "", &["7.3", "'-v7'"]);
}

#[test]
fn a_file_cut_short_or_changed_is_refused() {
    for name in
        ["plain.mat", "compressed.mat", "f8.npy", "named.npz", "matrix.csv.gz", "matrix.xlsx", "matrix.ods"]
    {
        let bytes = std::fs::read(fixtures().join(name)).unwrap();
        refused(&bytes[..bytes.len() - 9], "", &["damaged"]);
    }
    let mut bytes = std::fs::read(fixtures().join("compressed.mat")).unwrap();
    bytes[200] ^= 1;
    refused(bytes, "", &["damaged"]);
}

#[test]
fn matrix_market_faults() {
    let file = |kind: &str, rest: &str| format!("%%MatrixMarket matrix coordinate {kind}\n{rest}");
    refused(file("real general", "2 2 3\n1 1 1\n2 2 1\n"), "", &["3 entries", "holds 2"]);
    refused(file("real general", "2 2 2\n1 1 1\n0 2 1\n"), "", &["line 4", "from 1 to 2"]);
    refused(file("real symmetric", "2 2 2\n2 1 1\n1 2 1\n"), "", &["line 4", "second time"]);
    refused(file("complex general", "1 1 1\n1 1 1 0\n"), "", &["line 1", "only real"]);
}

#[test]
fn sizes_are_refused_before_memory_is_taken() {
    refused("%%MatrixMarket matrix coordinate real general\n900000 900000 0\n", "", &["900000", "limit"]);
    let header = "{'descr': '<f8', 'fortran_order': False, 'shape': (4294967296, 4294967296), }\n";
    let npy = [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes()].concat();
    refused(&npy, "", &["limit"]);
    refused(&npy, "--input design", &["limit"]);
    let files = Files::new(&[]);
    File::create(files.0.path().join("huge")).unwrap().set_len((1 << 30) + 1).unwrap();
    refuses(&mut files.gmesp("solve huge -s 1"), &["1 GiB"]);
}

#[test]
#[ignore = "needs GMESP_DATA"]
fn the_benchmark_files_are_read_unchanged() {
    for (n, rank) in [(63, 63), (90, 90), (124, 124), (2000, 949)] {
        let limits = if n < 2000 { format!("--constraints linconstr{n}.mat") } else { String::new() };
        let arguments = format!("evaluate data{n}.mat --subset 1,2,3 -t 1 {limits}");
        let answer = Answer::of(&mut gmesp_in(&crate::support::data(), &arguments));
        assert!(!answer.says(&format!("a {n} x {n} matrix, rank {rank},")).log.contains("repaired"));
    }
}
