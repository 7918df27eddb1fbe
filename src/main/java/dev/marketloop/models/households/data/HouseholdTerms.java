package dev.marketloop.models.households.data;

import dev.marketloop.formula.Formulas;
import dev.marketloop.formula.Terms;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.TermLists.TermList;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** The columns of the spec, and the parameters that they give. A point holds β, γ, ρ and perhaps the selection. */
public record HouseholdTerms(List<String> household, List<String> member, List<String> spillover, Formulas formulas) {
    public static final String RHO = "rho.members";
    public static final String BOTH = "selection.both";

    public HouseholdTerms(List<String> household, List<String> member, List<String> spillover) {
        this(household, member, spillover, Formulas.NONE);
    }

    public static HouseholdTerms parse(Setting spec) {
        HouseholdTerms terms = new HouseholdTerms(
                spec.get("household").names(),
                spec.get("member").names(),
                spec.get("spillover").names());
        for (Setting item : spec.get("member").items()) {
            if (item.is(Table.CONSTANT)) {
                throw item.refuse("'const' is the same for both members", "List it under 'household'");
            }
            if (terms.household.contains(item.text())) {
                throw item.refuse(
                        Spelling.quote(item.text()) + " is under 'household' too, and both would be utility."
                                + Spelling.printable(item.text()),
                        "Rename one of the columns");
            }
        }
        for (String list : List.of("household", "member", "spillover")) {
            for (Setting item : spec.get(list).items()) {
                if (factors(List.of(item.text())).map(Table::plain).anyMatch(HouseholdSample.SUBSCRIBERS::equals)) {
                    throw item.refuse("'subscribers' is what the model explains", "Remove it from the list");
                }
            }
        }
        return terms;
    }

    private static Stream<String> factors(List<String> terms) {
        return terms.stream().flatMap(term -> Terms.factors(term).stream());
    }

    /** In a product under {@code member}, the household's columns are those that another list uses, unless they are listed alone. */
    public List<TermList> lists() {
        String table = HouseholdSample.SCHEMA.name();
        List<String> shared = Stream.concat(factors(household), factors(spillover))
                .filter(column -> !member.contains(column))
                .toList();
        return List.of(
                TermList.of("household", table),
                new TermList(List.of("member"), table, household, List.of(half("", 0), half("", 1)), shared),
                TermList.of("spillover", table));
    }

    /** The columns that the spec names, alone or in products, each with its header, or its header for each member. */
    public Map<String, List<String>> covariates() {
        Map<String, List<String>> covariates = new LinkedHashMap<>();
        Consumer<String> whole =
                term -> formulas.factors(term).forEach(column -> covariates.putIfAbsent(column, List.of(column)));
        household.forEach(whole);
        for (String term : member) {
            for (String header : formulas.factors(half(term, 0))) {
                if (formulas.factors(half(term, 1)).contains(header)) {
                    whole.accept(header);
                } else {
                    String column =
                            header.substring(0, header.length() - half("", 0).length());
                    covariates.putIfAbsent(column, List.of(header, half(column, 1)));
                }
            }
        }
        spillover.forEach(whole);
        covariates.remove(Table.CONSTANT);
        return covariates;
    }

    /** A member column's header, for member 0 or 1. */
    public static String half(String column, int member) {
        return column + "_" + (member + 1);
    }

    /** The headers of x for member 0 or 1. */
    public List<String> of(int who) {
        return Stream.concat(household.stream(), member.stream().map(column -> half(column, who)))
                .toList();
    }

    /** Every header that is read, once, without {@code const}. */
    public List<String> columns() {
        Set<String> seen = new HashSet<>();
        return Stream.of(of(0), of(1), spillover)
                .flatMap(List::stream)
                .filter(column -> !column.equals(Table.CONSTANT) && seen.add(Table.plain(column)))
                .toList();
    }

    /** Where each header stands among {@link #columns}; −1 for {@code const}. */
    public int[] positions(List<String> headers) {
        List<String> plain = columns().stream().map(Table::plain).toList();
        return headers.stream()
                .mapToInt(header -> header.equals(Table.CONSTANT) ? -1 : plain.indexOf(Table.plain(header)))
                .toArray();
    }

    public boolean mayBeDummy(String parameter) {
        return Stream.of(household, member, spillover).anyMatch(list -> Terms.mayBeDummy(parameter, list));
    }

    public boolean hasGame() {
        return !spillover.isEmpty();
    }

    public int betas() {
        return household.size() + member.size();
    }

    /** The place of ρ in a point. The selection follows it. */
    public int rho() {
        return betas() + spillover.size();
    }

    public List<String> names(boolean withSelection) {
        List<String> names = new ArrayList<>();
        Stream.concat(household.stream(), member.stream()).forEach(column -> names.add("utility." + column));
        spillover.forEach(column -> names.add("spillover." + column));
        names.add(RHO);
        if (withSelection) {
            names.add(BOTH);
        }
        return names;
    }

    /** β, γ and ρ from the parameters, and then this selection. */
    public double[] point(Parameters parameters, double both) {
        check(parameters);
        double[] point = Arrays.copyOf(parameters.get(names(false)), rho() + 2);
        point[rho() + 1] = both;
        return point;
    }

    public static void check(Parameters parameters) {
        parameters.require(
                RHO, rho -> Math.abs(rho) < 1, "is not strictly between -1 and 1", "Give a correlation such as 0.3");
        parameters.require(BOTH, both -> both >= 0 && both <= 1, "is not between 0 and 1", "Give a probability");
    }
}
