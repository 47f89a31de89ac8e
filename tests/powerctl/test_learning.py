import io
import os
import subprocess
import sys

import numpy as np
import pytest

import powerctl
from powerctl import Problem, learning

NOISE = 0.1
GAINS = np.random.default_rng(0).exponential(size=(4000, 3, 3))
NEW = np.random.default_rng(1).exponential(size=(200, 3, 3))
WITHOUT_EXTRA = "import sys; sys.modules.update(jax=None, optax=None, gymnasium=None); import powerctl; "


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)


def sum_rate(gains, power):
    signal = power * gains.diagonal()
    return np.log2(1 + signal / (NOISE + power @ gains - signal)).sum()


@pytest.fixture(scope="module")
def model():
    return learning.train(GAINS, noise=NOISE, members=2, steps=400)


def test_tiny_ensemble_comes_near_the_best_choice_of_on_and_off(model):
    choices = np.array(list(np.ndindex(2, 2, 2)))
    best = np.mean([max(sum_rate(gains, power) for power in choices) for gains in NEW])
    assert np.mean([sum_rate(gains, np.ones(3)) for gains in NEW]) < 0.7 * best
    assert np.mean([sum_rate(gains, model(Problem(gains, NOISE))) for gains in NEW]) > 0.97 * best


def test_rows_are_transmitters():
    """The weak link 0 harms link 1, and must be silent. With the matrix transposed it would harm nobody."""
    gains = np.array([[0.1, 10], [0, 100]]) * np.random.default_rng(0).uniform(0.9, 1.1, (100, 2, 2))
    trained = learning.train(gains, noise=1, members=1, steps=400)
    assert trained(Problem(gains[0], 1)).tolist() == [0, 1]


def test_ensemble_is_never_below_its_first_member_which_the_seed_decides(model):
    first, again, other = (learning.train(GAINS, noise=NOISE, members=1, steps=400, seed=seed) for seed in (0, 0, 1))
    rates = [[sum_rate(g, each(Problem(g, NOISE))) for g in NEW] for each in (model, first, again, other)]
    assert rates[1] == rates[2] != rates[3]
    gain = np.subtract(rates[0], rates[1])
    assert gain.min() > -1e-6
    assert gain.max() > 0.01


def test_units_change_nothing_and_limits_hold(model):
    for gains in NEW[:20]:
        scaled = model(Problem(gains * 1e-12, NOISE * 2e-10, max_power=200))
        assert scaled == pytest.approx(200 * model(Problem(gains, NOISE)), abs=0.01)
        power = model(Problem(gains, NOISE, max_power=[1, 2, 0.5], min_power=0.1))
        assert (power >= 0.1).all() and (power <= [1, 2, 0.5]).all()


def test_saved_model_gives_the_same_powers_without_the_extra(model, tmp_path):
    model.save(tmp_path / "new" / "model")
    assert os.listdir(tmp_path / "new") == ["model"]
    loading = f"model = powerctl.learning.load({str(tmp_path / 'new' / 'model')!r}); "
    done = python(
        WITHOUT_EXTRA + loading + f"print([model(powerctl.Problem(g, 0.1)).tolist() for g in {NEW.tolist()}])"
    )
    assert done.stdout.strip() == str([model(Problem(gains, NOISE)).tolist() for gains in NEW]), done.stderr


def test_training_without_the_extra_says_how_to_get_it():
    assert "pip install '.[learn]'" in python(WITHOUT_EXTRA + "powerctl.learning.train([[[1]], [[2]]])").stderr


def changed(data, **arrays):
    file = io.BytesIO()
    np.savez(file, **dict(np.load(io.BytesIO(data))) | arrays)
    return file.getvalue()


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: b"1,2\n3,4\n",
        lambda data: data[: len(data) // 2],
        lambda data: data[:1000] + bytes(8) + data[1008:],
        lambda data: changed(data, weights_1=np.ones((2, 5, 5), np.float32)),
        lambda data: changed(data, biases_2=np.full((2, 1, 3), np.nan, np.float32)),
        lambda data: changed(data, pickled=np.array([{}])),
    ],
)
def test_damaged_file_is_named(model, tmp_path, damage):
    model.save(path := tmp_path / "model.npz")
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(ValueError, match=r"model\.npz is damaged"):
        learning.load(path)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model: model(Problem(np.eye(4))), "trained for 3 links, and the problem has 4"),
        (lambda model: model(Problem(np.eye(3), min_rate=1)), "cannot keep rate floors"),
        (lambda model: model(np.eye(3)), r"give a powerctl\.Problem"),
        (lambda _: learning.train(np.eye(3)), r"shape \(3, 3\); give a stack"),
        (lambda _: learning.train(-GAINS), r"gains\[0, 0, 0\] is -.*not in dB"),
        (lambda _: learning.train(GAINS, noise=[1, 2]), "one for each of the 3 links"),
        (lambda _: powerctl.learning.train(GAINS, members=0), "members is 0"),
    ],
)
def test_bad_input_gets_its_message(model, call, message):
    with pytest.raises(ValueError, match=message):
        call(model)
