// The planner's words for the service's names.

/** The colours are Okabe and Ito's, which colour-blind readers can tell apart. */
export const PLANS = {
  schedule: {
    name: "The daily plan",
    colour: "#17293f",
    rule: "What the Today view would have sent, each day by expected cost.",
  },
  QS: {
    name: "Top-up",
    symbol: "(Q,S)",
    colour: "#0072b2",
    marker: "circle",
    rule: "A truck leaves once a load's worth has been sold, and replaces what was sold.",
  },
  QSs: {
    name: "Early top-up",
    symbol: "(Q,S,s)",
    colour: "#cc79a7",
    marker: "square",
    rule: "As Top-up, but the truck also leaves, part full, when any SKU runs low.",
  },
  sQ: {
    name: "Reorder point",
    symbol: "(s,Q)",
    colour: "#e69f00",
    marker: "diamond",
    rule: "A set load leaves when any SKU runs low, shared out by need.",
  },
  risk: {
    name: "Combined risk",
    symbol: "risk",
    colour: "#009e73",
    marker: "triangle-up",
    rule: "A set load leaves when all SKUs' risk of running short adds up to enough.",
  },
  erp_practice: {
    name: "ERP practice",
    colour: "#3d4654",
    marker: "x",
    rule: "Reorder points from a rolling average and a safety stock.",
  },
  static_poisson: {
    name: "Textbook plan",
    colour: "#8d96a3",
    marker: "cross",
    rule: "A top-up plan that assumes steady sales and is never revised.",
  },
};

export const POLICY_TYPES = ["QS", "QSs", "sQ", "risk"];

const FIELDS = new Map(
  Object.entries({
    sku: "SKU",
    backorder_cost: "cost per unit short",
    shortage_cost: "cost of waiting",
    fill_rate_target: "service target",
    demand_rate: "demand rate",
    max_stock: "maximum stock",
    max_weight: "weight limit",
    review_period: "time between decisions",
    unit_space: "space per unit",
    unit_weight: "weight per unit",
    price_unit: "units that the cost is for",
    order_quantity: "load size",
    order_up_to: "top-up level",
    available: "supplier's stock",
    position: "stock position",
    min_order: "minimum order",
    min_fill: "least fill",
    max_trucks: "most trucks at once",
    own_forecast: "your forecast",
    by_site: "“Several sites or suppliers”",
    unit_factors: "“Other units”",
    first_date: "“Date of the first column”",
    holding_rate: "“Yearly holding cost”",
    date_order: "“Date order”",
    skip_blank_skus: "“Pass over rows without a SKU”",
    sum_repeated_stock: "“Add up rows of the same SKU”",
    missing_stock_is_zero: "“A SKU without a row has no stock”",
  }),
);

const SPACED =
  /^(holding_cost|lead_time|pack_size|on_hand|on_order|in_transit|unit_cost|time_unit|header_row|demand_variance|units_per_pallet|line_cost|shelf_life|waste_cost|stop_cost|dispatch_days|receiving_days|replaced_by|in_stock)$/;

const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const fieldName = (field) => capital(FIELDS.get(field) ?? field.replaceAll("_", " "));

/** A message of the service without its field names. Quoted cells, headers and SKUs are kept. */
export function plain(message) {
  const said = message
    .replace(/ \(--[a-z][^)]*\)/g, "")
    .replace("keep it with keep_sales", "keep it in its SKU's panel under Today")
    .replace(
      "The options fill_rate_target and backorder_cost change",
      "“Running short” in the set-up changes",
    )
    .replace(/\bNo (QSs?|sQ|risk) policy/, (_, type) => `No “${PLANS[type].name}” policy`)
    .replace(/"[^"]*"|\([^)]*\)|SKU \S+|\b[a-z]+(?:_[a-z]+)+\b/g, (word) =>
      SPACED.test(word) ? word.replaceAll("_", " ") : (FIELDS.get(word) ?? word),
    );
  return capital(
    said
      .replace("The option columns settles it.", "Choose it under “Read as”.")
      .replace(/\bset the option /g, "change the option ")
      .replace(/\b([Tt]he) option(s?) /g, "$1 setting$2 "),
  );
}

const WARNINGS = new Map(
  Object.entries({
    odd_sale: "An odd sale was set aside",
    overdue_receipt: "An open order is overdue",
    many_trucks: "Unusually many trucks",
    high_cover: "An unusually large quantity",
    runs_out: "Runs out, even with today's trucks",
    sold_out: "Looks sold out",
    reversed_sale: "A sale was reversed",
    no_coming_events: "No coming promotions are known",
    weekly_totals: "The sales are weekly totals",
    no_shortage_cost: "Running out costs nothing",
    min_fill_unreachable: "No load reaches the least fill",
    unused_field: "A figure is not used here",
    time_limit: "The search was cut short",
    policy_left_out: "A policy is left out",
    holding_rate_high: "A very high holding cost",
    stray_date: "A date far after the others",
    nothing_on_order: "No stock on order",
    not_worth_stocking: "Not worth keeping in stock",
    fill_rate_unreachable: "Service target out of reach",
    fill_rate_missed: "Short of its service target",
    max_stock_forces_trucks: "Maximum stock levels force extra trucks",
    fill_rate_assumed: "Service target assumed",
    fits_no_truck: "Too big for the truck",
    left_off_fits_no_truck: "Left off: too big for the truck",
    left_off_max_stock: "Left off: at its maximum stock",
    left_off_unavailable: "Left off: the supplier has no more",
    left_off_no_room: "Left off: the truck is full",
    unknown_sku: "Not in the item list",
    never_sold: "Never sold",
    new_item: "New, so the forecast is uncertain",
    returns: "Returns are not counted as demand",
    negative_sales: "Negative quantities read as sales",
    holding_cost_derived: "Holding cost taken from the unit cost",
    stock_missing: "SKUs without a stock row",
    sku_respelt: "SKUs spelt differently between files",
    promise_missed: "Service fell short of the promise",
    short_replay: "Too few trucks to judge by",
    variance_capped: "Sales too erratic to plan for",
  }),
);

export const warningTitle = (code) => WARNINGS.get(code) ?? capital(code.replaceAll("_", " "));
