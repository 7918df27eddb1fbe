package dev.marketloop.models.entry.question;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.answer.ListedUnit;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.LinearParameters;
import dev.marketloop.models.entry.economics.StageGame;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The one market that a question describes under {@code firms} and {@code size}. */
final class AskedMarket {
    final List<String> names;
    final int firms;

    private final PayoffSpec spec;
    private final List<Setting> listed;
    private final List<String> columns;
    private final List<ListedUnit> units;
    private final Map<String, double[]> values = new HashMap<>();

    /**
     * Reads the market from a question's keys.
     *
     * @param needed the covariates that the answer depends on
     * @param shocks those that a firm may have, which are otherwise 0
     * @param others any more keys that a firm may have
     */
    AskedMarket(PayoffSpec spec, Setting keys, List<String> needed, List<String> shocks, String... others) {
        this.spec = spec;
        listed = keys.get("firms").items();
        List<String> allowed = Stream.of(
                        List.of("firm"), ListedUnit.keys(spec.formulas(), spec.covariates()), shocks, List.of(others))
                .flatMap(List::stream)
                .filter(key -> !(spec.pricing() && key.equals(PayoffSpec.SIZE)))
                .toList();
        listed.forEach(firm -> firm.allow(allowed));
        names = PayoffSpec.firms(
                keys.get("firms"),
                keys.as(listed.stream().map(firm -> firm.get("firm")).toList()).names());
        firms = names.size();
        Setting size = keys.get(PayoffSpec.SIZE);
        if (size.given() && !spec.formulas().sources(spec.covariates()).contains(PayoffSpec.SIZE)) {
            throw size.refuse("these payoffs do not depend on it", "Remove it");
        }
        shocks.forEach(shock -> values.put(
                shock,
                listed.stream().mapToDouble(firm -> firm.get(shock).number(0)).toArray()));
        columns = needed;
        if (spec.pricing()) {
            size.positive();
        }
        units = listed.stream()
                .map(firm ->
                        size.given() && !firm.get(PayoffSpec.SIZE).given() ? firm.with(PayoffSpec.SIZE, size) : firm)
                .map(firm -> new ListedUnit(firm, spec.formulas(), needed))
                .toList();
    }

    String outcomeKey() {
        return "An outcome has a digit for each of " + String.join(", ", names) + ", which is 1 if that firm enters.";
    }

    void check(Parameters parameters) {
        spec.check(parameters);
    }

    /** For each firm, the first firm that has its owner. A firm with no {@code owner} is owned by its own name. */
    int[] owners() {
        List<String> owners = listed.stream()
                .map(firm -> firm.get("owner").text(firm.get("firm").text()))
                .toList();
        return owners.stream().mapToInt(owners::indexOf).toArray();
    }

    StageGame.Linear linear(Parameters parameters) {
        double[] rivals = firms == 1
                ? new double[1]
                : names.stream()
                        .mapToDouble(firm ->
                                parameters.get(spec.commonHarm() ? PayoffSpec.ANY_RIVAL : PayoffSpec.RIVAL + firm))
                        .toArray();
        return new StageGame.Linear(
                index(parameters, "payoff.", spec.profit(), "shock"), new LinearParameters(new double[0], rivals));
    }

    /** Without {@code fixedCosts} they are left at 1, and their parameters are not needed. */
    StageGame.Pricing pricing(Parameters parameters, boolean fixedCosts) {
        return new StageGame.Pricing(
                index(parameters, "utility.", spec.utility(), "xi"),
                index(parameters, "cost.", spec.cost(), "omega"),
                fixedCosts ? index(parameters, "fixed.", spec.fixed(), "nu") : new double[firms],
                alpha(parameters),
                column(PayoffSpec.SIZE)[0]);
    }

    /** An estimate, unlike a study's parameters, has not been checked. */
    private static double alpha(Parameters parameters) {
        parameters.require(
                PayoffSpec.PRICE,
                value -> value < 0,
                "is not negative, so there are no prices",
                "Use another estimator");
        return -parameters.get(PayoffSpec.PRICE);
    }

    private double[] index(Parameters parameters, String prefix, List<String> columns, String shock) {
        return Matrices.plus(
                StageGame.index(this::column, columns, parameters.get(PayoffSpec.named(prefix, columns)), firms),
                1,
                values.getOrDefault(shock, new double[firms]));
    }

    private double[] column(String name) {
        return units.stream()
                .mapToDouble(unit -> unit.numbers()[columns.indexOf(name)])
                .toArray();
    }
}
