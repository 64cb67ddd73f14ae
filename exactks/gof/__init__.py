"""Tests on data: samples, statistics, fitting, simulation and power."""
