//! The steps from a source to a matrix.

use std::path::PathBuf;
use std::sync::Arc;

use gmesp_common::{Covariance, ProblemError};
use gmesp_formats::{
    Advice, Factor, FactorTable, Fallible, Fault, Input, Log, Model, Options, Spelling, Table, Variables,
    doubt_of_spelling, leading_levels, refuse,
};
use nalgebra::DMatrix;

use super::precision::Precision;
use super::rounding::Rounding;
use super::stop::Known;
use super::{Contents, Matrix, about, design, model, samples, square};
use crate::Error;

pub(super) enum Source {
    File(PathBuf),
    Memory(DMatrix<f64>),
    Factors(Vec<Factor>),
}

/// What is to be done with the numbers, once they are read.
#[derive(Clone, Debug)]
pub(super) struct Recipe {
    pub standardize: bool,
    pub leading: Option<usize>,
    pub repair: bool,
    pub make_semidefinite: bool,
    pub model: Option<Model>,
    pub has_intercept: bool,
    pub names: Option<Vec<String>>,
    /// [`samples::FORMED_ORDER`], unless a test lowers it.
    pub formed_order: usize,
}

impl Default for Recipe {
    fn default() -> Self {
        Self {
            standardize: false,
            leading: None,
            repair: false,
            make_semidefinite: false,
            model: None,
            has_intercept: true,
            names: None,
            formed_order: samples::FORMED_ORDER,
        }
    }
}

/// What each step is told, and where it reports.
pub(super) struct Loading<'a> {
    pub recipe: &'a Recipe,
    pub variables: &'a Variables,
    pub log: &'a mut Log,
    pub known: &'a Known,
    /// For a matrix: whether every variable that is kept has a positive variance.
    pub has_variances: bool,
}

impl Loading<'_> {
    /// Says that no variance of the finished matrix will be above these.
    pub fn promise(&self, variances: impl FnOnce() -> Vec<f64>) {
        self.known.variances.get_or_init(variances);
    }

    pub fn fault(&self, error: ProblemError) -> Fault {
        Fault(error.counted_from(self.variables.first()))
    }

    /// The refusal to standardize something that does not vary.
    pub fn cannot_scale(&self, cause: String) -> Fault {
        Fault(format!("{cause}, so {} cannot scale it", self.log.spelling.of(Advice::Standardize)))
    }
}

/// A checked matrix, and what its results must be warned of.
pub(super) struct Checked {
    pub covariance: Covariance,
    pub precision: Precision,
    pub deficiency: Option<String>,
}

fn fault(error: ProblemError) -> Fault {
    Fault(error.to_string())
}

impl Recipe {
    pub fn load(&self, source: Source, options: &Options, log: Log, known: &Known) -> Result<Matrix, Error> {
        let path = if let Source::File(path) = &source { Some(path.clone()) } else { None };
        match self.contents(source, options, log, known) {
            Ok(contents) => Ok(Matrix(Arc::new(Contents { path, ..contents }))),
            Err(fault) => Err(Error::input(about(path.as_deref(), fault))),
        }
    }

    /// Refuses options that are for another kind of input.
    fn check_options(&self, options: &Options, spelling: Spelling) -> Fallible<()> {
        let factors = spelling.of(Advice::Input(Input::Factors));
        if options.input != Input::Covariance && (options.triangle.is_some() || self.repair) {
            let [triangle, repair] =
                [Advice::Triangle(None), Advice::Repair].map(|option| spelling.of(option));
            refuse!("{triangle} and {repair} are for a covariance matrix, not for samples or a design");
        }
        if options.input != Input::Covariance && self.make_semidefinite {
            refuse!(
                "{} is for a covariance matrix, not for samples or a design",
                spelling.of(Advice::MakeSemidefinite)
            );
        }
        if options.input == Input::Factors && self.standardize {
            refuse!(
                "{} is not for {factors}, which are centred and scaled anyway",
                spelling.of(Advice::Standardize)
            );
        }
        let of_models = [
            (self.model.is_some(), Advice::Model(None)),
            (!self.has_intercept, Advice::NoIntercept),
            (!options.categorical.is_empty(), Advice::Categorical),
        ];
        match of_models.into_iter().find(|(is_given, _)| *is_given && options.input != Input::Factors) {
            Some((_, option)) => refuse!("{} is for {factors} only", spelling.of(option)),
            None => Ok(()),
        }
    }

    fn variables(
        &self,
        total: usize,
        labels: Option<Vec<String>>,
        spelling: Spelling,
    ) -> Fallible<Variables> {
        match self.names.as_ref().map(Vec::len).filter(|&found| found != total) {
            Some(found) => Err(fault(ProblemError::NameCount { found, n: total })),
            None => Variables::new(total, self.names.clone().or(labels), self.leading, spelling),
        }
    }

    /// The design of a model on a table of factors.
    fn modelled(
        &self,
        FactorTable { mut factors, labels }: FactorTable,
        mut log: Log,
        known: &Known,
    ) -> Fallible<Contents> {
        let variables = self.variables(factors[0].candidates(), labels, log.spelling)?;
        if variables.kept() < variables.total() {
            factors = factors.iter().map(|factor| leading_levels(factor, variables.kept())).collect();
        }
        factors.iter().filter_map(doubt_of_spelling).for_each(|doubt| log.warn(doubt));
        known.n.get_or_init(|| variables.kept());
        let (points, mut terms) =
            model::design(factors, self.model.unwrap_or_default(), self.has_intercept, &log)?;
        let shape = (variables.total(), *known.columns.get_or_init(|| points.ncols()));
        let loading =
            &mut Loading { recipe: self, variables: &variables, log: &mut log, known, has_variances: false };
        let Checked { covariance, precision, deficiency } =
            design::of_model(points, &terms.columns, loading)?;
        let first = variables.first();
        Ok(Contents {
            covariance: covariance.into(),
            variables,
            input: Input::Factors,
            path: None,
            shape,
            standardized: false,
            log,
            precision,
            deficiency: terms
                .obstacle
                .take()
                .or(deficiency.map(|it| model::with_lone_level(it, &terms.factors, first))),
            terms: Some(std::mem::take(&mut terms.columns)),
            model: Some(terms),
        })
    }

    fn contents(&self, source: Source, options: &Options, mut log: Log, known: &Known) -> Fallible<Contents> {
        let input = options.input;
        self.check_options(options, log.spelling)?;
        let Table { numbers, labels, terms, guess } = match source {
            Source::Factors(factors) => {
                return self.modelled(FactorTable::from_factors(factors, options, &log)?, log, known);
            }
            Source::File(path) if input == Input::Factors => {
                return self.modelled(FactorTable::read(&path, options, &mut log)?, log, known);
            }
            Source::Memory(numbers) if input == Input::Factors => {
                return self.modelled(FactorTable::from_numbers(&numbers, options, &log)?, log, known);
            }
            Source::File(path) => Table::read(&path, options, &mut log)?,
            Source::Memory(numbers) => Table::from_numbers(numbers, options, &mut log)?,
        };
        let shape = numbers.shape();
        let total = if input == Input::Design { shape.0 } else { shape.1 };
        let variables = self.variables(total, labels, log.spelling)?;
        known.n.get_or_init(|| variables.kept());
        if input == Input::Design {
            known.columns.get_or_init(|| shape.1);
        }
        let loading =
            &mut Loading { recipe: self, variables: &variables, log: &mut log, known, has_variances: false };
        if self.standardize {
            loading.promise(|| vec![1.0; variables.kept()]);
        }
        loading.log.proceed()?;
        let Checked { covariance, precision, deficiency } = match input {
            Input::Design => design::check(numbers, terms.as_deref(), loading)?,
            Input::Samples => samples::check(numbers, loading)?,
            _ => square::check(numbers, loading).map_err(|fault| match guess {
                Some(guess) => Fault(format!("{guess}, {fault}")),
                None => fault,
            })?,
        };
        if covariance.rank() == 0 && !log.spelling.is_prior {
            refuse!(
                "{}, so there is nothing to choose by",
                if input == Input::Design { "every point is zero" } else { "every variable is constant" }
            );
        }
        let (covariance, standardized) = (covariance.into(), self.standardize);
        Ok(Contents {
            covariance,
            variables,
            input,
            path: None,
            shape,
            standardized,
            log,
            precision,
            deficiency,
            terms,
            model: None,
        })
    }
}

/// A covariance matrix that is sound as it stands.
pub(super) fn unrepaired(numbers: DMatrix<f64>) -> Fallible<Matrix> {
    let (shape, rounding) = (numbers.shape(), numbers.is_square().then(|| Rounding::of_square(&numbers)));
    let covariance = Covariance::from_matrix(numbers).map_err(fault)?;
    let variances = covariance.variances();
    Ok(Matrix(Arc::new(Contents {
        precision: rounding
            .map_or(Precision::Exact, |rounding| Precision::of_matrix(&rounding, variances, None)),
        variables: Variables::new(covariance.n(), None, None, Spelling::default())?,
        covariance: covariance.into(),
        input: Input::Covariance,
        path: None,
        shape,
        standardized: false,
        log: Log::default(),
        deficiency: None,
        terms: None,
        model: None,
    })))
}

/// All that a stop could tell of a finished matrix.
pub(super) fn known(matrix: &Matrix) -> Known {
    let known = Known {
        n: matrix.n().into(),
        variances: matrix.checked().variances().to_vec().into(),
        ..Known::default()
    };
    if matrix.is_design() {
        known.columns.get_or_init(|| matrix.0.shape.1);
    }
    known
}
