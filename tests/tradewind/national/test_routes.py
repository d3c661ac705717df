"""National route shares, on invented steel. Converters emit 2 and electric furnaces 0.5."""

import polars as pl
import pytest
import xlsxwriter

from tests.tradewind.audit.scored import scored
from tests.tradewind.regionalize.world import World
from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.resources.analysis.audit import audit
from tradewind.resources.sources.national.routes import read_national_routes
from tradewind.resources.sources.national.steel import furnace_shares
from tradewind.resources.study.keys.national import RouteFile
from tradewind.tables.national import NATIONAL_ROUTES

BOF, EAF = "steel production, converter", "steel production, electric"
TRADE = {"steel": {("TR", "FR"): 3, ("CN", "FR"): 1}}
FRENCH = "consumption market for steel [FR]"
TURKEY = "steel,{BOF},Türkiye,30%\nSteel,{EAF},TUR,70%"
TRACKER = ["Country/area", "Status", *(f"Nominal {f} steel capacity (ttpa)" for f in ("BOF", "EAF", "IF"))]


def steel_world(**rules):
    world = World(**rules)
    routes = {
        world.add(BOF, "steel", "GLO", emits={"co2": 2}): 0.75,
        world.add(EAF, "steel", "GLO", emits={"co2": 0.5}): 0.25,
    }
    market = world.market("steel", "GLO", routes)
    world.add("welding", "frame", "GLO", {market: 2})
    return world


def read(world, *entries):
    return read_national_routes(
        [RouteFile.model_validate(e) for e in entries], world.originals().makers, Coverage()
    )


@pytest.fixture
def table(tmp_path):
    def write(rows):
        path = tmp_path / "routes.csv"
        path.write_text(
            "product,name,location,share\n" + rows.format(BOF=f'"{BOF}"', EAF=f'"{EAF}"'), "utf-8"
        )
        return path

    return write


@pytest.fixture
def tracker(tmp_path):
    path = tmp_path / "tracker.xlsx"
    rows = [
        TRACKER,
        ["Türkiye", "operating", 1000, 2000, 1000],
        ["Türkiye", "announced", 9000, "N/A", "N/A"],
        ["China", "operating pre-retirement", 900, ">0", None],
    ]
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("About").write(0, 0, "Invented plants in the tracker's layout")
        book.add_worksheet("Plant data").write_row(0, 0, ["GEM plant ID", "Country/area"])
        sheet = book.add_worksheet("Plant capacities and status")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return path


def test_a_listed_country_has_its_own_shares_and_the_audit_says_so(table, tmp_path):
    world = steel_world()
    built = world.regionalize(TRADE, given=read(world, table(TURKEY)))
    assert built.scores()[FRENCH] == pytest.approx(0.75 * 0.95 + 0.25 * 1.625)
    assert built.counted("producer without national routes") == {"steel [CN]": 1, "steel [RoW]": 1}
    reader = scored(built, tmp_path, more={NATIONAL_ROUTES: world.national_routes})
    causes = audit(reader, {built.labels.index(FRENCH): 1.0}).causes.filter(pl.col("change") != 0)
    assert dict(causes.select("cause", "change").rows()) == pytest.approx(
        {"national routes": 0.75 * (0.95 - 1.625)}
    )


def test_a_product_that_is_not_traded_gets_them_in_its_technology_mix(table, tmp_path):
    world = steel_world()
    trade = {"frame": {("TR", "FR"): 1, ("CN", "FR"): 1}}
    built = world.regionalize(trade, non_traded=["steel"], given=read(world, table("steel,{EAF},TR,100")))
    scores = built.scores()
    assert (scores["welding [TR]*"], scores["welding [CN]*"]) == pytest.approx((1, 3.25))
    reader = scored(built, tmp_path, more={NATIONAL_ROUTES: world.national_routes})
    causes = audit(reader, {built.labels.index("welding [TR]*"): 1.0}).causes.filter(pl.col("change") != 0)
    assert dict(causes.select("cause", "change").rows()) == pytest.approx({"national routes": -2.25})


def test_the_tracker_gives_shares_of_operating_capacity_and_an_earlier_table_overrules_it(tracker, table):
    world = steel_world()
    built = world.regionalize(TRADE, given=read(world, tracker))
    assert built.scores()[FRENCH] == pytest.approx(0.75 * (0.25 * 2 + 0.75 * 0.5) + 0.25 * 2)
    built = world.regionalize(TRADE, given=read(world, table(TURKEY), tracker))
    assert built.scores()[FRENCH] == pytest.approx(0.75 * 0.95 + 0.25 * 2)


def test_routes_of_one_furnace_divide_its_share_and_other_routes_keep_theirs(tracker):
    world = steel_world(
        route_shares={"steel": {BOF: 0.5, EAF: 0.1, "electric, from DRI": 0.3, "casting": 0.1}}
    )
    for name in ("electric, from DRI", "casting"):
        world.add(name, "steel", "GLO")
    world.regionalize(TRADE, given=read(world, tracker))
    assert dict(world.national_routes.filter(location="TR").select("name", "share").rows()) == pytest.approx(
        {BOF: 0.9 * 0.25, EAF: 0.9 * 0.75 / 4, "electric, from DRI": 0.9 * 0.75 * 3 / 4, "casting": 0.1}
    )


def test_shares_without_effect_are_counted(table):
    world = steel_world()
    built = world.regionalize(TRADE, given=read(world, table("steel,{EAF},NA,1\nframe,welding,TR,1")))
    assert built.counted("national routes without a producer") == {"steel [NA]": 1}
    assert built.counted("national routes not used") == {"frame": 1}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("steel,{EAF},TR,0.7", "row 2: .* add up to 0.7"),
        ("stel,{EAF},TR,1", "Did you mean 'steel'"),
        ("steel,welding,TR,1", "no route of 'steel'"),
        ("steel,{EAF},Europe,1", "neither a country nor RoW"),
        ("steel,{EAF},TR,0.5\nsteel,{EAF},Turkey,0.5", "row 3: repeats"),
        ("steel,{EAF},TR,1.5\nsteel,{BOF},TR,-0.5", "negative"),
    ],
)
def test_a_mistake_is_named(table, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(steel_world(), table(rows))


def test_a_route_that_the_profile_leaves_out_cannot_have_a_share(table):
    world = steel_world(route_shares={"steel": {BOF: 1}})
    with pytest.raises(InputError, match="is not copied"):
        world.regionalize(TRADE, given=read(world, table(TURKEY)))


def test_the_published_tracker_agrees_with_worldsteel(shared_data):
    ours = furnace_shares(shared_data / "national/gem_steel_capacity_by_plant.csv.gz", Coverage())
    theirs = pl.read_csv(shared_data / "national/worldsteel_route_shares.csv.gz")
    both = ours.filter(group="EAF").join(theirs, left_on="location", right_on="region")
    assert both.height > 35
    assert (both["share"] - both["eaf"]).abs().median() < 0.06


def test_a_capacity_that_may_have_a_thousands_point_is_refused(tmp_path):
    (path := tmp_path / "tracker.csv").write_text(";".join(TRACKER) + "\nItaly;operating;1.200;300;\n")
    with pytest.raises(InputError, match=r"row 2: .*thousands mark"):
        furnace_shares(path, Coverage())
