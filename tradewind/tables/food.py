"""Ingredients, estimated food products, and diets."""

from tradewind.tables.declare import FLAG, INTEGER, NUMBER, TEXT, Column, Table

_INGREDIENT = Column("ingredient", TEXT, "Id in the Open Food Facts taxonomy, such as `en:tomato`.")
_CATEGORY = Column("category", TEXT, "Impact category of food, by its English name.")
_UNIT = Column("unit", TEXT, "Unit of the category.")
_NUTRIENT = Column("nutrient", TEXT, "As Open Food Facts names it; `other` is the rest of the dry matter.")
_OPTION = Column("option", INTEGER, "Which of the ingredient's alternative foods, from 0.")
_PRODUCT = (
    Column("file", TEXT, "Name of the file of products."),
    Column("position", INTEGER, "Place in that file, from 1."),
    Column("code", TEXT, "Barcode.", nullable=True),
)
_PER_100_G = "`unit` per 100 g"

INGREDIENTS = Table(
    "ingredients",
    "Every known ingredient, with data or without.",
    key=("ingredient",),
    columns=(
        _INGREDIENT,
        Column("name", TEXT, "English name.", nullable=True),
        Column("allergen", FLAG, "The taxonomy marks it as an allergen."),
        Column("times_declared", INTEGER, "Percentages seen for it in `food.declared`.", nullable=True),
        Column("typical_percent", NUMBER, "Their geometric mean.", "%", nullable=True),
        Column("percent_gsd", NUMBER, "Their geometric standard deviation.", nullable=True),
    ),
)

INGREDIENT_NUTRIENTS = Table(
    "ingredient_nutrients",
    "Composition of each ingredient.",
    key=("ingredient", "nutrient"),
    columns=(
        _INGREDIENT,
        _NUTRIENT,
        Column("value", NUMBER, "Mean of the linked foods.", "g/100 g"),
        Column("min", NUMBER, "Lowest.", "g/100 g"),
        Column("max", NUMBER, "Highest.", "g/100 g"),
    ),
)

INGREDIENT_IMPACTS = Table(
    "ingredient_impacts",
    "Farm-stage impacts of each ingredient.",
    key=("ingredient", "category"),
    columns=(
        _INGREDIENT,
        _CATEGORY,
        Column("method", TEXT, "The impact method, if known.", nullable=True),
        _UNIT,
        Column("amount", NUMBER, "Geometric mean of the linked foods, unless signs differ.", "`unit` per kg"),
    ),
)

INGREDIENT_SOURCES = Table(
    "ingredient_sources",
    "The foods behind each ingredient, and how each was linked to it.",
    key=("ingredient", "kind", "option"),
    columns=(
        _INGREDIENT,
        Column("kind", TEXT, "`environmental_impact` or `nutrition`."),
        _OPTION,
        Column("database", TEXT, "Where the food is from."),
        Column("code", TEXT, "Its code there.", nullable=True),
        Column("entry", TEXT, "Its name there."),
        Column("link", TEXT, "The rule or table that made the link.", nullable=True),
    ),
)

INGREDIENT_DISTRIBUTIONS = Table(
    "ingredient_distributions",
    "What an ingredient's impact is drawn from.",
    key=("ingredient", "category", "option"),
    columns=(
        _INGREDIENT,
        _CATEGORY,
        _OPTION,
        Column("distribution", TEXT, "`uniform`, `triangular`, `normal` or `lognormal`."),
        Column("first", NUMBER, "Minimum, mean, or geometric mean."),
        Column("second", NUMBER, "Maximum, standard deviation, or geometric standard deviation."),
        Column("mode", NUMBER, "Of a triangle.", nullable=True),
    ),
    internal=True,
)

OPTION_NUTRIENTS = Table(
    "ingredient_option_nutrients",
    "Composition of each alternative food, so that a draw's nutrients and impacts are of one food.",
    key=("ingredient", "option", "nutrient"),
    columns=(_INGREDIENT, _OPTION, _NUTRIENT, Column("value", NUMBER, "Content.", "g/100 g")),
    internal=True,
)

INGREDIENT_NAMES = Table(
    "ingredient_names",
    "Names and synonyms in the taxonomy, by which labels are read.",
    key=("name",),
    columns=(Column("name", TEXT, "Language and name, as in `fr:tomate`."), _INGREDIENT),
    internal=True,
)

FOOD_STAGES = Table(
    "food_stages",
    "Agribalyse's stages after the farm.",
    key=("code", "category", "stage"),
    columns=(
        Column("code", TEXT, "Agribalyse's code."),
        Column("entry", TEXT, "Its name of the food."),
        _CATEGORY,
        Column("stage", TEXT, "`processing`, `packaging`, `transport`, `retail` or `consumption`."),
        Column("amount", NUMBER, "Impact.", "the category's unit per kg"),
    ),
)

FOOD_FARMS = Table(
    "food_farms",
    "Agribalyse's farm stage of each food, for products that have a category and no list of ingredients.",
    key=("code", "category"),
    columns=(
        Column("code", TEXT, "Agribalyse's code."),
        Column("entry", TEXT, "Its name of the food."),
        _CATEGORY,
        Column("amount", NUMBER, "Impact.", "the category's unit per kg"),
    ),
    internal=True,
)

INGREDIENT_ORIGINS = Table(
    "ingredient_origins",
    "Impacts of linked ingredients by country, from the scores of the regionalized database.",
    key=("ingredient", "role", "country", "category", "method"),
    columns=(
        _INGREDIENT,
        Column("role", TEXT, "`sold` in the country, or `grown` there."),
        Column("country", TEXT, "ISO2 code."),
        _CATEGORY,
        Column("method", TEXT, "The impact method."),
        _UNIT,
        Column(
            "amount", NUMBER, "The process's score for what a kg of the ingredient takes.", "`unit` per kg"
        ),
        Column("process_id", TEXT, "The process."),
        Column("process", TEXT, "Its name and place."),
    ),
)

FOOD_PRODUCTS = Table(
    "food_products",
    "A row for every product that was read, estimated or not.",
    key=("file", "position"),
    columns=(
        *_PRODUCT,
        Column("product_name", TEXT, "Name on the label.", nullable=True),
        Column("reliability", INTEGER, "From 1, the best, to 4.", nullable=True),
        Column("number_of_runs", INTEGER, "Recipes drawn.", nullable=True),
        Column("effective_sample_size", NUMBER, "What those are worth, given their weights.", nullable=True),
        Column("warnings", TEXT, "One on each line.", nullable=True),
        Column("error", TEXT, "Why there is no estimate.", nullable=True),
    ),
)

FOOD_ESTIMATES = Table(
    "food_estimates",
    "Farm-stage footprint of each product.",
    key=("file", "position", "category"),
    columns=(
        *_PRODUCT,
        _CATEGORY,
        _UNIT,
        Column(
            "geom_mean", NUMBER, "The headline; empty if draws differ in sign.", _PER_100_G, nullable=True
        ),
        Column("mean", NUMBER, "The one to add up over a basket.", _PER_100_G),
        Column("p05", NUMBER, "5th percentile.", _PER_100_G),
        Column("p95", NUMBER, "95th percentile.", _PER_100_G),
        Column("origin_effect", NUMBER, "How much of `mean` is due to origins.", _PER_100_G, nullable=True),
        Column("packaging", NUMBER, "Of the product's Agribalyse category.", _PER_100_G, nullable=True),
        Column("other_later_stages", NUMBER, "Its other stages after the farm.", _PER_100_G, nullable=True),
    ),
)

FOOD_RECIPES = Table(
    "food_recipes",
    "The likely recipe of each product.",
    key=("file", "position", "ingredient"),
    columns=(
        *_PRODUCT,
        _INGREDIENT,
        Column("mass_share", NUMBER, "Share of the mass put in."),
        Column("climate_share", NUMBER, "Share of the climate impact.", nullable=True),
        Column("process", TEXT, "The process whose score it took, if any.", nullable=True),
    ),
)

DIETS = Table(
    "diets",
    "Yearly climate footprint of the study's diets, and of the national average.",
    key=("diet", "item"),
    columns=(
        Column("diet", TEXT, "Name of the diet's file, or `national average`."),
        Column("item", TEXT, "A food group, or a product's barcode."),
        Column("kg_per_year", NUMBER, "Eaten.", "kg"),
        Column("emission", NUMBER, "Of the food.", "kg CO2 eq per year"),
        Column("waste", NUMBER, "Of its packaging.", "kg CO2 eq per year"),
        Column("scope", TEXT, "`life cycle`, or `farm` where no more is known."),
    ),
)

INGREDIENT_TABLES = (
    INGREDIENTS,
    INGREDIENT_NUTRIENTS,
    INGREDIENT_IMPACTS,
    INGREDIENT_SOURCES,
    INGREDIENT_DISTRIBUTIONS,
    OPTION_NUTRIENTS,
    INGREDIENT_NAMES,
    FOOD_STAGES,
    FOOD_FARMS,
)
