package dev.marketloop.model.answer;

import dev.marketloop.econometrics.effects.DifferenceInDifferences;
import dev.marketloop.econometrics.effects.OutcomePanel;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Question;
import dev.marketloop.model.Term;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads an experiment from a game's ticks. Its estimate uses only their outcomes, and which markets were treated when. */
public final class Readout {
    /** A larger gap between the two sides' shares of missing outcomes earns a warning. */
    private static final double MISSING_GAP = 0.05;

    private final ExperimentQuestion question;
    private final PlannedGame<?, ?, ?> game;
    private final int outcome;
    private final int first;
    private final OutcomePanel panel;
    private final EffectPath path;
    private final List<Intervention> made = new ArrayList<>();

    /** Markets that another intervention has singled out, which belong to neither side from then on. */
    private final BitSet spoilt = new BitSet();

    // Of untreated and of treated market-ticks.
    private final long[] seen = new long[2];
    private final long[] missing = new long[2];

    /** The intervention that made the two sides alike again, and so ended the experiment. */
    private @Nullable Intervention ending;

    private int last;
    private boolean watched = true;

    /** An estimate beside its truth. */
    public record Scored(Estimate.Point effect, double truth) {}

    /** {@code earlier} are the interventions before {@code firstRead}, the first tick that it will be given. */
    public Readout(ExperimentQuestion question, PlannedGame<?, ?, ?> game, int firstRead, List<Intervention> earlier) {
        this.question = question;
        this.game = game;
        outcome = Term.names(question.outcomes).indexOf(question.outcome);
        first = Math.max(firstRead, question.from);
        panel = new OutcomePanel(IntStream.range(0, game.game().markets()).toArray());
        path = new EffectPath(panel);
        earlier.forEach(this::note);
    }

    /** Plays the game itself, with no log. */
    public static Readout played(
            ExperimentQuestion question, PlannedGame<?, ?, ?> game, Workers workers, Progress progress) {
        question.requireTreatment(game.plan().interventions());
        Readout readout = new Readout(question, game, 1, List.of());
        int ticks = Math.min(question.to, game.plan().ticks().orElse(question.to));
        PlainLoop.outcomes(game.lasting(ticks), game.game().markets(), workers, tick -> {
            progress.report(0.5 * tick.number() / ticks);
            readout.add(tick);
        });
        return readout;
    }

    /** For one that is only {@link #scored}, which saves a fit at each tick. */
    public Readout withoutPath() {
        watched = false;
        return this;
    }

    public String outcome() {
        return question.outcome;
    }

    public EffectPath path() {
        return path;
    }

    /** Takes each tick in order, from one thread. */
    public void add(Tick tick) {
        if (tick.number() > question.to) {
            return;
        }
        tick.interventions().forEach(this::note);
        if (tick.number() < first || ending != null) {
            return;
        }
        last = tick.number();
        for (MarketTick record : tick.markets()) {
            if (!spoilt.get(record.market())) {
                int unit = record.market() - 1;
                int side = panel.start(unit) == OutcomePanel.NEVER ? 0 : 1;
                // An earlier version of the game may have logged fewer outcomes.
                double value = outcome < record.outcomes().length ? record.outcomes()[outcome] : Double.NaN;
                seen[side]++;
                if (Double.isFinite(value)) {
                    panel.add(unit, last - first, value);
                } else {
                    missing[side]++;
                }
            }
        }
        if (watched) {
            path.close(last, seen[1] > 0);
        }
    }

    private void note(Intervention intervention) {
        if (ending == null && made.stream().anyMatch(earlier -> question.ends(earlier, intervention))) {
            ending = intervention;
        }
        if (ending != null) {
            return;
        }
        made.add(intervention);
        if (question.isTreatment(intervention)) {
            game.reach(intervention).stream().forEach(market -> panel.treat(market - 1, intervention.tick() - first));
        } else if (!intervention.markets().isAll()) {
            spoilt.or(game.reach(intervention));
        }
    }

    public Scored scored(Workers workers, Progress progress) {
        DifferenceInDifferences effect = effect();
        double[] untreated = untreated(workers, progress);
        double width = effect.halfWidth(0.05);
        return new Scored(
                new Estimate.Point(
                        "effect", effect.estimate(), effect.se(), effect.estimate() - width, effect.estimate() + width),
                untreated == null ? Double.NaN : path.truth(effect.cells(), untreated));
    }

    /** {@code source} says whose ticks these are, as in "the log". */
    public Question.Answer answer(String source, Workers workers, Progress progress) {
        DifferenceInDifferences effect = effect();
        double[] untreated = untreated(workers, progress);
        List<Intervention> treatments =
                made.stream().filter(question::isTreatment).toList();
        List<String> notes = new ArrayList<>();
        List<String> warnings = new ArrayList<>();
        if (untreated == null) {
            notes.add("It has no truth. An outside agent or another version of the game played these ticks,"
                    + " and what that would have done without the treatment is not known.");
        }
        if (ending != null) {
            notes.add("It ends before " + Intervention.describe(List.of(ending))
                    + ", which reaches the controls too. Give it a 'to' to read on.");
        }
        if (!spoilt.isEmpty()) {
            notes.add("It leaves out " + spoilt.cardinality()
                    + " markets from when another intervention singled them out.");
        }
        if (missing[0] + missing[1] > 0) {
            boolean uneven = Math.abs((double) missing[1] / (double) seen[1] - (double) missing[0] / (double) seen[0])
                    > MISSING_GAP;
            (uneven ? warnings : notes)
                    .add(String.format(
                            Locale.ROOT,
                            "%s does not exist in %,d of %,d treated market-ticks and in %,d of %,d others, which are left out.%s",
                            question.outcome,
                            missing[1],
                            seen[1],
                            missing[0],
                            seen[0],
                            uneven
                                    ? " The treatment may decide where it exists, and the effect is only of those places."
                                    : ""));
        }
        return path.answer(
                        effect,
                        untreated,
                        treatments.stream().allMatch(one -> one.markets().isRandom()),
                        question.outcome)
                .withNotes(notes)
                .withWarnings(warnings)
                .with(question.presentation(
                        Intervention.describe(treatments),
                        "By difference in differences, from ticks " + first + " to " + last + " of " + source + "."));
    }

    private DifferenceInDifferences effect() {
        question.requireTreatment(made);
        return (watched ? path.finish() : DifferenceInDifferences.of(panel))
                .orElseThrow(() -> question.keys.refuse(
                        missing[1] == seen[1] && seen[1] > 0
                                ? question.outcome + " does not exist in any treated market"
                                : "no treated market has both earlier ticks and a control to be compared with",
                        "Leave some markets untreated, treat the others after tick " + first
                                + ", and ask of an outcome that they have"));
    }

    /** Each cell's outcome in the paired what-if. It is null unless that gives every untreated cell as it was. */
    private double @Nullable [] untreated(Workers workers, Progress progress) {
        double[] values = new double[panel.size()];
        AtomicInteger next = new AtomicInteger();
        List<Intervention> others =
                made.stream().filter(one -> !question.isTreatment(one)).toList();
        PlainLoop.outcomes(game.withOnly(others).lasting(last), game.game().markets(), workers, tick -> {
            progress.report(0.5 + 0.5 * tick.number() / last);
            for (int cell = next.get();
                    cell < values.length && panel.tick(cell) == tick.number() - first;
                    cell = next.incrementAndGet()) {
                values[cell] = tick.markets().get(panel.unit(cell)).outcomes()[outcome];
            }
        });
        return IntStream.range(0, values.length)
                        .allMatch(cell -> panel.treated(cell) || values[cell] == panel.value(cell))
                ? values
                : null;
    }
}
