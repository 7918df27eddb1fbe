package dev.marketloop.models.entry.estimate;

import dev.marketloop.econometrics.sets.SetSearch;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Progress;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * Finds where in a set each number of an answer is least and greatest. The parameters' own extremes are not enough: a number
 * that rises in several parameters at once can be lower at every one of those than at the estimate.
 */
record AnswerRangeSearch(BoundsCriterion criterion, ParameterBox limits, double precision) {
    /** The time budget in nanoseconds, and the evaluations of Q that the search for one end takes. */
    private static final double BUDGET = 2e10;

    private static final double END_COST = 40;
    private static final int MOST_NUMBERS = 128;

    /** Two points for each number, as values of the parameters; or none, if that would take long. */
    List<double[]> find(
            Estimate estimate,
            List<double[]> known,
            double tolerance,
            UnaryOperator<double[]> answer,
            Progress progress) {
        int numbers = answer.apply(estimate.point()).length;
        if (numbers > MOST_NUMBERS || 2 * numbers * END_COST * criterion.cost() > BUDGET) {
            return List.of();
        }
        List<double[]> ends = new ArrayList<>();
        SetSearch search = new SetSearch(
                criterion, limits.lower, limits.upper, precision, () -> progress.report(ends.size() / (2.0 * numbers)));
        SetSearch.Found centre = new SetSearch.Found(limits.point(estimate.point()), estimate.objective());
        for (int end = 0; end < 2 * numbers; end++) {
            int number = end / 2;
            int sign = end % 2 == 0 ? -1 : 1;
            ToDoubleFunction<double[]> height = values -> sign * answer.apply(values)[number];
            double[] best = Stream.of(List.of(estimate.point()), known, ends)
                    .flatMap(List::stream)
                    .max(Comparator.comparingDouble(height))
                    .orElseThrow();
            /* The search stops at gains that are small beside 1, and a rare outcome's probability is small itself. */
            double unit = Math.max(Double.MIN_NORMAL, Math.abs(height.applyAsDouble(best)));
            ends.add(limits.natural(search.extreme(
                            centre,
                            search.at(limits.point(best)),
                            tolerance,
                            point -> height.applyAsDouble(limits.natural(point)) / unit,
                            SetSearch.MOST_STEPS)
                    .point()));
        }
        return ends;
    }
}
