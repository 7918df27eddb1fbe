package dev.marketloop.models.entry.estimate;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Parameters;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.EntrantPrices;
import dev.marketloop.models.entry.economics.PricingParameters;
import dev.marketloop.study.YamlText;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Markets whose firms enter by the toss of a coin, so that taking entry as given is right. */
public final class UnselectedMarkets {
    static final String SPEC = "{payoff: pricing, utility: [const, quality], cost: [const, wage], fixed: [const]}";
    public static final PayoffSpec PAYOFFS = PayoffSpec.parse(yaml(SPEC));
    public static final Parameters TRUTH = Parameters.parse(yaml("""
        {utility.const: 4, utility.quality: 0.5, utility.price: -1, cost.const: 1.2, cost.wage: 0.25, fixed.const: 4.6,
         sigma.quality: 0.6, sigma.cost: 0.1, sigma.fixed: 0.2, rho.quality_cost: 0.4, rho.quality_fixed: 0.2, rho.cost_fixed: 0}\
        """));

    private static final List<String> COLUMNS =
            List.of("market", "tick", "firm", "entered", "size", "quality", "wage", "noise", "price", "share");

    private UnselectedMarkets() {}

    public static Setting yaml(String text) {
        return YamlText.parse(text, "test");
    }

    /** The firms are named 1, 2 and so on. */
    public static Table table(int markets, int firms, long seed) {
        Random random = new Random(seed);
        PricingParameters rules = PricingParameters.of(PAYOFFS, TRUTH);
        double[] factor = rules.factor();
        List<double[]> rows = new ArrayList<>();
        for (int m = 0; m < markets; m++) {
            double[][] drawn = new double[firms][];
            Arrays.setAll(
                    drawn,
                    j -> DoubleStream.generate(random::nextGaussian).limit(5).toArray());
            double[] cost = Arrays.stream(drawn)
                    .mapToDouble(u ->
                            Math.exp(rules.cost()[0] + rules.cost()[1] * u[1] + factor[1] * u[3] + factor[2] * u[4]))
                    .toArray();
            double[] appeal = new double[firms];
            Arrays.setAll(
                    appeal,
                    j -> rules.utility()[0] + rules.utility()[1] * drawn[j][0] + factor[0] * drawn[j][3] - cost[j]);
            int outcome = random.nextInt(1 << firms);
            EntrantPrices prices = new EntrantPrices(firms).solve(appeal, outcome);
            for (int j = 0; j < firms; j++) {
                int in = outcome >> j & 1;
                rows.add(new double[] {
                    m + 1,
                    1,
                    j + 1,
                    in,
                    500,
                    drawn[j][0],
                    drawn[j][1],
                    drawn[j][2],
                    in == 1 ? cost[j] + prices.mu(j) : Double.NaN,
                    in == 1 ? prices.share(j) : Double.NaN
                });
            }
        }
        return new Table(
                EntryMarkets.TABLE,
                COLUMNS,
                IntStream.range(0, COLUMNS.size())
                        .<Column>mapToObj(k -> k < 4
                                ? new Column.Integers(rows.stream()
                                        .mapToInt(row -> (int) row[k])
                                        .toArray())
                                : new Column.Reals(
                                        rows.stream().mapToDouble(row -> row[k]).toArray()))
                        .toList());
    }

    public static Table with(Table table, String name, IntToDoubleFunction byRow) {
        return table.with(
                name,
                new Column.Reals(
                        IntStream.range(0, table.rows()).mapToDouble(byRow).toArray()));
    }
}
