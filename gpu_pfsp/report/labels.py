"""What people call an instance's machines, and the families of its jobs."""

from collections.abc import Sequence

from gpu_pfsp.formats.values.heading_units import without_unit
from gpu_pfsp.formats.values.headings import role
from gpu_pfsp.model.instance import Instance


def machine_labels(instance: Instance) -> Sequence[str]:
    """The heading "Saw (min)" is the machine "Saw", unless only units tell two machines apart."""
    names = instance.machine_names
    bare = [without_unit(name).strip() or name for name in names]
    return bare if len(set(bare)) == len(set(names)) else names


def families(instance: Instance) -> Sequence[str] | None:
    """Of each job: the note that the changeovers go by, or one whose heading says "family"."""
    notes = instance.notes
    named = (heading for heading in notes if role(heading) == "family")
    return notes.get(instance._family or next(named, ""))
