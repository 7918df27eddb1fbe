package dev.marketloop.model.choice;

import dev.marketloop.input.Spelling;
import dev.marketloop.table.Column;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * One column of the design.
 *
 * @param factors the numeric columns that it multiplies together, one entry for each time
 * @param parts all that it multiplies, the dummies included
 */
record Regressor(String name, List<String> factors, List<Factor> parts) {
    private static final int MOST_LABELS = 200;
    /** Classes such as 18-24, 65+ or <18, which hold digits and are yet no numbers. */
    private static final Pattern BAND = Pattern.compile(
            "[^\\p{L}\\d-]*\\d[\\d.,]* ?[-\\u2013] ?[^\\p{L}-]+|\\d[\\d.,]*\\+|[<>\\u2264\\u2265]=? ?[^\\p{L}]+");

    private static final Pattern NUMERIC = Pattern.compile("[^\\p{L}\\p{Nd}]*+\\p{Nd}[^\\p{L}]*+([eE]-?\\d++)?");

    /** A term's regressors: one, or one for each label but the first of any text column in it. */
    static List<Regressor> of(String term, Table table, IntPredicate used) {
        List<Regressor> product = List.of(new Regressor("", List.of(), List.of()));
        for (String column : ChoiceSpec.factors(term)) {
            List<Regressor> parts = ofColumn(column, table, used);
            product = product.stream()
                    .flatMap(left -> parts.stream().map(left::times))
                    .toList();
        }
        return product;
    }

    Regressor named(String newName) {
        return new Regressor(newName, factors, parts);
    }

    /** This regressor where the code is this level, and 0 elsewhere. */
    Regressor where(int[] codes, int level) {
        return new Regressor(
                name,
                factors,
                Stream.concat(parts.stream(), Stream.of(new Factor.Dummy(codes, level)))
                        .toList());
    }

    double at(int row) {
        double product = 1;
        for (Factor part : parts) {
            product *= part.at(row);
        }
        return product;
    }

    /** The values at {@code rows[from]} and on. */
    double[] values(int[] rows, int from, int length) {
        double[] values = new double[length];
        Arrays.fill(values, 1);
        for (Factor part : parts) {
            part.multiply(values, rows, from);
        }
        return values;
    }

    private Regressor times(Regressor other) {
        return name.isEmpty()
                ? other
                : new Regressor(
                        name + "*" + other.name,
                        Stream.concat(factors.stream(), other.factors.stream()).toList(),
                        Stream.concat(parts.stream(), other.parts.stream()).toList());
    }

    private static List<Regressor> ofColumn(String column, Table table, IntPredicate used) {
        if (column.equals(Table.CONSTANT)) {
            return List.of(new Regressor(column, List.of(column), List.of()));
        }
        Column text = table.column(column);
        if (column.equals("alternative") || categorical(text)) {
            Ids levels = new Ids();
            int[] codes = new int[table.rows()];
            for (int row = 0; row < codes.length; row++) {
                if (used.test(row) && text.text(row).isEmpty()) {
                    throw table.missing(row, column);
                }
                codes[row] = used.test(row) ? levels.code(text.text(row)) : -1;
            }
            if (levels.size() < 2 || levels.size() > MOST_LABELS) {
                throw table.refuse(
                        "the text column " + Spelling.quote(column) + " has " + levels.size() + " labels",
                        "Use one with 2 to " + MOST_LABELS);
            }
            return IntStream.range(1, levels.size())
                    .mapToObj(level -> new Regressor(
                            column + "_" + levels.labels().get(level),
                            List.of(),
                            List.of(new Factor.Dummy(codes, level))))
                    .toList();
        }
        return List.of(new Regressor(column, List.of(column), List.of(Factor.of(table, column, used))));
    }

    /** Numbers with a stray word or a unit among them must be refused, and never turned into dummies. */
    private static boolean categorical(Column column) {
        return column instanceof Column.Labels text
                && text.labels().stream()
                        .noneMatch(NUMERIC.asMatchPredicate()
                                .and(BAND.asMatchPredicate().negate()));
    }
}
