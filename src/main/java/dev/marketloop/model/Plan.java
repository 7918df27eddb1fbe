package dev.marketloop.model;

import dev.marketloop.formula.Formulas;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Data;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * A study's {@code simulation}: the keys that every game has, parsed, and the whole block for the game's own.
 *
 * @param ticks empty for {@code forever}
 * @param pace ticks a second; infinite for as fast as it goes
 * @param cohort the consumers that one actor holds, which never changes a result
 * @param keep the ticks that the log keeps, or 0 for all
 * @param until the half-widths at which a live run stops, by parameter
 * @param start the tables that the markets begin from, once they have been read
 * @param formulas those by which the spec's columns follow from the covariates
 */
@API(status = API.Status.EXPERIMENTAL)
public record Plan(
        Setting setting,
        long seed,
        OptionalInt ticks,
        double pace,
        int cohort,
        int keep,
        Map<String, Double> until,
        List<Intervention> interventions,
        @Nullable Data start,
        Formulas formulas) {

    public static final int MOST_TICKS = 2_000_000_000;
    /** A key for the descriptions of the games that can begin from data. */
    public static final Term START =
            Term.of("start", "empty (default), or data to begin from the last tick of the study's 'data'");
    /** The key {@code from}, which is expanded into ordinary keys before the plan is parsed. */
    public static final Term FROM =
            Term.of("from", "a result's JSON, or {file, estimator}, whose estimates become the parameters");

    /** Under {@code start: data}, the table that lists the markets with no rows in the data's last tick. */
    public static final String LEFT_OUT = "left_out";

    public static final List<Term> KEYS = List.of(
            Term.of("seed", "fixes every random draw (default 1)"),
            Term.of("ticks", "how long to play, or 'forever' (default 100)"),
            Term.of("pace", "ticks a second, for watching (default: as fast as it goes)"),
            Term.of("cohort", "consumers held by one actor; it never changes a result (default 65536)"),
            Term.of("keep", "trim ticks older than this many from the log (default: keep all)"),
            Term.of(
                    "until",
                    "stop once the first estimator's confidence sequence has these half-widths, as in {NAME: 0.01}"),
            Term.of("interventions", "a list such as [{tick: 10, set: {NAME: VALUE}}, {tick: 20, KIND: [1, 2]}]"),
            FROM);

    public static Plan parse(Setting simulation, Description model, @Nullable Data start) {
        simulation.allow(Term.names(
                Stream.concat(KEYS.stream(), model.simulation().stream()).toList()));
        simulation.get(START.name()).choice("empty", "data");
        Setting ticks = simulation.get("ticks");
        Setting pace = simulation.get("pace");
        if (ticks.given() && !ticks.is("forever") && ticks.text().matches("\\p{L}.*")) {
            throw ticks.refuse(
                    Spelling.quote(ticks.text()) + " is not a number of ticks", "Give a whole number, or 'forever'");
        }
        for (TableSchema table : model.tables()) {
            if (simulation.get("keep").given() && model.timeless(table.name())) {
                throw simulation
                        .get("keep")
                        .refuse(
                                "trimming the log would lose the table " + Spelling.quote(table.name())
                                        + ", which only the first tick holds",
                                "Remove 'keep'");
            }
        }
        Map<String, Double> until = new LinkedHashMap<>();
        simulation.get("until").entries().forEach((name, width) -> until.put(name, width.positive()));
        return new Plan(
                simulation,
                simulation.get("seed").longInteger(1),
                ticks.is("forever") ? OptionalInt.empty() : OptionalInt.of(ticks.integer(1, MOST_TICKS, 100)),
                pace.positive(Double.POSITIVE_INFINITY),
                simulation.get("cohort").integer(1, Integer.MAX_VALUE, 1 << 16),
                simulation.get("keep").integer(1, MOST_TICKS, 0),
                until,
                Intervention.parse(simulation.get("interventions"), model),
                start,
                Formulas.NONE);
    }

    /** Whether the study asks for {@code start: data}. {@link #start} is null until the files have been read. */
    public boolean startsFromData() {
        return setting.get(START.name()).is("data");
    }

    public Plan with(Formulas others) {
        return new Plan(setting, seed, ticks, pace, cohort, keep, until, interventions, start, others);
    }

    /** This plan with other values of the game's own keys. */
    public Plan with(Setting simulation) {
        return new Plan(simulation, seed, ticks, pace, cohort, keep, until, interventions, start, formulas);
    }

    public Plan lasting(int newTicks) {
        return with(OptionalInt.of(newTicks), interventions);
    }

    /** This plan with more interventions, which act after its own within a tick. */
    public Plan plus(List<Intervention> more) {
        return with(ticks, Intervention.inOrder(Stream.concat(interventions.stream(), more.stream())));
    }

    /** This plan without its interventions at these ticks. */
    public Plan without(List<Integer> when) {
        return with(
                ticks,
                interventions.stream().filter(one -> !when.contains(one.tick())).toList());
    }

    /** This plan with the interventions that were made up to a tick, and its own after that. */
    public Plan after(List<Intervention> made, int tick) {
        return with(
                ticks,
                Stream.concat(made.stream(), interventions.stream().filter(planned -> planned.tick() > tick))
                        .toList());
    }

    public List<Intervention> due(int tick) {
        return interventions.stream()
                .filter(intervention -> intervention.tick() == tick)
                .toList();
    }

    private Plan with(OptionalInt newTicks, List<Intervention> newInterventions) {
        return new Plan(setting, seed, newTicks, pace, cohort, keep, until, newInterventions, start, formulas);
    }
}
