package dev.marketloop.models.shares;

import static dev.marketloop.model.Unit.NONE;
import static dev.marketloop.model.Unit.SHARE;

import dev.marketloop.demand.DemandAtPrices;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.numeric.Averages;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;

/** The question {@code elasticities}. */
final class SharesElasticitiesQuestion extends MarketQuestion {
    private final Setting market;
    private final Setting tick;

    SharesElasticitiesQuestion(SharesTerms terms, Setting keys) {
        super(terms);
        market = keys.get("market");
        tick = keys.get("tick");
        if (tick.given() && !market.given()) {
            throw tick.refuse("a tick alone names no market", "Add 'market', or remove 'tick'");
        }
    }

    @Override
    Answer answer(SharesProducts products, Inquiry inquiry) {
        Optional<SharesMarket> shown = market.given() ? Optional.of(find(products)) : Optional.empty();
        Answer answer = Intervals.smooth(inquiry, terms.substitution(), parameters -> {
            Value.Fields all = Value.fields().with("own_mean", Averages.mean(own(products, inquiry, parameters)));
            return shown.map(one -> withMatrices(all, products, SharesDemand.fitted(products, one, parameters)))
                    .orElse(all);
        });
        List<Exhibit> plots = new ArrayList<>();
        if (products.owned) {
            plots.add(new Exhibit.Bars(
                    "Mean own-price elasticity, by firm",
                    List.copyOf(products.firmIds.labels()),
                    byFirm(products, own(products, inquiry, inquiry.parameters()))));
        }
        if (shown.isEmpty()) {
            return answer.withPlots(plots);
        }
        return answer.withPlots(plots)
                .withNotes(List.of("The matrices are for " + products.place(shown.get())
                        + ". In 'matrix' a row's share answers a column's price. In 'diversion' a"
                        + " row's lost sales go to the columns, and on the diagonal to the outside"
                        + " good."));
    }

    private static double[] own(SharesProducts products, Inquiry inquiry, Parameters parameters) {
        return column(products, each(products, inquiry, parameters, demand -> {
            double[] prices = demand.market.prices();
            DemandAtPrices response = demand.at(prices);
            return IntStream.range(0, prices.length)
                    .mapToDouble(j -> response.jacobian(j, j) * prices[j] / response.shares()[j])
                    .toArray();
        })::get);
    }

    private static Value.Fields withMatrices(Value.Fields all, SharesProducts products, SharesDemand demand) {
        return all.with("products", Value.texts(products.names(demand.market)))
                .with("matrix", Value.matrix(matrix(demand)))
                .with("diversion", Value.matrix(diversion(demand)));
    }

    private static double[][] matrix(SharesDemand demand) {
        double[] prices = demand.market.prices();
        DemandAtPrices response = demand.at(prices);
        double[][] matrix = new double[prices.length][prices.length];
        IntStream.range(0, prices.length)
                .forEach(
                        j -> Arrays.setAll(matrix[j], k -> response.jacobian(j, k) * prices[k] / response.shares()[j]));
        return matrix;
    }

    private static double[][] diversion(SharesDemand demand) {
        int size = demand.market.size();
        DemandAtPrices response = demand.at(demand.market.prices());
        double[][] ratios = new double[size][size];
        for (int j = 0; j < size; j++) {
            double lost = -response.jacobian(j, j);
            for (int k = 0; k < size; k++) {
                ratios[j][k] = k == j ? 0 : response.jacobian(k, j) / lost;
            }
            ratios[j][j] = 1 - Arrays.stream(ratios[j]).sum();
        }
        return ratios;
    }

    /** Without {@code tick}, the market's last in the table. */
    private SharesMarket find(SharesProducts products) {
        return matching(products, matching(products, products.markets, Table.MARKET, market), Table.TICK, tick).stream()
                .reduce((first, second) -> second)
                .orElseThrow();
    }

    private static List<SharesMarket> matching(
            SharesProducts products, List<SharesMarket> among, String role, Setting wanted) {
        Function<SharesMarket, String> label =
                one -> products.table.column(role).text(one.rows()[0]);
        List<SharesMarket> found = among.stream()
                .filter(one -> !wanted.given() || label.apply(one).equals(wanted.text()))
                .toList();
        if (found.isEmpty()) {
            throw wanted.refuse(
                    "the data have no " + role + " " + Spelling.quote(wanted.text()),
                    Spelling.suggest(
                            wanted.text(), among.stream().map(label).distinct().toList()));
        }
        return found;
    }

    @Override
    public Presentation present(Answer answer) {
        List<String> names = answer.value().at("products") instanceof Value.Items list
                ? list.items().stream().map(name -> ((Value.Text) name).value()).toList()
                : List.of();
        return Presentation.of(
                "By what percent does a product's share move when a price rises by 1%?",
                TableSpec.of("own", "Over the data's rows").column("own_mean", "mean own-price elasticity", NONE),
                TableSpec.of("elasticities", "Elasticities")
                        .by("share of", names)
                        .by("price of", names)
                        .column("matrix.*.*", "elasticity", NONE)
                        .matrix(),
                TableSpec.of("diversion", "Diversion, with the outside good on the diagonal")
                        .by("from", names)
                        .by("to", names)
                        .column("diversion.*.*", "lost sales", SHARE)
                        .matrix());
    }
}
