package dev.marketloop.models.shares.question;

import static dev.marketloop.model.Unit.NONE;
import static dev.marketloop.model.Unit.SHARE;

import dev.marketloop.demand.DemandAtPrices;
import dev.marketloop.demand.Utilities;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.models.shares.data.SharesMarket;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.data.SharesTerms;
import dev.marketloop.models.shares.economics.SharesDemand;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;

/** The question {@code elasticities}. */
public final class SharesElasticitiesQuestion extends MarketQuestion {
    /** One market's. The matrices are empty unless they were asked for. */
    private record Elasticities(double[] own, double aggregate, double[][] matrix, double[][] diversion) {}

    private final Setting market;
    private final Setting tick;

    public SharesElasticitiesQuestion(SharesTerms terms, Setting keys) {
        super(terms, keys);
        market = keys.get("market");
        tick = keys.get("tick");
        if (tick.given() && !market.given()) {
            throw tick.refuse("a tick alone names no market", "Add 'market', or remove 'tick'");
        }
    }

    @Override
    Answer answer(FittedDemand fitted) {
        SharesProducts products = fitted.products;
        Optional<SharesMarket> shown = market.given() ? Optional.of(find(products)) : Optional.empty();
        int number = shown.map(products.markets::indexOf).orElse(-1);
        FittedDemand.Work<Elasticities> work = (m, demand) -> of(demand, m == number);
        List<Elasticities> found = fitted.each(work);
        Answer answer = fitted.withIntervals(
                summary(products, found, number),
                products.terms.substitution(),
                parameters -> summary(products, fitted.each(parameters, work), number));
        List<Exhibit> plots = new ArrayList<>();
        if (products.owned) {
            plots.add(new Exhibit.Bars(
                    "Mean own-price elasticity, by firm",
                    List.copyOf(products.firmIds.labels()),
                    fitted.byFirm(products.column(m -> found.get(m).own))));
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

    private static Value summary(SharesProducts products, List<Elasticities> found, int shown) {
        Value.Fields all = Value.fields()
                .with("own_mean", Averages.mean(products.column(m -> found.get(m).own)))
                .with(
                        "aggregate",
                        Averages.mean(found.stream()
                                .mapToDouble(Elasticities::aggregate)
                                .toArray()));
        return shown < 0
                ? all
                : all.with("products", Value.texts(products.names(products.markets.get(shown))))
                        .with("matrix", Value.matrix(found.get(shown).matrix))
                        .with("diversion", Value.matrix(found.get(shown).diversion));
    }

    private static Elasticities of(SharesDemand demand, boolean matrices) {
        DemandAtPrices sales = demand.today();
        double[] prices = demand.market().prices();
        double[] shares = sales.shares();
        int[] all = sales.probabilities.all();
        double[] own = sales.ownSlopes(all);
        Arrays.setAll(own, j -> own[j] * prices[j] / shares[j]);
        double[] ones = Utilities.constant(all.length, 1);
        double aggregate = Matrices.dot(sales.gradient(all, all, ones), prices) / Matrices.dot(shares, ones);
        double[][] byPrice = matrices ? sales.jacobian(all) : new double[0][];
        double[][] matrix = new double[byPrice.length][byPrice.length];
        double[][] diversion = new double[byPrice.length][byPrice.length];
        for (int j = 0; j < byPrice.length; j++) {
            for (int k = 0; k < byPrice.length; k++) {
                matrix[j][k] = byPrice[k][j] * prices[k] / shares[j];
                diversion[j][k] = k == j ? 0 : -byPrice[j][k] / byPrice[j][j];
            }
            diversion[j][j] = 1 - Arrays.stream(diversion[j]).sum();
        }
        return new Elasticities(own, aggregate, matrix, diversion);
    }

    /** A row for each pair of a market's products. */
    @Override
    Optional<Table> table(FittedDemand fitted) {
        SharesProducts products = fitted.products;
        List<Elasticities> found = fitted.each((m, demand) -> of(demand, true));
        int[] rows = products.markets.stream()
                .flatMapToInt(one -> Arrays.stream(one.rows())
                        .flatMap(row -> IntStream.generate(() -> row).limit(one.size())))
                .toArray();
        Function<Function<Elasticities, double[][]>, Column> column = part -> new Column.Reals(found.stream()
                .flatMap(one -> Arrays.stream(part.apply(one)))
                .flatMapToDouble(Arrays::stream)
                .toArray());
        return Optional.of(FittedDemand.labels("elasticities", products.table)
                .select(rows)
                .with(
                        "other",
                        Column.Labels.of(products.markets.stream()
                                .flatMap(one -> Collections.nCopies(one.size(), products.names(one)).stream())
                                .flatMap(List::stream)))
                .with("elasticity", column.apply(Elasticities::matrix))
                .with("diversion", column.apply(Elasticities::diversion)));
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
                TableSpec.of("own", "Over the data's rows")
                        .column("own_mean", "mean own-price elasticity", NONE)
                        .column("aggregate", "of a market's sales to all its prices", NONE),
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
