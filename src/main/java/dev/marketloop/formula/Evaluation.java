package dev.marketloop.formula;

import dev.marketloop.formula.Expression.Call;
import dev.marketloop.formula.Expression.Dummy;
import dev.marketloop.formula.Expression.Name;
import dev.marketloop.formula.Expression.Node;
import dev.marketloop.formula.Expression.Numeral;
import dev.marketloop.formula.Expression.Text;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Amounts;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import dev.marketloop.table.TickOrder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.DoubleBinaryOperator;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** Computes an expression's nodes on one table. Missing is NaN or empty text, and truth is 1 or 0. */
final class Evaluation {
    private static final double UNKNOWN = Double.NaN;

    private final Table table;
    private final Map<String, IntToDoubleFunction> given;
    private final String place;
    private final Map<String, Optional<TickOrder.Moment>> moments = new HashMap<>();

    /** A node's value by row. For text, {@code number} is NaN unless the text spells one. */
    private record Values(boolean textual, IntToDoubleFunction number, IntFunction<String> text) {
        static Values of(IntToDoubleFunction raw) {
            IntToDoubleFunction finite = row -> {
                double value = raw.applyAsDouble(row);
                return Double.isFinite(value) ? value : UNKNOWN;
            };
            return new Values(false, finite, row -> {
                double value = finite.applyAsDouble(row);
                return Double.isNaN(value) ? "" : Decimals.exact(value);
            });
        }

        boolean missing(int row) {
            return textual ? text.apply(row).isEmpty() : Double.isNaN(number.applyAsDouble(row));
        }
    }

    Evaluation(Table table, String place) {
        this(table, Map.of(), place);
    }

    /** Over columns of numbers that are in no table. */
    Evaluation(Map<String, IntToDoubleFunction> given, String place) {
        this(new Table("covariates", List.of(), List.of()), given, place);
    }

    private Evaluation(Table table, Map<String, IntToDoubleFunction> given, String place) {
        this.table = table;
        this.given = given;
        this.place = Spelling.printable(place);
    }

    IntToDoubleFunction numbers(Node root) {
        Values values = values(root);
        return row -> number(values, row);
    }

    Column column(Node root) {
        if (root instanceof Name name) {
            return table.column(name.column());
        }
        Values values = values(root);
        IntStream rows = IntStream.range(0, table.rows());
        return values.textual
                ? Column.Labels.of(rows.mapToObj(values.text))
                : new Column.Reals(rows.mapToDouble(values.number).toArray());
    }

    private Values values(Node node) {
        if (node instanceof Numeral numeral) {
            return Values.of(row -> numeral.value());
        }
        if (node instanceof Text text) {
            double number = Amounts.parse(text.value());
            return new Values(true, row -> number, row -> text.value());
        }
        if (node instanceof Dummy dummy) {
            return dummy(dummy);
        }
        if (node instanceof Name name && given.containsKey(name.column())) {
            return Values.of(given.get(name.column()));
        }
        if (node instanceof Name name) {
            Column column = table.column(name.column());
            return column instanceof Column.Labels
                    ? new Values(true, Amounts.of(column), column::text)
                    : Values.of(column::number);
        }
        Call call = (Call) node;
        return apply(call.name(), call.arguments().stream().map(this::values).toList());
    }

    private Values dummy(Dummy dummy) {
        if (!given.containsKey(dummy.column()) && table.column(dummy.column()) instanceof Column.Labels labels) {
            double[] byCode = labels.labels().stream()
                    .mapToDouble(label -> label.isEmpty() ? UNKNOWN : label.equals(dummy.label()) ? 1 : 0)
                    .toArray();
            return Values.of(row -> byCode[labels.codes()[row]]);
        }
        Values numbers = values(new Name(dummy.column()));
        double label = Decimals.parse(dummy.label());
        return Values.of(row -> numbers.missing(row) ? UNKNOWN : numbers.number.applyAsDouble(row) == label ? 1 : 0);
    }

    private Values apply(String name, List<Values> all) {
        Values first = all.get(0);
        Values last = all.get(all.size() - 1);
        return switch (name) {
            case "+" -> fold(all, Double::sum);
            case "-" -> fold(all, (a, b) -> a - b);
            case "*" -> fold(all, (a, b) -> a * b);
            case "/" -> fold(all, (a, b) -> a / b);
            case "%" -> fold(all, (a, b) -> a % b != 0 && (a < 0) != (b < 0) ? a % b + b : a % b);
            case "^" -> fold(all, (a, b) -> Double.isNaN(a) ? UNKNOWN : StrictMath.pow(a, b));
            case "min" -> fold(all, Math::min);
            case "max" -> fold(all, Math::max);
            case "log" -> map(first, StrictMath::log);
            case "exp" -> map(first, StrictMath::exp);
            case "sqrt" -> map(first, Math::sqrt);
            case "abs" -> map(first, Math::abs);
            case "floor" -> map(first, Math::floor);
            case "missing" -> Values.of(row -> first.missing(row) ? 1 : 0);
            case "not" -> Values.of(row -> 1 - truth(first, row));
            case "and" -> Values.of(row -> settle(0, first, last, row));
            case "or" -> Values.of(row -> settle(1, first, last, row));
            case "if" -> choose(first, all.get(1), last);
            case "==", "in" -> Values.of(row -> among(all, row));
            case "!=" -> Values.of(row -> 1 - among(all, row));
            case "<" -> order(first, last, sign -> sign < 0);
            case "<=" -> order(first, last, sign -> sign <= 0);
            case ">" -> order(first, last, sign -> sign > 0);
            case ">=" -> order(first, last, sign -> sign >= 0);
            default -> throw new IllegalArgumentException(name);
        };
    }

    private Values map(Values values, DoubleUnaryOperator function) {
        return Values.of(row -> function.applyAsDouble(number(values, row)));
    }

    private Values fold(List<Values> all, DoubleBinaryOperator operator) {
        return Values.of(row -> {
            double result = number(all.get(0), row);
            for (int i = 1; i < all.size(); i++) {
                result = operator.applyAsDouble(result, number(all.get(i), row));
            }
            return result;
        });
    }

    /** Only the branch that is taken is computed, so the other may be missing or no number. */
    private Values choose(Values test, Values yes, Values no) {
        Values unknown = Values.of(row -> UNKNOWN);
        IntFunction<Values> branch = row -> {
            double truth = truth(test, row);
            return truth == 1 ? yes : truth == 0 ? no : unknown;
        };
        if (yes.textual && no.textual) {
            return new Values(
                    true,
                    row -> branch.apply(row).number.applyAsDouble(row),
                    row -> branch.apply(row).text.apply(row));
        }
        return Values.of(row -> number(branch.apply(row), row));
    }

    /** One side that is {@code decisive} settles it, even if the other is unknown. */
    private double settle(double decisive, Values left, Values right, int row) {
        double one = truth(left, row);
        if (one == decisive) {
            return one;
        }
        double other = truth(right, row);
        return other == decisive || Double.isNaN(other) ? other : one;
    }

    /** Whether the first value equals any other. Two texts must match exactly. */
    private static double among(List<Values> all, int row) {
        Values left = all.get(0);
        String text = left.textual ? left.text.apply(row) : "";
        double number = left.textual ? Amounts.parse(text) : left.number.applyAsDouble(row);
        if (text.isEmpty() && Double.isNaN(number)) {
            return UNKNOWN;
        }
        double result = 0;
        for (Values right : all.subList(1, all.size())) {
            String otherText = right.textual ? right.text.apply(row) : "";
            double other = right.textual ? Amounts.parse(otherText) : right.number.applyAsDouble(row);
            if (otherText.isEmpty() && Double.isNaN(other)) {
                result = UNKNOWN;
            } else if ((left.textual && right.textual) ? text.equals(otherText) : number == other) {
                return 1;
            }
        }
        return result;
    }

    private Values order(Values left, Values right, IntPredicate holds) {
        return Values.of(row -> {
            double sign = left.textual && right.textual
                    ? inTime(left.text.apply(row), right.text.apply(row), row)
                    : Math.signum(number(left, row) - number(right, row));
            return Double.isNaN(sign) ? UNKNOWN : holds.test((int) sign) ? 1 : 0;
        });
    }

    private double inTime(String left, String right, int row) {
        if (left.isEmpty() || right.isEmpty()) {
            return UNKNOWN;
        }
        TickOrder.Moment one = moments.computeIfAbsent(left, TickOrder::parse).orElse(null);
        TickOrder.Moment other =
                moments.computeIfAbsent(right, TickOrder::parse).orElse(null);
        if (one == null || other == null || !one.kind().equals(other.kind())) {
            throw table.refuse(
                    row,
                    place + " cannot order " + Spelling.quote(left) + " and " + Spelling.quote(right),
                    "Compare two numbers, two dates such as '2024-01-31', or two periods such as '2024Q1'");
        }
        return Integer.signum(one.compareTo(other));
    }

    private double truth(Values values, int row) {
        double value = number(values, row);
        if (value != 0 && value != 1 && !Double.isNaN(value)) {
            throw table.refuse(
                    row, place + " needs true or false, and has " + Decimals.exact(value), "Compare it, as in x > 0");
        }
        return value;
    }

    private double number(Values values, int row) {
        if (!values.textual) {
            return values.number.applyAsDouble(row);
        }
        String text = values.text.apply(row);
        double value = text.isEmpty() ? UNKNOWN : values.number.applyAsDouble(row);
        if (Double.isNaN(value) && !text.isEmpty()) {
            throw table.refuse(
                    row,
                    place + " needs a number, and has " + Spelling.quote(text),
                    "Correct the cell, or compare it with text in 'quotes'");
        }
        return value;
    }
}
