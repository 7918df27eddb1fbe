package dev.marketloop.models.panel.data;

import dev.marketloop.formula.Formulas;
import dev.marketloop.formula.Levels;
import dev.marketloop.formula.Terms;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Parameters;
import dev.marketloop.table.Table;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The panel model with its columns chosen.
 *
 * @param listed the alternatives that the study lists, the base first; only the base if it lists none
 * @param named those, or else the ones in the study's parameters. The game keeps their order, whatever that of an estimate
 */
public record PanelSpec(
        Setting setting,
        List<String> utility,
        List<String> listed,
        List<String> named,
        List<String> cell,
        boolean probit,
        Formulas formulas) {
    public static final String PERSON = "person";
    public static final String PERIOD = "period";
    public static final List<String> USUAL_CELL = List.of(PERSON, PERIOD);
    /** A cell's alternatives are the bits of an int. */
    static final int MOST_ALTERNATIVES = 30;

    /** Stands for the base until the alternatives are known. */
    public static final String OPEN = "(base)";

    public static PanelSpec parse(Setting spec) {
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

    /** Refuses more alternatives than the link can take. */
    public void checkCount(List<String> alternatives) {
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
    public List<String> names(List<String> alternatives) {
        return alternatives.stream()
                .skip(1)
                .flatMap(alternative -> utility.stream().map(column -> alternative + "." + column))
                .toList();
    }

    /** The listed alternatives, and then those that these parameters name. */
    public List<String> alternatives(Collection<String> parameters) {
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
    public List<String> played(Parameters parameters) {
        return Stream.concat(named.stream(), alternatives(parameters.values().keySet()).stream())
                .distinct()
                .toList();
    }

    /** Whether each cell lies within one tick, as long as the periods are the ticks. */
    public boolean byTick() {
        return cell.contains(PERIOD) || cell.contains(Table.TICK);
    }

    public Parameters example() {
        return Parameters.example(
                names(named.size() > 1 ? named : List.of(listed.get(0), "not " + listed.get(0))), Map.of());
    }

    public PanelSpec with(List<String> others, Formulas derived) {
        return new PanelSpec(setting, utility, listed, others, cell, probit, derived);
    }
}
