"""Uses each part of the package that is loaded late. .ci/packaging freezes this and runs it."""

import sys
from fractions import Fraction

import numpy as np

import fastgcd

assert sys.frozen
a = np.arange(10**6)
assert fastgcd.gcd(12, 18) == 6
assert np.array_equal(fastgcd.gcd(a, 360), np.gcd(a, 360))
assert fastgcd.lcm(np.ma.array([4, 6], mask=[False, True]), 10).tolist() == [20, None]
assert fastgcd.gcd(Fraction(1, 2), Fraction(3, 4)) == Fraction(1, 4)
assert fastgcd.numpy.lcm([4, 6], 10).tolist() == [20, 30]
assert fastgcd.Tables.default().factorize(360) == {2: 3, 3: 2, 5: 1}
print("The frozen program works.")
