"""The statistics of transactions."""

from fewrs_ray.transactions.statistics.itemsets import EachItemset as EachItemset
from fewrs_ray.transactions.statistics.itemsets import FrequentItemsets as FrequentItemsets
