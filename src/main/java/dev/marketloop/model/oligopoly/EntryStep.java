package dev.marketloop.model.oligopoly;

import dev.marketloop.econometrics.likelihood.Probit;
import dev.marketloop.model.Failure;
import dev.marketloop.model.MarketSums;
import dev.marketloop.model.PartAnswers;
import dev.marketloop.model.Status;
import dev.marketloop.model.StepResult;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.table.Memo;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** Step 3: a probit of operating on the profit that each firm expected (equation 9). */
final class EntryStep implements LaterStep {
    private static final String ROWS = "rows";
    private static final String OPERATING = "operating";
    private static final String EVENTS = "events";
    private static final String CONTRADICTIONS = "contradictions";
    private static final String SPREADS = "spreads";
    private static final String UNSOLVED = "unsolved";

    private final Sample sample;
    private final boolean[] wasActive;
    private final boolean[] barred;
    private final double[][] tastes;
    private final double[][] costColumns;
    /** The columns of fixed cost, and then the flag of a newcomer. */
    private final double[][] columns;

    private final Implied profits;
    private final Probit probit;

    /** The first cell that has no equilibrium, or -1. */
    private final int unsolved;

    EntryStep(Sample sample, Equations equations, double[] point, Workers workers) {
        this.sample = sample;
        Table offers = sample.offers;
        wasActive = offers.flags("was_active");
        barred = barred(sample);
        IntPredicate inSomeLineUp = row -> !barred[row] || wasActive[row];
        tastes = sample.columns(equations.utility(), inSomeLineUp);
        costColumns = sample.columns(equations.cost(), inSomeLineUp);
        columns = Arrays.copyOf(
                sample.columns(equations.fixed(), row -> !barred[row]),
                equations.fixed().size() + 1);
        columns[columns.length - 1] = IntStream.range(0, offers.rows())
                .mapToDouble(row -> wasActive[row] ? 0 : 1)
                .toArray();

        profits = Implied.blank(offers.rows(), tastes.length + 2 + costColumns.length);
        unsolved = workers.blocks(sample.cells.count(), Implied.BLOCK, (from, to) -> replay(point, from, to)).stream()
                .filter(cell -> cell >= 0)
                .findFirst()
                .orElse(-1);
        // The likelihood is concave in (-fixed/σ, 1/σ), so the search runs there.
        double[][] regressors = Arrays.copyOf(columns, columns.length + 1);
        regressors[columns.length] = profits.logs();
        probit = new Probit(regressors, sample.active, profits.rows());
    }

    /** Refuses the faults in this step's columns, so that they show whether or not the earlier steps succeed. */
    static void check(Sample sample, Equations equations) {
        boolean[] wasActive = sample.offers.flags("was_active");
        boolean[] barred = barred(sample);
        sample.columns(equations.utility(), row -> !barred[row] || wasActive[row]);
        sample.columns(equations.cost(), row -> !barred[row] || wasActive[row]);
        sample.columns(equations.fixed(), row -> !barred[row]);
    }

    private static boolean[] barred(Sample sample) {
        boolean[] barred =
                sample.offers.hasRole("barred") ? sample.offers.flags("barred") : new boolean[sample.offers.rows()];
        for (int row = 0; row < barred.length; row++) {
            if (barred[row] && sample.active[row]) {
                throw sample.offers.refuse(row, "the firm is both 'barred' and 'active'", "Set one of the two to 0");
            }
        }
        return barred;
    }

    /** The probit over all markets. */
    record Total(PartAnswers described, List<String> names) implements Whole {
        /** Entries or exits, whichever are fewer. They, and not the rows, are what this step learns from. */
        long rarerEvents() {
            double[] events = described.sums(EVENTS);
            return (long) Math.min(events[0], events[1]);
        }

        /** The offers that operated though they could add nothing to their owner's profit, which the model rules out. */
        long contradictions() {
            return (long) described.sum(CONTRADICTIONS);
        }

        @Override
        public @Nullable String obstacle() {
            return described
                    .first(UNSOLVED)
                    .map(place -> "in " + place + " there is no price equilibrium at the estimates")
                    .orElse(null);
        }

        @Override
        public StepResult fit(MarketSums.Parts parts, Memo question, double @Nullable [] start) {
            double operating = described.sum(OPERATING);
            if (operating == described.sum(ROWS) || operating == 0) {
                return StepResult.stopped(
                        Status.WAITING,
                        (operating == 0 ? "no firm has operated" : "no firm has stayed out by choice")
                                + ", so fixed costs cannot be measured. The option 'steps: 2' leaves them out");
            }
            StepResult top = StepResult.of(
                    PartAnswers.maximise(
                            parts, question, described.largest(SPREADS), start == null ? null : flipped(start)),
                    names);
            if (top.status() != Status.CONVERGED) {
                return top;
            }
            return top.point()[names.size() - 1] > 0
                    ? StepResult.at(flipped(top.point()), top.iterations())
                    : StepResult.stopped(
                            Status.NOT_IDENTIFIED,
                            "firms that expect more profit do not operate more often, so sigma.fixed has no"
                                    + " positive estimate. Add data, or use the option 'steps: 2'");
        }
    }

    @Override
    public Memo describe() {
        double[] events = new double[2];
        int operating = 0;
        int contradictions = 0;
        for (int row = 0; row < barred.length; row++) {
            if (Double.isNaN(profits.logs()[row])) {
                contradictions += sample.active[row] ? 1 : 0;
            } else {
                operating += sample.active[row] ? 1 : 0;
                events[wasActive[row] ? 1 : 0] += sample.active[row] == wasActive[row] ? 0 : 1;
            }
        }
        Memo answer = new Memo()
                .put(ROWS, probit.rows().length)
                .put(OPERATING, operating)
                .put(EVENTS, events)
                .put(CONTRADICTIONS, contradictions)
                .put(SPREADS, probit.spreads());
        if (unsolved >= 0) {
            int row = sample.cells.row(unsolved, 0);
            PartAnswers.note(answer, UNSOLVED, sample.offers, row, sample.offers.marketAndTick(row));
        }
        Doubts.describeEntry(sample, wasActive, answer);
        return answer;
    }

    @Override
    public Memo at(double[] coefficients, Workers workers) {
        return new Memo()
                .put(PartAnswers.CURVATURE, probit.at(coefficients, workers).packed());
    }

    /** Between (fixed, σ) and (-fixed/σ, 1/σ), in either direction. */
    private static double[] flipped(double[] point) {
        double[] flipped = new double[point.length];
        Arrays.setAll(flipped, k -> (k == point.length - 1 ? 1 : -point[k]) / point[point.length - 1]);
        return flipped;
    }

    @Override
    public Implied implied() {
        return profits;
    }

    @Override
    public void score(int row, double[] point, int offset, double[] score, double[] byLog, DMatrixRMaj information) {
        int last = columns.length;
        double inverse = 1 / point[offset + last];
        double index = (profits.logs()[row] - Matrices.index(columns, row, point, offset)) * inverse;
        double sign = sample.active[row] ? 1 : -1;
        // The log likelihood's slope in the index, and minus its second derivative.
        double slope = sign * Normal.millsRatio(sign * index);
        double bend = slope * (slope + index);
        for (int k = 0; k < last; k++) {
            double x = columns[k][row] * inverse;
            score[k] = -slope * x;
            byLog[k] = bend * x * inverse;
            for (int l = 0; l < last; l++) {
                information.add(offset + k, offset + l, byLog[k] * columns[l][row]);
            }
            double cross = (bend * index - slope) * x * inverse;
            information.add(offset + k, offset + last, cross);
            information.add(offset + last, offset + k, cross);
        }
        score[last] = -slope * index * inverse;
        byLog[last] = (bend * index - slope) * inverse * inverse;
        information.add(offset + last, offset + last, (bend * index - 2 * slope) * index * inverse * inverse);
    }

    /** Walks through each cell's entry stage as it was played. It returns the first cell that has no equilibrium, or -1. */
    private int replay(double[] point, int fromCell, int toCell) {
        double alpha = -point[tastes.length];
        EntryProfits entry = new EntryProfits(sample.widest);
        double[] cost = new double[sample.widest];
        double[] slopes = new double[sample.widest + 1];
        for (int cell = fromCell; cell < toCell; cell++) {
            int firms = sample.cells.size(cell);
            for (int j = 0; j < firms; j++) {
                int row = sample.cells.row(cell, j);
                cost[j] = Portable.exp(Matrices.index(costColumns, row, point, tastes.length + 2));
                entry.appeal[j] = Matrices.index(tastes, row, point, 0) - alpha * cost[j];
                entry.base[j] = sample.base[row];
                entry.owner[j] = sample.owner[row];
                entry.in[j] = wasActive[row];
            }
            entry.begin(firms, sample.consumers[cell], point[tastes.length + 1]);
            for (int j = 0; j < firms; j++) {
                int row = sample.cells.row(cell, j);
                if (!barred[row]) {
                    Arrays.fill(slopes, 0);
                    try {
                        keep(cell, row, entry.profit(j, slopes), slopes, cost, alpha);
                    } catch (Failure e) {
                        return cell;
                    }
                }
                entry.in[j] = sample.active[row];
            }
        }
        return -1;
    }

    /** Stores ln π = ln Π − ln α, and carries Π's slopes in each firm's appeal over to the parameters. */
    private void keep(int cell, int row, double profit, double[] slopes, double[] cost, double alpha) {
        if (!(profit > 0)) {
            return;
        }
        profits.logs()[row] = Portable.log(profit / alpha);
        double[] out = profits.slopes();
        int at = row * profits.width();
        int price = at + tastes.length;
        out[price] = 1 / alpha;
        out[price + 1] = slopes[slopes.length - 1] / profit;
        for (int m = 0; m < sample.cells.size(cell); m++) {
            // A firm outside the line-up has no slope, and may have no values either.
            if (slopes[m] != 0) {
                int other = sample.cells.row(cell, m);
                double slope = slopes[m] / profit;
                for (int k = 0; k < tastes.length; k++) {
                    out[at + k] += slope * tastes[k][other];
                }
                out[price] += slope * cost[m];
                for (int k = 0; k < costColumns.length; k++) {
                    out[price + 2 + k] -= slope * alpha * cost[m] * costColumns[k][other];
                }
            }
        }
    }
}
