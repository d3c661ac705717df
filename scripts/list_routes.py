"""Write the built-in routes between all countries, which take two seconds to work out.

python scripts/list_routes.py
"""

from tradewind.coverage import Coverage
from tradewind.resources.sources.distances import read_routes
from tradewind.resources.sources.listed_routes import LISTED_ROUTES
from tradewind.resources.study.keys.freight import FreightSettings

if __name__ == "__main__":
    routes = read_routes(FreightSettings(), Coverage())
    routes.filter(routes["origin"] <= routes["consumer"]).write_parquet(LISTED_ROUTES, compression_level=19)
