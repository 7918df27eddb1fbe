package dev.marketloop.models.households.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Resamples;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.econometrics.inference.Transform;
import dev.marketloop.econometrics.inference.Weights;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Status;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.models.households.data.HouseholdTerms;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.Range;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What the estimators share: the rows that they read, and the form of their results. */
abstract class HouseholdEstimator implements Estimator, Estimator.ChecksSimulation {
    private static final Slot RHO = Slot.within(HouseholdTerms.RHO, Range.open(-1, 1, 1e-3));
    private static final Slot BOTH = Slot.within(HouseholdTerms.BOTH, Range.closed(0, 1));
    /** A bootstrap draws at most this many copies of a row, and shrinks their noise to that of its frequency. */
    private static final int MOST_COPIES = 64;

    final HouseholdTerms terms;
    final StandardErrors errors;
    /** The parameters that are reported. */
    final ParameterLayout layout;
    /** The same, with the selection even if it is not. */
    final ParameterLayout searched;

    private final List<Slot> slots;
    private final Setting options;

    HouseholdEstimator(HouseholdTerms terms, Setting options, boolean selects) {
        this.terms = terms;
        errors = StandardErrors.parse(options.get("se"));
        this.options = options;
        slots = terms.names(selects).stream()
                .map(name -> name.equals(HouseholdTerms.RHO)
                        ? RHO
                        : name.equals(HouseholdTerms.BOTH) ? BOTH : Slot.of(name, Transform.IDENTITY))
                .toList();
        layout = ParameterLayout.declared(slots, terms::mayBeDummy, options);
        searched = selects ? layout : layout.plus(BOTH);
    }

    /** Each row's cluster, of {@code count}; or its own number, if errors are not clustered. */
    record Units(int[] codes, int count) {}

    /** The fit, unless it is plain that these rows, in this many {@link Units}, give no estimate. */
    final Estimate screened(HouseholdSummary summary, int units, Supplier<Estimate> fit) {
        if (summary.rows() > 0) {
            // The rows have shown their labels, so a name that is still unknown is refused.
            ParameterLayout.of(slots, options);
        }
        return HouseholdIdentification.before(terms, summary, searched)
                .orElseGet(() -> Estimates.clustered(errors, units, summary.size(), fit));
    }

    @Override
    public final void check(Data data) {
        units(HouseholdSample.of(data, terms));
    }

    final Units units(HouseholdSample sample) {
        String cluster = errors.cluster();
        if (cluster == null) {
            return new Units(IntStream.range(0, sample.rows()).toArray(), sample.rows());
        }
        Ids ids = new Ids();
        int[] codes = sample.codes(cluster, ids);
        return new Units(codes, ids.size());
    }

    /** For each bootstrap resample of households or of whole clusters, how many times over each row is in it. */
    final IntFunction<IntToDoubleFunction> bootstrap(HouseholdSample sample, long seed) {
        if (errors.cluster() != null) {
            Units clusters = units(sample);
            return resample -> {
                int[] counts = Resamples.bootstrap(seed, clusters.count()).counts(resample);
                return row -> counts[clusters.codes()[row]];
            };
        }
        int[] starts = new int[sample.rows() + 1];
        for (int row = 0; row < sample.rows(); row++) {
            starts[row + 1] = starts[row] + (int) Math.min(MOST_COPIES, sample.frequencies()[row]);
        }
        return resample -> {
            int[] counts = Resamples.bootstrap(seed, starts[sample.rows()]).counts(resample);
            return row -> {
                double copies = starts[row + 1] - starts[row];
                int drawn = 0;
                for (int copy = starts[row]; copy < starts[row + 1]; copy++) {
                    drawn += counts[copy];
                }
                return 1 + (drawn / copies - 1) * Math.sqrt(copies / sample.frequencies()[row]);
            };
        };
    }

    /** The estimate, with a record of its weights for the likelihood-ratio test. */
    final Estimate sampled(Estimate estimate, HouseholdSample sample) {
        Weights given = sample.given();
        return Estimates.sampled(
                estimate,
                given.dividedBy(given.mean() * (given.observations() / sample.size())),
                errors.on(sample.table()));
    }

    /** The maximum of a smooth likelihood: from an earlier estimate if that leads to one, or else from several cold starts. */
    final Optimum maximum(LikelihoodFunction likelihood, double both, Fitting fitting) {
        HouseholdSearch search = new HouseholdSearch(likelihood, searched);
        int free = layout.slots().size();
        return Optional.ofNullable(fitting.start())
                .filter(start ->
                        start.status() == Status.CONVERGED && start.parameters().size() > terms.rho())
                .map(start -> search.smooth(whole(start.point(), both), free, HouseholdSearch.EXACT))
                .filter(found -> HouseholdIdentification.unfinished(found, searched) == null)
                .orElseGet(() -> search.smoothMultiStart(free, both, fitting.progress()));
    }

    /** An estimate's point, with this selection if it holds none. */
    final double[] whole(double[] estimated, double both) {
        double[] point = Arrays.copyOf(estimated, terms.rho() + 2);
        if (estimated.length < point.length) {
            point[point.length - 1] = both;
        }
        return point;
    }

    @Override
    public Map<String, Double> held() {
        return layout.held();
    }

    @Override
    public final boolean estimates(String parameter) {
        return !held().containsKey(parameter) && layout.names().contains(parameter);
    }

    @Override
    public final Optional<Observations> observations() {
        return Optional.of(Observations.byRow(
                List.of(HouseholdSample.SUBSCRIBERS),
                table -> Stream.of(
                                Stream.of(HouseholdSample.SUBSCRIBERS),
                                Weights.ROLES.stream().filter(table::hasRole).map(table::header),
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
