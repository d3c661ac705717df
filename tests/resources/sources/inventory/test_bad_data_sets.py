"""One bad data set does not stop a database, and a doubtful exchange is named."""

import math

import pytest

from tradewind.coverage import Coverage
from tradewind.inventory.uncertainty import with_narrowed_lognormals

from .support import read

KILN, BRICK = "0000000a-0000-0000-0000-000000000000", "0000000b-0000-0000-0000-000000000000"


def ecospold1(folder, **datasets):
    """Each makes 4 kg of its name. An exchange is its name, amount, category, direction and group."""
    text = ""
    for name, exchanges in datasets.items():
        listed = "".join(
            f'<exchange name="{flow}" unit="kg" meanValue="{amount}" category="{category}">'
            f"<{way}Group>{group}</{way}Group></exchange>"
            for flow, amount, category, way, group in [(name, 4, "", "output", 0), *exchanges]
        )
        about = f'<processInformation><referenceFunction name="{name}"/></processInformation>'
        parts = f"<metaInformation>{about}</metaInformation><flowData>{listed}</flowData>"
        text += f'<dataset number="{name}">{parts}</dataset>'
    (folder / "sets.xml").write_text(f"<ecoSpold>{text}</ecoSpold>")
    return folder / "sets.xml"


def ecospold2(file, activity, product, more=""):
    file.write_text(
        '<ecoSpold xmlns="http://www.EcoInvent.org/EcoSpold02"><activityDataset><activityDescription>'
        f'<activity id="{activity}"/></activityDescription><flowData>'
        f'<intermediateExchange intermediateExchangeId="{product}" amount="1"><name>{product}</name>'
        f"<unitName>kg</unitName><outputGroup>0</outputGroup></intermediateExchange>{more}"
        "</flowData></activityDataset></ecoSpold>"
    )
    return file


@pytest.mark.parametrize(
    ("exchange", "reason"),
    [
        (("sheet", 4, "", "input", 5), "net output is zero"),
        (("CO2", "n/a", "air", "output", 4), "not a number"),
    ],
)
def test_the_rest_of_a_file_is_scored(tmp_path, exchange, reason):
    lime, roof = [("CO2", 3.2, "air", "output", 4)], [("sheet", 1, "", "input", 5)]
    found = read(ecospold1(tmp_path, sheet=[exchange], lime=lime, roof=roof))
    assert found.scores() == {"lime": 0.8}
    assert set(found.unscored) == {"sheet", "roof"}
    assert reason in found.unscored["roof"]


@pytest.mark.parametrize("kept", [0, 150, -30])
def test_the_customers_of_a_truncated_file_have_no_score(tmp_path, kept):
    file = ecospold2(tmp_path / f"{KILN}_{BRICK}.spold", KILN, BRICK)
    file.write_text(file.read_text()[:kept])
    takes = (
        f'<intermediateExchange intermediateExchangeId="{BRICK}" activityLinkId="{KILN}" amount="1">'
        "<name>brick</name><unitName>kg</unitName><inputGroup>5</inputGroup></intermediateExchange>"
    )
    ecospold2(tmp_path / "mason.spold", "mason", "wall", takes)
    ecospold2(tmp_path / "rival.spold", "rival", BRICK)
    found = read(tmp_path)
    assert set(found.scores()) == {"rival"}
    assert f"In {file.name}, it is not well-formed XML" in found.unscored["mason"]


@pytest.mark.parametrize(
    ("category", "taken"),
    [
        ("air", -1),
        ("Emissions to water", -1),
        ("soil", -1),
        ("", -1),
        ("resource::in air", 1),
        ("ground::subterranean", 1),
    ],
)
@pytest.mark.parametrize("takers", [1, 3])
def test_the_direction_of_a_flow_does_not_depend_on_how_many_take_it(tmp_path, category, taken, takers):
    sinks = {f"sink{n}": [("zinc", 4, category, "input", 4)] for n in range(takers)}
    sources = {f"source{n}": [("zinc", 4, category, "output", 4)] for n in range(2)}
    found = read(ecospold1(tmp_path, **sinks, **sources))
    assert (found.scores()["sink0"], found.scores()["source0"]) == (taken, -taken)
    assert bool(found.subjects("flow direction assumed")) == (category in ("", "ground::subterranean"))


def test_a_wide_lognormal_is_reset_and_named(tmp_path):
    emits = "".join(
        f'<elementaryExchange amount="2"><name>{name}</name><unitName>kg</unitName>'
        "<outputGroup>4</outputGroup>"
        f'<uncertainty><lognormal meanValue="2" variance="{scale**2}"/></uncertainty></elementaryExchange>'
        for name, scale in (("CO2", 2.5), ("methane", 6))
    )
    coverage = Coverage()
    inventory = with_narrowed_lognormals(
        read(ecospold2(tmp_path / "a.spold", "well", "gas", emits)).inventory, coverage
    )
    assert inventory.emissions.select("loc", "scale").rows() == [(math.log(2), 2.5), (math.log(2), 0.25)]
    assert coverage.frame().select("topic", "subject").rows() == [("wide lognormal", "well [GLO]: methane")]


def test_us_lci_in_ecospold_1_is_scored_but_for_its_bad_data_sets(shared_data):
    found = read(shared_data / "lci" / "samples" / "ecospold1" / "uslci_fy21_q3_01_ecospold1.zip")
    assert len(found.scores()) + len(found.unscored) == 635
    assert 0 < len(found.unscored) < 20
