// A market's price, cost and congestion over all its periods: now, and over the latest solutions.

// A zonal market's summary has only its cost, so the rest comes from its tables.
function marketTotals(solution) {
  if ('averagePrice' in solution || solution.cost == null) return solution;
  const { cost, market, lines } = solution;
  return {
    cost, averagePrice: market.price[0], lowestPrice: market.lowestPrice[0], highestPrice: market.highestPrice[0],
    congestionRent: sumOf(lines.congestionRent), bindingLines: lines.binding.filter(Boolean).length,
  };
}

// The markup of all periods, each weighted by its consumption; null if the competitive case has no prices.
function overallMarkup({ price, competitivePrice, consumption }) {
  if (competitivePrice.some((value, period) => value == null && consumption[period] > 0)) return null;
  const paymentAt = prices => sumOf(prices.map((value, period) => value * consumption[period]));
  const competitive = paymentAt(competitivePrice);
  return Math.abs(competitive) > NEGLIGIBLE_AMOUNT ? (paymentAt(price) - competitive) / Math.abs(competitive) : null;
}

function marketFigures({ solution, hasMarkups, periods }, history) {
  const totals = marketTotals(solution);
  const hasPast = history.sequence?.length > 1;
  const scope = periods > 1 ? `over ${counted(periods, 'period')}` : 'of production';
  const figure = (field, title, meaning, ...details) => html('section', { id: field, class: 'card total short' },
    html('div', { class: 'figure' },
      html('h2', { title: meaning }, title),
      html('output', { title: number(totals[field], 8) }, compact(withoutRounding(totals[field]))),
      html('small', {}, totals[field] == null ? '' : present(details).join(', '))),
    hasPast && history[field] ? trendChart(...timeAxis(history), history[field]) : null);
  const markup = hasMarkups ? overallMarkup(solution.market) : null;
  const [lowest, highest] = [amount(totals.lowestPrice), amount(totals.highestPrice)];
  return [
    figure('averagePrice', 'Average price', 'Weighted by consumption; the markup is over the competitive case',
      lowest === highest ? 'everywhere' : `${lowest} to ${highest}`, markup == null ? null : `markup ${percent(markup)}`),
    figure('cost', 'Cost', 'The cost of production', scope, totals.shed > 0 ? `${amount(totals.shed)} shed` : null),
    solution.lines.id.length === 0 ? null : figure('congestionRent', 'Congestion rent', 'Flows × the price differences',
      counted(totals.bindingLines, 'binding line')),
  ];
}
