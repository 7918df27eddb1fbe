package dev.marketloop.models.shares.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.demand.ChoiceProbabilities;
import dev.marketloop.econometrics.gmm.MomentBlock;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Value;
import dev.marketloop.models.shares.Samples;
import dev.marketloop.models.shares.data.SharesMarket;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.economics.Correlations;
import dev.marketloop.models.shares.economics.Preferences;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Richer tastes, the supply side, micro moments and optimal instruments. */
class RicherModelsTest {
    private static final String TASTES = "random: [quality], demographics: {size: [kids]}";
    private static final int RESPONDENTS = 2000;

    private static String micro(double kids, double buys) {
        return ", surveys: {s: " + RESPONDENTS
                + "}, micro: [{name: kids, survey: s, mean: kids, given: size > 0, value: " + kids
                + "}, {name: buys, survey: s, mean: inside, given: kids > 0, value: " + buys + "}]";
    }

    private static Study study(String spec, String parameters, String... more) {
        return Samples.study(Samples.rich(spec, parameters)).with(List.of(more));
    }

    private static Estimate fit(Study study, String options, Data rows) {
        return Fixtures.fit(study.with(List.of("estimators=[{gmm: {" + options + "}}]")), rows);
    }

    private static double[] truth(SharesProducts products, Study study) {
        return Preferences.withRoot(products.terms, study.parameters()).get(products.terms.names());
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "nested: each, random: [quality], demographics: {price: [kids]} | rho.1: 0.2, rho.2: 0.5, sigma.quality: 0.8, price.kids: 0.1 | kids",
                "random: {quality: normal, price: negative-lognormal}, correlated: true | utility.price: 0.5, sigma.quality: 0.8, sigma.price: 0.2, rho.quality_price: 0.4 | second.quality * quality",
                "random: [price*size], demographics: {size: [kids]} | sigma.price*size: 0.03, size.kids: 0.4 | kids * second.inside"
            })
    void everyBlocksJacobianMatchesFiniteDifferences(String spec, String parameters, String mean) {
        Study study = study(
                spec + ", " + Samples.SUPPLY + ", surveys: {s: 100}, micro: [{name: m, mean: " + mean
                        + ", given: size > 0, value: 0}]",
                parameters,
                "simulation.ticks=1");
        SharesProducts products = Samples.products(study, Fixtures.rows(study));
        ParameterLayout layout =
                ParameterLayout.of(ParameterLayout.unbounded(products.terms.names()), Setting.absent("test", ""));
        SharesRegressors regressors = SharesRegressors.of(products, new StandardErrors(true, null), false, layout);
        SharesMoments moments = new SharesMoments(products, Survey.all(products), Workers.ALONE);
        Function<double[], List<MomentBlock>> at =
                values -> moments.at(values).orElseThrow().blocks(regressors);
        double[] values = truth(products, study);
        List<MomentBlock> here = at.apply(values);
        assertThat(here).hasSize(3);
        for (int k = 0; k < values.length; k++) {
            double[] up = values.clone();
            double[] down = values.clone();
            up[k] += 1e-5;
            down[k] -= 1e-5;
            List<MomentBlock> above = at.apply(up);
            List<MomentBlock> below = at.apply(down);
            for (int b = 0; b < here.size(); b++) {
                assertThat(here.get(b).derivative(k))
                        .as(layout.names().get(k) + " in block " + b)
                        .containsExactly(
                                Matrices.times(
                                        5e4,
                                        Matrices.plus(
                                                above.get(b).mean(up),
                                                -1,
                                                below.get(b).mean(down))),
                                within(1e-7));
            }
        }
    }

    @Test
    void correlationsGoToTheirRootAndBack() {
        Study study = study("random: [const, quality, size], correlated: true", "sigma.const: 1");
        Correlations correlations = new Correlations(Samples.terms(study).tasteTerms(), 0);
        double[] root = {0.5, -1.2, 0.7, 0.3, -0.4, 0.9};
        assertThat(correlations.root(correlations.shown(root)).orElseThrow()).containsExactly(root, within(1e-12));
        assertThat(correlations.root(new double[] {1, 1, 1, 0.9, 0.9, -0.9})).isEmpty();
        for (int k = 0; k < root.length; k++) {
            double[] up = root.clone();
            up[k] += 1e-7;
            assertThat(CommonOps_DDRM.extractColumn(correlations.jacobian(root), k, null).data)
                    .containsExactly(
                            Matrices.times(1e7, Matrices.plus(correlations.shown(up), -1, correlations.shown(root))),
                            within(1e-6));
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "nested: true, random: [quality] | hold: {rho.nest: 0} | random: [quality]",
                "nested: true, random: [quality] | hold: {sigma.quality: 0} | nested: true",
                "nested: each | tie: [[rho.1, rho.2]] | nested: true",
                "random: [quality, size], correlated: true | hold: {rho.quality_size: 0} | random: [quality, size]",
                "random: {price: negative-lognormal} | hold: {sigma.price: 0} | nested: false"
            })
    void eachReducesToThePlainerModelAtItsBoundary(String rich, String restriction, String plain) {
        Data rows =
                Fixtures.rows(Samples.study(Samples.kind("nests and tastes")).with(List.of("simulation.ticks=5")));
        // Nests add to what 'blp' builds, so it serves only where both models have them.
        String[] same = {
            "parameters={}",
            "spec.instruments=[wage, quality2, size2, quality*size, wage*quality"
                    + (plain.equals("nested: true") ? ", blp]" : "]")
        };
        Estimate restricted = fit(study(rich, "sigma.xi: 1", same), "steps: 1, " + restriction, rows);
        Estimate expected = fit(study(plain, "sigma.xi: 1", same), "steps: 1", rows);
        assertThat(restricted.objective()).isCloseTo(expected.objective(), within(1e-7));
        assertThat(Fixtures.point(restricted, "utility.size").estimate())
                .isCloseTo(Fixtures.point(expected, "utility.size").estimate(), within(1e-5));
    }

    @Test
    void aSupplySideWithNoExcludedInstrumentsLeavesDemandAsItWas() {
        Study demand = study("random: [quality]", "sigma.quality: 1");
        Data rows = Fixtures.rows(demand);
        Estimate both =
                Fixtures.fit(demand.with(List.of("spec.cost=[const, wage]", "estimators=[{gmm: {steps: 1}}]")), rows);
        assertThat(Arrays.copyOf(both.point(), 5))
                .containsExactly(fit(demand, "steps: 1", rows).point(), within(1e-5));
    }

    /** Draws the respondents from the model's own probabilities, and gives the study with their means. */
    private static Study surveyed(Study study, Data rows, Random random) {
        SharesProducts products = Samples.products(study, rows);
        List<ChoiceProbabilities> fitted = products.markets.stream()
                .map(market -> Samples.demand(products, market, study.parameters())
                        .logit()
                        .base())
                .toList();
        double[] sums = new double[4];
        for (int respondent = 0; respondent < RESPONDENTS; respondent++) {
            int m = random.nextInt(fitted.size());
            SharesMarket market = products.markets.get(m);
            int agent = pick(market.agents().weights(), random);
            double[][] byProduct = fitted.get(m).rows(fitted.get(m).all());
            int choice =
                    pick(Arrays.stream(byProduct).mapToDouble(row -> row[agent]).toArray(), random);
            double kids = market.agents().traits()[1][agent];
            boolean inside = choice < market.size();
            boolean large = inside && market.columns()[1][choice] > 0;
            sums[0] += large ? kids : 0;
            sums[1] += large ? 1 : 0;
            sums[2] += kids > 0 && inside ? 1 : 0;
            sums[3] += kids > 0 ? 1 : 0;
        }
        return study(TASTES + micro(sums[0] / sums[1], sums[2] / sums[3]), "sigma.quality: 1, size.kids: 0.5");
    }

    /** The number of chances, if none is drawn. */
    private static int pick(double[] chances, Random random) {
        double left = random.nextDouble();
        int k = 0;
        while (k < chances.length && (left -= chances[k]) > 0) {
            k++;
        }
        return k;
    }

    @Test
    void aSurveySharpensTheDemographicsEstimate() {
        Study study = study(TASTES, "sigma.quality: 1, size.kids: 0.5", "simulation.ticks=4");
        Data rows = Fixtures.rows(study);
        Estimate with = Fixtures.fit(surveyed(study, rows, new Random(1)), rows);
        Samples.assertNear(with, study);
        assertThat(Fixtures.point(with, "size.kids").se())
                .isLessThan(
                        Fixtures.point(Fixtures.fit(study, rows), "size.kids").se());
        assertThat(Fixtures.number(with.statistics(), "micro/buys")).isBetween(0.1, 0.9);
    }

    @Test
    void secondChoicesAreWhatIsChosenWithoutTheFirst() {
        Study study = study(
                "random: [quality], surveys: {s: 9}, micro: [{name: m, mean: second.product == 2, given: product == 1, value: 0}]",
                "sigma.quality: 1",
                "simulation.ticks=1",
                "simulation.markets=1");
        SharesProducts products = Samples.products(study, Fixtures.rows(study));
        SharesMarket market = products.markets.get(0);
        double[] prohibitive = market.prices().clone();
        prohibitive[0] += 100;
        double gained = Samples.demand(products, market, study.parameters())
                        .at(prohibitive)
                        .shares()[1]
                - products.shares[1];
        assertThat(new SharesMoments(products, Survey.all(products), Workers.ALONE)
                        .at(truth(products, study))
                        .orElseThrow()
                        .micro()
                        .number("m"))
                .isCloseTo(gained / products.shares[0], within(1e-10));
    }

    @ParameterizedTest
    @ValueSource(strings = {"random", "nested", "supply"})
    void optimalInstrumentsRecoverTheTruth(String kind) {
        Study study = Samples.study(Samples.kind(kind));
        Samples.assertNear(fit(study, "optimal: true", Fixtures.rows(study)), study);
    }

    @Test
    void aWeaklyIdentifiedTasteLeadsTheWarnings() {
        Study study = Samples.study();
        Data rows = Fixtures.rows(study);
        assertThat(Fixtures.fit(study, rows).warnings()).noneMatch(warning -> warning.startsWith("Weakly"));
        Random random = new Random(1);
        for (String noise : List.of("z1", "z2", "z3")) {
            Column column = new Column.Reals(random.doubles(rows.rows()).toArray());
            rows = Fixtures.changed(rows, SharesProducts.TABLE, table -> table.with(noise, column));
        }
        Estimate weak = Fixtures.fit(Samples.study("spec.instruments=[wage, z*]"), rows);
        assertThat(weak.warnings().get(0)).startsWith("Weakly identified").contains("sigma.quality");
        assertThat(((Value.Fields) weak.statistics().at("identification_f")).number("sigma.quality"))
                .isLessThan(5);
    }

    @Test
    void faultsNameTheMarketAndARemedy() {
        Study supply = Samples.study(Samples.kind("supply")).with(List.of("simulation.ticks=3"));
        assertThat(fit(supply, "start: {utility.price: -0.1}", Fixtures.rows(supply))
                        .message())
                .contains("market 1, tick 1", "no logarithm", "'floor'");
        Study nobody = study(
                TASTES + micro(0, 0).replace("size > 0", "size > 99"),
                "sigma.quality: 1, size.kids: 0.5",
                "simulation.ticks=2");
        assertThatThrownBy(() -> Fixtures.fit(nobody, Fixtures.rows(nobody)))
                .hasMessageContainingAll("nobody meets", "'kids'", "market 1");
        Study correlated = Samples.study(Samples.kind("correlated")).with(List.of("simulation.ticks=2"));
        assertThatThrownBy(() -> fit(correlated, "hold: {rho.quality_size: 0.3}", Fixtures.rows(correlated)))
                .hasMessageContaining("cannot be combined with 'correlated'");
    }

    @Tag("slow")
    @ParameterizedTest
    @ValueSource(strings = {"supply", "micro", "optimal"})
    void intervalsCoverTheTruth(String kind) {
        Coverage coverage = new Coverage();
        Random random = new Random(1);
        for (int seed = 1; seed <= 100; seed++) {
            Study study = (kind.equals("micro")
                            ? study(TASTES, "sigma.quality: 1, size.kids: 0.5")
                            : Samples.study(Samples.kind("supply")))
                    .with(List.of("simulation.seed=" + seed, "simulation.markets=" + (kind.equals("micro") ? 10 : 20)));
            Data rows = Fixtures.rows(study);
            coverage.add(
                    fit(
                            kind.equals("micro") ? surveyed(study, rows, random) : study,
                            "optimal: " + kind.equals("optimal"),
                            rows),
                    study.parameters());
        }
        coverage.assertNominal("shares, " + kind, 0.90, 0.99);
    }
}
