package dev.marketloop.formula;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.input.Setting;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Random;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

/** Random formulas, written with the fewest brackets, against values that are computed as they are built. */
class ExpressionReferenceTest {
    private static final Table ROW = new Table(
            "t",
            List.of("x", "gap"),
            List.of(new Column.Reals(new double[] {-2.5}), new Column.Reals(new double[] {Double.NaN})));
    private static final int ATOM = 8;

    /** {@code binding} rises from 0 for 'or'. */
    record Formula(String text, int binding, double value) {
        Formula {
            value = Double.isFinite(value) ? value : Double.NaN;
        }

        String atLeast(int wanted) {
            return binding < wanted ? "(" + text + ")" : text;
        }
    }

    @Provide
    Arbitrary<Formula> formulas() {
        return Arbitraries.randomValue(random -> random.nextBoolean() ? number(random, 4) : truth(random, 4));
    }

    @Property(seed = "1", tries = 2000)
    void agrees(@ForAll("formulas") Formula formula) {
        double value = Expression.parse(Setting.absent("s.yaml", "derive.y").as(formula.text()))
                .on(ROW)
                .number(0);
        assertThat(Double.valueOf(value + 0.0)).isEqualTo(Double.valueOf(formula.value() + 0.0));
    }

    private static Formula number(Random random, int depth) {
        if (depth == 0 || random.nextInt(5) == 0) {
            int whole = random.nextInt(12);
            return whole == 11
                    ? new Formula("gap", ATOM, Double.NaN)
                    : whole > 7 ? new Formula("x", ATOM, -2.5) : new Formula("" + whole, ATOM, whole);
        }
        Formula left = number(random, depth - 1);
        Formula right = number(random, depth - 1);
        double a = left.value();
        double b = right.value();
        return switch (random.nextInt(10)) {
            case 0 -> infix(left, "+", 4, right, a + b);
            case 1 -> infix(left, "-", 4, right, a - b);
            case 2 -> infix(left, "*", 5, right, a * b);
            case 3 -> infix(left, "/", 5, right, a / b);
            case 4 -> new Formula("-" + left.atLeast(6), 6, -a);
            case 5 ->
                new Formula(left.atLeast(ATOM) + "^" + right.atLeast(6), 7, Double.isNaN(a) ? a : StrictMath.pow(a, b));
            case 6 -> new Formula("max(" + left.text() + ", " + right.text() + ")", ATOM, Math.max(a, b));
            case 7 -> new Formula("log(" + left.text() + ")", ATOM, StrictMath.log(a));
            case 8 ->
                new Formula(
                        "floor(" + left.text() + ") % -3",
                        5,
                        Math.abs(a) < 1e15 ? (double) Math.floorMod((long) Math.floor(a), -3) : (a % 3 - 3) % 3);
            default -> {
                Formula test = truth(random, depth - 1);
                yield new Formula(
                        "if(" + test.text() + ", " + left.text() + ", " + right.text() + ")",
                        ATOM,
                        test.value() == 1 ? a : test.value() == 0 ? b : Double.NaN);
            }
        };
    }

    private static Formula truth(Random random, int depth) {
        if (depth <= 1 || random.nextInt(3) == 0) {
            Formula left = number(random, Math.max(0, depth - 1));
            Formula right = number(random, Math.max(0, depth - 1));
            double a = left.value();
            double b = right.value();
            int kind = random.nextInt(6);
            boolean holds =
                    List.of(a < b, a <= b, a > b, a >= b, a == b, a != b).get(kind);
            return infix(
                    left,
                    List.of("<", "<=", ">", ">=", "==", "!=").get(kind),
                    3,
                    right,
                    Double.isNaN(a) || Double.isNaN(b) ? Double.NaN : holds ? 1 : 0);
        }
        Formula left = truth(random, depth - 1);
        Formula right = truth(random, depth - 1);
        double a = left.value();
        double b = right.value();
        return switch (random.nextInt(3)) {
            case 0 -> infix(left, "or", 0, right, a == 1 || b == 1 ? 1 : a + b);
            case 1 -> infix(left, "and", 1, right, a == 0 || b == 0 ? 0 : a * b);
            default -> new Formula("not " + left.atLeast(2), 2, 1 - a);
        };
    }

    private static Formula infix(Formula left, String sign, int binding, Formula right, double value) {
        return new Formula(left.atLeast(binding) + " " + sign + " " + right.atLeast(binding + 1), binding, value);
    }
}
