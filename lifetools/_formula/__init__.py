"""From a formula and a table to the columns of a model.

A formula goes one way: `parsing` finds its variables, `terms` its terms, `evaluation` the values of their factors,
and `coding` the columns. `building` calls them in that order, and a `Design` keeps what they learnt.
"""
