package dev.marketloop.observe;

import dev.marketloop.estimation.Monitoring;
import dev.marketloop.estimation.RegimeEstimate;
import dev.marketloop.estimation.Update;
import dev.marketloop.model.Description;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Status;
import dev.marketloop.model.Term;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.EffectPath;
import dev.marketloop.model.estimate.ZTest;
import dev.marketloop.model.game.MarketTick;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** A run as the live page and the report read it. */
public final class RunState {
    private RunState() {}

    /** The paths hold only what came after the cursor {@code since}; the close-up is of the given market. */
    public static Value.Fields of(RunView view, long since, int market) {
        // The phase is read first, so that a state which says "ended" holds the last points.
        String phase = view.phase().name();
        RunHistory.Slice slice = view.history().since(since);
        Description model = view.model();
        RunView.Pacing pacing = view.pacing();
        Map<String, Value> parameters = new LinkedHashMap<>();
        view.interventions()
                .inForceAt(view.totals().tick())
                .values()
                .forEach((name, value) -> parameters.put(name, new Value.Real(value)));
        return Value.fields()
                .with("model", model.name())
                .with("summary", model.summary())
                .with("phase", phase)
                .with("share", view.phase().share())
                .with("waiting_for", view.waitingFor().orElse(""))
                .with("held_up", view.heldUp().orElse(""))
                .with("failure", view.failure().<Value>map(Value.Text::new).orElse(Value.none()))
                .with("steerable", new Value.Flag(pacing.open()))
                .withCount("tick", view.totals().tick())
                .with(
                        "ticks",
                        view.ticks().isPresent() ? new Value.Count(view.ticks().getAsInt()) : Value.none())
                .with("paused", new Value.Flag(pacing.paused()))
                .with("pace", pacing.pace())
                .with("decisions_per_second", view.decisionsPerSecond())
                .withCount("markets", view.markets())
                .with("simulated", new Value.Flag(view.simulated()))
                .withCount("rejected", view.rejected())
                .withCount("cursor", slice.cursor())
                .with("outcomes", Value.items(view.outcomes(), RunState::term))
                .with(
                        "outcome_path",
                        Value.items(
                                slice.outcomes(),
                                point -> Value.fields()
                                        .withCount("tick", point.tick())
                                        .with("values", Value.list(point.means()))))
                .with(
                        "experiments",
                        Value.items(
                                List.copyOf(view.experiments().entrySet()),
                                one -> Value.fields()
                                        .with("name", one.getKey())
                                        .with("outcome", one.getValue().outcome())
                                        .with(
                                                "path",
                                                Value.items(
                                                        one.getValue().path().looks(), EffectPath.Look::toValue))))
                .with("firms", view.firms())
                .with("parameters", new Value.Fields(parameters))
                .with("interventions", Value.items(view.interventions().made(), made -> intervention(made, model)))
                .with(
                        "pending",
                        Value.items(
                                view.interventions().pending(),
                                one -> intervention(one.made(), model).withCount("id", one.id())))
                .with(
                        "forms",
                        Value.items(
                                view.forms(),
                                kind -> Value.fields()
                                        .with("kind", kind.name())
                                        .with("meaning", kind.meaning())
                                        .with("fields", Value.texts(kind.keys()))))
                .with("estimators", Value.items(view.estimators(), name -> estimator(view, name, slice)))
                .with(
                        "close_up",
                        view.latest(market).map(record -> closeUp(view, record)).orElse(Value.none()));
    }

    /** One parameter, as the page and the result both give it. */
    public static Value.Fields parameter(
            Estimate.Parameter parameter, @Nullable Monitoring watch, @Nullable Double truth) {
        Value.Fields fields = Value.fields().with("estimate", parameter.estimate());
        if (parameter instanceof Estimate.Point point) {
            fields = fields.with("se", point.se());
        } else if (parameter instanceof Estimate.Bounds set) {
            fields = fields.with("set", Value.list(set.low(), set.high()))
                    .with("confidence_set", new Value.Flag(set.resampled()));
        }
        fields = fields.with("lower", parameter.lower()).with("upper", parameter.upper());
        if (watch != null && watch.halfWidths().containsKey(parameter.name())) {
            fields = fields.with("sequence", Value.list(watch.sequence(parameter)));
        }
        return truth == null ? fields : fields.with("truth", truth);
    }

    /** An estimator's regimes so far, each beside the truth at its last tick. */
    public static Value regimes(Update update, IntFunction<Parameters> truthAt) {
        return Value.items(update.regimes(), regime -> {
            Estimate estimate = regime.estimate();
            Map<String, Double> truth = truthAt.apply(regime.to()).values();
            Value.Fields fields = Value.fields()
                    .with(
                            "ticks",
                            Value.fields().withCount("from", regime.from()).withCount("to", regime.to()))
                    .with(
                            "ended_by",
                            regime.end() == RegimeEstimate.End.OPEN
                                    ? Value.none()
                                    : new Value.Text(regime.end().name().toLowerCase(Locale.ROOT)))
                    .with("status", estimate.status().label());
            return (estimate.message() == null ? fields : fields.with("message", estimate.message()))
                    .with("observations", estimate.observations())
                    .with(
                            "parameters",
                            Value.named(
                                    estimate.names(),
                                    k -> parameter(
                                            estimate.parameters().get(k),
                                            null,
                                            truth.get(estimate.names().get(k)))))
                    .with("warnings", Value.texts(estimate.warnings()));
        });
    }

    /** For each point estimate, its test against 0, or that it is held. */
    public static Value zTests(Estimate estimate) {
        return Value.named(estimate.names(), k -> {
            ZTest test = ZTest.of(estimate, k);
            return Value.fields().with("z", test.z()).with("p", test.p()).with("held", new Value.Flag(test.held()));
        });
    }

    /** The points of an estimate's sets, for the plot of two parameters; none unless it is a set. */
    public static Value region(Estimate estimate) {
        return estimate.uncertainty() instanceof Estimate.Region region
                ? Value.fields()
                        .with("names", Value.texts(estimate.names()))
                        .with("set", Value.items(region.set(), Value::list))
                        .with("confidence", Value.items(region.confidence(), Value::list))
                : Value.none();
    }

    private static Value.Fields intervention(Intervention made, Description model) {
        return Value.fields()
                .withCount("tick", made.tick())
                .with("kind", made.kind())
                .with("text", InterventionText.of(made, model));
    }

    private static Value term(Term term) {
        return Value.fields().with("name", term.name()).with("meaning", term.meaning());
    }

    private static Value closeUp(RunView view, MarketTick record) {
        return Value.fields()
                .withCount("market", record.market())
                .withCount("tick", record.tick())
                .with("exhibits", Value.items(view.closeUp(record), Exhibit::toValue));
    }

    private static Value estimator(RunView view, String name, RunHistory.Slice slice) {
        List<Update> path = slice.updates().getOrDefault(name, List.of());
        Optional<Update> now = view.course(name).map(RunView.LatestUpdates::now);
        return Value.fields()
                .with("name", name)
                .with(
                        "status",
                        now.map(update -> update.estimate().status())
                                .orElse(Status.WAITING)
                                .label())
                .with(
                        "message",
                        now.map(update -> update.estimate().message())
                                .<Value>map(Value.Text::new)
                                .orElse(Value.none()))
                .withCount("tick", view.tickOf(name))
                .with(
                        "warnings",
                        Value.texts(
                                now.map(update -> update.estimate().warnings()).orElse(List.of())))
                .withCount("lag", view.lag(name))
                .with(
                        "search",
                        view.activeFits()
                                .of(name)
                                .<Value>map(search -> Value.fields()
                                        .with("label", search.label())
                                        .with("share", search.share()))
                                .orElse(Value.none()))
                .with(
                        "region",
                        Optional.ofNullable(slice.regions().get(name))
                                .map(RunState::region)
                                .orElse(Value.none()))
                .with(
                        "approximate",
                        new Value.Flag(now.map(update -> !update.exact()).orElse(false)))
                .with("tests", now.map(update -> zTests(update.estimate())).orElse(Value.none()))
                .with("alarm", new Value.Flag(view.alarm(name)))
                .with(
                        "changes",
                        Value.items(
                                now.map(update -> update.watch().changes()).orElse(List.of()),
                                Monitoring.Change::toValue))
                .with(
                        "regimes",
                        now.map(update -> regimes(update, view::truthAt)).orElse(Value.texts(List.of())))
                .with("path", Value.items(path, update -> point(update, view.truthAt(update.tick()))));
    }

    private static Value point(Update update, Parameters truth) {
        Map<String, Value> parameters = new LinkedHashMap<>();
        for (Estimate.Parameter parameter : update.estimate().parameters()) {
            parameters.put(
                    parameter.name(),
                    parameter(parameter, update.watch(), truth.values().getOrDefault(parameter.name(), Double.NaN)));
        }
        return Value.fields()
                .withCount("tick", update.tick())
                .withCount("from", update.from())
                .with("parameters", new Value.Fields(parameters));
    }
}
