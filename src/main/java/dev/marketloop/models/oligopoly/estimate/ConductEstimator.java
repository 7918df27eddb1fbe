package dev.marketloop.models.oligopoly.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.model.estimate.StepResult;
import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Demand, and then the weight that each firm's first-order condition puts on its rivals' profit. That weight makes the implied log
 * costs right on average if costs are known, and otherwise unrelated to what moves margins but not costs.
 */
public final class ConductEstimator extends WholeSampleEstimator implements Estimator.WarnsOfAnswers {
    private static final String TITLE = "step 2 (conduct)";
    private static final int MOST_STEPS = 100;
    private static final double LONGEST = 0.3;
    private static final double SETTLED = 1e-7;
    private static final double NUDGE = 1e-6;
    /** Below these shares of the known cost, or else of the price, an implied cost counts in a line. Learners' trials imply such costs. */
    private static final double KNOWN_FLOOR = 0.4;

    private static final double PRICE_FLOOR = 0.05;
    /** Installed bases move margins only if utility.stay is at least this far from 0. */
    private static final double SOME_STAY = 0.25;

    private final @Nullable String costColumn;
    private final boolean ignoresOwners;
    /** The place of conduct, after any coefficients of cost. */
    private final int last;

    public ConductEstimator(Equations equations, Setting options) {
        this(
                equations,
                options,
                options.get("costs").given() ? options.get("costs").text() : null);
    }

    private ConductEstimator(Equations equations, Setting options, @Nullable String costColumn) {
        super(
                equations,
                options,
                ParameterLayout.unbounded(Stream.concat(
                                equations.names().stream().limit(last(equations, costColumn)),
                                Stream.of(Equations.CONDUCT))
                        .toList()),
                costColumn == null ? 2 : 1,
                Stream.ofNullable(costColumn).toList());
        this.costColumn = costColumn;
        last = last(equations, costColumn);
        ignoresOwners = options.get("owners").choice("known", "ignore").equals("ignore");
    }

    private static int last(Equations equations, @Nullable String costColumn) {
        return costColumn == null ? equations.ends()[1] - 1 : equations.ends()[0];
    }

    @Override
    public List<String> answerWarnings() {
        return List.of(
                "This answer makes no use of the estimate of 'conduct': its firms do not weigh their rivals' profit.");
    }

    @Override
    boolean clustersByMarket() {
        return true;
    }

    @Override
    OligopolySample sample(Data data) {
        OligopolySample sample = super.sample(data);
        if (costColumn != null) {
            double[] costs = sample.columns(List.of(costColumn), row -> sample.active[row])[0];
            for (int row : sample.activeRows()) {
                if (!(costs[row] > 0)) {
                    throw sample.offers.refuse(
                            row,
                            Spelling.quote(costColumn) + " is not positive",
                            "Give each active offer's marginal cost, in money");
                }
            }
        }
        return sample;
    }

    @Override
    Later later(OligopolySample sample, FirstStep demand, double[] point, CellScores scores, Fitting fitting) {
        String obstacle = ThreeStepEstimator.unpriced(point, demandEnd - 2);
        Search search = new Search(sample, demand, point, fitting.workers());
        StepResult outcome =
                titled(TITLE, obstacle == null ? search.fit(scores) : StepResult.stopped(Status.WAITING, obstacle));
        boolean found = outcome.status() == Status.CONVERGED;
        int end = found ? last + 1 : demandEnd;
        return new Later(
                IntStream.range(0, end).toArray(),
                layout.part(0, end),
                outcome,
                (estimate, clusters) -> found ? search.described(estimate, clusters) : estimate);
    }

    private final class Search {
        private final OligopolySample sample;
        private final FirstStep demand;
        private final double[] point;
        private final int[] rows;
        private final ImpliedCosts inversion;
        private final boolean oneOwner;
        /** The columns of cost that are estimated: none if costs are known. */
        private final double[][] columns;

        private final double @Nullable [] known;
        private final Map<String, double[]> instruments = new LinkedHashMap<>();
        private @Nullable OfferRegression regression;

        Search(OligopolySample sample, FirstStep demand, double[] point, Workers workers) {
            this.sample = sample;
            this.demand = demand;
            this.point = point;
            rows = sample.activeRows();
            double[] ones = sample.offers.numbers(Table.CONSTANT);
            oneOwner = !ignoresOwners && Matrices.largest(rivals(ones, sample.owner)) == 0;
            int[] owner = ignoresOwners || oneOwner ? sample.offers.ids("firm", new Ids()) : sample.owner;
            inversion = new ImpliedCosts(sample, owner, workers);
            double[][] all = sample.columns(
                    costColumn == null ? equations.cost() : List.of(costColumn), row -> sample.active[row]);
            double[] given = layout.start(new double[last + 1]);
            System.arraycopy(given, demandEnd, point, demandEnd, last + 1 - demandEnd);
            if (IntStream.range(demandEnd, last).noneMatch(layout::isFree)) {
                known = costColumn != null
                        ? all[0]
                        : IntStream.range(0, ones.length)
                                .mapToDouble(row -> Portable.exp(Matrices.index(all, row, given, demandEnd)))
                                .toArray();
                columns = new double[0][];
                instruments.put(Table.CONSTANT, ones);
            } else {
                known = null;
                columns = all;
                findInstruments(ones, owner);
            }
        }

        /** Bases are a last resort, as a cost shock that lasts would have moved them. */
        private void findInstruments(double[] ones, int[] owner) {
            offer("the number of rivals", rivals(ones, owner));
            for (String name : Stream.concat(equations.utility().stream(), equations.cost().stream())
                    .distinct()
                    .toList()) {
                double[] column = sample.columns(List.of(name), row -> sample.active[row])[0];
                if (!name.equals(Table.CONSTANT)) {
                    if (!equations.cost().contains(name)) {
                        offer(name, column);
                    }
                    offer("rivals' " + name, rivals(column, owner));
                }
            }
            if (instruments.isEmpty() && Math.abs(point[demandEnd - 1]) > SOME_STAY) {
                double[] shares = new double[ones.length];
                for (int cell = 0; cell < sample.cells.count(); cell++) {
                    for (int i = 0; i < sample.cells.size(cell); i++) {
                        int row = sample.cells.row(cell, i);
                        shares[row] = sample.base[row] / sample.consumers[cell];
                    }
                }
                offer("installed base", shares);
                offer("rivals' installed base", rivals(shares, owner));
            }
        }

        private void offer(String name, double[] column) {
            if (Arrays.stream(rows).anyMatch(row -> column[row] != column[rows[0]])) {
                instruments.put(name, column);
            }
        }

        /** For each active offer, the column's sum over the active firms of other owners. */
        private double[] rivals(double[] column, int[] owner) {
            double[] sums = new double[column.length];
            for (int cell = 0; cell < sample.cells.count(); cell++) {
                for (int i = 0; i < sample.cells.size(cell); i++) {
                    int row = sample.cells.row(cell, i);
                    for (int k = 0; sample.active[row] && k < sample.cells.size(cell); k++) {
                        int other = sample.cells.row(cell, k);
                        sums[row] += sample.active[other] && owner[other] != owner[row] ? column[other] : 0;
                    }
                }
            }
            return sums;
        }

        /** Nonlinear two-stage least squares, by Gauss-Newton. */
        StepResult fit(CellScores scores) {
            int first = last - columns.length;
            ParameterLayout own = layout.part(first, last + 1);
            double step = 0;
            for (int iteration = 1; iteration <= MOST_STEPS; iteration++) {
                double[] logs = logs(point);
                double[] nudged = point.clone();
                nudged[last] += NUDGE;
                double[] effect = Matrices.times(1 / NUDGE, Matrices.plus(logs, -1, logs(nudged)));
                if (Arrays.stream(rows).anyMatch(row -> !Double.isFinite(effect[row]))) {
                    // The weight is so high that some margin has no finite value.
                    step /= 2;
                    point[last] -= step;
                    continue;
                }
                OfferRegression linear = new OfferRegression(
                        columns, effect, instruments.values().toArray(double[][]::new), rows);
                int dependent = linear.unidentified(own);
                if (dependent >= 0) {
                    return dependent < columns.length
                            ? StepResult.collinear(own.names().get(dependent))
                            : unidentified(effect);
                }
                double[] found = linear.coefficients(Matrices.plus(logs, point[last], effect), own);
                System.arraycopy(found, 0, point, first, columns.length);
                step = Math.max(-LONGEST, Math.min(LONGEST, found[columns.length] - point[last]));
                if (Math.abs(step) < SETTLED) {
                    regression = linear;
                    addScores(linear, first, scores);
                    return StepResult.at(point, iteration);
                }
                point[last] += step;
            }
            return StepResult.stopped(
                    Status.NOT_CONVERGED,
                    "no weight on rivals' profit explains the prices. The instruments may be weak");
        }

        private StepResult unidentified(double[] effect) {
            return StepResult.stopped(
                    Status.NOT_IDENTIFIED,
                    Matrices.largest(Matrices.pick(effect, rows)) == 0
                            ? "no firm has had a rival"
                            : "nothing moves margins apart from costs, so high prices cannot be told from high costs. Give known costs,"
                                    + " as in hold: {cost.const: 0} or costs: COLUMN, or add a utility column that varies");
        }

        private void addScores(OfferRegression linear, int first, CellScores scores) {
            double[] residuals = residuals(point);
            linear.addScores(scores, first, residuals);
            double[] scales = Differences.scales(sample, equations);
            for (int l = 0; l < demandEnd; l++) {
                linear.addDerivative(
                        scores, first, l, Differences.slopes(this::residuals, point, residuals, l, scales[l]));
            }
        }

        private double[] residuals(double[] at) {
            double[] residuals = logs(at);
            Arrays.setAll(residuals, row -> residuals[row] - Matrices.index(columns, row, at, demandEnd));
            return residuals;
        }

        private double[] costs(double[] at) {
            return inversion.at(
                    demand.utilities(at), -at[demandEnd - 2], at[demandEnd - 1], at[last], ImpliedCosts.MYOPIC);
        }

        /** The implied log costs, less the known ones. They are NaN where the margin is not positive. */
        private double[] logs(double[] at) {
            double[] costs = costs(at);
            double[] given = known;
            Arrays.setAll(
                    costs,
                    row -> !(costs[row] < sample.price[row])
                            ? Double.NaN
                            : given == null
                                    ? ImpliedCosts.log(costs[row], PRICE_FLOOR * sample.price[row])
                                    : ImpliedCosts.log(costs[row] / given[row], KNOWN_FLOOR));
            return costs;
        }

        Estimate described(Estimate estimate, int[] clusters) {
            List<String> warnings = new ArrayList<>();
            if (oneOwner) {
                warnings.add("No market has two owners, so 'conduct' is the weight on the owner's other firms.");
            }
            long free = Arrays.stream(costs(point)).filter(cost -> cost <= 0).count();
            if (free > 0) {
                warnings.add(free + " of " + rows.length
                        + " prices imply a marginal cost that is not positive, so one weight does"
                        + " not describe all firms in all ticks. Read 'conduct' as a summary of their prices.");
            }
            Estimate told = estimate.withStatistic(
                            "identified_by", new Value.Text(known == null ? "instruments" : "known costs"))
                    .withWarnings(warnings);
            return known != null || regression == null || !layout.isFree(last)
                    ? told
                    : regression.withStrength(
                            told.withStatistic("instruments", new Value.Text(String.join(", ", instruments.keySet()))),
                            "conduct_first_stage_f",
                            Equations.CONDUCT,
                            clusters);
        }
    }
}
