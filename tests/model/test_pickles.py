"""Objects that a user pickled under a release. Never write these files again."""

import pickle
from pathlib import Path

import gpu_pfsp


def test_an_instance_a_result_and_an_evaluation_open_whole():
    stored = pickle.loads((Path(__file__).parent / "pickles" / "22656f0.pickle").read_bytes())
    instance, result = stored["instance"], stored["result"]
    again = gpu_pfsp.solve(instance, objective="tardiness", backend="cpu")
    assert (result.status, result.objective, result.order) == ("optimal", 2, (1, 0, 2))
    assert again.objective == 2
    assert result.to_dict()["objective_name"] == "tardiness"
    assert list(result.schedule) == list(again.schedule)
    assert stored["evaluation"].to_dict() == (
        gpu_pfsp.evaluate(instance, [0, 1, 2], objective="tardiness").to_dict()
    )
