// Works the page's ledger through a list of steps, with no view drawn and no route called.
// It gives what the page would plan on after each step. Both are JSON, which is passed quickly.
async (steps) => {
  const load = (name) => import(`/page/js/${name}.js`);
  const { state, startOver } = await load("state");
  const { localDay } = await load("dates");
  const sent = await load("daily/sent");
  const { positions } = await load("daily/position");

  const take = {
    today: (chosen) => {
      state.day = { chosen, chosenOn: localDay() };
    },
    exports: ({ date, stock, history, receipts = [], receiptsDate, onOrderColumn = true }) => {
      const files = { items: {}, stock: { date, fingerprint: JSON.stringify(stock) } };
      if (receiptsDate) files.receipts = { date: receiptsDate };
      sent.keepFindings(files);
      state.files = files;
      state.imported = {
        items: stock.map(({ sku }) => ({ sku, pack_size: 6 })),
        stock,
        history,
        receipts: receipts.map(({ number: _, ...receipt }) => receipt),
        receipt_numbers: receipts.map(({ number }) => number),
        files: { stock: { columns: onOrderColumn ? [{ field: "on_order" }] : [] } },
      };
    },
    send: ({ number, arrives, lines }) => {
      const trucks = [{ arrives, lines }];
      sent.markSent(sent.orderFor({ id: "", trucks }, number));
    },
    judge: ({ index, verdict }) => {
      const order = state.ledger.orders[index];
      sent.judge(order, order.lines, verdict ?? undefined);
    },
  };
  startOver();
  const outcomes = JSON.parse(steps).map((step) => {
    for (const [name, value] of Object.entries(step)) take[name](value);
    const planned = [...positions().values()];
    return {
      stock: Object.fromEntries(planned.map((one) => [one.stock.sku, one])),
      findings: [...sent.findingsByOrder().values()]
        .flat()
        .map(({ shown, onItsWay, evidence, overdue }) => ({ shown, onItsWay, evidence, overdue })),
    };
  });
  return JSON.stringify(outcomes);
}
