package dev.marketloop.model.tariffs;

import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.model.Parameters;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** The parameters on the scale of the search, where they have no limits: logs of the positive ones, and atanh of the correlation. */
final class Coordinates {
    final List<String> names;
    private final boolean[] positive;
    private final int rho;

    Coordinates(TariffsSpec spec, List<String> names) {
        this.names = names;
        positive = new boolean[names.size()];
        for (int s = 0; s < spec.services().size(); s++) {
            positive[names.indexOf(spec.slopeName(s))] = true;
            positive[names.indexOf(spec.sigmaName(s))] = true;
        }
        if (spec.scaled()) {
            positive[names.indexOf(TariffsSpec.SCALE)] = true;
        }
        rho = names.indexOf(TariffsSpec.RHO);
    }

    boolean curved(int k) {
        return positive[k] || k == rho;
    }

    double[] natural(double[] free) {
        return IntStream.range(0, free.length)
                .mapToDouble(k -> positive[k] ? Portable.exp(free[k]) : k == rho ? StrictMath.tanh(free[k]) : free[k])
                .toArray();
    }

    /** Not finite for a value out of range. */
    double[] free(double[] natural) {
        return IntStream.range(0, natural.length)
                .mapToDouble(k -> positive[k]
                        ? Portable.log(natural[k])
                        : k == rho ? Portable.log((1 + natural[k]) / (1 - natural[k])) / 2 : natural[k])
                .toArray();
    }

    Parameters parameters(double[] natural) {
        return Parameters.of("the search", Map.of()).at(names, natural);
    }

    /** Carries scores from the search's scale to the natural one. */
    Scores natural(
            double[] natural,
            double observations,
            Likelihood.Evaluation at,
            DMatrixRMaj information,
            DMatrixRMaj variance) {
        DMatrixRMaj slopes = CommonOps_DDRM.diag(IntStream.range(0, natural.length)
                .mapToDouble(k -> positive[k] ? 1 / natural[k] : k == rho ? 1 / (1 - natural[k] * natural[k]) : 1)
                .toArray());
        return new Scores(
                new int[] {natural.length},
                observations,
                at.value(),
                Matrices.times(slopes, at.gradient()),
                Matrices.sandwich(slopes, information),
                Matrices.sandwich(slopes, variance));
    }
}
