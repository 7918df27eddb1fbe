package dev.marketloop.formula;

import dev.marketloop.formula.Regressor.Factor;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Turns a spec's list of terms into regressors. {@code a*b} is a product, and a text column gives dummies. Its base is left
 * out only where other terms already span it, so no slope or level is silently 0.
 */
public final class Terms {
    /** The most that a term may give, unless the model says otherwise. */
    public static final int MOST_REGRESSORS = 2000;

    private final Levels levels;
    private final int most;

    /** The products that the design spans so far, each as its sorted columns. The constant is the empty one. */
    private final Set<List<String>> spanned = new HashSet<>();

    private Terms(Levels levels, int most) {
        this.most = most;
        this.levels = levels;
    }

    /** {@code implied} are the terms that the model has without their being listed, such as {@code const} under fixed effects. */
    public static List<Regressor> expand(List<String> terms, Collection<String> implied, Levels levels) {
        return expand(terms, implied, levels, MOST_REGRESSORS);
    }

    public static List<Regressor> expand(List<String> terms, Collection<String> implied, Levels levels, int most) {
        Terms design = new Terms(levels, most);
        Stream.concat(terms.stream(), implied.stream()).forEach(term -> design.spanned.add(key(factors(term))));
        // A term's dummies, with or without a base, span the product of its numbers.
        implied.forEach(term -> design.spanned.add(key(factors(term).stream()
                .filter(column -> levels.of(column).isEmpty())
                .toList())));
        List<Regressor> regressors = new ArrayList<>();
        terms.forEach(term -> regressors.addAll(design.expand(term)));
        return regressors;
    }

    /** The text columns whose base some term among these regressors leaves out. */
    public static List<String> basesLeftOut(List<Regressor> regressors, Levels levels) {
        Map<String, Set<Factor>> byTerm = new LinkedHashMap<>();
        regressors.forEach(one ->
                byTerm.computeIfAbsent(one.term(), term -> new HashSet<>()).addAll(one.factors()));
        return levels.byColumn().keySet().stream()
                .filter(column -> byTerm.entrySet().stream()
                        .anyMatch(term -> key(factors(term.getKey())).contains(Table.plain(column))
                                && term.getValue().stream()
                                        .noneMatch(factor -> factor.column().startsWith(column)
                                                && levels.of(column).get(0).equals(factor.label()))))
                .toList();
    }

    /** The columns that a term multiplies together. A pattern such as {@code z*} is one. */
    public static List<String> factors(String term) {
        List<String> factors =
                Stream.of(term.split("\\*", -1)).map(String::strip).toList();
        return factors.contains("") ? List.of(term) : factors;
    }

    /** Whether a parameter's name could be that of a dummy from one of these terms, before the labels are known. */
    public static boolean mayBeDummy(String parameter, Collection<String> terms) {
        return terms.stream()
                .filter(term -> !term.equals(Table.CONSTANT))
                .anyMatch(term -> !parameter.endsWith("." + term)
                        && parameter.matches(factors(term).stream()
                                .map(factor -> Pattern.quote(factor) + "(_.+)?")
                                .collect(Collectors.joining("\\*", "(.*\\.)?", ""))));
    }

    private List<Regressor> expand(String term) {
        List<String> columns = factors(term);
        List<List<Factor>> products = List.of(List.of());
        List<List<String>> gained = new ArrayList<>();
        boolean complete = true;
        for (String column : columns) {
            List<String> labels = levels.of(column);
            List<String> rest =
                    key(columns.stream().filter(other -> !other.equals(column)).toList());
            boolean dropsBase = !labels.isEmpty() && spanned.contains(rest);
            complete &= !dropsBase;
            if (!labels.isEmpty()) {
                gained.add(rest);
            }
            List<Factor> choices = labels.isEmpty()
                    ? List.of(new Factor(column, null))
                    : labels.stream()
                            .skip(dropsBase ? 1 : 0)
                            .map(label -> new Factor(column, label))
                            .toList();
            if ((long) products.size() * choices.size() > most) {
                throw new InputException(
                        "the term " + Spelling.quote(term),
                        "its labels would give over " + most + " coefficients",
                        "Group the labels with 'derive'");
            }
            products = products.stream()
                    .flatMap(left -> choices.stream()
                            .map(right -> Stream.concat(left.stream(), Stream.of(right))
                                    .toList()))
                    .toList();
        }
        // A dummy for every combination of labels sums to the term's numbers, which the design may have already.
        List<String> numbers = key(
                columns.stream().filter(column -> levels.of(column).isEmpty()).toList());
        boolean redundant = complete && !gained.isEmpty() && !spanned.add(numbers);
        spanned.addAll(gained);
        return products.stream()
                .skip(redundant ? 1 : 0)
                .map(factors -> Regressor.of(term, factors))
                .toList();
    }

    private static List<String> key(List<String> columns) {
        return columns.stream()
                .map(Table::plain)
                .filter(column -> !column.equals(Table.CONSTANT))
                .sorted()
                .toList();
    }
}
