"""What EDI messages mean: stock and sales reports that come in, and orders that go out."""
