package dev.marketloop.model.households;

import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the three estimators share: the rows that they read, and the form of their results. */
abstract class HouseholdEstimator implements Estimator {
    final Terms terms;
    final StandardErrors errors;

    HouseholdEstimator(Terms terms, StandardErrors errors) {
        this.terms = terms;
        this.errors = errors;
    }

    /** Each row's cluster, of {@code count}; or its own number, if errors are not clustered. */
    record Units(int[] codes, int count) {}

    /** The fit, unless it is plain that these rows, in this many {@link Units}, give no estimate. */
    final Estimate screened(Census census, int units, Supplier<Estimate> fit) {
        return Identification.before(census)
                .orElseGet(() -> units < 2
                        ? Estimate.oneCluster(census.size())
                        : fit.get()
                                .withWarnings(errors.fewClusters(units).stream().toList()));
    }

    @Override
    public final void check(Data data) {
        units(Sample.of(data, terms));
    }

    final Units units(Sample sample) {
        String cluster = errors.cluster();
        if (cluster == null) {
            return new Units(IntStream.range(0, sample.rows()).toArray(), sample.rows());
        }
        Ids ids = new Ids();
        int[] codes = sample.codes(cluster, ids);
        return new Units(codes, ids.size());
    }

    /** The point of an earlier estimate, if it is worth starting from. */
    final Optional<double[]> warm(Fitting fitting, double both) {
        Estimate start = fitting.start();
        if (start == null
                || start.status() != Status.CONVERGED
                || start.parameters().size() <= terms.rho()) {
            return Optional.empty();
        }
        double[] point = whole(start.point(), both);
        return Optional.of(Climb.moved(point, 0, point));
    }

    /** An estimate's point, with this selection if it holds none. */
    final double[] whole(double[] estimated, double both) {
        double[] point = Arrays.copyOf(estimated, terms.rho() + 2);
        if (estimated.length < point.length) {
            point[point.length - 1] = both;
        }
        return point;
    }

    /** The end of a search without standard errors. {@code why} says how it falls short, if it does. */
    static Estimate bare(List<String> names, Climb.Top top, double size, @Nullable String why) {
        List<Estimate.Parameter> parameters = IntStream.range(0, names.size())
                .<Estimate.Parameter>mapToObj(
                        k -> new Estimate.Point(names.get(k), top.point()[k], Double.NaN, Double.NaN, Double.NaN))
                .toList();
        return new Estimate(
                why == null ? Status.CONVERGED : Status.NOT_CONVERGED,
                why,
                size,
                top.value(),
                parameters,
                new Estimate.Unknown(),
                Value.fields(),
                List.of());
    }

    /** Cuts the intervals of the correlation and the selection at the ends of their ranges. */
    static Estimate inRange(Estimate estimate) {
        List<Estimate.Parameter> parameters = estimate.parameters().stream()
                .map(one -> one instanceof Estimate.Point point
                                && (one.name().equals(Terms.RHO) || one.name().equals(Terms.BOTH))
                        ? new Estimate.Point(
                                one.name(),
                                one.estimate(),
                                point.se(),
                                Math.max(one.name().equals(Terms.RHO) ? -1 : 0, one.lower()),
                                Math.min(1, one.upper()))
                        : one)
                .toList();
        return estimate.withParameters(parameters);
    }

    @Override
    public final Optional<Observations> observations() {
        return Optional.of(Observations.byRow(
                List.of(Sample.SUBSCRIBERS),
                table -> Stream.of(
                                Stream.of(Sample.SUBSCRIBERS),
                                Stream.of(Sample.WEIGHT).filter(table::hasRole),
                                terms.columns().stream(),
                                Stream.ofNullable(errors.cluster()))
                        .flatMap(columns -> columns)));
    }

    @Override
    public final List<String> cautions(Plan plan) {
        return plan.interventions().stream().allMatch(Intervention::sets)
                ? List.of()
                : List.of(
                        "The table does not record a promotion, so from then on the estimates mistake it for tastes.");
    }
}
