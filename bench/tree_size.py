"""Estimates of proofs that are too long to run: VRF instances with the cutoff at the best known.

The nodes are the mean of many samples (Knuth 1975, Chen 1992). Such a mean is more often
too low than too high. The rate is measured on one thread, over subtrees drawn from all of the tree.
"""

import itertools
import statistics
import time

import numpy as np

import gpu_pfsp
from bench.common import numbers, parser_for, print_table, write_json
from gpu_pfsp.known.vrf import KNOWN_VRF
from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.search.tree.estimate import levels_below, nodes_below
from gpu_pfsp.search.tree.walker import Walker
from gpu_pfsp.spaces.plain.space import PlainSpace

_SAMPLE, _RATE_DEPTH, _RATE_NODES = 4096, 5, 2_000_000


def backends(times: np.ndarray) -> dict[str, HostBackend]:
    """One for the tree of `--bound machine`, and one with Johnson's bound in the nodes."""
    space = PlainSpace(times, bound="auto")
    table, tabled = space.subset_tables()[-1], space.backend()
    table.compile()
    for chunk in itertools.chain.from_iterable(table.chunks(space.max_cost + 1)):
        chunk()
    table.connect(tabled)
    return {"machine": space.backend(), "Johnson": tabled}


def node_rate(backend: HostBackend, limit: int, rng: np.random.Generator) -> float:
    strata = {0: (backend.root(), 1.0)}
    for _ in levels_below(backend, strata, limit, rng):
        if min(strata, default=0) >= _RATE_DEPTH:
            break
    walker = Walker(backend, 64 << 20)
    walker.advance(limit, lambda _: limit, 0)
    walker.push(rng.permutation(strata[min(strata)][0]))
    began = time.perf_counter()
    nodes = walker.advance(limit, lambda _: limit, 2**62, _RATE_NODES)[0]
    return nodes / (time.perf_counter() - began)


def main(arguments: list[str] | None = None) -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--machines", type=int, default=20, help="of the class with 30 jobs")
    parser.add_argument("--instances", type=numbers, default="2,5,7,8,10")
    parser.add_argument("--samples", type=int, default=40)
    args, rows, rng = parser.parse_args(arguments), [], np.random.default_rng(0)
    for number in args.instances:
        instance = gpu_pfsp.vrf(30, args.machines, number)
        limit = KNOWN_VRF[30, args.machines][number - 1]
        for name, backend in backends(instance.ticks.times).items():
            sizes = [
                nodes_below(backend, {0: (backend.root(), 1.0)}, limit, rng, _SAMPLE)
                for _ in range(args.samples)
            ]
            error = statistics.stdev(sizes) / args.samples**0.5
            rate = statistics.harmonic_mean([node_rate(backend, limit, rng) for _ in range(3)])
            nodes = statistics.fmean(sizes)
            rows.append(
                {
                    "instance": instance.name,
                    "bound": name,
                    "nodes": nodes,
                    "error": error,
                    "rate": rate,
                }
            )
    print_table(
        ["Instance", "Bound", "Nodes", "Standard error", "M nodes/s", "Days on one thread"],
        (
            [
                *(row["instance"], row["bound"], f"{row['nodes']:.1e}"),
                *(f"{row['error'] / row['nodes']:.0%}", f"{row['rate'] / 1e6:.1f}"),
                f"{row['nodes'] / row['rate'] / 86400:,.1f}",
            ]
            for row in rows
        ),
    )
    write_json(args.out, "tree_size", {"trees": rows})


if __name__ == "__main__":
    main()
