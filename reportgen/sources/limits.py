"""The bounds on input, far above real use. docs/inputs.md lists them."""

import datetime as dt

MAX_TEXT_BYTES = 4_000_000_000
MAX_JSON_BYTES = 1_000_000_000
MAX_WORKBOOK_BYTES = 1_000_000_000  # unpacked
MAX_WORKBOOK_CELLS = 50_000_000
MAX_LINE_CHARACTERS = 50_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 20_000
MAX_PERIODS = 100_000
MAX_RELEASES = 100_000
MAX_FAULTS_IN_PERIOD = 10**9
SHORTEST_TIME, LONGEST_TIME = 1e-9, 1e15
HEADER_ROWS = 100  # the header is looked for in this many rows
# 1970-01-01 is day 0 of the Unix clock, which is how a missing date is often saved.
FIRST_DAY, LAST_DAY = dt.date(1970, 1, 3), dt.date(2099, 12, 30)
