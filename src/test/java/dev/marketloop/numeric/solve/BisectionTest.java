package dev.marketloop.numeric.solve;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BisectionTest {
    @Test
    void itEndsJustInsideFromEitherSide() {
        assertThat(Bisection.boundary(x -> x * x < 2, 1, 2)).isStrictlyBetween(Math.sqrt(2) - 1e-15, Math.sqrt(2));
        assertNear(Bisection.boundary(x -> x * x > 2, 3, -1), Math.sqrt(2), 1e-15);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void neitherEndIsTested(boolean holds) {
        assertThat(Bisection.boundary(
                        x -> {
                            assertThat(x).isStrictlyBetween(100.0, 101.0);
                            return holds;
                        },
                        100,
                        101))
                .isEqualTo(holds ? Math.nextDown(101.0) : 100);
    }
}
