"""The parts of itools that its template language needs. Beside a real itools, only `stl` is used."""
