// The terms of supply that the policies can be swept over.

import { timeUnit } from "../format.js";
import { state } from "../state.js";
import { spaceUnit, weightUnit } from "../units.js";
import { problemAsGiven } from "./problem.js";

export const TERMS = {
  "truck.capacity": { name: "Truck size", unit: spaceUnit },
  "truck.cost": {
    name: "Truck cost",
    unit: () => `${state.settings.currency} per truck`.trim(),
  },
  lead_time: { name: "Lead time", unit: () => `${timeUnit()}s` },
  "truck.max_weight": { name: "Weight limit", unit: weightUnit },
};

export const valueNow = (field) =>
  field.split(".").reduce((part, name) => part[name], problemAsGiven());
