"""What the files of one import share."""

from dataclasses import dataclass, field

from truckload.contract.imports import ImportOptions
from truckload.files.formats.sheets import quoted
from truckload.files.tables.skus import Catalogue
from truckload.files.tables.table import Table, listed
from truckload.files.tables.units import Units

# A site, or None where sites are not kept apart, and a SKU.
Place = tuple[str | None, str]


@dataclass
class Context:
    """Earlier files set the spelling of SKUs and sites, and the units, for the later ones."""

    options: ImportOptions
    units: Units
    catalogue: Catalogue = field(default_factory=Catalogue)
    # The one site that the stock is of, where its file says so.
    stock_site: str | None = None
    _spellings: dict[str, str] = field(default_factory=dict)

    def spelling(self, name: str) -> str:
        """A site's or supplier's name as it was first written, whatever its case."""
        return self._spellings.setdefault(name.casefold(), name)

    def sites(self, table: Table, may_be_blank: bool = False) -> list[str | None] | None:
        """Each row's site, or None if the rows are not to have one."""
        if "site" not in table:
            return None
        sites = table.texts("site")
        spelt = {site: self.spelling(site) for site in dict.fromkeys(sites) if site}
        if not self.options.by_site:
            self._warn_of_several(table, sorted(set(spelt.values())))
            return None
        if None in sites and spelt and not may_be_blank:
            table.fault(table.rows.numbers[sites.index(None)], "site", "the site is missing.")
        return [site and spelt[site] for site in sites]

    def _warn_of_several(self, table: Table, names: list[str]) -> None:
        header = table.header("site")
        if table.name == "stock" and len(names) == 1:
            self.stock_site = names[0]
        if len(names) < 2 or table.name == "items":
            return
        message = f"rows of every {header} were read alike: {listed(map(quoted, names))}."
        if is_one_of_them := self.stock_site in names:
            message += f" The stock is only that of {quoted(self.stock_site or '')}."
        advice = how_to_pick(table, self.stock_site if is_one_of_them else names[0])
        table.warn("mixed_rows", f"{message} {advice}", "grave" if is_one_of_them else "warning")


def how_to_pick(table: Table, site: str | None) -> str:
    flag = quoted(f"{table.name}.{table.header('site')}={site}")
    return f"Pick one, as with --only {flag}, or set by_site to plan them all as a network."
