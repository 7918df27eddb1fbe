package dev.marketloop.models.entry.estimate;

import static dev.marketloop.Differences.assertDerivatives;
import static dev.marketloop.Differences.assertNear;
import static dev.marketloop.models.entry.estimate.UnselectedMarkets.PAYOFFS;
import static dev.marketloop.models.entry.estimate.UnselectedMarkets.table;
import static dev.marketloop.models.entry.estimate.UnselectedMarkets.with;
import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Differences;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Setting;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The likelihood of the entrants' shocks against a change of variables by differences. */
class FormulasTest {
    private static final double[] AWAY = {3.7, 0.6, -1.1, 1.1, 0.3, 0.8, 0.15, 0.2};

    private static ShockLikelihood likelihood(Table table) {
        return new ShockLikelihood(new DemandAndCost(PAYOFFS, EntryMarkets.of(PAYOFFS, Data.of(table))), Workers.ALONE);
    }

    @Test
    void theLikelihoodIsTheDensityOfSharesAndPrices() {
        double[] seen = {0.3, 0.2, 5, 4};
        Table one = with(
                with(with(table(1, 2, 1), "entered", row -> 1), "share", row -> seen[row]),
                "price",
                row -> seen[2 + row]);
        DMatrixRMaj jacobian = new DMatrixRMaj(4, 4);
        for (int k = 0; k < 16; k++) {
            int j = k / 4 % 2;
            jacobian.data[k] = Differences.gradient(
                    k < 8
                            ? y -> Math.log(y[j] / (1 - y[0] - y[1])) + 1.1 * y[2 + j]
                            : y -> Math.log(y[2 + j] - 1 / (1.1 * (1 - y[j]))),
                    seen)[k % 4];
        }
        double expected = Math.log(Math.abs(CommonOps_DDRM.det(jacobian)));
        DemandAndCost equations = new DemandAndCost(PAYOFFS, EntryMarkets.of(PAYOFFS, Data.of(one)));
        for (int i = 0; i < 2; i++) {
            double a = equations.xi(i, AWAY) / 0.8;
            double rest = Math.sqrt(1 - 0.2 * 0.2);
            expected += Math.log(Normal.density(a)
                    / 0.8
                    * Normal.density((equations.omega(i, AWAY) / 0.15 - 0.2 * a) / rest)
                    / (0.15 * rest));
        }
        assertNear(new ShockLikelihood(equations, Workers.ALONE).at(AWAY).value(), expected, 1e-7);
        assertNear(likelihood(with(one, "weight", row -> 3)).at(AWAY).value(), 3 * expected, 1e-7);
    }

    @Test
    void theDerivativesMatchDifferences() {
        assertDerivatives(likelihood(with(table(12, 3, 1), "weight", row -> 1 + row / 3 % 4))::at, AWAY, 1e-6);
    }

    @ParameterizedTest
    @CsvSource({"2, -0.01", "5, 0", "6, 0", "7, 1", "7, -1"})
    void aPointThatCouldNotHaveMadeTheDataIsRuledOut(int parameter, double value) {
        double[] point = AWAY.clone();
        point[parameter] = value;
        assertThat(likelihood(table(12, 3, 1)).at(point).value()).isEqualTo(Double.NEGATIVE_INFINITY);
    }

    @Test
    void theMaximumIsAPeakWhateverTheWeightsUnit() {
        // Of samples this small, some are not concave where the climb starts.
        for (int seed = 1; seed <= 20; seed++) {
            Table table = table(10, 3, seed);
            ShockLikelihood likelihood = likelihood(table);
            ParameterLayout layout = new ExogenousEstimator(PAYOFFS, true, Setting.absent("", "")).layout();
            double[] top = likelihood.maximum(layout).orElseThrow();
            assertNear(likelihood.at(top).gradient(), new double[top.length], 1e-5);
            assertThat(Matrices.firstDependent(likelihood.at(top).information()))
                    .isNegative();
            assertNear(
                    likelihood(with(table, "weight", row -> 1e-20))
                            .maximum(layout)
                            .orElseThrow(),
                    top,
                    1e-7);
        }
    }

    @Test
    void theEntrantsScoresAddUpToTheGradient() {
        Table table = table(12, 3, 1);
        ShockLikelihood likelihood = likelihood(table);
        double[] sum = new double[AWAY.length];
        for (int i = 0; i < Arrays.stream(table.numbers("entered")).sum(); i++) {
            sum = Matrices.plus(sum, 1, likelihood.score(i, AWAY));
        }
        assertNear(sum, likelihood.at(AWAY).gradient(), 1e-12);
    }
}
