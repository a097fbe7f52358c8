"""Who meets whom. The fast clock, the starting state and the reproduction number all use this one operator."""

from koplik.cohorts.demography.population import Floats
from koplik.cohorts.kernel.functions import compiled, inlined
from koplik.cohorts.kernel.lanes import LaneArray, like, over_groups
from koplik.cohorts.kernel.layout import FORCE, GROUP_SHARE, MET, MIXING, PREVALENCE, Grid, Travel
from koplik.cohorts.kernel.views import bundles, wide_bundles


@inlined
def _multiply(matrix: Floats, vector: LaneArray, out: LaneArray) -> None:
    """out = vector × matrix, in two sums so that the additions do not wait for each other."""
    columns, into, last = wide_bundles(matrix), wide_bundles(out), len(matrix) - 1
    for bundle in range(len(into)):
        even = odd = like(into[0], 0.0)
        for pair in range(len(matrix) // 2):
            even += vector[2 * pair] * columns[2 * pair, bundle]
            odd += vector[2 * pair + 1] * columns[2 * pair + 1, bundle]
        if last % 2 == 0:
            even += vector[last] * columns[last, bundle]
        into[bundle] = even + odd


@compiled
def _travel(travel: Travel, patches: LaneArray) -> None:
    """From PREVALENCE to MET. A traveller meets the same access group, so regions that are alike behave as one."""
    bands = wide_bundles(patches)
    for bundle in range(bands.shape[2]):
        pool = like(bands[0, MET, 0], 0.0)
        for region in range(len(bands)):
            pool += travel.pooled[region, 1] * bands[region, PREVALENCE, bundle]
        for region in range(len(bands)):
            met = travel.staying[region] * bands[region, PREVALENCE, bundle] + travel.pooled[region, 0] * pool
            for link in range(travel.links[region], travel.links[region + 1]):
                met += travel.visits[link] * bands[travel.to[link], PREVALENCE, bundle]
            bands[region, MET, bundle] = met


@inlined
def meet(grid: Grid, matrix: Floats, bands: LaneArray, parameters: LaneArray, alone: int) -> None:
    """From PREVALENCE to FORCE, in [region, band row, band]: mix the groups, then the regions, then the ages.

    `alone` is a region to take by itself, or -1 for them all.
    """
    first, end = (0, len(bands)) if alone < 0 else (alone, alone + 1)
    if grid.groups > 1:
        within, at_large = 1.0 - parameters[MIXING], parameters[MIXING] * parameters[GROUP_SHARE]
        for region in range(first, end):
            prevalence = bundles(bands[region, PREVALENCE])
            for bundle in range(len(prevalence)):
                prevalence[bundle] = within * prevalence[bundle] + over_groups(at_large * prevalence[bundle])
    if end - first > 1:
        _travel(grid.travel, bands)
    for region in range(first, end):
        _multiply(matrix, bands[region, MET if end - first > 1 else PREVALENCE], bands[region, FORCE])
