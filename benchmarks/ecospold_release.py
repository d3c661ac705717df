"""An invented database in the layout of an ecoinvent release, with as many exchanges to a data set."""

import random
from pathlib import Path
from uuid import UUID

_MEAN_INPUTS, _MEAN_EMISSIONS = 14, 17  # ecoinvent 3.10 has 743,409 exchanges in 23,523 data sets
_PRODUCTS, _FLOWS = 4_000, 2_500
_PROPERTIES = (
    "carbon content, fossil",
    "carbon content, non-fossil",
    "dry mass",
    "water content",
    "water in wet mass",
    "wet mass",
)
_WORDS = "Invented text that stands for the documentation which a real data set carries. "
_PERSON = f'personId="{UUID(int=1)}" personName="Invented" personEmail="invented@example.org"'


def _id(kind: int, number: int) -> UUID:
    return UUID(int=(kind << 96) + number)


def _text(tag: str, text: str, indent: int = 8) -> str:
    return f'\n{" " * indent}<{tag} xml:lang="en">{text}</{tag}>'


_PROPERTY_BLOCK = "".join(
    f'\n        <property propertyId="{_id(5, i)}" amount="1" isDefiningValue="true" unitId="{_id(6, 0)}">'
    f"{_text('name', name, 10)}{_text('unitName', 'kg', 10)}{_text('comment', _WORDS[:40], 10)}"
    "\n        </property>"
    for i, name in enumerate(_PROPERTIES)
)
_CLASSIFICATIONS = "".join(
    f'\n        <classification classificationId="{_id(7, i)}">{_text("classificationSystem", system, 10)}'
    f"{_text('classificationValue', '12345: an invented class', 10)}\n        </classification>"
    for i, system in enumerate(("By-product classification", "CPC"))
)


def _exchange(tag: str, attributes: str, name: str, amount: float, rest: str) -> str:
    uncertainty = f"""
        <uncertainty>
          <lognormal meanValue="{amount}" mu="0" variance="0.0006" varianceWithPedigreeUncertainty="0.04" />
          <pedigreeMatrix reliability="2" completeness="3" temporalCorrelation="4" geographicalCorrelation="1"
            furtherTechnologyCorrelation="1" />
        </uncertainty>"""
    return (
        f'\n      <{tag} id="{_id(8, 0)}" unitId="{_id(6, 0)}" amount="{amount}" {attributes}>'
        f"{_text('name', name)}{_text('unitName', 'kg')}{_text('comment', _WORDS * 2)}"
        f"{uncertainty * (amount != 1)}{_PROPERTY_BLOCK}{rest}\n      </{tag}>"
    )


def _product(activity: int, attributes: str, amount: float, group: str) -> str:
    product = activity % _PRODUCTS
    attributes = f'intermediateExchangeId="{_id(2, product)}" {attributes}'
    return _exchange(
        "intermediateExchange", attributes, f"product {product}", amount, _CLASSIFICATIONS + group
    )


def _emission(flow: int, amount: float) -> str:
    rest = (
        f'\n        <compartment subcompartmentId="{_id(9, 0)}">{_text("compartment", "air", 10)}'
        f"{_text('subcompartment', 'unspecified', 10)}\n        </compartment><outputGroup>4</outputGroup>"
    )
    return _exchange(
        "elementaryExchange", f'elementaryExchangeId="{_id(3, flow)}"', f"flow {flow}", amount, rest
    )


def _dataset(number: int, count: int, rng: random.Random) -> str:
    suppliers = rng.choices(range(count), k=round(rng.expovariate(1 / _MEAN_INPUTS)))
    flows = rng.choices(range(_FLOWS), k=round(rng.expovariate(1 / _MEAN_EMISSIONS)))
    exchanges = [
        _product(number, f'productionVolumeAmount="{number + 1}"', 1, "<outputGroup>0</outputGroup>"),
        *(
            _product(s, f'activityLinkId="{_id(1, s)}"', rng.random() / 100, "<inputGroup>5</inputGroup>")
            for s in suppliers
        ),
        *(_emission(flow, rng.random()) for flow in flows),
    ]
    paragraphs = "".join(f'<text xml:lang="en" index="{i}">{_WORDS * 5}</text>' for i in range(4))
    return f"""<?xml version="1.0" encoding="utf-8"?>
<ecoSpold xmlns="http://www.EcoInvent.org/EcoSpold02">
  <activityDataset>
    <activityDescription>
      <activity id="{_id(1, number)}" activityNameId="{_id(4, number)}" type="1" specialActivityType="0">
        <activityName xml:lang="en">activity {number}</activityName>
        <generalComment>{paragraphs}</generalComment>
      </activity>{_CLASSIFICATIONS}
      <geography geographyId="{_id(10, 0)}"><shortname xml:lang="en">GLO</shortname></geography>
      <technology technologyLevel="3"><comment>{paragraphs}</comment></technology>
      <timePeriod startDate="2010-01-01" endDate="2023-12-31" isDataValidForEntirePeriod="true" />
    </activityDescription>
    <flowData>{"".join(exchanges)}
    </flowData>
    <modellingAndValidation />
    <administrativeInformation>
      <dataEntryBy {_PERSON} />
      <dataGeneratorAndPublication {_PERSON} isCopyrightProtected="false" />
    </administrativeInformation>
  </activityDataset>
</ecoSpold>"""


def write_release(folder: Path, count: int) -> None:
    rng = random.Random(0)
    (folder / "datasets").mkdir(parents=True)
    (folder / "MasterData").mkdir()
    (folder / "MasterData" / "Units.xml").write_text("<validUnits />")
    for number in range(count):
        name = f"{_id(1, number)}_{_id(2, number % _PRODUCTS)}.spold"
        (folder / "datasets" / name).write_text(_dataset(number, count, rng), encoding="utf-8")
