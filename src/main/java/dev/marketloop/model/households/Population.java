package dev.marketloop.model.households;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Covariates;
import dev.marketloop.model.Plan;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The covariates of {@code simulation}, as the table's columns. A member column is drawn for each of the two. */
final class Population {
    private static final List<String> TAKEN =
            List.of(Table.MARKET, Table.TICK, Sample.HOUSEHOLD, Sample.SUBSCRIBERS, Sample.WEIGHT);

    /** A column of the table, as a covariate and the member whose draw it holds. */
    private record Source(int covariate, int who) {}

    private final Covariates covariates;
    private final Map<String, Source> sources = new LinkedHashMap<>();

    Population(Plan plan, Terms terms) {
        covariates = new Covariates(plan, TAKEN);
        Setting listed = plan.setting().get(Covariates.KEY.name());
        List<String> names = covariates.names();
        for (int k = 0; k < names.size(); k++) {
            String name = names.get(k);
            Setting entry = listed.get(name);
            if (entry.get("by_firm").given() || entry.get("per").is("firm")) {
                throw entry.refuse(
                        "this model has no firms", "Draw it for each household, or add per: market or per: tick");
            }
            boolean halved = terms.member().contains(name);
            for (int who = 0; who < (halved ? 2 : 1); who++) {
                String header = halved ? Terms.half(name, who) : name;
                if (sources.put(header, new Source(k, who)) != null) {
                    throw entry.refuse(
                            Spelling.quote(header) + " would be drawn twice",
                            "Give a member column once, or else each of its halves");
                }
            }
        }
        // These calls refuse whatever is not drawn.
        covariates.positions(terms.member().stream()
                .filter(column ->
                        !sources.containsKey(Terms.half(column, 0)) && !sources.containsKey(Terms.half(column, 1)))
                .toList());
        for (String column : terms.columns()) {
            if (!sources.containsKey(column) && covariates.positions(List.of(column)).length > 0) {
                throw listed.get(column)
                        .refuse(
                                "the spec uses " + Spelling.quote(column) + " both for members and for the household",
                                "Under 'spillover', name one member's, as in "
                                        + Spelling.printable(Terms.half(column, 0)));
            }
        }
    }

    List<String> headers() {
        return List.copyOf(sources.keySet());
    }

    /** One tick's households, by column. */
    double[][] draw(int market, int tick, int households) {
        double[][] members = covariates.draw(market, tick, 2 * households);
        return sources.values().stream()
                .map(source -> {
                    double[] column = new double[households];
                    Arrays.setAll(column, i -> members[source.covariate()][2 * i + source.who()]);
                    return column;
                })
                .toArray(double[][]::new);
    }
}
