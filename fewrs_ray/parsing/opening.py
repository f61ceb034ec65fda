"""Any file or object that holds columns, as a sheet."""

from fewrs_ray.core.errors import InputError
from fewrs_ray.parsing.columns import top_of, whole_sheet
from fewrs_ray.parsing.delimited import stream_rows
from fewrs_ray.parsing.dialect import Dialect
from fewrs_ray.parsing.files import InputFile, is_path, open_file
from fewrs_ray.parsing.headers import Clues
from fewrs_ray.parsing.objects import sheet_of_object
from fewrs_ray.parsing.rows import Rows
from fewrs_ray.parsing.sheets import Sheet


def read_sheet(source: object, options: Dialect, clues: Clues, notes: list[str]) -> Sheet:
    if not is_path(source):
        return sheet_of_object(source, with_index=True)
    with open_file(source) as file:
        if (sheet := declared_sheet(file, options, notes)) is not None:
            return sheet
        stream = stream_rows(file, options, notes)
        top = top_of(stream, options, clues, notes)
        return whole_sheet(stream, top, Rows.join(stream.blocks(top.first_line)), notes)


def declared_sheet(file: InputFile, options: Dialect, notes: list[str]) -> Sheet | None:
    """The content of a file that declares its columns. None for text and Excel."""
    options.require_fit(file)
    if file.format == "parquet":
        from fewrs_ray.parsing.parquet import read_parquet

        return read_parquet(file)
    if file.format == "arff":
        from fewrs_ray.parsing.arff import read_arff

        return read_arff(file, options.encoding, notes)
    if file.format not in ("text", "excel"):
        raise InputError(
            f"{file.name} holds a graph ({file.format}), not rows and columns. "
            "Give a CSV, Parquet, Excel or ARFF file here."
        )
    return None
