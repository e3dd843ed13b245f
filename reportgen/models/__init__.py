"""The mathematics: arrays in, frozen results out. No files, dates, pandas or charts."""
