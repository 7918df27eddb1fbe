package dev.marketloop.models.shares;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.data.SharesTerms;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SharesTablesTest {
    private static final String LOGIT = "spec={utility: [const, quality], instruments: [wage]}";
    private static final Data ROWS = Fixtures.rows(Samples.study());
    private static final Table TABLE = ROWS.table(SharesProducts.TABLE);

    private static Study study(String... overrides) {
        return Samples.study("parameters={}").with(List.of(overrides));
    }

    private static double[] point(Study study, Table... tables) {
        Estimate estimate = Fixtures.fit(study, Data.of(tables));
        assertThat(estimate.status()).as(estimate.message()).isEqualTo(Status.CONVERGED);
        return estimate.point();
    }

    private static Table without(Table table, String column) {
        List<String> kept =
                table.names().stream().filter(name -> !name.equals(column)).toList();
        return new Table(table.name(), kept, kept.stream().map(table::column).toList());
    }

    private static Column labels(int rows, int every, String... labels) {
        return new Column.Labels(
                IntStream.range(0, rows).map(row -> row / every % labels.length).toArray(), List.of(labels));
    }

    private static Table agents() {
        int rows = 4 * 8 * 12;
        return new Table(
                SharesProducts.AGENTS,
                List.of(Table.MARKET, Table.TICK, "nodes0", "sex", SharesProducts.WEIGHT),
                List.of(
                        new Column.Integers(
                                IntStream.range(0, rows).map(i -> 1 + i / 48).toArray()),
                        new Column.Integers(IntStream.range(0, rows)
                                .map(i -> 1 + i / 4 % 12)
                                .toArray()),
                        new Column.Reals(IntStream.range(0, rows)
                                .mapToDouble(i -> i % 2 * 2 - 1)
                                .toArray()),
                        labels(rows, 3, "m", "f"),
                        new Column.Reals(
                                IntStream.range(0, rows).mapToDouble(i -> 0.25).toArray())));
    }

    @Test
    void onlyTheQuestionsThatUseFirmsNeedThem() {
        assertThat(point(study(LOGIT), without(TABLE, SharesProducts.FIRM)))
                .containsExactly(point(study(LOGIT), TABLE));
        SharesProducts products = Samples.products(study(LOGIT), Data.of(without(TABLE, SharesProducts.FIRM)));
        assertThatThrownBy(() -> products.requireFirms("'costs'")).hasMessageContaining("no column 'firm'");
    }

    @Test
    void agentsWithNoWeightCountEqually() {
        assertThat(point(study(), TABLE, without(agents(), SharesProducts.WEIGHT)))
                .containsExactly(point(study(), TABLE, agents()));
    }

    @Test
    void aProductsWeightLeavesTheAgentsTheirs() {
        Table uneven = agents().with(
                        SharesProducts.WEIGHT,
                        new Column.Reals(IntStream.range(0, agents().rows())
                                .mapToDouble(i -> 0.2 + 0.1 * (i % 2))
                                .toArray()));
        assertThat(point(
                        study("spec.utility=[const, weight]", "spec.random=[weight]"),
                        TABLE.with("weight", TABLE.column("quality")),
                        uneven))
                .containsExactly(point(study(), TABLE, uneven));
        assertThatThrownBy(() ->
                        point(study("derive.weight=weight * 2"), TABLE.with("weight", TABLE.column("quality")), uneven))
                .hasMessageContaining("both the products' 'weight' and the agents'");
    }

    @Test
    void aMarkedColumnIsInstrumentedAsThePriceIs() {
        Table priceless = without(TABLE.with("advertising", TABLE.column(SharesTerms.PRICE)), SharesTerms.PRICE);
        assertThat(point(study(LOGIT, "spec.endogenous=[advertising]"), priceless))
                .containsExactly(point(study(LOGIT), TABLE), within(1e-12));
        assertThat(point(study("spec={utility: [const, quality]}"), priceless)).hasSize(2);
        assertThatThrownBy(() -> point(study(LOGIT), priceless)).hasMessageContaining("linear_price");
    }

    @Test
    void textColumnsExpandInEveryList() {
        Study study = study("spec={utility: [const, size], instruments: [wage, size*wage], random: [size],"
                + " demographics: {size: [sex]}}");
        var fitter = study.estimators().get(0).fitter();
        Data data = Data.of(TABLE.with("size", labels(TABLE.rows(), 1, "small", "big")), agents());
        SharesTerms terms =
                ((SharesSpec) fitter.boundTo(fitter.levelsIn(data)).binding().specification()).terms();
        assertThat(terms.names())
                .containsExactly(
                        "utility.const", "utility.size_small", "utility.price", "sigma.size_small", "size_small.sex_m");
        assertThat(study.with(List.of("estimators=[{gmm: {hold: {sigma.size_small: 1, size_small.sex_m: 0}}}]"))
                        .estimators()
                        .get(0)
                        .estimator()
                        .held())
                .containsOnlyKeys("sigma.size_small", "size_small.sex_m");
        assertThat(terms.instruments()).containsExactly("wage", "size_small*wage");
        assertThat(new SharesProducts(terms, fitter.prepared(data))
                        .markets
                        .get(0)
                        .agents()
                        .traits()[1])
                .containsExactly(1, 1, 1, 0);
    }

    @Test
    void whereRemovesWhatSoldNothing() {
        Table unsold = TABLE.select(new int[] {0})
                .with(SharesProducts.PRODUCT, Column.Integers.constant(99, 1))
                .with(SharesProducts.SHARE, new Column.Reals(new double[1]));
        assertThat(point(study(LOGIT, "where=share > 0"), Table.stack(List.of(TABLE, unsold))))
                .containsExactly(point(study(LOGIT), TABLE));
    }

    @Test
    void sharesOfSalesAloneAreRefusedHoweverTheyWereRounded() {
        double[] shares = TABLE.numbers(SharesProducts.SHARE);
        double[] inside = IntStream.range(0, shares.length)
                .mapToDouble(row -> shares[row]
                        / Arrays.stream(shares, row / 6 * 6, row / 6 * 6 + 6).sum())
                .toArray();
        Table scaled = TABLE.with(SharesProducts.SHARE, new Column.Reals(inside));
        Data cut = Samples.changed(Data.of(scaled), SharesProducts.SHARE, share -> Math.floor(share * 1e7) / 1e7);
        assertThatThrownBy(() -> Fixtures.fit(study(LOGIT), cut)).hasMessageContaining("outside good");
        Data small = Samples.changed(Data.of(scaled), SharesProducts.SHARE, share -> Math.rint(share * 0.999e7) / 1e7);
        assertThat(Fixtures.fit(study(LOGIT), small).status()).isEqualTo(Status.CONVERGED);
    }

    @Test
    void aHugeCellIsRefused() {
        for (String column : List.of("quality", "wage", SharesTerms.PRICE)) {
            double[] values = TABLE.numbers(column);
            values[7] = 1e15;
            assertThatThrownBy(() -> point(study(LOGIT), TABLE.with(column, new Column.Reals(values))))
                    .hasMessageContaining("'" + column + "' is")
                    .hasMessageContaining("dwarfs the rest");
        }
    }

    @Test
    void collinearityNamesOnlyTheColumnsInvolved() {
        assertThat(Fixtures.fit(study(LOGIT, "derive={twin: 2 * quality}", "spec.utility=[const, quality, twin]"), ROWS)
                        .message())
                .contains("utility.twin", "utility.quality")
                .doesNotContain("const");
    }
}
