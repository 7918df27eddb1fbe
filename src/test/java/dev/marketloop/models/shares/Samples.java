package dev.marketloop.models.shares;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.demand.DemandAtPrices;
import dev.marketloop.demand.Markups;
import dev.marketloop.demand.Ownership;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.models.shares.data.SharesMarket;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.data.SharesTerms;
import dev.marketloop.models.shares.economics.Preferences;
import dev.marketloop.models.shares.economics.SharesDemand;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Stream;

/** Studies and rows for this package's tests. */
public final class Samples {
    private static final String[] NESTED = {
        "spec={utility: [const, quality], nested: true, instruments: [wage, blp]}",
        "parameters={utility.const: 1, utility.quality: 1, utility.price: -1.5, rho.nest: 0.5, sigma.xi: 0.3,"
                + " cost.const: 0.2, cost.wage: 0.3, sigma.cost: 0.1}"
    };

    private static final String[] DEMOGRAPHIC = {"spec.demographics={price: [income]}", "parameters.price.income=0.15"};

    public static final String SUPPLY = "cost: [const, wage], supply: {form: log, instruments: [quality, size, blp]}";

    private Samples() {}

    public static String[] kind(String name) {
        return switch (name) {
            case "random" -> new String[0];
            case "nested" -> NESTED;
            case "demographic" -> DEMOGRAPHIC;
            case "each" -> rich("nested: each", "rho.1: 0.3, rho.2: 0.6");
            case "nests and tastes" -> rich("nested: true, random: [quality]", "rho.nest: 0.4, sigma.quality: 0.8");
            case "each and tastes" ->
                rich("nested: each, random: [quality]", "rho.1: 0.2, rho.2: 0.5, sigma.quality: 0.8");
            case "correlated" ->
                rich(
                        "random: [quality, size], correlated: true",
                        "sigma.quality: 1, sigma.size: 1, rho.quality_size: 0.5");
            case "lognormal" -> rich("random: {price: negative-lognormal}", "utility.price: 0.5, sigma.price: 0.2");
            case "supply" -> rich("random: [quality], " + SUPPLY, "sigma.quality: 1");
            case "linear supply" ->
                rich("nested: true, " + SUPPLY.replace("log", "linear"), "rho.nest: 0.4, cost.const: 2");
            default -> throw new IllegalArgumentException(name);
        };
    }

    /** Overrides for a study with two characteristics and many instruments, with more keys in its spec and its parameters. */
    public static String[] rich(String spec, String parameters) {
        return Stream.concat(
                        Stream.of(
                                "derive={quality2: quality^2, size2: size^2}",
                                "simulation.covariates={quality: {normal: [0, 1]}, size: {normal: [0, 1]}, wage: {normal: [0, 1]}}",
                                "spec={utility: [const, quality, size], instruments: [wage, quality2, size2, quality*size,"
                                        + " wage*quality, blp, differentiation], " + spec + "}",
                                "parameters={utility.const: 1, utility.quality: 1, utility.size: 0.5, utility.price: -1.5,"
                                        + " sigma.xi: 0.2, cost.const: 0.2, cost.wage: 0.3, sigma.cost: 0.1}"),
                        Stream.of(parameters.split(", ")).map(entry -> "parameters." + entry.replace(": ", "=")))
                .toArray(String[]::new);
    }

    public static Study study(String... overrides) {
        return Fixtures.starter(new Shares(), overrides);
    }

    public static SharesTerms terms(Study study) {
        return ((SharesSpec) study.specification()).terms();
    }

    public static SharesProducts products(Study study, Data data) {
        return new SharesProducts(
                terms(study), study.estimators().get(0).fitter().prepared(data));
    }

    public static SharesDemand demand(SharesProducts products, SharesMarket market, Parameters parameters) {
        Preferences preferences = Preferences.of(products.terms, products.priceTerms, parameters);
        return preferences.demand(
                market, preferences.fitted(products, market, null).orElseThrow());
    }

    /** How the share of j moves with the price of k. */
    public static double slope(DemandAtPrices sales, int j, int k) {
        return sales.jacobian(sales.probabilities.all())[k][j];
    }

    public static double[] markups(DemandAtPrices sales, int... owners) {
        return Markups.of(sales, Ownership.portfolios(owners)).orElseThrow().values;
    }

    public static Data changed(Data data, String column, DoubleUnaryOperator change) {
        Table table = data.table(SharesProducts.TABLE);
        return Data.of(table.with(
                column,
                new Column.Reals(
                        Arrays.stream(table.numbers(column)).map(change).toArray())));
    }

    public static void assertNear(Estimate estimate, Study truth) {
        assertThat(estimate.status()).as(estimate.message()).isEqualTo(Status.CONVERGED);
        for (String name : estimate.names()) {
            Estimate.Point found = Fixtures.point(estimate, name);
            assertThat(found.estimate()).as(name).isCloseTo(truth.parameters().get(name), within(4 * found.se()));
        }
    }

    /** At the study's own parameters. */
    public static Value solved(Study study, String question) {
        return Fixtures.at(
                Batch.solve(study.with(List.of("questions=[{name: q, " + question + "}]")), 1)
                        .toValue(),
                "answers/q");
    }
}
