package dev.marketloop.models.shares;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Question;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.data.SharesTerms;
import dev.marketloop.models.shares.economics.SharesDemand;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleBinaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** A normal price coefficient has a tail of consumers who like higher prices. */
class PriceLoversTest {
    private final Study study = Samples.study(
            "spec={utility: [const], random: [price], instruments: [blp]}",
            "parameters={utility.const: 0, utility.price: -0.45, sigma.price: 0.14}");

    /** Two cheap products of one firm, and two of a rival's. */
    private static Data market(double dearest) {
        return Data.of(new Table(
                SharesProducts.TABLE,
                List.of(Table.MARKET, Table.TICK, SharesProducts.FIRM, SharesProducts.SHARE, SharesTerms.PRICE),
                List.of(
                        Column.Integers.constant(1, 4),
                        Column.Integers.constant(1, 4),
                        new Column.Integers(new int[] {1, 1, 2, 2}),
                        new Column.Reals(new double[] {0.05, 0.03, 0.002, 0.0001}),
                        new Column.Reals(new double[] {3, 4, 5, dearest}))));
    }

    private Question.Answer ask(String question, double dearest) {
        Study asking = study.with(List.of("questions=[{name: q, " + question + "}]"));
        return asking.questions().get(0).question().answer(Fixtures.inquiry(study, market(dearest)));
    }

    private SharesDemand demand(double dearest) {
        SharesProducts products = Samples.products(study, market(dearest));
        return Samples.demand(products, products.markets.get(0), study.parameters());
    }

    @Test
    void aFewOfThemDrawAWarningWhereTheyAreManyOfAProductsBuyers() {
        assertThat(demand(40).priceLovers()).isLessThan(1e-3);
        assertThat(ask("ask: elasticities", 40).warnings()).anyMatch(warning -> warning.contains("like higher prices"));
        assertThat(ask("ask: elasticities", 6).warnings()).isEmpty();
    }

    @Test
    void aFailureNamesThemAndARemedy() {
        for (String question : List.of("ask: costs", "ask: merger, owners: {2: 1}")) {
            assertThatThrownBy(() -> ask(question, 90))
                    .isInstanceOf(Failure.class)
                    .hasMessageContaining("% of consumers like higher prices")
                    .hasMessageContaining("'demographics'");
        }
    }

    @Test
    void pricesThatAreNoPeakOfProfitAreNamed() {
        List<Boolean> seen = new ArrayList<>();
        for (double dearest = 6; Samples.slope(demand(dearest).today(), 3, 3) < 0; dearest++) {
            SharesDemand demand = demand(dearest);
            double[] prices = demand.market().prices();
            double[] margins = Samples.markups(demand.at(prices), 0, 0, 1, 1);
            DoubleBinaryOperator profit = (a, b) -> {
                double[] shares = demand.at(new double[] {prices[0], prices[1], prices[2] + a, prices[3] + b})
                        .shares();
                return shares[2] * (margins[2] + a) + shares[3] * (margins[3] + b);
            };
            boolean gains = IntStream.range(0, 90)
                    .anyMatch(k ->
                            profit.applyAsDouble(1e-3 * Math.cos(k * Math.PI / 90), 1e-3 * Math.sin(k * Math.PI / 90))
                                    > profit.applyAsDouble(0, 0));
            assertThat(ask("ask: costs", dearest).warnings().stream()
                            .anyMatch(warning -> warning.contains("not an equilibrium")))
                    .as("at a price of " + dearest)
                    .isEqualTo(gains);
            seen.add(gains);
        }
        assertThat(seen).contains(true, false);
    }
}
