import numpy as np
import pandas as pd
import pytest
from conftest import ranked
from gmesp import GmespWarning
from gmesp.sklearn import SubsetSelector
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

RANDOM = np.random.default_rng(0)
CAUSES = RANDOM.normal(size=(60, 3))
X = (np.repeat(CAUSES, 3, axis=1) + 0.1 * RANDOM.normal(size=(60, 9))) * np.arange(1, 10)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("selector", [SubsetSelector(), SubsetSelector(1, 1, standardize=True)], ids=repr)
def test_it_passes_the_checks_of_scikit_learn(selector):
    assert sum(check["status"] == "passed" for check in check_estimator(selector)) > 30


@pytest.mark.parametrize("standardize", [False, True])
def test_it_keeps_the_best_features(standardize):
    best = ranked((np.corrcoef if standardize else np.cov)(X.T), 4, 2)[0]
    assert (SubsetSelector(4, 2, standardize=standardize).fit_transform(X) == X[:, best]).all()


def test_names_a_share_and_a_constant_feature():
    frame = pd.DataFrame(X, columns=list("abcdefghi")).assign(flat=0.1)
    selector = SubsetSelector(0.3, standardize=True, force_in=["a"], force_out=["i"]).set_output(transform="pandas")
    best = ranked(np.corrcoef(X.T), 3, 3, lambda subset: 0 in subset and 8 not in subset)[0]
    assert list(selector.fit_transform(frame)) == selector.result_.names == list(frame.columns[best])


def test_labels_that_are_numbers_mean_what_they_do_for_solve():
    selector = SubsetSelector(1, constraints=({1: 1}, ">=", 1)).fit(pd.DataFrame(X, columns=range(1, 10)))
    assert selector.get_support(indices=True).tolist() == [0]


def test_a_grid_search_over_a_pipeline_in_two_processes():
    pipeline = make_pipeline(SubsetSelector(standardize=True), LinearRegression())
    search = GridSearchCV(pipeline, {"subsetselector__n_features_to_select": [1, 2, 3]}, n_jobs=2).fit(X, CAUSES.sum(1))
    assert search.best_score_ > 0.95
    assert (search.best_estimator_[0].get_support(indices=True) // 3).tolist() == [0, 1, 2]


def test_few_rows_a_time_limit_and_wrong_sizes():
    with pytest.warns(GmespWarning, match="rank 2"):
        assert SubsetSelector(4).fit(X[:3]).result_.t == 2
    with pytest.warns(ConvergenceWarning):
        assert SubsetSelector(40, 20, time_limit=2).fit(RANDOM.normal(size=(150, 120))).support_.sum() == 40
    for selector, name in [(SubsetSelector(10), "n_features_to_select"), (SubsetSelector(2, 3), "n_components")]:
        with pytest.raises(ValueError, match=name):
            selector.fit(X)
