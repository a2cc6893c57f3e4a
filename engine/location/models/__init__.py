"""One location model in each module, with the same three names.

`build(program)` writes it in PuLP. `score(sites, counts)` gives the objective of B placements (B × kinds × stations)
by plain arithmetic, and NaN for those that break a constraint. `MEASURE` is "share", which is maximised, or "minutes"
or "stations", which are minimised. A model whose program can be infeasible has `explain(sites)`, and any may have
`remark(sites)`.

In the formulations, x_j is the number of units at station j, w_i is atom i's share of the weight, and N_i is the set
of stations that reach atom i within the standard.
"""
