"""What is counted on 1 July, when every cohort lies within one year of age, and on the first of each month."""

from koplik.cohorts.demography.population import AGES
from koplik.cohorts.kernel.functions import compiled
from koplik.cohorts.kernel.lanes import LaneArray, like, maximum, total_of
from koplik.cohorts.kernel.layout import (
    ADULT,
    BY_CAMPAIGN,
    BY_MCV1,
    IMPORTATION,
    MATERNAL_DOSED,
    MATERNAL_ZERO,
    ONE_DOSE,
    RECOVERY,
    STOCK_CAMPAIGN,
    STOCK_MATERNAL,
    STOCK_MCV1,
    STOCK_SUSCEPTIBLE,
    STOCK_VACCINE,
    STOCK_ZERO_DOSE,
    STOCKS,
    SUSCEPTIBLE,
    SUSCEPTIBLE_CHILDREN,
    TWO_DOSES,
    VACCINATED,
    WEIGHT,
    WHOLE,
    ZERO_DOSE_CHILDREN,
    E,
    Grid,
    I,
    Outputs,
    S,
    State,
)
from koplik.cohorts.kernel.records import part
from koplik.cohorts.kernel.reproduction import reproduction_number
from koplik.cohorts.kernel.rows import first_adult_row


@compiled
def _add_stocks(grid: Grid, state: State, stocks: LaneArray) -> None:
    whole, adults = state.cohorts[WHOLE], first_adult_row(grid)
    for age in range(AGES):
        first = grid.ticks * (age + 1) if age < ADULT else adults + age - ADULT
        maternal = vaccine = zero_dose = mcv1 = campaign = like(whole[0, 0], 0.0)
        for row in range(first, first + (grid.ticks if age < ADULT else 1)):
            size = state.size[row]
            maternal += (whole[MATERNAL_ZERO, row] + whole[MATERNAL_DOSED, row]) * size
            vaccine += (whole[ONE_DOSE, row] + whole[TWO_DOSES, row]) * size
            zero_dose += maximum(1.0 - whole[VACCINATED, row], 0.0) * size
            mcv1 += whole[BY_MCV1, row] * size
            campaign += whole[BY_CAMPAIGN, row] * size
        stocks[STOCK_MATERNAL, age] += maternal
        stocks[STOCK_SUSCEPTIBLE, age] += state.by_age[age]
        stocks[STOCK_VACCINE, age] += vaccine
        stocks[STOCK_ZERO_DOSE, age] += zero_dose
        stocks[STOCK_MCV1, age] += mcv1
        stocks[STOCK_CAMPAIGN, age] += campaign


@compiled
def take_census(grid: Grid, nation: State, parameters: LaneArray, year: int, out: Outputs, index: int) -> None:
    if len(out.r_effective):
        out.r_effective[index] = reproduction_number(grid, nation, parameters, year, -1)
    for region in range(len(nation.bands)):
        state, totals = part(nation, region), out.totals[index, region]
        for band in range(len(state.band_people)):
            totals[SUSCEPTIBLE] += state.bands[S, band]
        for age in range(5):
            totals[SUSCEPTIBLE_CHILDREN] += state.by_age[age]
        for row in range(2 * grid.ticks, 6 * grid.ticks):  # aged 1 to 4
            totals[ZERO_DOSE_CHILDREN] += (1.0 - state.cohorts[WHOLE, VACCINATED, row]) * state.size[row]
        if len(out.regional_r):
            out.regional_r[index, region] = reproduction_number(grid, nation, parameters, year, region)
        if len(out.stocks) or len(out.summed_stocks):
            _add_stocks(grid, state, out.stocks[index] if len(out.stocks) else out.year_stocks)
        for band in range(out.infected.shape[1] if len(out.infected) else 0):
            visitors = parameters[IMPORTATION] * state.band_people[band] / parameters[RECOVERY]
            out.infected[index, band] += state.bands[E, band] + maximum(state.bands[I, band] - visitors, 0.0)
    for stock in range(STOCKS if len(out.summed_stocks) else 0):
        for age in range(AGES):
            out.summed_stocks[index, stock, age] = total_of(out.year_stocks[stock, age] * parameters[WEIGHT])
            out.year_stocks[stock, age] = 0.0


@compiled
def count_month(
    grid: Grid, nation: State, parameters: LaneArray, year: int, out: Outputs, index: int, month: int
) -> None:
    if len(out.monthly_r):
        out.monthly_r[index, month] = reproduction_number(grid, nation, parameters, year, -1)
    if len(out.monthly_susceptible):
        for region in range(len(nation.bands)):
            for band in range(grid.contacts.shape[1]):
                share = nation.bands[region, S, band] / nation.band_people[region, band]
                out.monthly_susceptible[index, month, region, band] = share
