package dev.marketloop.cli.render;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.FakeSets;
import dev.marketloop.runtime.Result;
import dev.marketloop.study.Captions;
import dev.marketloop.study.Json;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class SetTextTest {
    private static final Result RESULT = new Result(
            "entry",
            null,
            new TreeMap<>(
                    Map.of("full", new Result.Fit(FakeSets.of(true)), "quick", new Result.Fit(FakeSets.of(false)))),
            Map.of(),
            Map.of(),
            Captions.NONE);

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
}
