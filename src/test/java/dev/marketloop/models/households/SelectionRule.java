package dev.marketloop.models.households;

import dev.marketloop.model.Parameters;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;

/** Ways to choose between "nobody" and "both", most of which the game cannot play, on the paper's design. */
enum SelectionRule {
    CONSTANT,
    ALWAYS,
    NEVER,
    /** Each goes by its own shock and the other's: "both" if that equilibrium is the safer one. */
    RISK_DOMINANT,
    /** A jump, which no polynomial fits. */
    WITH_CHILDREN,
    /** "Both" if the two are of like age. */
    ALIKE;

    Data draw(Parameters truth, int households, long seed) {
        double[] p = truth.get(List.of(
                "utility.const",
                "utility.income",
                "utility.age",
                "spillover.const",
                "spillover.children",
                "rho.members"));
        double[][] columns = new double[5][households];
        for (int row = 0; row < households; row++) {
            Draws draws = Draws.of(seed, "survey").at(0, row);
            double[] x = {draws.normal(0), draws.normal(1), draws.normal(2), draws.normal(3)};
            double first = p[0] + p[1] * x[0] + p[2] * x[1] + draws.normal(4);
            double second = p[0]
                    + p[1] * x[0]
                    + p[2] * x[2]
                    + p[5] * draws.normal(4)
                    + Math.sqrt(1 - p[5] * p[5]) * draws.normal(5);
            double g = p[3] + p[4] * x[3];
            boolean nobody = Math.max(first, second) <= 0;
            boolean both = Math.min(first, second) + g > 0;
            boolean hopeful = switch (this) {
                case CONSTANT -> draws.uniform(6) < 0.7;
                case ALWAYS -> true;
                case NEVER -> false;
                case RISK_DOMINANT -> first + second + g > 0;
                case WITH_CHILDREN -> draws.uniform(6) < (x[3] > 0 ? 0.9 : 0.2);
                case ALIKE -> draws.uniform(6) < Math.exp(-(x[1] - x[2]) * (x[1] - x[2]));
            };
            for (int k = 0; k < x.length; k++) {
                columns[k][row] = x[k];
            }
            columns[4][row] = both && (hopeful || !nobody) ? 2 : nobody ? 0 : 1;
        }
        return Data.of(new Table(
                "households",
                List.of("income", "age_1", "age_2", "children", "subscribers"),
                Arrays.stream(columns).<Column>map(Column.Reals::new).toList()));
    }
}
