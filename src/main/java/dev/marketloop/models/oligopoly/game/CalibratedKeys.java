package dev.marketloop.models.oligopoly.game;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.model.game.Covariates;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.numeric.Portable;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** Writes a steady state as the plain keys of a study. */
final class CalibratedKeys {
    private static final String QUALITY = "quality";
    private static final String LOG_COST = "log_cost";

    /** Fixed costs are in logarithms, and e^-100 is lost in the rounding of any profit. */
    private static final double NO_FIXED_COST = -100;

    private CalibratedKeys() {}

    /** {@code inForce} are the parameters that the state was found at, and {@code settled} the tick at which it is reached. */
    static Setting write(
            Setting study, List<String> brands, SteadyState state, Map<String, Setting> inForce, int settled) {
        Setting simulation = study.get("simulation");
        double[] logCosts = Arrays.stream(state.costs()).map(Portable::log).toArray();
        double centre = Arrays.stream(logCosts).average().orElseThrow();
        double[] deviations = Arrays.stream(logCosts).map(cost -> cost - centre).toArray();
        // Equal costs would give the estimator a column of zeros.
        boolean costsDiffer = Arrays.stream(deviations).anyMatch(deviation -> Math.abs(deviation) > 1e-9);

        Setting parameters = study.get("parameters").as(inForce);
        parameters = fill(parameters, Equations.SIGMA_COST, smallSpread(state));
        double spread = parameters.get(Equations.SIGMA_COST).number();
        parameters = fill(parameters, "utility." + QUALITY, 1);
        // A lognormal's mean is exp(m + s²/2).
        parameters = fill(parameters, "cost.const", centre - spread * spread / 2);
        Setting covariates = byFirm(simulation.get(Covariates.KEY.name()), QUALITY, state.qualities());
        if (costsDiffer) {
            parameters = fill(parameters, "cost." + LOG_COST, 1);
            covariates = byFirm(covariates, LOG_COST, deviations);
        }
        parameters = fill(parameters, "fixed.const", NO_FIXED_COST);
        parameters = fill(fill(parameters, Equations.NEW, 0), Equations.SIGMA_FIXED, 0);

        Setting spec = list(study.get("spec"), "utility", List.of(QUALITY));
        spec = list(spec, "cost", costsDiffer ? List.of(Table.CONSTANT, LOG_COST) : List.of(Table.CONSTANT));
        spec = list(spec, "fixed", List.of(Table.CONSTANT));

        simulation = list(simulation, "firms", brands)
                .with("entry", simulation.get("entry").as("false"))
                .with(Covariates.KEY.name(), covariates);
        simulation = fill(fill(simulation, "markets", 20), "consumers", 5000);
        simulation = fill(simulation, "ticks", Math.max(100, 2 * settled));
        Setting policies = simulation.get("policies");
        if (state.discount() > 0 && !policies.given()) {
            simulation = simulation.with("policies", MarkovPolicy.forAll(policies, state.discount()));
        }
        return withEstimator(
                study.with("spec", spec).with("parameters", parameters).with("simulation", simulation),
                state.discount());
    }

    /** A cost spread large enough to vary prices for the estimator, and too small to move the mean shares. */
    private static double smallSpread(SteadyState state) {
        return Math.min(
                0.02, 0.05 / (state.alpha() * Arrays.stream(state.costs()).max().orElseThrow()));
    }

    /** With no entry, the third step has nothing to fit. */
    private static Setting withEstimator(Setting study, double discount) {
        Setting list = study.get("estimators");
        Setting item = list.as(Map.of());
        Setting options = fill(item.get("structural"), "steps", 2);
        return list.items().isEmpty()
                ? study.with(
                        "estimators",
                        list.as(List.of(
                                item.with("structural", discount > 0 ? fill(options, "discount", discount) : options))))
                : study;
    }

    private static Setting fill(Setting map, String key, double value) {
        String text = value == (int) value ? Integer.toString((int) value) : Decimals.exact(value);
        return map.get(key).given() ? map : map.with(key, map.get(key).as(text));
    }

    private static Setting list(Setting map, String key, List<String> items) {
        Setting slot = map.get(key);
        return map.with(key, slot.as(items.stream().map(slot::as).toList()));
    }

    private static Setting byFirm(Setting covariates, String name, double[] values) {
        return covariates.with(
                name,
                list(
                        covariates.get(name),
                        "by_firm",
                        Arrays.stream(values).mapToObj(Decimals::exact).toList()));
    }
}
