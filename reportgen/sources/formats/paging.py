"""What the wrapper around a list of records says of the records that are not in it."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from reportgen.sources.formats.table import Page
from reportgen.sources.vocabulary import fold, says


def _keys(names: str) -> frozenset[str]:
    return frozenset(map(fold, names.split()))


_HOLDERS = _keys("pageInfo paging pagination page meta metadata links cursor response_metadata")
_TOTAL = _keys(
    "total total_count total_size total_results total_items total_entries total_records "
    "total_elements total_hits total_issues total_matches"
)
# These may count the page alone, so they tell something only if they are larger than it.
_COUNT = _keys("count issueCount @odata.count")
_NEXT = _keys(
    "next next_page nextPageToken next_page_url next_url nextLink @odata.nextLink next_cursor "
    "next_collection_link next_token next_offset continuationToken hasNextPage has_next has_more "
    "more more_results"
)
_LAST = _keys("isLast isLastPage last")
_PREVIOUS = _keys("previous prev previous_page hasPreviousPage prev_collection_link")
_OFFSET = _keys("startAt start offset")
_NUMBER = _keys("page current_page page_number")
_PAGES = _keys("total_pages pages page_count last_page")
_INCOMPLETE = _keys("incomplete_results truncated")


def page_of(records: int, wrappers: Iterable[Mapping[str, Any]]) -> Page:
    """The page that `records` make, from the objects around them, outermost first."""
    facts: dict[str, Any] = {}
    for wrapper in wrappers:
        holders = [v for k, v in wrapper.items() if isinstance(v, dict) and fold(k) in _HOLDERS]
        facts |= {fold(key): value for each in (wrapper, *holders) for key, value in each.items()}

    def number(keys: frozenset[str]) -> int | None:
        texts = (_number_text(value) for key, value in facts.items() if key in keys)
        return next((int(text) for text in texts if re.fullmatch(r"[0-9]{1,12}", text)), None)

    def holds(keys: frozenset[str]) -> bool:
        return any(_is_set(facts[key]) for key in keys & facts.keys())

    total, count, page = number(_TOTAL), number(_COUNT) or 0, number(_NUMBER)
    if total is None and count > records:
        total = count
    has_next = holds(_NEXT) or any(facts.get(key) is False for key in _LAST)
    has_next |= page is not None and max(page, 1) < (number(_PAGES) or 0)
    has_previous = holds(_PREVIOUS) or (number(_OFFSET) or 0) > 1
    return Page(records, total, has_next, has_previous, holds(_INCOMPLETE))


def _number_text(value: Any) -> str:
    return str(value.get("value") if isinstance(value, dict) else value)


def _is_set(value: Any) -> bool:
    return bool(value) and not (isinstance(value, str) and says(value, "no", "nothing"))
