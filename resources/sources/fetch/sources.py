"""The open data that `tradewind fetch` knows: where it is published, on what terms, and where it goes."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from tradewind.errors import TradewindError, suggestion
from tradewind.hs import DEFAULT_REVISION

from .uslci_units import lost_units


@dataclass(frozen=True)
class File:
    """`{edition}` in the name or an address stands for the edition. Addresses are tried in order."""

    name: str
    addresses: tuple[str, ...]
    zenodo_record: str | None = None
    """The address of a Zenodo record that lists the file's checksum."""
    made_by: Callable[..., bytes] | None = None
    """Works the file out from the zips at all of its addresses."""


@dataclass(frozen=True)
class Editions:
    default: str
    pattern: str
    described: str


@dataclass(frozen=True)
class Source:
    title: str
    licence: str
    page: str
    """Where a person can download it."""
    folder: str
    files: tuple[File, ...]
    editions: Editions | None = None

    def edition(self, asked: str | None) -> str:
        if self.editions is None:
            if asked:
                raise TradewindError(f"{self.title} has one edition here; leave out --edition.")
            return ""
        if asked and not re.fullmatch(self.editions.pattern, asked):
            raise TradewindError(f"--edition {asked}: give {self.editions.described}.")
        return asked or self.editions.default


BACI_RELEASE = "V202601"
_FAOSTAT = "Production_Crops_Livestock_E_All_Data_(Normalized).zip"
_ADEME = "https://data.ademe.fr/data-fair/api/v1/datasets/agribalyse-31-{}/lines?size=10000&format=csv"
_CIQUAL = "Table%20Ciqual%202020_ENG_2020%2007%2007.xls"
_RAW = "https://raw.githubusercontent.com"
_USGS = "manuali-luciana/critical-minerals-replication/4739c5eeb3d0ffe73fdd9a02ea248d95a5fa0d81/data/source"
_IFA = "ludemannc/FUBC_1_to_9_2022/33b208ddab0f1249c1ee84fb45733b227801b1dd/results"
_GRIDS = "mlco2/codecarbon/b05965e43b690cdc53787c7577adbe6e2caf4ed9/codecarbon/data/private_infra"
# NREL offers this release's JSON-LD only through a web page that a program cannot follow.
_USLCI = "https://github.com/bkuczenski/USLCI_2020Q3R2/archive/c4f26458c13f1c3f3f076f75b831a2849c7d1442.zip"
_USLCI_OTHERS = f"{_RAW}/FLCAC-admin/uslci-content/91824482b335d7db1b232d18dcc259301c4e42c9/downloads"
_USLCI_PAGE = "https://github.com/FLCAC-admin/uslci-content/blob/dev/docs/release_info/release-downloads.md"

SOURCES = {
    "baci": Source(
        title="BACI, bilateral trade by product (CEPII)",
        licence="Etalab Open Licence 2.0. Cite Gaulier and Zignago (2010), CEPII Working Paper 2010-23.",
        page="https://www.cepii.fr/CEPII/en/bdd_modele/bdd_modele_item.asp?id=37",
        folder="trade/baci",
        files=(
            File("BACI_{edition}.zip", ("https://www.cepii.fr/DATA_DOWNLOAD/baci/data/BACI_{edition}.zip",)),
        ),
        editions=Editions(
            f"{DEFAULT_REVISION}_{BACI_RELEASE}",
            r"HS[0-9]{2}_V[0-9]{6}[a-z]?",
            "a revision and a release, such as HS92_V202601",
        ),
    ),
    "exiobase": Source(
        title="EXIOBASE 3.8.2, product by product (EXIOBASE consortium)",
        licence="CC BY-SA 4.0. Later versions forbid commercial use.",
        page="https://zenodo.org/records/5589597",
        folder="trade/exiobase",
        files=(
            File(
                "IOT_{edition}_pxp.zip",
                ("https://zenodo.org/records/5589597/files/IOT_{edition}_pxp.zip",),
                zenodo_record="https://zenodo.org/api/records/5589597",
            ),
        ),
        editions=Editions("2022", r"199[5-9]|20[01][0-9]|202[0-2]", "a year from 1995 to 2022"),
    ),
    "uslci": Source(
        title="US Life Cycle Inventory database FY20.Q3.02 (NREL), from a mirror on GitHub",
        licence="NREL's data use agreement: credit DOE/NREL/Alliance, and keep its notice with every copy. "
        "Four asphalt binder processes also carry a GaBi copyright.",
        page=_USLCI_PAGE,
        folder="lci/uslci",
        files=(File("uslci_fy20_q3_02_json_ld.zip", (_USLCI,)),),
    ),
    "uslci-units": Source(
        title="The units that US LCI FY20.Q3.02 has lost, found by comparing it with FY18.Q1 and FY21.Q3",
        licence="NREL's data use agreement: credit DOE/NREL/Alliance, and keep its notice with every copy.",
        page=_USLCI_PAGE,
        folder="lci/uslci",
        files=(
            File(
                "unit_corrections.csv",
                (
                    _USLCI,
                    f"{_USLCI_OTHERS}/uslci_fy18_q1_01_olca1_5_ecospold2.zip",
                    f"{_USLCI_OTHERS}/uslci_fy21_q3_01_olca_10_3_ecospold2.zip",
                ),
                made_by=lost_units,
            ),
        ),
    ),
    "faostat": Source(
        title="FAOSTAT, crops and livestock products (FAO)",
        licence="CC BY 4.0, with FAO's terms of use for its databases.",
        page="https://www.fao.org/faostat/en/#data/QCL",
        folder="trade/faostat",
        files=(File(_FAOSTAT, (f"https://bulks-faostat.fao.org/production/{_FAOSTAT}",)),),
    ),
    "usgs": Source(
        title="Mineral Commodity Summaries 2025, world production (USGS), from a copy on GitHub",
        licence="Public domain.",
        page="https://www.usgs.gov/centers/national-minerals-information-center/mineral-commodity-summaries",
        folder="trade/production",
        files=(File("MCS2025_World_Data.csv", (f"{_RAW}/{_USGS}/MCS2025_World_Data.csv",)),),
    ),
    "ifa": Source(
        title="Fertiliser use by crop and country (IFA; Ludemann et al. 2022)",
        licence="CC0.",
        page="https://github.com/ludemannc/FUBC_1_to_9_2022",
        folder="national",
        files=(File("ifa_fertiliser_by_crop.csv.gz", (f"{_RAW}/{_IFA}/FUBC_1_to_9_data.csv",)),),
    ),
    "grids": Source(
        title="Electricity generation by source (Our World in Data), from CodeCarbon's copy on GitHub",
        licence="CC BY 4.0. Its upstream sources keep their own terms.",
        page="https://github.com/mlco2/codecarbon/tree/master/codecarbon/data/private_infra",
        folder="lci/electricity",
        files=(File("owid_generation_by_source.json", (f"{_RAW}/{_GRIDS}/global_energy_mix.json",)),),
    ),
    "agribalyse": Source(
        title="Agribalyse, impacts of foods in total and by step (ADEME)",
        licence="Etalab Open Licence. Name the source and its version.",
        page="https://doc.agribalyse.fr/documentation-en/agribalyse-data/data-access",
        folder="food",
        files=(
            File("agribalyse_3.2_synthese.csv.gz", (_ADEME.format("synthese"),)),
            File("agribalyse_3.2_by_step.csv.gz", (_ADEME.format("detail-par-etape"),)),
        ),
    ),
    "ciqual": Source(
        title="Ciqual 2020, nutrients of foods (ANSES)",
        licence="Etalab Open Licence. Name the source and its version.",
        page="https://ciqual.anses.fr",
        folder="food",
        files=(
            File(
                "ciqual_2020_en.xls",
                (
                    f"https://ciqual.anses.fr/cms/sites/default/files/inline-files/{_CIQUAL}",
                    f"https://zenodo.org/records/4770202/files/{_CIQUAL}",
                ),
            ),
        ),
    ),
    "off-taxonomy": Source(
        title="Taxonomy of ingredients (Open Food Facts)",
        licence="ODbL 1.0. Credit Open Food Facts, and share derived databases alike.",
        page="https://world.openfoodfacts.org/data",
        folder="food",
        files=(
            File(
                "off_ingredients_taxonomy.json.gz",
                # The full edition has the synonyms by which printed labels are read.
                ("https://static.openfoodfacts.org/data/taxonomies/ingredients.full.json",),
            ),
        ),
    ),
}


def source_named(name: str) -> Source:
    if (key := name.casefold()) not in SOURCES:
        raise TradewindError(
            f"{name!r} is none of the sources ({', '.join(SOURCES)}).{suggestion(key, SOURCES)}"
        )
    return SOURCES[key]
