package dev.marketloop.study;

import dev.marketloop.formula.Formulas;
import dev.marketloop.formula.Levels;
import dev.marketloop.formula.Regressor;
import dev.marketloop.formula.Terms;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TermLists;
import dev.marketloop.model.estimate.BaseLevels;
import dev.marketloop.model.game.Covariates;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Map;

/**
 * A spec whose terms have been expanded into regressors, for given labels of its text columns.
 *
 * @param formulas the study's, and then one for each product and dummy
 * @param regressors by table
 */
public record Binding(
        Specification specification, Formulas formulas, Levels levels, Map<String, List<Regressor>> regressors) {
    /** The tables with a column for each product and dummy. One whose factors are missing is skipped, and the model reports it. */
    Data withRegressors(Data data) {
        return data.map(given -> {
            Table table = given;
            for (Regressor one : regressors.getOrDefault(given.name(), List.of())) {
                table = one.addedTo(table);
            }
            return table;
        });
    }

    /** The formulas by which a game computes the spec's columns from the covariates that it draws. */
    Formulas played(Setting simulation) {
        return formulas.behind(
                specification.columns(),
                simulation.get(Covariates.KEY.name()).entries().keySet());
    }

    /** The estimate, naming each text column's labels and base. */
    Estimate naming(Estimate estimate) {
        TermLists.Base base =
                specification instanceof TermLists terms ? terms.baseId().orElse(null) : null;
        Estimate based = base == null || base.label().isEmpty()
                ? estimate
                : BaseLevels.withBase(estimate, base.column(), base.label());
        List<Regressor> all = regressors.values().stream().flatMap(List::stream).toList();
        return BaseLevels.named(based, levels, Terms.basesLeftOut(all, levels));
    }

    static void refuseTwins(List<Regressor> regressors, Setting list) {
        List<String> names = regressors.stream().map(Regressor::name).toList();
        for (int k = 0; k < names.size(); k++) {
            if (names.indexOf(names.get(k)) < k) {
                throw list.refuse(
                        "two terms would both be called " + Spelling.quote(names.get(k)),
                        "Keep one, or rename a column");
            }
        }
    }
}
