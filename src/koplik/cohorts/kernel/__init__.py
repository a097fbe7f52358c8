"""The compiled kernel. `docs/model.md` has its equations.

Every number that can differ between draws or access groups is a `Lanes`. The bands' S, E and I move on the fast clock
(`contacts`, `transmission`); the cohorts take over their losses, age and get doses on the slow clock (`infections`,
`ageing`, `waning`, `routine`, `campaigns`); `driver` winds both. `lanes`, `views`, `records` and `functions`
teach Numba, and hold no model. Nothing here allocates memory.
"""
