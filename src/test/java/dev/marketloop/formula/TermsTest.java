package dev.marketloop.formula;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TermsTest {
    private static final Levels LEVELS =
            Levels.NONE.with("f", List.of("a", "b")).with("g", List.of("u", "v"));

    private static List<String> found(Levels declared, String cells) {
        Table table = new Table("t", List.of("x"), List.of(Column.Labels.of(Stream.of(cells.split("\\|")))));
        return declared.find("x", List.of(new Levels.Cells(table, "x", row -> true)));
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', emptyValue = "", textBlock = """
            const f; const f_b; f
            f g; f_a f_b g_v; g
            p*f; p*f_a p*f_b; ''
            p*f p; p*f_b p; f
            p*f g*p; p*f_a p*f_b g_v*p; g
            const f g f*g; const f_b g_v f_b*g_v; f g
            const f f*g; const f_b f_a*g_v f_b*g_v; f g
            const f*g; const f_a*g_v f_b*g_u f_b*g_v; ''
            p*p z*; p*p z*; ''
            """)
    void aBaseIsLeftOutOnlyWhereOtherTermsSpanIt(String terms, String names, String bases) {
        List<Regressor> regressors = Terms.expand(List.of(terms.split(" ")), List.of(), LEVELS);
        assertThat(regressors).map(Regressor::name).containsExactly(names.split(" "));
        assertThat(String.join(" ", Terms.basesLeftOut(regressors, LEVELS))).isEqualTo(bases);
    }

    @Test
    void whatTheModelImpliesCountsAsListed() {
        assertThat(Terms.expand(List.of("f", "p*g"), List.of("const", "p"), LEVELS))
                .map(Regressor::name)
                .containsExactly("f_b", "p*g_v");
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', emptyValue = "", textBlock = """
            plain|berry|cocoa; berry cocoa plain
            w2|w1; w1 w2
            65+|18-24|<18; 18-24 65+ <18
            2nd|1st|3rd; 1st 2nd 3rd
            (5,Inf]|(0,5]; (0,5] (5,Inf]
            [5,10)|[0,5); [0,5) [5,10)
            $50+|$10-$49|<$10; $10-$49 $50+ <$10
            5G|4G|3G; 3G 4G 5G
            4WD|2WD|AWD; 2WD 4WD AWD
            01|1|001; 001 01 1
            2024-02|2024-01; 2024-01 2024-02
            1.5|2; ''
            """)
    void labelsAreSorted(String cells, String labels) {
        assertThat(String.join(" ", found(Levels.NONE, cells))).isEqualTo(labels);
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', quoteCharacter = '~', textBlock = """
            9 EUR|12 EUR; '9 EUR', which is a number with a unit
            EUR 9|EUR 12.50; a number with a unit
            5min|10min|free; a number with a unit
            250g|500g; a number with a unit
            a|b|-99|a; '-99', which is a number among labels
            1|2|3|unknown; 'unknown', which is no number
            """)
    void numbersNeverBecomeDummiesUnasked(String cells, String message) {
        assertThatThrownBy(() -> found(Levels.NONE, cells)).hasMessageContaining(message);
    }

    @Test
    void declaredLabelsComeFirstAndMakeNumbersLabels() {
        assertThat(found(Levels.NONE.with("x", List.of("5")), "10|5|2")).containsExactly("5", "2", "10");
        assertThat(found(Levels.NONE.with("x", List.of("2.0")), "1.5|2")).containsExactly("2", "1.5");
        assertThat(found(Levels.NONE.with("x", List.of("TRUE")), "0|1")).containsExactly("1", "0");
        assertThatThrownBy(() -> found(Levels.NONE.with("x", List.of("plane")), "plain|berry"))
                .hasMessageContaining("the nearest is 'plain'");
    }
}
