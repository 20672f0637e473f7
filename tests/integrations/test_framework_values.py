"""The objects that frameworks hand to templates are ordinary values."""

import collections
import enum
import sqlite3
import types

import pytest
from werkzeug.datastructures import Headers
from werkzeug.local import LocalProxy

import tympan

Access = enum.Flag("Access", "READ WRITE")


def render(source, dialect, **names):
    return tympan.Environment().from_string(source, dialect).fragment(names)


def database_row():
    connection = sqlite3.connect(":memory:")
    connection.row_factory = sqlite3.Row
    row = connection.execute("select 'a' as size").fetchone()
    connection.close()
    return row


@pytest.mark.parametrize(
    "value", [Access.READ, Access.READ | Access.WRITE, collections.UserString("ab"), LocalProxy(lambda: 1.5)], ids=str
)
def test_kid_writes_them_as_text(value):
    assert render('<p title="$x">$x${[x]}</p>', "kid", x=value) == f'<p title="{value}">{value}{value}</p>'


@pytest.mark.parametrize(
    "make", [lambda: types.MappingProxyType({"size": "a"}), lambda: Headers({"size": "a"}), database_row]
)
def test_an_stl_path_tries_the_key(make):
    assert render("${x/size}", "stl", x=make()) == render("${x/size}", "stl", x=LocalProxy(make)) == "a"
    with pytest.raises(tympan.NotFound, match="absent"):
        render("${x/absent}", "stl", x=make())
