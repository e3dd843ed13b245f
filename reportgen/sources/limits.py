"""The bounds on input, far above real use. docs/inputs.md lists them.

Those on the size and number of files are in manifest/data_files.py.
"""

import datetime as dt

MAX_UNPACKED_BYTES = 1_000_000_000  # of a workbook or an archive
# Past this size, an archive may unpack to only so many times its own. Exports reach about 50.
SMALL_UNPACKED_BYTES, MAX_PACKING_RATIO = 100_000_000, 200
MAX_TAGS_IN_RECORD = 1_000_000
MAX_WORKBOOK_CELLS = 50_000_000
MAX_LINE_CHARACTERS = 50_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 20_000
MAX_PERIODS = 100_000
MAX_COVARIATES = 100
MAX_RELEASES = 100_000
MAX_FAULTS_IN_PERIOD = 10**9
SHORTEST_TIME, LONGEST_TIME = 1e-9, 1e15
HEADER_ROWS = 100  # the header is looked for in this many rows
# 1970-01-01 is day 0 of the Unix clock, which is how a missing date is often saved.
FIRST_DAY, LAST_DAY = dt.date(1970, 1, 3), dt.date(2099, 12, 30)
