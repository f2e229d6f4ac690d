// Rows about a SKU, which in a network also name a site.

/** One SKU at one site. No SKU or site read from a file holds the separator. */
export const keyOf = ({ site, sku }) => `${site ?? ""}\u001f${sku}`;

/** The fields that say which SKU a row is about, for a row that goes to the service. */
export const placeOf = ({ site, sku }) => (site ? { site, sku } : { sku });

export const byKey = (rows) => new Map(rows.map((row) => [keyOf(row), row]));

export function groupBy(rows, key = keyOf) {
  const groups = new Map();
  for (const row of rows) {
    const name = key(row);
    if (groups.has(name)) groups.get(name).push(row);
    else groups.set(name, [row]);
  }
  return groups;
}

/** Without the dust that adding fractions leaves: 0.1 + 0.2 is 0.3. */
export const tidy = (value) => Number(value.toFixed(6));

export const total = (rows, measure = (row) => row.quantity) =>
  tidy(rows.reduce((sum, row) => sum + measure(row), 0));

export const distinct = (values) => [...new Set(values)].filter(Boolean);

export const byDate = (a, b) => (a.date > b.date) - (a.date < b.date);
