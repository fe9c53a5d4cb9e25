"""Each shuffle and random helper, against exact enumeration and exact counts.

The seeds are fixed, so a test gives the same figure every time. A true helper fails one in 100,000.
"""

import collections
import functools
import itertools
import json
import random
from fractions import Fraction

import numpy
import pytest
from scipy import stats

from conftest import cases

pytestmark = pytest.mark.generated

LEAST_P = 1e-5


def lua(value):
    if isinstance(value, (list, tuple)):
        return "{ " + ", ".join(map(lua, value)) + " }"
    return json.dumps(value)


def draws(lab, expressions, count, before=""):
    """Each expression's values, flattened to tuples of numbers."""
    run = lab.simulate(f"""{before}
        local function flat(x, out)
          if type(x) ~= "table" then out[#out + 1] = x return out end
          for _, item in ipairs(x) do flat(item, out) end
          return out
        end
        for _, f in ipairs {{ {", ".join(f"function() return {e} end" for e in expressions)} }} do
          local lines = {{}}
          for i = 1, {count} do lines[i] = table.concat(flat(f(), {{}}), ",") end
          print("[[" .. table.concat(lines, "],[") .. "]]")
        end
        addTrial {{ cross {{ start = {{ t = 0 }}, stop = {{ t = 0.1 }} }} }}""")
    lines = [line for line in run.stderr.splitlines() if line.startswith("[[")]
    assert len(lines) == len(expressions)
    return [list(map(tuple, json.loads(line))) for line in lines]


def assert_follows(sample, outcomes, about):
    """`outcomes` lists every equally likely way, so one that comes twice is twice as likely."""
    ways, seen = collections.Counter(outcomes), collections.Counter(sample)
    assert set(seen) <= set(ways), about
    scale = sum(seen.values()) / sum(ways.values())
    if len(ways) > 1:
        assert stats.chisquare([seen[outcome] for outcome in ways],
                               [scale * count for count in ways.values()]).pvalue > LEAST_P, about


def flat(rows):
    return tuple(itertools.chain.from_iterable(rows))


def is_spread(values, factor):
    """Each value comes at each level within one of its share."""
    pairs = collections.Counter(zip(values, factor))
    return all(abs(pairs[value, level] - values.count(value) * factor.count(level) / len(values))
               < 1 for value in values for level in factor)


def test_each_helper_gives_every_outcome_as_often_as_enumeration_says(lab):
    orders, product = itertools.permutations, itertools.product
    factor = [1, 1, 1, 2, 2, 2]
    helpers = {
        "randomOrder { 1, 2, 3, 4 }": orders(range(1, 5)),
        "randomOrder { 1, 1, 2, 3 }": orders([1, 1, 2, 3]),
        "randomOrder({ { 1, 2, 3 }, { 4, 5, 6 } }, 2)":
            [(*top, *(n + 3 for n in top)) for top in orders([1, 2, 3])],
        "(randomPermutation(4))": orders(range(1, 5)),
        "randomRoll({ 1, 2, 3 }, 3)": product([1, 2, 3], repeat=3),
        "randomRoll { 1, 1, 2 }": [(1,), (1,), (2,)],
        "randomChoose({ 1, 2, 3, 4, 5 }, 2)": orders(range(1, 6), 2),
        "randomChoose({ 1, 2, 3 }, 4)": orders([1, 2, 3] * 2, 4),
        "randomNum(-1.5, 2.5, 2, '-i')": product(range(-1, 3), repeat=2),
        "randomNum({ 0, 5 }, { 1, 7 }, '-i')": product([0, 1], [5, 6, 7]),
        "{ math.random(3), math.random(-2, 2) }": product([1, 2, 3], range(-2, 3)),
        f"randomBalance({{ 1, 2, 3 }}, {lua(factor)})":
            [order for order in orders([1, 2, 3] * 2) if is_spread(order, factor)],
        f"randomBalance({{ 1, 2 }}, {lua(factor)})":
            [order for order in orders([1, 2] * 3) if is_spread(order, factor)],
        "randomBalance({ 1, 2 }, { 1, 1, 1, 1, 2, 2, 2, 2 }, { 1, 1, 2, 2, 1, 1, 2, 2 })":
            [order for order in set(orders([1, 2] * 4))
             if is_spread(order, [1] * 4 + [2] * 4) and is_spread(order, [1, 1, 2, 2] * 2)],
        "randomBalancePerms { { 1, 1, 1 }, { 2, 2, 2 }, { 3, 3, 3 } }":
            [flat(rows) for rows in product(orders([1, 2, 3]), repeat=3)
             if all(len(set(column)) == 3 for column in zip(*rows))],
    }
    for (call, outcomes), sample in zip(helpers.items(), draws(lab, helpers, 4000)):
        assert_follows(sample, list(outcomes), call)


def test_numbers_follow_their_distributions(lab):
    laws = {"randomNum(2, 5)": stats.uniform(2, 3), "math.random()": stats.uniform(),
            "randomNum_normal(10, 2)": stats.norm(10, 2)}
    *samples, whole = draws(lab, [*laws, "randomNum_normal(0, 1, '-i')"], 20000)
    for (call, law), sample in zip(laws.items(), samples):
        numbers = numpy.ravel(sample)
        assert stats.kstest(numbers, law.cdf).pvalue > LEAST_P, call
        assert stats.pearsonr(numbers[1:], numbers[:-1])[1] > LEAST_P, call
    shares = numpy.diff(stats.norm.cdf([-numpy.inf, -1.5, -0.5, 0.5, 1.5, numpy.inf]))
    counts = numpy.bincount(numpy.clip(numpy.ravel(whole), -2, 2) + 2)
    assert stats.chisquare(counts, shares * len(whole)).pvalue > LEAST_P


def keeps_limit(order, most):
    return all(len(list(run)) <= most for feature in zip(*order)
               for _, run in itertools.groupby(feature))


def limited(items, most):
    features = lua(list(range(1, len(items[0]) + 1)))
    return f"randomOrderLimited({lua(items)}, {most}, {features})"


def test_short_limited_shuffles_give_every_allowed_order_equally(lab):
    chance, possible = random.Random(1), {}
    for _ in range(cases(40)):
        width, most = chance.choice([1, 1, 2, 3]), chance.choice([1, 2, 2, 3])
        items = [tuple(chance.randint(1, 3) for _ in range(width))
                 for _ in range(chance.randint(2, 6))]
        allowed = [flat(order) for order in set(itertools.permutations(items))
                   if keeps_limit(order, most)]
        if allowed:
            possible[limited(items, most)] = allowed
        else:
            assert "that is impossible" in lab.check(limited(items, most), status=2).stderr
    for calls in numpy.array_split(list(possible), cases(1)):
        for call, sample in zip(calls, draws(lab, calls, 2000)):
            assert_follows(sample, possible[call], call)


def exact_shares(counts, most):
    """How often the first kind is at each place, among all the allowed orders of these counts."""
    @functools.cache
    def ways(left, barred):
        """Of ordering what is left, in whole runs, so that the first is not of the barred kind."""
        return sum(ways(left[:k] + (left[k] - run,) + left[k + 1:], k)
                   for k in range(len(left)) if k != barred
                   for run in range(1, min(most, left[k]) + 1)) if any(left) else 1

    hits = [0] * sum(counts)
    for before in itertools.product(*(range(count + 1) for count in counts)):
        for run in range(1, min(most, counts[0] - before[0]) + 1):
            after = [count - used for count, used in zip(counts, before)]
            after[0] -= run
            for place in range(sum(before), sum(before) + run):
                hits[place] += ways(before, 0) * ways(tuple(after), 0)
    return numpy.array([float(Fraction(hit, ways(counts, None))) for hit in hits])


def assert_near_shares(is_hit, shares):
    """At each place, and in each tenth of the list, where a slow drift would show."""
    count = len(is_hit)
    for hits, share in zip(is_hit.sum(axis=0), shares):
        assert min(stats.binom.cdf(hits, count, share),
                   stats.binom.sf(hits - 1, count, share)) > LEAST_P / len(shares)
    for part in numpy.array_split(numpy.arange(len(shares)), 10):
        sums = is_hit[:, part].sum(axis=1)
        assert abs(sums.mean() - shares[part].sum()) <= 4.9 * sums.std() / count ** 0.5 + 1e-9


@pytest.mark.parametrize("counts, most", [((40, 160), 5), ((20, 20, 20), 1), ((30, 15, 15), 1),
                                          ((25, 12, 12, 6), 2)])
@pytest.mark.parametrize("is_walked", [False, True])
def test_long_limited_shuffles_put_each_kind_where_exact_counts_say(lab, counts, most, is_walked):
    """A second feature that no two items share limits nothing, but makes too many kinds to count.
    """
    items = [(kind, n * is_walked + 1000 * kind) for kind, count in enumerate(counts)
             for n in range(count)]
    sample, = draws(lab, ["randomOrderLimited(items, %d, { 1, 2 })" % most], 300,
                    f"local items = {lua(items)}")
    kinds = numpy.array(sample)[:, ::2]
    assert all(sorted(zip(order[::2], order[1::2])) == sorted(items) for order in sample)
    assert all(keeps_limit([(kind,) for kind in order], most) for order in kinds)
    assert_near_shares(kinds == 0, exact_shares(counts, most))
    assert sum("".join(map(str, order)).endswith("011111" * 10) for order in kinds) <= 1


def test_two_features_are_both_kept_apart_and_nothing_has_a_favourite_place(lab):
    items = list(itertools.product(range(4), range(4))) * 3
    sample, = draws(lab, [limited(items, 1)], 300)
    orders = numpy.array(sample).reshape(len(sample), -1, 2)
    assert all(keeps_limit(order, 1) and sorted(map(tuple, order)) == sorted(items)
               for order in orders)
    for feature, level in itertools.product(range(2), range(4)):
        assert_near_shares(orders[:, :, feature] == level, numpy.full(48, 1 / 4))


@pytest.mark.parametrize("call, share", [
    ("randomOrder(list)", 0.2), ("randomChoose(list, 60)", 0.2), ("randomRoll(list, 60)", 0.2),
    ("randomBalance({ 0, 1, 1, 1, 1 }, rep({ 1, 2, 3, 4 }, 25))", 0.2)])
def test_long_shuffles_favour_no_place(lab, call, share):
    sample, = draws(lab, [call], 1000,
                    "local list = {} for i = 1, 100 do list[i] = i <= 20 and 0 or 1 end")
    assert_near_shares(numpy.array(sample) == 0, numpy.full(len(sample[0]), share))


def test_trials_and_blocks_are_shuffled_evenly(lab):
    run = lab.simulate("""experiment { shuffleTrialOrder = true, shuffleBlockOrder = true }
        for block = 1, 300 do for n = 1, 3 do
          addTrial { block = block, info = { b = block, n = n }, preTrialInterval = 0,
                     cross { start = { t = 0 }, stop = { duration = frames(1) } } } end end""")
    rows = numpy.array([(int(row["b"]), int(row["n"])) for row in run.results]).reshape(-1, 3, 2)
    assert (rows[:, :, 0] == rows[:, :1, 0]).all()
    assert_follows(map(tuple, rows[:, :, 1]), itertools.permutations([1, 2, 3]), "trials")
    ranks = [tuple(numpy.argsort(three)) for three in rows[:, 0, 0].reshape(-1, 3)]
    assert_follows(ranks, list(itertools.permutations(range(3))), "blocks")
    assert stats.spearmanr(rows[:, 0, 0], range(300)).pvalue > LEAST_P


def test_a_repeat_goes_to_each_later_place_of_its_block_equally(lab):
    run = lab.simulate("""for block = 1, 200 do for n = 1, 4 do
          addTrial { block = block, info = { n = n }, preTrialInterval = 0.05,
            cross { start = { t = 0 }, stop = { duration = frames(1) } },
            afterTrial = n == 1 and function(result, run)
              if result.attempt == 1 then run.repeatLater() end end or nil } end end""")
    blocks = numpy.array([int(row["n"]) for row in run.results]).reshape(-1, 5)
    assert_follows(map(tuple, blocks), [(1, 2, 1, 3, 4), (1, 2, 3, 1, 4), (1, 2, 3, 4, 1)], "")
