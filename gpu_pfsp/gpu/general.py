"""The program of the general backend."""

import numpy as np

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.program import Program, whole_source
from gpu_pfsp.spaces.general.backend import GeneralModel


def general_program(model: GeneralModel) -> Program:
    shop, rule, source = model.shop, model.data.problem.rule, whole_source("general.cu")
    if rule is not None:
        if rule.cuda is None:
            raise ResourceError("the rule has no CUDA twin, so no GPU can run it")
        source = f"namespace rule {{\n{rule.cuda}\n}}\n{source}"
    macros = {
        "MACHINES": shop.machines,
        "SUMMED": shop.summed,
        "NO_WAIT": shop.no_wait,
        "BLOCKING": shop.blocking,
        "OPENS": bool(model.data.opens.any()),
        "LIMITED": shop.limited,
        "SETUPS": bool(len(shop.setups)),
        "RULE_LAST_END": 0 if rule is None else shop.last_end,
        "RELAXATIONS": len(model.relaxations),
    }
    tables = (shop.cells.T, shop.facts.T, shop.setups.T, model.relaxations)
    return Program.of(source, model.layout, macros, np.concatenate(tables, axis=None))
