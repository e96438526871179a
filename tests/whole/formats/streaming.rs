//! A text that is streamed gives just what it gives when it is read whole.

use std::path::Path;

use fastrand::Rng;
use gmesp::{Input, Reader};

use super::*;

/// Above the size of every file here.
const WHOLE: usize = 1 << 24;

/// Checks that pieces of this size change no number, name, note, warning or message. Tells whether
/// the file was accepted as a stream.
#[track_caller]
pub(super) fn streams_alike(reader: &Reader, path: &Path, piece: usize) -> bool {
    compare(&reader.clone().piece_size(piece), path)
}

#[track_caller]
fn compare(reader: &Reader, path: &Path) -> bool {
    // The debugging form of a matrix has all of these, with every digit.
    let [whole, pieces] =
        [&reader.clone().piece_size(WHOLE), reader].map(|reader| format!("{:?}", reader.read(path)));
    assert_eq!(whole, pieces.replace("streamed: true", "streamed: false"));
    whole != pieces
}

fn is_streamed(text: impl AsRef<[u8]>, reader: &Reader, piece: usize) -> bool {
    streams_alike(reader, &Files::new(&[("in", text.as_ref())]).0.path().join("in"), piece)
}

fn design() -> Reader {
    Reader::new().input(Input::Design)
}

fn numbers(rows: usize, spell: impl Fn(f64) -> String) -> Cells {
    let mut random = Rng::with_seed(1);
    (0..rows).map(|_| (0..4).map(|_| spell(random.f64() * 20.0 - 10.0)).collect()).collect()
}

/// Tables as programs write them.
fn usual_tables(rows: usize) -> Vec<String> {
    let full = numbers(rows, |x| x.to_string());
    let quoted = || (1..).map(|i| format!("\"{i}\""));
    let with_commas = |cells: &Cells| join(&with_labels(cells, quoted()), ";").replace('.', ",");
    vec![
        join(&numbers(rows, |x| format!("{x:.18e}")), ","),
        format!("# a b c d\n{}", join(&numbers(rows, |x| format!("{x:.6e}")), " ")),
        format!(",0,1,2,3\n{}", join(&with_labels(&full, 0..), ",")),
        format!(
            "\"\",\"V1\",\"V2\",\"V3\",\"V4\"\r\n{}",
            join(&with_labels(&full, quoted()), ",").replace('\n', "\r\n")
        ),
        format!("\"\";\"a\";\"b\";\"c\";\"d\"\n{}", with_commas(&full)),
        format!(
            "\u{feff}sep=;\r;a;b;c;d\r{}",
            with_commas(&numbers(rows, |x| format!("{x:.3}"))).replace('\n', "\r")
        ),
        format!("Survey\n\na\tb\tc\td\n{}Source\t2024\n", join(&numbers(rows, |x| format!("{x:.3}")), "\t")),
        format!("name,a,b,c,d\n{}", join(&with_labels(&full, (0..).map(|i| format!("é{i}"))), ",")),
        join(&numbers(rows, |x| (x as i32).to_string()), ","),
        join(&numbers(rows, |x| format!("\"{x:.2}\"")), ",").trim_end().into(),
    ]
}

#[test]
fn usual_tables_are_streamed_in_pieces_of_any_size() {
    for text in usual_tables(60) {
        for reader in [design(), Reader::new().input(Input::Samples)] {
            for piece in [40, 41, 63, 64, 150] {
                assert!(is_streamed(&text, &reader, piece), "{piece}: {text}");
            }
            assert!(is_streamed(&text, &reader, text.len() / 2 - 2));
            assert!(!is_streamed(&text, &reader, text.len().div_ceil(2)));
        }
    }
}

#[test]
fn the_comparison_sees_the_last_digit() {
    let files = Files::new(&[("in", b"1,2\n3,0.12345678901234568\n5,7\n")]);
    assert!(format!("{:?}", design().read(files.0.path().join("in"))).contains("0.12345678901234568"));
}

#[test]
fn a_large_file_is_streamed_unasked_and_a_small_one_is_not() {
    for (rows, is_large) in [(5_000, false), (40_000, true)] {
        let files = Files::new(&[("in", usual_tables(rows)[2].as_bytes())]);
        assert_eq!(compare(&design(), &files.0.path().join("in")), is_large);
    }
}

#[test]
fn a_large_table_may_come_through_a_pipe() {
    let files = Files::new(&[("in", usual_tables(10_000)[3].as_bytes())]);
    let evaluate = |file| files.gmesp(&format!("evaluate {file} --input design --subset 1,5000,10000 -t 2"));
    let input = std::fs::File::open(files.0.path().join("in")).unwrap();
    Answer::of(evaluate("-").stdin(input)).is(&Answer::of(&mut evaluate("in"))).says("10000 points");
}

#[test]
fn gzip_is_streamed_with_its_padding_and_refused_where_damaged() {
    let packed = std::fs::read(fixtures().join("matrix.csv.gz")).unwrap();
    let followed = |more: &[u8]| is_streamed([&packed, more].concat(), &Reader::new(), 50);
    assert!(followed(b"") && followed(&[0; 100_000]));
    assert!(!followed(&packed) && !followed(b"more") && !followed(&[&[0; 100_000], &packed[..]].concat()));
    assert!(!is_streamed(&packed[..packed.len() - 3], &Reader::new(), 50));
}

#[test]
fn a_file_is_read_whole_where_a_spelling_or_a_later_piece_matters() {
    let with_cell = |cell: &str| {
        let mut cells = with_labels(&numbers(60, |x| format!("{x:.2}")), (0..).map(|i| format!("p{i}")));
        cells[30][usize::from(cell.contains(',')) * 2] = cell.into();
        join(&cells, "\t")
    };
    assert!(is_streamed(with_cell("plain"), &design(), 40));
    for cell in ["1,234".into(), format!("\"long{}name\"", "\nword".repeat(40))] {
        assert!(!is_streamed(with_cell(&cell), &design(), 40));
        solve(with_cell(&cell), "--input design").says("60 points");
    }
}

#[test]
fn a_fault_deep_in_a_large_file_is_named_with_its_place_and_spelling() {
    for (cell, cause) in
        [("1e999", "not a finite"), ("2.5 mm", "not a number"), ("1,50", "another decimal mark")]
    {
        let mut cells = numbers(10_000, |x| x.to_string());
        cells[5_000][2] = cell.into();
        refused(
            join(&cells, "\t"),
            "--input design",
            &[&format!("line 5001, column 3 holds \"{cell}\""), cause],
        );
    }
}

#[test]
fn mutated_tables_are_streamed_alike() {
    const RUNS: u64 = 4_000;
    let tables = usual_tables(12);
    let is_mutant_streamed = |&seed: &u64| {
        let random = &mut Rng::with_seed(seed);
        let mut bytes = tables[random.usize(..tables.len())].clone().into_bytes();
        (0..random.usize(1..4)).for_each(|_| fuzz::mutate(&mut bytes, random));
        let input = if random.bool() { Input::Design } else { Input::Samples };
        is_streamed(bytes, &fuzz::reader(random).input(input), random.usize(1..60))
    };
    let streamed = (0..RUNS).filter(is_mutant_streamed).count() as u64;
    assert!(streamed > RUNS / 20, "only {streamed} were streamed");
}
