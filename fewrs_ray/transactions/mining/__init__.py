"""Counts, lists and scores the frequent itemsets of one data set."""
