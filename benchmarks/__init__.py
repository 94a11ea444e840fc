"""Measures fastgcd beside its peers. Run through scripts/benchmark."""
