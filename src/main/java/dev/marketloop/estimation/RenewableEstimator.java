package dev.marketloop.estimation;

import dev.marketloop.econometrics.inference.ClusterSums;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.formula.Levels;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Renewal;
import dev.marketloop.model.Status;
import dev.marketloop.model.estimate.BaseLevels;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.study.StudyEstimator;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * Luo and Song's renewable estimator. The old rows are summarised by their information matrix, so one Newton step on that and the new
 * rows' scores updates the estimate.
 */
final class RenewableEstimator {
    private final Renewal renewal;
    private final Estimate exact;
    private final List<String> names;
    private final Levels levels;
    private double[] point;
    private Scores total;
    private @Nullable String obstacle;
    private double lastStep;

    private RenewableEstimator(Renewal renewal, Estimate exact, List<String> names, Levels levels, Scores scores) {
        this.renewal = renewal;
        this.names = names;
        this.levels = levels;
        this.exact = exact;
        point = exact.point();
        total = scores;
    }

    static Optional<RenewableEstimator> from(StudyEstimator estimator, Estimate exact) {
        Levels levels = BaseLevels.levels(exact);
        return exact.scores()
                // Held or tied parameters have fewer scores than values.
                .filter(scores -> scores.size() == exact.parameters().size())
                .flatMap(scores -> estimator
                        .renewal(exact.names(), levels)
                        .map(renewal -> new RenewableEstimator(renewal, exact, exact.names(), levels, scores)));
    }

    /**
     * Adds rows, and returns their standardised effect on each parameter, for the change alarm. It is empty if the model is
     * misspecified.
     */
    double[] add(int tick, Data rows, TickScores scores) {
        Renewal.Increment increment = scores.of(tick, rows, renewal, names, point);
        double[] pull = renewal.wellSpecified() ? total.pull(increment.scores()) : new double[0];
        include(1, increment);
        return pull;
    }

    void remove(Data rows, Workers workers) {
        include(-1, renewal.score(rows, point, workers));
    }

    /** An estimation step that cannot score some rows is dropped from then on. */
    private void include(double sign, Renewal.Increment increment) {
        total = total.plus(sign, increment.scores());
        point = Arrays.copyOf(point, total.size());
        obstacle = increment.obstacle() == null ? obstacle : increment.obstacle();
    }

    /** Moves the estimate. If it cannot, the rows stay included, and count in the next move. */
    Optional<Estimate> step() {
        lastStep = total.gradientNorm();
        double[] step = total.step().orElse(null);
        if (step == null) {
            return Optional.empty();
        }
        double[] next = Matrices.plus(point, 1, step);
        Scores after = total.after(step);
        Optional<Estimate> moved = renewal.estimate(next, after);
        if (moved.isPresent()) {
            point = next;
            total = after;
        }
        return moved.map(this::described);
    }

    /** The estimate that the last step gave. */
    Optional<Estimate> estimate() {
        return renewal.estimate(point, total).map(this::described);
    }

    /** Only for an online estimator, whose exact fit converged. */
    void save(Memo memo) {
        memo.put("renewer", lastStep, total.observations(), total.objective())
                .put("sampling", total.sampling().meanWeight(), total.sampling().complex() ? 1 : 0)
                .put("point", point)
                .put("point names", names)
                .put(levels.asTable())
                .put("ends", Arrays.stream(total.ends()).asDoubleStream().toArray())
                .put("scores", total.sums())
                .put("information", total.information().data)
                .put("variance", total.variance().data)
                .put("warnings", exact.warnings())
                .put("obstacle", Stream.ofNullable(obstacle).toList());
        Optional.ofNullable(total.sampling().clusters()).ifPresent(clusters -> clusters.save(memo));
    }

    static RenewableEstimator restore(StudyEstimator estimator, Memo memo) {
        List<String> names = memo.has("point names") ? memo.words("point names") : List.of();
        Levels levels = memo.data().find(Levels.TABLE).map(Levels::of).orElse(Levels.NONE);
        double[] own = memo.numbers("renewer");
        double[] sampling = memo.has("sampling") ? memo.numbers("sampling") : new double[] {1, 0};
        int size = memo.numbers("point").length;
        RenewableEstimator renewer = new RenewableEstimator(
                estimator.renewal(names, levels).orElseThrow(),
                SavedParameters.start(List.of())
                        .withStatus(Status.CONVERGED, null)
                        .withWarnings(memo.words("warnings")),
                names,
                levels,
                new Scores(
                        Arrays.stream(memo.numbers("ends"))
                                .mapToInt(end -> (int) end)
                                .toArray(),
                        own[1],
                        own[2],
                        memo.numbers("scores"),
                        DMatrixRMaj.wrap(size, size, memo.numbers("information")),
                        DMatrixRMaj.wrap(size, size, memo.numbers("variance")),
                        new Scores.Sampling(
                                sampling[0],
                                sampling[1] == 1,
                                ClusterSums.isIn(memo) ? ClusterSums.restore(memo) : null)));
        renewer.point = memo.numbers("point");
        renewer.lastStep = own[0];
        renewer.obstacle = memo.words("obstacle").stream().findFirst().orElse(null);
        return renewer;
    }

    private Estimate described(Estimate estimate) {
        return estimate.withStatistic("gradient_norm", lastStep)
                .withWarnings(exact.warnings().stream()
                        .filter(warning -> !renewal.restates(warning))
                        .toList())
                .withSmallSample(exact.smallSample())
                .withStatus(
                        obstacle == null ? exact.status() : Status.NOT_CONVERGED,
                        obstacle == null ? exact.message() : obstacle);
    }

    /** The length of the last step, in standard errors. */
    double lastStep() {
        return lastStep;
    }
}
