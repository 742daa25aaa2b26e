"""The time axis of a Gantt chart in Matplotlib."""

from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from gpu_pfsp.model.instance import Instance
from gpu_pfsp.report.charts import label_amounts
from gpu_pfsp.report.time_scale import TimeScale
from gpu_pfsp.report.times import unit_name


def lay_out_time(ax: Axes, instance: Instance, scale: TimeScale) -> None:
    if scale.shortened:
        ax.set_xscale("function", functions=(scale.place, scale.time))
    ax.set_xlim(0, scale.end + scale.length * 0.005)
    if instance.start_date is None:
        name = unit_name(instance)
        label_amounts(ax.xaxis, f"Time ({name})" if name else "Time", instance.unit)
        return
    ticks = scale.date_ticks(0.85 * ax.bbox.width / ax.get_position().width * 72 / ax.figure.dpi)
    ax.set_xticks(list(ticks), list(ticks.values()))
    ax.xaxis.set_minor_locator(NullLocator())
