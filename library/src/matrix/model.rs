//! From factors to a design: the coding of each, and the model's terms. `docs/designs.md` states the rules.

use gmesp_formats::wording::{list, quote};
use gmesp_formats::{Advice, Factor, Fallible, Level, Log, Model, category_places, limits, refuse};
use nalgebra::DMatrix;

/// The shares of a mixture, printed to two decimals, sum to a constant within this share of it.
const ROUNDED_SHARES: f64 = 0.025;

/// And in coded units, the others explain each to about this.
const ROUNDED_CODE: f64 = 0.02;

/// The design of a model.
#[derive(Debug)]
pub(super) struct Terms {
    pub factors: Vec<Factor>,
    /// Each column's name.
    pub columns: Vec<String>,
    /// The terms for people: one of several columns says how many.
    pub listed: Vec<String>,
    /// Why no choice of candidates can fit the model, where the factors alone show it.
    pub obstacle: Option<String>,
}

/// The coded columns of one term, each with its name.
type Columns = Vec<(String, Vec<f64>)>;

fn quantities(factor: &Factor) -> Option<Vec<f64>> {
    let number = |i: usize| if let Level::Number(value) = factor.level(i) { Some(value) } else { None };
    category_places(factor).is_none().then(|| (0..factor.candidates()).filter_map(number).collect())
}

/// The middle of the values' range, and half its length. Halving first keeps both finite.
fn middle_and_radius(values: &[f64]) -> (f64, f64) {
    let (least, greatest) =
        values.iter().fold((f64::MAX, f64::MIN), |(a, b), &value| (a.min(value), b.max(value)));
    (least / 2.0 + greatest / 2.0, greatest / 2.0 - least / 2.0)
}

/// A quantity from −1 to 1; or, if it is not to be `centred`, over its greatest magnitude.
fn scaled(values: &[f64], centred: bool) -> Vec<f64> {
    let (middle, radius) = middle_and_radius(values);
    let (origin, unit) = if centred { (middle, radius) } else { (0.0, middle.abs() + radius) };
    values.iter().map(|value| if unit > 0.0 { (value - origin) / unit } else { 0.0 }).collect()
}

/// Categories in effects coding: a column for each but the last, which is −1 in all. Or one column of 0s and 1s for `each`.
fn contrasts(factor: &Factor, each: bool) -> Columns {
    let (levels, places) =
        (factor.categories().unwrap_or_default(), category_places(factor).unwrap_or_default());
    let last = if each { u32::MAX } else { levels.len() as u32 - 1 };
    let column = |(own, level): (u32, &Level)| {
        let entries = places.iter().map(|&place| f64::from(place == own) - f64::from(place == last));
        (format!("{}[{level}]", factor.name()), entries.collect())
    };
    (0..last).zip(&levels).map(column).collect()
}

fn products(first: &Columns, second: &Columns) -> Columns {
    let product = |(a, x): &(String, Vec<f64>), (b, y): &(String, Vec<f64>)| {
        (format!("{a}*{b}"), x.iter().zip(y).map(|(x, y)| x * y).collect())
    };
    first.iter().flat_map(|a| second.iter().map(move |b| product(a, b))).collect()
}

/// The design of a model on factors of one length, and its terms.
pub(super) fn design(
    factors: Vec<Factor>,
    model: Model,
    has_intercept: bool,
    log: &Log,
) -> Fallible<(DMatrix<f64>, Terms)> {
    let n = factors[0].candidates();
    check_size(&factors, model)?;
    // With no intercept, the first categorical factor takes its place. With neither, zero has a meaning.
    let carrier =
        factors.iter().position(|factor| category_places(factor).is_some()).filter(|_| !has_intercept);
    let has_constant = has_intercept || carrier.is_some();
    let code = |factor: &Factor| match quantities(factor) {
        Some(values) => vec![(factor.name().to_owned(), scaled(&values, has_constant))],
        None => contrasts(factor, false),
    };
    let (coded, name): (Vec<Columns>, _) = (factors.iter().map(code).collect(), |j: usize| factors[j].name());
    let (mut entries, mut columns, mut listed) = (Vec::new(), Vec::new(), Vec::new());
    let mut add = |term: String, own: Columns| {
        listed.push(if own.len() == 1 { term } else { format!("{term} ({} columns)", own.len()) });
        for (name, column) in own {
            columns.push(name);
            entries.extend(column);
        }
        log.proceed()
    };
    if has_intercept {
        add("intercept".into(), vec![("intercept".into(), vec![1.0; n])])?;
    }
    for (j, own) in coded.iter().enumerate() {
        add(name(j).into(), if carrier == Some(j) { contrasts(&factors[j], true) } else { own.clone() })?;
    }
    for (i, j) in (0..coded.len())
        .flat_map(|i| (i + 1..coded.len()).map(move |j| (i, j)))
        .take_while(|_| model != Model::Linear)
    {
        add(format!("{}*{}", name(i), name(j)), products(&coded[i], &coded[j]))?;
    }
    for j in (0..coded.len()).filter(|&j| model == Model::Quadratic && category_places(&factors[j]).is_none())
    {
        let square = format!("{}^2", name(j));
        add(square.clone(), vec![(square, coded[j][0].1.iter().map(|x| x * x).collect())])?;
    }
    if let Some(factor) =
        factors.iter().find(|&factor| has_constant && (1..n).all(|i| factor.level(i) == factor.level(0)))
    {
        let (name, level) = (quote(factor.name()), quote(&factor.level(0).to_string()));
        refuse!(
            "no design can fit the term {name}, as that factor is {level} in every candidate: leave its column out"
        );
    }
    let obstacle = obstacle(&factors, model, (has_intercept, has_constant), log);
    Ok((DMatrix::from_vec(n, columns.len(), entries), Terms { factors, columns, listed, obstacle }))
}

/// Refuses a model that is too large, before its memory is taken.
fn check_size(factors: &[Factor], model: Model) -> Fallible<()> {
    let widths =
        || factors.iter().map(|factor| factor.categories().map_or(1, |levels| levels.len() - 1) as f64);
    let (sum, squares) = (widths().sum::<f64>(), widths().map(|width| width * width).sum::<f64>());
    let pairs = if model == Model::Linear { 0.0 } else { (sum * sum - squares) / 2.0 + factors.len() as f64 };
    let (columns, n) = (1.0 + sum + pairs, factors[0].candidates());
    if columns > limits::ORDER as f64 || columns * n as f64 > limits::CELLS as f64 {
        let widest =
            factors.iter().zip(widths()).max_by(|a, b| a.1.total_cmp(&b.1)).filter(|(_, width)| *width > 1.0);
        let cause =
            widest.map(|(factor, width)| format!(" ({} has {} levels)", quote(factor.name()), width + 1.0));
        refuse!(
            "the model has about {columns} columns for {n} candidates{}, above the limits of {} columns and {} cells",
            cause.unwrap_or_default(),
            limits::ORDER,
            limits::CELLS
        );
    }
    Ok(())
}

/// The usual reasons why a model cannot be fitted. A rounded mixture has full rank, but only by its rounding.
fn obstacle(
    factors: &[Factor],
    model: Model,
    (has_intercept, has_constant): (bool, bool),
    log: &Log,
) -> Option<String> {
    let numeric: Vec<(&str, Vec<f64>)> =
        factors.iter().filter_map(|it| Some((it.name(), quantities(it)?))).collect();
    let [no_intercept, interactions] =
        [Advice::NoIntercept, Advice::Model(Some(Model::Interactions))].map(|it| log.spelling.of(it));
    if let Some(parts) = mixture(&numeric) {
        let names = list(parts.iter().map(|&j| quote(numeric[j].0)));
        let cause = format!("as {names} sum to a constant, like the parts of a mixture");
        let square = quote(&format!("{}^2", numeric[parts[parts.len() - 1]].0));
        let is_pure = parts.len() == factors.len();
        return match model {
            // Other factors bring further dependent terms, or take the intercept's place.
            _ if has_constant && !(is_pure || (model == Model::Linear && numeric.len() == factors.len())) => {
                let term = if has_intercept { "the intercept" } else { "a term for every category" };
                Some(format!("no design can fit {term}, {cause}: leave one of those columns out"))
            }
            Model::Quadratic if has_intercept => Some(format!(
                "no design can fit the intercept, {cause}: give {no_intercept} and {interactions}"
            )),
            _ if has_intercept => {
                Some(format!("no design can fit the intercept, {cause}: give {no_intercept}"))
            }
            Model::Quadratic if is_pure => Some(format!(
                "no design can fit the term {square}, {cause}: give {interactions}, which spans the squares"
            )),
            Model::Linear => None,
            _ => (!is_pure).then(|| {
                format!("no design can fit every interaction, {cause}: leave one of those columns out")
            }),
        };
    }
    let has_two_levels = |(_, values): &&(&str, Vec<f64>)| {
        let other = values.iter().find(|&&value| value != values[0]);
        values.iter().all(|value| *value == values[0] || Some(value) == other)
    };
    let (name, _) =
        numeric.iter().find(has_two_levels).filter(|_| model == Model::Quadratic && has_constant)?;
    let (square, categorical) = (quote(&format!("{name}^2")), log.spelling.of(Advice::Categorical));
    Some(format!(
        "no design can fit the term {square}, as {} has only two levels: name it in {categorical}, or give {interactions}",
        quote(name)
    ))
}

/// Adds a category that one candidate alone has, while others recur, to the reason why a model cannot be
/// fitted: a slip in its spelling would do that.
pub(super) fn with_lone_level(reason: String, factors: &[Factor], first: usize) -> String {
    let hint = |factor: &Factor| {
        let (levels, places) = (factor.categories()?, category_places(factor)?);
        let mut counts = vec![0usize; levels.len()];
        places.iter().for_each(|&place| counts[place as usize] += 1);
        let lone = counts.iter().position(|&count| count == 1).filter(|_| places.len() > levels.len())?;
        let candidate = places.iter().position(|&place| place as usize == lone)? + first;
        let (name, level) = (quote(factor.name()), quote(&levels[lone].to_string()));
        Some(format!("{reason}; {name} is {level} in candidate {candidate} alone"))
    };
    factors.iter().find_map(hint).unwrap_or(reason)
}

/// The places of quantities that sum to a constant other than zero, where some do.
fn mixture(numeric: &[(&str, Vec<f64>)]) -> Option<Vec<usize>> {
    let n = numeric.first()?.1.len();
    (n > numeric.len()).then_some(())?;
    let mut coded =
        DMatrix::from_iterator(n, numeric.len(), numeric.iter().flat_map(|(_, values)| scaled(values, true)));
    coded.column_iter_mut().for_each(|mut column| column.add_scalar_mut(-column.mean()));
    // The combination of the coded factors that varies least.
    let (variances, vectors) = gmesp_linalg::eigen(&(gmesp_linalg::large::column_gram(&coded) / n as f64));
    let last = numeric.len() - 1;
    let parts: Vec<usize> = (0..numeric.len()).filter(|&j| vectors[(j, last)].abs() > ROUNDED_CODE).collect();
    let sums: Vec<f64> = (0..n).map(|i| parts.iter().map(|&j| numeric[j].1[i]).sum()).collect();
    let (total, radius) = middle_and_radius(&sums);
    let widest = parts.iter().map(|&j| middle_and_radius(&numeric[j].1).1).fold(0.0, f64::max);
    let is_constant = radius < ROUNDED_SHARES * total.abs() && radius < 0.25 * widest;
    (parts.len() > 1 && variances[last] < ROUNDED_CODE.powi(2) && is_constant).then_some(parts)
}
