package dev.marketloop.models.households.estimate;

import static dev.marketloop.Differences.assertDerivatives;
import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Differences;
import dev.marketloop.Fixtures;
import dev.marketloop.models.households.Households;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.models.households.data.HouseholdTerms;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;

class SieveLikelihoodTest {
    @Test
    void derivativesMatchFiniteDifferences() {
        HouseholdSample sample = HouseholdSample.of(
                Fixtures.rows(Fixtures.starter(new Households(), "simulation.ticks=1")),
                new HouseholdTerms(List.of("const", "income"), List.of("age"), List.of("const", "children")));
        double[] own = {-0.7, 0.5, -0.9, 1.1, -0.8, 0.4};
        SelectionSieve sieve = new SelectionSieve(sample, own);
        // A quadratic in four columns, and the cubes of three indices.
        assertThat(sieve.size()).isEqualTo(15 + 10);
        SieveLikelihood likelihood = new SieveLikelihood(sample, sieve, Workers.ALONE);
        double[] point = Matrices.concat(
                own,
                IntStream.range(0, sieve.size())
                        .mapToDouble(k -> 0.1 * Math.cos(k))
                        .toArray());
        SieveLikelihood corrected = likelihood.corrected(point);
        assertDerivatives(at -> corrected.at(at, HouseholdLikelihood.Information.OBSERVED), point, 1e-6);
        assertNear(
                corrected.tilt(),
                Differences.gradient(at -> -CommonOps_DDRM.trace(likelihood.coefficientCovariance(at)), point),
                1e-6);
    }
}
