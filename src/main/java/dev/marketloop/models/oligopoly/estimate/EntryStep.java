package dev.marketloop.models.oligopoly.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.likelihood.Probit;
import dev.marketloop.model.Failure;
import dev.marketloop.model.RowNote;
import dev.marketloop.model.Status;
import dev.marketloop.model.estimate.StepResult;
import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.models.oligopoly.data.SampleWarnings;
import dev.marketloop.models.oligopoly.economics.EntryProfits;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/** Step 3: a probit of operating on the profit that each firm expected (equation 9). */
final class EntryStep implements LaterStep {
    private static final int FEW_EVENTS = 30;

    private final OligopolySample sample;
    private final boolean[] wasActive;
    private final boolean[] barred;
    private final double[][] tastes;
    private final double[][] costColumns;
    /** The columns of fixed cost, and then the flag of a newcomer. */
    private final double[][] columns;

    private final ImpliedLogs profits;
    private final Probit probit;

    /** The first cell that has no equilibrium, or -1. */
    private final int unsolved;

    EntryStep(OligopolySample sample, Equations equations, double[] point, Workers workers) {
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

        profits = ImpliedLogs.blank(offers.rows(), tastes.length + 2 + costColumns.length);
        unsolved =
                workers.blocks(sample.cells.count(), ImpliedLogs.BLOCK, (from, to) -> replay(point, from, to)).stream()
                        .filter(cell -> cell >= 0)
                        .findFirst()
                        .orElse(-1);
        // The likelihood is concave in (-fixed/σ, 1/σ), so the search runs there.
        double[][] regressors = Arrays.copyOf(columns, columns.length + 1);
        regressors[columns.length] = profits.logs();
        probit = new Probit(regressors, sample.active, profits.rows());
    }

    /** Refuses the faults in this step's columns, so that they show whether or not the earlier steps succeed. */
    static void check(OligopolySample sample, Equations equations) {
        boolean[] wasActive = sample.offers.flags("was_active");
        boolean[] barred = barred(sample);
        sample.columns(equations.utility(), row -> !barred[row] || wasActive[row]);
        sample.columns(equations.cost(), row -> !barred[row] || wasActive[row]);
        sample.columns(equations.fixed(), row -> !barred[row]);
    }

    private static boolean[] barred(OligopolySample sample) {
        boolean[] barred =
                sample.offers.hasRole("barred") ? sample.offers.flags("barred") : new boolean[sample.offers.rows()];
        for (int row = 0; row < barred.length; row++) {
            if (barred[row] && sample.active[row]) {
                throw sample.offers.refuse(row, "the firm is both 'barred' and 'active'", "Set one of the two to 0");
            }
        }
        return barred;
    }

    /**
     * The decisions that the probit fits.
     *
     * @param contradictions the offers that operated though they add nothing to their owner's profit, which the model rules out
     * @param unsolved the first market and tick that has no price equilibrium
     */
    record Decisions(
            long rows,
            long operating,
            long entries,
            long exits,
            long contradictions,
            double[] spreads,
            @Nullable RowNote unsolved,
            SampleWarnings.Offers checks)
            implements Summary {
        Decisions plus(Decisions other) {
            return new Decisions(
                    rows + other.rows,
                    operating + other.operating,
                    entries + other.entries,
                    exits + other.exits,
                    contradictions + other.contradictions,
                    Matrices.max(spreads, other.spreads),
                    RowNote.earlier(unsolved, other.unsolved),
                    checks.plus(other.checks));
        }

        /** This step's precision depends on the numbers of entries and exits, and not on the other rows. */
        boolean fewEvents() {
            return Math.min(entries, exits) < FEW_EVENTS;
        }

        List<String> warnings() {
            List<String> warnings = new ArrayList<>(checks.warnings());
            if (contradictions > 0) {
                warnings.add("Step 3 leaves out " + contradictions
                        + " offers that operated though they add nothing to their owner's profit.");
            }
            if (fewEvents()) {
                warnings.add("There are fewer than " + FEW_EVENTS
                        + " entries or exits, so the intervals of step 3 are rough.");
            }
            return warnings;
        }

        @Override
        public @Nullable String obstacle() {
            return unsolved == null
                    ? null
                    : "in " + unsolved.words() + " there is no price equilibrium at the estimates";
        }

        @Override
        public StepResult fit(
                Function<double[], Curvature> objective, ParameterLayout layout, double @Nullable [] start) {
            if (operating == rows || operating == 0) {
                return StepResult.stopped(
                        Status.WAITING,
                        (operating == 0 ? "no firm has operated" : "no firm has stayed out by choice")
                                + ", so fixed costs cannot be measured. The option 'steps: 2' leaves them out");
            }
            int sigma = spreads.length - 1;
            double[] given = layout.start(new double[sigma + 1]);
            // A fixed cost that is held is taken off the log profit, whose coefficient is 1/σ. Its own coefficient is
            // then 0.
            DMatrixRMaj shift = CommonOps_DDRM.identity(sigma + 1);
            IntStream.range(0, sigma).filter(k -> !layout.isFree(k)).forEach(k -> shift.set(k, sigma, -given[k]));
            double[] heldAt = new double[sigma + 1];
            heldAt[sigma] = 1 / given[sigma];
            StepResult found = StepResult.of(
                    layout.unbounded(heldAt)
                            .maximiseConcave(
                                    at -> objective
                                            .apply(Matrices.times(shift, at))
                                            .through(shift),
                                    spreads,
                                    start == null ? null : flipped(start)),
                    layout.names());
            if (found.status() != Status.CONVERGED) {
                return found;
            }
            if (!(found.point()[sigma] > 0)) {
                return StepResult.stopped(
                        Status.NOT_IDENTIFIED,
                        "firms that expect more profit do not operate more often, so sigma.fixed has no"
                                + " positive estimate. Add data, or use the option 'steps: 2'");
            }
            double[] point = flipped(found.point());
            Arrays.setAll(point, k -> layout.isFree(k) ? point[k] : given[k]);
            return StepResult.at(point, found.iterations());
        }
    }

    @Override
    public Decisions summary() {
        int[] rows = probit.rows();
        long operating = Arrays.stream(rows).filter(row -> sample.active[row]).count();
        return new Decisions(
                rows.length,
                operating,
                Arrays.stream(rows)
                        .filter(row -> sample.active[row] && !wasActive[row])
                        .count(),
                Arrays.stream(rows)
                        .filter(row -> !sample.active[row] && wasActive[row])
                        .count(),
                IntStream.range(0, barred.length)
                                .filter(row -> sample.active[row])
                                .count()
                        - operating,
                probit.spreads(),
                unsolved < 0 ? null : RowNote.marketAndTick(sample.offers, sample.cells.row(unsolved, 0)),
                SampleWarnings.Offers.of(sample, wasActive));
    }

    @Override
    public Curvature at(double[] coefficients, Workers workers) {
        return probit.at(coefficients, workers);
    }

    /** Between (fixed, σ) and (-fixed/σ, 1/σ), in either direction. */
    private static double[] flipped(double[] point) {
        double[] flipped = new double[point.length];
        Arrays.setAll(flipped, k -> (k == point.length - 1 ? 1 : -point[k]) / point[point.length - 1]);
        return flipped;
    }

    @Override
    public ImpliedLogs implied() {
        return profits;
    }

    @Override
    public void score(int row, double[] point, int offset, double[] score, double[] byLog, DMatrixRMaj information) {
        int last = columns.length;
        double inverse = 1 / point[offset + last];
        double index = (profits.logs()[row] - Matrices.index(columns, row, point, offset)) * inverse;
        double sign = sample.active[row] ? 1 : -1;
        // The log likelihood's derivative by the index, and minus its second derivative.
        double derivative = sign * Normal.millsRatio(sign * index);
        double curvature = derivative * (derivative + index);
        for (int k = 0; k < last; k++) {
            double x = columns[k][row] * inverse;
            score[k] = -derivative * x;
            byLog[k] = curvature * x * inverse;
            for (int l = 0; l < last; l++) {
                information.add(offset + k, offset + l, byLog[k] * columns[l][row]);
            }
            double cross = (curvature * index - derivative) * x * inverse;
            information.add(offset + k, offset + last, cross);
            information.add(offset + last, offset + k, cross);
        }
        score[last] = -derivative * index * inverse;
        byLog[last] = (curvature * index - derivative) * inverse * inverse;
        information.add(offset + last, offset + last, (curvature * index - 2 * derivative) * index * inverse * inverse);
    }

    /** Walks through each cell's entry stage as it was played. It returns the first cell that has no equilibrium, or -1. */
    private int replay(double[] point, int fromCell, int toCell) {
        double alpha = -point[tastes.length];
        EntryProfits entry = new EntryProfits(sample.widest);
        double[] cost = new double[sample.widest];
        double[] derivatives = new double[sample.widest + 1];
        for (int cell = fromCell; cell < toCell; cell++) {
            int firms = sample.cells.size(cell);
            for (int j = 0; j < firms; j++) {
                int row = sample.cells.row(cell, j);
                cost[j] = Portable.exp(Matrices.index(costColumns, row, point, tastes.length + 2));
                entry.utilityAtCost[j] = Matrices.index(tastes, row, point, 0) - alpha * cost[j];
                entry.base[j] = sample.base[row];
                entry.owner[j] = sample.owner[row];
                entry.in[j] = wasActive[row];
            }
            entry.begin(firms, sample.consumers[cell], point[tastes.length + 1]);
            for (int j = 0; j < firms; j++) {
                int row = sample.cells.row(cell, j);
                if (!barred[row]) {
                    Arrays.fill(derivatives, 0);
                    try {
                        keep(cell, row, entry.profit(j, derivatives), derivatives, cost, alpha);
                    } catch (Failure e) {
                        return cell;
                    }
                }
                entry.in[j] = sample.active[row];
            }
        }
        return -1;
    }

    /** Stores ln π = ln Π − ln α, and carries Π's derivatives by each firm's utility at cost over to the parameters. */
    private void keep(int cell, int row, double profit, double[] derivatives, double[] cost, double alpha) {
        if (!(profit > 0)) {
            return;
        }
        profits.logs()[row] = Portable.log(profit / alpha);
        double[] out = profits.derivatives();
        int at = row * profits.width();
        int price = at + tastes.length;
        out[price] = 1 / alpha;
        out[price + 1] = derivatives[derivatives.length - 1] / profit;
        for (int m = 0; m < sample.cells.size(cell); m++) {
            // A firm outside the line-up has no derivative, and may have no values either.
            if (derivatives[m] != 0) {
                int other = sample.cells.row(cell, m);
                double derivative = derivatives[m] / profit;
                for (int k = 0; k < tastes.length; k++) {
                    out[at + k] += derivative * tastes[k][other];
                }
                out[price] += derivative * cost[m];
                for (int k = 0; k < costColumns.length; k++) {
                    out[price + 2 + k] -= derivative * alpha * cost[m] * costColumns[k][other];
                }
            }
        }
    }
}
