"""The page's examples: invented businesses, described once. sample_exports.py dates them."""

from typing import Any, NamedTuple


class Product(NamedTuple):
    name: str
    unit: str
    unit_cost: float
    pack_size: int
    units_per_pallet: int
    kilograms: float
    sold_a_day: float
    days_in_stock: float
    supplier: str = ""


class Site(NamedTuple):
    name: str
    size: float  # its sales, as a multiple of the products' own
    stock: float  # likewise for its days in stock


class Example(NamedTuple):
    """Products are named by their place in the list, and days are counted from today."""

    title: str
    summary: str
    settings: dict[str, Any]  # what a planner would type into the page's set-up
    lanes: list[dict[str, Any]]  # as network takes them, but for their calendars' days
    products: list[Product]
    sites: tuple[Site, ...] = (Site("", 1, 1),)
    lost_margin: float = 0  # the share of its cost that a unit short loses; 0 leaves it unpriced
    open_orders: tuple[tuple[int, int, int], ...] = ()  # product, due day and quantity
    customer_orders: tuple[tuple[int, int, int], ...] = ()
    supply: tuple[tuple[int, int, int], ...] = ()
    odd_sales: tuple[tuple[int, int, int], ...] = ()
    flyers: tuple[tuple[int, int], ...] = ()  # product and first day of a week's promotion


_METRIC = {"space": "pallets", "weight": "kg"}

EXAMPLES = {
    "drinks": Example(
        "Drinks wholesaler",
        "12 drinks and two loading days a week, with open orders, a promotion and an odd sale.",
        {"currency": "€", "unmet": "lost", **_METRIC},
        [
            {
                "lead_time": 2,
                "truck": {"cost": 240, "capacity": 14, "max_weight": 10500},
                "calendar": {"dispatch_days": [0, 3], "closed": [17]},
            }
        ],
        [
            Product("Spring water 1.5 l", "case", 4.2, 16, 80, 9.5, 40, 4.6),
            Product("Soda water 1 l", "case", 7.5, 12, 60, 12.7, 18, 7.0),
            Product("Cola cans", "case", 14.0, 10, 100, 8.5, 32, 3.9),
            Product("Diet cola cans", "case", 14.0, 10, 100, 8.4, 20, 5.2),
            Product("Cloudy lemonade", "case", 13.0, 10, 100, 8.7, 11, 9.5),
            Product("Mango juice", "case", 24.0, 6, 60, 12.9, 8, 0.9),
            Product("Green iced tea", "case", 11.5, 12, 120, 6.5, 12, 7.3),
            Product("Energy cans", "case", 31.0, 6, 120, 6.8, 15, 4.6),
            Product("Pilsner bottles", "case", 22.0, 8, 40, 18.5, 25, 4.8),
            Product("Wheat beer", "case", 29.0, 4, 40, 18.0, 7, 12.0),
            Product("Pear cider", "case", 21.0, 6, 60, 11.0, 4, 21.0),
            Product("Ginger beer", "case", 19.0, 4, 96, 7.2, 2, 14.0),
        ],
        lost_margin=0.3,
        open_orders=((1, 5, 120), (9, -3, 40), (6, 9, 120)),
        customer_orders=((8, 8, 80),),
        odd_sales=((10, -5, 420),),
        flyers=(
            *((product, day) for day in (-224, -161, -98, -35) for product in (2, 7)),
            *((8, day) for day in (-196, -133, -70)),
            (2, 7),
        ),
    ),
    "brewery": Example(
        "Brewery and its depots",
        "Three depots, two of them on one round, and not enough of the festival ale for all.",
        {"currency": "£", "network": True, **_METRIC},
        [
            {
                "id": "Beer to City",
                "supplier": "Brewhouse",
                "sites": ["City"],
                "lead_time": 1,
                "truck": {"cost": 180, "capacity": 16, "max_weight": 12000},
                "calendar": {"dispatch_days": [0, 2, 4]},
            },
            {
                "id": "Coast round",
                "supplier": "Brewhouse",
                "sites": ["Harbour", "Dunes"],
                "stop_cost": 35,
                "lead_time": 2,
                "truck": {"cost": 260, "capacity": 16, "max_weight": 12000},
                "calendar": {"dispatch_days": [0, 3]},
            },
            {
                "id": "Soft drinks",
                "supplier": "Bottler",
                "sites": ["City", "Harbour", "Dunes"],
                "stop_cost": 25,
                "lead_time": 3,
                "truck": {"cost": 150, "capacity": 10},
                "calendar": {"dispatch_days": [1]},
            },
        ],
        [
            Product("Lager 50 l", "keg", 88.0, 4, 8, 63, 14, 3.4, "Brewhouse"),
            Product("Pale ale 30 l", "keg", 64.0, 4, 12, 40, 8, 4.0, "Brewhouse"),
            Product("Stout 30 l", "keg", 70.0, 2, 12, 40, 3, 9.0, "Brewhouse"),
            Product("Festival ale 30 l", "keg", 76.0, 2, 12, 40, 4, 3.5, "Brewhouse"),
            Product("Lager bottles", "case", 15.0, 10, 60, 14, 26, 4.5, "Brewhouse"),
            Product("Tonic water", "case", 9.0, 12, 96, 9, 15, 11.0, "Bottler"),
            Product("Orange soda", "case", 8.0, 12, 96, 9, 10, 13.0, "Bottler"),
        ],
        sites=(Site("City", 1, 1), Site("Harbour", 0.5, 1.1), Site("Dunes", 0.3, 1.3)),
        lost_margin=0.35,
        supply=((3, 0, 16), (3, 7, 60), (3, 14, 400)),
    ),
    "builders": Example(
        "Builders' merchant",
        "6 heavy or bulky goods, a lorry or a van, and a service target of 97%.",
        {"currency": "£", "shortage": "target", "fill_rate_target": "97", **_METRIC},
        [
            {
                "lead_time": 3,
                "truck": {"name": "Lorry", "cost": 420, "capacity": 26, "max_weight": 18000},
                "other_trucks": [{"name": "Van", "cost": 150, "capacity": 4, "max_weight": 1400}],
                "calendar": {},
            }
        ],
        [
            Product("Cement 25 kg", "bag", 6.5, 14, 56, 25, 34, 3.2),
            Product("Plaster 25 kg", "bag", 9.8, 8, 48, 25, 16, 6.5),
            Product("Tile adhesive 20 kg", "bag", 15.0, 6, 54, 20, 7, 11.0),
            Product("Loft insulation", "roll", 27.0, 6, 18, 9, 13, 3.8),
            Product("Foam board 50 mm", "sheet", 22.0, 4, 20, 4.5, 11, 8.0),
            Product("Drain pipe 3 m", "length", 12.5, 5, 40, 4.8, 4, 14.0),
        ],
    ),
}
