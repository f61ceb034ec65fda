"""Null models and statistics made of the user's own functions."""

from fewrs_ray.custom.calling import CUSTOM
from fewrs_ray.custom.nulls import FunctionNull, MarkovChain, Step
from fewrs_ray.custom.statistics import FunctionStatistic

__all__ = ["CUSTOM", "FunctionNull", "FunctionStatistic", "MarkovChain", "Step"]
