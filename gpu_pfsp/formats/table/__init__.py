"""Tables from text, a sheet or a frame: wide, or with a row for each operation."""

from gpu_pfsp.formats.benchmark.pairs import read_pairs
from gpu_pfsp.formats.blocks.finding import split_blocks
from gpu_pfsp.formats.building import build
from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.draft.draft import Draft, Found
from gpu_pfsp.formats.settings import with_settings_blocks
from gpu_pfsp.formats.table.filling import fill
from gpu_pfsp.formats.table.header.surroundings import check_stated_size
from gpu_pfsp.formats.table.joining import Join, read_joined
from gpu_pfsp.formats.table.layouts import find_table, read_orders
from gpu_pfsp.formats.table.long.pairs import holds_bare_pairs
from gpu_pfsp.formats.table.rows.skipping import SkippedRows


def read_table(
    rows: list[Row], comments: list[Row], draft: Draft, join: Join | None = None
) -> Found:
    """The instance in a table and its blocks. With `join`, the rows are the times of each part."""
    with draft.together():
        rows, own = split_blocks(rows)
        draft.request = with_settings_blocks(draft.request, own, draft)
        skipped = SkippedRows(draft)
        blocks = skipped.other_blocks([*draft.request.blocks, *own])
        source = find_table(rows, comments, skipped, draft)
        if join is None and holds_bare_pairs(source.table, draft):
            draft.warn(
                "every other column was read as a machine's number; --jobs-in rows overrides it"
            )
            layout = read_pairs(source.table.body, draft)
        else:
            orders, layout = (
                read_joined(join, source, skipped, draft)
                if join
                else read_orders(source, skipped, draft)
            )
            fill(orders, draft)
        draft.request = draft.request._replace(blocks=skipped.within_blocks(blocks))
        skipped.check_all_found()
        check_stated_size(source.size, draft)
        found = build(draft, layout)
    return found
