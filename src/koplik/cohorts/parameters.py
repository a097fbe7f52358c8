"""The kernel's parameters, from the engine's inputs."""

import numpy as np

from koplik.cohorts.access import shares_of
from koplik.cohorts.blocks import Blocks, stack
from koplik.cohorts.demography.population import Floats
from koplik.cohorts.inputs import DiseaseInputs, Drawn, Programme
from koplik.cohorts.kernel import layout

_NAMES = [name.partition(".") for name in layout.PARAMETERS]


def parameters(disease: DiseaseInputs, programme: Programme, ticks: int, blocks: Blocks) -> Floats:
    """[parameter, draw, group], in the kernel's order."""
    latent = np.asarray(disease.latent, dtype=float)
    maternal_ticks = np.asarray(disease.maternal, dtype=float) * ticks
    kept = np.exp(-1 / np.maximum(maternal_ticks, 1e-3))
    derived: dict[int, Drawn] = {
        layout.TRANSMISSION: disease.r0 / disease.infectious,
        layout.ONSET: 1 / np.where(latent > 0, latent, np.inf),
        layout.RECOVERY: 1 / disease.infectious,
        layout.DIRECT: np.where(latent > 0, 0.0, 1.0),
        layout.MATERNAL_KEPT: kept,
        layout.NEWBORN_KEPT: maternal_ticks * (1 - kept),
        layout.MATERNAL_TICKS: 1 + maternal_ticks * (11 if blocks.dtype == np.float32 else 18),
        # The cohorts count people as immune from the day of infection, so the illness joins the time to wane.
        layout.WANING_INFECTION: disease.waning / (1 + disease.waning * (latent + disease.infectious)),
        layout.UNREACHABLE_COUNT: float("unreachable" not in programme.vaccine.stated),
        layout.THRESHOLD: programme.response.threshold if programme.response else 0.0,
        layout.GROUP_SHARE: 1.0,
        layout.WEIGHT: 1.0,
    }
    tables = {"disease": disease, "vaccine": programme.vaccine}
    values = [getattr(tables[table], key) if key else derived[slot] for slot, (table, _, key) in enumerate(_NAMES)]
    by_group = stack(values, blocks.draws)[..., None].repeat(blocks.groups, axis=2)
    by_group[layout.GROUP_SHARE] = by_group[layout.WEIGHT] = shares_of(blocks.groups)
    return by_group
