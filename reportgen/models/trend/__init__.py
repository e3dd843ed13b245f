"""Tests of whether a fault rate has changed."""
