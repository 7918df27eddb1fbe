package dev.marketloop.models.panel;

import dev.marketloop.formula.Formulas;
import dev.marketloop.formula.Levels;
import dev.marketloop.formula.Terms;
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
import dev.marketloop.table.Table;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The panel model with its columns chosen.
 *
 * @param listed the alternatives that the study lists, the base first; only the base if it lists none
 * @param named those, or else the ones in the study's parameters. The game keeps their order, whatever that of an estimate
 */
record PanelSpec(
        Setting setting,
        List<String> utility,
        List<String> listed,
        List<String> named,
        List<String> cell,
        boolean probit,
        Formulas formulas)
        implements Specification, TermLists, UsesFormulas, Specification.UsesParameters {
    static final String PERSON = "person";
    static final String PERIOD = "period";
    static final List<String> USUAL_CELL = List.of(PERSON, PERIOD);
    /** A cell's alternatives are the bits of an int. */
    static final int MOST_ALTERNATIVES = 30;

    /** Stands for the base until the alternatives are known. */
    private static final String OPEN = "(base)";

    static PanelSpec parse(Setting spec) {
        List<String> utility = spec.get("utility").names();
        if (utility.isEmpty()) {
            throw spec.get("utility")
                    .refuse(
                            "there is no column whose slopes to estimate",
                            "List some that vary within a cell, as in utility: [size]");
        }
        for (Setting column : spec.get("utility").items()) {
            if (column.is(Table.CONSTANT)) {
                throw column.refuse(
                        "'const' never varies within a cell, so the effects absorb it", "Remove it from utility");
            }
        }
        List<String> listed = spec.get("alternatives").names();
        String base = listed.isEmpty()
                ? spec.get("base").text(OPEN)
                : spec.get("base").given()
                        ? spec.get("base").oneOf(listed)
                        : Levels.sorted(listed).get(0);
        List<String> known =
                Stream.concat(Stream.of(base), listed.stream()).distinct().toList();
        return new PanelSpec(
                spec,
                utility,
                known,
                known,
                spec.get("cell").given()
                        ? spec.get("cell").names().stream()
                                .flatMap(term -> Terms.factors(term).stream())
                                .distinct()
                                .toList()
                        : USUAL_CELL,
                spec.get("link").choice("logit", "probit").equals("probit"),
                Formulas.NONE);
    }

    /** The fixed effects absorb any term made only of the cell's columns. */
    @Override
    public List<TermList> termLists() {
        return List.of(TermList.of(
                "utility",
                Trips.TABLE,
                Stream.concat(Stream.of(Table.CONSTANT, String.join("*", cell)), cell.stream())
                        .toArray(String[]::new)));
    }

    @Override
    public Optional<Base> baseId() {
        return Optional.of(new Base(Trips.TABLE, "choice", setting.get("base").text("")));
    }

    @Override
    public Specification with(Formulas others) {
        for (String column : utility) {
            if (others.dependsOn(column, "choice")) {
                throw setting.get("utility")
                        .refuse(Spelling.quote(column) + " depends on 'choice', which the model explains", "Remove it");
            }
        }
        return new PanelSpec(setting, utility, listed, named, cell, probit, others);
    }

    /** Refuses more alternatives than the link can take. */
    void checkCount(List<String> alternatives) {
        if (probit && alternatives.size() > 2) {
            throw setting.get("link")
                    .refuse("probit is for two alternatives, and there are " + alternatives.size(), "Use link: logit");
        }
        if (alternatives.size() > MOST_ALTERNATIVES) {
            throw setting.refuse(
                    "there are " + alternatives.size() + " alternatives, and the limit is " + MOST_ALTERNATIVES,
                    "Merge rare ones, or check the column 'choice'");
        }
    }

    /** By alternative after the base, and then by column. */
    List<String> names(List<String> alternatives) {
        return alternatives.stream()
                .skip(1)
                .flatMap(alternative -> utility.stream().map(column -> alternative + "." + column))
                .toList();
    }

    /** The listed alternatives, and then those that these parameters name. */
    List<String> alternatives(Collection<String> parameters) {
        return Stream.concat(
                        listed.stream(),
                        listed.size() > 1
                                ? Stream.empty()
                                : parameters.stream()
                                        .flatMap(name -> utility.stream()
                                                .filter(column -> name.endsWith("." + column))
                                                .max(Comparator.comparingInt(String::length))
                                                .map(column -> name.substring(0, name.length() - column.length() - 1))
                                                .stream()))
                .distinct()
                .toList();
    }

    /** The alternatives of a game at these parameters. */
    List<String> played(Parameters parameters) {
        return Stream.concat(named.stream(), alternatives(parameters.values().keySet()).stream())
                .distinct()
                .toList();
    }

    @Override
    public Specification beside(Parameters parameters) {
        return new PanelSpec(
                setting, utility, listed, alternatives(parameters.values().keySet()), cell, probit, formulas);
    }

    /** Whether each cell lies within one tick, as long as the periods are the ticks. */
    boolean byTick() {
        return cell.contains(PERIOD) || cell.contains(Table.TICK);
    }

    @Override
    public Description describe(Description model) {
        return model.withOutcomes(named.stream()
                .map(name -> Term.outcome("share_" + name, Unit.SHARE, "its share of the trips"))
                .toList());
    }

    @Override
    public void allow(Parameters parameters) {
        parameters.allow(names(alternatives(parameters.values().keySet())));
    }

    @Override
    public Parameters example() {
        return Parameters.example(
                names(named.size() > 1 ? named : List.of(listed.get(0), "not " + listed.get(0))), Map.of());
    }

    @Override
    public Set<String> columns() {
        return new LinkedHashSet<>(utility);
    }

    @Override
    public Estimator estimator(String name, Setting options) {
        return new PanelEstimator(this, PanelEstimator.Method.valueOf(name.toUpperCase(Locale.ROOT)), options);
    }

    @Override
    public Question question(String ask, Setting keys) {
        return switch (ask) {
            case "marginal-effects" -> new MarginalEffects(this, keys);
            case "decomposition" -> new Decomposition(this);
            default -> new FixedEffectsQuestion(this, keys);
        };
    }

    @Override
    public Optional<Game<?, ?, ?>> game(Plan plan, Parameters parameters) {
        if (listed.get(0).equals(OPEN)
                && !parameters.values().keySet().equals(example().values().keySet())) {
            throw setting.get("base")
                    .refuse(
                            "a simulation has no data to take it from",
                            "Name the alternative whose slopes are 0, as in base: cash");
        }
        return Optional.of(new PanelGame(this, plan, parameters));
    }
}
