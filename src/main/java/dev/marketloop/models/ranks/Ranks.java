package dev.marketloop.models.ranks;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Description;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Model;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TableSchema;
import dev.marketloop.model.Term;
import dev.marketloop.model.Unit;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import dev.marketloop.table.TableRules;
import dev.marketloop.table.UniqueKey;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** A shop shows which product outsells which, and that is enough to say what buyers would pay for a feature. */
public final class Ranks implements Model {
    static final TableSchema TABLE = new TableSchema(
            RankedMarkets.TABLE,
            "market, tick and product",
            TableSchema.Presence.REQUIRED,
            List.of(RankedMarkets.NEST, "product"),
            List.of("rank", "sales", RanksSpec.PRICE),
            List.of(RankedMarkets.NEST, "product", "rank", "sales"),
            TableRules.NONE
                    .withObservation("product")
                    .withKey(UniqueKey.perMarketAndTick("product")
                            .withRemedy("Keep one row, or give the two their own names, markets or ticks")));

    private static final Description DESCRIPTION = Description.of("ranks", "willingness to pay, from sales ranks alone")
            .spec(
                    Term.of("value", "the columns that buyers would pay for"),
                    Term.of("pairs", "which products of a nest are compared: all (default), adjacent or {within: N}"),
                    Term.of("order", "the column by which they are adjacent, or within N"))
            .parameters(Term.of("value.<column>", "what a unit of it is worth, in the unit of price"))
            .tables(TABLE)
            .simulation(RanksGame.KEYS)
            .outcomes(
                    Term.outcome("price", Unit.MONEY, "the mean price paid"),
                    Term.outcome("top_share", Unit.SHARE, "the best seller's share of all sales"))
            .estimators(new Term(
                    "maximum-score",
                    "the values that rank the most pairs correctly, found exactly",
                    MaximumScore.OPTIONS))
            .questions(Term.of(
                    "score", "the pairs that are ranked correctly, in all and by nest, with plots for the report"))
            .build();

    /** For {@link java.util.ServiceLoader}. */
    public Ranks() {}

    @Override
    public Description description() {
        return DESCRIPTION;
    }

    @Override
    public Specification specify(Setting spec) {
        return RanksSpec.parse(spec);
    }

    @Override
    public List<Exhibit> closeUp(Data market) {
        Table table = market.table(RankedMarkets.TABLE);
        if (!table.has("rank")) {
            return Model.super.closeUp(market);
        }
        Table sorted = table.select(IntStream.range(0, table.rows())
                .boxed()
                .sorted(Comparator.comparingDouble(table.column("rank")::number))
                .mapToInt(row -> row)
                .toArray());
        return List.of(Exhibit.Rows.of(new Table("Best sellers", sorted.names(), sorted.columns())));
    }

    @Override
    public String starter() {
        return """
            # Play it with `marketloop run FILE`. `marketloop models ranks` lists every key.
            # Only the order of sales is seen, yet the confidence sets close in on what each feature is worth.
            model: ranks

            # Within a nest, the product with the higher value less price is taken to sell more.
            spec:
              value: [national, data]
              pairs: all              # or adjacent, or {within: 100}, each with `order: COLUMN`

            # The truth of the simulation, and the point at which `solve` answers.
            parameters:
              value.national: 0.9
              value.data: 0.4

            simulation:
              seed: 1
              markets: 10
              ticks: 15
              consumers: 300
              shocks: normal          # or logit, or mixture; the estimator is not told
              covariates:
                national: {bernoulli: 0.5}
                data: {values: [0, 1, 2, 3]}

            # To estimate from your own file, with `marketloop fit FILE`:
            # data: {ranks: ranks.csv}

            estimators: [maximum-score]

            questions:
              - {name: score, ask: score}
            """;
    }
}
