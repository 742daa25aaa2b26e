"""A pandas frame as the arguments of an Instance. Its headings mean what they mean in a sheet."""

from typing import Any

from gpu_pfsp.errors import InputError
from gpu_pfsp.model.headings import CONSTRAINTS, not_a_machine, roles


def frame_fields(frame: Any) -> dict[str, Any]:
    headings = [str(heading) for heading in frame.columns]
    fields: dict[str, Any] = {"job_names": frame.index}
    machines: list[int] = []
    for i, (heading, role) in enumerate(zip(headings, roles(headings), strict=True)):
        column = frame.iloc[:, i]
        if role in CONSTRAINTS:
            if role in fields:
                raise InputError(f"the frame has two columns for {role}")
            entries = zip(_entries(column), column.isna(), strict=True)
            fields[role] = [None if absent else entry for entry, absent in entries]
        elif role in ("job", "name", "number") and (not machines or column.dtype.kind == "O"):
            fields["job_names"] = column
        elif role in (
            "job",
            "number",
            "machine",
            "total",
            "statistic",
            "result",
            "foreign",
            "unclear",
        ):
            raise InputError(f"the column {not_a_machine(heading)}")
        else:
            machines.append(i)
    fields["machine_names"] = [headings[i] for i in machines]
    columns = [_entries(frame.iloc[:, i]) for i in machines]
    fields["times"] = list(zip(*columns, strict=True)) if columns else [[]] * len(frame)
    return fields


def _entries(column: Any) -> list[Any]:
    """Python's own numbers, but for narrow floats: widening one changes how it prints."""
    values = column.to_numpy()
    narrow = values.dtype.kind == "f" and values.dtype.itemsize < 8
    return list(values) if narrow else column.tolist()
