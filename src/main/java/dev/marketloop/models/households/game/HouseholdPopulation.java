package dev.marketloop.models.households.game;

import dev.marketloop.econometrics.inference.Weights;
import dev.marketloop.formula.Formulas;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Plan;
import dev.marketloop.model.game.Covariates;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.models.households.data.HouseholdTerms;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The covariates of {@code simulation}, as the table's columns. A member column is drawn for each of the two. */
final class HouseholdPopulation {
    private static final List<String> TAKEN =
            List.of(Table.MARKET, Table.TICK, HouseholdSample.HOUSEHOLD, HouseholdSample.SUBSCRIBERS, Weights.WEIGHT);

    /** A column of the table, as a covariate and the member whose draw it holds. */
    private record Source(int covariate, int who) {}

    private final Covariates covariates;
    private final Map<String, Source> sources = new LinkedHashMap<>();

    /** The columns that follow from a member's own, which come last. */
    private final List<Formulas.Definition> computed = new ArrayList<>();

    HouseholdPopulation(Plan plan, HouseholdTerms terms) {
        covariates = new Covariates(plan, TAKEN);
        Setting listed = plan.setting().get(Covariates.KEY.name());
        List<String> names = covariates.names();
        Set<String> read = plan.formulas().sources(terms.columns());
        for (int k = 0; k < names.size(); k++) {
            String name = names.get(k);
            Setting entry = listed.get(name);
            if (entry.get("by_firm").given() || entry.get("per").is("firm")) {
                throw entry.refuse(
                        "this model has no firms", "Draw it for each household, or add per: market or per: tick");
            }
            boolean halved = terms.member().contains(name)
                    || Stream.of(0, 1)
                            .map(who -> HouseholdTerms.half(name, who))
                            .anyMatch(half -> read.contains(half) && !names.contains(half));
            for (int who = 0; who < (halved ? 2 : 1); who++) {
                String header = halved ? HouseholdTerms.half(name, who) : name;
                if (sources.put(header, new Source(k, who)) != null) {
                    throw entry.refuse(
                            Spelling.quote(header) + " would be drawn twice",
                            "Give a member column once, or else each of its halves");
                }
            }
        }
        for (Formulas.Definition one : plan.formulas().definitions()) {
            if (!headers().contains(one.name())
                    && headers().containsAll(one.formula().columns())) {
                computed.add(one);
            }
        }
        // These calls refuse whatever is not drawn.
        List<String> headers = headers();
        covariates.positions(terms.member().stream()
                .filter(column -> !headers.contains(HouseholdTerms.half(column, 0))
                        && !headers.contains(HouseholdTerms.half(column, 1)))
                .toList());
        for (String column : terms.columns()) {
            if (!headers.contains(column) && covariates.positions(List.of(column)).length > 0) {
                throw listed.get(column)
                        .refuse(
                                "the spec uses " + Spelling.quote(column) + " both for members and for the household",
                                "Under 'spillover', name one member's, as in "
                                        + Spelling.printable(HouseholdTerms.half(column, 0)));
            }
        }
    }

    List<String> headers() {
        return Stream.concat(sources.keySet().stream(), computed.stream().map(Formulas.Definition::name))
                .toList();
    }

    /** One tick's households, by column. */
    double[][] draw(int market, int tick, int households) {
        double[][] members = covariates.draw(market, tick, 2 * households);
        double[][] drawn = sources.values().stream()
                .map(source -> {
                    double[] column = new double[households];
                    Arrays.setAll(column, i -> members[source.covariate()][2 * i + source.who()]);
                    return column;
                })
                .toArray(double[][]::new);
        double[][] columns = Arrays.copyOf(drawn, drawn.length + computed.size());
        for (int k = drawn.length; k < columns.length; k++) {
            columns[k] = new double[households];
        }
        IntStream.range(0, households).forEach(covariates.computing(computed, headers(), columns));
        return columns;
    }
}
