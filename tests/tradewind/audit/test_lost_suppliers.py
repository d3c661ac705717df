import polars as pl

from tradewind.audit.gaps import lost_suppliers


def test_new_makers_of_the_product_and_its_new_buyers_at_that_place_are_marked():
    rows = [
        ("plant", "original", "power", "DE"),
        ("mix", "technology_mix", "power", "FR"),
        ("mill in China", "production", "steel", "CN"),
        ("mill in India", "production", "steel", "IN"),
    ]
    processes = pl.DataFrame(rows, ["process_id", "kind", "product", "location"], orient="row")
    links = pl.LazyFrame({"process_id": ["mill in China", "mill in India"], "supplier_id": "plant"})
    unscored = pl.DataFrame({"name": "coal plant", "product": "power", "location": "CN"})
    marked = lost_suppliers(unscored, processes, links).select("process_id", "subject")
    assert marked.rows() == [("mix", "coal plant [CN]"), ("mill in China", "coal plant [CN]")]
