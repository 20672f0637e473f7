"""Nothing is ever read or fetched for a DOCTYPE."""

import socket

import pytest

import tympan

READERS = {
    **{
        name: lambda text, name=name: tympan.Environment().from_string(text, name).render()
        for name in ("kid", "curtain", "stl")
    },
    "markup": tympan.markup,
}


@pytest.fixture(params=READERS)
def read(request):
    return READERS[request.param]


@pytest.mark.parametrize("identifier", ["SYSTEM", 'PUBLIC "-//W3C//DTD XHTML 1.0 Strict//EN"'])
def test_no_connection_is_made(read, identifier):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        url = f"http://127.0.0.1:{server.getsockname()[1]}/page.dtd"
        assert read(f'<!DOCTYPE html {identifier} "{url}"><p>&eacute;</p>').endswith("<p>é</p>")
        with pytest.raises(BlockingIOError):
            server.accept()


def test_a_local_dtd_is_not_read(read, tmp_path):
    dtd = tmp_path / "page.dtd"
    dtd.write_text('<!ENTITY word "from the file">')
    with pytest.raises(tympan.TemplateSyntaxError, match="&word; is not defined"):
        read(f'<!DOCTYPE p SYSTEM "{dtd}"><p>&word;</p>')


@pytest.mark.parametrize("subset", ['<!ENTITY word SYSTEM "{}">', '<!ENTITY % more SYSTEM "{}"> %more;'])
def test_external_entities_are_refused(read, subset, tmp_path):
    (tmp_path / "word.txt").write_text("from the file")
    with pytest.raises(tympan.TemplateSyntaxError, match="external entity"):
        read(f"<!DOCTYPE p [{subset.format((tmp_path / 'word.txt').as_uri())}]><p>&word;</p>")
