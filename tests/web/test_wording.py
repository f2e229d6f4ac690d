"""The page's own arithmetic and sentences, called in the browser."""


def call(planner, module, name, *cases):
    return planner.page.evaluate(
        "async ([module, name, cases]) => {"
        "  const found = (await import(`/page/js/${module}.js`))[name];"
        "  return cases.map((args) => found(...args)); }",
        [module, name, [list(case) for case in cases]],
    )


def comparison(**policies):
    results = {
        name: {"policy": {"type": name}, "cost": {"total": total, "ordering": 90}, "ci95": ci95}
        for name, (total, ci95) in policies.items()
    }
    return [{"results": results, "best": min(policies, key=policies.get)}]


def test_the_verdict_claims_no_more_than_the_intervals_allow(planner):
    clear, close, same, tiny, alone = call(
        planner,
        "study/verdict",
        "verdict",
        comparison(QS=(100, 0), risk=(98, 0.5)),
        comparison(QS=(110, 0), sQ=(98.4, 0.4), risk=(98, 0.3)),
        comparison(QS=(100, 0), QSs=(100, 0)),
        comparison(QS=(95.001, 0), QSs=(95, 0)),
        comparison(sQ=(95, 0.1)),
    )
    assert clear["headline"] == "Combined risk is cheapest: 2.00 a day (2%) less than Top-up."
    assert close["headline"].startswith("Combined risk and Reorder point are too close to call")
    assert "margin of 0.50 a day" in close["detail"]
    assert "12.00 a day (11%) less than Top-up" in close["detail"]
    assert same["headline"] == "Top-up and Early top-up cost the same: 100.00 a day."
    assert "under 0.01 a day" in tiny["headline"]
    assert alone["headline"] == "Reorder point costs 95.00 a day."


def test_a_shortage_is_found_with_its_size_and_its_end(planner):
    def ahead(stock, deliveries, lost):
        projection = {"demand": [10] * 8, "receipts": [0] * 8, "deliveries": deliveries}
        return stock, projection, list("abcdefgh"), lost

    late, small = [0, 0, 0, 100, 0, 0, 0, 0], [0, 0, 5, 0, 0, 100, 0, 0]
    cases = [(15, late, False), (15, late, True), (30, late, True), (29.5, late, True)]
    cases += [(20, small, False), (25, [0] * 8, True), (45, [0] * 8, True)]
    assert call(planner, "daily/plan-rows", "shortageOf", *(ahead(*case) for case in cases)) == [
        {"date": "b", "lack": 15, "until": "d"},
        {"date": "b", "lack": 15, "until": "d"},
        None,
        None,
        {"date": "c", "lack": 25, "until": "f"},
        {"date": "c", "lack": 55, "until": None},
        None,
    ]


def test_figures_are_rounded_and_read_without_misleading(planner):
    figures = {0: "0", 100: "100", 1200.4: "1,200", 2.5: "2.5", 10.04: "10", 0.012345: "0.0123"}
    assert call(planner, "format", "figure", *zip(figures)) == list(figures.values())
    shares = {1: "100.0%", 0.99999: ">99.9%", 0.9765: "97.7%", 0: "0.0%"}
    assert call(planner, "format", "percent", *zip(shares)) == list(shares.values())
    typed = {" 12 ": 12, "2,5": 2.5, "0,125": 0.125, "1.200": 1.2, "1e-7": 1e-7, "-3": -3}
    read = call(planner, "format", "readNumber", *zip(typed))
    assert read == [{"value": value} for value in typed.values()]
    refused = ["1,200", "1,200.5", "1.200,5", "12 kg", "0x10", "Infinity", "1e999", "1 200"]
    assert all("fault" in answer for answer in call(planner, "format", "readNumber", *zip(refused)))
