package dev.marketloop.numeric;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;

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
}
