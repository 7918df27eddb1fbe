package dev.marketloop.cli.render;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.FakeSets;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.runtime.Result;
import dev.marketloop.study.Json;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class SetTextTest {
    private static final Result RESULT = new Result(
            "entry",
            null,
            new TreeMap<>(Map.of(
                    "full",
                    new Result.Fit(FakeSets.of(true), null, Map.of()),
                    "quick",
                    new Result.Fit(FakeSets.of(false), null, Map.of()))),
            Map.of(),
            Map.of());

    @Test
    void everyFormatTellsUnboundedFromSkipped() {
        assertThat(ResultText.of(RESULT).replaceAll(" +", " "))
                .contains(
                        "set 95% confidence set",
                        "a 2.00 [1.00, 3.00] [0.50, 3.50]",
                        "b 1.00 [0.00, unbounded] [-0.50, unbounded]",
                        "b 1.00 [0.00, unbounded] not computed");
        assertThat(EstimateFormats.csv(RESULT).lines())
                .contains(
                        "full,converged,false,100,0,b,1,,-0.5,unbounded,,0,unbounded",
                        "quick,converged,false,100,0,a,2,,,,,1,3");
        assertThat(EstimateFormats.markdown(RESULT))
                .contains("| a | [1.00; 3.00] | [1.00; 3.00] |", "| ([-0.50; unbounded]) | (not computed) |")
                .doesNotContain("Standard errors");
        assertThat(EstimateFormats.latex(RESULT))
                .contains("([$-0.50$; unbounded]) & (not computed)", "95\\% confidence");
        assertThat(Json.line(RESULT.toValue()).replace(" ", ""))
                .contains(
                        "\"confidence_set\":true,\"lower\":-0.5,\"upper\":null",
                        "\"confidence_set\":false,\"lower\":null,\"upper\":null")
                .doesNotContain("\"se\"");
    }

    @Test
    void rangesTakeOneCellEach() {
        Value.Fields part = Value.fields().with("price", Value.list(0.1, 0.25)).with("profit", Value.list(0, 0));
        Value.Fields moves = Value.fields()
                .with("both", Value.list(0.5, 0.75))
                .with("nobody", Value.list(Double.NaN, Double.NaN))
                .with("sure", Value.list(0.25, 0.25));
        Value table = Value.fields().with("both", moves).with("nobody", moves);
        Value value = part.with("moves", table).with("served", part).with("fixed", part.with("moves", table));
        assertThat(AnswerText.lines(Question.Answer.of(value).withBrackets(Question.Brackets.RANGES), 200))
                .map(line -> line.replaceAll(" +", " "))
                .containsSubsequence(
                        "price [0.10, 0.25]",
                        " price profit",
                        "served [0.10, 0.25] 0",
                        "fixed [0.10, 0.25] 0",
                        "moves both nobody sure",
                        "both [0.50, 0.75] - 0.250",
                        "The parts' own tables are in --json and in the report.");
    }

    @Test
    void aWideTableIsTurnedOnItsSide() {
        Value.Fields lower = Value.fields();
        Value.Fields upper = Value.fields();
        for (int k = 0; k < 8; k++) {
            lower = lower.with("y" + k, k);
            upper = upper.with("y" + k, k + 10);
        }
        assertThat(AnswerText.lines(
                        Question.Answer.of(Value.fields().with("lower", lower).with("upper", upper)), 200))
                .map(line -> line.replaceAll(" +", " "))
                .hasSize(9)
                .startsWith(" lower upper", "y0 0 10.000")
                .endsWith("y7 7.0000 17.000");
    }
}
