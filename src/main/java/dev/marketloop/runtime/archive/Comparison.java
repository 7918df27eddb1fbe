package dev.marketloop.runtime.archive;

import dev.marketloop.input.InputException;
import dev.marketloop.log.Catalogue;
import dev.marketloop.log.Log;
import dev.marketloop.log.StoredRun;
import dev.marketloop.log.codec.LoggedEstimate;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.read.TickRange;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Game;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.Status;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Term;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.Tick;
import dev.marketloop.runtime.LoggedStudy;
import dev.marketloop.runtime.Reports;
import dev.marketloop.runtime.Result;
import dev.marketloop.study.Captions;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Study;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * Two runs side by side, as a result whose answers are their outcomes and their estimates. It reads the logs, and fits nothing.
 *
 * @param study the second run's
 * @param command the one that gives this again
 */
public record Comparison(Result result, Study study, String command) {
    private static final String BY_FIRM = "by_firm";

    private record Side(StoredRun run, Study study) {
        String name() {
            return run.manifest().run();
        }
    }

    static Comparison of(Log log, StoredRun one, StoredRun other, OptionalInt from, OptionalInt to) {
        if (!one.manifest().model().equals(other.manifest().model())) {
            throw new InputException(
                    "run " + other.manifest().run(),
                    "its model is " + other.manifest().model() + ", and the other's is "
                            + one.manifest().model(),
                    "Compare two runs of one model");
        }
        Side a = new Side(one, LoggedStudy.of(one));
        Side b = new Side(other, LoggedStudy.of(other));
        Map<String, Question.Answer> answers = new LinkedHashMap<>();
        if (one.manifest().simulated() && other.manifest().simulated()) {
            answers.put("outcomes", outcomes(log, a, b, from, to));
        }
        answers.put("estimates", estimates(a, b));
        Captions captions = new Captions(
                b.name() + " against " + a.name(),
                List.of(),
                Captions.parse(b.study.source()).units());
        return new Comparison(
                new Result(one.manifest().model(), null, Map.of(), answers, Map.of(), captions),
                b.study,
                "marketloop compare " + a.name() + " " + b.name()
                        + (from.isPresent() ? " --from " + from.getAsInt() : "")
                        + (to.isPresent() ? " --to " + to.getAsInt() : ""));
    }

    public void saveReport(Path file) {
        Reports.saveComparison(file, study, result, command);
    }

    /** The last tick that two runs share by descent; 0 if they are not related. */
    private static int parting(Log log, Side a, Side b) {
        Map<String, Manifest> runs = new HashMap<>();
        new Catalogue(log).runs().forEach(entry -> runs.put(entry.manifest().run(), entry.manifest()));
        Map<String, Integer> other = ancestry(b.name(), runs);
        return ancestry(a.name(), runs).entrySet().stream()
                .mapToInt(one -> Math.min(one.getValue(), other.getOrDefault(one.getKey(), 0)))
                .max()
                .orElse(0);
    }

    /** The ticks that a run shares with itself and each ancestor. The line ends at one that was deleted, whose name may be in use again. */
    private static Map<String, Integer> ancestry(String run, Map<String, Manifest> runs) {
        Map<String, Integer> shared = new HashMap<>();
        String name = run;
        int ticks = Integer.MAX_VALUE;
        while (shared.putIfAbsent(name, ticks) == null) {
            Manifest manifest = runs.get(name);
            Manifest.Fork fork = manifest == null ? null : manifest.fork();
            if (fork != null) {
                name = fork.parent();
                ticks = Math.min(ticks, fork.at());
            }
        }
        return shared;
    }

    private static Question.Answer outcomes(Log log, Side a, Side b, OptionalInt from, OptionalInt to) {
        List<Side> sides = List.of(a, b);
        List<TickSelection> held = sides.stream()
                .map(side -> TickSelection.of(side.run, from, to, () -> false))
                .toList();
        int last = Math.min(held.get(0).last(), held.get(1).last());
        int shared = parting(log, a, b);
        int parted = from.isEmpty() && shared < last ? shared : 0;
        int first =
                Math.max(parted + 1, Math.max(held.get(0).first(), held.get(1).first()));
        List<Term> terms = b.study.description().outcomes();
        if (first > last
                || !Term.names(terms).equals(Term.names(a.study.description().outcomes()))) {
            throw new InputException(
                    "run " + b.name(),
                    first > last
                            ? "its log holds none of the other's ticks"
                            : "its spec gives it other outcomes than the other's",
                    "Compare it with a fork, or with another run of its study");
        }
        List<Game<?, ?, ?>> games =
                List.of(a.study.plannedGame().game(), b.study.plannedGame().game());
        List<String> firms = PlainLoop.reportedFirms(games.get(0)).equals(PlainLoop.reportedFirms(games.get(1)))
                ? PlainLoop.reportedFirms(games.get(0))
                : List.of();
        List<String> measures = Term.names(Game.FirmOutcomes.TERMS);
        int markets = Math.max(games.get(0).markets(), games.get(1).markets());
        PairedOutcomes paired = new PairedOutcomes(terms.size() + firms.size() * measures.size(), markets, first, last);
        for (int run = 0; run < 2; run++) {
            for (Tick tick : held.get(run)
                    .read(log, sides.get(run).run, "compare", TickRange.stored(first, last), () -> false)
                    .toIterable(1)) {
                paired.add(run, tick);
            }
        }
        // An earlier version logged no firm's figures.
        List<String> logged = IntStream.range(0, firms.size() * measures.size())
                        .anyMatch(k ->
                                !Double.isNaN(paired.numbers(terms.size() + k).number("difference")))
                ? firms
                : List.of();
        Function<IntFunction<Value>, Value> shaped = each -> Value.named(Term.names(terms), each)
                .with(
                        BY_FIRM,
                        Value.named(
                                logged,
                                firm -> Value.named(
                                        measures, k -> each.apply(terms.size() + firm * measures.size() + k))));

        TableSpec means = TableSpec.of("outcomes", "Means for one market")
                .by("run", versions(a, b))
                .transposed();
        List<TableSpec> tables = new ArrayList<>(List.of(means));
        List<Exhibit> plots = new ArrayList<>();
        for (int k = 0; k < terms.size(); k++) {
            Term term = terms.get(k);
            double[][] paths = {paired.path(0, k), paired.path(1, k)};
            if (Arrays.stream(paths).flatMapToDouble(Arrays::stream).anyMatch(Double::isFinite)) {
                means.column(
                        List.of(term.name(), TableSpec.EACH),
                        term.name().replace('_', ' '),
                        term.unit(),
                        term.meaning());
                plots.add(new Exhibit.Curves(
                        term.name(), "tick", term.name(), paired.ticks(), List.of(a.name(), b.name()), paths));
            }
        }
        for (Term term : Game.FirmOutcomes.TERMS) {
            TableSpec byFirm = TableSpec.of("firm_" + term.name(), "Each firm's " + term.name())
                    .by("firm");
            versions(a, b)
                    .forEach((label, field) -> byFirm.column(
                            List.of(BY_FIRM, TableSpec.EACH, term.name(), field.get(0)), label, term.unit(), ""));
            tables.add(byFirm);
        }
        boolean sameDraws = a.run.manifest().seed() == b.run.manifest().seed();
        return new Question.Answer(
                        shaped.apply(paired::numbers),
                        shaped.apply(paired::interval),
                        List.of((sameDraws
                                        ? "The runs share their draws."
                                        : "The runs have other seeds, so chance parts them too.")
                                + (markets > 1
                                        ? " An interval is for the mean difference in markets like these, by its spread over them."
                                        : " One market gives no interval.")))
                .withPlots(plots)
                .with(new Presentation(
                        "How do the outcomes differ? \"Difference\" is " + b.name() + " less " + a.name()
                                + ", market by market.",
                        "From ticks " + first + " to " + last + " of both logs"
                                + (first == parted + 1 && parted > 0 ? ", which follow the fork." : "."),
                        tables));
    }

    /** Each column's label, and its field. */
    private static Map<String, List<String>> versions(Side a, Side b) {
        Map<String, List<String>> versions = new LinkedHashMap<>();
        versions.put("a: " + a.name(), List.of("a"));
        versions.put("b: " + b.name(), List.of("b"));
        versions.put("difference", List.of("difference"));
        versions.put("standard error", List.of("se"));
        return versions;
    }

    private static Question.Answer estimates(Side a, Side b) {
        Map<String, Map<String, Estimate>> fits = new LinkedHashMap<>();
        List<String> warnings = new ArrayList<>();
        List<String> ends = new ArrayList<>();
        for (String field : List.of("a", "b")) {
            Side side = field.equals("a") ? a : b;
            Map<String, LoggedEstimate> latest = new HashMap<>();
            side.run.estimates(logged -> latest.put(logged.estimator(), logged));
            for (EstimatorEntry choice : side.study.estimators()) {
                LoggedEstimate logged = latest.get(choice.name());
                String who = choice.name() + " in " + side.name();
                if (logged == null || !logged.last() || logged.estimate().status() != Status.CONVERGED) {
                    warnings.add(who
                            + (logged == null || !logged.last()
                                    ? " has no final estimate yet."
                                    : " is " + logged.estimate().status().label() + "."));
                }
                if (logged != null) {
                    fits.computeIfAbsent(choice.name(), name -> new LinkedHashMap<>())
                            .put(field, logged.estimate());
                    ends.add(who + " at tick " + logged.tick());
                }
            }
        }
        Value.Fields value = Value.fields();
        Value.Fields intervals = Value.fields();
        List<TableSpec> tables = new ArrayList<>();
        for (Map.Entry<String, Map<String, Estimate>> fit : fits.entrySet()) {
            List<String> names = fit.getValue().values().stream()
                    .flatMap(one -> one.names().stream())
                    .distinct()
                    .toList();
            value = value.with(fit.getKey(), Value.named(names, k -> {
                Value.Fields both = sideBySide(fit.getValue(), names.get(k), one -> new Value.Real(one.estimate()));
                return both.with("difference", both.number("b") - both.number("a"));
            }));
            intervals = intervals.with(
                    fit.getKey(),
                    Value.named(
                            names,
                            k -> sideBySide(
                                    fit.getValue(), names.get(k), one -> Value.list(one.lower(), one.upper()))));
            TableSpec table = TableSpec.of(fit.getKey(), fit.getKey()).by("parameter", names);
            versions(a, b)
                    .forEach((label, field) ->
                            table.column(List.of(fit.getKey(), TableSpec.EACH, field.get(0)), label, Unit.NONE, ""));
            tables.add(table);
        }
        return new Question.Answer(
                        value,
                        intervals,
                        List.of(
                                "A difference of estimates has no interval, as runs that share ticks or draws share their errors too."),
                        warnings)
                .with(new Presentation(
                        "How do the estimates differ?",
                        "Each is its run's latest, of its last regime: " + String.join(", ", ends) + ".",
                        tables));
    }

    private static Value.Fields sideBySide(
            Map<String, Estimate> fits, String name, Function<Estimate.Parameter, Value> shown) {
        List<String> fields = List.copyOf(fits.keySet());
        return Value.named(
                fields,
                k -> Objects.requireNonNull(fits.get(fields.get(k)))
                        .find(name)
                        .map(shown)
                        .orElse(Value.none()));
    }
}
