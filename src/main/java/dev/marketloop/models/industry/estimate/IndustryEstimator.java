package dev.marketloop.models.industry.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Question;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.models.industry.data.FirmRows;
import dev.marketloop.models.industry.data.History;
import dev.marketloop.models.industry.data.IndustrySpec;
import dev.marketloop.models.industry.data.Sample;
import dev.marketloop.models.industry.economics.DynamicGame;
import dev.marketloop.models.industry.economics.Equilibria;
import dev.marketloop.models.industry.economics.StateChain;
import dev.marketloop.models.industry.economics.Strategies;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The estimators {@code epl}, {@code npl}, {@code two-step} and {@code myopic}. */
public final class IndustryEstimator implements Estimator, Estimator.Condensing {
    public static final String DISCOUNT = "discount";

    private static final int STARTS_AT_GIVEN_VALUES = 8;

    private final IndustrySpec spec;
    private final Method method;
    private final Setting options;
    private final StandardErrors errors;
    private final int starts;
    private final ParameterLayout declared;

    enum Method {
        EFFICIENT,
        NESTED,
        TWO_STEP
    }

    public IndustryEstimator(IndustrySpec spec, String name, Setting options) {
        this.spec = name.equals("myopic") ? spec.myopic() : spec;
        this.options = options;
        method = name.equals("npl") ? Method.NESTED : name.equals("two-step") ? Method.TWO_STEP : Method.EFFICIENT;
        errors = StandardErrors.parse(options.get("se"));
        starts = options.get("starts").integer(1, 1000, 0);
        if (options.get("warmup").given()) {
            throw options.get("warmup")
                    .refuse("'online' is exact in this model, so it needs no warm-up", "Remove 'warmup'");
        }
        declared = spec.firms().isEmpty()
                ? ParameterLayout.declared(List.of(), spec::mayHave, options)
                : ParameterLayout.of(ParameterLayout.unbounded(spec.terms().names(spec.firms())), options);
    }

    @Override
    public Estimate fit(Data data, Fitting fitting) {
        Sample sample;
        try {
            sample = new Sample(spec, history(data));
        } catch (History.TooThin e) {
            return Estimate.none(Status.WAITING, String.valueOf(e.getMessage()), 0);
        }
        Estimate estimate = Estimates.withLayout(
                ParameterLayout.unbounded(sample.game.parameters()),
                options,
                fitting,
                sample.observations,
                layout -> new IndustryFit(sample, layout, errors, starts, fitting)
                        .by(method)
                        .estimate());
        Value.Fields state = Value.fields();
        for (StateChain column : sample.game.columns) {
            Value.Fields found = Value.fields().with("levels", Value.list(column.levels()));
            found = column.tops().length == 0 ? found : found.with("bin_tops", Value.list(column.tops()));
            state = column.estimated() || column.tops().length > 0
                    ? state.with(column.name(), column.estimated() ? found.with("transition", counts(column)) : found)
                    : state;
        }
        estimate = estimate.withStatistic(DISCOUNT, spec.discount()).withWarnings(sample.warnings());
        return state.fields().isEmpty() ? estimate : estimate.withStatistic("state", state);
    }

    private static Value counts(StateChain column) {
        return Value.items(
                Arrays.asList(column.moves()),
                row -> Value.items(Arrays.stream(row).boxed().toList(), count -> new Value.Count(count.longValue())));
    }

    private History history(Data data) {
        return History.read(spec, data, errors.cluster());
    }

    private Sample sample(Data data) {
        try {
            return new Sample(spec, history(data));
        } catch (History.TooThin e) {
            throw data.table(FirmRows.TABLE).refuse(String.valueOf(e.getMessage()), "Or add more ticks");
        }
    }

    @Override
    public void check(Data data) {
        history(data);
    }

    @Override
    public Table condensed(Data rows) {
        return history(rows).condensed();
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        Sample sample = sample(data);
        double[] values = parameters.get(sample.game.parameters());
        if (method != Method.TWO_STEP) {
            return sample.logLikelihood(likeliest(sample, values, workers).point());
        }
        double[] beliefs = Arrays.copyOf(new FirstStageLogit(sample).indexes(0), 2 * sample.game.cells);
        return sample.logLikelihood(
                Strategies.of(sample.game, values, beliefs).reply(1e-12).orElseThrow(Strategies::unsolved));
    }

    /** Among the equilibria that lie near the data's frequencies, and that of best replies. */
    private static Strategies likeliest(Sample sample, double[] values, Workers workers) {
        FirstStageLogit first = new FirstStageLogit(sample);
        return workers
                .map(
                        STARTS_AT_GIVEN_VALUES + 1,
                        start -> start == STARTS_AT_GIVEN_VALUES
                                ? Equilibria.fromEvenOdds(sample.game, values)
                                : Equilibria.near(sample.game, values, first.indexes(start)))
                .stream()
                .flatMap(Optional::stream)
                .max(Comparator.comparingDouble(found -> sample.logLikelihood(found.point())))
                .orElseThrow(() -> new Failure("no equilibrium was found at these parameters."));
    }

    /** The game that a question is about. An estimate does not hold its equilibrium, so the rows are fitted again for it. */
    public static FittedGame fitted(Question.Inquiry inquiry) {
        IndustryEstimator own = (IndustryEstimator) inquiry.estimator();
        Estimate estimate = inquiry.estimate();
        if (estimate == null) {
            return new FittedGame(
                    own.spec.complete()
                            ? own.spec.game()
                            : own.sample(inquiry.data().get()).game,
                    null,
                    List.of(),
                    List.of());
        }
        if (estimate.status() != Status.CONVERGED) {
            throw new Failure("the fit is " + estimate.status().label() + ", so there is no fitted equilibrium.");
        }
        Sample sample = own.sample(inquiry.data().get());
        DynamicGame game = sample.game;
        IndustryFit.Outcome again = new IndustryFit(
                        sample,
                        ParameterLayout.of(ParameterLayout.unbounded(game.parameters()), own.options),
                        own.errors,
                        own.starts,
                        Fitting.cold(inquiry.workers(), inquiry.progress()))
                .by(own.method);
        double[] values = inquiry.parameters().get(game.parameters());
        Strategies at = again.at();
        return new FittedGame(
                game,
                at != null && own.method != Method.TWO_STEP && Arrays.equals(at.parameters, values)
                        ? at
                        : likeliest(sample, values, inquiry.workers()),
                again.shifts(),
                again.others());
    }

    /** The spec that it fits, which under {@code myopic} has no discount. */
    public IndustrySpec spec() {
        return spec;
    }

    @Override
    public Optional<Observations> observations() {
        return Optional.of(spec.observations(Stream.ofNullable(errors.cluster()).toList()));
    }

    @Override
    public Map<String, Double> held() {
        return declared.held();
    }
}
