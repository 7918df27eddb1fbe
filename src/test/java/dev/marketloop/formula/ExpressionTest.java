package dev.marketloop.formula;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ExpressionTest {
    private static final Table ROW = new Table(
            "t",
            List.of("x", "gap", "Brand name", "id", "day"),
            List.of(
                    new Column.Reals(new double[] {4}),
                    new Column.Reals(new double[] {Double.NaN}),
                    word("Élan"),
                    word("01"),
                    word("2024-02-01")));

    private static Column word(String text) {
        return new Column.Labels(new int[1], List.of(text));
    }

    private static String value(String formula) {
        Expression expression =
                Expression.parse(Setting.absent("s.yaml", "derive.y").as(formula));
        expression.requireAny(Data.of(ROW));
        return expression.on(ROW).text(0);
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', quoteCharacter = '~', emptyValue = "", textBlock = """
            1 + 2 * x - 6 / 3 - 1; 6
            -x ^ 2 + 2 ^ 3 ^ 2; 496
            2 ** -1; 0.5
            -1 % 3; 2
            sqrt(x) + abs(-1) + floor(1.5) + min(3, x, 2) + max(1, x) + log(exp(0)); 10
            not x > 5 and x >= 4 or false; 1
            `Brand name` in ['a', "Élan"]; 1
            brand_name not in ('élan'); 1
            id == '1'; 0
            id == 1; 1
            day > '31 Jan 2024'; 1
            if(x > 1, 'big', 'small'); big
            if(missing(gap), 0, brand_name); 0
            gap > 1 or x == 4; 1
            gap > 1 and x == 5; 0
            gap > 1 and x == 4; ~~
            gap != 1; ~~
            x in [1, gap]; ~~
            gap ^ 0; ~~
            min(gap, 1); ~~
            exp(log(0)); ~~
            1 / (1 / 0); ~~
            sqrt(-1) > 0; ~~
            """)
    void computes(String formula, String wanted) {
        assertThat(value(formula)).isEqualTo(wanted);
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', quoteCharacter = '~', textBlock = """
            x = 4; character 3
            1 < x < 5; chained
            2 * lg(x); Write 'log'
            min(x; needs "quotes"
            log(x, 2); Give it 1
            gaps + 1; Write 'gap'
            brand_name * 2; needs a number, and has 'Élan'
            x and true; needs true or false
            day > '01/02/2024'; cannot order
            """)
    void refuses(String formula, String message) {
        assertThatThrownBy(() -> value(formula))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(message);
    }

    @Test
    void hasLimits() {
        assertThat(value("1+".repeat(999) + "1")).isEqualTo("1000");
        assertThatThrownBy(() -> value("1+".repeat(1000) + "1")).hasMessageContaining("characters long");
        for (String opener : List.of("(", "-", "not ", "2^", "abs(")) {
            assertThatThrownBy(() -> value(opener.repeat(400) + "1")).hasMessageContaining("nested over");
        }
    }

    @Provide
    Arbitrary<String> soup() {
        return Arbitraries.oneOf(
                        Arbitraries.of(
                                "x gap id day 0 1e999 .5 'a' ' ` ( ) [ ] , + - * / % ^ < == != = and or not in if( log( min( missing("
                                        .split(" ", -1)),
                        Arbitraries.strings().ofMaxLength(1))
                .list()
                .ofMaxSize(8)
                .map(words -> String.join(" ", words));
    }

    @Property(tries = 3000, seed = "1")
    void anyTextGivesAFiniteValueOrAMessage(@ForAll("soup") String formula) {
        try {
            assertThat(value(formula)).doesNotContain("Infinity", "NaN");
        } catch (InputException e) {
            assertThat(e).hasMessageContaining("derive.y");
        }
    }
}
