"""What openLCA calculates with beyond amounts: formulas, places, product systems, results and libraries."""

import io
import json
import shutil
import zipfile

import numpy as np
import pytest
from scipy import sparse

from tradewind.errors import InputError

from .support import read

NATURE = {"CO2": "Elementary flows/air/unspecified", "water": "Elementary flows/Resource/in water"}


def flow(name, amount=None, **more):
    kind = "ELEMENTARY_FLOW" if name in NATURE else "PRODUCT_FLOW"
    described = {
        "@id": name,
        "name": name,
        "flowType": kind,
        "refUnit": "kg",
        "category": NATURE.get(name, ""),
    }
    return {"flow": described, "unit": {"name": "kg"}} | ({} if amount is None else {"amount": amount}) | more


def takes(name, amount, provider=None, **more):
    return flow(name, amount, isInput=True, **more) | (
        {"defaultProvider": {"@id": provider}} if provider else {}
    )


def parameter(name, definition, **more):
    if isinstance(definition, str):
        return {"name": name, "formula": definition, "value": 99, **more}
    return {"name": name, "value": definition, "isInputParameter": True, **more}


class Package:
    def __init__(self, folder):
        self.folder = folder

    def save(self, part, document_id, **document):
        (self.folder / part).mkdir(parents=True, exist_ok=True)
        file = self.folder / part / f"{document_id}.json"
        file.write_text(json.dumps({"@id": document_id, "name": document_id, **document}))
        return file

    def process(self, name, product, *exchanges, **more):
        listed = [flow(product, 1, isQuantitativeReference=True), *exchanges]
        numbered = [exchange | {"internalId": n} for n, exchange in enumerate(listed)]
        return self.save("processes", name, exchanges=numbered, **more)

    def system(self, name, reference, *links, redefined=()):
        listed = [
            {
                "process": {"@id": process},
                "flow": {"@id": product},
                "exchange": {"internalId": n},
                "provider": {"@id": provider},
            }
            for process, n, product, provider in links
        ]
        sets = [{"parameters": [parameter("fuel", 77)]}, {"isBaseline": True, "parameters": redefined}]
        self.save(
            "product_systems", name, refProcess={"@id": reference}, processLinks=listed, parameterSets=sets
        )


@pytest.fixture
def package(tmp_path):
    package = Package(tmp_path / "package")
    package.process("coal", "power", flow("CO2", 1))
    package.process("wind", "power", flow("CO2", 0.01))
    return package


@pytest.mark.parametrize("saved", [None, 0])
def test_formulas_count_in_amounts_parameters_and_allocation_factors(package, saved):
    package.save("parameters", "g1", **parameter("Carbon", "2 * base"))
    package.save("parameters", "g2", **parameter("base", 1.5))
    own = [parameter("fuel", "BASE / 5"), parameter("base", 10), parameter("unused", "1 / 0")]
    shares = [
        {"allocationType": "ECONOMIC_ALLOCATION", "product": {"@id": name}, "value": 0.5, "formula": formula}
        for name, formula in (("brick", "1 - 1 / fuel^2"), ("tile", "1 / fuel^2"))
    ]
    emits = flow("CO2", saved, amountFormula="fuel * carbon")
    package.process(
        "kiln",
        "brick",
        flow("tile", amountFormula="if(fuel > 1; 3; 1)"),
        emits,
        parameters=own,
        allocationFactors=shares,
        defaultAllocationMethod="ECONOMIC_ALLOCATION",
    )
    found = read(package.folder)
    assert (found.scores()["kiln_brick"], found.scores()["kiln_tile"]) == pytest.approx(
        (6 * 0.75, 6 * 0.25 / 3)
    )
    assert found.subjects("saved amount outdated") == ["kiln"] * (saved == 0)


def test_an_emission_keeps_its_own_place(package):
    package.save("locations", "spain", code="ES")
    package.process(
        "press",
        "juice",
        takes("water", 2, location={"@id": "spain"}),
        takes("water", 3),
        location={"name": "DE"},
    )
    emissions = read(package.folder).inventory.emissions.filter(process_id="press")
    assert emissions.select("amount", "location").rows() == [(2, "ES"), (3, None)]


def test_sinks_do_not_turn_an_emission_round(package):
    for name in ("pond", "forest", "curing"):
        package.process(name, name, takes("CO2", 2))
    scores = read(package.folder).scores()
    assert (scores["coal"], scores["pond"]) == (1, -2)


@pytest.mark.parametrize(
    ("provider", "reason"),
    [("cogeneration", "no allocation factor"), ("wind", "does not make it"), ("gone", "is absent")],
)
def test_a_named_provider_is_never_replaced(package, provider, reason):
    package.process("boiler", "heat", flow("CO2", 5))
    package.process("cogeneration", "steam", flow("heat", 2), flow("CO2", 0.3))
    package.process("drying", "hay", takes("heat", 4, provider))
    found = read(package.folder)
    assert found.scores()["drying"] == 0
    assert found.inventory.unlinked.select("process_id", "name", "amount", "unit").rows() == [
        ("drying", "heat", 4, "kg")
    ]
    assert reason in found.inventory.unlinked["reason"].item()


def test_a_product_system_names_the_providers_that_its_processes_leave_open(package):
    package.process("moulding", "cup", takes("power", 3), takes("power", 10))
    package.system("cups", "moulding", ("moulding", 1, "power", "coal"), ("moulding", 2, "power", "wind"))
    package.process("cafe", "coffee", takes("cup", 2, "cups"))
    assert read(package.folder).scores() == pytest.approx(
        {"coal": 1, "wind": 0.01, "moulding": 3.1, "cafe": 6.2}
    )


def test_a_product_system_that_departs_from_its_processes_has_its_own_score(package):
    package.save("parameters", "g", **parameter("losses", 1))
    package.process(
        "moulding",
        "cup",
        takes("power", 0, "coal", amountFormula="fuel * losses"),
        parameters=[parameter("fuel", 3)],
    )
    package.process("cafe", "coffee", takes("cup", 2))
    cups = ("cafe", 1, "cup", "moulding")
    package.system("green", "cafe", cups, ("moulding", 1, "power", "wind"))
    redefined = [parameter("FUEL", 5, context={"@id": "moulding"}), parameter("losses", 2)]
    package.system("wasteful", "cafe", cups, ("moulding", 1, "power", "coal"), redefined=redefined)
    package.process("canteen", "lunch", takes("coffee", 1, "wasteful"), takes("coffee", 1))
    found = read(package.folder)
    expected = {"cafe": 6, "green": 0.06, "wasteful": 20, "canteen": 26}
    assert {name: found.scores()[name] for name in expected} == pytest.approx(expected)
    assert found.subjects("product system with own processes") == ["green", "wasteful"]


def test_a_result_supplies_only_those_who_name_it(package):
    package.process("generic", "steel", flow("CO2", 2))
    package.save("results", "supplier", flowResults=[flow("steel", 5, isRefFlow=True), flow("CO2", 2)])
    package.save(
        "results", "declared", flowResults=[flow("steel", 1, isRefFlow=True)], impactResults=[{"amount": 3}]
    )
    for name, provider in (("beam", "supplier"), ("rod", None), ("nail", "declared")):
        package.process(name, name, takes("steel", 10, provider))
    found = read(package.folder)
    assert (found.scores()["beam"], found.scores()["rod"]) == pytest.approx((4, 20))
    assert "impact scores alone" in found.unscored["nail"]


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda text: text[:-30], "kiln.json, it is not JSON"),
        (lambda text: text.replace('"amount": 7', '"amount": "x"'), "exchange 1, the amount is 'x'"),
        (
            lambda text: text.replace('"amount": 7', '"amount": 7, "amountFormula": "fule"'),
            "no parameter 'fule'",
        ),
        (lambda text: text.replace('"amount": 1', '"amount": 0'), "makes nothing"),
    ],
)
def test_a_bad_process_spoils_only_its_customers(package, spoil, reason):
    file = package.process("kiln", "brick", flow("CO2", 7))
    file.write_text(spoil(file.read_text()))
    package.process("mason", "wall", takes("brick", 2))
    package.process("builder", "house", takes("brick", 2, "kiln"), takes("power", 1, "coal"))
    found = read(package.folder)
    assert found.scores() == {"coal": 1, "wind": 0.01}
    assert set(found.unscored) == {"kiln", "mason", "builder"}
    assert all(reason in said for said in found.unscored.values())


def message(*fields):
    """In Protocol Buffers, numbered from 1. Every length here fits in one byte."""
    encoded = b""
    for number, value in enumerate(fields, 1):
        content = value.encode() if isinstance(value, str) else value
        encoded += (
            bytes([number << 3, value])
            if isinstance(value, int)
            else bytes([number << 3 | 2, len(content)]) + content
        )
    return encoded


def write_library(file, form, meta):
    """The grid takes 2 kg of fuel and 1 kg of water, and the fuel emits 3 kg."""
    products = [(("grid", "grid", "", "US"), "mix"), (("mine", "mine", "", "US"), "fuel")]
    flows = [("CO2", "air", False), ("water", "resource/water", True)]
    matrices = {"A": np.array([[1.0, 0], [-2, 1]]), "B": np.array([[0, 3.0], [-1, 0]])}
    with zipfile.ZipFile(file, "w") as library:
        library.writestr("library.json", "{}")
        library.write(meta, "meta.zip")
        for name, matrix in matrices.items():
            content = io.BytesIO()
            sparse.save_npz(content, sparse.csc_matrix(matrix)) if form == "bin" else np.save(content, matrix)
            library.writestr(f"{name}.{'npz' if form == 'bin' else 'npy'}", content.getvalue())
        if form == "bin":
            a = [
                message(n, message(*p), message(f, f, "", "PRODUCT_FLOW", "kg"))
                for n, (p, f) in enumerate(products)
            ]
            b = [
                message(n, message(f, f, c, "ELEMENTARY_FLOW", "kg"), b"", i)
                for n, (f, c, i) in enumerate(flows)
            ]
            indexes = [b"".join(map(message, entries)) for entries in (a, b)]
        else:
            a = [f"{n},{','.join(p)},{f},{f},,kg,product" for n, (p, f) in enumerate(products)]
            b = [f"{n},{f},{f},{c},kg,elementary,,,," for n, (f, c, _) in enumerate(flows)]
            indexes = ["\n".join(["index", *rows]) for rows in (a, b)]
        for name, index in zip("AB", indexes, strict=True):
            library.writestr(f"index_{name}.{form}", index)


@pytest.fixture
def relying(package):
    package.process("smelter", "metal", takes("mix", 10, "grid"), flow("CO2", 2, unit={"name": "g"}))
    (package.folder / "openlca.json").write_text(json.dumps({"libraries": [{"id": "baseline 2024"}]}))
    return package.folder


def test_a_missing_library_is_named(relying):
    found = read(relying)
    assert found.scores()["smelter"] == pytest.approx(0.002)
    assert found.subjects("library missing") == ["baseline 2024"]


@pytest.mark.parametrize("form", ["json", "bin", "csv"])
def test_a_library_is_read_if_given(relying, tmp_path, form):
    library = Package(tmp_path / "library")
    library.process("grid", "mix", *[takes("fuel", 2, "mine"), takes("water", 1)] * (form == "json"))
    library.process("mine", "fuel", *[flow("CO2", 3)] * (form == "json"))
    path = meta = shutil.make_archive(library.folder, "zip", library.folder)
    if form != "json":
        write_library(path := tmp_path / "matrices.zip", form, meta)
    found = read(relying, libraries=[path])
    assert found.scores({"CO2": 1, "water": 100})["smelter"] == pytest.approx(10 * (6 + 100) + 0.002)
    assert not found.subjects("library missing")
    (first := Package(tmp_path / "first")).process("kiln", "brick")
    as_extra = read(first.folder, extra=[{"path": relying, "libraries": path}])
    assert as_extra.scores()["smelter"] == pytest.approx(found.scores()["smelter"])


def test_an_encrypted_library_is_refused(relying, tmp_path):
    with zipfile.ZipFile(tmp_path / "licensed.zip", "w") as library:
        library.writestr("library.json", "{}")
        library.writestr("index_A.enc", "")
        library.writestr("A.npz", "")
    with pytest.raises(InputError, match="licensed"):
        read(relying, libraries=[tmp_path / "licensed.zip"])
