package dev.marketloop.runtime.source;

import dev.marketloop.estimation.Monitoring;
import dev.marketloop.estimation.RegimeEstimate;
import dev.marketloop.estimation.Update;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Model;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Term;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.Fingerprint;
import dev.marketloop.model.game.FirmMeans;
import dev.marketloop.model.game.OutcomeMeans;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.Tick;
import dev.marketloop.runtime.Result;
import dev.marketloop.simulation.Ending;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** What the log as a whole says of a run: its fingerprint, its mean outcomes, and the truth at each tick. */
public final class RunSummary {
    /** The reader's number in snapshots. The k-th estimator's is -k. */
    public static final int READER = 0;

    private final Model model;
    private final List<Term> terms;
    private final Parameters start;
    private final Fingerprint fingerprint = new Fingerprint();
    private final OutcomeMeans outcomes;
    private final FirmMeans firms;
    private final List<Intervention> interventions = new ArrayList<>();
    private long rows;

    private int tick;

    /** {@code earlier} are the interventions before the first tick that it will read. */
    public RunSummary(
            Model model, List<Term> terms, FirmMeans firms, Parameters start, int first, List<Intervention> earlier) {
        this.terms = terms;
        this.firms = firms;
        this.model = model;
        this.start = start;
        tick = first - 1;
        interventions.addAll(earlier);
        outcomes = new OutcomeMeans(terms.size());
    }

    public void add(Tick next) {
        tick = next.number();
        fingerprint.add(next);
        outcomes.add(next);
        firms.add(next.markets());
        interventions.addAll(next.interventions());
        rows += next.rowCount();
    }

    public int tick() {
        return tick;
    }

    /** Every policy by which a firm has priced. */
    public List<String> policies() {
        return firms.policies();
    }

    public long rows() {
        return rows;
    }

    public List<Intervention> interventions() {
        return List.copyOf(interventions);
    }

    public Data save() {
        Memo memo = new Memo()
                .put("fingerprint", List.of(fingerprint.hex()))
                .put("rows", (double) rows)
                .put(
                        "intervention ticks",
                        interventions.stream().mapToDouble(Intervention::tick).toArray())
                .put(
                        "intervention kinds",
                        interventions.stream().map(Grant::kind).toList())
                .put(
                        "intervention values",
                        interventions.stream().map(Grant::value).toList());
        outcomes.save(memo);
        firms.save(memo);
        return memo.data();
    }

    public void restore(int savedTick, Data saved) {
        Memo memo = new Memo(saved);
        tick = savedTick;
        fingerprint.restore(fingerprint(saved));
        rows = (long) memo.number("rows");
        outcomes.restore(memo);
        firms.restore(memo);
        interventions.addAll(interventions(saved));
    }

    static String fingerprint(Data saved) {
        return new Memo(saved).words("fingerprint").get(0);
    }

    public static List<Intervention> interventions(Data saved) {
        Memo memo = new Memo(saved);
        double[] ticks = memo.numbers("intervention ticks");
        List<String> kinds = memo.words("intervention kinds");
        List<String> values = memo.words("intervention values");
        return IntStream.range(0, ticks.length)
                .mapToObj(i -> Grant.intervention((int) ticks[i], kinds.get(i), values.get(i)))
                .toList();
    }

    public Result.Run summary(OpenRun openRun, Ending ending, OptionalLong rejected) {
        Value.Fields means = Value.fields();

        for (int k = 0; k < Math.min(terms.size(), openRun.manifest().outcomes().size()); k++) {
            means = means.with(terms.get(k).name(), outcomes.means()[k]);
        }
        PlannedGame<?, ?, ?> game = openRun.plan().plannedGame();
        return new Result.Run(
                openRun.name(),
                openRun.first(),
                ending,
                rows,
                fingerprint.hex(),
                means,
                firms.byFirm(),
                game != null && game.game() instanceof Game.NamesFirms named ? named.firmNames() : List.of(),
                new Result.Origin(openRun.manifest().gameVersion(), openRun.writer() == null, rejected));
    }

    /** Sets an estimate beside the truth, and warns if the truth moved within its ticks. */
    public Result.Fit score(Update last, Ending ending, boolean cutShort, List<String> cautions) {
        List<String> warnings = new ArrayList<>(cautions);
        if (last.tick() < ending.ticks() && !cutShort) {
            warnings.add("It was stopped at tick " + last.tick() + " of " + ending.ticks()
                    + ". To get these estimates again, replay with --to " + last.tick() + ".");
        }
        for (Monitoring.Change change : last.watch().changes()) {
            warnings.add("The change alarm fired at tick " + change.tick() + ": the ticks from " + change.since()
                    + " on disagreed with earlier ones, most of all on " + change.parameter() + "."
                    + (last.watch().earlier().isEmpty()
                            ? ""
                            : " A new regime starts there; 'changes: ignore' would pool them."));
        }
        for (Intervention intervention : interventions) {
            int at = intervention.tick();
            if (intervention.sets() && at > last.from() && at <= last.tick()) {
                Map<String, Double> before = truthAt(at - 1).values();
                truthAt(at).values().forEach((name, value) -> {
                    if (!value.equals(before.get(name))
                            && last.estimate().find(name).isPresent()) {
                        warnings.add(
                                name + " changed at tick " + at
                                        + ", so these estimates mix the ticks before and after. The truth shown is the last one.");
                    }
                });
            }
        }
        return new Result.Fit(
                last.estimate().withWarnings(warnings),
                last,
                truthAt(last.tick()).values(),
                last.regimes().stream()
                        .map(RegimeEstimate::to)
                        .distinct()
                        .collect(Collectors.toMap(to -> to, this::truthAt)));
    }

    private Parameters truthAt(int when) {
        return Model.RenamesTruth.of(model, Intervention.inForceAt(when, start, interventions));
    }
}
