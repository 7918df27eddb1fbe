package example;

import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Status;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.table.Data;
import java.util.List;

/** The likelihood is highest where the rate is one over the mean length. */
final class LeavingRate implements Estimator {
    @Override
    public Estimate fit(Data data, Fitting fitting) {
        double[] lengths = lengths(data);
        double mean = Averages.mean(lengths);
        if (!(mean > 0)) {
            return Estimate.none(Status.WAITING, "no spell has lasted any time yet", lengths.length);
        }
        Scores scores = Scores.independent(lengths.length, likelihood(lengths, 1 / mean));
        return Estimate.of(List.of("rate"), new double[] {1 / mean}, scores)
                .orElse(Estimate.none(Status.NOT_IDENTIFIED, "the lengths are too extreme", lengths.length));
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        return likelihood(lengths(data), parameters.get("rate")).value();
    }

    private static double[] lengths(Data data) {
        return data.table("spells").nonNegative("length", "Correct or remove the row");
    }

    private static Curvature likelihood(double[] lengths, double rate) {
        Curvature sum = new Curvature(1);
        for (double length : lengths) {
            sum.add(Portable.log(rate) - rate * length);
            sum.gradient()[0] += 1 / rate - length;
            sum.information().add(0, 0, 1 / (rate * rate));
        }
        return sum;
    }
}
