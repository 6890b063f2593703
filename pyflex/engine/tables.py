"""Dense tables, held as numpy arrays and exchanged as Arrow tables."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from functools import cache, lru_cache
from math import prod
from typing import Annotated, Any, ClassVar, Self, cast, get_args, get_origin

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from pyflex.errors import EngineError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

_TYPES: dict[object, tuple[pa.DataType, type]] = {
    Floats: (pa.float64(), np.float64),
    float: (pa.float64(), np.float64),
    Ints: (pa.int64(), np.int64),
    int: (pa.int64(), np.int64),
    Flags: (pa.bool_(), np.bool_),
    bool: (pa.bool_(), np.bool_),
}


def _types_of(annotation: object) -> tuple[pa.DataType, type]:
    """A column's type in Arrow and in numpy, whatever else it declares."""
    if get_origin(annotation) is Annotated:
        annotation = get_args(annotation)[0]
    return _TYPES[annotation]


@lru_cache(maxsize=32)
def _index_columns(shape: tuple[int, ...]) -> list[pa.Array]:
    return [pa.array(axis.ravel()) for axis in np.indices(shape, dtype=np.int32)]


def padded(array: NDArray[Any], rows: int) -> NDArray[Any]:
    """The array with that many rows: cut short, or with zeros added."""
    more = np.zeros((max(rows - len(array), 0), *array.shape[1:]), dtype=array.dtype)
    return np.concatenate([array[:rows], more])


class Table:
    """A dataclass whose fields are arrays over `axes`.

    As an Arrow table it has an int32 column for each axis, counted from 0, and one row for every
    cell, with the last axis running fastest. A table with no axes is one row of plain values.
    """

    axes: ClassVar[tuple[str, ...]] = ()
    __dataclass_fields__: ClassVar[dict[str, Any]]

    @classmethod
    @cache
    def types(cls) -> dict[str, type]:
        """Each column's type in numpy."""
        return {field.name: _types_of(field.type)[1] for field in fields(cls)}

    @classmethod
    @cache
    def marks(cls) -> dict[str, object]:
        """What each column with an `Annotated` type is marked with."""
        marked = [field for field in fields(cls) if get_origin(field.type) is Annotated]
        return {field.name: get_args(field.type)[1] for field in marked}

    @classmethod
    @cache
    def schema(cls) -> pa.Schema:
        index = [pa.field(axis, pa.int32(), nullable=False) for axis in cls.axes]
        values = [pa.field(f.name, _types_of(f.type)[0], nullable=False) for f in fields(cls)]
        return pa.schema(index + values)

    @classmethod
    def filled(cls, shape: tuple[int, ...], **given: object) -> Self:
        """The table with each given value spread over `shape`, and zero for the others."""
        columns: dict[str, NDArray[Any]] = {}
        for name, kind in cls.types().items():
            columns[name] = np.empty(shape, dtype=kind)
            columns[name][...] = given.pop(name, 0)
        if given:
            raise TypeError(f"{cls.__name__} has no column {', '.join(given)}")
        return cls(**columns)

    @property
    def shape(self) -> tuple[int, ...]:
        first = next(iter(vars(self).values()))
        return first.shape if type(first) is np.ndarray else np.shape(first)

    def take(self, rows: NDArray[Any]) -> Self:
        """The table for some positions along its first axis."""
        return type(self)(**{name: column[rows] for name, column in vars(self).items()})

    def joined(self, other: Self) -> Self:
        """This table and then another, along the first axis."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(*map(np.concatenate, pairs))

    def as_read(self, sizes: Mapping[str, int]) -> Self:
        """What `from_arrow` would make of its table."""
        shape = tuple([sizes[axis] for axis in self.axes])
        columns = {}
        own = vars(self)
        for name, kind in self.types().items():
            given = own[name]
            if type(given) is np.ndarray and given.shape == shape and given.dtype == kind and shape:
                continue
            column: NDArray[Any] = np.ascontiguousarray(given, dtype=kind)
            if column.size != prod(shape):
                raise _misshapen(type(self), column.size, shape)
            columns[name] = column.reshape(shape) if shape else column.item()
        return type(self)(**own | columns) if columns else self

    def to_arrow(self) -> pa.Table:
        values = [
            pa.array(np.ravel(np.asarray(getattr(self, name), dtype=kind)))
            for name, kind in self.types().items()
        ]
        return pa.Table.from_arrays(_index_columns(self.shape) + values, schema=self.schema())

    @classmethod
    def from_arrow(cls, table: pa.Table, sizes: Mapping[str, int]) -> Self:
        shape = tuple(sizes[axis] for axis in cls.axes)
        if table.num_rows != prod(shape):
            raise _misshapen(cls, table.num_rows, shape)
        in_order = all(
            table[axis].combine_chunks().cast(pa.int32()).equals(expected)
            for axis, expected in zip(cls.axes, _index_columns(shape), strict=True)
        )
        if not in_order:
            table = table.sort_by([(axis, "ascending") for axis in cls.axes])
        columns = {f.name: table[f.name].to_numpy().reshape(shape) for f in fields(cls)}
        return cls(**{name: c if shape else c.item() for name, c in columns.items()})


def _misshapen(table: type, rows: int, shape: tuple[int, ...]) -> EngineError:
    return EngineError(f"{table.__name__} has {rows} rows for a shape of {shape}")


class _Tables(Mapping[str, pa.Table]):
    """A bundle's tables, each made when it is asked for. Python reads the bundle itself: making
    and reading some thirty tables would take longer than solving a small problem."""

    def __init__(self, bundle: "Bundle") -> None:
        self.bundle = bundle

    def __getitem__(self, name: str) -> pa.Table:
        return vars(self.bundle)[name].to_arrow()

    def __iter__(self) -> Iterator[str]:
        return iter(self.bundle.tables())

    def __len__(self) -> int:
        return len(self.bundle.tables())


class Bundle:
    """A dataclass whose fields are tables: a set of named Arrow tables."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    @classmethod
    @cache
    def tables(cls) -> dict[str, Any]:
        return {field.name: field.type for field in fields(cls)}

    @classmethod
    @cache
    def by_unit(cls) -> dict[str, Any]:
        """The tables whose first axis is the units."""
        return {name: table for name, table in cls.tables().items() if table.axes[:1] == ("unit",)}

    @classmethod
    def schemas(cls) -> dict[str, pa.Schema]:
        return {name: table.schema() for name, table in cls.tables().items()}

    @property
    def sizes(self) -> dict[str, int]:
        """The length of every axis."""
        return {axis: vars(self)[name].shape[place] for axis, (name, place) in self._axes().items()}

    @classmethod
    @cache
    def _axes(cls) -> dict[str, tuple[str, int]]:
        """For each axis, a table that has it, and its place there."""
        tables = cls.tables().items()
        return {axis: (name, at) for name, table in tables for at, axis in enumerate(table.axes)}

    def along(self, orders: Mapping[str, NDArray[Any]]) -> Self:
        """The same tables with some axes, given by name, in another order."""
        tables = dict(vars(self))
        for name, table in tables.items():
            for place, axis in enumerate(table.axes):
                if axis in orders:
                    columns = vars(tables[name]).items()
                    tables[name] = type(table)(
                        **{c: v.take(orders[axis], place) for c, v in columns}
                    )
        return type(self)(**tables)

    def to_arrow(self) -> Mapping[str, pa.Table]:
        return _Tables(self)

    @classmethod
    def from_arrow(
        cls, tables: Mapping[str, pa.Table], sizes: Mapping[str, int] | None = None
    ) -> Self:
        """Read the tables. Without `sizes`, an axis is as long as its largest index says."""
        if isinstance(tables, _Tables):
            sizes = sizes or tables.bundle.sizes
            read = {name: table.as_read(sizes) for name, table in vars(tables.bundle).items()}
            return cast(Self, type(tables.bundle)(**read))
        if sizes is None:
            sizes = {}
            for name, table in cls.tables().items():
                for axis in table.axes:
                    if not sizes.get(axis):
                        sizes[axis] = int(tables[name][axis].to_numpy().max(initial=-1)) + 1
        return cls(**{n: table.from_arrow(tables[n], sizes) for n, table in cls.tables().items()})
