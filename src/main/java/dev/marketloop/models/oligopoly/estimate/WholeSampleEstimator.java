package dev.marketloop.models.oligopoly.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.formula.Terms;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.model.estimate.FewClusters;
import dev.marketloop.model.estimate.StepResult;
import dev.marketloop.models.oligopoly.data.OligopolyObservations;
import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.models.oligopoly.data.SampleClusters;
import dev.marketloop.models.oligopoly.data.SampleWarnings;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/**
 * Demand and then later steps, on all the rows at once, with a sandwich over markets or market-ticks. It serves what the sums of {@link
 * ThreeStepEstimator} cannot: instruments, firms that look ahead, and conduct.
 */
abstract class WholeSampleEstimator implements Estimator {
    /** With fewer markets than this, clustering by them gives errors that are too noisy for a default. */
    private static final int ENOUGH_MARKETS = 20;

    final Equations equations;
    final ParameterLayout layout;
    /** Where step 1's parameters end. */
    final int demandEnd;

    private final List<Slot> slots;
    private final Setting options;
    private final StandardErrors errors;
    private final int steps;
    private final List<String> extra;

    /**
     * What the later steps found.
     *
     * @param parameters the places in the point of those that the estimate lists, and {@code layout} theirs
     * @param outcome the last step's, with its title in any message
     * @param described adds statistics and warnings, given each offer's cluster
     */
    record Later(
            int[] parameters,
            ParameterLayout layout,
            StepResult outcome,
            BiFunction<Estimate, int[], Estimate> described) {}

    /** {@code steps} says which equations' columns it reads, and {@code own} are other columns of offers. */
    WholeSampleEstimator(Equations equations, Setting options, List<Slot> slots, int steps, List<String> own) {
        this.equations = equations;
        this.options = options;
        this.slots = slots;
        this.steps = steps;
        extra = Stream.concat(equations.instruments().stream(), own.stream()).toList();
        demandEnd = equations.ends()[0];
        errors = StandardErrors.ofMoments(options.get("se"));
        layout = ParameterLayout.declared(slots, name -> Terms.mayBeDummy(name, equations.columns()), options);
        if (layout.slots().size() == slots.size()) {
            checkOptions();
        }
    }

    /** Fills the rest of the point, and adds the equations of the steps that it finishes. The point has a spare place at its end. */
    abstract Later later(OligopolySample sample, FirstStep demand, double[] point, CellScores scores, Fitting fitting);

    /** Whether its residuals may well last from tick to tick. */
    abstract boolean clustersByMarket();

    private void checkOptions() {
        ParameterLayout.of(slots, options).part(0, demandEnd);
    }

    @Override
    public Estimate fit(Data data, Fitting fitting) {
        OligopolySample sample = sample(data);
        double observations = sample.observations;
        int[] active = sample.activeRows();
        if (active.length == 0 || observations == 0) {
            return Estimate.none(Status.WAITING, ThreeStepEstimator.NO_CHOICE, observations);
        }
        checkOptions();
        if (layout.isFree(demandEnd - 1) && Arrays.stream(active).noneMatch(row -> sample.base[row] > 0)) {
            return Estimate.none(Status.WAITING, ThreeStepEstimator.NOBODY_LOYAL, observations);
        }
        CellScores scores = new CellScores(sample, slots.size() + 1);
        Ids markets = new Ids();
        int[] byMarket = sample.offers.ids(Table.MARKET, markets);
        String column = errors.cluster() == null
                        && !options.get("se").given()
                        && clustersByMarket()
                        && markets.size() >= ENOUGH_MARKETS
                ? Table.MARKET
                : errors.cluster();
        int[] clusters = column == null
                ? sample.cellOfOffers()
                : column.equals(Table.MARKET) ? byMarket : clusters(sample, column);
        int count = (int) Arrays.stream(clusters).distinct().count();
        if (count < 2) {
            return Estimate.oneCluster(observations);
        }

        FirstStep demand = FirstStep.of(sample, equations, fitting.workers());
        StepResult first = demand.fit(layout.part(0, demandEnd));
        if (first.status() != Status.CONVERGED) {
            return Estimate.none(
                    first.status(), ThreeStepEstimator.TITLES.get(0) + ": " + first.message(), observations);
        }
        double[] point = Arrays.copyOf(first.point(), slots.size() + 1);
        demand.addScores(point, scores);
        Later later = later(sample, demand, point, scores, fitting);
        double[] values =
                Arrays.stream(later.parameters).mapToDouble(k -> point[k]).toArray();
        return scores.covariance(later.layout, later.parameters, clusters)
                .map(covariance ->
                        Estimates.normal(later.layout, values, covariance, null, observations, demand.objective(point)))
                .map(estimate -> ThreeStepEstimator.withSwitchingCost(estimate, values, demandEnd - 2))
                .map(estimate -> later.described.apply(demand.described(estimate, clusters), clusters))
                .map(estimate -> estimate.withStatistic(FewClusters.STATISTIC, new Value.Count(count))
                        .withStatistic("clustered_by", new Value.Text(column == null ? "market and tick" : column))
                        .withWarnings(SampleWarnings.Choices.of(sample).warnings()))
                .map(WholeSampleEstimator::withStudentIntervals)
                .map(estimate -> later.outcome.status() == Status.CONVERGED
                        ? estimate
                        : estimate.withStatus(later.outcome.status(), later.outcome.message()))
                .orElseGet(() -> Estimate.none(
                        Status.NOT_IDENTIFIED, "the equations' Jacobian is singular. Add data", observations));
    }

    /** Errors from few clusters are themselves noisy, so their intervals are Student's. A sigma's stops at 0. */
    private static Estimate withStudentIntervals(Estimate estimate) {
        double more = FewClusters.quantile(estimate) - Normal.Z95;
        return estimate.withParameters(estimate.parameters().stream()
                .map(one -> one instanceof Estimate.Point point
                        ? new Estimate.Point(
                                point.name(),
                                point.estimate(),
                                point.se(),
                                Math.max(
                                        point.name().startsWith("sigma.") ? 0 : Double.NEGATIVE_INFINITY,
                                        point.lower() - more * point.se()),
                                point.upper() + more * point.se())
                        : one)
                .toList());
    }

    static StepResult titled(String title, StepResult result) {
        return result.status() == Status.CONVERGED
                ? result
                : StepResult.stopped(result.status(), title + ": " + result.message());
    }

    private int[] clusters(OligopolySample sample, String column) {
        int[] clusters = SampleClusters.of(sample, column).ofOffers();
        if (Arrays.stream(clusters).anyMatch(cluster -> cluster == ScoreVariance.ALONE)) {
            throw options.get("se")
                    .refuse(
                            Spelling.quote(column)
                                    + " differs within a market and tick, whose rows this estimator takes together",
                            "Cluster by market, by tick, or by a column that groups them");
        }
        return clusters;
    }

    OligopolySample sample(Data data) {
        OligopolySample sample = ThreeStepEstimator.sample(data, equations, steps, errors, true);
        sample.columns(equations.utility(), row -> sample.active[row]);
        sample.columns(extra, row -> sample.active[row]);
        return sample;
    }

    @Override
    public void check(Data data) {
        sample(data);
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        return FirstStep.of(sample(data), equations, workers)
                .objective(parameters.get(equations.names().subList(0, demandEnd)));
    }

    @Override
    public Optional<Observations> observations() {
        return Optional.of(new OligopolyObservations(equations, steps, errors.cluster(), extra));
    }

    @Override
    public double workspace() {
        return 4 + 0.25 * demandEnd;
    }

    @Override
    public Map<String, Double> held() {
        return layout.held();
    }

    @Override
    public boolean estimates(String parameter) {
        return layout.names().contains(parameter) && !held().containsKey(parameter);
    }
}
