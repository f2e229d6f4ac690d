"""The policies: what optimize returns, and every other operation accepts unchanged."""

from typing import Annotated, Literal

from pydantic import Field

from truckload.contract.fields import Level, Model, NonNegative, Positive, Space, optional

PolicyType = Literal["QS", "QSs", "sQ", "risk"]
Allocation = Literal["equalize", "lead_time_backorders", "days_of_cover", "cycle_cost"]

POLICY_TYPES: tuple[PolicyType, ...] = ("QS", "QSs", "sQ", "risk")

_RISK_CAP = "The most risk that cycle_cost counts for one item, as a truck would leave before more"


class QSPolicy(Model):
    """A truck leaves when the deficits reach Q, and carries them."""

    type: Literal["QS"]
    order_quantity: Space = Field(description="Q, in the units of the truck's capacity")
    order_up_to: dict[str, Level] = Field(description="S for each SKU")


class QSsPolicy(Model):
    """As (Q,S), and a truck also leaves when any item is at its reorder point."""

    type: Literal["QSs"]
    order_quantity: Space = Field(description="Q, in the units of the truck's capacity")
    order_up_to: dict[str, Level] = Field(description="S for each SKU")
    reorder_points: dict[str, Level] = Field(description="s for each SKU")


class SQPolicy(Model):
    """A truck of Q leaves when any item is at its reorder point."""

    type: Literal["sQ"]
    order_quantity: Space = Field(description="Q, in the units of the truck's capacity")
    reorder_points: dict[str, Level] = Field(description="s for each SKU")
    allocation: Allocation | None = optional(
        "Default: equalize for identical items, else cycle_cost"
    )
    horizon: Positive | None = optional("The cycle that cycle_cost plans for. Default: Q's")
    risk_cap: Positive | None = optional(_RISK_CAP)
    safety_stock: dict[str, Level] | None = optional(
        "Units that cycle_cost keeps of a SKU beyond its own choice, to meet a fill rate target"
    )


class RiskPolicy(Model):
    """A truck of Q leaves when the items' summed risk reaches a threshold."""

    type: Literal["risk"]
    order_quantity: Space = Field(description="Q, in the units of the truck's capacity")
    threshold: Positive = Field(description="The summed risk, a cost per time, that sends a truck")
    horizon: Positive | None = optional("The cycle that cycle_cost plans for. Default: Q's")
    risk_cap: Positive | None = optional(_RISK_CAP)
    deficit_weight: NonNegative = Field(
        default=0, description="Risk added by each unit of space that the items lack"
    )
    safety_stock: dict[str, Level] | None = optional(
        "Units kept of a SKU beyond the policy's own choice, to meet a fill rate target"
    )


Policy = Annotated[QSPolicy | QSsPolicy | SQPolicy | RiskPolicy, Field(discriminator="type")]
