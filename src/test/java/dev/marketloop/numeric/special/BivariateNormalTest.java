package dev.marketloop.numeric.special;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Differences;
import dev.marketloop.numeric.random.Draws;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.ValueSource;

class BivariateNormalTest {
    @ParameterizedTest
    @CsvFileSource(resources = "bivariate-normal.csv", numLinesToSkip = 1)
    void agreesWithQuadratureAtThirtyDigits(double a, double b, double rho, double exact) {
        BivariateNormal normal = new BivariateNormal(rho);
        assertThat(normal.cdf(a, b)).isCloseTo(exact, within(1e-14));
        assertThat(normal.tail(a, b)).isCloseTo(exact, within(1e-6 * exact + 1e-250));
    }

    @Test
    void quadrantsAddUpToTheirMargin() {
        Draws draws = Draws.of(1, "quadrants");
        for (int i = 0; i < 20_000; i += 3) {
            double a = 4 * draws.normal(i);
            double b = 4 * draws.normal(i + 1);
            double rho = Math.tanh(3 * draws.normal(i + 2));
            assertThat(new BivariateNormal(rho).cdf(a, b) + new BivariateNormal(-rho).cdf(a, -b))
                    .isCloseTo(Normal.cdf(a), within(2e-15));
        }
    }

    @ParameterizedTest
    @ValueSource(doubles = {-0.97, -0.5, 0.2, 0.8, 0.95})
    void theConditionalAndTheDensityAreItsDerivatives(double rho) {
        BivariateNormal normal = new BivariateNormal(rho);
        double a = 0.6;
        double b = rho * 0.4;
        assertNear(
                new double[] {
                    Normal.density(a) * normal.given(a, b), Normal.density(b) * normal.given(b, a), normal.density(a, b)
                },
                Differences.gradient(
                        at -> new BivariateNormal(at[2]).cdf(at[0], at[1]), new double[] {a, b, normal.rho()}),
                1e-7);
    }

    @Test
    void aPerfectCorrelationOrAnEndlessLimitLeavesOneMargin() {
        assertNear(new BivariateNormal(1).tail(-6, -6) / Normal.cdf(-6), 1, 1e-14);
        assertNear(new BivariateNormal(-1).tail(0.5, 1), Normal.cdf(0.5) - Normal.cdf(-1), 1e-15);
        assertThat(new BivariateNormal(-1).tail(-1, 0.5)).isZero();
        assertThat(new BivariateNormal(0.5).cdf(Double.POSITIVE_INFINITY, 0.3)).isEqualTo(Normal.cdf(0.3));
        assertThat(new BivariateNormal(0.5).tail(0.3, Double.NEGATIVE_INFINITY)).isZero();
    }

    /** The reference is ∫φ(x)·P(second ≤ b | x) on panels that begin very short and grow. */
    @ParameterizedTest
    @ValueSource(doubles = {-0.995, -0.9, -0.5, 0.3, 0.9})
    void aTinyQuadrantKeepsSixDigits(double rho) {
        BivariateNormal normal = new BivariateNormal(rho);
        GaussLegendre rule = GaussLegendre.of(10);
        for (double[] limits :
                new double[][] {{-0.3, -0.3}, {-1, 0.3}, {-4, -3}, {-6, 2}, {-6, 5}, {-6, 5.9}, {-12, -11}, {-25, 22}
                }) {
            double sum = 0;
            for (double end = limits[0], half = 1e-3; end > limits[0] - 12; end -= 2 * half, half *= 1.3) {
                for (int i = 0; i < 10; i++) {
                    double x = end - half * (1 + rule.nodes()[i]);
                    sum += half
                            * rule.weights()[i]
                            * Normal.density(x)
                            * Normal.cdf((limits[1] - rho * x) / Math.sqrt(1 - rho * rho));
                }
            }
            assertThat(normal.tail(limits[0], limits[1]))
                    .as(Arrays.toString(limits))
                    .isCloseTo(sum, within(1e-6 * sum + 1e-250));
        }
    }
}
