package dev.marketloop.formula;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.input.Setting;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DependenceTest {
    private static final double[] PRICES = {0.7, 1.9, 3.2};

    /** Each is NAME = FORMULA. */
    private static Formulas formulas(String... lines) {
        return new Formulas(
                Stream.of(lines)
                        .map(line -> line.split(" = "))
                        .map(parts -> new Formulas.Definition(
                                parts[0].strip(),
                                Expression.parse(Setting.absent("s.yaml", "derive." + parts[0])
                                        .as(parts[1])),
                                false))
                        .toList(),
                Map.of("prices", "price"),
                Levels.NONE);
    }

    private static Table derived(Formulas formulas, double[] prices) {
        Table table = new Table(
                "t",
                List.of("price", "prices", "x"),
                List.of(new Column.Reals(prices), new Column.Reals(prices), new Column.Integers(new int[] {2, 3, 5})));
        for (int k = 0; k < formulas.definitions().size(); k++) {
            table = formulas.apply(k, table);
        }
        return table;
    }

    private static double[] moved(double step) {
        return Arrays.stream(PRICES).map(price -> price + step).toArray();
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            y = price ^ 2; false
            y = log(prices); false
            y = 3 - price - x * price / 4; true
            y = x / price / price; false
            y = x ^ price + price ^ price; false
            y = exp(-price) * sqrt(price); false
            y = abs(price - 1) + min(price, 2, x * price) + max(1, price ^ 3); false
            y = if(x > 2, price * x, -price); true
            y = if(price > 1, price, 0); false
            y = price % 0.6 + floor(price); false
            a = price * x | b = log(a) | y = a * b; false
            a = price * x | x = x / 2 | y = a * x; true
            x = x * price | y = x * price; false
            y = x; true
            """)
    void followsTheSourceAsDerivingAfreshDoes(String lines, boolean linear) {
        Formulas formulas = formulas(lines.split("\\|"));
        Table table = derived(formulas, PRICES);
        Dependence dependence = formulas.dependence("price", List.of("y"));
        double step = 1e-4;
        double[] up = derived(formulas, moved(step)).numbers("y");
        double[] down = derived(formulas, moved(-step)).numbers("y");

        assertThat(dependence.linear("y")).isEqualTo(linear);
        assertThat(dependence.at(table, moved(step)).numbers("y")).containsExactly(up);
        for (int row = 0; row < PRICES.length; row++) {
            assertThat(dependence.derivatives(table, List.of("y"))[0][row])
                    .isCloseTo((up[row] - down[row]) / (2 * step), within(1e-4));
        }
    }

    @Test
    void replacingAColumnLeavesAnotherWhoseNameDiffersInCaseAlone() {
        Table table = new Table(
                "t",
                List.of("D", "d", "Price", "price"),
                Stream.of(1, 2, 3, 3)
                        .<Column>map(value -> Column.Integers.constant(value, 1))
                        .toList());
        Formulas formulas = formulas("d = d * 10", "Price = Price * 10");
        Table changed = formulas.apply(1, formulas.apply(0, table));
        assertThat(table.names()).map(name -> changed.numbers(name)[0]).containsExactly(1.0, 20.0, 30.0, 30.0);
    }

    @Test
    void aColumnMadeFromTheSourceBeforeThatWasReplacedIsRefused() {
        assertThatThrownBy(
                        () -> formulas("y = log(price)", "price = price / 100").dependence("price", List.of("y")))
                .hasMessageContaining("Derive 'price' first");
    }

    @Test
    void derivingAnAliasSetsItsRole() {
        assertThat(derived(formulas("prices = prices * 2"), PRICES).numbers("price"))
                .containsExactly(1.4, 3.8, 6.4);
    }
}
