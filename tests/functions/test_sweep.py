"""Every public function, with one edge value at a time among plain neighbours.

Edge values that share an array hide each other: one switches off the short cut that the next would
have slipped through. Each call must give the oracle's values in the documented dtype, or raise just
where that is due. The layouts stand on both sides of the switch between the C entry and the engine.

Every dtype meets every edge value at every length, and beside every other dtype. The rest is drawn
from a fixed seed, since all combinations would take too long: the edge's place, the layout, the
kind of scalar, and the length where dtypes are mixed.
"""

import itertools
import math
import random
from functools import cache, partial
from typing import NamedTuple

import catalogue
import numpy as np
import pytest
from catalogue import ELEMENTWISE, ON_ARRAYS, ON_INTEGERS, ON_LINES, function_named
from support import DTYPES, fits
from ways import ArrayForPython, in_c, in_python

import fastgcd.numpy
from fastgcd import _native
from fastgcd._tables.lookups import LOOKUPS

OBJECT = np.dtype(object)
ISAS = _native.available_isas()
# One, short, past the longest vector group, and past a batch of inverses or segments.
LENGTHS = (1, 3, 131, 1100)
PAST_THE_ENTRY = 2**18 + 1
WITHOUT_AN_ENTRY_FOR_ARRAYS = {
    "solve_diophantine",
    "Tables.decompose",
}


pytestmark = pytest.mark.usefixtures("engine_only")


LAYOUTS = [
    lambda a: a,
    lambda a: np.repeat(a, 2, axis=-1)[..., ::-2][..., ::-1],
    lambda a: a.view(ArrayForPython),
    lambda a: a.T.copy().T,
    lambda a: a.astype(a.dtype.newbyteorder()),
]


@cache
def edge_values(dtype):
    if dtype == OBJECT:
        return [0, -1, 2**63 - 1, -(2**63), 2**63, 2**64 - 1, 2**64, -(2**70) - 2]
    info = np.iinfo(dtype)
    lane_switches = [2**22 + 2, 2**51 + 1] if dtype.itemsize == 8 else [2**22 + 2]
    values = [0, 1, -1, info.min, info.max, info.max // 2 + 1, *lane_switches]
    return sorted({each for each in values if fits(each, dtype)})


def holds(dtype, value):
    return dtype.kind in "Ob" or fits(value, dtype)


@cache
def promoted(*types):
    common = np.result_type(*types)
    return np.dtype("u8") if common.kind == "f" else common


def outcome(function, *arguments):
    """The result, or the class of the error."""
    try:
        return function(*arguments)
    except (OverflowError, ZeroDivisionError) as error:
        return type(error)
    except ValueError:
        return ValueError


def under_each_isa(call):
    before, outcomes = _native.isa(), []
    for name in ISAS:
        _native.use_isa(name)
        outcomes.append(outcome(call))
    _native.use_isa(before)
    return outcomes


def test_no_public_function_is_left_out():
    listed = {*ELEMENTWISE, *ON_LINES, *ON_ARRAYS, *ON_INTEGERS, *catalogue.TAKES_NO_OPERANDS}
    assert listed == catalogue.public_names()


@pytest.mark.parametrize("name", sorted(ELEMENTWISE.keys() - WITHOUT_AN_ENTRY_FOR_ARRAYS))
def test_elementwise_layouts_take_both_ways(name, tables):
    function = function_named(name, tables)
    operands = [np.array(each) for each in ELEMENTWISE[name].plain]
    function(*operands)  # the first call may have to build the cache's table
    for layout in LAYOUTS:
        way_of(layout(operands[0]))(function, *map(layout, operands))
    in_python(function, *([each[0]] * PAST_THE_ENTRY for each in operands))
    if len(operands) > 1:  # the entry leaves long lookups to the engine sooner
        in_c(function, *([each[0]] * (PAST_THE_ENTRY - 1) for each in operands))


@pytest.mark.parametrize("name", sorted(ON_LINES.keys() - WITHOUT_AN_ENTRY_FOR_ARRAYS))
def test_layouts_of_lines_take_both_ways(name, tables):
    case, function = ON_LINES[name], function_named(name, tables)
    matrix = np.array([case.plain] * 4)
    for layout in LAYOUTS:
        given = layout(matrix)
        is_swapped_target = name.endswith(".at") and not given.dtype.isnative
        (in_python if is_swapped_target else way_of(given))(case.call, function, given, 1)
    in_python(case.call, function, np.resize(matrix, (PAST_THE_ENTRY // 3 + 1, 3)), 1)


def way_of(array):
    return in_python if isinstance(array, ArrayForPython) else in_c


def some_place(draw, length):
    return draw.choice([0, length // 2, length - 1])


class ElementwiseCall(NamedTuple):
    operands: list
    types: tuple  # of the operands, but None for a Python int
    rows: list  # the few tuples of operands that occur; the last one has the edge value
    picks: np.ndarray  # which row stands at each position


def elementwise_call(draw, types, rows, length, scalar):
    """Lays the rows out as operands. The one whose index is `scalar` keeps only its last value."""
    picks = np.arange(length) % (len(rows) - 1)
    picks[some_place(draw, length)] = len(rows) - 1
    layout, columns = draw.choice(LAYOUTS), list(zip(*rows, strict=True))
    operands = [layout(np.array(x, t)[picks]) for x, t in zip(columns, types, strict=True)]
    if scalar is not None:
        value = columns[scalar][-1]
        columns[scalar] = [value] * len(rows)
        dtype = draw.choice([None, types[scalar]]) if types[scalar] != OBJECT else None
        operands[scalar] = value if dtype is None else dtype.type(value)
        types = (*types[:scalar], dtype, *types[scalar + 1 :])
    return ElementwiseCall(operands, types, list(zip(*columns, strict=True)), picks)


def edges_and_lengths(draw, dtype, is_mixed):
    for edge in edge_values(dtype):
        for length in [draw.choice(LENGTHS)] if is_mixed else LENGTHS:
            yield edge, length


def elementwise_calls(case):
    """Gives each edge value a call on arrays, and one where some operand is a scalar."""
    arity, draw = len(case.plain), random.Random(0)
    plain_rows = list(zip(*case.plain, strict=True))
    pairs = list(itertools.product(DTYPES, repeat=min(arity, 2)))
    for pair in [*pairs, (OBJECT, DTYPES[-1]), (DTYPES[0], OBJECT), (OBJECT, OBJECT)]:
        types = (*pair, pair[0])[:arity]
        for side in range(arity):
            for edge, length in edges_and_lengths(draw, types[side], len(set(pair)) > 1):
                edge_row = (*plain_rows[0][:side], edge, *plain_rows[0][side + 1 :])
                rows = [*plain_rows, edge_row]
                yield elementwise_call(draw, types, rows, length, None)
                if arity > 1:
                    yield elementwise_call(draw, types, rows, length, draw.randrange(arity))


def operand_dtypes(call):
    """A Python int takes the dtype of the other operands, or the first wider one that holds it."""
    others = promoted(*(each for each in call.types if each is not None))
    choices = (others, *map(np.dtype, ("i8", "u8", "O")))
    return [
        next(each for each in choices if holds(each, operand)) if dtype is None else dtype
        for dtype, operand in zip(call.types, call.operands, strict=True)
    ]


def check_elementwise(function, oracle, call, result_types, result_class=np.ndarray):
    answers = [outcome(oracle, *row) for row in call.rows]
    answers = [each if isinstance(each, (tuple, type)) else (each,) for each in answers]
    errors = set()
    for row in np.unique(call.picks):
        if isinstance(answers[row], type):
            errors.add(answers[row])
        elif not all(map(holds, result_types, answers[row])):
            errors.add(OverflowError)
    for found in under_each_isa(partial(function, *call.operands)):
        if errors:
            assert isinstance(found, type) and found in errors, call
            continue
        parts = found if isinstance(found, tuple) else [found]
        assert {type(part) for part in parts} == {result_class}, call
        assert [part.dtype for part in parts] == result_types, call
        for k, part in enumerate(parts):
            by_row = [
                x[k] if isinstance(x, tuple) and holds(part.dtype, x[k]) else 0 for x in answers
            ]
            assert np.array_equal(part, np.array(by_row, part.dtype)[call.picks]), call


@pytest.mark.parametrize("name", ELEMENTWISE)
def test_elementwise(name, tables):
    case, function = ELEMENTWISE[name], function_named(name, tables)
    oracle = cache(case.oracle)
    for call in elementwise_calls(case):
        types = operand_dtypes(call)
        check_elementwise(function, oracle, call, case.dtypes(promoted(*types), types))


@pytest.mark.parametrize("name", LOOKUPS)
def test_lookups_in_another_dtype(name, tables):
    """The dtype, and whether it comes as dtype= or as out=, are drawn for each call."""
    case, function, draw = ELEMENTWISE[name], getattr(tables, name), random.Random(0)
    for call in elementwise_calls(case):
        dtype = draw.choice([*DTYPES, OBJECT])
        options = [{"out": np.empty(call.picks.size, dtype)}, {"dtype": dtype}]
        chosen = options[0] if name == "is_prime" else draw.choice(options)
        check_elementwise(partial(function, **chosen), case.oracle, call, [dtype])


@pytest.mark.parametrize("name", ["gcd", "lcm"])
def test_elementwise_ufuncs(name):
    """NumPy says what the result's class and dtype are, and which calls have none."""
    case, ours, theirs = ELEMENTWISE[name], getattr(fastgcd.numpy, name), getattr(np, name)
    for call in elementwise_calls(case):
        try:
            model = theirs(*call.operands)
        except (TypeError, OverflowError) as error:
            with pytest.raises(type(error)):
                ours(*call.operands)
        else:
            check_elementwise(ours, case.oracle, call, [model.dtype], type(model))


@pytest.mark.parametrize("name", ELEMENTWISE)
def test_elementwise_on_integers_and_past_the_entry(name, tables):
    case, function = ELEMENTWISE[name], function_named(name, tables)
    plain = [each[0] for each in case.plain]
    for side, edge in itertools.product(range(len(plain)), edge_values(OBJECT)):
        row = [edge if i == side else each for i, each in enumerate(plain)]
        expected = outcome(case.oracle, *row)
        assert outcome(function, *row) == expected
        if not fits(edge, "i8"):
            continue
        assert outcome(function, *map(np.int64, row)) == expected
        answers = []
        for length in (1, PAST_THE_ENTRY - 1, PAST_THE_ENTRY):
            lists = [[each] * (length - 1) + [last] for each, last in zip(plain, row, strict=True)]
            found = outcome(function, *lists)
            parts = found if isinstance(found, tuple) else [found]
            answers.append([x if isinstance(x, type) else (x.dtype, x[-1]) for x in parts])
        assert answers[0] == answers[1] == answers[2]


class LinesCall(NamedTuple):
    dtype: np.dtype
    count: int  # of lines
    plain_line: tuple
    edge_line: tuple
    edge_row: int
    axis: int  # along which the lines run
    layout: object

    def matrix(self, plain_line, edge_line):
        rows = np.tile(np.array(plain_line, self.dtype), (self.count, 1))
        rows[self.edge_row] = np.array(edge_line, self.dtype)
        return rows if self.axis else rows.T

    def outcomes(self, case, function):
        given = self.layout(self.matrix(self.plain_line, self.edge_line))
        return under_each_isa(partial(case.call, function, given, self.axis))

    def is_answered(self, found, oracle):
        """Whether `found` has the oracle's lines, or is an overflow where those do not fit."""
        edge_line = oracle(self.edge_line)
        if edge_line is OverflowError or not all(holds(self.dtype, x) for x in set(edge_line)):
            return found is OverflowError
        if isinstance(found, type) or found.dtype.newbyteorder("=") != self.dtype:
            return False
        return np.array_equal(found, self.matrix(oracle(self.plain_line), edge_line))


def lines_calls(case):
    """Gives each edge value a matrix of each shape, whose lines are its rows, then its columns."""
    draw = random.Random(0)
    shapes = [(1, n) for n in LENGTHS] + [(n, 3) for n in LENGTHS[1:]] + [(40, 1), (20, 70)]
    edges = [(dtype, edge) for dtype in [*DTYPES, OBJECT] for edge in edge_values(dtype)]
    calls = list(itertools.product(edges, shapes))
    calls += [((np.dtype("i8"), edge), (PAST_THE_ENTRY // 3 + 1, 3)) for edge in (0, -(2**63))]
    for (dtype, edge), (count, length) in calls:
        plain = tuple(itertools.islice(itertools.cycle(case.plain), length))
        place, row = some_place(draw, length), some_place(draw, count)
        line = (*plain[:place], edge, *plain[place + 1 :])
        for axis, layout in enumerate(draw.sample(LAYOUTS, 2)):
            yield LinesCall(dtype, count, plain, line, row, axis, layout)


@pytest.mark.parametrize("name", ON_LINES)
def test_on_lines(name, tables):
    case, function = ON_LINES[name], function_named(name, tables)
    oracle = cache(lambda line: case.oracle(list(line)))
    for call in lines_calls(case):
        for found in call.outcomes(case, function):
            assert call.is_answered(found, oracle), call


@cache
def pair_by_pair(name, dtype, line):
    """Runs a method as NumPy does, on ints. Gives OverflowError if any step does not fit."""
    fold, method = name.split(".")
    results = {0}

    def noted(a, b):
        result = getattr(math, fold)(a, b)
        results.add(result)
        return result

    function = getattr(np.frompyfunc(noted, 2, 1), method)
    if name == "gcd.reduce" and dtype != OBJECT:  # only here does NumPy start from an identity
        function = partial(function, initial=0)
    answers = ON_LINES[name].call(function, np.array([line], object), 1)[0].tolist()
    return answers if holds(dtype, max(results)) else OverflowError


@pytest.mark.parametrize("name", [name for name in ON_LINES if name.startswith(("gcd.", "lcm."))])
def test_ufuncs_on_lines(name):
    fold, method = name.split(".")
    case, function = ON_LINES[name], getattr(getattr(fastgcd.numpy, fold), method)
    for call in lines_calls(case):
        stepwise = partial(pair_by_pair, name, call.dtype)
        for found in call.outcomes(case, function):
            if stepwise(call.edge_line) is OverflowError and found is not OverflowError:
                # A later term has undone the overflow.
                assert call.is_answered(found, case.oracle), call
            else:
                assert call.is_answered(found, stepwise), call


@pytest.mark.parametrize("name", ON_ARRAYS)
def test_on_arrays(name, tables):
    (call, oracle), function, draw = ON_ARRAYS[name], function_named(name, tables), random.Random(0)
    for dtype, length in itertools.product([*DTYPES, OBJECT], LENGTHS):
        for edge in edge_values(dtype):
            values = [12, 35, 97, 9] * (length // 4) + [6] * (length % 4)
            values[some_place(draw, length)] = edge
            given = draw.choice(LAYOUTS)(np.array(values, dtype))
            found = under_each_isa(partial(call, function, given))
            assert found == [outcome(oracle, values)] * len(ISAS), (dtype, edge, length)


@pytest.mark.parametrize("name", ON_INTEGERS)
def test_on_integers(name, tables):
    (call, oracle), function = ON_INTEGERS[name], function_named(name, tables)
    for dtype in [*DTYPES, OBJECT]:
        for edge in edge_values(dtype):
            assert outcome(call, function, dtype.type(edge)) == outcome(oracle, edge), edge
