"""Customary names of columns, and the kinds of cell by which a layout is told."""

import re
from collections.abc import Sequence

import pyarrow as pa

from fewrs_ray.core.arrays import Flags
from fewrs_ray.parsing import cells, words
from fewrs_ray.parsing.words import NO_NUMBER


def _names(stems: str, endings: str) -> tuple[str, ...]:
    return tuple(stem + ending for stem in stems.split() for ending in ("", *endings.split()))


TRANSACTION_WORDS = (
    *_names("transaction basket order invoice receipt bill session", "id no number"),
    *("tid", "transid", "txn", "txnid", "cart", "cartid"),
    *_names("transaktion warenkorb bon beleg bestellung bestell rechnung", "id nr nummer"),
    *_names("commande facture pedido factura ordine scontrino bestelling factuur", "id"),
    "id",
)
ITEM_WORDS = (
    *_names("item product article", "s name description id"),
    *("description", "stockcode", "sku"),
    *_names("artikel produkt", "name bezeichnung id nr nummer"),
    *_names("produit producto artículo articulo prodotto articolo produto", "id"),
)
SITE_WORDS = (
    "tumorsamplebarcode",
    *_names("sample site plot quadrat relevé releve station patient donor case", "id name code"),
)
SPECIES_WORDS = (
    *("hugosymbol", "genesymbol", "scientificname", "taxa"),
    *_names("gene species taxon otu asv", "s name id"),
)
"""With `SITE_WORDS`, the names of ecology and genomics. Alone, these may head any table."""
ABUNDANCE_WORDS = (
    *_names("abundance cover count presence present occurrence mutated", "s"),
    *("individualcount", "occurrencestatus", "percentcover", "biomass", "density"),
)
OWNER_WORDS = _names("customer client member user", "id no number")
QUANTITY_WORDS = ("quantity", "qty", "menge", "anzahl", "quantité", "cantidad", "quantità")

YES = words.YES | words.TICKS
NO = words.NO | NO_NUMBER
QUANTITY = r"\+?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
ZERO = r"\+?0+(?:[.,]0*)?(?:[eE][-+]?\d+)?(?: ?%)?"
COVER = rf"\+|r|2[mab]|< ?{QUANTITY}(?: ?%)?|{QUANTITY} ?%"
"""Cover as botanists note it: on Braun-Blanquet's scale, as a trace, or in per cent."""
_ONE = r"1(?:[.,]0*)?(?:[eE]\+0+)?"
FRACTION = r"[-+]?\d*[.,]\d*[1-9]\d*(?:[eE][-+]?\d+)?"
SERIAL = r"(?:[A-Za-z#]{1,12}[ _-]?)?\d+:?"
_SLOT = re.compile(r"(?:(?:item|product|article)s?(?:list)?|v|x|col|column|unnamed|)(\d*)")


def is_absent(values: pa.Array) -> Flags:
    return cells.among(values, NO) | cells.matches(values, ZERO)


def is_present(values: pa.Array) -> Flags:
    return cells.among(values, YES) | cells.matches(values, _ONE)


def is_mark(values: pa.Array) -> Flags:
    return is_absent(values) | is_present(values)


def is_amount(values: pa.Array) -> Flags:
    """Whether a one-hot table could hold each value."""
    return cells.matches(values, f"{QUANTITY}|{COVER}") | cells.among(values, YES | NO)


def names_slots(header: list[str]) -> bool:
    """Whether these are names such as Item 1, Item 2, ..., above baskets."""
    slots = [_SLOT.fullmatch(cells.plain(name)) for name in header]
    return all(slots) and (len(header) > 1 or not header[0].isdigit())


def has_slots(header: Sequence[str] | None) -> bool:
    """The first column may name the rows."""
    return header is not None and names_slots(list(header[1:] or header))
