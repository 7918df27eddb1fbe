package dev.marketloop.models.households.question;

import static dev.marketloop.model.Unit.NONE;
import static dev.marketloop.model.Unit.PROBABILITY;
import static dev.marketloop.model.Unit.SHARE;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.DataQuestion;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.households.data.HouseholdDesign;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.models.households.data.HouseholdTerms;
import dev.marketloop.models.households.estimate.KnownSelectionEstimator;
import dev.marketloop.models.households.estimate.SieveEstimator;
import dev.marketloop.models.households.estimate.TwoStepEstimator;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Ids;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The question {@code effects}, with the spread of the marginal effects and the map of the mean household's shocks. */
public final class SpilloverEffectsQuestion implements DataQuestion {
    private static final int MOST_GROUPS = 1000;
    private static final int DRAWS = 200;
    private static final int MOST_BINS = 12;
    private static final double[] BIN_WIDTHS = {0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2};

    private final HouseholdTerms terms;
    private final Setting by;
    private final @Nullable String column;

    public SpilloverEffectsQuestion(HouseholdTerms terms, Setting by) {
        this.terms = terms;
        this.by = by;
        column = by.given() ? by.text() : null;
    }

    @Override
    public void check(Parameters parameters) {
        HouseholdTerms.check(parameters);
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        HouseholdSample sample = HouseholdSample.of(inquiry.data().get(), terms);
        if (sample.rows() == 0) {
            throw sample.table().refuse("no household has a weight above 0", "Give some rows a weight");
        }
        Ids ids = new Ids();
        int[] groups = column == null ? new int[0] : sample.table().ids(column, ids);
        if (ids.size() > MOST_GROUPS) {
            throw by.refuse(
                    "the column has " + ids.size() + " different values", "Group by one with at most " + MOST_GROUPS);
        }
        TwoStepEstimator twoStep = inquiry.estimator() instanceof TwoStepEstimator own ? own : null;
        OptionalDouble both = inquiry.estimator() instanceof KnownSelectionEstimator rule
                ? rule.selection(inquiry.parameters())
                : OptionalDouble.of(SpilloverEffects.UNKNOWN);
        double[] point = terms.point(inquiry.parameters(), both.orElse(0.5));
        double[] none = twoStep == null
                ? null
                : twoStep.firstStep(sample, inquiry.workers()).none();
        SpilloverEffects effects = new SpilloverEffects(sample, none, point, groups, ids.labels());
        Estimate estimate = inquiry.estimate();
        Answer answer;
        if (estimate == null || !inquiry.intervals() || !(estimate.uncertainty() instanceof Estimate.Covariance)) {
            answer = Answer.of(effects.measured(inquiry.workers()));
        } else {
            answer = ProbabilityIntervals.cut(
                    twoStep != null
                            ? resampled(inquiry, twoStep, effects)
                            : inquiry.estimator() instanceof SieveEstimator sieve
                                    ? resampled(inquiry, sieve, effects)
                                    : smooth(inquiry, estimate, effects));
        }
        Value.Fields measured = (Value.Fields) answer.value();
        Value whole = measured.with("hit_rates", effects.hitRates(measured))
                .with("histogram", histogram(effects))
                .with("mean_household", meanHousehold(sample, point));
        return new Answer(whole, answer.intervals(), answer.notes())
                .withNotes(
                        both.isPresent()
                                ? List.of()
                                : List.of(
                                        "There is no selection.both, so 'covariates' and 'hit_rates' take it as 0.5."));
    }

    /** The delta method, but for {@code positive_share}: that is a step function, so it takes draws of the parameters. */
    private Answer smooth(Inquiry inquiry, Estimate estimate, SpilloverEffects effects) {
        Function<Parameters, SpilloverEffects> at = parameters -> {
            List<String> names = terms.names(estimate.names().contains(HouseholdTerms.BOTH));
            double[] point = effects.point().clone();
            System.arraycopy(parameters.get(names), 0, point, 0, names.size());
            return new SpilloverEffects(effects.sample(), null, point, effects.groups(), effects.labels());
        };
        Answer smooth =
                Intervals.smooth(inquiry, parameters -> at.apply(parameters).measured(inquiry.workers()));
        Answer drawn = Intervals.drawn(
                effects.positiveShares(),
                estimate,
                inquiry,
                DRAWS,
                1,
                parameters -> at.apply(parameters).positiveShares());
        return new Answer(
                smooth.value(),
                overlaid(Objects.requireNonNull(smooth.intervals()), Objects.requireNonNull(drawn.intervals())),
                List.of());
    }

    private static Value overlaid(Value under, Value over) {
        if (under instanceof Value.Fields old && over instanceof Value.Fields fresh) {
            Map<String, Value> all = new LinkedHashMap<>(old.fields());
            fresh.fields().forEach((name, part) -> all.merge(name, part, SpilloverEffectsQuestion::overlaid));
            return new Value.Fields(all);
        }
        return over;
    }

    /** {@code coordination} rests on the counts themselves, so the estimates' covariance would not carry its error. */
    private static Answer resampled(Inquiry inquiry, SieveEstimator sieve, SpilloverEffects effects) {
        List<double[]> answers = sieve.resample(
                effects.sample(),
                inquiry.workers(),
                inquiry.progress(),
                (drawn, point) -> numbers(effects.on(drawn, null, point)));
        return Intervals.resampled(effects.measured(inquiry.workers()), answers)
                .withNotes(List.of("Intervals come from " + answers.size() + " bootstrap resamples."));
    }

    private static Answer resampled(Inquiry inquiry, TwoStepEstimator twoStep, SpilloverEffects effects) {
        Value value = effects.measured(inquiry.workers());
        Optional<double[]> bias = twoStep.unbiased(effects.sample(), inquiry.workers(), inquiry.progress())
                .map(point ->
                        Matrices.plus(value.reals().toArray(), -1, numbers(effects.on(effects.sample(), null, point))));
        List<double[]> answers = twoStep.resample(
                effects.sample(),
                effects.point(),
                inquiry.workers(),
                inquiry.progress(),
                refit -> numbers(
                        effects.on(refit.sample(), refit.none(), refit.optimum().point())));
        // Moving each answer by the bias, once either way, adds its square to their variance.
        List<double[]> spread = bias.map(gap -> answers.stream()
                        .flatMap(answer -> Stream.of(Matrices.plus(answer, 1, gap), Matrices.plus(answer, -1, gap)))
                        .toList())
                .orElse(answers);
        return Intervals.resampled(value, spread)
                .withNotes(List.of("Intervals come from " + answers.size() + " bootstrap resamples of both steps"
                        + (bias.isPresent() ? ", and allow for the kernel's bias." : ".")));
    }

    private static double[] numbers(SpilloverEffects effects) {
        return effects.measured(Workers.ALONE).reals().toArray();
    }

    /** The shares of members whose marginal effect lies in each of some even steps {@code from} the least. */
    private static Value histogram(SpilloverEffects effects) {
        HouseholdSample sample = effects.sample();
        double[] marginal = IntStream.range(0, 2 * sample.rows())
                .mapToDouble(i -> effects.marginal(i % 2, i / 2))
                .toArray();
        DoubleSummaryStatistics range = Arrays.stream(marginal).summaryStatistics();
        double width = Arrays.stream(BIN_WIDTHS)
                .filter(step -> range.getMax() - range.getMin() <= step * MOST_BINS)
                .findFirst()
                .orElse(1);
        double first = Math.floor(range.getMin() / width);
        double[] shares = new double[(int) Math.max(1, Math.ceil(range.getMax() / width) - first)];
        for (int i = 0; i < marginal.length; i++) {
            shares[(int) Math.min(shares.length - 1, Math.floor(marginal[i] / width) - first)] +=
                    sample.weights()[i / 2] / (2.0 * sample.size());
        }
        return Value.fields()
                .with("from", Math.rint(1000 * first * width) / 1000 + 0.0)
                .with("step", width)
                .with("shares", Value.list(shares));
    }

    private static Value meanHousehold(HouseholdSample sample, double[] point) {
        double[][] means = Arrays.stream(sample.design().columns)
                .map(values -> new double[] {Matrices.dot(values, sample.weights()) / sample.size()})
                .toArray(double[][]::new);
        HouseholdDesign mean = new HouseholdDesign(sample.terms(), means, 1);
        return ShockMap.indices(mean.utility(0, 0, point), mean.utility(1, 0, point), mean.spillover(0, point));
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        Value.Fields histogram = (Value.Fields) answer.value().at("histogram");
        double[] shares = histogram.at("shares").reals().toArray();
        IntFunction<String> edge = bin -> Decimals.exact(
                Math.rint(1000 * (histogram.number("from") + bin * histogram.number("step"))) / 1000 + 0.0);
        List<String> labels = IntStream.range(0, shares.length)
                .mapToObj(bin -> edge.apply(bin) + " to " + edge.apply(bin + 1))
                .toList();
        return List.of(
                new Exhibit.Bars(
                        "Share of members, by how far the other's subscription moves their chance of subscribing",
                        labels,
                        shares),
                ShockMap.of(
                        "Who subscribes in the mean household, by the two shocks",
                        answer.value().at("mean_household")));
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "How far does one member's subscription move the other's, over the data's households?",
                withEffects(TableSpec.of("effects", "All households"), ""),
                withEffects(TableSpec.of("groups", "By " + column).by("group").transposed(), "groups.*."),
                TableSpec.of("covariates", "Each column's effect, once both members have replied")
                        .by("column")
                        .column("covariates.*", "change in a member's chance of subscribing", PROBABILITY),
                TableSpec.of("channels", "Each column's two channels, with the partner's choice held still")
                        .by("column")
                        .column("channels.*.direct", "direct: change in the chance of subscribing alone", PROBABILITY)
                        .column(
                                "channels.*.spillover",
                                "spillover: change in what the partner's subscription adds",
                                PROBABILITY),
                TableSpec.of("hit_rates", "Fit")
                        .by("subscribers")
                        .column("hit_rates.*", "households whose actual count is the likeliest", SHARE),
                TableSpec.of("histogram", "The histogram of marginal effects")
                        .by("bin")
                        .column("histogram.shares.*", "members", SHARE)
                        .detail(),
                TableSpec.of("bins", "The histogram's bins")
                        .column("histogram.from", "start of the first", PROBABILITY)
                        .column("histogram.step", "width", PROBABILITY)
                        .detail(),
                ShockMap.table("mean_household", "The mean household's utilities"));
    }

    private static TableSpec withEffects(TableSpec table, String path) {
        return table.column(path + "marginal_effect", "mean effect of the other's subscription", PROBABILITY)
                .column(path + "marginal_effect_sd", "its spread over members", PROBABILITY)
                .column(path + "multiplier", "subscribers gained for each one won", NONE)
                .column(path + "positive_share", "households with a positive spillover", SHARE)
                .column(path + "multiple", "households with two equilibria", SHARE)
                .column(path + "coordination", "those of them in which both subscribe", SHARE)
                .column(path + "penetration.full", "subscribers under full coordination", SHARE)
                .column(path + "penetration.no", "subscribers under no coordination", SHARE);
    }
}
