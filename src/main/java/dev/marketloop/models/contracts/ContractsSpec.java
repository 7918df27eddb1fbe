package dev.marketloop.models.contracts;

import dev.marketloop.formula.Formulas;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Game;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Question;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TermLists;
import dev.marketloop.model.UsesFormulas;
import dev.marketloop.models.contracts.data.ContractsProducts;
import dev.marketloop.models.contracts.data.ContractsTerms;
import dev.marketloop.models.contracts.estimate.ContractsGmm;
import dev.marketloop.models.contracts.estimate.StaticLogit;
import dev.marketloop.models.contracts.game.ContractsEconomy;
import dev.marketloop.models.contracts.game.ContractsGame;
import dev.marketloop.models.contracts.question.CarrierEffectsQuestion;
import dev.marketloop.models.contracts.question.ContractsCostsQuestion;
import dev.marketloop.models.contracts.question.ContractsElasticitiesQuestion;
import dev.marketloop.models.contracts.question.ContractsSharesQuestion;
import dev.marketloop.models.contracts.question.PolicyQuestion;
import dev.marketloop.table.Table;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The contracts model with its terms chosen. */
record ContractsSpec(ContractsTerms terms)
        implements Specification, TermLists, UsesFormulas, Specification.HasUnestimated {
    @Override
    public List<TermList> termLists() {
        List<String> level = terms.effects().isEmpty() ? List.of() : List.of(Table.CONSTANT);
        return List.of(
                TermList.of("utility", ContractsProducts.TABLE, level.toArray(String[]::new)),
                TermList.of(
                        "instruments",
                        ContractsProducts.TABLE,
                        Stream.concat(level.stream(), terms.utility().stream()).toArray(String[]::new)));
    }

    /** Questions hold δ fixed, and estimators treat these columns as exogenous, so none may be derived from a price or a fee. */
    @Override
    public Specification with(Formulas formulas) {
        for (String column : terms.columns()) {
            for (String source : List.of("fee", "handset_price", "etf", "share")) {
                // Listing one of these two as an instrument declares it independent of ξ.
                boolean vouched = List.of("handset_price", "etf").contains(column)
                        && terms.instruments().contains(column);
                if (!vouched && formulas.dependsOn(column, source)) {
                    throw terms.setting()
                            .refuse(
                                    Spelling.quote(column) + " follows " + Spelling.quote(source)
                                            + ", but would be taken for exogenous and held fixed",
                                    "Remove it. Payments enter through utility.price alone, and 'types' lets that differ"
                                            + " between consumers");
                }
            }
        }
        return this;
    }

    /** With effects the spec has no constant, but a simulation still needs a level for δ. */
    @Override
    public void allow(Parameters parameters) {
        parameters.allow(Stream.concat(
                        Stream.concat(terms.names().stream(), Stream.of(ContractsTerms.HANDSET)),
                        Stream.of(ContractsTerms.LEVEL)
                                .filter(level -> !terms.effects().isEmpty()))
                .toList());
    }

    @Override
    public void check(Parameters parameters) {
        terms.check(parameters);
    }

    @Override
    public Parameters example() {
        return Parameters.example(terms.names(), Map.of(ContractsTerms.PRICE, -1.0));
    }

    @Override
    public Set<String> columns() {
        return new LinkedHashSet<>(terms.columns());
    }

    @Override
    public Estimator estimator(String name, Setting options) {
        return name.equals("gmm")
                ? new ContractsGmm(terms, options)
                : new StaticLogit(terms, name.equals("static-iv"), options);
    }

    @Override
    public Question question(String ask, Setting keys) {
        return switch (ask) {
            case "shares" -> new ContractsSharesQuestion(terms);
            case "elasticities" -> new ContractsElasticitiesQuestion(terms);
            case "costs" -> new ContractsCostsQuestion(terms);
            case "effects" -> new CarrierEffectsQuestion(terms, keys);
            default -> new PolicyQuestion(terms, keys);
        };
    }

    @Override
    public Optional<Game<?, ?, ?>> game(Plan plan, Parameters parameters) {
        parameters.require(
                ContractsTerms.HANDSET,
                value -> false,
                "has no place in the game, where every payment weighs alike",
                "Remove it, or use another estimator's estimates");
        return Optional.of(new ContractsGame(new ContractsEconomy(terms, plan), parameters));
    }

    /** The effects absorb it, so no estimate could stand in for it. */
    @Override
    public List<String> keptInWhatIf() {
        return terms.effects().isEmpty() ? List.of() : List.of(ContractsTerms.LEVEL);
    }
}
