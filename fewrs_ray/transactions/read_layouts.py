"""The three layouts of transactions, each reduced to pairs of a row and an item."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fewrs_ray.core.arrays import AnyArray, Int32s
from fewrs_ray.core.errors import InputError, counted, listed, quoted
from fewrs_ray.text import cells, words
from fewrs_ray.text.rows import Rows
from fewrs_ray.text.sheets import Sheet
from fewrs_ray.text.words import MISSING, NO_NUMBER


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
_QUANTITY_WORDS = ("quantity", "qty", "menge", "anzahl", "quantité", "cantidad", "quantità")
YES = words.YES | words.TICKS
NO = words.NO | NO_NUMBER
QUANTITY = r"\+?\d+(?:[.,]\d*)?(?:[eE][-+]?\d+)?"
ONE = r"1(?:[.,]0*)?(?:[eE]\+0+)?"
ZERO = r"\+?0+(?:[.,]0*)?(?:[eE][-+]?\d+)?"


@dataclass(frozen=True)
class Ones:
    n_rows: int
    rows: AnyArray
    items: AnyArray
    names: pa.Array
    """Distinct. The empty name is no item."""


def of_baskets(rows: Rows) -> Ones:
    items, names = cells.encode(rows.cells)
    return Ones(len(rows), np.repeat(np.arange(len(rows)), rows.widths), items, names)


def is_list(column: pa.Array) -> bool:
    return bool(pa.types.is_list(column.type) or pa.types.is_large_list(column.type))


def of_lists(column: pa.Array) -> Ones:
    items, names = cells.encode(cells.as_text(column.flatten()))
    return Ones(len(column), cells.to_numpy(pc.list_parent_indices(column)), items, names)


def split_cells(column: pa.Array, notes: list[str]) -> Ones | None:
    """Baskets written within one cell each: `tea, jam` or `['tea', 'jam']`."""
    shares = {mark: np.mean(cells.to_flags(pc.match_substring(column, mark))) for mark in ";|,"}
    mark = max(shares, key=shares.__getitem__)
    if shares[mark] < 0.25:
        return None
    notes.append(f"Each cell was read as a basket, with {quoted(mark)} between its items.")
    padding = " "
    if cells.matches(column, r"(?s)[\[{(].*[\]})]|").all():
        column, padding = pc.utf8_slice_codeunits(column, 1, -1), " '\""
    lists = pc.split_pattern(column, mark)
    items, names = cells.encode(pc.utf8_trim(lists.flatten(), padding))
    return Ones(len(column), cells.to_numpy(pc.list_parent_indices(lists)), items, names)


def of_long(sheet: Sheet, transaction: int | None, item: int, notes: list[str]) -> Ones:
    """With no column of transactions, each row is one."""
    rows, n_rows = np.arange(sheet.n_rows, dtype=np.int32), sheet.n_rows
    if transaction is not None:
        rows, n_rows = transactions_of_rows(sheet, transaction, notes)
    _note_returns(sheet, notes)
    column = sheet.column(item)
    # A cell may hold a whole basket, unless the header says that it is one item.
    may_be_baskets = n_rows == sheet.n_rows and sheet.names[item].lower() != "item"
    if is_list(column):
        ones = of_lists(column)
    elif may_be_baskets and (baskets := split_cells(sheet.text(item), notes)):
        ones = baskets
    else:
        return Ones(n_rows, rows, *cells.encode(sheet.text(item)))
    return Ones(n_rows, rows[ones.rows], ones.items, ones.names)


def transactions_of_rows(sheet: Sheet, column: int, notes: list[str]) -> tuple[Int32s, int]:
    """Each row's transaction, and how many there are."""
    written = sheet.text(column)
    keys, title = filled_down(written), quoted(sheet.names[column])
    if np.any(blank := cells.lengths(keys) == 0):
        raise InputError(
            f"{sheet.place(int(blank.argmax()))}: column {title} names no transaction. "
            "Complete or remove the row."
        )
    if keys is not written:
        notes.append(f"A row that is blank in column {title} was read as continuing the one above.")
    rows, distinct = cells.encode(keys)
    return rows, len(distinct)


def filled_down(keys: pa.Array) -> pa.Array:
    """Merged cells are saved with each name once, on its first row. Other blanks stay."""
    is_named = cells.lengths(keys) > 0
    if is_named.all() or not is_named[0]:
        return keys
    names = cells.select(keys, is_named)
    return cells.take(names, np.cumsum(is_named) - 1) if cells.are_distinct(names) else keys


def _note_returns(sheet: Sheet, notes: list[str]) -> None:
    if (column := sheet.first_named(_QUANTITY_WORDS)) is None:
        return
    codes, values = cells.encode(sheet.text(column))
    if np.any(is_none := cells.matches(values, f"-{QUANTITY}|{ZERO}")[codes]):
        notes.append(
            f"Items count whatever their quantity, which {sheet.title(column)} gives as 0 or less "
            f"in {counted(int(is_none.sum()), 'row')}, the first at "
            f"{sheet.line(int(is_none.argmax()))}. Remove such rows if they are returns."
        )


def without_padding(ones: Ones, notes: list[str]) -> Ones:
    """R fills short baskets up with NA: all are then equally long, and some hold it twice."""
    for code in np.flatnonzero(cells.among(ones.names, MISSING - {""})):
        is_padding = ones.items == code
        if (
            np.ptp(np.bincount(ones.rows)) == 0
            and np.bincount(ones.rows[is_padding]).max(initial=0) > 1
        ):
            notes.append(
                f"Read {quoted(ones.names[code])} as filling up short baskets, not as an item."
            )
            return Ones(ones.n_rows, ones.rows[~is_padding], ones.items[~is_padding], ones.names)
    return ones


def named_by_spmf(ones: Ones, comments: list[str]) -> Ones:
    """SPMF names its items in lines such as @ITEM=1=apple."""
    pairs = (re.fullmatch(r"@ITEM=(\d+)=(.+)", comment.strip()) for comment in comments)
    titles = {pair[1]: pair[2] for pair in pairs if pair}
    if not titles:
        return ones
    codes, names = cells.encode(cells.texts(titles.get(n, n) for n in ones.names.to_pylist()))
    return Ones(ones.n_rows, ones.rows, codes[ones.items], names)


def describe_items(names: list[str], n_repeats: int, n_empty: int, notes: list[str]) -> None:
    if n_repeats:
        notes.append(f"Merged {counted(n_repeats, 'repeat')} of an item within a transaction.")
    if n_empty:
        notes.append(f"Kept {counted(n_empty, 'transaction')} with no item.")
    if odd := [name for name in names if len(name) < 8 and name.lower() in NO_NUMBER]:
        notes.append(
            f"Names that look like missing values were read as items: {listed(odd)}. "
            "To leave one out, name it in --missing."
        )
    if len(names) <= 5000 and (pair := cells.look_alikes(names)):
        notes.append(f"{quoted(pair[0])} and {quoted(pair[1])} were read as different items.")
