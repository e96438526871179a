//! The options that settle how a file is read, where the file leaves it open.

use clap::ValueEnum;
use gmesp_formats::{Decimal, Dialect, Header, Options, Separator, Triangle};

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Files (needed only where a message asks)")]
pub struct FormatArgs {
    /// The array to read from a .mat or .npz file
    #[arg(long, value_name = "NAME")]
    variable: Option<String>,
    /// The sheet to read from a workbook: its name, or its number from 1
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The line that names the columns, or none
    #[arg(long, value_name = "LINE", value_parser = header)]
    header: Option<Header>,
    /// How many columns at the left are labels
    #[arg(long, value_name = "N")]
    labels: Option<usize>,
    /// The file holds only this half of the matrix, row by row
    #[arg(long, value_name = "HALF")]
    triangle: Option<Half>,
    /// What stands between the cells of MATRIX
    #[arg(long, value_name = "NAME")]
    separator: Option<SeparatorName>,
    /// The decimal mark, in every text file
    #[arg(long, value_name = "MARK")]
    decimal: Option<Mark>,
    /// Repair asymmetry and negative eigenvalues up to 1e-3 of the greatest eigenvalue, even where
    /// rounding does not explain them
    #[arg(long)]
    repair: bool,
    /// The sheet to read constraints from
    #[arg(long, value_name = "NAME", requires = "constraints")]
    constraints_sheet: Option<String>,
    /// The line that names the constraints' columns, or none
    #[arg(long, value_name = "LINE", value_parser = header, requires = "constraints")]
    constraints_header: Option<Header>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Half {
    Lower,
    Upper,
}

#[derive(Clone, Copy, ValueEnum)]
enum SeparatorName {
    Comma,
    Semicolon,
    Tab,
    Bar,
    Space,
}

#[derive(Clone, Copy, ValueEnum)]
enum Mark {
    Point,
    Comma,
}

fn header(text: &str) -> Result<Header, String> {
    match text.parse() {
        Ok(line) if line > 0 => Ok(Header::Line(line)),
        _ if text == "none" => Ok(Header::Absent),
        _ => Err("give a line's number, from 1, or none".into()),
    }
}

impl FormatArgs {
    /// How to read MATRIX.
    pub fn matrix(&self) -> Options {
        let separator = self.separator.map(|name| match name {
            SeparatorName::Comma => Separator::Comma,
            SeparatorName::Semicolon => Separator::Semicolon,
            SeparatorName::Tab => Separator::Tab,
            SeparatorName::Bar => Separator::Bar,
            SeparatorName::Space => Separator::Space,
        });
        let triangle = self.triangle.map(|half| match half {
            Half::Lower => Triangle::Lower,
            Half::Upper => Triangle::Upper,
        });
        Options {
            variable: self.variable.clone(),
            labels: self.labels,
            triangle,
            repair: self.repair,
            dialect: Dialect {
                separator,
                decimal: self.decimal(),
                header: self.header,
                sheet: self.sheet.clone(),
            },
            ..Options::default()
        }
    }

    /// How to read the constraints.
    pub fn constraints(&self) -> Dialect {
        let sheet = self.constraints_sheet.clone();
        Dialect { separator: None, decimal: self.decimal(), header: self.constraints_header, sheet }
    }

    fn decimal(&self) -> Option<Decimal> {
        self.decimal.map(|mark| match mark {
            Mark::Point => Decimal::Point,
            Mark::Comma => Decimal::Comma,
        })
    }
}
