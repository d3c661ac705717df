"""What an ingredient's name says about it: its form, its state, and whether it is minor.

The word lists are model-labelled. They hold slugs in English, French, German, Spanish and Italian.
"""

import re
from functools import lru_cache

ADDITIVE = 0.007
"""The usual ceiling of an additive or a spice."""
FLAVOURING, BROTH, PLANT_DRINK, PLANT_MEAT = "flavouring", "broth", "plant drink", "plant meat"
OIL, ANIMAL_FAT, JUICE = "oil", "animal fat", "juice"
DRIED, POWDER, CONCENTRATED, REHYDRATED, COOKED = "dried", "powder", "concentrated", "rehydrated", "cooked"


def words(alternatives: str) -> re.Pattern[str]:
    """Finds any of the alternatives as whole words of a slug."""
    return re.compile(rf"\b(?:{'|'.join(alternatives.split())})\b")


_PLANTS = (
    r"(?:oats?|rice|soya?|soja|almonds?|cashews?|hazelnuts?|hemp|pea|spelt|nut|plant|plant-based|vegan"
    r"|avoine|riz|amandes?|vegetale?|avena|arroz|riso|soia|almendras?|mandorl[ae]|hafer|reis|mandel)"
)
_ANIMALS = (
    r"(?:beef|veal|pork|chicken|duck|goose|turkey|lamb|mutton|bacon|poultry|animale?|calf|sheeps?|wagyu"
    r"|boeuf|porc|poulet|canard|oie|volaille|cerdo|pollo|maiale|suino|schweine|rinder|huhner|enten)"
)
_BOILED = rf"(?:{_ANIMALS}|meat|fish|crab|shellfish|viande|os|poisson|crustaces?|carne)"
_MEATS = r"(?:meat|beef|chicken|pork|bacon|ham|mince|sausages?|burgers?|steaks?|fish|tuna)"
# The first that fits is the form: "chicken flavour" is no broth, and "beef fat" no oil.
_FORMS = {
    BROTH: words(
        r"broths? stocks? bouillons? \w*fleischextrakt fonds? fumet \w*bruhe caldo brodo"
        rf" {_BOILED}-extract$ ^(?:extrait|extracto|estratto|jus)-(?:concentre-|de-cuisson-)?d\w?-{_BOILED}"
    ),
    FLAVOURING: words(
        r"flavou?r(?:ing)?s?$ aromes? aromi \w*aroma aromas \w*aromen essence"
        r" (?:essential|(?:pepper|spear)?mint|lemon|lime|orange|citrus|eucalyptus)-oil"
    ),
    PLANT_DRINK: words(
        rf"{_PLANTS}-?(?:based-)?(?:milk|drink|beverage|base|cream|yogh?urt|milch)$"
        rf" (?:lait|boisson|leche|bebida|latte|bevanda)-(?:d|de|di|a-l|au|di)-{_PLANTS}"
    ),
    PLANT_MEAT: words(
        rf"(?:vegan|vegetarian|veggie|plant-based|meatless|meat-free|soya?|mock)-{_MEATS} {_MEATS}-substitute"
    ),
    "gelatine": words(
        rf"bones?$ collagen casings? gut boyaux? gelatine? (?:{_ANIMALS}|blood|fish)-proteins?$"
    ),
    ANIMAL_FAT: words(
        rf"{_ANIMALS}-?(?:fat|fett|dripping) ^(?:gras|graisse|grasa|grasso)-d\w?-{_ANIMALS} tallow"
    ),
    OIL: words(
        r"(?<!in-)oils?$ ^oils? (?<!low-)(?<!reduced-)(?<!milk-)(?<!butter-)(?<!\d-)fats?$"
        r" shortening ^huiles?"
        r" ^graisses? ^matieres?-grasses?-veg\w+ ^aceites? ^grasas? ^olio? ^grass[oi]"
        r" (?:\w*(?:raps|palm|kern|blumen|oliven|soja|kokos|nuss|keim|sesam|lein|pflanzen|speise))?ole?$"
    ),
    "vinegar": words(r"vinegars?$ ^vinaigre \w*essig ^vinagre ^aceto"),
    "starch": words(r"\w*starch(?:es)?$ ^amidons? ^fecule \w*starke ^almidon ^amido"),
    "syrup": words(r"(?<!in-)syrups?$ ^sirop \w*sirup ^jarabe ^sciroppo"),
    "lecithin": words(r"\w*lecithin(?:e|s|es)? lecitin[ae]s?"),
    "fiber": words(r"fib(?:er|re)s? \w*fasern? fibras?"),
    "protein": words(r"proteins?(?:-isolate|-concentrate)?$ ^proteines? ^proteinas?"),
    "flour": words(r"flours?$ ^farines? \w*mehl ^harinas? ^farina"),
    JUICE: words(r"juices? ^jus \w*saft ^zumo ^jugo ^succo must"),
}
STATES = {
    REHYDRATED: words(
        r"rehydrated reconstituted from-(?:a-)?concentrates? rehydratee?s? reconstituee?s?"
        r" a-base-de-(?:jus-)?concentres? aus-\w*konzentrat rehidratad[oa]s? reidratat[aeio] da-concentrato"
    ),
    POWDER: words(r"powder(?:ed|s)? solids (?:en-)?poudre pulver (?:en-)?polvo (?:in-)?polvere"),
    DRIED: words(
        r"(?:freeze-|sun-|air-|spray-)?dried dry(?!-(?:roasted|cured|white|wine|cider|sausage))"
        r" dehydrated desiccated sechee?s? secs? deshydratee?s? lyophilisee?s? \w*getrocknete?[nrs]?"
        r" deshidratad[oa]s? desecad[oa]s? sec[oa]s? essiccat[aeio] disidratat[aeio] secc(?:a|o|hi|he)"
    ),
    CONCENTRATED: words(
        r"concentrate[ds]? condensed evaporated concentree?s? konzentrat konzentrierte?[nrs]?"
        r" concentrad[oa]s? concentrat[aio]"
    ),
    COOKED: words(r"(?:pre-?)?cooked boiled (?:pre)?cuite?s? gekochte?[nrs]? cocid[oa]s? cott[aeio]"),
}
_BULK = r"e(42[0-2]|95[3]|96[4-8]|12\d\d|14\d\d|414|428)"
FUNCTIONS = words(
    r"colou?r(?:ing|ant)?s? preservatives? antioxidants? acids? acidity-regulators? acidifiers? acidulants?"
    r" emulsifiers? stabili[sz]ers? thickeners? humectants? sweeteners? flavou?r-enhancers?"
    r" (?:raising|leavening|gelling|glazing|firming|anti-?caking|thickening|bulking|flour-treatment)-agents?"
    r" conservateurs? antioxydants? acidifiants? correcteurs?-d-acidite emulsifiants? stabilisants?"
    r" epaississants? gelifiants? edulcorants? exhausteurs?-de-gout poudres?-a-lever agents?-d-enrobage"
    r" humectants? farbstoffe? konservierungsstoffe? antioxidationsmittel sauerungsmittel"
    r" saureregulator(?:en)?"
    r" emulgator(?:en)? stabilisator(?:en)? verdickungsmittel geliermittel sussungsmittel sussstoffe?"
    r" backtriebmittel geschmacksverstarker uberzugsmittel feuchthaltemittel"
    r" colorant(?:es?|i) conservant(?:es?|i)"
    r" conservador(?:es)? antioxidantes? acidulantes? emulgentes? emulsionant(?:es?|i) estabilizantes?"
    r" espesantes? edulcorant(?:es?|i) gasificantes? antiossidant[ei] acidificant[ei] stabilizzant[ei]"
    r" addensant[ei] agent[ei]-lievitant[ei] correttor[ei]-di-acidita"
)
"""What an additive is for."""
_MINOR = (
    (re.compile(r"^en:((.*-)?salt|sodium-chloride|(baker-s-|dry-)?yeast(-extract)?)$"), 0.015),
    (re.compile(rf"^en:(?!{_BULK})e\d{{3,4}}[a-z]*$"), 0.005),
    (
        re.compile(
            r"flavou?r(ing)?s?$|aroma$|^fr:aromes?\b|ferments?$|cultures?$|rennet$|essential-oil$|pectin$"
            r"|^en:(lactobacillus|bifid|streptococcus|penicillium|magnesium|natural-(colo|stab|anti|emul))"
            r"|^en:(taurine|(.*wood-)?smoke|coagulant|(flavour-)?enhancer|(pepper|spear)?mint-oil|lactase)$"
            r"|^en:(vanillin|caffeine|enzyme|menthol|(sodium|potassium|calcium)-(?!caseinate).*)$"
        ),
        0.005,
    ),
    (
        re.compile(
            r"^\w\w:vitamin|^en:(minerals|thiamin.*|folic-acid|.*iron|ferr(ous|ic)-.*|calcium|zinc.*"
            r"|.*(calciferol|cobalamin|biotin|nicotinate)|.*(tocopheryl|pantothen|pyridox|retin[oy]l).*"
            r"|folate|iodine|colour|preservative|antioxidant)$"
        ),
        0.002,
    ),
    (
        re.compile(r"^en:(acid|acidity-regulator|emulsifier|stabiliser|thickener|.*-agent|.*lecithin)$"),
        ADDITIVE,
    ),
    (
        re.compile(
            r"^en:(spice|herb|(black-|white-|cayenne-)?pepper|cinnamon|nutmeg|(natural-)?vanilla|paprika"
            r"|turmeric|cumin|clove|cardamom|allspice|oregano|rosemary|bay-leaf)(-extract|-powder|-seeds)?$"
        ),
        ADDITIVE,
    ),
    (re.compile(r"^en:(garlic|parsley|chives|coriander|thyme|mustard|lemon-juice|shallot|curry)$"), 0.025),
    (
        re.compile(
            r"^(?!.*(malt|soy|coffee)).*extract$|^en:(concentrated-lemon-juice|(garlic|onion)-powder)$"
        ),
        0.01,
    ),
)
_BINDERS = re.compile(r"(milk|whey|cream|egg).*powder|(milk|whey)-protein|starch$|^en:(whey|lactose|e428)$")


@lru_cache(maxsize=50_000)
def usual_ceiling(ingredient: str) -> float | None:
    """The share of a recipe that salt, an additive or a seasoning seldom passes."""
    return next((share for pattern, share in _MINOR if pattern.search(ingredient[:100])), None)


def is_additive(ingredient: str) -> bool:
    return (usual_ceiling(ingredient) or 1) <= ADDITIVE


@lru_cache(maxsize=50_000)
def is_binder(ingredient: str) -> bool:
    """A powder that thickens a wet food, and is the bulk only of a dry one."""
    return bool(_BINDERS.search(ingredient[:100]))


@lru_cache(maxsize=50_000)
def form_of(name: str) -> str | None:
    """What was made from the food that an id or a slug names, if it is no longer that food."""
    return _first(_FORMS, name)


@lru_cache(maxsize=50_000)
def state_of(name: str) -> str | None:
    """Whether water was taken from the food or added to it."""
    return _first(STATES, name)


def _first(patterns: dict[str, re.Pattern[str]], name: str) -> str | None:
    text = name.rpartition(":")[2][:100]
    return next((key for key, pattern in patterns.items() if pattern.search(text)), None)
