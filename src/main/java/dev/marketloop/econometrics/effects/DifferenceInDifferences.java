package dev.marketloop.econometrics.effects;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.IntSummaryStatistics;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.statistics.distribution.TDistribution;

/**
 * A mean effect by the imputation estimator of Borusyak, Jaravel and Spiess. Unit and tick effects are fitted to untreated cells
 * alone, so no treated unit serves as a control. With one starting date and no gaps, it is the two-way fixed-effects estimate.
 *
 * @param se clustered, with a correction for each cluster's leverage; NaN if there are too few clusters
 * @param df of its t distribution, by Bell and McCaffrey's rule for two groups
 * @param cells those that the mean is over
 * @param treated the clusters that hold such cells
 * @param controls the clusters with untreated cells in the same ticks
 */
public record DifferenceInDifferences(double estimate, double se, double df, int[] cells, int treated, int controls) {
    /** With fewer cells at one distance from the start, their own mean would swallow their spread. */
    private static final int FEWEST_TO_CENTRE = 10;

    /** Over the cells that are {@code wanted} and can be predicted from the other untreated ones. Empty if there is none. */
    public static Optional<DifferenceInDifferences> of(OutcomePanel panel, IntPredicate wanted) {
        int[] others = IntStream.range(0, panel.size())
                .filter(cell -> !panel.treated(cell) && !wanted.test(cell))
                .toArray();
        TwoWayEffects model = new TwoWayEffects(panel, others);
        int[] cells = IntStream.range(0, panel.size())
                .filter(wanted)
                .filter(model::predicts)
                .toArray();
        if (cells.length == 0) {
            return Optional.empty();
        }
        // A large level would cost digits.
        double level = panel.value(others[0]);
        double[] effects = model.solve(model.sums(others, cell -> panel.value(cell) - level));
        IntToDoubleFunction gap = cell -> panel.value(cell) - level - model.fitted(effects, cell);
        double weight = 1.0 / cells.length;
        double estimate = Arrays.stream(cells).mapToDouble(gap).sum() * weight;

        double[] scores = new double[panel.unitCount()];
        double[] asTreated = new double[scores.length];
        double[] byTick = new double[panel.tickCount()];
        IntToDoubleFunction centre = centres(panel, cells, gap, estimate);
        for (int cell : cells) {
            scores[panel.cluster(cell)] += weight * (gap.applyAsDouble(cell) - centre.applyAsDouble(cell));
            asTreated[panel.cluster(cell)] += weight;
            byTick[panel.tick(cell)] += weight;
        }
        // The estimate is linear in the outcomes, and these give each untreated cell's weight in it.
        double[] influence = model.solve(model.sums(cells, cell -> weight));
        int[] present = new int[byTick.length];
        Arrays.stream(others).forEach(cell -> present[panel.tick(cell)]++);
        double[] asControl = new double[scores.length];
        for (int cell : others) {
            scores[panel.cluster(cell)] -= model.fitted(influence, cell) * gap.applyAsDouble(cell);
            asControl[panel.cluster(cell)] += byTick[panel.tick(cell)] / present[panel.tick(cell)];
        }
        return Optional.of(clustered(estimate, cells, scores, asTreated, asControl));
    }

    public static Optional<DifferenceInDifferences> of(OutcomePanel panel) {
        return of(panel, panel::treated);
    }

    /** The effect that each cell is held against. One that grows with time is no noise. */
    private static IntToDoubleFunction centres(
            OutcomePanel panel, int[] cells, IntToDoubleFunction gap, double overall) {
        IntSummaryStatistics range = Arrays.stream(cells).map(panel::since).summaryStatistics();
        double[] sums = new double[range.getMax() - range.getMin() + 1];
        int[] counts = new int[sums.length];
        for (int cell : cells) {
            sums[panel.since(cell) - range.getMin()] += gap.applyAsDouble(cell);
            counts[panel.since(cell) - range.getMin()]++;
        }
        return cell -> {
            int at = panel.since(cell) - range.getMin();
            return counts[at] < FEWEST_TO_CENTRE ? overall : sums[at] / counts[at];
        };
    }

    /** {@code asTreated} and {@code asControl} are each cluster's shares of the two sides. */
    private static DifferenceInDifferences clustered(
            double estimate, int[] cells, double[] scores, double[] asTreated, double[] asControl) {
        int treated = (int) Arrays.stream(asTreated).filter(share -> share > 0).count();
        int controls = (int) Arrays.stream(asControl).filter(share -> share > 0).count();
        // The variance of each side's mean, for clusters of variance 1.
        double one = Matrices.dot(asTreated, asTreated);
        double other = Matrices.dot(asControl, asControl);
        double ofTreated = 0;
        double ofControls = 0;
        for (int cluster = 0; cluster < scores.length; cluster++) {
            double square = scores[cluster] * scores[cluster];
            if (asTreated[cluster] > 0) {
                ofTreated += square / (1 - 2 * asTreated[cluster] + one);
            } else {
                ofControls += square / (1 - 2 * asControl[cluster] + other);
            }
        }
        double variance = ofTreated + ofControls;
        double df = (one + other) * (one + other) / (one * one / (1 / one - 1) + other * other / (1 / other - 1));
        // One or two clusters show little of their spread, so they are taken to vary at least as those of the other
        // side do.
        if (treated == 1 || (treated == 2 && controls > 2 && ofTreated / one < ofControls / other)) {
            variance = ofControls * (1 + one / other);
            df = 1 / other - 1;
        } else if (controls == 1 || (controls == 2 && treated > 2 && ofControls / other < ofTreated / one)) {
            variance = ofTreated * (1 + other / one);
            df = 1 / one - 1;
        }
        long clusters = IntStream.range(0, scores.length)
                .filter(k -> asTreated[k] + asControl[k] > 0)
                .count();
        return new DifferenceInDifferences(
                estimate,
                treated == 1 && clusters < 3 ? Double.NaN : Math.sqrt(variance),
                df > 1 ? Math.min(df, clusters - 1.0) : 1,
                cells,
                treated,
                controls);
    }

    /** The half-width of an interval that misses with this chance. */
    public double halfWidth(double chance) {
        return se * TDistribution.of(df).inverseSurvivalProbability(chance / 2);
    }

    /** Two-sided, against no effect. */
    public double pValue() {
        double t = Math.abs(estimate / se);
        return Double.isNaN(t) ? t : 2 * TDistribution.of(df).survivalProbability(t);
    }
}
