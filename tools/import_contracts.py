"""An import-linter contract that holds for every kind of job, and so needs no list of them."""

import re

from importlinter import Contract, ContractCheck, output

_INSIDE_A_KIND = re.compile(r"(tisem\.(?:schemas\.)?kinds\.(?!common\b)\w+)\..+")


class KindsKeepApart(Contract):
    """A module inside a kind's package is imported only from within that package."""

    def check(self, graph, verbose):
        trespasses = [
            f"{importer} -> {module}"
            for module in sorted(graph.modules)
            if (inside := _INSIDE_A_KIND.fullmatch(module))
            for importer in graph.find_modules_that_directly_import(module)
            if not f"{importer}.".startswith(f"{inside[1]}.")
        ]
        return ContractCheck(kept=not trespasses, metadata={"trespasses": trespasses})

    def render_broken_contract(self, check):
        for trespass in check.metadata["trespasses"]:
            output.print_error(trespass)
