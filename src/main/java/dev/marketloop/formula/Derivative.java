package dev.marketloop.formula;

import static dev.marketloop.formula.Expression.call;

import dev.marketloop.formula.Expression.Call;
import dev.marketloop.formula.Expression.Name;
import dev.marketloop.formula.Expression.Node;
import dev.marketloop.formula.Expression.Numeral;
import java.util.List;
import java.util.function.Function;

/** Differentiates an expression. A step, such as a comparison or {@code floor}, has the derivative 0. */
final class Derivative {
    static final Node ZERO = new Numeral(0);
    static final Node ONE = new Numeral(1);

    private final Function<String, Node> ofColumn;

    /** {@code ofColumn} gives the derivative of each column. */
    Derivative(Function<String, Node> ofColumn) {
        this.ofColumn = ofColumn;
    }

    Node of(Node node) {
        if (node instanceof Name name) {
            return ofColumn.apply(name.column());
        }
        if (!(node instanceof Call call)) {
            return ZERO;
        }
        List<Node> all = call.arguments();
        List<Node> slopes = all.stream().map(this::of).toList();
        if (slopes.stream().allMatch(ZERO::equals)) {
            return ZERO;
        }
        Node a = all.get(0);
        Node b = all.get(all.size() - 1);
        Node da = slopes.get(0);
        Node db = slopes.get(all.size() - 1);
        return switch (call.name()) {
            case "+" -> plus(da, db);
            case "-" -> minus(da, db);
            case "*" -> plus(times(da, b), times(a, db));
            case "/" -> call("/", minus(da, times(node, db)), b);
            case "%" -> minus(da, times(call("floor", call("/", a, b)), db));
            case "^" -> plus(times(times(b, call("^", a, minus(b, ONE))), da), times(times(node, call("log", a)), db));
            case "log" -> call("/", da, a);
            case "exp" -> times(node, da);
            case "sqrt" -> call("/", da, times(new Numeral(2), node));
            case "abs" -> call("if", call("<", a, ZERO), minus(ZERO, da), da);
            case "if" -> call("if", a, slopes.get(1), db);
            case "min", "max" -> ofTheExtreme(call, slopes);
            default -> ZERO;
        };
    }

    private static Node ofTheExtreme(Call extreme, List<Node> slopes) {
        Node slope = slopes.get(slopes.size() - 1);
        for (int k = slopes.size() - 2; k >= 0; k--) {
            slope = call("if", call("==", extreme.arguments().get(k), extreme), slopes.get(k), slope);
        }
        return slope;
    }

    private static Node plus(Node a, Node b) {
        return a.equals(ZERO) ? b : b.equals(ZERO) ? a : call("+", a, b);
    }

    private static Node minus(Node a, Node b) {
        return b.equals(ZERO) ? a : call("-", a, b);
    }

    private static Node times(Node a, Node b) {
        return a.equals(ZERO) || b.equals(ZERO) ? ZERO : a.equals(ONE) ? b : b.equals(ONE) ? a : call("*", a, b);
    }
}
