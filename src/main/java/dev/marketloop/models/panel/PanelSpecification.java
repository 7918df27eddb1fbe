package dev.marketloop.models.panel;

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
import dev.marketloop.model.Term;
import dev.marketloop.model.TermLists;
import dev.marketloop.model.Unit;
import dev.marketloop.model.UsesFormulas;
import dev.marketloop.models.panel.data.PanelSpec;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.models.panel.estimate.PanelEstimator;
import dev.marketloop.models.panel.game.PanelGame;
import dev.marketloop.models.panel.question.Decomposition;
import dev.marketloop.models.panel.question.EffectCurves;
import dev.marketloop.models.panel.question.FixedEffectsQuestion;
import dev.marketloop.models.panel.question.MarginalEffects;
import dev.marketloop.table.Table;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** What the panel model does with a spec: its game, estimators and questions. */
public record PanelSpecification(PanelSpec spec)
        implements Specification, TermLists, UsesFormulas, Specification.UsesParameters {
    /** The fixed effects absorb any term made only of the cell's columns. */
    @Override
    public List<TermList> termLists() {
        return List.of(TermList.of(
                "utility",
                Trips.TABLE,
                Stream.concat(Stream.of(Table.CONSTANT, String.join("*", spec.cell())), spec.cell().stream())
                        .toArray(String[]::new)));
    }

    @Override
    public Optional<Base> baseId() {
        return Optional.of(
                new Base(Trips.TABLE, "choice", spec.setting().get("base").text("")));
    }

    @Override
    public Specification with(Formulas others) {
        for (String column : spec.utility()) {
            if (others.dependsOn(column, "choice")) {
                throw spec.setting()
                        .get("utility")
                        .refuse(Spelling.quote(column) + " depends on 'choice', which the model explains", "Remove it");
            }
        }
        return new PanelSpecification(spec.with(spec.named(), others));
    }

    @Override
    public Specification beside(Parameters parameters) {
        return new PanelSpecification(
                spec.with(spec.alternatives(parameters.values().keySet()), spec.formulas()));
    }

    @Override
    public Description describe(Description model) {
        return model.withOutcomes(spec.named().stream()
                .map(name -> Term.outcome("share_" + name, Unit.SHARE, "its share of the trips"))
                .toList());
    }

    @Override
    public void allow(Parameters parameters) {
        parameters.allow(spec.names(spec.alternatives(parameters.values().keySet())));
    }

    @Override
    public Parameters example() {
        return spec.example();
    }

    @Override
    public Set<String> columns() {
        return new LinkedHashSet<>(spec.utility());
    }

    @Override
    public Estimator estimator(String name, Setting options) {
        return new PanelEstimator(spec, PanelEstimator.Method.valueOf(name.toUpperCase(Locale.ROOT)), options);
    }

    @Override
    public Question question(String ask, Setting keys) {
        return switch (ask) {
            case "marginal-effects" -> new MarginalEffects(spec, keys);
            case "effect-curves" -> new EffectCurves(spec, keys);
            case "decomposition" -> new Decomposition(spec);
            default -> new FixedEffectsQuestion(spec, keys);
        };
    }

    @Override
    public Optional<Game<?, ?, ?>> game(Plan plan, Parameters parameters) {
        if (spec.listed().get(0).equals(PanelSpec.OPEN)
                && !parameters.values().keySet().equals(example().values().keySet())) {
            throw spec.setting()
                    .get("base")
                    .refuse(
                            "a simulation has no data to take it from",
                            "Name the alternative whose slopes are 0, as in base: cash");
        }
        return Optional.of(new PanelGame(spec, plan, parameters));
    }
}
