package dev.marketloop.model.answer;

import dev.marketloop.econometrics.effects.OutcomePanel;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Description;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Term;
import dev.marketloop.model.Unit;
import dev.marketloop.model.game.PlannedGame;
import java.util.List;

/**
 * The question {@code experiment}: a treatment's effect on one outcome. It rests on no estimator, so it is answered by a
 * {@link Readout} of a game's ticks or by a {@link GivenPanel}.
 */
public final class ExperimentQuestion implements Question {
    public static final String DATA = "data";

    static final Term TERM = Term.of(
            "experiment",
            "the effect on an 'outcome' of interventions in some markets, or in a panel of your own as 'data', by difference in differences",
            "outcome",
            "effect_of",
            "from",
            "to",
            DATA,
            "columns");

    final Setting keys;
    final String outcome;
    final List<Term> outcomes;
    final List<Integer> effectOf;
    final int from;
    final int to;
    private final Specification specification;
    private final Plan plan;

    ExperimentQuestion(Setting keys, Description model, Specification specification, Plan plan) {
        this.keys = keys;
        this.specification = specification;
        this.plan = plan;
        outcomes = model.outcomes();
        for (String key :
                hasPanel() ? List.of("estimator", "effect_of", "from", "to") : List.of("estimator", "columns")) {
            if (keys.get(key).given()) {
                throw keys.get(key)
                        .refuse(
                                key.equals("estimator")
                                        ? "an experiment rests on no estimator"
                                        : hasPanel()
                                                ? "this is for a simulation, and the question has its own 'data'"
                                                : "the question has no 'data'",
                                "Remove it");
            }
        }
        if (!hasPanel() && (!plan.setting().given() || outcomes.isEmpty())) {
            throw keys.refuse(
                    "an experiment needs a simulation or a panel",
                    "Add a 'simulation:' block, or data: FILE to the question");
        }
        outcome = hasPanel() ? keys.get("outcome").text() : keys.get("outcome").oneOf(Term.names(outcomes));
        if (!hasPanel() && plan.ticks().isEmpty() && !keys.get("to").given()) {
            throw keys.refuse(
                    "the simulation lasts forever, so this experiment needs a last tick", "Add one, as in to: 200");
        }
        to = keys.get("to").integer(2, Plan.MOST_TICKS, Plan.MOST_TICKS);
        from = keys.get("from").integer(1, to - 1, 1);
        effectOf = keys.get("effect_of").listed().items().stream()
                .map(item -> item.integer(1, Plan.MOST_TICKS))
                .toList();
        keys.get("columns").allow(GivenPanel.ROLES);
        List<Intervention> planned =
                plan.interventions().stream().filter(this::isTreatment).toList();
        if (!hasPanel() && !planned.isEmpty() && planned.stream().allMatch(made -> made.tick() <= from)) {
            throw keys.refuse(
                    "the treatment begins at tick " + planned.get(0).tick()
                            + ", so no tick shows the markets before it",
                    "Intervene after tick " + from);
        }
    }

    public boolean hasPanel() {
        return keys.get(DATA).given();
    }

    public String outcome() {
        return outcome;
    }

    boolean isTreatment(Intervention made) {
        return !made.markets().isAll() && (effectOf.isEmpty() || effectOf.contains(made.tick()));
    }

    /** Whether a later intervention gives every market a treatment, or overrides it. The ticks from then on would water the effect down. */
    boolean ends(Intervention earlier, Intervention later) {
        return !keys.get("to").given()
                && effectOf.stream().allMatch(tick -> tick < later.tick())
                && isTreatment(earlier)
                && later.markets().isAll()
                && later.tick() > earlier.tick()
                && later.kind().equals(earlier.kind())
                && (earlier.sets()
                        ? later.value()
                                .entries()
                                .keySet()
                                .containsAll(earlier.value().entries().keySet())
                        : Presentation.typed(later.value()).equals(Presentation.typed(earlier.value())));
    }

    /** Refuses interventions among which there is no treatment. */
    public void requireTreatment(List<Intervention> made) {
        List<Integer> ticks =
                made.stream().filter(this::isTreatment).map(Intervention::tick).toList();
        if (!ticks.containsAll(effectOf) || ticks.stream().noneMatch(tick -> tick <= to)) {
            throw keys.refuse(
                    "no intervention singles out markets"
                            + (effectOf.isEmpty() ? " in its ticks" : " at each tick of 'effect_of'"),
                    "Give one markets: {share: 0.5}, or a list such as markets: [1, 2]");
        }
    }

    @Override
    public double heapBytes(Parameters parameters) {
        if (hasPanel()) {
            return 0;
        }
        Game<?, ?, ?> game = PlannedGame.of(specification, plan, parameters).game();
        double ticks = Math.max(0, Math.min(to, plan.ticks().orElse(to)) - from + 1);
        return game.markets() * (game.footprint().state() + ticks * OutcomePanel.CELL_BYTES);
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        throw new IllegalStateException("an experiment is answered from ticks or a panel, and not from estimates");
    }

    Presentation presentation(String treatment, String basis) {
        Unit unit = hasPanel()
                ? Unit.NONE
                : outcomes.get(Term.names(outcomes).indexOf(outcome)).unit();
        String steps = EffectPath.EVENT_STUDY + ".*.";
        return new Presentation(
                "What is the mean effect of " + treatment + " on " + outcome + ", in the treated markets?",
                basis,
                List.of(
                        TableSpec.of("effect", "")
                                .column("estimate", "effect", unit)
                                .column(List.of("se"), "standard error", unit, "clustered by market")
                                .column(
                                        List.of("truth"),
                                        "truth",
                                        unit,
                                        "the same markets and draws, without the treatment")
                                .column("p_value", "p against no effect", Unit.NONE)
                                .column("df", "degrees of freedom", Unit.NONE)
                                .column(
                                        List.of("sequence", "1"),
                                        "confidence sequence, low",
                                        unit,
                                        "holds at all ticks at once")
                                .column("sequence.2", "confidence sequence, high", unit)
                                .column("treated_markets", "treated markets", Unit.NONE)
                                .column("control_markets", "control markets", Unit.NONE)
                                .column("observations", "observations", Unit.NONE),
                        TableSpec.of(EffectPath.EVENT_STUDY, "The effect by ticks since treatment")
                                .by("step")
                                .column(steps + "from", "from", Unit.NONE)
                                .column(steps + "to", "to", Unit.NONE)
                                .column(steps + "estimate", "effect", unit)
                                .column(steps + "se", "standard error", unit)
                                .column(steps + "truth", "truth", unit)
                                .detail()));
    }
}
