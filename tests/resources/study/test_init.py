import polars as pl
import pytest

from tests.support import tradewind_cli
from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.resources.sources.inventory import read_inventory
from tradewind.resources.study import EXAMPLE_STUDY, load_study
from tradewind.resources.study.example_copy import copy_example

EXAMPLE = EXAMPLE_STUDY.parent


def contents(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_init_writes_a_study_that_stands_alone(tmp_path):
    target = tmp_path / "my study" / "é"
    assert "tradewind run '" in tradewind_cli("init", target).stdout
    assert contents(target) == contents(EXAMPLE)
    assert load_study(target).inventory.path == target / "inventory"
    assert sum(map(len, contents(target).values())) < 3e6


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "volumes.csv").write_text("mine")
    with pytest.raises(InputError, match=r"already has volumes\.csv"):
        copy_example(tmp_path)
    assert list(contents(tmp_path).values()) == [b"mine"]


def test_an_init_that_fails_midway_leaves_no_file(tmp_path):
    (tmp_path / "inventory").write_text("a file where a folder must go")
    with pytest.raises(InputError, match="cannot be written to"):
        copy_example(tmp_path)
    assert len(contents(tmp_path)) == 1


def test_the_inventory_links_fully_and_its_markets_balance():
    coverage = Coverage()
    inventory = read_inventory(load_study().inventory, coverage)
    assert coverage.frame().is_empty()
    markets = inventory.processes.filter(pl.col("name").str.starts_with("market "))
    mixed = (
        inventory.inputs.filter(pl.col("supplier_id") != pl.col("process_id"))
        .join(inventory.processes.select("product", supplier_id="process_id"), on="supplier_id")
        .join(markets, on=["process_id", "product"])
    )
    shares = mixed.group_by("process_id").agg(share=(pl.col("amount") / pl.col("output_amount")).sum())
    assert shares["share"].to_list() == pytest.approx([1] * markets.height)


def test_the_trade_rows_are_all_of_bacis_for_their_codes(shared_data):
    files = sorted((EXAMPLE / "baci").glob("BACI_*"))
    assert len(files) == 5
    for file in files:
        rows = pl.read_csv(file, infer_schema=False)
        published = pl.read_csv(shared_data / "trade" / "baci" / file.name, infer_schema=False)
        assert rows.equals(published.filter(pl.col("k").is_in(rows["k"].unique().implode())))
