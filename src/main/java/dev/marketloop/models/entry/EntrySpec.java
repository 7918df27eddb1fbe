package dev.marketloop.models.entry;

import dev.marketloop.formula.Formulas;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Game;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Question;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TermLists;
import dev.marketloop.model.UsesFormulas;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.estimate.BoundsEstimator;
import dev.marketloop.models.entry.estimate.ExogenousEstimator;
import dev.marketloop.models.entry.estimate.LikelihoodEstimator;
import dev.marketloop.models.entry.game.EntryGame;
import dev.marketloop.models.entry.question.BoundsQuestion;
import dev.marketloop.models.entry.question.EntryEquilibriaQuestion;
import dev.marketloop.models.entry.question.EntryMergerQuestion;
import dev.marketloop.models.entry.question.PricesQuestion;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The entry model with its payoffs chosen. The names of {@code rival.<firm>} come from the data or the simulation. */
record EntrySpec(PayoffSpec spec) implements Specification, TermLists, UsesFormulas, Specification.ReadsWideTables {
    @Override
    public List<TermList> termLists() {
        return spec.termLists();
    }

    @Override
    public Specification with(Formulas formulas) {
        return new EntrySpec(spec.with(formulas));
    }

    @Override
    public void allow(Parameters parameters) {
        for (String name : List.of(PayoffSpec.RHO_MARKET, PayoffSpec.SIGMA_MARKET)) {
            parameters.require(
                    name,
                    value -> spec.commonShock(),
                    "belongs to a common shock, and the spec has none",
                    "Add 'common: true' to the spec, or remove it");
        }
        parameters.allow(spec.names(PayoffSpec.rivals(parameters)));
        parameters.require(
                PayoffSpec.ANY_RIVAL,
                value -> spec.commonHarm(),
                "is one harm for all rivals, but the spec gives each its own",
                "Add 'rivals: common' to the spec, or give rival.<firm> for each firm");
    }

    @Override
    public void check(Parameters parameters) {
        spec.check(parameters);
    }

    @Override
    public Parameters example() {
        Map<String, Double> others = new HashMap<>(Map.of(PayoffSpec.PRICE, -1.0));
        PayoffSpec.SIGMAS.forEach(name -> others.put(name, 1.0));
        return Parameters.example(spec.names(List.of("any")), others);
    }

    @Override
    public Set<String> columns() {
        return Stream.concat(spec.covariates().stream(), spec.instruments().stream())
                .collect(Collectors.toCollection(LinkedHashSet::new));
    }

    @Override
    public boolean needsRoles() {
        return spec.wide().isEmpty();
    }

    @Override
    public String otherShape() {
        return "For a file with a row per market, give the spec wide: {firms: [A, B], columns: {entered: \"in*\"}}";
    }

    @Override
    public Estimator estimator(String name, Setting options) {
        return switch (name) {
            case "bounds", "simulated-bounds" -> new BoundsEstimator(spec, name.equals("simulated-bounds"), options);
            case "mle" -> new LikelihoodEstimator(spec, options);
            default -> new ExogenousEstimator(spec, name, options);
        };
    }

    @Override
    public Question question(String ask, Setting keys) {
        return switch (ask) {
            case "equilibria" -> new EntryEquilibriaQuestion(spec, keys);
            case "prices" -> new PricesQuestion(spec, keys);
            case "bounds" -> new BoundsQuestion(spec, keys);
            default -> new EntryMergerQuestion(spec, keys);
        };
    }

    @Override
    public Optional<Game<?, ?, ?>> game(Plan plan, Parameters parameters) {
        return Optional.of(new EntryGame(spec, plan, parameters));
    }
}
