package example;

import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Normal;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;

/** The likelihood is highest where the rate is one over the mean length. */
final class LeavingRate implements Estimator {
    @Override
    public Estimate fit(Data data, Fitting fitting) {
        Table spells = data.table("spells");
        if (spells.rows() == 0) {
            return Estimate.none(Status.WAITING, "there are no spells yet", 0);
        }
        double rate = spells.rows() / total(spells);
        double se = rate / Math.sqrt(spells.rows());
        return new Estimate(
                Status.CONVERGED,
                null,
                spells.rows(),
                logLikelihood(spells, rate),
                List.of(new Estimate.Point("rate", rate, se, rate - Normal.Z95 * se, rate + Normal.Z95 * se)),
                new Estimate.Unknown(),
                Value.fields(),
                List.of());
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        return logLikelihood(data.table("spells"), parameters.get("rate"));
    }

    private static double logLikelihood(Table spells, double rate) {
        return spells.rows() * Portable.log(rate) - rate * total(spells);
    }

    private static double total(Table spells) {
        double[] lengths = spells.numbers("length");
        double total = 0;
        for (int row = 0; row < lengths.length; row++) {
            if (lengths[row] <= 0) {
                throw spells.refuse(row, "'length' is not positive", "Correct or remove the row");
            }
            total += lengths[row];
        }
        return total;
    }
}
