"""Ids of new processes, derived from what they are, so that they are equal across builds and machines."""

import polars as pl

_QUERY = "SELECT left(md5(identity), 16) AS process_id FROM identities"


def with_ids(created: pl.DataFrame) -> pl.DataFrame:
    """Add `process_id`. Polars' own hash is not stable between its versions, so DuckDB's MD5 is used."""
    import duckdb  # a run with nothing to do should not pay for this import

    identities = created.select(
        identity=pl.concat_str("kind", "product", "name", "location", separator="\x1f")
    )
    with duckdb.connect() as connection:
        connection.register("identities", identities.to_arrow())
        return created.with_columns(connection.sql(_QUERY).pl().to_series())
