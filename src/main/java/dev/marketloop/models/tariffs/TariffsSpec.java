package dev.marketloop.models.tariffs;

import dev.marketloop.formula.Formulas;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Description;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Game;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Question;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TermLists;
import dev.marketloop.model.UsesFormulas;
import dev.marketloop.models.tariffs.data.Menus;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.data.UtilitySpec;
import dev.marketloop.models.tariffs.estimate.BillEstimator;
import dev.marketloop.models.tariffs.game.TariffsGame;
import dev.marketloop.models.tariffs.question.BestMenuQuestion;
import dev.marketloop.models.tariffs.question.ChoiceQuestion;
import dev.marketloop.models.tariffs.question.PlanElasticitiesQuestion;
import dev.marketloop.models.tariffs.question.PlanSharesQuestion;
import dev.marketloop.models.tariffs.question.SavingsQuestion;
import dev.marketloop.models.tariffs.question.WelfareQuestion;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The tariffs model with its spec chosen: it makes the estimator, the questions and the game. */
public record TariffsSpec(UtilitySpec spec) implements Specification, TermLists, UsesFormulas {
    @Override
    public Specification with(Formulas formulas) {
        return new TariffsSpec(spec.with(formulas));
    }

    @Override
    public void check(Parameters parameters) {
        spec.check(parameters);
    }

    @Override
    public Set<String> columns() {
        return spec.columns();
    }

    @Override
    public List<TermList> termLists() {
        return List.of(
                TermList.of("taste", TariffsSample.TABLE),
                spec.marketEffects()
                        ? TermList.of("firm", TariffsSample.TABLE, Table.CONSTANT)
                        : TermList.of("firm", TariffsSample.TABLE));
    }

    @Override
    public Optional<Base> baseId() {
        return spec.traits().isEmpty() ? Optional.empty() : Optional.of(new Base(Menus.TABLE, "firm", spec.base()));
    }

    @Override
    public Description describe(Description model) {
        return Tariffs.description(
                spec.services(), !spec.traits().isEmpty() || !spec.base().isEmpty());
    }

    /** Firms are named by the data, so any name of the right shape is taken. */
    @Override
    public void allow(Parameters parameters) {
        List<String> names = spec.commonNames();
        for (String name : parameters.values().keySet()) {
            int effect = spec.marketEffects() ? name.indexOf(UtilitySpec.MARKET_EFFECT) : -1;
            List<String> firms = new ArrayList<>();
            for (int dot = name.indexOf('.'); dot > 0; dot = name.indexOf('.', dot + 1)) {
                firms.add(name.substring(0, dot));
            }
            firms.stream()
                    .filter(firm -> !spec.services().contains(firm)
                            && !List.of("slope", "sigma", "rho").contains(firm))
                    .forEach(firm -> names.addAll(spec.firmNames(
                            firm, effect < 0 ? "1" : name.substring(effect + UtilitySpec.MARKET_EFFECT.length()))));
        }
        parameters.allow(names.stream().distinct().toList());
    }

    @Override
    public Parameters example() {
        Map<String, Double> values = new LinkedHashMap<>();
        spec.commonNames().forEach(name -> values.put(name, 0.5));
        values.put(UtilitySpec.ANY_FIRM, 0.0);
        return Parameters.of("an example", values);
    }

    @Override
    public Estimator estimator(String name, Setting options) {
        return new BillEstimator(spec, options);
    }

    @Override
    public Question question(String ask, Setting keys) {
        if (ask.equals("elasticities")) {
            refuseLinkedTerms(List.of(keys.get("of").text("fee")), keys);
        } else if (ask.equals("best-menu")
                || keys.get("reprice").given()
                || keys.get("decompose").flag(false)) {
            refuseLinkedTerms(spec.terms(), keys);
        }
        return switch (ask) {
            case "choice" -> new ChoiceQuestion(spec, keys);
            case "shares" -> new PlanSharesQuestion(spec, keys);
            case "elasticities" -> new PlanElasticitiesQuestion(spec, keys);
            case "welfare" -> new WelfareQuestion(spec, keys);
            case "savings" -> new SavingsQuestion(spec, keys);
            default -> new BestMenuQuestion(spec, keys);
        };
    }

    /** Questions move each of a plan's terms by itself. */
    private void refuseLinkedTerms(List<String> moved, Setting keys) {
        for (String source : moved) {
            for (String term : spec.terms()) {
                if (!term.equals(source) && spec.formulas().dependsOn(term, source)) {
                    throw keys.refuse(
                            Spelling.quote(term) + " is derived from " + Spelling.quote(source)
                                    + ", and could not follow this question's change in it",
                            "To hold it fixed, put it in the file");
                }
            }
        }
    }

    @Override
    public Optional<Game<?, ?, ?>> game(Plan plan, Parameters parameters) {
        return Optional.of(new TariffsGame(played(plan), plan, parameters));
    }

    /** The estimator's default base would change when an entrant comes first in sorted order. */
    private UtilitySpec played(Plan plan) {
        UtilitySpec settled = spec.among(Offer.parse(plan.setting().get("plans"), spec).stream()
                .map(Offer::firm)
                .distinct()
                .toList());
        if (spec.base().isEmpty() && plan.setting().get("entrants").names().contains(settled.base())) {
            throw plan.setting()
                    .get("entrants")
                    .refuse(
                            "the default base, " + Spelling.quote(settled.base()) + ", does not sell from the start",
                            "Name another as 'spec.base'");
        }
        return settled;
    }
}
